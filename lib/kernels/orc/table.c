/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Puts the orcc-generated functions into the kernel table, on every target. ORC
 * has no gathers and four outputs at most, so packing, transposes and the
 * widest kernels keep their C entries. So does the square root, for which ORC
 * 0.4.35 to 0.4.40 are reported to emit an illegal instruction. */

#include "kernels/tier.h"

#include "orc-arithmetic.h"
#include "orc-division.h"
#include "orc-formulas.h"
#include "orc-order.h"
#include "orc-statistics.h"
#include "orc-sums.h"
#include "vet.h"

#include <orc/orc.h>
#include <string.h>

/* Defines orc_<name> as gd_orc_<name> with these arguments, from the call c. */
#define FORWARD(name, Call, ...)                                               \
  static void orc_##name (const Call *c)                                       \
  {                                                                            \
    gd_orc_##name (__VA_ARGS__, c->n);                                         \
  }

#define THREE(array) (array)[0], (array)[1], (array)[2]
#define SLIDING(kind, i) c->enter[i].kind, c->leave[i].kind

FORWARD (to_float, ToFloatCall, c->out, c->a, c->scale, c->offset)
FORWARD (to_samples, ToSamplesCall, c->out, c->a, c->scale, c->offset, c->max)
FORWARD (affine, FloatsCall, c->out, c->a, c->scale, c->offset)
FORWARD (mix2, MixCall, c->out, c->rows[0], c->rows[1], c->weights[0],
    c->weights[1], c->offset)
FORWARD (mix3, MixCall, c->out, THREE (c->rows), THREE (c->weights), c->offset)
FORWARD (mix_samples, MixSamplesCall, c->out, THREE (c->rows),
    THREE (c->weights), c->max)
FORWARD (multiply, FloatsCall, c->out, c->a, c->b)
FORWARD (multiply_add, FloatsCall, c->out, c->a, c->b, c->c, c->scale)
FORWARD (divide, FloatsCall, c->out, c->a, c->b)
FORWARD (reciprocal, FloatsCall, c->out, c->a, c->scale, c->offset)
FORWARD (proportion, FloatsCall, c->out, c->a, c->b)
FORWARD (minimum, FloatsCall, c->out, c->a, c->b)
FORWARD (maximum, FloatsCall, c->out, c->a, c->b)
FORWARD (clamp, ClampCall, c->out, c->a, c->low, c->high, c->scale, c->offset)
FORWARD (distance, FloatsCall, c->out, c->a, c->b)
FORWARD (step, StepCall, c->out, c->a, c->edge, c->above, c->below)
FORWARD (exp2, FloatsCall, c->out, c->a)
FORWARD (log2, FloatsCall, c->out, c->a)
FORWARD (add_taps, TapsCall, c->sum, c->before[0], c->after[0], c->before[1],
    c->after[1], c->before[2], c->after[2], THREE (c->weights))
FORWARD (slide_samples, SlideCall, c->sums[0].narrow, SLIDING (samples, 0))
FORWARD (slide_moments, SlideCall, c->sums[0].narrow, c->sums[1].narrow,
    SLIDING (samples, 0))
FORWARD (slide_lines, SlideCall, c->sums[0].narrow, c->sums[1].narrow,
    SLIDING (lines, 0))
FORWARD (slide_products, SlideCall, c->sums[0].narrow, SLIDING (samples, 0),
    SLIDING (samples, 1))
FORWARD (slide_products_wide, SlideCall, c->sums[0].any, SLIDING (samples, 0),
    SLIDING (samples, 1))
FORWARD (slide_floats, SlideCall, c->sums[0].narrow, SLIDING (floats, 0),
    c->rounding)
FORWARD (slide_floats_wide, SlideCall, c->sums[0].any, SLIDING (floats, 0),
    c->rounding)
FORWARD (mean, MeanCall, c->out, c->sums, c->shares, c->scale)
FORWARD (variance, CovarianceCall, c->guide_mean, c->covariance, c->sums.guide,
    c->sums.products, c->sums.counts, c->sums.shares)
FORWARD (covariance, CovarianceCall, c->covariance, c->sums.guide,
    c->sums.input, c->sums.products, c->sums.counts, c->sums.shares)
