/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* General arithmetic, from which filters compose their formulas. */

#include "rounding.h"

#include <math.h>

static void
to_float (const ToFloatCall *given)
{
  const ToFloatCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = call.scale * (float) call.a[x] + call.offset;
}

static void
to_samples (const ToSamplesCall *given)
{
  const ToSamplesCall call = *given;

  ROUND_EACH_COLUMN (call, call.scale * call.a[x] + call.offset);
}

static void
affine (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = call.scale * call.a[x] + call.offset;
}

static void
mix2 (const MixCall *given)
{
  const MixCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = call.weights[0] * call.rows[0][x] +
        call.weights[1] * call.rows[1][x] + call.offset;
}

static void
mix3 (const MixCall *given)
{
  const MixCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = call.weights[0] * call.rows[0][x] +
        call.weights[1] * call.rows[1][x] + call.weights[2] * call.rows[2][x] +
        call.offset;
}

static void
mix_samples (const MixSamplesCall *given)
{
  const MixSamplesCall call = *given;

  ROUND_EACH_COLUMN (call,
      call.weights[0] * (float) call.rows[0][x] +
          call.weights[1] * (float) call.rows[1][x] +
          call.weights[2] * (float) call.rows[2][x]);
}

static void
multiply (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = call.a[x] * call.b[x];
}

static void
multiply_add (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = call.scale * call.a[x] * call.b[x] + call.c[x];
}

static void
divide (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = call.a[x] / call.b[x];
}

static void
reciprocal (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = call.scale / (call.a[x] + call.offset);
}

static void
minimum (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = FLOAT_MIN (call.a[x], call.b[x]);
}

static void
maximum (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = FLOAT_MAX (call.a[x], call.b[x]);
}

static void
clamp (const ClampCall *given)
{
  const ClampCall call = *given;

  EACH_COLUMN (x, call.n) {
    float value = call.scale * call.a[x] + call.offset;

    value = FLOAT_MAX (value, call.low);
    call.out[x] = FLOAT_MIN (value, call.high);
  }
}

static void
distance (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = fabsf (call.a[x] - call.b[x]);
}

static void
square_root (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = sqrtf (call.a[x]);
}

static void
step (const StepCall *given)
{
  const StepCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = call.a[x] >= call.edge ? call.above : call.below;
}

/* The whole part goes into the exponent; a Taylor series covers the rest. */
static void
power_of_two (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n) {
    float biased = call.a[x] + ROUNDING_BIAS;
    float f = call.a[x] - (biased - ROUNDING_BIAS);
    float series = 1 +
        f * (0.6931472f + f * (0.2402265f + f * (0.0555041f + f * 0.0096181f)));

    call.out[x] = float_of ((gint32) ((guint32) bits_of (series) +
        ((guint32) bits_of (biased) << 23)));
  }
}

/* Lambert's continued fraction, which reaches 1 at 4.97. */
static void
hyperbolic_tangent (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n) {
    float t = FLOAT_MIN (call.scale * call.a[x], 4.97f), tt = t * t;

    call.out[x] = t * (135135 + tt * (17325 + tt * (378 + tt))) /
        (135135 + tt * (62370 + tt * (3150 + tt * 28)));
  }
}

/* Splits off the exponent so that m is near 1, then sums 2 artanh z / ln 2. */
static void
logarithm (const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_COLUMN (x, call.n) {
    guint32 bits = bits_of (call.a[x]);
    gint32 exponent = (gint32) (bits - bits_of ((float) (G_SQRT2 / 2))) >> 23;
    float m = float_of ((gint32) (bits - ((guint32) exponent << 23)));
    float z = (m - 1) / (m + 1), zz = z * z;

    call.out[x] = (float) exponent +
        z * (2.8853901f + zz * (0.9617967f + zz * 0.5770780f));
  }
}

static void
laplacian (const LaplacianCall *given)
{
  const LaplacianCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = fabsf ((float) (call.left[x] + call.right[x] + call.above[x] +
        call.below[x] - 4 * call.centre[x]));
}

static void
add_taps (const TapsCall *given)
{
  const TapsCall call = *given;

  EACH_COLUMN (x, call.n)
    call.sum[x] += call.weights[0] * (call.before[0][x] + call.after[0][x]) +
        call.weights[1] * (call.before[1][x] + call.after[1][x]) +
        call.weights[2] * (call.before[2][x] + call.after[2][x]);
}

static void
ratio (const RatioCall *given)
{
  const RatioCall call = *given;

  EACH_COLUMN (x, call.n) {
    float value = (call.numerator[x] + call.added) /
        (call.divisor_scale * call.divisor[x] + call.divisor_offset);

    call.out[x] = FLOAT_MAX (value, call.least);
  }
}

void
TIERED (gd_fill_arithmetic) (Kernels *table)
{
  table->to_float = to_float;
  table->to_samples = to_samples;
  table->affine = affine;
  table->mix2 = mix2;
  table->mix3 = mix3;
  table->mix_samples = mix_samples;
  table->multiply = multiply;
  table->multiply_add = multiply_add;
  table->divide = divide;
  table->reciprocal = reciprocal;
  table->minimum = minimum;
  table->maximum = maximum;
  table->clamp = clamp;
  table->distance = distance;
  table->square_root = square_root;
  table->step = step;
  table->tanh = hyperbolic_tangent;
  table->exp2 = power_of_two;
  table->log2 = logarithm;
  table->laplacian = laplacian;
  table->add_taps = add_taps;
  table->ratio = ratio;
}
