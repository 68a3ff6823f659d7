/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The row loops, behind one table per back end.
 *
 * Unless a kernel says otherwise, rows need no alignment, outputs overlap
 * nothing, and exactly n columns are written. Samples are rounded and held to
 * 0..max. Pixel-by-pixel kernels may be run on past a row's end, so no input
 * bits may be undefined behaviour for them. */

#pragma once

#include "arguments.h"
#include "averaging.h"

#include <guided/guided.h>

/* States a contract, which is checked in debug and sanitizer builds. */
#ifdef GUIDED_CHECKS_CONTRACTS
#define EXPECT(condition) g_assert (condition)
#else
#define EXPECT(condition) ((void) sizeof (condition))
#endif

/* Adding this to a float below 2^22 rounds it to a whole number, which can then
 * be read from the low bits. Times a power of two, it rounds to that step. */
#define ROUNDING_BIAS 12582912.0f
#define ROUNDING_BIAS_BITS 0x4b400000

/* The shares of 65536 that `temper` lets a sample go toward black and white. */
#define TEMPER_DOWN 57672
#define TEMPER_UP 39322

/* Readable columns that `enlarge`, `select_median` and `interleave` need past a
 * row's end. */
#define KERNEL_OVERREAD 256

/* Any row kernel, for code that reaches the arguments by their offsets. */
typedef void (*RowKernel) (gconstpointer call);

#define KERNEL_MAX_INPUTS 15
#define KERNEL_MAX_OUTPUTS 9

/* Room for the arguments of any of them. */
typedef union {
  gpointer rows[sizeof (FitThreeCall) / sizeof (gpointer)]; /* the largest */
  guint8 bytes[sizeof (FitThreeCall)];
} AnyCall;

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
  /* Whether the first and the second row that a kernel is given to read have
   * one value for all windows that lie within a segment */
  gboolean is_level[2];
} Windows;

typedef void (*AcrossKernel) (const Windows *windows, gconstpointer call);

/* Between a row in order and one interleaved, in segments of `length`. */
typedef void (*Transposer) (void *out, const void *in, int length);

/* A row of a bilateral grid holds `depth` bins per cell, the last of them an
 * empty gap. A bin is a weight and a sum: integers in 64 bits while samples are
 * splatted, and two floats once they are blurred. */
typedef struct {
  const guint16 *guide;
  const int *cell; /* the first bin of each column's cell */
  int depth;
  float lowest, bins_per_level;
  int origin; /* sums are of samples less this, which keeps them small */
  int n;
} GridColumns;

/* For column x, the next cell weighs `odds[x]` times as much as its own. The
 * row lies `down` of the way down a band between two rows of cells. Each bin of
 * a band has two more floats, which are the change from its top to its bottom.
 */
typedef struct {
  const float *band, *next_cell; /* from its first cell, and from its second */
  const float *odds;
  float down;
} GridSlice;

/* Taps come in pairs that are equally far from the centre. */
typedef struct {
  const float *guides[2], *inputs[2];
  float peak;
} BilateralPair;

typedef struct {
  float *out;
  const float *guide, *input; /* at the centre */
  const BilateralPair *pairs;
  float falloff;
  int n_pairs, n;
} BilateralCall;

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
  void (*unpack[4]) (const UnpackCall *);
  void (*pack[4]) (const PackCall *);
} Packers;

