/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Running sums down and across, and the statistics made from them. */

#include "lanes.h"
#include "tier.h"

static void
slide_samples (const KernelCall *call)
{
  guint32 *sum = call->out[0];
  const guint16 *enter = call->in[0], *leave = call->in[1];

  EACH_COLUMN (x, call->n)
    sum[x] += (guint32) enter[x] - leave[x];
}

static void
slide_samples_wide (const KernelCall *call)
{
  gint64 *sum = call->out[0];
  const guint16 *enter = call->in[0], *leave = call->in[1];

  EACH_COLUMN (x, call->n)
    sum[x] += enter[x] - leave[x];
}

static void
slide_squares (const KernelCall *call)
{
  guint32 *sum = call->out[0];
  const guint16 *enter = call->in[0], *leave = call->in[1];

  EACH_COLUMN (x, call->n)
    sum[x] += ((guint32) enter[x] - leave[x]) * ((guint32) enter[x] + leave[x]);
}

static void
slide_products (const KernelCall *call)
{
  guint32 *sum = call->out[0];
  const guint16 *g_enter = call->in[0], *g_leave = call->in[1];
  const guint16 *p_enter = call->in[2], *p_leave = call->in[3];

  EACH_COLUMN (x, call->n)
    sum[x] += (guint32) g_enter[x] * p_enter[x] - (guint32) g_leave[x] * p_leave[x];
}

static void
slide_products_wide (const KernelCall *call)
{
  gint64 *sum = call->out[0];
  const guint16 *g_enter = call->in[0], *g_leave = call->in[1];
  const guint16 *p_enter = call->in[2], *p_leave = call->in[3];

  EACH_COLUMN (x, call->n)
    sum[x] += (gint64) ((guint32) g_enter[x] * p_enter[x]) - (gint64) ((guint32) g_leave[x] * p_leave[x]);
}

static void
slide_floats (const KernelCall *call)
{
  guint32 *sum = call->out[0];
  const float *enter = call->in[0], *leave = call->in[1];
  float bias = call->k[0];

  EACH_COLUMN (x, call->n)
    sum[x] += (guint32) bits_of (enter[x] + bias) - (guint32) bits_of (leave[x] + bias);
}

static void
slide_floats_wide (const KernelCall *call)
{
  gint64 *sum = call->out[0];
  const float *enter = call->in[0], *leave = call->in[1];
  float scale = call->k[0];

  EACH_COLUMN (x, call->n)
    sum[x] += (gint32) (enter[x] * scale) - (gint32) (leave[x] * scale);
}

/* Inlined into both narrow kernels, where `as_mean` is a constant. */
static inline __attribute__ ((always_inline)) void
run_across (const AcrossCall *call, gboolean as_mean)
{
  const guint32 *leave = (const guint32 *) call->columns - call->before - 1;
  const guint32 *enter = (const guint32 *) call->columns + call->after;
  const float *weights = call->weights;
  guint32 *sums = call->out, sum = 0;
  float *means = call->out, scale = call->scale;
  int n = call->n, x = 0;

  for (const guint32 *column = leave; column < enter; column++)
    sum += *column;

#ifdef LANES
  RunningSum running = { .total = (UintLanes){ 0 } + sum };

  for (; x + LANES <= n; x += LANES) {
    UintLanes total = running_sum_feed (&running,
        *(const UintLanes *) (enter + x) - *(const UintLanes *) (leave + x));

    if (as_mean)
      *(FloatLanes *) (means + x) = __builtin_convertvector((IntLanes) total, FloatLanes) * *(const FloatLanes *) (weights + x) * scale;
    else
      *(UintLanes *) (sums + x) = total;
  }
  sum = running.total[LANES - 1];
#endif

#pragma GCC unroll 4
  for (; x < n; x++) {
    sum += enter[x] - leave[x];
    if (as_mean)
      means[x] = (float) (gint32) sum * weights[x] * scale;
    else
      sums[x] = sum;
  }
}

static void
sum_across (const AcrossCall *call)
{
  run_across (call, FALSE);
}

static void
mean_across (const AcrossCall *call)
{
  run_across (call, TRUE);
}

