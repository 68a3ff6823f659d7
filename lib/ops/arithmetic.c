/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "arithmetic.h"

#include "graph/interleave.h"
#include "map.h"

static void
fill_constant (Stage *stage)
{
  float *row = gd_row (stage->out, 0),
        value = *(const float *) stage->spec.args;

  for (int x = 0, width = gd_padded_width (stage->out); x < width; x++)
    row[x] = value;
}

Rows *
gd_constant (Graph *graph, Grid grid, double value)
{
  static const StageClass klass = {
    .start = fill_constant, .kind = STAGE_REPEATS, .takes = TAKES_ALIKE
  };
  float args = (float) value;

  return gd_graph_add (
      graph, &(StageSpec){ &klass, grid, .n_out = 1, STAGE_ARGS (args) });
}

static Rows *
unary (void (*kernel) (const FloatsCall *), Rows *floats, double scale,
    double offset)
{
  FloatsCall call = { .scale = (float) scale, .offset = (float) offset };

  return gd_map (MAP (kernel, call, WRITES (call.out), READS (call.a, floats)));
}

Rows *
gd_affine (Rows *a, double scale, double offset)
{
  ToFloatCall call = { .scale = (float) scale, .offset = (float) offset };

  if (a->type == ROW_SAMPLES)
    return gd_map (MAP (
        gd_kernels (a)->to_float, call, WRITES (call.out), READS (call.a, a)));
  return scale == 1 && offset == 0
      ? a
      : unary (gd_kernels (a)->affine, a, scale, offset);
}

Rows *
gd_floats (Rows *a)
{
  return gd_affine (a, 1, 0);
}

static Rows *
binary (void (*kernel) (const FloatsCall *), Rows *a, Rows *b)
{
  FloatsCall call = { 0 };

  return gd_map (MAP (kernel, call, WRITES (call.out),
      READS (call.a, gd_floats (a)), READS (call.b, gd_floats (b))));
}

Rows *
gd_samples (Rows *a, double scale, double offset, int max)
{
  ToSamplesCall call = {
    .scale = (float) scale, .offset = (float) offset, .max = max
  };

  if (a->type == ROW_SAMPLES && a->max == max && scale == 1 && offset == 0)
    return a;
  return gd_map (MAP (gd_kernels (a)->to_samples, call,
      WRITES_SAMPLES (call.out, max), READS (call.a, gd_floats (a))));
}

Rows *
gd_mix2 (Rows *a, double ka, Rows *b, double kb, double offset)
{
  MixCall call = { .weights = { (float) ka, (float) kb },
    .offset = (float) offset };

  return gd_map (MAP (gd_kernels (a)->mix2, call, WRITES (call.out),
      READS (call.rows[0], gd_floats (a)),
      READS (call.rows[1], gd_floats (b))));
}

Rows *
gd_mix3 (Rows *const rows[3], const double k[3], double offset)
{
  MixCall call = { .weights = { (float) k[0], (float) k[1], (float) k[2] },
    .offset = (float) offset };
  int used[3] = { 0 }, n_used = 0;

  for (int i = 0; i < 3; i++)
    if (k[i] != 0)
      used[n_used++] = i;

  if (n_used <= 1)
    return gd_affine (rows[used[0]], k[used[0]], offset);
  if (n_used == 2)
    return gd_mix2 (
        rows[used[0]], k[used[0]], rows[used[1]], k[used[1]], offset);
  return gd_map (MAP (gd_kernels (rows[0])->mix3, call, WRITES (call.out),
      READS (call.rows[0], gd_floats (rows[0])),
      READS (call.rows[1], gd_floats (rows[1])),
      READS (call.rows[2], gd_floats (rows[2]))));
}

Rows *
gd_mix_samples (Rows *const samples[3], const double k[3], int max)
{
  MixSamplesCall call = {
    .weights = { (float) k[0], (float) k[1], (float) k[2] }, .max = max
  };

  return gd_map (MAP (gd_kernels (samples[0])->mix_samples, call,
      WRITES_SAMPLES (call.out, max), READS_EACH (call.rows, samples)));
}

Rows *
gd_add (Rows *a, Rows *b)
{
  return gd_mix2 (a, 1, b, 1, 0);
}

Rows *
gd_subtract (Rows *a, Rows *b)
{
  return gd_mix2 (a, 1, b, -1, 0);
}

Rows *
gd_multiply (Rows *a, Rows *b)
{
  return binary (gd_kernels (a)->multiply, a, b);
}

Rows *
gd_multiply_add (double k, Rows *a, Rows *b, Rows *c)
{
  FloatsCall call = { .scale = (float) k };

  return gd_map (MAP (gd_kernels (a)->multiply_add, call, WRITES (call.out),
      READS (call.a, gd_floats (a)), READS (call.b, gd_floats (b)),
      READS (call.c, gd_floats (c))));
}

