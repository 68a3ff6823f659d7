/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Means, variances and fitted lines from the sums over windows. */

#include "covariance.h"

#include <math.h>

static void
counts (const KernelCall *call)
{
  gint32 *count = call->out[0], rows = MAX (call->max, 1);
  float *share = call->out[1];
  const gint32 *columns = call->in[0];

  EACH_COLUMN (x, call->n) {
    gint32 samples = rows * MAX (columns[x], 1);

    count[x] = samples;
    share[x] = 1 / (float) samples;
  }
}

static void
mean (const KernelCall *call)
{
  float *out = call->out[0], scale = call->k[0];
  const guint32 *sum = call->in[0];
  const float *share = call->in[1];

  EACH_COLUMN (x, call->n)
    out[x] = mean_of (sum[x], share[x]) * scale;
}

static void
mean_wide (const KernelCall *call)
{
  float *out = call->out[0], scale = call->k[0];
  const double *sum = call->in[0];
  const float *share = call->in[1];

  EACH_COLUMN (x, call->n)
    out[x] = (float) sum[x] * share[x] * scale;
}

static void
variance (const KernelCall *call)
{
  float *mean_g = call->out[0], *out = call->out[1];
  const guint32 *sum_g = call->in[FIT_SUM_G], *sum_gg = call->in[FIT_SUM_GG],
                *count = call->in[FIT_COUNT];
  const float *share = call->in[FIT_SHARE];

  EACH_COLUMN (x, call->n) {
    float mean_here = mean_of (sum_g[x], share[x]);

    out[x] = variance_of (sum_g[x], sum_gg[x], count[x], share[x]);
    mean_g[x] = mean_here;
  }
}

static void
fit_self (const KernelCall *call)
{
  guint32 *out = call->out[0];
  const float scales[] = { call->k[0], call->k[1] };
  const guint32 *sum_g = call->in[FIT_SUM_G], *sum_gg = call->in[FIT_SUM_GG],
                *count = call->in[FIT_COUNT];
  const float *share = call->in[FIT_SHARE], *penalty = call->in[FIT_PENALTY];

  EACH_COLUMN (x, call->n) {
    float mean_g = mean_of (sum_g[x], share[x]);
    float variance_g = variance_of (sum_g[x], sum_gg[x], count[x], share[x]);

    out[x] =
        fit_to_itself (mean_g, penalty[x], variance_g + penalty[x], scales);
  }
}

static void
covariance (const KernelCall *call)
{
  float *out = call->out[0];
  const guint32 *sum_g = call->in[0], *sum_p = call->in[1];
  const guint32 *sum_gp = call->in[2], *count = call->in[3];
  const float *share = call->in[4];

  EACH_COLUMN (x, call->n)
    out[x] = covariance_of (sum_g[x], sum_p[x], sum_gp[x], count[x], share[x]);
}

static void
covariances (const KernelCall *given)
{
  const KernelCall call = *given;
  const guint32 *const *in = (const guint32 *const *) call.in;
  const float *share = call.in[COVARIANCES_SHARE];

  EACH_COLUMN (x, call.n) {
    guint32 sums[] = { in[COVARIANCES_SUMS][x], in[COVARIANCES_SUMS + 1][x],
      in[COVARIANCES_SUMS + 2][x] },
            count = in[COVARIANCES_COUNT][x];
    float share_here = share[x];

    UNROLLED for (int i = 0; i < 3; i++)
    {
      UNROLLED for (int j = 0; j <= i; j++) (
          (float *) call.out[PAIR (i, j)])[x] = covariance_of (sums[i], sums[j],
          in[COVARIANCES_PRODUCTS + PAIR (i, j)][x], count, share_here);
      ((float *) call.out[MATRIX_VECTOR + i])[x] =
          mean_of (sums[i], share_here);
    }
  }
}

static void
cross_covariances (const KernelCall *given)
{
  const KernelCall call = *given;
  const guint32 *const *in = (const guint32 *const *) call.in;
  const float *share = call.in[CROSS_SHARE];

  EACH_COLUMN (x, call.n) {
    guint32 sum_p = in[CROSS_INPUT_SUM][x], count = in[CROSS_COUNT][x];
    float share_here = share[x];

    UNROLLED for (int j = 0; j < 3; j++) ((float *) call.out[j])[x] =
        covariance_of (in[CROSS_SUMS + j][x], sum_p, in[CROSS_PRODUCTS + j][x],
            count, share_here);
    ((float *) call.out[3])[x] = mean_of (sum_p, share_here);
  }
}

static void
fit_pair (const KernelCall *call)
{
  float *slope = call->out[0], *offset = call->out[1];
  const guint32 *sum_g = call->in[FIT_SUM_G], *sum_gg = call->in[FIT_SUM_GG],
                *count = call->in[FIT_COUNT];
  const float *share = call->in[FIT_SHARE], *penalty = call->in[FIT_PENALTY];
  const guint32 *sum_p = call->in[FIT_SUM_P], *sum_gp = call->in[FIT_SUM_GP];

  EACH_COLUMN (x, call->n) {
    Line line = line_through (
        covariance_of (sum_g[x], sum_p[x], sum_gp[x], count[x], share[x]),
        variance_of (sum_g[x], sum_gg[x], count[x], share[x]), penalty[x],
        mean_of (sum_g[x], share[x]), mean_of (sum_p[x], share[x]));

    slope[x] = line.slope;
    offset[x] = line.offset;
  }
}

typedef struct {
  float guide_mean, covariance;
} WideMoments;

static inline WideMoments
wide_moments (double sum_g, double sum_p, double sum_gp, int count, float share)
{
  /* A true division, so that a flat window gives exactly zero. */
  double centre = sum_g / count;

  return (
      WideMoments){ (float) centre, (float) (sum_gp - centre * sum_p) * share };
}

static void
covariance_wide (const KernelCall *call)
{
  float *mean_g = call->out[0], *out = call->out[1];
  const double *sum_g = call->in[0], *sum_p = call->in[1],
               *sum_gp = call->in[2];
  const gint32 *count = call->in[3];
  const float *share = call->in[4];

  EACH_COLUMN (x, call->n) {
    WideMoments moments =
        wide_moments (sum_g[x], sum_p[x], sum_gp[x], count[x], share[x]);

    mean_g[x] = moments.guide_mean;
    out[x] = moments.covariance;
  }
}

static void
fit_self_wide (const KernelCall *call)
{
  guint32 *out = call->out[0];
  const float scales[] = { call->k[0], call->k[1] };
  const double *sum_g = call->in[FIT_SUM_G], *sum_gg = call->in[FIT_SUM_GG];
  const gint32 *count = call->in[FIT_COUNT];
  const float *share = call->in[FIT_SHARE], *penalty = call->in[FIT_PENALTY];

  EACH_COLUMN (x, call->n) {
    WideMoments g =
        wide_moments (sum_g[x], sum_g[x], sum_gg[x], count[x], share[x]);

    out[x] = fit_to_itself (
        g.guide_mean, penalty[x], fabsf (g.covariance) + penalty[x], scales);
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
