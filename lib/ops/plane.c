/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plane.h"

#include "arithmetic.h"
#include "graph/interleave.h"

#include <string.h>

/* A larger plane is unlikely to have stayed in the second-level cache. */
#define CACHED_BYTES (1 << 17)

Plane
gd_plane_new (GuidedContext *context, Grid grid, int max)
{
  Plane plane = { grid, max ? ROW_SAMPLES : ROW_FLOATS, max };

  plane.pitch = gd_type_size (plane.type) * WHOLE_VECTORS *
      gd_divide_up (grid.width, WHOLE_VECTORS);
  plane.data = gd_frame_memory (context,
      (guint64) plane.pitch * grid.height + KERNEL_OVERREAD * sizeof (float));
  return plane;
}

Plane
gd_crop (const Plane *plane, Region region)
{
  Plane view = *plane;

  view.grid.width = region.width;
  view.grid.height = region.height;
  view.data = gd_plane_at (plane, region.x, region.y);
  return view;
}

void
gd_extend (const Plane *floats, Region region)
{
  int right = region.x + region.width - 1,
      bottom = region.y + region.height - 1;

  for (int y = region.y; y <= bottom; y++) {
    float *row = gd_plane_row (floats, y);

    for (int x = 0; x < region.x; x++)
      row[x] = row[region.x];
    for (int x = right + 1; x < floats->grid.width; x++)
      row[x] = row[right];
  }
  for (int y = 0; y < floats->grid.height; y++)
    if (y < region.y || y > bottom)
      memcpy (gd_plane_row (floats, y),
          gd_plane_row (floats, CLAMP (y, region.y, bottom)), floats->pitch);
}

static void
borrow (Rows *rows, const Plane *plane)
{
  rows->ring = plane->data + rows->stage->x0 * gd_type_size (plane->type);
  rows->pitch = plane->pitch;
  gd_set_depth (rows, plane->grid.height);
}

static void
start_load (Stage *stage)
{
  borrow (stage->out, stage->spec.args);
}

static void
prefetch_plane (Stage *stage, int y)
{
  const Rows *rows = stage->out;

  if (y + PREFETCH_ROWS < rows->grid.height)
    gd_prefetch (stage->graph, gd_row (rows, y + PREFETCH_ROWS),
        stage->width * gd_type_size (rows->type), FALSE);
}

Rows *
gd_load (Graph *graph, const Plane *plane)
{
  static const StageClass small = { .start = start_load,
    .kind = STAGE_BORROWS },
                          large = { .start = start_load,
                            .run = prefetch_plane,
                            .kind = STAGE_BORROWS };

  return gd_graph_add (graph,
      &(StageSpec){
          plane->pitch * plane->grid.height > CACHED_BYTES ? &large : &small,
          plane->grid, .n_out = 1, .type = plane->type, .max = plane->max,
          STAGE_ARGS (*plane) });
}

static void
run_store (Stage *stage, int y)
{
  const Plane *plane = stage->spec.args;
  gsize size = gd_type_size (plane->type);

  memcpy ((guint8 *) gd_plane_row (plane, y) +
          (stage->x0 + stage->kept_from) * size,
      (guint8 *) gd_row (stage->spec.in[0], y) + stage->kept_from * size,
      stage->kept_width * size);
}

static void
add_store (const StageClass *klass, Rows *rows, const Plane *plane)
{
  gd_graph_add (rows->graph,
      &(StageSpec){ klass, plane->grid, .in = { rows }, STAGE_ARGS (*plane) });
}

void
gd_store (Rows *rows, const Plane *plane)
{
  static const StageClass klass = { .run = run_store, .kind = STAGE_CONSUMES };

  rows = plane->max ? gd_samples (rows, 1, 0, plane->max) : gd_floats (rows);
  add_store (&klass, rows, plane);
}

/* The rows at either end of a slice that its neighbour may still read. They
 * wait in the stage's scratch memory. */
static int
count_held (const Stage *stage, gboolean at_top)
{
  if (at_top ? stage->graph->from == 0
             : stage->graph->to == stage->graph->height)
    return 0;
  return CLAMP (stage->last - stage->first + 1, 0,
      (int) (stage->graph->reach / stage->spec.grid.step_y) + 2);
}

typedef struct {
  int top, bottom;
  guint8 rows[];
} Held;

static guint64
held_size (const Stage *stage)
{
  return sizeof (Held) +
      (guint64) (count_held (stage, TRUE) + count_held (stage, FALSE)) *
      ((const Plane *) stage->spec.args)->pitch;
}

static void
start_holding (Stage *stage)
{
  *(Held *) stage->scratch =
      (Held){ count_held (stage, TRUE), count_held (stage, FALSE) };
}

static void *
place_of_row (const Stage *stage, int y)
{
  const Plane *plane = stage->spec.args;
  Held *held = stage->scratch;

  if (y - stage->first < held->top)
    return held->rows + (y - stage->first) * plane->pitch;
  if (stage->last - y < held->bottom)
    return held->rows + (held->top + stage->last - y) * plane->pitch;
  return gd_plane_row (plane, y);
}