typedef struct {
  /* Words have entries only for the numbers of slots that some format has. */
  Packers bytes, words, big_words;
  /* Between a row of 2 n samples and its even and odd columns */
  void (*split_pairs) (const SplitCall *);
  void (*join_pairs) (const SamplesCall *);

  /* Arithmetic */
  void (*to_float) (const ToFloatCall *);     /* scale a + offset */
  void (*to_samples) (const ToSamplesCall *); /* the same */
  void (*affine) (const FloatsCall *);        /* the same */
  void (*clamp) (const ClampCall *);          /* the same, held to low..high */
  void (*mix2) (const MixCall *); /* the weighted sum of two rows + offset */
  void (*mix3) (const MixCall *); /* the same of three */
  void (*mix_samples) (const MixSamplesCall *);
  void (*multiply) (const FloatsCall *);     /* a b */
  void (*multiply_add) (const FloatsCall *); /* scale a b + c */
  void (*divide) (const FloatsCall *);       /* a / b */
  void (*reciprocal) (const FloatsCall *);   /* scale / (a + offset) */
  void (*proportion) (const FloatsCall *);   /* a / (a + b) */
  void (*minimum) (const FloatsCall *);      /* of a and b */
  void (*maximum) (const FloatsCall *);
  void (*distance) (const FloatsCall *);    /* |a - b| */
  void (*square_root) (const FloatsCall *); /* of a >= 0 */
  void (*step) (const StepCall *);   /* `above` where a >= edge, else `below` */
  void (*exp2) (const FloatsCall *); /* of |a| <= 126, within 1e-4 relative */
  void (*log2) (const FloatsCall *); /* of a > 0, within 1e-5 */
  void (*tanh) (const FloatsCall *); /* of scale a >= 0, within 1e-4 */
  void (*laplacian) (const LaplacianCall *); /* |neighbours - 4 centre| */
  void (*add_taps) (const TapsCall *); /* each weight times (before + after) */
  /* (numerator + added) / (divisor_scale divisor + divisor_offset), held to at
   * least `least` */
  void (*ratio) (const RatioCall *);

  /* Running column sums: add the entering row, take away the leaving one. */
  void (*slide_samples) (const SlideCall *);
  void (*slide_moments) (const SlideCall *); /* samples, and their squares */
  void (*slide_lines) (const SlideCall *); /* their slopes, and their offsets */
  void (*slide_products) (const SlideCall *); /* of two rows of samples */
  void (*slide_products_wide) (const SlideCall *);
  /* In the steps that adding `rounding` rounds to */
  void (*slide_floats) (const SlideCall *);
  /* Times `rounding`, which must leave them below 2^30, and rounded */
  void (*slide_floats_wide) (const SlideCall *);

  /* Of bytes, which are samples when interleaved; of 16-bit values; and of
   * 32-bit ones. The index is half the size. */
  Transposer interleave[3], deinterleave[3];

  /* Sums along a row of column sums. Doubles are exact up to 2^53. */
  void (*sum_across) (const Windows *, const SumsCall *);
  void (*sum_across_wide) (const Windows *, const WideSumsCall *);
  /* Of narrow columns below 2^31 */
  void (*sum_across_widening) (const Windows *, const WideSumsCall *);
  /* These fuse a formula with narrow sums, which they find themselves. All but
   * the first two may be NULL. */
  void (*mean_across) (const Windows *, const MeanCall *);
  /* From sums of slopes and offsets:
   * (slope_gain slopes guide + offsets) shares line_gain + guide_gain guide */
  void (*interpolate_across) (const Windows *, const InterpolateSumsCall *);
  /* `proportion`, where a is the sum times `scale` */
  void (*proportion_across) (const Windows *, const FloatsCall *);
  /* `restore`, with alpha times the sum */
  void (*restore_across) (const Windows *, const RestoreCall *);
  /* `fit_self`, if the sums do not wrap. It needs only the shares and the
   * penalty. The variance is off by up to 2^-22 of white squared. */
  void (*fit_across) (const Windows *, const FitSelfCall *);
  /* The variance of at most nine samples of up to `max`; or, if there is a
   * numerator, numerator / (variance + offset) */
  void (*variance_across) (const Windows *, const SmallVarianceCall *);
  /* Of n blocks of `size` columns in order, which it overwrites */
  void (*sum_blocks) (guint32 *out, guint32 *columns, int size, int n);

  /* Statistics from the sums over windows */
  void (*counts) (const CountsCall *); /* rows columns, where 0 acts as 1 */
  void (*mean) (const MeanCall *);     /* times `scale` */
  void (*mean_wide) (const WideMeanCall *);
  void (*variance) (const CovarianceCall *);   /* it reads no input */
  void (*covariance) (const CovarianceCall *); /* it writes no mean */
  void (*covariance_wide) (const WideCovarianceCall *);
  void (*covariances) (const CovariancesCall *); /* among three guides */
  void (*cross_covariances) (const CrossCovariancesCall *); /* with an input */

  /* The guided filter's fit, with one guide */
  void (*fit_line) (const FitLineCall *);
  void (*fit_pair) (const FitPairCall *); /* with its statistics, at once */
  void (*fit_nine) (const FitNineCall *); /* to 3x3 values, without sums */
  void (*fit_self) (const FitSelfCall *); /* the guide is the input */
  void (*fit_self_wide) (const WideFitSelfCall *);
  /* For three channels that guide themselves. The slopes are symmetric. */
  void (*fit_colours) (const FitColoursCall *);
  /* L D L' of the covariances, with the penalties on the diagonal. D is held to
   * at least the penalty plus least_pivot times the variance, and inverted. */
  void (*factorise) (const FactoriseCall *);
  /* Each slope is held to within its `steepest` of 0. */
  void (*solve) (const SolveCall *);
  /* `covariances`, `cross_covariances`, `factorise` and `solve` at once */
  void (*fit_three) (const FitThreeCall *);
  /* covariance + strength penalty prior, with the sign turned where the
   * covariance is below `turning`. Without activity, the covariance. */
  void (*pull) (const PullCall *);

  /* Rendering */
  void (*mix_between) (const BetweenCall *);
  void (*round_between) (const RoundBetweenCall *); /* times `scale` */
  void (*add_two_slopes) (const TwoSlopesCall *);   /* each times its guide */
  /* line_gain (slope guide + offset) + input_gain input, of the upper rows */
  void (*interpolate) (const InterpolateCall *);
  /* The same between the upper and the lower rows */
  void (*interpolate_between) (const InterpolateCall *);
  /* The same on interleaved rows, with one slope and offset for each block of
   * columns. Those rows have their neighbours in a margin on either side. */
  void (*interpolate_blocks) (const InterpolateCall *);
  void (*squared_error) (const ErrorCall *);
  /* scale (smooth + (alpha_gain alpha + kept) (input - smooth)) */
  void (*restore) (const RestoreCall *);
  /* The result, held between input - TEMPER_DOWN (input - black) and
   * input + TEMPER_UP (white - input), and to input + 4 (luma - luma_black).
   * Differences below zero count as zero. */
  void (*temper) (const TemperCall *);
  /* input + offset + slope (guide - 1/2), in 16 bits throughout */
  void (*add_line) (guint16 *out, const LineRows *rows, int n);
  void (*amplify) (const AmplifyCall *); /* (input - pivot) gain + pivot */
  /* The weighted mean of the inputs. The centre weighs 1. A tap's weight is the
   * float whose bits are max (peak - falloff (its guide - the centre's)^2, 0).
   * It reads and writes up to a multiple of 32 columns. */
  void (*bilateral) (const BilateralCall *);

  /* The steps of `adaptive`, as ops/haze.h states them */
  void (*add_detail) (const DetailCall *);
  void (*unveil) (const UnveilCall *);
  void (*recolour) (const RecolourCall *);

  /* Order statistics of three rows */
  void (*sort3) (const SortCall *);
  void (*lowest3) (const SamplesCall *);
  void (*middle3) (const SamplesCall *);
  void (*highest3) (const SamplesCall *);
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
  void (*halve) (const FloatsCall *);      /* the mean of each 2x2 in a and b */
  void (*sum_quads) (const SamplesCall *); /* their sum, which may wrap */
  /* Interpolates between in[index[x]] and the next. Indices rise by 0 or 1. */
  void (*enlarge) (float *out, const float *in, const int *index,
      const float *fraction, int n);
  double (*total) (const float *in, int n);
  float (*lowest) (const float *in, int n);
  void (*widen_range) (Range *range, const guint16 *samples, int n);
  /* Adds each sample to the nearest bin of its cell. */
  void (*grid_splat) (
      gint64 *bins, const GridColumns *columns, const guint16 *samples);
  /* Each of n bins, plus `weight` times those on either side of it */
  void (*grid_blur_levels) (
      float *out, const gint64 *bins, float weight, int n);
  /* It runs on to a multiple of 4 bins. */
  void (*grid_blur_places) (const GridBlurCall *);
  /* Interpolates sums and weights, and divides. It writes, and reads `across`,
   * up to a multiple of 8 columns. */
  void (*grid_slice) (
      float *out, const GridColumns *columns, const GridSlice *slice);

  AveragingKernels averaging, deep_averaging;
  MatchingKernels matching;
} Kernels;

/* What `auto` mostly runs on this CPU; and C in place of ORC where executable
 * memory is denied. */
GuidedBackend gd_resolve_backend (GuidedBackend backend);

gboolean gd_cpu_has (GuidedBackend backend);

/* Returns NULL if this CPU or build lacks the back end. */
const Kernels *gd_kernels_for (GuidedBackend backend);
