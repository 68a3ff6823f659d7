/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The filters' inner formulas, fused because they run on every pixel. */

#include "tier.h"

static void
fit_line (const KernelCall *call)
{
  float *slope = call->out[0], *offset = call->out[1];
  const float *covariance = call->in[0], *variance = call->in[1],
              *penalty = call->in[2];
  const float *guide_mean = call->in[3], *input_mean = call->in[4];

  EACH_COLUMN (x, call->n) {
    Line line = line_through (
        covariance[x], variance[x], penalty[x], guide_mean[x], input_mean[x]);

    slope[x] = line.slope;
    offset[x] = line.offset;
  }
}

/* The slopes are I - e (C + e I)^-1, with the inverse by way of L D L'. */
static void
fit_colours (const KernelCall *call)
{
  const float *in[9];
  float *out[9], e = call->k[0];

  for (int i = 0; i < 9; i++) {
    in[i] = call->in[i];
    out[i] = call->out[i];
  }

  EACH_COLUMN (x, call->n) {
    float c10 = in[1][x], c20 = in[3][x], mean0 = in[6][x], mean1 = in[7][x],
          mean2 = in[8][x];
    float inverse0 = 1 / (in[0][x] + e), l10 = c10 * inverse0,
          l20 = c20 * inverse0;
    float inverse1 = 1 / (in[2][x] + e - l10 * c10), c21 = in[4][x] - l20 * c10,
          l21 = c21 * inverse1;
    float m22 = e / (in[5][x] + e - l20 * c20 - l21 * c21);
    float m21 = -l21 * m22, m11 = e * inverse1 - l21 * m21;
    float m20 = -l10 * m21 - l20 * m22, m10 = -l10 * m11 - l20 * m21;
    float m00 = e * inverse0 - l10 * m10 - l20 * m20;

    out[0][x] = 1 - m00;
    out[1][x] = -m10;
    out[2][x] = 1 - m11;
    out[3][x] = -m20;
    out[4][x] = -m21;
    out[5][x] = 1 - m22;
    out[6][x] = m00 * mean0 + m10 * mean1 + m20 * mean2;
    out[7][x] = m10 * mean0 + m11 * mean1 + m21 * mean2;
    out[8][x] = m20 * mean0 + m21 * mean1 + m22 * mean2;
  }
}

/* An input that is given as an upper and a lower row. */
typedef struct {
  const float *upper, *lower;
  float fraction;
} RowPair;

static inline RowPair
row_pair (const KernelCall *call, gsize index)
{
  return (
      RowPair){ call->in[2 * index], call->in[2 * index + 1], call->fraction };
}

static inline float
between (RowPair rows, int x)
{
  return rows.upper[x] + rows.fraction * (rows.lower[x] - rows.upper[x]);
}

static void
mix_between (const KernelCall *call)
{
  float *out = call->out[0];
  RowPair rows = row_pair (call, 0);

  EACH_COLUMN (x, call->n)
    out[x] = between (rows, x);
}

static inline float
along (Line line, guint16 guide)
{
  return line.slope * (float) guide + line.offset;
}

static void
interpolate (const KernelCall *call)
{
  guint16 *out = call->out[0];
  const float *slope = call->in[0], *offset = call->in[1];
  const guint16 *guide = call->in[2], *input = call->in[3];
  float base_gain = call->k[0], input_gain = call->k[1];
  int max = call->max;

  /* The usual case, in half the instructions. */
  if (base_gain == 1 && input_gain == 0) {
    EACH_COLUMN (x, call->n)
      out[x] =
          round_sample (along ((Line){ slope[x], offset[x] }, guide[x]), max);
    return;
  }
  EACH_COLUMN (x, call->n)
    out[x] = round_sample (
        base_gain * along ((Line){ slope[x], offset[x] }, guide[x]) +
            input_gain * (float) input[x],
        max);
}

static void
interpolate_between (const KernelCall *call)
{
  guint16 *out = call->out[0];
  RowPair slope = row_pair (call, 0), offset = row_pair (call, 1);
  const guint16 *guide = call->in[4], *input = call->in[5];
  float base_gain = call->k[0], input_gain = call->k[1];
  int max = call->max;

  if (base_gain == 1 && input_gain == 0) {
    EACH_COLUMN (x, call->n)
      out[x] = round_sample (
          along ((Line){ between (slope, x), between (offset, x) }, guide[x]),
          max);
    return;
  }
  EACH_COLUMN (x, call->n)
    out[x] = round_sample (base_gain *
                along ((Line){ between (slope, x), between (offset, x) },
                    guide[x]) +
            input_gain * (float) input[x],
        max);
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
    float detail =
        (alpha_gain * alpha[x] + kept) * ((float) input[x] - smooth[x]);

    out[x] = round_sample (scale * (smooth[x] + detail), max);
  }
}

static inline guint16
excess (guint16 a, guint16 b)
{
  return MAX (a, b) - b;
}

static inline guint16
share_of (guint16 value, guint16 share)
{
  return (guint32) value * share >> 16;
}

static void
temper (const KernelCall *call)
{
  guint16 *out = call->out[0];
  const guint16 *result = call->in[0], *input = call->in[1],
                *luma = call->in[2];
  guint16 black = (guint16) call->k[0], white = (guint16) call->k[1],
          luma_black = (guint16) call->k[2];

  EACH_COLUMN (x, call->n) {
    guint16 value = result[x], from = input[x],
            light = excess (luma[x], luma_black);
    guint16 down = share_of (excess (from, black), TEMPER_DOWN);
    guint16 up = share_of (excess (white, from), TEMPER_UP);
    guint16 lowest = from - down, highest;

    light = MIN (light, G_MAXUINT16 / 4);
    light *= 4;
    highest = from + MIN (up, light);
    value = MAX (value, lowest);
    out[x] = MIN (value, highest);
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
  table->mix_between = mix_between;
  table->fit_colours = fit_colours;
  table->interpolate_between = interpolate_between;
  table->squared_error = squared_error;
  table->proportion = proportion;
  table->restore = restore;
  table->temper = temper;
  table->amplify = amplify;
  table->add_bilateral_taps = add_bilateral_taps;
}