static void
run_store_in_place (Stage *stage, int y)
{
  void *place = place_of_row (stage, y), *row = gd_row (stage->spec.in[0], y);

  if (place != row)
    memcpy (place, row, stage->width * gd_type_size (stage->spec.in[0]->type));
}

static void
store_held (Stage *stage)
{
  const Plane *plane = stage->spec.args;

  for (int y = stage->first; y <= stage->last; y++)
    if (place_of_row (stage, y) != gd_plane_row (plane, y))
      memcpy (gd_plane_row (plane, y), place_of_row (stage, y),
          stage->width * gd_type_size (plane->type));
}

void
gd_store_in_place (Rows *rows, const Plane *plane)
{
  static const StageClass klass = { held_size, start_holding,
    run_store_in_place, STAGE_CONSUMES, .finish = store_held };

  add_store (&klass, rows, plane);
}

static void
start_overwriting (Stage *stage)
{
  start_holding (stage);
  if (stage->graph->from == 0 && stage->graph->to == stage->graph->height)
    borrow (stage->spec.in[0], stage->spec.args);
}

void
gd_overwrite (Rows *rows, const Plane *plane)
{
  static const StageClass klass = { held_size, start_overwriting,
    run_store_in_place, STAGE_CONSUMES, .finish = store_held };

  add_store (&klass, rows, plane);
}

Tally
gd_tally_new (GuidedContext *context, Grid grid, gboolean find_lowest)
{
  Tally tally = { grid,
    gd_frame_memory (
        context, grid.height * (sizeof (double) + sizeof (float))) };

  if (tally.sums && find_lowest)
    tally.lowest = (float *) (tally.sums + grid.height);
  return tally;
}

static guint64
tally_scratch_size (const Stage *stage)
{
  return gd_padded_width (stage->spec.in[0]) * sizeof (float);
}

/* Their order does not matter, unless other columns lie among them. */
static const float *
kept_columns (const Stage *stage, int y)
{
  const Rows *input = stage->spec.in[0];
  const float *row = gd_row (input, y);
  int length = gd_segment_length (stage->width, MAX (input->interleaving, 1));

  if (!input->interleaving || stage->kept_width == length * SEGMENTS)
    return row + stage->kept_from;
  stage->kernels->deinterleave[sizeof *row / 2](stage->scratch, row, length);
  return (float *) stage->scratch + stage->kept_from;
}

static void
run_tally (Stage *stage, int y)
{
  const Tally *tally = stage->spec.args;
  const float *row = kept_columns (stage, y);
  gboolean is_first_strip = stage->x0 + stage->kept_from == 0;

  tally->sums[y] = (is_first_strip ? 0 : tally->sums[y]) +
      stage->kernels->total (row, stage->kept_width);
  if (tally->lowest && stage->kept_width > 0) {
    float lowest = stage->kernels->lowest (row, stage->kept_width);

    tally->lowest[y] = is_first_strip ? lowest : MIN (tally->lowest[y], lowest);
  }
}

void
gd_tally (Rows *rows, const Tally *tally)
{
  static const StageClass klass = { tally_scratch_size, NULL, run_tally,
    STAGE_CONSUMES, TAKES_AS_GIVEN };

  gd_graph_add (rows->graph,
      &(StageSpec){ &klass, tally->grid, .in = { gd_floats (rows) },
          STAGE_ARGS (*tally) });
}

double
gd_tally_mean_from (const Tally *tally, int first_row)
{
  double sum = 0;

  for (int y = first_row; tally->sums && y < tally->grid.height; y++)
    sum += tally->sums[y];
  return sum / tally->grid.width / (tally->grid.height - first_row);
}

double
gd_tally_mean (const Tally *tally)
{
  return gd_tally_mean_from (tally, 0);
}

double
gd_tally_lowest (const Tally *tally)
{
  float lowest = tally->lowest ? G_MAXFLOAT : 0;

  for (int y = 0; tally->lowest && y < tally->grid.height; y++)
    lowest = MIN (lowest, tally->lowest[y]);
  return lowest;
}

Extremes
gd_extremes_new (GuidedContext *context, Grid grid)
{
  return (Extremes){ grid,
    gd_frame_memory (context, grid.height * sizeof (Range)) };
}

static void
run_extremes (Stage *stage, int y)
{
  Range *range = &((const Extremes *) stage->spec.args)->rows[y];

  if (stage->x0 + stage->kept_from == 0)
    *range = (Range){ G_MAXUINT16, 0 };
  stage->kernels->widen_range (range,
      (guint16 *) gd_row (stage->spec.in[0], y) + stage->kept_from,
      stage->kept_width);
}

void
gd_find_extremes (Rows *samples, const Extremes *extremes)
{
  static const StageClass klass = { .run = run_extremes,
    .kind = STAGE_CONSUMES };

  gd_graph_add (samples->graph,
      &(StageSpec){
          &klass, extremes->grid, .in = { samples }, STAGE_ARGS (*extremes) });
}

Range
gd_whole_range (const Extremes *extremes)
{
  Range whole = { extremes->rows ? G_MAXUINT16 : 0, 0 };

  for (int y = 0; extremes->rows && y < extremes->grid.height; y++)
    whole = (Range){ MIN (whole.lowest, extremes->rows[y].lowest),
      MAX (whole.highest, extremes->rows[y].highest) };
  return whole;
}