static void
sum_across_wide (const AcrossCall *call)
{
  const gint64 *leave = (const gint64 *) call->columns - call->before - 1;
  const gint64 *enter = (const gint64 *) call->columns + call->after;
  double *sums = call->out;
  gint64 sum = 0;
  int n = call->n, x = 0;

  for (const gint64 *column = leave; column < enter; column++)
    sum += *column;

#ifdef LANES
  WideRunningSum running = { .total = (DoubleLanes){ 0 } + (double) sum };

  for (; x + LANES / 2 <= n; x += LANES / 2)
    *(DoubleLanes *) (sums + x) = wide_running_sum_feed (&running,
        to_doubles (*(const LongLanes *) (enter + x) - *(const LongLanes *) (leave + x)));
  sum = (gint64) running.total[LANES / 2 - 1];
#endif

  for (; x < n; x++) {
    sum += enter[x] - leave[x];
    sums[x] = (double) sum;
  }
}

static void
mean (const KernelCall *call)
{
  float *out = call->out[0], scale = call->k[0];
  const gint32 *sum = call->in[0];
  const float *share = call->in[1];

  EACH_COLUMN (x, call->n)
    out[x] = (float) sum[x] * share[x] * scale;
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

/* E[gp] - E[g] E[p] cancels badly in floats. Centred on whole numbers near the
 * means it does not, and the centred sum is exact even if the raw one wrapped.
 */
static inline float
centred_covariance (guint32 sum_g, guint32 sum_p, guint32 sum_gp, guint32 count, float share)
{
  guint32 centre_g = (guint32) (gint32) ((float) (gint32) sum_g * share + 0.5f);
  guint32 centre_p = (guint32) (gint32) ((float) (gint32) sum_p * share + 0.5f);
  guint32 rest_g = sum_g - count * centre_g;
  guint32 rest_p = sum_p - count * centre_p;
  guint32 centred = sum_gp - centre_g * sum_p - centre_p * rest_g;

  return ((float) (gint32) centred - (float) (gint32) rest_g * (float) (gint32) rest_p * share) * share;
}

static void
variance (const KernelCall *call)
{
  float *mean_g = call->out[0], *out = call->out[1];
  const guint32 *sum_g = call->in[0], *sum_gg = call->in[1], *count = call->in[2];
  const float *shares = call->in[3];

  EACH_COLUMN (x, call->n) {
    guint32 sum = sum_g[x];
    float share = shares[x];

    out[x] = centred_covariance (sum, sum, sum_gg[x], count[x], share);
    mean_g[x] = (float) (gint32) sum * share;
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
    out[x] = centred_covariance (sum_g[x], sum_p[x], sum_gp[x], count[x], share[x]);
}

static void
covariance_wide (const KernelCall *call)
{
  float *mean_g = call->out[0], *out = call->out[1];
  const double *sum_g = call->in[0], *sum_p = call->in[1], *sum_gp = call->in[2];
  const gint32 *count = call->in[3];
  const float *share = call->in[4];

  EACH_COLUMN (x, call->n) {
    /* A true division, so that a flat window gives exactly zero. */
    double centre = sum_g[x] / count[x];

    out[x] = (float) (sum_gp[x] - centre * sum_p[x]) * share[x];
    mean_g[x] = (float) centre;
  }
}

/* Partial results per lane let reductions vectorise in a fixed order. */
enum { PARTIALS = 32 };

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
TIERED (gd_fill_sums) (Kernels *table)
{
  table->slide_samples = slide_samples;
  table->slide_samples_wide = slide_samples_wide;
  table->slide_squares = slide_squares;
  table->slide_products = slide_products;
  table->slide_products_wide = slide_products_wide;
  table->slide_floats = slide_floats;
  table->slide_floats_wide = slide_floats_wide;
  table->sum_across = sum_across;
  table->sum_across_wide = sum_across_wide;
  table->mean_across = mean_across;
  table->mean = mean;
  table->mean_wide = mean_wide;
  table->variance = variance;
  table->covariance = covariance;
  table->covariance_wide = covariance_wide;
  table->total = total;
}
