/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Running sums down and across, and the statistics made from them. */

#include "lanes.h"
#include "tier.h"

#include <math.h>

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
slide_moments (const KernelCall *call)
{
  guint32 *sum = call->out[0], *squares = call->out[1];
  const guint16 *enter = call->in[0], *leave = call->in[1];

  EACH_COLUMN (x, call->n) {
    guint32 change = (guint32) enter[x] - leave[x],
            both = (guint32) enter[x] + leave[x];

    sum[x] += change;
    squares[x] += change * both;
  }
}

static void
slide_lines (const KernelCall *call)
{
  guint32 *slopes = call->out[0], *offsets = call->out[1];
  const guint32 *enter = call->in[0], *leave = call->in[1];

  EACH_COLUMN (x, call->n) {
    guint32 entering = enter[x], leaving = leave[x];

    slopes[x] += (entering & 0xffff) - (leaving & 0xffff);
    offsets[x] += (entering >> 16) - (leaving >> 16);
  }
}

static void
slide_products (const KernelCall *call)
{
  guint32 *sum = call->out[0];
  const guint16 *g_enter = call->in[0], *g_leave = call->in[1];
  const guint16 *p_enter = call->in[2], *p_leave = call->in[3];

  EACH_COLUMN (x, call->n)
    sum[x] +=
        (guint32) g_enter[x] * p_enter[x] - (guint32) g_leave[x] * p_leave[x];
}

static void
slide_products_wide (const KernelCall *call)
{
  gint64 *sum = call->out[0];
  const guint16 *g_enter = call->in[0], *g_leave = call->in[1];
  const guint16 *p_enter = call->in[2], *p_leave = call->in[3];

  EACH_COLUMN (x, call->n)
    sum[x] += (gint64) ((guint32) g_enter[x] * p_enter[x]) -
        (gint64) ((guint32) g_leave[x] * p_leave[x]);
}

static void
slide_floats (const KernelCall *call)
{
  guint32 *sum = call->out[0];
  const float *enter = call->in[0], *leave = call->in[1];
  float bias = call->k[0];

  EACH_COLUMN (x, call->n)
    sum[x] += (guint32) bits_of (enter[x] + bias) -
        (guint32) bits_of (leave[x] + bias);
}

static void
slide_floats_wide (const KernelCall *call)
{
  gint64 *sum = call->out[0];
  const float *enter = call->in[0], *leave = call->in[1];
  float scale = call->k[0];

  EACH_COLUMN (x, call->n)
    sum[x] += (gint64) (gint32) (enter[x] * scale + 0.5f) -
        (gint32) (leave[x] * scale + 0.5f);
}

/* Sums along a row, a vector at a time and then a column at a time. */
typedef struct {
  const guint32 *enter, *leave;
  RunningSum running;
} Across;

static inline Across
across_begin (const AcrossCall *call)
{
  const guint32 *columns = call->columns;
  Across across = { columns + call->after, columns - call->before - 1 };
  guint32 sum = 0;

  for (const guint32 *column = columns; column < across.enter; column++)
    sum += *column;
  across.running.total += sum;
  return across;
}

static inline UintLanes
across_lanes (Across *across, int x)
{
  return running_sum_feed (&across->running,
      *(const UintLanes *) (across->enter + x) -
          *(const UintLanes *) (across->leave + x));
}

static void
sum_across (const AcrossCall *call)
{
  Across across = across_begin (call);
  guint32 *sums = call->out, sum;
  int n = call->n, x = 0;

#pragma GCC unroll 2
  for (; x + LANES <= n; x += LANES)
    *(UintLanes *) (sums + x) = across_lanes (&across, x);
  for (sum = across.running.total[LANES - 1]; x < n; x++)
    sums[x] = sum += across.enter[x] - across.leave[x];
}

