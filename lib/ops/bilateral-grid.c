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
  float origin;
  double neighbour_weight; /* between places */
} GridArgs;

/* Rows of cells, by what they hold. */
enum {
  SLAB_SPLATTED,
  SLAB_SPARE,
  SLAB_BLURRED_ACROSS,                    /* a ring of three */
  SLAB_BLURRED = SLAB_BLURRED_ACROSS + 3, /* a ring of two */
  N_SLABS = SLAB_BLURRED + 2,
};

typedef struct {
  int next_row; /* of cells, to splat */
  gsize length; /* floats in a slab, which has an empty cell on either side */
  gsize pitch;
  int *nearest_cell, *left_cell;
  float *fraction, *slabs;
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

/* Rows of cells are numbered from -1. */
static float *
ring_slab (const GridState *state, int ring, int size, int row)
{
  return slab (state, ring + (row + size) % size);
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
  state->fraction = (float *) (state->left_cell + table);
  state->slabs = state->fraction + table + line_floats (cell_floats (stage));

  for (int x = 0; x < stage->width; x++) {
    double position = (stage->x0 + x) / args->cell_width;

    state->nearest_cell[x] = ((int) lround (position) - first) * args->depth;
    state->left_cell[x] = ((int) position - first) * args->depth;
    state->fraction[x] = (float) (position - floor (position));
  }
}

static GridCall
grid_call (const Stage *stage, float *grid, const int *cell, int y)
{
  const GridArgs *args = stage->spec.args;
  const GridState *state = stage->scratch;

  return (GridCall){ grid, cell, state->fraction, gd_row (stage->spec.in[1], y),
    args->depth, args->lowest, args->bins_per_level, stage->width,
    args->origin };
}

static void
blur (const Stage *stage, float *out, const float *before, const float *centre,
    const float *after, double weight)
{
  const GridState *state = stage->scratch;

  stage->kernels->mix3 (&(MixCall){ .out = out,
      .rows = { before, centre, after },
      .weights = { (float) weight, 1, (float) weight },
      .n = (int) state->length });
}

/* Splats a row of cells, which completes the blurred row above it. */
static void
add_cell_row (const Stage *stage, int row)
{
  const GridArgs *args = stage->spec.args;
  const GridState *state = stage->scratch;
  float *splatted = slab (state, SLAB_SPLATTED),
        *spare = slab (state, SLAB_SPARE);
  int from = (int) ceil ((row - 0.5) * args->cell_height),
      to = (int) ceil ((row + 0.5) * args->cell_height);

  memset (splatted, 0, state->length * sizeof (float));
  for (int y = MAX (from, 0); y < MIN (to, stage->spec.grid.height); y++) {
    GridCall call = grid_call (stage, splatted, state->nearest_cell, y);

    stage->kernels->grid_splat (&call, gd_row (stage->spec.in[0], y));
  }

  blur (stage, spare, splatted - 2, splatted, splatted + 2, NEIGHBOUR_WEIGHT);
  blur (stage, ring_slab (state, SLAB_BLURRED_ACROSS, 3, row),
      spare - cell_floats (stage), spare, spare + cell_floats (stage),
      args->neighbour_weight);
  if (row >= 1)
    blur (stage, ring_slab (state, SLAB_BLURRED, 2, row - 1),
        ring_slab (state, SLAB_BLURRED_ACROSS, 3, row - 2),
        ring_slab (state, SLAB_BLURRED_ACROSS, 3, row - 1),
        ring_slab (state, SLAB_BLURRED_ACROSS, 3, row), args->neighbour_weight);
}

static void
run_grid (Stage *stage, int y)
{
  const GridArgs *args = stage->spec.args;
  GridState *state = stage->scratch;
  double position = y / args->cell_height;
  int above = (int) position;
  float fraction = (float) (position - above);
  GridCall call =
      grid_call (stage, slab (state, SLAB_SPARE), state->left_cell, y);

  while (state->next_row <= above + 2)
    add_cell_row (stage, state->next_row++);
  stage->kernels->mix2 (&(MixCall){ .out = call.grid,
      .rows = { ring_slab (state, SLAB_BLURRED, 2, above),
          ring_slab (state, SLAB_BLURRED, 2, above + 1) },
      .weights = { 1 - fraction, fraction },
      .n = (int) state->length });
  stage->kernels->grid_slice (&call, gd_row (stage->out, y));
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
    (float) round (settings->lowest * samples->max),
    settings->is_rough ? ROUGH_NEIGHBOUR_WEIGHT : NEIGHBOUR_WEIGHT };

  return gd_graph_add (samples->graph,
      &(StageSpec){ &klass, grid,
          gd_reach (grid, (int) (REACH_IN_CELLS * args.cell_width) + 1,
              (int) (REACH_IN_CELLS * args.cell_height) + 1),
          { samples, guide }, .n_out = 1, .effort = 50, STAGE_ARGS (args) });
}
