/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The bilateral grid of Chen, Paris and Durand: samples are binned by place and
 * guide value in cells one sigma wide, the cells are blurred, and each pixel
 * interpolates among them. Only a few rows of cells exist at a time. */

#include "bilateral.h"

#include <math.h>
#include <string.h>

/* Blur weights of the neighbouring cells: a Gaussian, one sigma out. */
#define NEIGHBOUR_WEIGHT 0.607f

/* Larger cells, in sigmas, and the weight that keeps the window as wide. */
#define ROUGH_CELL 1.4
#define ROUGH_NEIGHBOUR_WEIGHT 0.25f

/* A pixel draws on samples up to this many cells away. */
#define REACH_IN_CELLS 2.5

typedef struct {
  double cell_width, cell_height; /* in samples */
  float lowest, bins_per_level;
  int depth;
  int origin;
  double neighbour_weight; /* between places */
} GridArgs;

/* Rows of cells, by what they hold. */
enum {
  SLAB_SPLATTED,
  SLAB_BLURRED_LEVELS,
  SLAB_BLURRED_ACROSS, /* a ring of three */
  SLAB_BLURRED = SLAB_BLURRED_ACROSS + 3,
  SLAB_BAND, /* twice as long */
  N_SLABS = SLAB_BAND + 2,
};

typedef struct {
  int next_row; /* of cells, to splat */
  gsize length; /* floats in a slab, which has an empty cell on either side */
  gsize pitch;
  int *nearest_cell, *left_cell;
  float *odds, *slabs;
} GridState;

static int
first_cell (const Stage *stage)
{
  return (int) (stage->x0 / ((const GridArgs *) stage->spec.args)->cell_width);
}

static gsize
cell_floats (const Stage *stage)
{
  return (gsize) 2 * ((const GridArgs *) stage->spec.args)->depth;
}

static gsize
slab_length (const Stage *stage)
{
  const GridArgs *args = stage->spec.args;

  return ((int) ((stage->x0 + stage->width - 1) / args->cell_width) + 2 -
             first_cell (stage)) *
      cell_floats (stage);
}

static gsize
line_floats (gsize count)
{
  return gd_whole_lines (count * sizeof (float)) / sizeof (float);
}

static gsize
slab_pitch (const Stage *stage)
{
  return line_floats (slab_length (stage)) +
      2 * line_floats (cell_floats (stage));
}

static guint64
grid_scratch_size (const Stage *stage)
{
  return CACHE_LINE +
      (3 * line_floats (stage->width) +
          (guint64) N_SLABS * slab_pitch (stage)) *
      sizeof (float);
}

static float *
slab (const GridState *state, int index)
{
  return state->slabs + index * state->pitch;
}

/* Rows of cells are numbered from -1, and the blur looks two further up. */
static float *
across_slab (const GridState *state, int row)
{
  return slab (state, SLAB_BLURRED_ACROSS + (row + 3) % 3);
}

static void
start_grid (Stage *stage)
{
  const GridArgs *args = stage->spec.args;
  GridState *state = memset (stage->scratch, 0, grid_scratch_size (stage));
  gsize table = line_floats (stage->width);
  int first = first_cell (stage);

  G_STATIC_ASSERT (sizeof *state <= CACHE_LINE);
  state->next_row = (int) (stage->first / args->cell_height) - 1;
  state->length = slab_length (stage);
  state->pitch = slab_pitch (stage);
  state->nearest_cell = (int *) ((guint8 *) stage->scratch + CACHE_LINE);
  state->left_cell = state->nearest_cell + table;
  state->odds = (float *) (state->left_cell + table);
  state->slabs = state->odds + table + line_floats (cell_floats (stage));

  for (int x = 0; x < stage->width; x++) {
    double position = (stage->x0 + x) / args->cell_width,
           fraction = position - floor (position);

    state->nearest_cell[x] = ((int) lround (position) - first) * args->depth;
    state->left_cell[x] = ((int) position - first) * args->depth;
    state->odds[x] = (float) (fraction / (1 - fraction));
  }
}