FORWARD (fit_self, FitSelfCall, c->lines, c->sums.guide, c->sums.products,
    c->sums.counts, c->sums.shares, c->penalty, c->packing.slope_scale,
    c->packing.offset_scale)
FORWARD (fit_line, FitLineCall, c->slope, c->offset, c->covariance, c->variance,
    c->penalty, c->guide_mean, c->input_mean)
FORWARD (round_between, RoundBetweenCall, c->out, c->rows.upper, c->rows.lower,
    (1 - c->fraction) * c->scale, c->fraction * c->scale, c->max)
FORWARD (add_two_slopes, TwoSlopesCall, c->out, c->slopes[0], c->guides[0],
    c->slopes[1], c->guides[1], c->offset)
FORWARD (interpolate, InterpolateCall, c->out, c->slope.upper, c->offset.upper,
    c->guide, c->input, c->line_gain, c->input_gain, c->max)
FORWARD (squared_error, ErrorCall, c->out, c->input, c->smooth)
FORWARD (restore, RestoreCall, c->out, c->smooth, c->alpha, c->input,
    c->alpha_gain, c->kept, c->scale, c->max)
FORWARD (temper, TemperCall, c->out, c->result, c->input, c->luma, c->black,
    c->white, c->luma_black, TEMPER_DOWN, TEMPER_UP)
FORWARD (
    amplify, AmplifyCall, c->out, c->input, c->gain, c->pivot, c->pivot, c->max)
FORWARD (sort3, SortCall, c->lowest, c->middle, c->highest, THREE (c->rows))
FORWARD (lowest3, SamplesCall, c->out, c->a, c->b, c->c)
FORWARD (middle3, SamplesCall, c->out, c->a, c->b, c->c)
FORWARD (highest3, SamplesCall, c->out, c->a, c->b, c->c)

static void
orc_mix_between (const BetweenCall *c)
{
  gd_orc_mix2 (c->out, c->rows.upper, c->rows.lower, 1 - c->fraction,
      c->fraction, 0, c->n);
}

/* The outputs hold the covariance and the variance until the last program. */
static void
orc_fit_pair (const FitPairCall *c)
{
  PairSums sums = c->sums;

  gd_orc_variance (c->slope, c->offset, sums.guide, c->guide_squares,
      sums.counts, sums.shares, c->n);
  gd_orc_covariance (c->slope, sums.guide, sums.input, sums.products,
      sums.counts, sums.shares, c->n);
  gd_orc_finish_pair (c->slope, c->offset, sums.guide, sums.input, sums.shares,
      c->penalty, c->n);
}

static void
orc_interpolate_between (const InterpolateCall *c)
{
  gd_orc_interpolate_between (c->out, 0, c->slope.upper, 0, c->slope.lower, 0,
      c->offset.upper, 0, c->offset.lower, 0, c->guide, 0, c->input, 0,
      c->fraction, c->line_gain, c->input_gain, c->max, c->n, 1);
}

/* How many floats the next three keep on the stack at a time */
#define CHUNK 1024

/* Between the upper and lower rows first, and then along them, for one column
 * of every block at a time. */
static void
orc_interpolate_blocks (const InterpolateCall *c)
{
  gssize size = c->block_width, block = size * SEGMENTS,
         n_blocks = (c->n - 1) / block + 1;
  int coarse = SEGMENTS * sizeof (float),
      fine = (int) (block * sizeof (guint16));
  float lines[2][CHUNK + 2 * SEGMENTS];

  for (gssize first = 0; first < n_blocks; first += CHUNK / SEGMENTS) {
    int count = (int) MIN (n_blocks - first, CHUNK / SEGMENTS);

    for (gsize i = 0; i < 2; i++) {
      RowPair rows = i ? c->offset : c->slope;
      gssize x = (first - 1) * SEGMENTS;

      orc_mix_between (
          &(BetweenCall){ lines[i], { rows.upper + x, rows.lower + x },
              c->fraction, (count + 2) * SEGMENTS });
    }
    for (gssize i = 0; i < size; i++) {
      float position = ((float) i + 0.5f) / (float) size + 0.5f;
      gssize left = position < 1 ? 0 : SEGMENTS, right = left + SEGMENTS,
             x = first * block + i * SEGMENTS;

      gd_orc_interpolate_between (c->out + x, fine, &lines[0][left], coarse,
          &lines[0][right], coarse, &lines[1][left], coarse, &lines[1][right],
          coarse, c->guide + x, fine, c->input + x, fine,
          position < 1 ? position : position - 1, c->line_gain, c->input_gain,
          c->max, SEGMENTS, count);
    }
  }
}

