/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* For the C kernels, which are compiled once per instruction set. */

#pragma once

#include "kernels.h"

#ifndef TIER
#define TIER c
#endif
#define TIERED(name) G_PASTE (G_PASTE (name, _), TIER)

void TIERED (gd_fill_across) (Kernels *table);
void TIERED (gd_fill_arithmetic) (Kernels *table);
void TIERED (gd_fill_averaging) (AveragingKernels *table);
void TIERED (gd_fill_deep_averaging) (AveragingKernels *table);
void TIERED (gd_fill_fitting) (Kernels *table);
void TIERED (gd_fill_formulas) (Kernels *table);
void TIERED (gd_fill_bilateral) (Kernels *table);
void TIERED (gd_fill_haze) (Kernels *table);
void TIERED (gd_fill_histograms) (Kernels *table);
void TIERED (gd_fill_matching) (Kernels *table);
void TIERED (gd_fill_order) (Kernels *table);
void TIERED (gd_fill_packing) (Kernels *table);
void TIERED (gd_fill_resampling) (Kernels *table);
void TIERED (gd_fill_statistics) (Kernels *table);
void TIERED (gd_fill_sums) (Kernels *table);
void TIERED (gd_fill_transpose) (Kernels *table);

void gd_fill_c (Kernels *table);
void gd_fill_orc (Kernels *table);
void gd_fill_across_orc (Kernels *table, gboolean can_divide);
void gd_fill_averaging_orc (Kernels *table);
void gd_fill_avx2 (Kernels *table);
void gd_fill_avx512 (Kernels *table);

/* A loop whose columns are independent, so it vectorises with no alias test. */
#ifdef __clang__
#define INDEPENDENT _Pragma ("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma ("GCC ivdep")
#endif
#define EACH_COLUMN(x, count)                                                  \
  INDEPENDENT for (int x = 0, x##_end = (count); x < x##_end; x++)

/* For code that is only fast once its arguments are constants. */
#define INLINED static inline __attribute__ ((always_inline))
#define UNROLLED _Pragma ("GCC unroll 16")

/* A loop that is left whole until it is vectorised, after which its arrays can
 * stay in registers. */
#define EACH_LANE(lane, count)                                                 \
  _Pragma ("GCC unroll 8") EACH_COLUMN (lane, count)
#define EACH_SEGMENT(lane) EACH_LANE (lane, SEGMENTS)

/* Each CPU has one instruction for just one way of writing these. */
#ifdef __aarch64__
#define FLOAT_MIN __builtin_fminf
#define FLOAT_MAX __builtin_fmaxf
#else
#define FLOAT_MIN MIN
#define FLOAT_MAX MAX
#endif

typedef union {
  float value;
  gint32 bits;
} FloatBits;

static inline gint32
bits_of (float value)
{
  return (FloatBits){ .value = value }.bits;
}

static inline float
float_of (gint32 bits)
{
  return (FloatBits){ .bits = bits }.value;
}

/* For a constant of 0 or more, around which compilers would make FLOAT_MIN and
 * FLOAT_MAX branch. */
static inline float
at_least (float value, float limit)
{
  return float_of (MAX (bits_of (value), bits_of (limit)));
}

static inline float
at_most (float value, float limit)
{
  return float_of (MIN (bits_of (value), bits_of (limit)));
}

/* The sum of square x of four, which must fit in 16 bits. Adding the rows two
 * columns at a time leaves half as much to shuffle. */
static inline guint16
sum_of_quad (const void *upper, const void *lower, gssize x)
{
  typedef guint32 Two __attribute__ ((aligned (2), may_alias));
  guint32 both = ((const Two *) upper)[x] + ((const Two *) lower)[x];

  return (guint16) ((both + (both << 16)) >> 16);
}

static inline float
mean_of (guint32 sum, float share)
{
  return (float) (gint32) sum * share;
}

static inline float
proportion_of (float a, float b)
{
  return a / (a + b);
}

/* Gives back a share of the detail that smoothing took. */
static inline float
restored (float smooth, float input, float share)
{
  return smooth + share * (input - smooth);
}

typedef struct {
  float slope, offset;
} Line;

/* The guided filter's fit in one window. */
static inline Line
line_through (float covariance, float variance, float penalty, float guide_mean,
    float input_mean)
{
  float slope = covariance / (variance + penalty);

  return (Line){ slope, input_mean - slope * guide_mean };
}

/* The line by which a window guides itself, packed. `divisor` is its variance
 * plus the penalty. */
static inline guint32
fit_to_itself (float mean, float penalty, float divisor, Packing packing)
{
  /* The second bias cancels the first one's high bits. */
  float flatness = penalty / divisor,
        slope_bias = ROUNDING_BIAS + packing.slope_scale,
        offset_bias = ROUNDING_BIAS + (0x10000 - (ROUNDING_BIAS_BITS >> 16));

  return (guint32) bits_of (slope_bias - flatness * packing.slope_scale) +
      ((guint32) bits_of (flatness * mean * packing.offset_scale + offset_bias)
          << 16);
}
