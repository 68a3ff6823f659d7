/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The arguments of the row kernels, whose formulas are in kernels.h. Each
 * struct lists the rows that are written, the rows that are read, the
 * constants, and last the number of columns. The graph relies on that order. */

#pragma once

#include <glib.h>

/* Where entry (i, j), with j <= i, stands among those of a symmetric matrix. */
#define PAIR(i, j) ((i) * ((i) + 1) / 2 + (j))
#define N_PAIRS 6

/* Pixel formats */

typedef struct {
  guint16 *slots[4];
  const guint8 *pixels;
  int max, shift; /* for words: the highest sample, and the unused low bits */
  int n;
} UnpackCall;

typedef struct {
  guint8 *pixels;
  const guint16 *slots[4];
  int shift, n;
} PackCall;

typedef struct {
  guint16 *even, *odd;
  const guint16 *pairs;
  int n;
} SplitCall;

/* Arithmetic */

typedef struct {
  float *out;
  const float *a, *b, *c; /* as many as the formula names */
  float scale, offset;
  int n;
} FloatsCall;

typedef struct {
  guint16 *out;
  const guint16 *a, *b, *c;
  int n;
} SamplesCall;

typedef struct {
  float *out;
  const guint16 *a;
  float scale, offset;
  int n;
} ToFloatCall;

typedef struct {
  guint16 *out;
  const float *a;
  float scale, offset;
  int max, n;
} ToSamplesCall;

typedef struct {
  float *out;
  const float *rows[3];
  float weights[3], offset;
  int n;
} MixCall;

typedef struct {
  guint16 *out;
  const guint16 *rows[3];
  float weights[3];
  int max, n;
} MixSamplesCall;

typedef struct {
  float *out;
  const float *a;
  float scale, offset, low, high;
  int n;
} ClampCall;

typedef struct {
  float *out;
  const float *a;
  float edge, above, below;
  int n;
} StepCall;

typedef struct {
  float *out;
  const guint16 *centre, *left, *right, *above, *below;
  int n;
} LaplacianCall;

typedef struct {
  float *sum;
  const float *before[3], *after[3];
  float weights[3];
  int n;
} TapsCall;

typedef struct {
  guint16 *lowest, *middle, *highest;
  const guint16 *rows[3];
  int n;
} SortCall;

/* Sums */

typedef union {
  guint32 *narrow; /* these wrap */
  gint64 *wide;
  gpointer any;
} Sums;

typedef union {
  const guint16 *samples;
  const guint32 *lines;
  const float *floats;
  gconstpointer any;
} Summed;

/* One stage serves every kind of running sum, so the rows are unions. */
typedef struct {
  Sums sums[2];
  Summed enter[2], leave[2];
  float rounding;
  int n;
} SlideCall;

typedef struct {
  guint32 *sums;
  int n;
} SumsCall;

typedef struct {
  double *sums;
  int n;
} WideSumsCall;

/* Statistics of windows. `counts` are their numbers of samples, and `shares`
 * are 1 / counts. */

typedef struct {
  guint32 *counts;
  float *shares;
  const guint32 *columns;
  int rows, n;
} CountsCall;

typedef struct {
  float *out;
  const guint32 *sums;
  const float *shares;
  float scale;
  int n;
} MeanCall;

typedef struct {
  float *out;
  const double *sums;
  const float *shares;
  float scale;
  int n;
} WideMeanCall;

/* The sums of a guide, of an input and of their products. For a variance, the
 * guide is the input too. */
typedef struct {
  const guint32 *guide, *input, *products, *counts;
  const float *shares;
} PairSums;

typedef struct {
  const double *guide, *input, *products;
  const guint32 *counts;
  const float *shares;
} WidePairSums;

typedef struct {
  float *covariance, *guide_mean;
  PairSums sums;
  int n;
} CovarianceCall;

typedef struct {
  float *covariance, *guide_mean;
  WidePairSums sums;
  int n;
} WideCovarianceCall;

typedef struct {
  float *out;
  const guint32 *counts;
  const float *shares;
  float numerator, offset;
  int max, n;
} SmallVarianceCall;

typedef struct {
  const guint32 *guides[3], *products[N_PAIRS], *counts;
  const float *shares;
} TripleSums;

typedef struct {
  float *covariances[N_PAIRS], *means[3];
  TripleSums sums;
  int n;
} CovariancesCall;

typedef struct {
  float *covariances[3], *input_mean;
  const guint32 *guides[3], *input, *products[3], *counts;
  const float *shares;
  int n;
} CrossCovariancesCall;

/* Fitting */

typedef struct {
  float *slope, *offset;
  const float *covariance, *variance, *penalty, *guide_mean, *input_mean;
  int n;
} FitLineCall;