static void
orc_enlarge (
    float *out, const float *in, const int *index, const float *fraction, int n)
{
  float right[CHUNK];

  for (int first = 0; first < n; first += CHUNK) {
    int count = MIN (n - first, CHUNK);

    for (int x = 0; x < count; x++) {
      out[first + x] = in[index[first + x]];
      right[x] = in[index[first + x] + 1];
    }
    gd_orc_blend_into (out + first, right, fraction + first, count);
  }
}

/* ORC converts floats slowly. A weight's upper 24 bits are instead counted from
 * 2^23, where they are the mantissa, and then shifted into place. */
static void
orc_bilateral (const BilateralCall *c)
{
  float sums[CHUNK], weights[CHUNK];

  for (int x = 0; x < c->n; x += CHUNK) {
    int count = MIN (c->n - x, CHUNK);

    memcpy (sums, c->input + x, count * sizeof *sums);
    gd_orc_affine (weights, sums, 0, 1, count);
    for (const BilateralPair *pair = c->pairs; pair < c->pairs + c->n_pairs;
         pair++)
      for (int side = 0; side < 2; side++)
        gd_orc_add_bilateral_tap (sums, weights, c->guide + x,
            pair->guides[side] + x, pair->inputs[side] + x,
            pair->peak / 256 + 0x1p23f, c->falloff / 256, count);
    gd_orc_divide (c->out + x, sums, weights, count);
  }
}

#if defined(__x86_64__) || defined(__i386__)
#define ORC_CAN_DIVIDE TRUE
#else
#define ORC_CAN_DIVIDE FALSE
#endif

#define ENTER(name) table->name = orc_##name

static void
fill_division (Kernels *table)
{
  gd_orc_init_division ();
  ENTER (divide);
  ENTER (reciprocal);
  ENTER (log2);
  ENTER (fit_line);
  ENTER (proportion);
  ENTER (fit_pair);
  ENTER (fit_self);
  ENTER (bilateral);
}

void
gd_fill_orc (Kernels *table)
{
  Kernels plain = *table;

  orc_init ();
  if (!orc_target_get_default ())
    return;
  gd_orc_init_arithmetic ();
  gd_orc_init_formulas ();
  gd_orc_init_order ();
  gd_orc_init_statistics ();
  gd_orc_init_sums ();

  ENTER (to_float);
  ENTER (to_samples);
  ENTER (affine);
  ENTER (mix2);
  ENTER (mix3);
  ENTER (mix_samples);
  ENTER (multiply);
  ENTER (multiply_add);
  ENTER (minimum);
  ENTER (maximum);
  ENTER (clamp);
  ENTER (distance);
  ENTER (step);
  ENTER (exp2);
  ENTER (add_taps);
  ENTER (slide_samples);
  ENTER (slide_moments);
  ENTER (slide_lines);
  ENTER (slide_products);
  ENTER (slide_products_wide);
  ENTER (slide_floats);
  ENTER (slide_floats_wide);
  ENTER (mean);
  ENTER (variance);
  ENTER (covariance);
  ENTER (mix_between);
  ENTER (round_between);
  ENTER (enlarge);
  ENTER (interpolate);
  ENTER (interpolate_between);
  ENTER (interpolate_blocks);
  ENTER (add_two_slopes);
  ENTER (restore);
  ENTER (squared_error);
  ENTER (temper);
  ENTER (amplify);
  ENTER (sort3);
  ENTER (lowest3);
  ENTER (middle3);
  ENTER (highest3);
  if (ORC_CAN_DIVIDE)
    fill_division (table);
  gd_fill_across_orc (table, ORC_CAN_DIVIDE);
  gd_fill_averaging_orc (table);
  gd_vet_kernels (table, &plain);
}
