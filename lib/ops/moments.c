/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "moments.h"

#include "arithmetic.h"

#include <math.h>

/* 81 times the greatest variance of such samples fits 31 bits. */
#define MAX_3X3_WHITE 10000

/* Centred on the means, a product averages at most a quarter of its range. */
static gboolean
needs_wide_sums (const Rows *a, const Rows *b, Window window)
{
  double largest = MAX (0.25 * a->max * b->max + 1, MAX (a->max, b->max));

  return gd_window_area (a->grid, window) * largest > G_MAXINT32;
}

static Rows *
counts_of (const Rows *samples, Window window)
{
  CountsCall call = { 0 };

  if (!window.known)
    return gd_window_counts (samples->graph, samples->grid, window);
  return gd_map (MAP (gd_kernels (samples)->counts, call, WRITES (call.counts),
      WRITES (call.shares),
      READS (call.columns, gd_sample_sums (window.known, window, FALSE))));
}

/* A picture whose own moments are taken has its sums already. */
static Rows *
sums_of (Rows *samples, gboolean has_moments, Window window, gboolean wide)
{
  if (has_moments && wide == needs_wide_sums (samples, samples, window))
    return gd_moment_sums (samples, window, wide).samples;
  return gd_sample_sums (samples, window, wide);
}

/* The pictures for PairSums or WidePairSums */
typedef struct {
  Rows *guide, *input, *products, *counts;
} Pair;

#define READS_COUNTS(call, rows)                                               \
  READS ((call).counts, &(rows)[0]), READS ((call).shares, &(rows)[1])
#define READS_OWN(sums, pair)                                                  \
  READS ((sums).guide, (pair).guide),                                          \
      READS ((sums).products, (pair).products),                                \
      READS_COUNTS (sums, (pair).counts)
#define READS_PAIR(sums, pair)                                                 \
  READS_OWN (sums, pair), READS ((sums).input, (pair).input)

static Pair
pair_of (Rows *guide, Rows *input, gboolean input_has_moments, Window window)
{
  gboolean wide = needs_wide_sums (guide, input, window);
  Pair pair = { .counts = counts_of (guide, window) };

  pair.guide = sums_of (guide, TRUE, window, wide);
  pair.input = sums_of (input, input_has_moments, window, wide);
  pair.products = guide == input ? gd_moment_sums (guide, window, wide).squares
                                 : gd_product_sums (guide, input, window, wide);
  return pair;
}

/* Wide sums give the guide's mean as a second output. */
static Rows *
covariance_of (Pair pair)
{
  const Kernels *kernels = gd_kernels (pair.guide);
  CovarianceCall narrow = { 0 };
  WideCovarianceCall wide = { 0 };

  return gd_map (pair.guide->type == ROW_DOUBLES
          ? MAP (kernels->covariance_wide, wide, WRITES (wide.covariance),
                WRITES (wide.guide_mean), READS_PAIR (wide.sums, pair))
          : MAP (kernels->covariance, narrow, WRITES (narrow.covariance),
                READS_PAIR (narrow.sums, pair)));
}

Moments
gd_moments (Rows *samples, Window window)
{
  Pair own = pair_of (samples, samples, TRUE, window);
  CovarianceCall call = { 0 };
  Rows *out;

  if (needs_wide_sums (samples, samples, window)) {
    out = covariance_of (own);
    /* Doubles can still leave a vanishing variance a hair below zero. */
    return (Moments){ &out[1], gd_clamp (&out[0], 0, G_MAXFLOAT) };
  }
  out = gd_map (
      MAP (gd_kernels (samples)->variance, call, WRITES (call.guide_mean),
          WRITES (call.covariance), READS_OWN (call.sums, own)));
  return (Moments){ &out[0], &out[1] };
}

static gboolean
are_narrow (Rows *const *guides, int n, Window window)
{
  for (int i = 0; i < n; i++)
    if (needs_wide_sums (guides[i], guides[i], window))
      return FALSE;
  return TRUE;
}

