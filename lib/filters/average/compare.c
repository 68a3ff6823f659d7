/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How the frame differs from the past in each subblock. At the right and the
 * bottom, subblocks are filled with the mirror image of the picture. */

#include "past.h"

#include <string.h>

static int
mirrored (int index, int count)
{
  return index < count ? index : MAX (2 * count - 2 - index, 0);
}

static ColumnSums
sums_in (const Rows *rows, int y)
{
  return (ColumnSums){ gd_row (&rows[0], y), gd_row (&rows[1], y),
    gd_row (&rows[2], y), { gd_row (&rows[3], y), gd_row (&rows[4], y) } };
}

static void
run_columns (Stage *stage, int y)
{
  const Channel *channel = stage->spec.args;
  Rows *const *in = stage->spec.in;
  Comparison rows = { .unit = gd_lane_unit (&channel->past->kind),
    channel->own->step };
  ColumnSums sums = sums_in (stage->out, y);
  gsize size = gd_type_size (stage->spec.type);

  for (int i = 0; i < SUBBLOCK; i++) {
    rows.frame[i] =
        gd_row (in[0], mirrored (y * SUBBLOCK + i, in[0]->grid.height));
    rows.past[i] =
        gd_row (in[1], mirrored (y * SUBBLOCK + i, in[0]->grid.height));
  }
  gd_lanes_sum_columns (channel->past->ops, &sums, &rows, stage->width);
  for (int x = stage->width; x % SUBBLOCK; x++)
    for (int i = 0; i < stage->spec.n_out; i++) {
      guint8 *row = gd_row (&stage->out[i], y);

      memmove (row + x * size, row + mirrored (x, stage->width) * size, size);
    }
}

Rows *
gd_sum_columns (Graph *graph, Channel channel)
{
  static const StageClass klass = { .run = run_columns };
  const Plane *picture = &channel.own->picture;

  return gd_graph_add (graph,
      &(StageSpec){ &klass, gd_coarser_grid (picture->grid, 1, SUBBLOCK),
          gd_reach (picture->grid, 0, SUBBLOCK - 1),
          { gd_read (graph, channel.past->input,
                (int) (channel.own - channel.past->channels)),
              gd_load (graph, picture) },
          .n_out = 5, .type = picture->type, .effort = 2,
          STAGE_ARGS (channel) });
}

static void
run_subblocks (Stage *stage, int y)
{
  const Channel *channel = stage->spec.args;
  const Rows *out = stage->out;
  ColumnSums sums = sums_in (stage->spec.in[0], y);

  gd_lanes_sum_subblocks (channel->past->ops,
      &(Subblocks){ gd_row (&out[0], y), gd_row (&out[1], y),
          gd_row (&out[2], y), gd_row (&out[3], y) },
      &sums, gd_row (stage->spec.in[5], y), channel->own->step, stage->width);
}

Rows *
gd_compare (Graph *graph, Channel channel)
{
  static const StageClass klass = { .run = run_subblocks };
  Rows *sums = gd_sum_columns (graph, channel);

  return gd_graph_add (graph,
      &(StageSpec){ &klass, channel.own->uncertainty.grid,
          .in = { &sums[0], &sums[1], &sums[2], &sums[3], &sums[4],
              gd_load (graph, &channel.own->uncertainty) },
          .n_out = 4, STAGE_ARGS (channel) });
}
