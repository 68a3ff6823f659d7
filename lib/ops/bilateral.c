/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Narrow windows are summed tap by tap, which is then both the faster and the
 * more accurate way. */

#include "bilateral.h"

#include "arithmetic.h"
#include "border.h"

#include <math.h>
#include <string.h>

#define MAX_DIRECT_SIGMA 2.0
#define EXTENT_IN_SIGMAS 2.7
#define MAX_REACH 5
#define MAX_PAIRS (2 * MAX_REACH * (MAX_REACH + 1))

/* A guide value so far from any other that its tap has no weight. */
#define OUTSIDE (-1e9f)

typedef struct {
  float sigma_x, sigma_y; /* in samples */
  float falloff;
  int reach_x, reach_y;
} DirectArgs;

/* Taps come in pairs, at plus and minus (dx, dy). */
typedef struct {
  int n_pairs;
  struct {
    int dx, dy;
    float peak;
  } pairs[MAX_PAIRS];
} TapList;

static int
reach_of (double sigma)
{
  return MAX (1, (int) (EXTENT_IN_SIGMAS * sigma));
}

static gsize
row_bytes (const Stage *stage)
{
  return gd_whole_lines (stage->width * sizeof (float));
}

/* The scratch holds rows of sums, of weights and of OUTSIDE, then the taps. */
static void *
scratch_part (const Stage *stage, int index)
{
  return (guint8 *) stage->scratch + index * row_bytes (stage);
}

static guint64
direct_scratch_size (const Stage *stage)
{
  return 3 * row_bytes (stage) + sizeof (TapList);
}

static void
start_direct (Stage *stage)
{
  const DirectArgs *args = stage->spec.args;
  float *outside = scratch_part (stage, 2);
  TapList *taps = scratch_part (stage, 3);
  int reach_x = args->reach_x;

  for (int x = 0; x < stage->width; x++)
    outside[x] = OUTSIDE;

  taps->n_pairs = 0;
  for (int dy = 0; dy <= args->reach_y; dy++) {
    for (int dx = dy ? -reach_x : 1; dx <= reach_x; dx++) {
      double sigmas =
          hypot (dx / (double) args->sigma_x, dy / (double) args->sigma_y);

      if (sigmas > EXTENT_IN_SIGMAS && abs (dx) + dy > 1)
        continue;
      taps->pairs[taps->n_pairs].dx = dx;
      taps->pairs[taps->n_pairs].dy = dy;
      /* The kernel raises its weights to the eighth power. */
      taps->pairs[taps->n_pairs++].peak =
          (float) exp (-sigmas * sigmas / 2 / 8);
    }
  }
}

static void
run_direct (Stage *stage, int y)
{
  const DirectArgs *args = stage->spec.args;
  const Rows *input = stage->spec.in[0], *guide = stage->spec.in[1];
  const TapList *taps = scratch_part (stage, 3);
  float *sums = scratch_part (stage, 0), *weights = scratch_part (stage, 1);
  BilateralCall call = { .sum = sums,
    .weight = weights,
    .centre = gd_row (guide, y),
    .n = stage->width };

  memcpy (sums, gd_row (input, y), stage->width * sizeof (float));
  stage->kernels->affine (&(FloatsCall){
      .out = weights, .a = sums, .offset = 1, .n = stage->width });

  for (int i = 0; i < taps->n_pairs; i++) {
    for (int sign = -1, slot = 0; sign <= 1; sign += 2, slot++) {
      int row = y + sign * taps->pairs[i].dy, dx = sign * taps->pairs[i].dx;
      gboolean inside = row >= 0 && row < guide->grid.height;

      call.guides[slot] =
          inside ? (float *) gd_row (guide, row) + dx : scratch_part (stage, 2);
      call.inputs[slot] = (float *) gd_nearest_row (input, row) + dx;
    }
    call.peak = taps->pairs[i].peak;
    call.falloff = taps->pairs[i].peak * args->falloff;
    stage->kernels->add_bilateral_taps (&call);
  }
  stage->kernels->divide (&(FloatsCall){ .out = gd_row (stage->out, y),
      .a = sums,
      .b = weights,
      .n = stage->width });
}

static Rows *
padded (Rows *rows, int margin, float value)
{
  return margin ? gd_pad_with (gd_floats (rows), margin, value)
                : gd_floats (rows);
}

static Rows *
add_direct (Rows *input, Rows *guide, DirectArgs args)
{
  static const StageClass klass = { direct_scratch_size, start_direct,
    run_direct };

  return gd_graph_add (input->graph,
      &(StageSpec){ &klass, input->grid,
          gd_reach (input->grid, args.reach_x, args.reach_y),
          { padded (input, args.reach_x, 0),
              padded (guide, args.reach_x, OUTSIDE) },
          .n_out = 1, .effort = (2 * args.reach_x + 1) * (2 * args.reach_y + 1),
          STAGE_ARGS (args) });
}

Rows *
gd_bilateral (Rows *samples, Rows *guide, const Bilateral *settings)
{
  double sigma_x = settings->sigma_spatial / samples->grid.step_x,
         sigma_y = settings->sigma_spatial / samples->grid.step_y,
         sigma_range = settings->sigma_range * guide->max;
  /* (1 - t / 8)^8 is narrower than exp (-t); 9.5 gives it the same variance. */
  DirectArgs args = { (float) sigma_x, (float) sigma_y,
    (float) (0.5 / 9.5 / (sigma_range * sigma_range)), reach_of (sigma_x),
    reach_of (sigma_y) };
  DirectArgs across = args, down = args;

  if (MAX (args.sigma_x, args.sigma_y) > MAX_DIRECT_SIGMA)
    return gd_bilateral_grid (samples, guide, settings);
  if (!settings->is_rough)
    return add_direct (samples, guide, args);
  across.reach_y = down.reach_x = 0;
  return add_direct (add_direct (samples, guide, across), guide, down);
}
