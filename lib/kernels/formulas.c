/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The filters' inner formulas, fused because they run on every pixel. */

#include "rounding.h"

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
between (RowPair rows, gssize x)
{
  return (1 - rows.fraction) * rows.upper[x] + rows.fraction * rows.lower[x];
}

static void
mix_between (const KernelCall *call)
{
  float *out = call->out[0];
  RowPair rows = row_pair (call, 0);

  EACH_COLUMN (x, call->n)
    out[x] = between (rows, x);
}

static void
round_between (const KernelCall *call)
{
  RowPair rows = row_pair (call, 0);
  float scale = call->k[0];

  ROUND_EACH_COLUMN (call, scale * between (rows, x));
}

static inline float
along (Line line, guint16 guide)
{
  return line.slope * (float) guide + line.offset;
}

static void
interpolate (const KernelCall *call)
{
  const float *slope = call->in[0], *offset = call->in[1];
  const guint16 *guide = call->in[2], *input = call->in[3];
  float base_gain = call->k[0], input_gain = call->k[1];

  /* The usual case, in half the instructions. */
  if (base_gain == 1 && input_gain == 0) {
    ROUND_EACH_COLUMN (call, along ((Line){ slope[x], offset[x] }, guide[x]));
    return;
  }
  ROUND_EACH_COLUMN (call,
      base_gain * along ((Line){ slope[x], offset[x] }, guide[x]) +
          input_gain * (float) input[x]);
}

static void
interpolate_between (const KernelCall *call)
{
  RowPair slope = row_pair (call, 0), offset = row_pair (call, 1);
  const guint16 *guide = call->in[4], *input = call->in[5];
  float base_gain = call->k[0], input_gain = call->k[1];

  if (base_gain == 1 && input_gain == 0) {
    ROUND_EACH_COLUMN (call,
        along ((Line){ between (slope, x), between (offset, x) }, guide[x]));
    return;
  }
  ROUND_EACH_COLUMN (call,
      base_gain *
              along (
                  (Line){ between (slope, x), between (offset, x) }, guide[x]) +
          input_gain * (float) input[x]);
}

INLINED void
interpolate_each_block (const KernelCall *given, gboolean adds_input)
{
  const KernelCall call = *given;
  RowPair slope = row_pair (&call, 0), offset = row_pair (&call, 1);
  const guint16 *guide = call.in[4], *input = call.in[5];
  guint16 *out = call.out[0];
  int size = (int) call.k[2], n_blocks = (call.n - 1) / (SEGMENTS * size) + 1;
  float shares[GUIDED_MAX_SUBSAMPLE] = { 0 };

  for (int i = 0; i < size; i++)
    shares[i] = ((float) i + (size % 2 ? 0 : 0.5f)) / call.k[2];

  /* From the centre of one block to that of the next. */
  for (int block = -1; block < n_blocks; block++) {
    int centre = block * size + size / 2;
    float slopes[2][SEGMENTS], offsets[2][SEGMENTS];

    EACH_SEGMENT (lane) {
      int x = block * SEGMENTS + lane;

      slopes[0][lane] = between (slope, x);
      slopes[1][lane] = between (slope, x + SEGMENTS) - slopes[0][lane];
      offsets[0][lane] = between (offset, x);
      offsets[1][lane] = between (offset, x + SEGMENTS) - offsets[0][lane];
    }
    for (gssize j = MAX (centre, 0); j < MIN (centre + size, n_blocks * size);
         j++) {
      float share = shares[j - centre];
      float guides[SEGMENTS], inputs[SEGMENTS], values[SEGMENTS];

      samples_to_floats (guides, guide + j * SEGMENTS);
      if (adds_input)
        samples_to_floats (inputs, input + j * SEGMENTS);
      EACH_SEGMENT (lane) {
        float base =
            (slopes[0][lane] + share * slopes[1][lane]) * guides[lane] +
            (offsets[0][lane] + share * offsets[1][lane]);

        values[lane] =
            adds_input ? call.k[0] * base + call.k[1] * inputs[lane] : base;
      }
      round_samples (out + j * SEGMENTS, values, call.max);
    }
  }
}

static void
interpolate_blocks (const KernelCall *call)
{
  if (call->k[0] == 1 && call->k[1] == 0)
    interpolate_each_block (call, FALSE);
  else
    interpolate_each_block (call, TRUE);
}

static void
add_two_slopes (const KernelCall *call)
{
  float *out = call->out[0];
  const float *first = call->in[0], *second = call->in[2],
              *offset = call->in[4];
  const guint16 *first_guide = call->in[1], *second_guide = call->in[3];

  EACH_COLUMN (x, call->n)
    out[x] = along ((Line){ second[x],
                        along ((Line){ first[x], offset[x] }, first_guide[x]) },
        second_guide[x]);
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
    out[x] = proportion_of (a[x], b[x]);
}

static void
restore (const KernelCall *call)
{
  const float *smooth = call->in[0], *alpha = call->in[1];
  const guint16 *input = call->in[2];
  float alpha_gain = call->k[0], kept = call->k[1], scale = call->k[2];

  ROUND_EACH_COLUMN (call,
      scale * restored (smooth[x], input[x], alpha_gain * alpha[x] + kept));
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

static inline gint16
line_between (guint16 near, guint16 next, gint16 fraction)
{
  gint16 apart = (gint16) (next - near);

  return (gint16) (near + (gint16) (apart * fraction >> 16) - LINE_ZERO);
}

static void
add_line (guint16 *out, const LineRows *given, int n)
{
  const LineRows rows = *given;
  gint16 fraction = (gint16) rows.fraction,
         half = (gint16) (LINE_ONE / 2 / (rows.max + 1));
  int shift =
      (int) (g_bit_storage (LINE_ONE - 1) - g_bit_storage (rows.max)) & 15;

  EACH_COLUMN (x, n) {
    gint16 guide = (gint16) (rows.guide[x] * rows.guide_up ^ LINE_ZERO),
           slope = line_between (rows.slope[x], rows.next_slope[x], fraction);
    guint16 input = (guint16) (rows.input[x] * rows.input_up);
    gint16 value = (gint16) ((input >> 5) + half +
        line_between (rows.offset[x], rows.next_offset[x], fraction) +
        (gint16) (slope * guide >> 16));

    value = MAX (value, 0);
    value = MIN (value, LINE_ONE - 1);
    out[x] = (guint16) value >> shift;
  }
}

static void
amplify (const KernelCall *call)
{
  const guint16 *input = call->in[0];
  const float *gain = call->in[1];
  float pivot = call->k[0], level = call->k[1];

  ROUND_EACH_COLUMN (call, ((float) input[x] - pivot) * gain[x] + level);
}

/* (1 - t / 8)^8 stands in for exp (-t). */
static inline float
bilateral_weight (float difference, float peak, float falloff)
{
  float weight = peak - falloff * difference * difference;

  weight = FLOAT_MAX (weight, 0);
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
  table->interpolate = interpolate;
  table->round_between = round_between;
  table->mix_between = mix_between;
  table->add_two_slopes = add_two_slopes;
  table->interpolate_between = interpolate_between;
  table->interpolate_blocks = interpolate_blocks;
  table->squared_error = squared_error;
  table->proportion = proportion;
  table->restore = restore;
  table->temper = temper;
  table->add_line = add_line;
  table->amplify = amplify;
  table->add_bilateral_taps = add_bilateral_taps;
}
