/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Takes a frame into the past, by the subblocks' weights. */

#include "ops/resample.h"
#include "past.h"

/* A sample is an outlier sooner where its column has changed, as rain makes it.
 */
#define STREAK_WEIGHT 1.4F

/* Its multiples fall evenly between 0 and 65536. */
#define GOLDEN_CARRY 40503U

static Between
between (const Rows *widened, int y)
{
  int eighths = 2 * (y % SUBBLOCK) - 3;

  return (Between){ gd_row (widened, y / SUBBLOCK),
    gd_nearest_row (widened, y / SUBBLOCK + (eighths < 0 ? -1 : 1)),
    (float) ABS (eighths) * 8192 };
}

static void
run_headroom (Stage *stage, int y)
{
  const Channel *channel = stage->spec.args;
  Rows *const *in = stage->spec.in;
  /* A column's mean has half the deviation of white noise, and more if that
   * clumps. */
  float deviation = sqrtf (sqrtf (channel->own->noise.clumping));

  gd_lanes_find_headroom (channel->past->ops, gd_row (stage->out, y),
      gd_row (in[0], y), gd_row (in[1], y), gd_row (in[2], y),
      STREAK_WEIGHT / deviation, stage->width);
}

static void
run_take_in (Stage *stage, int y)
{
  const Channel *channel = stage->spec.args;
  const Past *past = channel->past;
  Rows *const *in = stage->spec.in;

  gd_lanes_take_in (past->ops, gd_row (stage->out, y),
      &(Intake){ gd_row (in[3], y), gd_row (in[4], y), between (in[0], y),
          gd_row (in[1], y / SUBBLOCK), gd_row (in[2], y / SUBBLOCK),
          gd_lane_unit (&past->kind),
          (guint16) (past->n_frames * GOLDEN_CARRY & 0xfffe) },
      stage->width);
}

static void
run_halve (Stage *stage, int y)
{
  const Past *past = ((const Channel *) stage->spec.args)->past;
  const Rows *picture = stage->spec.in[0];

  gd_lanes_halve_past (past->ops, gd_plane_row (&past->halves[1], y),
      gd_row (picture, 2 * y), gd_nearest_row (picture, 2 * y + 1),
      picture->grid.width / 2);
}

Rows *
gd_take_in (Graph *graph, Channel channel)
{
  static const StageClass streaking = { .run = run_headroom },
                          taking = { .run = run_take_in },
                          halving = { .run = run_halve,
                            .kind = STAGE_CONSUMES };
  const Past *past = channel.past;
  const PastChannel *own = channel.own;
  Grid grid = own->picture.grid;
  int index = (int) (own - past->channels);
  Rows *weights = gd_weigh (graph, channel);
  Rows *sums = gd_sum_columns (graph, channel),
       *factors = gd_widen_lanes (&weights[3], sums->grid, own->picture.type);
  Rows *headroom = gd_graph_add (graph,
      &(StageSpec){ &streaking, factors->grid,
          .in = { &sums[0], &sums[1], factors }, .n_out = 1,
          .type = own->picture.type, STAGE_ARGS (channel) });
  Rows *picture = gd_graph_add (graph,
      &(StageSpec){ &taking, grid,
          { (int) ((SUBBLOCK + 1) * grid.step_y), (int) (2 * grid.step_y) },
          { gd_widen_lanes (&weights[2], sums->grid, own->picture.type),
              factors, headroom, gd_read (graph, past->input, index),
              gd_load (graph, &own->picture) },
          .n_reaching = 3, .n_out = 1, .type = own->picture.type, .effort = 2,
          STAGE_ARGS (channel) });

  gd_overwrite (picture, &own->picture);
  gd_store_in_place (&weights[0], &own->uncertainty);
  gd_store (&weights[1], &own->variance_left);
  if (index == past->lead)
    gd_graph_add (graph,
        &(StageSpec){ &halving, past->halves[1].grid, { .below = 1 },
            { picture }, STAGE_ARGS (channel) });
  return picture;
}