static GridColumns
columns_of (const Stage *stage, const int *cell, int y)
{
  const GridArgs *args = stage->spec.args;

  return (GridColumns){ gd_row (stage->spec.in[1], y), cell, args->depth,
    args->lowest, args->bins_per_level, args->origin, stage->width };
}

/* Splats a row of cells, which completes the blurred row above it. */
static void
add_cell_row (const Stage *stage, int row)
{
  const GridArgs *args = stage->spec.args;
  const GridState *state = stage->scratch;
  void *splatted =
      memset (slab (state, SLAB_SPLATTED), 0, state->length * sizeof (float));
  float *levels = slab (state, SLAB_BLURRED_LEVELS);
  int from = (int) ceil ((row - 0.5) * args->cell_height),
      to = (int) ceil ((row + 0.5) * args->cell_height);

  for (int y = MAX (from, 0); y < MIN (to, stage->spec.grid.height); y++) {
    GridColumns columns = columns_of (stage, state->nearest_cell, y);

    stage->kernels->grid_splat (
        splatted, &columns, gd_row (stage->spec.in[0], y));
  }
  stage->kernels->grid_blur_levels (
      levels, splatted, NEIGHBOUR_WEIGHT, (int) state->length / 2);
  stage->kernels->grid_blur_places (
      &(GridBlurCall){ .lowest = across_slab (state, row),
          .blurred = slab (state, SLAB_BLURRED),
          .band = slab (state, SLAB_BAND),
          .left = levels - cell_floats (stage),
          .centre = levels,
          .right = levels + cell_floats (stage),
          .highest = across_slab (state, row - 2),
          .middle = across_slab (state, row - 1),
          .weight = (float) args->neighbour_weight,
          .n = (int) state->length / 2 });
}

static void
run_grid (Stage *stage, int y)
{
  const GridArgs *args = stage->spec.args;
  GridState *state = stage->scratch;
  double position = y / args->cell_height;
  int above = (int) position;
  GridColumns columns = columns_of (stage, state->left_cell, y);

  while (state->next_row <= above + 2)
    add_cell_row (stage, state->next_row++);
  stage->kernels->grid_slice (gd_row (stage->out, y), &columns,
      &(GridSlice){ .band = slab (state, SLAB_BAND),
          .next_cell = slab (state, SLAB_BAND) + 2 * cell_floats (stage),
          .odds = state->odds,
          .down = (float) (position - above) });
}

Rows *
gd_bilateral_grid (Rows *samples, Rows *guide, const Bilateral *settings)
{
  static const StageClass klass = { grid_scratch_size, start_grid, run_grid };
  Grid grid = samples->grid;
  double cell = settings->sigma_spatial * (settings->is_rough ? ROUGH_CELL : 1);
  double bin = settings->sigma_range * guide->max;
  /* Bins stay where they are when the range changes, or video would flicker. */
  double first_bin = floor (settings->lowest / settings->sigma_range);
  double last_bin =
      floor (settings->highest / settings->sigma_range + 0.01) + 1;
  GridArgs args = { MAX (1, cell / grid.step_x), MAX (1, cell / grid.step_y),
    (float) (first_bin * bin), (float) (1 / bin),
    (int) (last_bin - first_bin) + 2,
    (int) lround ((settings->lowest + settings->highest) / 2 * samples->max),
    settings->is_rough ? ROUGH_NEIGHBOUR_WEIGHT : NEIGHBOUR_WEIGHT };

  /* A cell's sum must fit in 32 bits. */
  EXPECT ((args.cell_width + 1) * (args.cell_height + 1) < 65536);
  return gd_graph_add (samples->graph,
      &(StageSpec){ &klass, grid,
          gd_reach (grid, (int) (REACH_IN_CELLS * args.cell_width) + 1,
              (int) (REACH_IN_CELLS * args.cell_height) + 1),
          { samples, guide }, .n_out = 1, .effort = 50, STAGE_ARGS (args) });
}
