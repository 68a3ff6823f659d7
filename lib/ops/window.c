/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "window.h"

#include "graph/interleave.h"

Window
gd_window (Grid grid, int radius, int stride)
{
  return (Window){ MAX (1, (int) (radius / grid.step_x)),
    MAX (1, (int) (radius / grid.step_y)),
    MAX (1, (int) (stride / grid.step_x)),
    MAX (1, (int) (stride / grid.step_y)) };
}

Window
gd_coarse_window (Window window)
{
  return (Window){ window.radius_x / window.stride_x,
    window.radius_y / window.stride_y, 1, 1 };
}

double
gd_window_area (Grid grid, Window window)
{
  return (double) span_most (window.radius_x, window.stride_x, grid.width) *
      span_most (window.radius_y, window.stride_y, grid.height);
}

gboolean
gd_is_tiling (Grid grid, Window window)
{
  return (window.stride_x > 1 || window.stride_y > 1) &&
      span_of (window.radius_x, window.stride_x, grid.width).before == 0 &&
      span_of (window.radius_y, window.stride_y, grid.height).before == 0;
}

typedef struct {
  Span x, y;
  int width, height; /* of the input */
} CountArgs;

static guint64
counts_scratch_size (const Stage *stage)
{
  return gd_padded_width (stage->out) * sizeof (gint32);
}

static void
start_counts (Stage *stage)
{
  const CountArgs *args = stage->spec.args;
  gint32 *columns = stage->scratch;
  int length = gd_segment_length (stage->width, 1);

  for (int i = 0; i < gd_padded_width (stage->out); i++) {
    int x = stage->spec.interleaving ? i % SEGMENTS * length + i / SEGMENTS : i;

    columns[i] = span_count (
        args->x, stage->x0 + MIN (x, stage->width - 1), args->width);
  }
}

/* Away from the top and bottom, the ring already holds the right numbers. */
static void
run_counts (Stage *stage, int y)
{
  const CountArgs *args = stage->spec.args;
  int rows = span_count (args->y, y, args->height);

  for (int i = 0; i < 2; i++) {
    int held = y - stage->out[i].depth;

    if (held < stage->first ||
        span_count (args->y, held, args->height) != rows) {
      stage->kernels->counts (
          &(CountsCall){ .counts = gd_row (&stage->out[0], y),
              .shares = gd_row (&stage->out[1], y),
              .columns = stage->scratch,
              .rows = rows,
              .n = gd_padded_width (stage->out) });
      return;
    }
  }
}

static const StageClass counting = { counts_scratch_size, start_counts,
  run_counts, STAGE_RETAINS, TAKES_AS_GIVEN };

gboolean
gd_are_window_counts (const Rows *rows)
{
  return rows->stage->spec.klass == &counting;
}

Rows *
gd_window_counts (Graph *graph, Grid grid, Window window)
{
  CountArgs args = { span_of (window.radius_x, window.stride_x, grid.width),
    span_of (window.radius_y, window.stride_y, grid.height), grid.width,
    grid.height };

  return gd_graph_add (graph,
      &(StageSpec){ &counting,
          gd_coarser_grid (grid, window.stride_x, window.stride_y), .n_out = 2,
          .type = ROW_INTS, .ends_in_floats = TRUE,
          .interleaving = !gd_is_tiling (grid, window), STAGE_ARGS (args) });
}
