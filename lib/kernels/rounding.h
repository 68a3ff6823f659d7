/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Floats to samples: rounded to nearest and held to 0..max, whatever their
 * value. Compilers do not find x86's saturating packs for this. */

#pragma once

#include "tier.h"

#if defined(__SSE2__)
#include <immintrin.h>
#endif

static inline guint16
round_sample (float value, int max)
{
  gint32 bits = bits_of (value + ROUNDING_BIAS),
         highest = ROUNDING_BIAS_BITS + max;

  bits = MAX (bits, ROUNDING_BIAS_BITS);
  bits = MIN (bits, highest);
  return (guint16) bits;
}

INLINED void
round_samples (guint16 *out, const float values[SEGMENTS], int max)
{
#if defined(__AVX512F__)
  __m512i whole = _mm512_cvtps_epi32 (
      _mm512_min_ps (_mm512_loadu_ps (values), _mm512_set1_ps ((float) max)));

  _mm256_storeu_si256 ((void *) out,
      _mm512_cvtepi32_epi16 (_mm512_max_epi32 (whole, _mm512_set1_epi32 (0))));
#elif defined(__AVX2__)
  __m256i whole[2];

  UNROLLED for (gsize i = 0; i < 2; i++) whole[i] =
      _mm256_cvtps_epi32 (_mm256_min_ps (
          _mm256_loadu_ps (values + 8 * i), _mm256_set1_ps ((float) max)));
  _mm256_storeu_si256 ((void *) out,
      _mm256_permute4x64_epi64 (
          _mm256_packus_epi32 (whole[0], whole[1]), 0xd8));
#elif defined(__SSE2__)
  UNROLLED for (gsize half = 0; half < SEGMENTS; half += 8)
  {
    __m128i whole[2], packed;

    /* Its only pack is signed, so large samples are taken lower meanwhile. */
    UNROLLED for (gsize i = 0; i < 2; i++)
    {
      __m128 held = _mm_min_ps (
          _mm_loadu_ps (values + half + 4 * i), _mm_set1_ps ((float) max));

      whole[i] = max <= G_MAXINT16
          ? _mm_cvtps_epi32 (held)
          : _mm_sub_epi32 (_mm_cvtps_epi32 (_mm_max_ps (held, _mm_set1_ps (0))),
                _mm_set1_epi32 (32768));
    }
    packed = _mm_packs_epi32 (whole[0], whole[1]);
    _mm_storeu_si128 ((void *) (out + half),
        max <= G_MAXINT16 ? _mm_max_epi16 (packed, _mm_set1_epi16 (0))
                          : _mm_xor_si128 (packed, _mm_set1_epi16 (-32768)));
  }
#else
  EACH_SEGMENT (lane)
    out[lane] = round_sample (values[lane], max);
#endif
}

/* The other way. With samples in the same loop, a compiler would take no more
 * floats at a time than half a vector holds. */
INLINED void
samples_to_floats (float out[SEGMENTS], const guint16 *samples)
{
#if defined(__AVX512F__)
  _mm512_storeu_ps (out,
      _mm512_cvtepi32_ps (
          _mm512_cvtepu16_epi32 (_mm256_loadu_si256 ((const void *) samples))));
#elif defined(__AVX2__)
  UNROLLED for (gsize i = 0; i < SEGMENTS; i += 8) _mm256_storeu_ps (out + i,
      _mm256_cvtepi32_ps (_mm256_cvtepu16_epi32 (
          _mm_loadu_si128 ((const void *) (samples + i)))));
#else
  EACH_SEGMENT (lane)
    out[lane] = samples[lane];
#endif
}

/* A whole vector of samples. */
#ifdef __AVX512F__
#define ROUNDED_AT_ONCE 32
#else
#define ROUNDED_AT_ONCE SEGMENTS
#endif

/* Sets a call's `out` to `value`, an expression in its column x. */
#define ROUND_EACH_COLUMN(call, value)                                         \
  G_STMT_START                                                                 \
  {                                                                            \
    guint16 *rounded = (call).out;                                             \
    gssize done = 0, count = (call).n;                                         \
    int highest = (call).max;                                                  \
                                                                               \
    for (; done + ROUNDED_AT_ONCE <= count; done += ROUNDED_AT_ONCE) {         \
      float values[ROUNDED_AT_ONCE];                                           \
                                                                               \
      EACH_LANE (lane, ROUNDED_AT_ONCE) {                                      \
        gssize x = done + lane;                                                \
                                                                               \
        values[lane] = (value);                                                \
      }                                                                        \
      UNROLLED for (gssize i = 0; i < ROUNDED_AT_ONCE; i += SEGMENTS)          \
          round_samples (rounded + done + i, values + i, highest);             \
    }                                                                          \
    for (gssize x = done; x < count && x < done + ROUNDED_AT_ONCE; x++)        \
      rounded[x] = round_sample (value, highest);                              \
  }                                                                            \
  G_STMT_END
