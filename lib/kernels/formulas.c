/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The filters' inner formulas, fused because they run on every pixel. */

#include "rounding.h"

static inline float
between (RowPair rows, float fraction, gssize x)
{
  return (1 - fraction) * rows.upper[x] + fraction * rows.lower[x];
}

static void
mix_between (const BetweenCall *given)
{
  const BetweenCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = between (call.rows, call.fraction, x);
}

static void
round_between (const RoundBetweenCall *given)
{
  const RoundBetweenCall call = *given;

  ROUND_EACH_COLUMN (call, call.scale * between (call.rows, call.fraction, x));
}

static inline float
along (Line line, guint16 guide)
{
  return line.slope * (float) guide + line.offset;
}

INLINED float
line_at (const InterpolateCall *call, gboolean is_between, gssize x)
{
  return along (is_between
          ? (Line){ between (call->slope, call->fraction, x),
                between (call->offset, call->fraction, x) }
          : (Line){ call->slope.upper[x], call->offset.upper[x] },
      call->guide[x]);
}

INLINED void
interpolate_rows (const InterpolateCall *given, gboolean is_between)
{
  const InterpolateCall call = *given;

  /* The usual case, in half the instructions. */
  if (call.line_gain == 1 && call.input_gain == 0)
    ROUND_EACH_COLUMN (call, line_at (&call, is_between, x));
  else
    ROUND_EACH_COLUMN (call,
        call.line_gain * line_at (&call, is_between, x) +
            call.input_gain * (float) call.input[x]);
}

static void
interpolate (const InterpolateCall *call)
{
  interpolate_rows (call, FALSE);
}

static void
interpolate_between (const InterpolateCall *call)
{
  interpolate_rows (call, TRUE);
}

INLINED void
interpolate_each_block (const InterpolateCall *given, gboolean adds_input)
{
  const InterpolateCall call = *given;
  int size = call.block_width, n_blocks = (call.n - 1) / (SEGMENTS * size) + 1;
  float shares[GUIDED_MAX_SUBSAMPLE] = { 0 };

  for (int i = 0; i < size; i++)
    shares[i] = ((float) i + (size % 2 ? 0 : 0.5f)) / (float) size;

  /* From the centre of one block to that of the next. */
  for (int block = -1; block < n_blocks; block++) {
    int centre = block * size + size / 2;
    float slopes[2][SEGMENTS], offsets[2][SEGMENTS];

    EACH_SEGMENT (lane) {
      int x = block * SEGMENTS + lane;

      slopes[0][lane] = between (call.slope, call.fraction, x);
      slopes[1][lane] =
          between (call.slope, call.fraction, x + SEGMENTS) - slopes[0][lane];
      offsets[0][lane] = between (call.offset, call.fraction, x);
      offsets[1][lane] =
          between (call.offset, call.fraction, x + SEGMENTS) - offsets[0][lane];
    }
    for (gssize j = MAX (centre, 0); j < MIN (centre + size, n_blocks * size);
         j++) {
      float share = shares[j - centre];
      float guides[SEGMENTS], inputs[SEGMENTS], values[SEGMENTS];

      samples_to_floats (guides, call.guide + j * SEGMENTS);
      if (adds_input)
        samples_to_floats (inputs, call.input + j * SEGMENTS);
      EACH_SEGMENT (lane) {
        float base =
            (slopes[0][lane] + share * slopes[1][lane]) * guides[lane] +
            (offsets[0][lane] + share * offsets[1][lane]);

        values[lane] = adds_input
            ? call.line_gain * base + call.input_gain * inputs[lane]
            : base;
      }
      round_samples (call.out + j * SEGMENTS, values, call.max);
    }
  }
}

static void
interpolate_blocks (const InterpolateCall *call)
{
  if (call->line_gain == 1 && call->input_gain == 0)
    interpolate_each_block (call, FALSE);
  else
    interpolate_each_block (call, TRUE);
}

static void
add_two_slopes (const TwoSlopesCall *given)
{
  const TwoSlopesCall call = *given;

  EACH_COLUMN (x, call.n) {
    float offset =
        along ((Line){ call.slopes[0][x], call.offset[x] }, call.guides[0][x]);

    call.out[x] =
        along ((Line){ call.slopes[1][x], offset }, call.guides[1][x]);
  }
}

static void
squared_error (const ErrorCall *given)
{
  const ErrorCall call = *given;

  EACH_COLUMN (x, call.n) {
    float error = (float) call.input[x] - call.smooth[x];

    call.out[x] = error * error;
  }
}

static void
proportion (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = proportion_of (call.a[x], call.b[x]);
}

static void
restore (const RestoreCall *given)
{
  const RestoreCall call = *given;

  ROUND_EACH_COLUMN (call,
      call.scale *
          restored (call.smooth[x], call.input[x],
              call.alpha_gain * call.alpha[x] + call.kept));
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
temper (const TemperCall *given)
{
  const TemperCall call = *given;
  guint16 black = (guint16) call.black, white = (guint16) call.white,
          luma_black = (guint16) call.luma_black;

  EACH_COLUMN (x, call.n) {
    guint16 value = call.result[x], from = call.input[x],
            light = excess (call.luma[x], luma_black);
    guint16 down = share_of (excess (from, black), TEMPER_DOWN);
    guint16 up = share_of (excess (white, from), TEMPER_UP);
    guint16 lowest = from - down, highest;

    light = MIN (light, G_MAXUINT16 / 4);
    light *= 4;
    highest = from + MIN (up, light);
    value = MAX (value, lowest);
    call.out[x] = MIN (value, highest);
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
amplify (const AmplifyCall *given)
{
  const AmplifyCall call = *given;

  ROUND_EACH_COLUMN (
      call, ((float) call.input[x] - call.pivot) * call.gain[x] + call.pivot);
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
}
