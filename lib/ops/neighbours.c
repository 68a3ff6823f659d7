/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "neighbours.h"

#include "arithmetic.h"
#include "border.h"
#include "graph/interleave.h"

static void
run_laplacian (Stage *stage, int y)
{
  const Rows *input = stage->spec.in[0];
  const guint16 *row = gd_row (input, y);

  stage->kernels->laplacian (&(LaplacianCall){ .out = gd_row (stage->out, y),
      .centre = row,
      .left = row - 1,
      .right = row + 1,
      .above = gd_nearest_row (input, y - 1),
      .below = gd_nearest_row (input, y + 1),
      .n = stage->width });
}

Rows *
gd_laplacian_size (Rows *samples)
{
  static const StageClass klass = { .run = run_laplacian };

  return gd_graph_add (samples->graph,
      &(StageSpec){ &klass, samples->grid, gd_reach (samples->grid, 1, 1),
          { gd_pad_repeating (samples, 1) }, .n_out = 1 });
}

/* The same three weights down and across, and a scale for the result */
typedef struct {
  float side, centre, scale;
} Weights;

static guint64
column_sums_size (const Stage *stage)
{
  return gd_padded_width (stage->out) * sizeof (float) + (gsize) 2 * CACHE_LINE;
}

static void
run_weighing (Stage *stage, int y)
{
  Weights weights = *(const Weights *) stage->spec.args;
  const Rows *input = stage->spec.in[0];
  float *sums = (float *) ((guint8 *) stage->scratch + CACHE_LINE),
        side = weights.scale * weights.side;
  int n = gd_padded_width (stage->out);

  stage->kernels->mix3 (&(MixCall){ sums,
      { gd_nearest_row (input, y - 1), gd_row (input, y),
          gd_nearest_row (input, y + 1) },
      { weights.side, weights.centre, weights.side }, .n = n });
  sums[-1] = sums[0];
  sums[stage->width] = sums[stage->width - 1];
  stage->kernels->mix3 (
      &(MixCall){ gd_row (stage->out, y), { sums - 1, sums, sums + 1 },
          { side, weights.scale * weights.centre, side }, .n = n });
}

static Rows *
weigh (Rows *floats, Weights weights)
{
  static const StageClass klass = { column_sums_size, NULL, run_weighing };

  return gd_graph_add (floats->graph,
      &(StageSpec){ &klass, floats->grid, gd_reach (floats->grid, 1, 1),
          { floats }, .n_out = 1, .effort = 2, STAGE_ARGS (weights) });
}

Rows *
gd_speckle (Rows *samples)
{
  return weigh (gd_floats (samples), (Weights){ 1, -2, 1.0f / 6 });
}

Rows *
gd_mean_of_neighbours (Rows *floats)
{
  return weigh (floats, (Weights){ 1, 1, 1.0f / 9 });
}

static void
run_fit (Stage *stage, int y)
{
  FitNineCall call = { .slope = gd_row (&stage->out[0], y),
    .offset = gd_row (&stage->out[1], y),
    .penalty = *(const float *) stage->spec.args,
    .n = gd_padded_width (stage->out) };

  for (int i = 0; i < 3; i++) {
    call.guide[i] = gd_nearest_row (stage->spec.in[0], y + i - 1);
    call.input[i] = gd_nearest_row (stage->spec.in[1], y + i - 1);
  }
  stage->kernels->fit_nine (&call);
}

Rows *
gd_fit_neighbours (Rows *guide, Rows *input, double penalty)
{
  static const StageClass klass = { .run = run_fit };
  float args = (float) penalty;

  return gd_graph_add (guide->graph,
      &(StageSpec){ &klass, guide->grid, gd_reach (guide->grid, 1, 1),
          { gd_pad_as_floats (guide, 1), gd_pad_as_floats (input, 1) },
          .n_out = 2, .effort = 4, STAGE_ARGS (args) });
}
