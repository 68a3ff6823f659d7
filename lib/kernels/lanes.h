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