/* The pictures for TripleSums */
typedef struct {
  Rows *guides[3], *products[N_PAIRS], *counts;
} Triple;

#define READS_TRIPLE(sums, triple)                                             \
  READS_EACH ((sums).guides, (triple).guides),                                 \
      READS_EACH ((sums).products, (triple).products),                         \
      READS_COUNTS (sums, (triple).counts)

static Triple
triple_of (Rows *const guides[3], Window window)
{
  Triple triple = { .counts = counts_of (guides[0], window) };

  for (int i = 0; i < 3; i++) {
    MomentSums own = gd_moment_sums (guides[i], window, FALSE);

    triple.guides[i] = own.samples;
    triple.products[PAIR (i, i)] = own.squares;
    for (int j = 0; j < i; j++)
      triple.products[PAIR (i, j)] =
          gd_product_sums (guides[i], guides[j], window, FALSE);
  }
  return triple;
}

/* The covariances, and then the means */
static Rows *
covariances_of (Triple triple)
{
  CovariancesCall call = { 0 };

  return gd_map (MAP (gd_kernels (triple.counts)->covariances, call,
      WRITES_EACH (call.covariances), WRITES_EACH (call.means),
      READS_TRIPLE (call.sums, triple)));
}

Covariances
gd_covariances (Rows *const *guides, int n, Window window)
{
  Rows *all = n == 3 && are_narrow (guides, n, window)
      ? covariances_of (triple_of (guides, window))
      : NULL;
  Covariances found = { 0 };

  for (int i = 0; i < n; i++) {
    Moments own = all ? (Moments){ &all[N_PAIRS + i], &all[PAIR (i, i)] }
                      : gd_moments (guides[i], window);

    found.means[i] = own.mean;
    found.of[PAIR (i, i)] = own.variance;
    for (int j = 0; j < i; j++)
      found.of[PAIR (i, j)] = all
          ? &all[PAIR (i, j)]
          : covariance_of (pair_of (guides[i], guides[j], TRUE, window));
  }
  return found;
}

static CrossMoments
cross_three (
    Rows *const guides[3], Rows *input, gboolean with_variance, Window window)
{
  Rows *counts = counts_of (input, window),
       *input_sums = sums_of (input, with_variance, window, FALSE), *sums[3],
       *products[3], *out;
  CrossCovariancesCall call = { 0 };

  for (int j = 0; j < 3; j++) {
    sums[j] = gd_moment_sums (guides[j], window, FALSE).samples;
    products[j] = gd_product_sums (guides[j], input, window, FALSE);
  }
  out = gd_map (MAP (gd_kernels (input)->cross_covariances, call,
      WRITES_EACH (call.covariances), WRITES (call.input_mean),
      READS_EACH (call.guides, sums), READS (call.input, input_sums),
      READS_EACH (call.products, products), READS_COUNTS (call, counts)));
  return (CrossMoments){ &out[3], { &out[0], &out[1], &out[2] } };
}

CrossMoments
gd_cross_moments (Rows *const *guides, int n, Rows *input,
    gboolean with_variance, Window window)
{
  CrossMoments found = { NULL };

  if (n == 3 && are_narrow (guides, n, window) &&
      are_narrow (&input, 1, window))
    found = cross_three (guides, input, with_variance, window);
  for (int j = 0; j < n && !found.covariances[j]; j++) {
    Pair pair = pair_of (guides[j], input, with_variance, window);

    found.input_mean = gd_mean_of_sums (pair.input, &pair.counts[1], 1);
    found.covariances[j] = covariance_of (pair);
  }
  if (with_variance)
    found.input_variance = gd_moments (input, window).variance;
  return found;
}

