/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Means, variances and fitted lines from the sums over windows. */

#include "covariance.h"

#include <math.h>

static void
counts (const CountsCall *given)
{
  const CountsCall call = *given;
  gint32 rows = MAX (call.rows, 1);

  EACH_COLUMN (x, call.n) {
    gint32 samples = rows * MAX ((gint32) call.columns[x], 1);

    call.counts[x] = samples;
    call.shares[x] = 1 / (float) samples;
  }
}

static void
mean (const MeanCall *given)
{
  const MeanCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = mean_of (call.sums[x], call.shares[x]) * call.scale;
}

static void
mean_wide (const WideMeanCall *given)
{
  const WideMeanCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = (float) call.sums[x] * call.shares[x] * call.scale;
}

INLINED float
guide_mean_at (PairSums sums, int x)
{
  return mean_of (sums.guide[x], sums.shares[x]);
}

INLINED float
variance_at (PairSums sums, const guint32 *squares, int x)
{
  return variance_of (
      sums.guide[x], squares[x], sums.counts[x], sums.shares[x]);
}

INLINED float
covariance_at (PairSums sums, int x)
{
  return covariance_of (sums.guide[x], sums.input[x], sums.products[x],
      sums.counts[x], sums.shares[x]);
}

static void
variance (const CovarianceCall *given)
{
  const CovarianceCall call = *given;

  EACH_COLUMN (x, call.n) {
    float mean_here = guide_mean_at (call.sums, x);

    call.covariance[x] = variance_at (call.sums, call.sums.products, x);
    call.guide_mean[x] = mean_here;
  }
}

static void
fit_self (const FitSelfCall *given)
{
  const FitSelfCall call = *given;

  EACH_COLUMN (x, call.n)
    call.lines[x] =
        fit_to_itself (guide_mean_at (call.sums, x), call.penalty[x],
            variance_at (call.sums, call.sums.products, x) + call.penalty[x],
            call.packing);
}

static void
covariance (const CovarianceCall *given)
{
  const CovarianceCall call = *given;

  EACH_COLUMN (x, call.n)
    call.covariance[x] = covariance_at (call.sums, x);
}

static void
covariances (const CovariancesCall *given)
{
  const CovariancesCall call = *given;

  EACH_COLUMN (x, call.n) {
    guint32 sums[] = { THREE (call.sums.guides) }, count = call.sums.counts[x];
    float share = call.sums.shares[x];

    UNROLLED for (int i = 0; i < 3; i++)
    {
      UNROLLED for (int j = 0; j <= i; j++) call.covariances[PAIR (i, j)][x] =
          covariance_of (sums[i], sums[j], call.sums.products[PAIR (i, j)][x],
              count, share);
      call.means[i][x] = mean_of (sums[i], share);
    }
  }
}

static void
cross_covariances (const CrossCovariancesCall *given)
{
  const CrossCovariancesCall call = *given;

  EACH_COLUMN (x, call.n) {
    guint32 input = call.input[x], count = call.counts[x];
    float share = call.shares[x];

    UNROLLED for (int j = 0; j < 3; j++) call.covariances[j][x] =
        covariance_of (
            call.guides[j][x], input, call.products[j][x], count, share);
    call.input_mean[x] = mean_of (input, share);
  }
}

static void
fit_pair (const FitPairCall *given)
{
  const FitPairCall call = *given;

  EACH_COLUMN (x, call.n) {
    Line line = line_through (covariance_at (call.sums, x),
        variance_at (call.sums, call.guide_squares, x), call.penalty[x],
        guide_mean_at (call.sums, x),
        mean_of (call.sums.input[x], call.sums.shares[x]));

    call.slope[x] = line.slope;
    call.offset[x] = line.offset;
  }
}

typedef struct {
  float guide_mean, covariance;
} WideMoments;

INLINED WideMoments
wide_moments (WidePairSums sums, const double *input, int x)
{
  /* A true division, so that a flat window gives exactly zero. */
  double centre = sums.guide[x] / (gint32) sums.counts[x];

  return (WideMoments){ (float) centre,
    (float) (sums.products[x] - centre * input[x]) * sums.shares[x] };
}

static void
covariance_wide (const WideCovarianceCall *given)
{
  const WideCovarianceCall call = *given;

  EACH_COLUMN (x, call.n) {
    WideMoments moments = wide_moments (call.sums, call.sums.input, x);

    call.guide_mean[x] = moments.guide_mean;
    call.covariance[x] = moments.covariance;
  }
}

static void
fit_self_wide (const WideFitSelfCall *given)
{
  const WideFitSelfCall call = *given;

  EACH_COLUMN (x, call.n) {
    WideMoments own = wide_moments (call.sums, call.sums.guide, x);

    call.lines[x] = fit_to_itself (own.guide_mean, call.penalty[x],
        fabsf (own.covariance) + call.penalty[x], call.packing);
  }
}

/* Partial results per lane let reductions vectorise in a fixed order. */
enum {
  PARTIALS = 32
};

static double
total (const float *in, int n)
{
  float partial[PARTIALS] = { 0 };
  double sum = 0;
  int x = 0;

  for (; x + PARTIALS <= n; x += PARTIALS)
    EACH_COLUMN (lane, PARTIALS)
      partial[lane] += in[x + lane];
  for (int lane = 0; lane < PARTIALS; lane++)
    sum += partial[lane];
  for (; x < n; x++)
    sum += in[x];
  return sum;
}

void
TIERED (gd_fill_statistics) (Kernels *table)
{
  table->counts = counts;
  table->mean = mean;
  table->mean_wide = mean_wide;
  table->variance = variance;
  table->covariance = covariance;
  table->covariances = covariances;
  table->cross_covariances = cross_covariances;
  table->covariance_wide = covariance_wide;
  table->fit_pair = fit_pair;
  table->fit_self = fit_self;
  table->fit_self_wide = fit_self_wide;
  table->total = total;
}