typedef struct {
  float *slope, *offset;
  PairSums sums;
  const guint32 *guide_squares;
  const float *penalty;
  int n;
} FitPairCall;

/* Three rows of each picture, with a readable column on either side */
typedef struct {
  float *slope, *offset;
  const float *guide[3], *input[3];
  float penalty;
  int n;
} FitNineCall;

/* A line is packed as slope_scale slope in the low half of 32 bits, and
 * offset_scale offset in the high half. Each must fit. */
typedef struct {
  float slope_scale, offset_scale;
} Packing;

typedef struct {
  guint32 *lines;
  PairSums sums;
  const float *penalty;
  Packing packing;
  int n;
} FitSelfCall;

typedef struct {
  guint32 *lines;
  WidePairSums sums;
  const float *penalty;
  Packing packing;
  int n;
} WideFitSelfCall;

typedef struct {
  float *slopes[N_PAIRS], *offsets[3];
  const float *covariances[N_PAIRS], *means[3];
  float penalty;
  int n;
} FitColoursCall;

typedef struct {
  float *factors[N_PAIRS];
  const float *covariances[N_PAIRS], *penalties[3];
  float least_pivot;
  int n;
} FactoriseCall;

typedef struct {
  float *slopes[3], *offset;
  const float *factors[N_PAIRS], *right_sides[3], *means[3], *input_mean;
  float steepest[3];
  int n;
} SolveCall;

typedef struct {
  float steepest[3], penalties[3], least_pivot;
} Restraint;

typedef struct {
  float *slopes[3], *offset;
  TripleSums sums;
  const guint32 *input, *products[3];
  Restraint restraint;
  int n;
} FitThreeCall;

typedef struct {
  float *out;
  const float *numerator, *divisor;
  float added, divisor_scale, divisor_offset, least;
  int n;
} RatioCall;

typedef struct {
  float *out;
  const float *covariance, *penalty, *prior, *activity;
  float strength, turning;
  int n;
} PullCall;

/* Rendering */

/* A row that lies `fraction` of the way from one row to the next. */
typedef struct {
  const float *upper, *lower;
} RowPair;

typedef struct {
  float *out;
  RowPair rows;
  float fraction;
  int n;
} BetweenCall;

typedef struct {
  guint16 *out;
  RowPair rows;
  float fraction, scale;
  int max, n;
} RoundBetweenCall;

typedef struct {
  guint16 *out;
  RowPair slope, offset;
  const guint16 *guide, *input;
  float fraction, line_gain, input_gain;
  int block_width, max, n;
} InterpolateCall;

typedef struct {
  guint16 *out;
  const float *shares;
  const guint16 *guide;
  float slope_gain, line_gain, guide_gain;
  int max, n;
} InterpolateSumsCall;

typedef struct {
  float *out;
  const float *slopes[2];
  const guint16 *guides[2];
  const float *offset;
  int n;
} TwoSlopesCall;

typedef struct {
  float *out;
  const guint16 *input;
  const float *smooth;
  int n;
} ErrorCall;

typedef struct {
  guint16 *out;
  const float *alpha, *smooth;
  const guint16 *input;
  float alpha_gain, kept, scale;
  int max, n;
} RestoreCall;

typedef struct {
  guint16 *out;
  const guint16 *result, *input, *luma;
  int black, white, luma_black, n;
} TemperCall;

typedef struct {
  guint16 *out;
  const guint16 *input;
  const float *gain;
  float pivot;
  int max, n;
} AmplifyCall;

/* Haze. ops/haze.h explains these rows and constants. */

#define LEAST_LIGHT 0.004 /* keeps black from being divided by */

typedef struct {
  const float *rgb[3], *luma, *tint[2];
} CellRows;

typedef struct {
  float *detailed, *darkest;
  CellRows cells;
  const float *clean, *base, *darken, *brighten;
  float green[2]; /* that balances a unit of red, and one of blue */
  float room;
  int n;
} DetailCall;

typedef struct {
  float *haze, *cleared;
  const float *luma, *airlight, *mapped, *darkest, *base, *glow;
  float most_haze, shadow_loss, lift, dimming;
  int n;
} UnveilCall;

/* A sureness is 1 / the colour that is sure. A deep one of 0 turns that off. */
typedef struct {
  float *rgb[3];
  CellRows cells;
  const float *clean, *cleared, *haze, *deepening;
  float green[2], sureness, gain, most_gain, cast[2], red_kept;
  float deep_sureness, frame_tint[2];
  int n;
} RecolourCall;

/* Blurs a new row of n bins across, into `lowest`. With the two rows above it,
 * that gives the next `blurred` row, which replaces the last, and the band
 * between those. */
typedef struct {
  float *lowest, *blurred, *band;
  const float *left, *centre, *right, *highest, *middle;
  float weight;
  int n;
} GridBlurCall;