Rows *
gd_fit_pair (Rows *guide, Rows *input, Window window, Rows *penalty)
{
  FitPairCall call = { 0 };
  Pair pair;

  if (guide == input || needs_wide_sums (guide, guide, window) ||
      needs_wide_sums (guide, input, window))
    return NULL;
  pair = pair_of (guide, input, FALSE, window);
  return gd_map (MAP (gd_kernels (guide)->fit_pair, call, WRITES (call.slope),
      WRITES (call.offset), READS_PAIR (call.sums, pair),
      READS (call.guide_squares, gd_moment_sums (guide, window, FALSE).squares),
      READS (call.penalty, penalty)));
}

Rows *
gd_fit_three (
    Rows *const guides[3], Rows *input, Window window, Restraint restraint)
{
  FitThreeCall call = { .restraint = restraint };
  Rows *input_sums, *products[3];
  Triple triple;

  if (!are_narrow (guides, 3, window) || !are_narrow (&input, 1, window))
    return NULL;
  triple = triple_of (guides, window);
  input_sums = gd_sample_sums (input, window, FALSE);
  for (int j = 0; j < 3; j++)
    products[j] = gd_product_sums (guides[j], input, window, FALSE);
  return gd_map (MAP (gd_kernels (input)->fit_three, call,
      WRITES_EACH (call.slopes), WRITES (call.offset),
      READS_TRIPLE (call.sums, triple), READS (call.input, input_sums),
      READS_EACH (call.products, products)));
}

/* An error in the variance moves the result by at most that error times
 * sqrt (area / divisor) / 3, so a large divisor needs no centring. */
static gboolean
can_fit_quickly (
    const Rows *samples, Window window, double divisor, double tolerance)
{
  double area = gd_window_area (samples->grid, window), white = samples->max;

  return gd_kernels (samples)->fit_across && window.stride_x == 1 &&
      window.stride_y == 1 && divisor > 0 &&
      area * white * white <= G_MAXINT32 &&
      0x1p-22 * sqrt (area / divisor) / 3 <= tolerance / 2;
}

Rows *
gd_fit_self (Rows *samples, Window window, Rows *penalty, double least_divisor,
    double tolerance, int steps)
{
  const Kernels *kernels = gd_kernels (samples);
  Rows *counts = counts_of (samples, window);
  FitSelfCall call = { .packing = {
                           (float) (steps * samples->max), (float) steps } };
  WideFitSelfCall wide = { .packing = call.packing };
  Pair own;

  if (can_fit_quickly (samples, window, least_divisor, tolerance))
    return gd_map_moment_sums (samples, window,
        MAP_ACROSS (kernels->fit_across, call, WRITES (call.lines),
            READS (call.sums.shares, &counts[1]),
            READS (call.penalty, penalty)));
  own = pair_of (samples, samples, TRUE, window);
  return gd_map (needs_wide_sums (samples, samples, window)
          ? MAP (kernels->fit_self_wide, wide, WRITES (wide.lines),
                READS_OWN (wide.sums, own), READS (wide.penalty, penalty))
          : MAP (kernels->fit_self, call, WRITES (call.lines),
                READS_OWN (call.sums, own), READS (call.penalty, penalty)));
}

Rows *
gd_inverse_variance3x3 (double numerator, Rows *samples, double offset)
{
  Window window = { 1, 1, 1, 1 };
  Rows *counts = counts_of (samples, window), *variance;
  SmallVarianceCall call = { .numerator = (float) numerator,
    .offset = (float) offset,
    .max = samples->max };

  if (gd_kernels (samples)->variance_across && samples->max <= MAX_3X3_WHITE)
    return gd_map_moment_sums (samples, window,
        MAP_ACROSS (gd_kernels (samples)->variance_across, call,
            WRITES (call.out), READS_COUNTS (call, counts)));
  variance = gd_moments (samples, window).variance;
  return numerator != 0 ? gd_reciprocal (numerator, variance, offset)
                        : variance;
}

Rows *
gd_variance3x3 (Rows *samples)
{
  return gd_inverse_variance3x3 (0, samples, 0);
}
