/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "past.h"

#include <string.h>

/* The fastest motion in a frame, in shares of the long side and of its own */
#define FASTEST 0.045
#define MOST_OF_SIDE 0.15
#define SMALLEST_SEARCHED 48

static gboolean
same_kind (const Picture *a, const Picture *b)
{
  return a->format == b->format && gd_same_grid (a->grid, b->grid) &&
      a->max == b->max && a->matrix == b->matrix &&
      a->limited_range == b->limited_range && a->transfer == b->transfer;
}

/* Hands out memory from `base`, or only measures it while that is NULL. */
typedef struct {
  guint8 *base;
  guint64 used;
} Layout;

static void *
take (Layout *layout, guint64 size)
{
  void *memory = layout->base ? layout->base + layout->used : NULL;

  layout->used += gd_whole_lines (size);
  return memory;
}

/* Kernels that run on must not reach a row that another thread stores. */
static Plane
place (Layout *layout, Plane plane)
{
  plane.pitch = gd_whole_lines (gd_type_size (plane.type) *
      gd_divide_up (plane.grid.width, WHOLE_VECTORS) * WHOLE_VECTORS);
  plane.data = take (layout, (guint64) plane.pitch * plane.grid.height);
  return plane;
}

static void
lay_out_channel (Layout *layout, Past *past, int channel)
{
  PastChannel *own = &past->channels[channel];
  Grid grid = gd_channel_grid (&past->kind, channel);
  Plane floats = { gd_coarser_grid (grid, SUBBLOCK, SUBBLOCK), ROW_FLOATS };
  int most = channel == past->lead ? MAX_ZONES : MAX_ZONES / 3,
      across = gd_whole_macroblocks (grid.width),
      down = gd_whole_macroblocks (grid.height);

  own->zones_down =
      CLAMP ((int) sqrt ((double) most * down / across), 1, MIN (down, most));
  own->zones_across = MIN (most / own->zones_down, across);
  own->probed = place (layout,
      (Plane){ { MACROBLOCK * own->zones_across, MACROBLOCK * own->zones_down },
          ROW_SAMPLES });
  own->picture = place (layout, gd_lane_plane (&past->kind, grid));
  own->uncertainty = place (layout, floats);
  own->variance_left = place (layout, floats);
  grid = own->macroblock_grid = gd_coarser_grid (grid, MACROBLOCK, MACROBLOCK);
  own->macroblocks =
      take (layout, sizeof (Macroblock) * grid.width * grid.height);
}

/* Places the planes after the struct, and returns the size of it all. */
static guint64
lay_out (Past *past, guint8 *base)
{
  Layout layout = { base, gd_whole_lines (sizeof *past) }, shared;
  const PastChannel *lead = &past->channels[past->lead];
  Grid grid = past->kind.grid;
  gsize n_motions;

  for (int i = 0; i < past->n_channels; i++)
    lay_out_channel (&layout, past, i);
  past->grain = place (&layout, lead->uncertainty);
  past->spare = place (&layout, lead->uncertainty);
  n_motions =
      (gsize) lead->macroblock_grid.width * lead->macroblock_grid.height;
  past->motions = take (&layout, sizeof (Motion) * n_motions);
  past->last_motions = take (&layout, sizeof (Motion) * n_motions);

  shared = layout;
  for (int i = 0; i < 2; i++)
    past->halves[i] = place (&shared,
        (Plane){ gd_coarser_grid (grid, 2, 2), ROW_SAMPLES, HALF_RANGE - 1 });
  for (int i = 0; i < past->n_channels; i++) {
    Plane bands = past->channels[i].picture;

    bands.grid.height = gd_bands_height (past, i, past->reach_y);
    past->bands[i] = place (&layout, bands);
  }
  return MAX (layout.used, shared.used) + KERNEL_OVERREAD * sizeof (float);
}

static int
reach_along (Grid grid, int side)
{
  return MIN (grid.width, grid.height) < SMALLEST_SEARCHED
      ? 0
      : (int) MIN (
            FASTEST * MAX (grid.width, grid.height) + 2, MOST_OF_SIDE * side);
}

static Past *
start_past (
    GuidedContext *context, Block *memory, const Picture *input, int n_channels)
{
  Past *past,
      fresh = { *input, gd_format_of_lanes (input->format),
        .n_channels = n_channels, .lead = input->family == FAMILY_RGB,
        .reach_x = reach_along (input->grid, input->grid.width),
        .reach_y = reach_along (input->grid, input->grid.height) };
  guint64 size = lay_out (&fresh, NULL);

  if (!gd_block_reserve (memory, size)) {
    context->missing_bytes = size;
    return NULL;
  }
  past = memset (memory->data, 0, size);
  *past = fresh;
  lay_out (past, memory->data);
  gd_make_taps (past->taps);
  return past;
}

Past *
gd_past_of (GuidedContext *context, Average *average, const Picture *input,
    int n_channels)
{
  Past *past = (Past *) average->memory[input->parity].data;

  return average->has_past[input->parity] && past->n_channels == n_channels &&
          same_kind (&past->kind, input)
      ? past
      : start_past (
            context, &average->memory[input->parity], input, n_channels);
}

void
gd_pad_row (void *row, RowType type, int width)
{
  if (type == ROW_FLOATS) {
    ((float *) row)[-1] = ((float *) row)[0];
    ((float *) row)[width] = ((float *) row)[width - 1];
  } else {
    ((guint16 *) row)[-1] = ((guint16 *) row)[0];
    ((guint16 *) row)[width] = ((guint16 *) row)[width - 1];
  }
}

Plane
gd_fetch (const Plane *plane, Region region, void *spare)
{
  gsize size = gd_type_size (plane->type);
  int width = plane->grid.width, height = plane->grid.height;
  int from = CLAMP (-region.x, 0, region.width),
      to = CLAMP (width - region.x, from, region.width);
  Plane copy = {
    .type = plane->type, .pitch = size * region.width, .data = spare
  };

  if (to - from == region.width && region.y >= 0 &&
      region.y + region.height <= height)
    return gd_crop (plane, region);
  for (int y = 0; y < region.height; y++) {
    guint8 *in = gd_plane_row (plane, CLAMP (region.y + y, 0, height - 1)),
           *out = gd_plane_row (&copy, y);

    if (from < to)
      memcpy (
          out + from * size, in + (region.x + from) * size, (to - from) * size);
    for (int x = from ? 0 : to; x < region.width;
         x = x + 1 == from ? to : x + 1) {
      if (size == sizeof (float))
        ((float *) out)[x] = ((float *) in)[x < from ? 0 : width - 1];
      else
        ((guint16 *) out)[x] = ((guint16 *) in)[x < from ? 0 : width - 1];
    }
  }
  return copy;
}
