/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "resample.h"

#include "arithmetic.h"
#include "box.h"

#include <math.h>
#include <string.h>

/* Where the centre of sample i falls among `length` coarser samples. */
static inline double
source_position (int i, double ratio, int length)
{
  double position = (i + 0.5) * ratio - 0.5;

  position = MAX (position, 0);
  return MIN (position, length - 1);
}

/* The scratch holds each column's index and fraction, then a copy of the input
 * row with its last sample repeated. */
static guint64
widen_scratch_size (const Stage *stage)
{
  return (2 * stage->width + stage->spec.in[0]->stage->width + KERNEL_OVERREAD) * sizeof (float);
}

static void
start_widen (Stage *stage)
{
  const Stage *source = stage->spec.in[0]->stage;
  double ratio = stage->spec.grid.step_x / source->spec.grid.step_x;
  int width = stage->width, x0 = stage->x0, length = source->spec.grid.width;
  int left = source->x0, right = left + source->width - 1;
  int *index = stage->scratch;
  float *fraction = (float *) (index + width);

  for (int x = 0; x < width; x++) {
    double position = source_position (x0 + x, ratio, length);
    int whole = (int) position;

    index[x] = CLAMP (whole, left, right) - left;
    fraction[x] = (float) (position - whole);
  }
}

static void
run_widen (Stage *stage, int y)
{
  int length = stage->spec.in[0]->stage->width;
  int *index = stage->scratch;
  float *fraction = (float *) (index + stage->width), *row = fraction + stage->width;

  memcpy (row, gd_row (stage->spec.in[0], y), length * sizeof *row);
  row[length] = row[length - 1];
  stage->kernels->enlarge (gd_row (stage->out, y), row, index, fraction, stage->width);
}

static void
run_heighten (Stage *stage, int y)
{
  const Rows *input = stage->spec.in[0];
  double position = source_position (y, stage->spec.grid.step_y / input->grid.step_y, input->grid.height);
  int above = (int) position;
  float fraction = (float) (position - above);

  stage->kernels->mix2 (&(KernelCall){ { gd_row (stage->out, y) },
      { gd_row (input, above), gd_nearest_row (input, above + 1) }, { 1 - fraction, fraction }, .n = stage->width });
}

Rows *
gd_enlarge (Rows *rows, Grid grid)
{
  static const StageClass widen = { widen_scratch_size, start_widen, run_widen };
  static const StageClass heighten = { .run = run_heighten };
  Grid from = rows->grid, wide = { grid.width, from.height, grid.step_x, from.step_y };

  rows = gd_floats (rows);
  if (!gd_same_grid (from, wide))
    rows = gd_graph_add (rows->graph, &(StageSpec){ &widen, wide, { .aside = (int) ceil (from.step_x) }, { rows }, .n_out = 1 });
  if (!gd_same_grid (wide, grid))
    rows = gd_graph_add (rows->graph, &(StageSpec){ &heighten, grid,
        { (int) ceil (1.5 * from.step_y), (int) ceil (from.step_y) }, { rows }, .n_out = 1 });
  return rows;
}

/* How many samples make one of the next grid's: 1 if that is finer, and 0 if
 * it is coarser but not by a whole number. */
static int
block_size (double from_step, int from_length, double to_step, int to_length)
{
  int size = (int) (to_step / from_step);

  if (to_step <= from_step)
    return 1;
  return size * from_step == to_step && gd_divide_up (from_length, size) == to_length ? size : 0;
}

static Window
block_between (Grid from, Grid to)
{
  return (Window){ 0, 0, block_size (from.step_x, from.width, to.step_x, to.width),
    block_size (from.step_y, from.height, to.step_y, to.height) };
}

Rows *
gd_resample (Rows *rows, Grid grid, double bound)
{
  Window block = block_between (rows->grid, grid);

  if (rows->type == ROW_SAMPLES)
    bound = rows->max;
  if (block.stride_x == 0 || block.stride_y == 0) {
    rows = gd_enlarge (rows, (Grid){ rows->graph->width, rows->graph->height, 1, 1 });
    block = block_between (rows->grid, grid);
  }
  if (block.stride_x > 1 || block.stride_y > 1)
    rows = rows->type == ROW_SAMPLES ? gd_sample_mean (rows, block) : gd_box_mean (rows, block, (Precision){ bound, bound / (1 << 16) });
  return gd_enlarge (rows, grid);
}
