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
typedef gint32 IntLanes VECTOR;
typedef guint32 WordLanes VECTOR;
typedef float FloatLanes VECTOR;

/* A vector in memory that need not be aligned. The types themselves must not
 * say so: GCC 14 for aarch64 crashes on passing such a one by value. */
#define IN_MEMORY(Type, pointer)                                               \
  (((struct __attribute__ ((packed, may_alias)) { Type lanes; } *) (pointer))  \
          ->lanes)

#if LANES == 16
#define AT_LEAST_ZERO(lanes) _mm512_max_ps (lanes, _mm512_setzero_ps ())
#elif LANES == 8
#define AT_LEAST_ZERO(lanes) _mm256_max_ps (lanes, _mm256_setzero_ps ())
#else
#define AT_LEAST_ZERO(lanes)                                                   \
  ((FloatLanes) ((IntLanes) (lanes) & ((IntLanes) (lanes) > 0)))
#endif

/* LOOK_UP, where there is one, gives table[index] for each lane. */
#if LANES == 16
#include <immintrin.h>
#define LOOK_UP(table, index)                                                  \
  ((FloatLanes) _mm512_permutexvar_ps (                                        \
      (__m512i) (index), _mm512_loadu_ps (table)))
#elif LANES == 8
#include <immintrin.h>
#define LOOK_UP(table, index)                                                  \
  ((FloatLanes) _mm256_permutevar8x32_ps (                                     \
      _mm256_loadu_ps (table), (__m256i) (index)))
#elif defined(__aarch64__) && G_BYTE_ORDER == G_LITTLE_ENDIAN
#include <arm_neon.h>
#define LOOK_UP(table, index)                                                  \
  ((FloatLanes) vqtbl1q_u8 (vld1q_u8 ((const guint8 *) (table)),               \
      (uint8x16_t) (0x04040404 * (index) + 0x03020100)))
#endif

/* The sums of neighbouring lanes: first those of `a`, and then those of `b`. */
static inline FloatLanes
add_pairs (FloatLanes a, FloatLanes b)
{
#if LANES == 8
  /* Moves between the halves of a vector are slow, so one serves for both. */
  return (FloatLanes) _mm256_permute4x64_pd (
      (__m256d) (_mm256_shuffle_ps (a, b, 0x88) +
          _mm256_shuffle_ps (a, b, 0xdd)),
      0xd8);
#else
#define FOUR_FROM(i) (i), (i) + 2, (i) + 4, (i) + 6
#if LANES == 16
#define EVERY_OTHER(i)                                                         \
  FOUR_FROM (i), FOUR_FROM ((i) + 8), FOUR_FROM ((i) + 16), FOUR_FROM ((i) + 24)
#else
#define EVERY_OTHER FOUR_FROM
#endif
  return __builtin_shufflevector (a, b, EVERY_OTHER (0)) +
      __builtin_shufflevector (a, b, EVERY_OTHER (1));
#endif
}
