/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The filters' inner formulas, fused because they run on every pixel. */

#include "tier.h"

static void
fit_line (const KernelCall *call)
{
  float *slope = call->out[0], *offset = call->out[1];
  const float *covariance = call->in[0], *variance = call->in[1], *penalty = call->in[2];
  const float *guide_mean = call->in[3], *input_mean = call->in[4];

  EACH_COLUMN (x, call->n) {
    float a = covariance[x] / (variance[x] + penalty[x]);

    offset[x] = input_mean[x] - a * guide_mean[x];
    slope[x] = a;
  }
}

static void
interpolate (const KernelCall *call)
{
  guint16 *out = call->out[0];
  const float *slope = call->in[0], *offset = call->in[1];
  const guint16 *guide = call->in[2], *input = call->in[3];
  float base_gain = call->k[0], input_gain = call->k[1];
  int max = call->max;

  EACH_COLUMN (x, call->n) {
    float base = slope[x] * (float) guide[x] + offset[x];

    out[x] = round_sample (base_gain * base + input_gain * (float) input[x], max);
  }
}

static void
squared_error (const KernelCall *call)
{
  float *out = call->out[0];
  const guint16 *input = call->in[0];
  const float *smooth = call->in[1];

  EACH_COLUMN (x, call->n) {
    float error = (float) input[x] - smooth[x];

    out[x] = error * error;
  }
}

static void
proportion (const KernelCall *call)
{
  float *out = call->out[0];
  const float *a = call->in[0], *b = call->in[1];

  EACH_COLUMN (x, call->n)
    out[x] = a[x] / (a[x] + b[x]);
}

static void
restore (const KernelCall *call)
{
  guint16 *out = call->out[0];
  const float *smooth = call->in[0], *alpha = call->in[1];
  const guint16 *input = call->in[2];
  float alpha_gain = call->k[0], kept = call->k[1], scale = call->k[2];
  int max = call->max;

  EACH_COLUMN (x, call->n) {
    float detail = (alpha_gain * alpha[x] + kept) * ((float) input[x] - smooth[x]);

    out[x] = round_sample (scale * (smooth[x] + detail), max);
  }
}

static void
haze_gain (const KernelCall *call)
{
  float *out = call->out[0];
  const guint16 *luma = call->in[0];
  const float *slope = call->in[1], *offset = call->in[2], *ceiling = call->in[3], *shadow = call->in[4];
  float scale = call->k[0], black = call->k[1], to_black = call->k[2], to_white = call->k[3];

  EACH_COLUMN (x, call->n) {
    float y = scale * (float) luma[x] + black;
    /* As integers, floats keep their order wherever the result is positive. */
    gint32 haze = MIN (bits_of (slope[x] * y + offset[x]), bits_of (ceiling[x]));

    haze = MIN (haze, bits_of (to_black * y + shadow[x]));
    haze = MIN (haze, bits_of (to_white - to_white * y));
    out[x] = 1 / (1 - float_of (MAX (haze, 0)));
  }
}

static void
amplify (const KernelCall *call)
{
  guint16 *out = call->out[0];
  const guint16 *input = call->in[0];
  const float *gain = call->in[1];
  float pivot = call->k[0], level = call->k[1];
  int max = call->max;

  EACH_COLUMN (x, call->n)
    out[x] = round_sample (((float) input[x] - pivot) * gain[x] + level, max);
}

/* (1 - t / 8)^8 stands in for exp (-t). */
static inline float
bilateral_weight (float difference, float peak, float falloff)
{
  float weight = peak - falloff * difference * difference;

  weight = MAX (weight, 0);
  weight *= weight;
  weight *= weight;
  return weight * weight;
}

static void
add_bilateral_taps (const KernelCall *call)
{
  float *sum = call->out[0], *weight = call->out[1];
  const float *centre = call->in[0];
  const float *guide1 = call->in[1], *input1 = call->in[2];
  const float *guide2 = call->in[3], *input2 = call->in[4];
  float peak = call->k[0], falloff = call->k[1];

  EACH_COLUMN (x, call->n) {
    float w1 = bilateral_weight (guide1[x] - centre[x], peak, falloff);
    float w2 = bilateral_weight (guide2[x] - centre[x], peak, falloff);

    sum[x] += w1 * input1[x] + w2 * input2[x];
    weight[x] += w1 + w2;
  }
}

void
TIERED (gd_fill_formulas) (Kernels *table)
{
  table->fit_line = fit_line;
  table->interpolate = interpolate;
  table->squared_error = squared_error;
  table->proportion = proportion;
  table->restore = restore;
  table->haze_gain = haze_gain;
  table->amplify = amplify;
  table->add_bilateral_taps = add_bilateral_taps;
}
