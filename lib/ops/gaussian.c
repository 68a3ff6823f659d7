/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gaussian.h"

#include "arithmetic.h"
#include "border.h"

#include <math.h>
#include <string.h>

/* What one add_taps call takes. */
#define PAIRS_PER_CALL 3

typedef struct {
  float sigma; /* in samples */
  int radius;
  gboolean is_across;
} GaussianArgs;

/* One axis of a Gaussian, in a stage's scratch. */
typedef struct {
  float *sum;     /* a row to add the taps up in */
  float *edge;    /* across: 1 / the weight inside the row; down: zeros */
  float *weights; /* by distance, with zeros to fill the last call */
  float *reached; /* weights[1] + ... + weights[distance] */
} Taps;

static gsize
padded_width (const Stage *stage)
{
  return gd_whole_lines (stage->width * sizeof (float)) / sizeof (float);
}

static Taps
taps_of (const Stage *stage)
{
  const GaussianArgs *args = stage->spec.args;
  float *sum = stage->scratch, *weights = sum + 2 * padded_width (stage);

  return (Taps){ sum, sum + padded_width (stage), weights,
    weights + args->radius + PAIRS_PER_CALL };
}

static guint64
gaussian_scratch_size (const Stage *stage)
{
  const GaussianArgs *args = stage->spec.args;

  return 2 * (padded_width (stage) + args->radius + PAIRS_PER_CALL) *
      sizeof (float);
}

static float
normaliser (Taps taps, int radius, int position, int length)
{
  return 1 /
      (1 + taps.reached[MIN (radius, position)] +
          taps.reached[MIN (radius, length - 1 - position)]);
}

static void
start_gaussian (Stage *stage)
{
  const GaussianArgs *args = stage->spec.args;
  Taps taps = taps_of (stage);
  double reached = 0;

  memset (stage->scratch, 0, gaussian_scratch_size (stage));
  /* The centre is added as a pair with itself. */
  taps.weights[0] = 0.5f;
  for (int d = 1; d <= args->radius; d++) {
    taps.weights[d] = (float) exp (-0.5 * d * d / args->sigma / args->sigma);
    reached += taps.weights[d];
    taps.reached[d] = (float) reached;
  }
  for (int x = 0; args->is_across && x < stage->width; x++)
    taps.edge[x] = normaliser (taps, args->radius, x, stage->width);
}

static const float *
tap_at (const Stage *stage, Taps taps, int y, int offset)
{
  const GaussianArgs *args = stage->spec.args;
  const Rows *input = stage->spec.in[0];

  offset = CLAMP (offset, -args->radius, args->radius);
  if (args->is_across)
    return (float *) gd_row (input, y) + offset;
  return y + offset >= 0 && y + offset < input->grid.height
      ? gd_row (input, y + offset)
      : taps.edge;
}

static void
run_gaussian (Stage *stage, int y)
{
  const GaussianArgs *args = stage->spec.args;
  Taps taps = taps_of (stage);
  TapsCall add = { .sum = taps.sum, .n = stage->width };
  FloatsCall finish = { .out = gd_row (stage->out, y),
    .a = taps.sum,
    .b = taps.edge,
    .n = stage->width };

  memset (taps.sum, 0, stage->width * sizeof (float));
  /* From the outside in, so that small terms are not lost in a large sum. */
  for (int d = args->radius / PAIRS_PER_CALL * PAIRS_PER_CALL; d >= 0;
       d -= PAIRS_PER_CALL) {
    for (gsize i = 0; i < PAIRS_PER_CALL; i++) {
      add.weights[i] = taps.weights[d + i];
      add.before[i] = tap_at (stage, taps, y, -d - (int) i);
      add.after[i] = tap_at (stage, taps, y, d + (int) i);
    }
    stage->kernels->add_taps (&add);
  }

  if (args->is_across) {
    stage->kernels->multiply (&finish);
  } else {
    finish.scale = normaliser (taps, args->radius, y, stage->spec.grid.height);
    stage->kernels->affine (&finish);
  }
}

static Rows *
gaussian_along (Rows *floats, double sigma, double extent, gboolean is_across)
{
  static const StageClass klass = { gaussian_scratch_size, start_gaussian,
    run_gaussian };
  Grid grid = floats->grid;
  GaussianArgs args = {
    (float) (sigma / (is_across ? grid.step_x : grid.step_y)), 0, is_across
  };

  args.radius = MIN ((int) lround (extent * args.sigma),
      (is_across ? grid.width : grid.height) - 1);
  return gd_graph_add (floats->graph,
      &(StageSpec){ &klass, grid,
          gd_reach (
              grid, is_across ? args.radius : 0, is_across ? 0 : args.radius),
          { is_across ? gd_pad_with (floats, args.radius, 0) : floats },
          .n_out = 1, .effort = args.radius, STAGE_ARGS (args) });
}

Rows *
gd_gaussian (Rows *rows, double sigma, double extent)
{
  return gaussian_along (
      gaussian_along (gd_floats (rows), sigma, extent, FALSE), sigma, extent,
      TRUE);
}
