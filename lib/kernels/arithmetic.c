/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* General arithmetic, from which filters compose their formulas. */

#include "rounding.h"

#include <math.h>

static void
to_float (const KernelCall *call)
{
  float *out = call->out[0], scale = call->k[0], offset = call->k[1];
  const guint16 *a = call->in[0];

  EACH_COLUMN (x, call->n)
    out[x] = scale * (float) a[x] + offset;
}

static void
to_samples (const KernelCall *call)
{
  const float *a = call->in[0];
  float scale = call->k[0], offset = call->k[1];

  ROUND_EACH_COLUMN (call, scale * a[x] + offset);
}

static void
affine (const KernelCall *call)
{
  float *out = call->out[0], scale = call->k[0], offset = call->k[1];
  const float *a = call->in[0];

  EACH_COLUMN (x, call->n)
    out[x] = scale * a[x] + offset;
}

static void
mix2 (const KernelCall *call)
{
  float *out = call->out[0], ka = call->k[0], kb = call->k[1],
        offset = call->k[2];
  const float *a = call->in[0], *b = call->in[1];

  EACH_COLUMN (x, call->n)
    out[x] = ka * a[x] + kb * b[x] + offset;
}

static void
mix3 (const KernelCall *call)
{
  float *out = call->out[0], offset = call->k[3];
  float ka = call->k[0], kb = call->k[1], kc = call->k[2];
  const float *a = call->in[0], *b = call->in[1], *c = call->in[2];

  EACH_COLUMN (x, call->n)
    out[x] = ka * a[x] + kb * b[x] + kc * c[x] + offset;
}

static void
mix_samples (const KernelCall *call)
{
  const guint16 *a = call->in[0], *b = call->in[1], *c = call->in[2];
  float ka = call->k[0], kb = call->k[1], kc = call->k[2];

  ROUND_EACH_COLUMN (
      call, ka * (float) a[x] + kb * (float) b[x] + kc * (float) c[x]);
}

static void
multiply (const KernelCall *call)
{
  float *out = call->out[0];
  const float *a = call->in[0], *b = call->in[1];

  EACH_COLUMN (x, call->n)
    out[x] = a[x] * b[x];
}

static void
multiply_add (const KernelCall *call)
{
  float *out = call->out[0], scale = call->k[0];
  const float *a = call->in[0], *b = call->in[1], *c = call->in[2];

  EACH_COLUMN (x, call->n)
    out[x] = scale * a[x] * b[x] + c[x];
}

static void
divide (const KernelCall *call)
{
  float *out = call->out[0];
  const float *a = call->in[0], *b = call->in[1];

  EACH_COLUMN (x, call->n)
    out[x] = a[x] / b[x];
}

static void
reciprocal (const KernelCall *call)
{
  float *out = call->out[0], scale = call->k[0], offset = call->k[1];
  const float *a = call->in[0];

  EACH_COLUMN (x, call->n)
    out[x] = scale / (a[x] + offset);
}

static void
minimum (const KernelCall *call)
{
  float *out = call->out[0];
  const float *a = call->in[0], *b = call->in[1];

  EACH_COLUMN (x, call->n)
    out[x] = FLOAT_MIN (a[x], b[x]);
}

static void
maximum (const KernelCall *call)
{
  float *out = call->out[0];
  const float *a = call->in[0], *b = call->in[1];

  EACH_COLUMN (x, call->n)
    out[x] = FLOAT_MAX (a[x], b[x]);
}

static void
clamp (const KernelCall *call)
{
  float *out = call->out[0], low = call->k[0], high = call->k[1],
        scale = call->k[2], offset = call->k[3];
  const float *a = call->in[0];

  EACH_COLUMN (x, call->n) {
    float value = scale * a[x] + offset;

    value = FLOAT_MAX (value, low);
    out[x] = FLOAT_MIN (value, high);
  }
}

