/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The row loops, behind one table per back end.
 *
 * Unless a kernel says otherwise: rows are floats, `samples` are guint16, rows
 * need no alignment, outputs overlap nothing, and exactly n columns are
 * written. Pixel-by-pixel kernels may be run on past a row's end, so no input
 * bits may be undefined behaviour for them. In the formulas a, b, c... are
 * in[0], in[1], in[2]... */

#pragma once

#include "averaging.h"

#include <guided/guided.h>

#define KERNEL_MAX_INPUTS 15
#define KERNEL_MAX_OUTPUTS 9
#define KERNEL_MAX_CONSTANTS 8

/* Adding this to a float below 2^22 rounds it to a whole number, which can then
 * be read from the low bits. Times a power of two, it rounds to that step. */
#define ROUNDING_BIAS 12582912.0f
#define ROUNDING_BIAS_BITS 0x4b400000

/* Where entry (i, j), with j <= i, stands among those of a symmetric matrix. */
#define PAIR(i, j) ((i) * ((i) + 1) / 2 + (j))
#define N_PAIRS 6

/* Where the kernels with many inputs find each, or the first of several. */
enum { /* `variance`, `fit_self` and `fit_pair` take the first 4, 5 and 7 */
  FIT_SUM_G,
  FIT_SUM_GG,
  FIT_COUNT,
  FIT_SHARE,
  FIT_PENALTY,
  FIT_SUM_P,
  FIT_SUM_GP,
};
enum {
  COVARIANCES_SUMS,
  COVARIANCES_PRODUCTS = 3,
  COVARIANCES_COUNT = COVARIANCES_PRODUCTS + N_PAIRS,
  COVARIANCES_SHARE,
  FIT_THREE_INPUT_SUM,
  FIT_THREE_PRODUCTS,
};
enum { /* among the constants */
  FIT_THREE_STEEPEST,
  FIT_THREE_PENALTIES = 3,
  FIT_THREE_LEAST_PIVOT = FIT_THREE_PENALTIES + 3,
};
enum {
  CROSS_SUMS,
  CROSS_PRODUCTS = 3,
  CROSS_INPUT_SUM = CROSS_PRODUCTS + 3,
  CROSS_COUNT,
  CROSS_SHARE,
};
enum {
  SOLVE_FACTORS,
  SOLVE_RIGHT_SIDES = N_PAIRS,
  SOLVE_MEANS = SOLVE_RIGHT_SIDES + 3,
  SOLVE_INPUT_MEAN = SOLVE_MEANS + 3,
};
/* A symmetric matrix, in or out, has a value for each guide after it. */
enum {
  MATRIX_ENTRIES,
  MATRIX_VECTOR = N_PAIRS,
  MATRIX_SLOTS = MATRIX_VECTOR + 3,
};

/* The shares of 65536 that `temper` lets a sample go toward black and white. */
#define TEMPER_DOWN 57672
#define TEMPER_UP 39322

/* Readable columns that `enlarge`, `select_median` and `interleave` need past a
 * row's end. */
#define KERNEL_OVERREAD 256

typedef struct {
  void *out[KERNEL_MAX_OUTPUTS];
  const void *in[KERNEL_MAX_INPUTS];
  float k[KERNEL_MAX_CONSTANTS];
  float fraction; /* of the way from an upper row to a lower one */
  int max;        /* the highest sample value */
  int shift;      /* unused low bits of a stored sample */
  int n;
} KernelCall;

typedef void (*RowKernel) (const KernelCall *call);

/* An interleaved row is cut into this many segments of one length, and holds
 * the first column of each, then the second of each, and so on. Neighbouring
 * columns are thus whole vectors apart. */
#define SEGMENTS 16

/* A number of columns, as whole segments and the rest. */
typedef struct {
  int segments, columns;
} Distance;

/* Sums along an interleaved row. From one column's window to the next, the
 * column `enter` ahead comes in and the one `leave` behind goes out. Columns
 * past the row's end must be zero, and SEGMENTS more readable on either side.
 */
