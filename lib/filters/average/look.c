/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The first pass over a frame, for what must be known before it is taken in. */

#include "past.h"

#include <string.h>

static guint64
hashes_size (const Stage *stage)
{
  return sizeof (guint16) * MACROBLOCK * stage->width;
}

static void
hash_macroblocks (const Stage *stage, const PastChannel *own, int y)
{
  const Rows *frame = stage->spec.in[0];
  Macroblock *blocks =
      own->macroblocks + (gssize) y * own->macroblock_grid.width + stage->x0;
  guint64 (*words)[4] = memset (stage->scratch, 0, hashes_size (stage));

  for (int top = y * MACROBLOCK; top < (y + 1) * MACROBLOCK; top += SUBBLOCK)
    gd_lanes_hash_columns (((const Channel *) stage->spec.args)->past->ops,
        stage->scratch,
        (const guint16 *[]){ gd_nearest_row (frame, top),
            gd_nearest_row (frame, top + 1), gd_nearest_row (frame, top + 2),
            gd_nearest_row (frame, top + 3) },
        frame->stage->width);
  for (int x = 0; x < stage->width; x++) {
    guint64 hash = 1;

    for (int i = 0; i < 4; i++)
      hash = (hash ^ hash >> 29 ^ words[x][i]) * 0x9e3779b97f4a7c15;
    blocks[x] = (Macroblock){ hash,
      hash == blocks[x].hash ? MIN (blocks[x].n_repeats, LONGEST_REPEAT) + 1
                             : 0 };
  }
}

static void
keep_probed (const Stage *stage, const PastChannel *own, int y, int zone_y)
{
  const Rows *frame = stage->spec.in[0];

  for (int zone = 0; zone < own->zones_across; zone++) {
    int x = gd_middle_of_zone (zone, own->zones_across, frame->grid.width) -
        stage->x0;

    for (int i = 0; i < MACROBLOCK && x >= 0 && x < stage->width; i++) {
      const guint16 *in =
          (guint16 *) gd_nearest_row (frame, y * MACROBLOCK + i) +
          (gssize) x * MACROBLOCK;
      guint16 *out = memcpy (gd_plane_at (&own->probed, zone * MACROBLOCK,
                                 zone_y * MACROBLOCK + i),
          in, sizeof *in * MACROBLOCK);

      for (int k = frame->grid.width; k < MACROBLOCK; k++)
        out[k] = out[k - 1];
    }
  }
}

static void
run_look (Stage *stage, int y)
{
  const PastChannel *own = ((const Channel *) stage->spec.args)->own;

  hash_macroblocks (stage, own, y);
  for (int zone = 0; zone < own->zones_down; zone++)
    if (gd_middle_of_zone (zone, own->zones_down, own->picture.grid.height) ==
        y)
      keep_probed (stage, own, y, zone);
}

static void
run_halve (Stage *stage, int y)
{
  const Past *past = ((const Channel *) stage->spec.args)->past;
  const Rows *frame = stage->spec.in[0];

  gd_lanes_halve_frame (past->ops, gd_plane_at (&past->halves[0], stage->x0, y),
      gd_row (frame, 2 * y), gd_nearest_row (frame, 2 * y + 1),
      gd_lane_unit (&past->kind), frame->stage->width / 2);
}

typedef struct {
  const Past *past;
  gboolean halves;
} Looking;

/* These stages reach no columns aside, so their strips do not overlap. */
static void
look (Graph *graph, int part, gconstpointer data)
{
  static const StageClass looking = { hashes_size, NULL, run_look,
    STAGE_CONSUMES },
                          halving = { .run = run_halve,
                            .kind = STAGE_CONSUMES };
  const Looking *self = data;

  for (int i = 0; i < self->past->n_channels; i++) {
    Channel channel = { self->past, &self->past->channels[i] };
    Rows *frame = gd_read (graph, self->past->input, i);

    if (self->halves && i == self->past->lead)
      gd_graph_add (graph,
          &(StageSpec){ &halving, self->past->halves[0].grid, { .below = 1 },
              { frame }, STAGE_ARGS (channel) });
    gd_graph_add (graph,
        &(StageSpec){ &looking, channel.own->macroblock_grid,
            { .below = gd_reach (frame->grid, 0, MACROBLOCK - 1).below },
            { frame }, STAGE_ARGS (channel) });
  }
}

gboolean
gd_look (Past *past, gboolean halve)
{
  gd_run_pass (past->context, 1, look, &(Looking){ past, halve });
  for (int i = 0; i < past->n_channels; i++) {
    Grid grid = past->channels[i].macroblock_grid;

    for (int k = 0; k < grid.width * grid.height; k++)
      if (past->channels[i].macroblocks[k].n_repeats == 0)
        return FALSE;
  }
  return TRUE;
}