Rows *
gd_divide (Rows *a, Rows *b)
{
  return binary (gd_kernels (a)->divide, a, b);
}

Rows *
gd_reciprocal (double numerator, Rows *a, double offset)
{
  return unary (gd_kernels (a)->reciprocal, gd_floats (a), numerator, offset);
}

Rows *
gd_proportion (Rows *a, Rows *b)
{
  return binary (gd_kernels (a)->proportion, a, b);
}

Rows *
gd_blend (Rows *from, Rows *to, Rows *share)
{
  return gd_multiply_add (1, share, gd_subtract (to, from), from);
}

Rows *
gd_minimum (Rows *a, Rows *b)
{
  return binary (gd_kernels (a)->minimum, a, b);
}

Rows *
gd_maximum (Rows *a, Rows *b)
{
  return binary (gd_kernels (a)->maximum, a, b);
}

Rows *
gd_clamp_affine (Rows *a, double scale, double offset, double low, double high)
{
  ClampCall call = { .scale = (float) scale,
    .offset = (float) offset,
    .low = (float) low,
    .high = (float) high };

  return gd_map (MAP (gd_kernels (a)->clamp, call, WRITES (call.out),
      READS (call.a, gd_floats (a))));
}

Rows *
gd_clamp (Rows *a, double low, double high)
{
  return gd_clamp_affine (a, 1, 0, low, high);
}

Rows *
gd_ramp (Rows *a, double zero, double one)
{
  return gd_clamp_affine (a, 1 / (one - zero), -zero / (one - zero), 0, 1);
}

Rows *
gd_distance (Rows *a, Rows *b)
{
  return binary (gd_kernels (a)->distance, a, b);
}

Rows *
gd_square_root (Rows *a)
{
  return unary (gd_kernels (a)->square_root, gd_floats (a), 0, 0);
}

Rows *
gd_step (Rows *a, double edge, double above, double below)
{
  StepCall call = {
    .edge = (float) edge, .above = (float) above, .below = (float) below
  };

  return gd_map (MAP (gd_kernels (a)->step, call, WRITES (call.out),
      READS (call.a, gd_floats (a))));
}

Rows *
gd_exp (Rows *a, double scale, double offset)
{
  /* Far enough to mean zero or infinity, near enough to multiply safely. */
  Rows *exponent = gd_clamp_affine (a, scale / G_LN2, offset / G_LN2, -60, 60);

  return unary (gd_kernels (a)->exp2, exponent, 0, 0);
}

Rows *
gd_log2 (Rows *a)
{
  return unary (gd_kernels (a)->log2, gd_floats (a), 0, 0);
}

Rows *
gd_tanh (Rows *a, double scale)
{
  return unary (gd_kernels (a)->tanh, gd_floats (a), scale, 0);
}

Rows *
gd_logistic (Rows *a, double scale, double offset)
{
  return gd_reciprocal (1, gd_exp (a, -scale, -offset), 1);
}

Rows *
gd_lowest (Rows *const samples[3])
{
  SamplesCall call = { 0 };

  return gd_map (MAP (gd_kernels (samples[0])->lowest3, call,
      WRITES_SAMPLES (call.out, samples[0]->max), READS (call.a, samples[0]),
      READS (call.b, samples[1]), READS (call.c, samples[2])));
}

Rows *
gd_ratio (
    Rows *a, double added, Rows *b, double scale, double offset, double least)
{
  RatioCall call = { .added = (float) added,
    .divisor_scale = (float) scale,
    .divisor_offset = (float) offset,
    .least = (float) least };

  return gd_map (MAP (gd_kernels (a)->ratio, call, WRITES (call.out),
      READS (call.numerator, a), READS (call.divisor, b)));
}

Rows *
gd_squared_error (Rows *samples, Rows *floats)
{
  ErrorCall call = { 0 };

  return gd_map (
      MAP (gd_kernels (samples)->squared_error, call, WRITES (call.out),
          READS (call.input, samples), READS (call.smooth, floats)));
}

Rows *
gd_amplify (Rows *samples, Rows *gain, double pivot)
{
  AmplifyCall call = { .pivot = (float) pivot, .max = samples->max };

  return gd_map (MAP (gd_kernels (samples)->amplify, call,
      WRITES_SAMPLES (call.out, call.max), READS (call.input, samples),
      READS (call.gain, gain)));
}

Rows *
gd_temper (
    Rows *result, Rows *input, int black, int white, Rows *luma, int luma_black)
{
  TemperCall call = {
    .black = black, .white = white, .luma_black = luma_black
  };

  return gd_map (MAP (gd_kernels (input)->temper, call,
      WRITES_SAMPLES (call.out, input->max), READS (call.result, result),
      READS (call.input, input), READS (call.luma, luma)));
}