static void
mean_across (const AcrossCall *call)
{
  Across across = across_begin (call);
  const float *weights = call->weights;
  float *means = call->out, scale = call->scale;
  int n = call->n, vectors_end = n / LANES * LANES, x = 0;
  int left_end = MIN ((call->before + LANES - 1) / LANES * LANES, vectors_end);
  int right_start = MAX (n - call->after, 0) / LANES * LANES;
  guint32 sum;

#pragma GCC unroll 2
  for (; x < vectors_end; x += LANES)
    *(FloatLanes *) (means + x) =
        __builtin_convertvector(
            (IntLanes) across_lanes (&across, x), FloatLanes) *
        scale;
  for (sum = across.running.total[LANES - 1]; x < n; x++) {
    sum += across.enter[x] - across.leave[x];
    means[x] = (float) (gint32) sum * scale * weights[x];
  }

  for (x = 0; x < left_end; x += LANES)
    *(FloatLanes *) (means + x) *= *(const FloatLanes *) (weights + x);
  for (x = MAX (left_end, right_start); x < vectors_end; x += LANES)
    *(FloatLanes *) (means + x) *= *(const FloatLanes *) (weights + x);
}

static void
sum_across_wide (const AcrossCall *call)
{
  const gint64 *leave = (const gint64 *) call->columns - call->before - 1;
  const gint64 *enter = (const gint64 *) call->columns + call->after;
  double *sums = call->out;
  gint64 sum = 0;
  int n = call->n, x = 0;

  for (const gint64 *column = call->columns; column < enter; column++)
    sum += *column;

  WideRunningSum running = { .total = (DoubleLanes){ 0 } + (double) sum };

  for (; x + LANES / 2 <= n; x += LANES / 2)
    *(DoubleLanes *) (sums + x) = wide_running_sum_feed (&running,
        to_doubles (*(const LongLanes *) (enter + x) -
            *(const LongLanes *) (leave + x)));
  sum = (gint64) running.total[LANES / 2 - 1];

  for (; x < n; x++) {
    sum += enter[x] - leave[x];
    sums[x] = (double) sum;
  }
}