typedef struct {
  const void *columns[2];
  Distance enter, leave;
  int length; /* of a segment */
  /* These four are as for a row kernel. */
  void *out;
  const void *in[3];
  float k[3];
  int max;
  /* Whether an input has one value for all windows that lie within a segment */
  gboolean is_level[2];
} AcrossCall;

typedef void (*AcrossKernel) (const AcrossCall *call);

/* Between a row in order and one interleaved, in segments of `length`. */
typedef void (*Transposer) (void *out, const void *in, int length);

/* A bilateral grid row holds `depth` (sum, weight) pairs per cell, the last of
 * them an empty gap. Column x lies `fraction[x]` of the way from the cell at
 * pair `cell[x]` to the next. */
typedef struct {
  float *grid;
  const int *cell;
  const float *fraction;
  const guint16 *guide;
  int depth;
  float lowest, bins_per_level;
  int n;
  float origin; /* sums are of samples less this, which keeps them precise */
} GridCall;

/* Histograms of each column of a window's rows, for 8-bit samples. A value has
 * a group, its high four bits, and a place in that. Counts are cumulative. */
#define MEDIAN_BINS 16
#define MEDIAN_MAX_SIDE 255

typedef struct {
  guint8 (*groups)[MEDIAN_BINS]; /* per column */
  guint8 (*places)[MEDIAN_BINS]; /* per column, for each group in turn */
  int n_columns;
} ColumnCounts;

/* Slopes and offsets of `add_line` are in steps of 1 / LINE_ONE, above
 * LINE_ZERO. The offset is in shares of the samples' range, at the middle of
 * the guide's. */
#define LINE_ONE 2048
#define LINE_ZERO 32768

/* Each is a row of samples. Times its `up`, one has 16 bits. */
typedef struct {
  /* The line lies `fraction` 65536ths, under a half, of the way to the next. */
  const guint16 *slope, *next_slope, *offset, *next_offset;
  const guint16 *guide, *input;
  guint16 fraction, guide_up, input_up;
  guint16 max; /* of the output, up to NARROW_MAX */
} LineRows;

typedef struct {
  guint16 lowest, highest;
} Range;

/* Entry i moves i + 1 interleaved slots to or from rows of samples. */
typedef struct {
  RowKernel unpack[4], pack[4];
} Packers;

