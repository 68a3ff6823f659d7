/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Narrow windows are summed tap by tap, which is then both the faster and the
 * more accurate way. */

#include "bilateral.h"

#include "border.h"
#include "graph/interleave.h"

#include <math.h>

#define MAX_DIRECT_SIGMA 2.0
#define EXTENT_IN_SIGMAS 2.7
#define MAX_REACH 5
#define MAX_PAIRS (2 * MAX_REACH * (MAX_REACH + 1))

/* Read as an integer, a float falls by this much each time it halves, and
 * linearly in between. That gives the Gaussian to within 6% without a call of
 * exp(), as Schraudolph showed. */
#define OCTAVE (1 << 23)

/* A guide value so far from any other that its tap has no weight. Inputs get it
 * too, so that they can share their rows with a guide. */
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
  } places[MAX_PAIRS];
  BilateralPair pairs[MAX_PAIRS];
  float outside[]; /* a row of OUTSIDE */
} TapList;

static int
reach_of (double sigma)
{
  return MAX (1, (int) (EXTENT_IN_SIGMAS * sigma));
}

static guint64
direct_scratch_size (const Stage *stage)
{
  return sizeof (TapList) + gd_padded_width (stage->out) * sizeof (float);
}

static void
start_direct (Stage *stage)
{
  const DirectArgs *args = stage->spec.args;
  TapList *taps = stage->scratch;
  int reach_x = args->reach_x;

  for (int x = 0; x < gd_padded_width (stage->out); x++)
    taps->outside[x] = OUTSIDE;

  taps->n_pairs = 0;
  for (int dy = 0; dy <= args->reach_y; dy++) {
    for (int dx = dy ? -reach_x : 1; dx <= reach_x; dx++) {
      double sigmas =
          hypot (dx / (double) args->sigma_x, dy / (double) args->sigma_y);
      GFloatIEEE754 peak = { (float) exp (-sigmas * sigmas / 2) };

      if (sigmas > EXTENT_IN_SIGMAS && abs (dx) + dy > 1)
        continue;
      taps->places[taps->n_pairs].dx = dx;
      taps->places[taps->n_pairs].dy = dy;
      taps->pairs[taps->n_pairs++] = (BilateralPair){
        .peak = (float) (peak.mpn.biased_exponent * OCTAVE + peak.mpn.mantissa)
      };
    }
  }
}

static void
run_direct (Stage *stage, int y)
{
  const DirectArgs *args = stage->spec.args;
  const Rows *input = stage->spec.in[0], *guide = stage->spec.in[1];
  TapList *taps = stage->scratch;

  for (int i = 0; i < taps->n_pairs; i++) {
    for (int side = 0, sign = -1; side < 2; side++, sign = 1) {
      int row = y + sign * taps->places[i].dy, dx = sign * taps->places[i].dx;

      taps->pairs[i].guides[side] = row >= 0 && row < guide->grid.height
          ? (float *) gd_row (guide, row) + dx
          : taps->outside;
      taps->pairs[i].inputs[side] = (float *) gd_nearest_row (input, row) + dx;
    }
  }
  stage->kernels->bilateral (&(BilateralCall){ .out = gd_row (stage->out, y),
      .guide = gd_row (guide, y),
      .input = gd_row (input, y),
      .pairs = taps->pairs,
      .falloff = args->falloff,
      .n_pairs = taps->n_pairs,
      .n = stage->width });
}

static Rows *
add_direct (Rows *input, Rows *guide, DirectArgs args)
{
  static const StageClass klass = { direct_scratch_size, start_direct,
    run_direct };

  return gd_graph_add (input->graph,
      &(StageSpec){ &klass, input->grid,
          gd_reach (input->grid, args.reach_x, args.reach_y),
          { args.reach_x ? gd_pad_with (input, args.reach_x, OUTSIDE) : input,
              guide },
          .n_out = 1, .effort = (2 * args.reach_x + 1) * (2 * args.reach_y + 1),
          STAGE_ARGS (args) });
}

Rows *
gd_bilateral (Rows *samples, Rows *guide, const Bilateral *settings)
{
  double sigma_x = settings->sigma_spatial / samples->grid.step_x,
         sigma_y = settings->sigma_spatial / samples->grid.step_y,
         sigma_range = settings->sigma_range * guide->max;
  DirectArgs args = { (float) sigma_x, (float) sigma_y,
    (float) (OCTAVE / G_LN2 / (2 * sigma_range * sigma_range)),
    reach_of (sigma_x), reach_of (sigma_y) };
  DirectArgs across = args, down = args;

  if (MAX (args.sigma_x, args.sigma_y) > MAX_DIRECT_SIGMA)
    return gd_bilateral_grid (samples, guide, settings);
  guide = gd_pad_with (guide, args.reach_x, OUTSIDE);
  if (!settings->is_rough)
    return add_direct (samples, guide, args);
  across.reach_y = down.reach_x = 0;
  return add_direct (add_direct (samples, guide, across), guide, down);
}