static void
soften (const KernelCall *call)
{
  float *out = call->out[0], scale = call->k[0], offset = call->k[1];
  const float *a = call->in[0], *b = call->in[1];

  EACH_COLUMN (x, call->n) {
    float room = scale * b[x] + offset;

    out[x] = a[x] * room / (a[x] + room);
  }
}

static void
distance (const KernelCall *call)
{
  float *out = call->out[0];
  const float *a = call->in[0], *b = call->in[1];

  EACH_COLUMN (x, call->n)
    out[x] = fabsf (a[x] - b[x]);
}

static void
square_root (const KernelCall *call)
{
  float *out = call->out[0];
  const float *a = call->in[0];

  EACH_COLUMN (x, call->n)
    out[x] = sqrtf (a[x]);
}

static void
step (const KernelCall *call)
{
  float *out = call->out[0], edge = call->k[0], above = call->k[1],
        below = call->k[2];
  const float *a = call->in[0];

  EACH_COLUMN (x, call->n)
    out[x] = a[x] >= edge ? above : below;
}

/* The whole part goes into the exponent; a Taylor series covers the rest. */
static void
power_of_two (const KernelCall *call)
{
  float *out = call->out[0];
  const float *a = call->in[0];

  EACH_COLUMN (x, call->n) {
    float biased = a[x] + ROUNDING_BIAS;
    float f = a[x] - (biased - ROUNDING_BIAS);
    float series = 1 +
        f * (0.6931472f + f * (0.2402265f + f * (0.0555041f + f * 0.0096181f)));

    out[x] = float_of ((gint32) ((guint32) bits_of (series) +
        ((guint32) bits_of (biased) << 23)));
  }
}

/* Lambert's continued fraction, which reaches 1 at 4.97. */
static void
hyperbolic_tangent (const KernelCall *call)
{
  float *out = call->out[0], scale = call->k[0];
  const float *a = call->in[0];

  EACH_COLUMN (x, call->n) {
    float t = FLOAT_MIN (scale * a[x], 4.97f), tt = t * t;

    out[x] = t * (135135 + tt * (17325 + tt * (378 + tt))) /
        (135135 + tt * (62370 + tt * (3150 + tt * 28)));
  }
}

/* Splits off the exponent so that m is near 1, then sums 2 artanh z / ln 2. */
static void
logarithm (const KernelCall *call)
{
  float *out = call->out[0];
  const float *a = call->in[0];

  EACH_COLUMN (x, call->n) {
    guint32 bits = bits_of (a[x]);
    gint32 exponent = (gint32) (bits - bits_of ((float) (G_SQRT2 / 2))) >> 23;
    float m = float_of ((gint32) (bits - ((guint32) exponent << 23)));
    float z = (m - 1) / (m + 1), zz = z * z;

    out[x] = (float) exponent +
        z * (2.8853901f + zz * (0.9617967f + zz * 0.5770780f));
  }
}

static void
laplacian (const KernelCall *call)
{
  float *out = call->out[0];
  const guint16 *a = call->in[0], *b = call->in[1], *c = call->in[2],
                *d = call->in[3], *e = call->in[4];

  EACH_COLUMN (x, call->n)
    out[x] = fabsf ((float) (b[x] + c[x] + d[x] + e[x] - 4 * a[x]));
}

static void
add_taps (const KernelCall *call)
{
  float *out = call->out[0], k0 = call->k[0], k1 = call->k[1], k2 = call->k[2];
  const float *a = call->in[0], *b = call->in[1], *c = call->in[2];
  const float *d = call->in[3], *e = call->in[4], *f = call->in[5];

  EACH_COLUMN (x, call->n)
    out[x] += k0 * (a[x] + b[x]) + k1 * (c[x] + d[x]) + k2 * (e[x] + f[x]);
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
  table->soften = soften;
  table->distance = distance;
  table->square_root = square_root;
  table->step = step;
  table->tanh = hyperbolic_tangent;
  table->exp2 = power_of_two;
  table->log2 = logarithm;
  table->laplacian = laplacian;
  table->add_taps = add_taps;
}