static void
counts (const KernelCall *call)
{
  gint32 *count = call->out[0], rows = call->max;
  float *share = call->out[1];
  const gint32 *columns = call->in[0];

  EACH_COLUMN (x, call->n) {
    gint32 samples = rows * columns[x];

    count[x] = samples;
    share[x] = 1 / (float) samples;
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
typedef struct {
  guint32 centre, rest; /* the sum is count x centre + rest */
} Centred;

static inline Centred
centre_sum (guint32 sum, guint32 count, float share)
{
  guint32 centre =
      (guint32) bits_of ((float) (gint32) sum * share + ROUNDING_BIAS) -
      ROUNDING_BIAS_BITS;

  return (Centred){ centre, sum - count * centre };
}

static inline float
centred_covariance (guint32 centred_sum, Centred g, Centred p, float share)
{
  return ((float) (gint32) centred_sum -
             (float) (gint32) g.rest * (float) (gint32) p.rest * share) *
      share;
}

static inline float
variance_of (guint32 sum, guint32 sum_of_squares, guint32 count, float share)
{
  Centred g = centre_sum (sum, count, share);

  return centred_covariance (
      sum_of_squares - g.centre * (sum + g.rest), g, g, share);
}

static void
variance (const KernelCall *call)
{
  float *mean_g = call->out[0], *out = call->out[1];
  const guint32 *sum_g = call->in[0], *sum_gg = call->in[1],
                *count = call->in[2];
  const float *share = call->in[3];

  EACH_COLUMN (x, call->n) {
    float mean_here = (float) (gint32) sum_g[x] * share[x];

    out[x] = variance_of (sum_g[x], sum_gg[x], count[x], share[x]);
    mean_g[x] = mean_here;
  }
}

static void
fit_self (const KernelCall *call)
{
  guint32 *out = call->out[0];
  float slope_scale = call->k[0], offset_scale = call->k[1];
  const guint32 *sum_g = call->in[0], *sum_gg = call->in[1],
                *count = call->in[2];
  const float *share = call->in[3], *penalty = call->in[4];

  EACH_COLUMN (x, call->n) {
    float mean_g = (float) (gint32) sum_g[x] * share[x];
    float variance_g = variance_of (sum_g[x], sum_gg[x], count[x], share[x]);

    out[x] = packed_line (
        line_through (variance_g, variance_g, penalty[x], mean_g, mean_g),
        slope_scale, offset_scale);
  }
}

static void
fit_self_quickly (const KernelCall *call)
{
  guint32 *out = call->out[0];
  float slope_scale = call->k[0], offset_scale = call->k[1],
        penalty = call->k[2];
  const gint32 *sum_g = call->in[0], *sum_gg = call->in[1];
  const float *share = call->in[2];

  EACH_COLUMN (x, call->n) {
    float mean_g = (float) sum_g[x] * share[x];
    float variance_g = fabsf ((float) sum_gg[x] * share[x] - mean_g * mean_g);

    out[x] = packed_line (
        line_through (variance_g, variance_g, penalty, mean_g, mean_g),
        slope_scale, offset_scale);
  }
}

static void
sum_moments3 (const KernelCall *call)
{
  guint32 *sum = call->out[0], *squares = call->out[1];
  const guint16 *a = call->in[0], *b = call->in[1], *c = call->in[2];

  EACH_COLUMN (x, call->n) {
    guint32 first = a[x], second = b[x], third = c[x];

    sum[x] = first + second + third;
    squares[x] = first * first + second * second + third * third;
  }
}

/* With so few samples, count^2 x variance fits an integer, and is exact. */
static void
variance3 (const KernelCall *call)
{
  float *out = call->out[0], scale = 1 / (float) (call->max * call->max);
  const guint32 *a = call->in[0], *b = call->in[1], *c = call->in[2];
  const guint32 *aa = call->in[3], *bb = call->in[4], *cc = call->in[5];
  float numerator = call->k[0], offset = call->k[1];
  guint32 count = call->max;

  /* The compiler makes a loop for each case. */
  EACH_COLUMN (x, call->n) {
    guint32 sum = a[x] + b[x] + c[x];
    float spread =
        (float) (gint32) (count * (aa[x] + bb[x] + cc[x]) - sum * sum) * scale;

    out[x] = numerator != 0 ? numerator / (spread + offset) : spread;
  }
}

static void
covariance (const KernelCall *call)
{
  float *out = call->out[0];
  const guint32 *sum_g = call->in[0], *sum_p = call->in[1];
  const guint32 *sum_gp = call->in[2], *count = call->in[3];
  const float *share = call->in[4];

  EACH_COLUMN (x, call->n) {
    Centred g = centre_sum (sum_g[x], count[x], share[x]),
            p = centre_sum (sum_p[x], count[x], share[x]);

    out[x] = centred_covariance (
        sum_gp[x] - g.centre * sum_p[x] - p.centre * g.rest, g, p, share[x]);
  }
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
    /* A true division, so that a flat window gives exactly zero. */
    double centre = sum_g[x] / count[x];

    out[x] = (float) (sum_gp[x] - centre * sum_p[x]) * share[x];
    mean_g[x] = (float) centre;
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
TIERED (gd_fill_sums) (Kernels *table)
{
  table->slide_samples = slide_samples;
  table->slide_samples_wide = slide_samples_wide;
  table->slide_moments = slide_moments;
  table->slide_lines = slide_lines;
  table->slide_products = slide_products;
  table->slide_products_wide = slide_products_wide;
  table->slide_floats = slide_floats;
  table->slide_floats_wide = slide_floats_wide;
  table->sum_across = sum_across;
  table->sum_across_wide = sum_across_wide;
  table->mean_across = mean_across;
  table->counts = counts;
  table->mean = mean;
  table->mean_wide = mean_wide;
  table->variance = variance;
  table->covariance = covariance;
  table->covariance_wide = covariance_wide;
  table->fit_self = fit_self;
  table->fit_self_quickly = fit_self_quickly;
  table->sum_moments3 = sum_moments3;
  table->variance3 = variance3;
  table->total = total;
}
