/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The few moves between vector lanes that compilers do not find alone. */

#pragma once

#include <glib.h>

#if defined(__AVX512F__)
#define LANES 16
#elif defined(__AVX2__)
#define LANES 8
#else
#define LANES 4
#endif

#define VECTOR __attribute__ ((vector_size (4 * LANES)))
typedef guint32 UintLanes VECTOR;
typedef gint32 IntLanes VECTOR;
typedef gint64 LongLanes VECTOR;
typedef float FloatLanes VECTOR;
typedef double DoubleLanes VECTOR;
typedef gint32 HalfIntLanes __attribute__ ((vector_size (2 * LANES)));

/* A vector in memory that need not be aligned. The types themselves must not
 * say so: GCC 14 for aarch64 crashes on passing such a one by value. */
#define IN_MEMORY(Type, pointer)                                               \
  (((struct __attribute__ ((packed, may_alias)) { Type lanes; } *) (pointer))  \
          ->lanes)

/* DELAY moves `now` up by `count` 32-bit lanes, drawing in the top of `past`.
 * LOOK_UP, where there is one, gives table[index] for each lane. */
#if LANES == 16
#include <immintrin.h>
#define DELAY(now, past, count)                                                \
  ((__typeof__ (now)) _mm512_alignr_epi32 (                                    \
      (__m512i) (now), (__m512i) (past), 16 - (count)))
#define LOOK_UP(table, index)                                                  \
  ((FloatLanes) _mm512_permutexvar_ps (                                        \
      (__m512i) (index), _mm512_loadu_ps (table)))
#elif LANES == 8
#include <immintrin.h>
#define DELAY(now, past, count)                                                \
  ((__typeof__ (now)) _mm256_alignr_epi8 ((__m256i) (now),                     \
      _mm256_permute2x128_si256 ((__m256i) (past), (__m256i) (now), 0x21),     \
      16 - 4 * (count)))
#define LOOK_UP(table, index)                                                  \
  ((FloatLanes) _mm256_permutevar8x32_ps (                                     \
      _mm256_loadu_ps (table), (__m256i) (index)))
#elif defined(__SSE2__)
#include <emmintrin.h>
#define DELAY(now, past, count)                                                \
  ((__typeof__ (now)) ((count) == 2                                            \
          ? HALFWAY (now, past)                                                \
          : _mm_shuffle_ps (HALFWAY (now, past), (__m128) (now), 0x99)))
#define HALFWAY(now, past)                                                     \
  _mm_shuffle_ps ((__m128) (past), (__m128) (now), 0x4e)
#else
#define DELAY(now, past, count)                                                \
  ((__typeof__ (now)) __builtin_shufflevector ((UintLanes) (past),             \
      (UintLanes) (now), 4 - (count), 5 - (count), 6 - (count), 7 - (count)))
#endif

static inline DoubleLanes
ints_to_doubles (HalfIntLanes values)
{
  DoubleLanes doubles;

  /* GCC would split __builtin_convertvector into halves. */
  for (int lane = 0; lane < LANES / 2; lane++)
    doubles[lane] = values[lane];
  return doubles;
}

/* For values below 2^51. Only some CPUs have an instruction for this. */
static inline DoubleLanes
longs_to_doubles (LongLanes values)
{
  DoubleLanes bias = (DoubleLanes){ 0 } + 0x1.8p52;

  return (DoubleLanes) (values + (LongLanes) bias) - bias;
}

/* Running sums over a stream of vectors. Doubling gives each lane the sum of
 * the last vector's worth of values, which it adds to its own earlier total. */
typedef struct {
  UintLanes total, past[4];
} RunningSum;

typedef struct {
  DoubleLanes total, past[3];
} WideRunningSum;

#define ADD_DELAYED(value, past, count)                                        \
  G_STMT_START                                                                 \
  {                                                                            \
    __typeof__ (value) delayed = DELAY (value, past, count);                   \
    (past) = (value);                                                          \
    (value) += delayed;                                                        \
  }                                                                            \
  G_STMT_END

static inline UintLanes
running_sum_feed (RunningSum *sum, UintLanes value)
{
  ADD_DELAYED (value, sum->past[0], 1);
  ADD_DELAYED (value, sum->past[1], 2);
#if LANES >= 8
  ADD_DELAYED (value, sum->past[2], 4);
#endif
#if LANES == 16
  ADD_DELAYED (value, sum->past[3], 8);
#endif
  return sum->total += value;
}

static inline DoubleLanes
wide_running_sum_feed (WideRunningSum *sum, DoubleLanes value)
{
  ADD_DELAYED (value, sum->past[0], 2);
#if LANES >= 8
  ADD_DELAYED (value, sum->past[1], 4);
#endif
#if LANES == 16
  ADD_DELAYED (value, sum->past[2], 8);
#endif
  return sum->total += value;
}