typedef struct {
  /* Those of 16-bit words apply `shift`, and unpacking holds samples to `max`.
   * They have entries only for the numbers of slots that some format has. */
  Packers bytes, words, big_words;
  /* Between a row of 2 n samples and its even and odd columns */
  RowKernel split_pairs, join_pairs;

  /* Arithmetic */
  RowKernel to_float;      /* k0 a + k1, of samples */
  RowKernel to_samples;    /* k0 a + k1, rounded and held to 0..max */
  RowKernel affine;        /* k0 a + k1 */
  RowKernel mix2;          /* k0 a + k1 b + k2 */
  RowKernel mix_between;   /* a + fraction (b - a) */
  RowKernel round_between; /* k0 times that, as samples */
  RowKernel mix3;          /* k0 a + k1 b + k2 c + k3 */
  RowKernel mix_samples;   /* k0 a + k1 b + k2 c, of samples and to samples */
  RowKernel multiply;      /* a b */
  RowKernel multiply_add;  /* k0 a b + c */
  RowKernel divide;        /* a / b */
  RowKernel reciprocal;    /* k0 / (a + k1) */
  RowKernel minimum;
  RowKernel maximum;
  RowKernel clamp;       /* k2 a + k3, held to k0..k1 */
  RowKernel soften;      /* a b / (a + b), with b = k0 b + k1 */
  RowKernel distance;    /* |a - b| */
  RowKernel square_root; /* of a >= 0 */
  RowKernel step;        /* k1 where a >= k0, else k2 */
  RowKernel exp2;        /* of |a| <= 126, within 1e-4 relative */
  RowKernel log2;        /* of a > 0, within 1e-5 */
  RowKernel tanh;        /* of k0 a >= 0, within 1e-4 */
  RowKernel laplacian;   /* |b + c + d + e - 4 a|, of samples */
  RowKernel add_taps;    /* out += k0 (a + b) + k1 (c + d) + k2 (e + f) */

  /* Running column sums: add the entering row, take away the leaving one.
   * Narrow sums are 32-bit integers that wrap; wide ones have 64 bits. */
  RowKernel slide_samples; /* a - b, of samples */
  RowKernel slide_moments; /* of samples: a - b, and a^2 - b^2 */
  RowKernel slide_lines; /* of packed lines: their slopes, and their offsets */
  RowKernel slide_products, slide_products_wide; /* a c - b d, of samples */
  RowKernel slide_floats; /* a - b, in the steps that adding k0 rounds to */
  RowKernel slide_floats_wide; /* k0 a - k0 b, each below 2^30 and rounded */

  /* Of bytes, which are samples when interleaved; of 16-bit values; and of
   * 32-bit ones. The index is half the size. */
  Transposer interleave[3], deinterleave[3];

  /* Sums along a row of column sums */
  AcrossKernel sum_across;
  AcrossKernel sum_across_wide;     /* doubles, exact up to 2^53 */
  AcrossKernel sum_across_widening; /* the same, of narrow sums below 2^31 */
  AcrossKernel mean_across;         /* (share): k0 sum share, as floats */
  /* The next five fuse a formula with the sums. All but the last may be
   * NULL. These are of one narrow sum, times k0: */
  AcrossKernel proportion_across; /* (b): `proportion` */
  /* (share, smooth, input samples): `restore`, k0 alpha being the mean */
  AcrossKernel restore_across;
  /* And these of two: */
  /* `fit_self` from (share, penalty), if the sums do not wrap. The variance is
   * off by up to 2^-22 of white squared. */
  AcrossKernel fit_across;
  /* From (count, share), the variance of at most nine samples of up to `max`.
   * If k0 is not 0, it gives k0 / (variance + k1). */
  AcrossKernel variance_across;
  /* Samples from (share, guide samples), and sums of slopes and offsets:
   * (k0 slopes guide + offsets) share k1 + k2 guide */
  AcrossKernel interpolate_across;
  /* Of n blocks of `size` columns in order, which it overwrites */
  void (*sum_blocks) (guint32 *out, guint32 *columns, int size, int n);

  /* Statistics from window sums. `count` is integer and `share` 1 / count. */
  /* Both, from integer columns per window, of `max` rows. 0 acts as 1. */
  RowKernel counts;
  RowKernel mean, mean_wide; /* (sum, share): k0 sum share */
  RowKernel variance;        /* (sum g, sum gg, count, share): mean, variance */
  RowKernel covariance;      /* (sum g, sum p, sum gp, count, share) */
  RowKernel covariance_wide; /* the same inputs: mean of g, covariance */
  /* The same for three pictures at once, from their three sums, those of their
   * products 00, 10, 11, 20, 21, 22, count and share: the covariances in that
   * order, and the means */
  RowKernel covariances;
  /* From the sums of three guides, of their products with an input, and of that
   * input, count and share: three covariances, and the input's mean */
  RowKernel cross_covariances;

  /* The filters' inner formulas */
  /* (covariance, variance, penalty, guide mean, input mean): slope, offset */
  RowKernel fit_line;
  /* The statistics and `fit_line` at once, from narrow sums:
   * (sum g, sum gg, count, share, penalty, sum p, sum gp) */
  RowKernel fit_pair;
  /* `variance` and `fit_line` at once, for a guide that is the input, from
   * (sum g, sum gg, count, share, penalty). The line is packed: k0 slope in the
   * low half of 32 bits and k1 offset in the high half. Each must fit. */
  RowKernel fit_self, fit_self_wide;
  /* For three channels that guide themselves with the penalty k0, from their
   * covariances 00, 10, 11, 20, 21, 22 and their means: the slopes in that
   * order, which are symmetric too, and the offsets */
  RowKernel fit_colours;
  /* L D L' of six such covariances, plus three penalties on the diagonal. D is
   * inverted, and held to at least the penalty and k0 times the variance. */
  RowKernel factorise;
  /* (those factors, three right-hand sides, three means, input mean): three
   * slopes, each held to within its k of 0, and the offset */
  RowKernel solve;
  /* `covariances`, `cross_covariances`, `factorise` and `solve` at once */
  RowKernel fit_three;
  /* (variance, shared): MGIF's penalty (shared + k0) / (k1 variance + k2), held
   * to at least k3 */
  RowKernel weigh_guide;
  /* (covariance, penalty, prior, activity): covariance + k0 penalty prior, with
   * the sign turned where the covariance is below k1. Without activity, the
   * covariance. */
  RowKernel pull;
  RowKernel add_two_slopes; /* a b + c d + e, b and d being samples */
  /* Samples from (slope, offset, guide samples, input samples):
   * k0 (slope guide + offset) + k1 input */
  RowKernel interpolate;
  /* The same, with an upper and a lower row each for slope and offset */
  RowKernel interpolate_between;
  /* The same on interleaved rows, with one slope and offset for each block of
   * k2 columns, at most GUIDED_MAX_SUBSAMPLE. Those rows have their neighbours
   * in a margin on either side. */
  RowKernel interpolate_blocks;
  RowKernel squared_error; /* (a - b)^2, a being samples */
  RowKernel proportion;    /* a / (a + b) */
  /* Samples from (smooth, alpha, input samples):
   * k2 (smooth + (k0 alpha + k1) (input - smooth)) */
  RowKernel restore;
  /* Samples from (result, input, guide), all samples: the result, held between
   * input - TEMPER_DOWN (input - k0) and input + TEMPER_UP (k1 - input), and to
   * input + 4 (guide - k2). Differences below zero count as zero. */
  RowKernel temper;
  /* input + offset + slope (guide - 1/2), in 16 bits throughout */
  void (*add_line) (guint16 *out, const LineRows *rows, int n);
  /* Samples from (samples, gain): (a - k0) b + k1 */
  RowKernel amplify;
  /* From (centre guide, guide 1, input 1, guide 2, input 2), with each weight
   * max (k0 - k1 (guide - centre)^2, 0)^8: out0 += weight input, and
   * out1 += weight */
  RowKernel add_bilateral_taps;

  /* Order statistics of three rows of samples */
  RowKernel sort3; /* lowest, middle, highest */
  RowKernel lowest3, middle3, highest3;
  /* The median of columns x to x + n_columns - 1 of an odd window of at most
   * 255 samples. If `max` is 255, the rows are signed bytes, 128 lower. */
  void (*select_median) (guint16 *out, const void *const *rows, int n_rows,
      int n_columns, int max, int n);
  /* Counts one row in, and another out unless that is NULL. */
  void (*count_columns) (
      const ColumnCounts *counts, const guint16 *enter, const guint16 *leave);
  /* The value with `rank` others below it, for each `side` columns in turn */
  void (*rank_columns) (
      guint16 *out, const ColumnCounts *counts, int side, int rank);

  /* Loops that move data between columns */
  RowKernel halve;     /* the mean of columns 2 x and 2 x + 1 of a and b */
  RowKernel sum_quads; /* their sum, of samples and to samples; it may wrap */
  /* Interpolates between in[index[x]] and the next. Indices rise by 0 or 1. */
  void (*enlarge) (float *out, const float *in, const int *index,
      const float *fraction, int n);
  double (*total) (const float *in, int n);
  float (*lowest) (const float *in, int n);
  void (*widen_range) (Range *range, const guint16 *samples, int n);
  /* Adds each sample to the nearest bin of its cell; ignores `fraction`. */
  void (*grid_splat) (const GridCall *call, const guint16 *samples);
  /* Interpolates sums and weights, and divides. It writes, and reads
   * `fraction`, up to a multiple of 8 columns. */
  void (*grid_slice) (const GridCall *call, float *out);

  AveragingKernels averaging, deep_averaging;
  MatchingKernels matching;
} Kernels;

/* What `auto` mostly runs on this CPU; and C in place of ORC where executable
 * memory is denied. */
GuidedBackend gd_resolve_backend (GuidedBackend backend);

gboolean gd_cpu_has (GuidedBackend backend);

/* Returns NULL if this CPU or build lacks the back end. */
const Kernels *gd_kernels_for (GuidedBackend backend);
