/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Into a row of a bilateral grid, and out of one. */

#include "tiles.h"

/* A bin's sum and weight. */
typedef float Bin __attribute__ ((vector_size (8), aligned (4), may_alias));
typedef float Floats __attribute__ ((vector_size (sizeof (Words))));

/* The grid loops work out addresses for a batch of columns in vector code, and
 * visit the grid one column at a time. */
enum {
  BATCH = 128
};

/* Held to the grid, so that a wrong range cannot reach outside it. */
static inline float
bin_position (GridCall call, guint16 guide)
{
  float position = ((float) guide - call.lowest) * call.bins_per_level;

  position = FLOAT_MAX (position, 0);
  return FLOAT_MIN (position, (float) call.depth - 2.001f);
}

static void
grid_splat (const GridCall *call, const guint16 *samples)
{
  Bin *grid = (Bin *) call->grid;
  GridCall layout = *call;

  for (int start = 0; start < call->n; start += BATCH) {
    const guint16 *guide = call->guide + start;
    const int *cell = call->cell + start;
    int n = MIN (BATCH, call->n - start), bin[BATCH];
    float added[BATCH][2];

    EACH_COLUMN (x, n) {
      bin[x] = cell[x] + (int) (bin_position (layout, guide[x]) + 0.5f);
      added[x][0] = (float) samples[start + x] - layout.origin;
      added[x][1] = 1;
    }
    /* Neighbours often share a bin; taking every eighth column in turn saves
     * each addition from waiting for the last. */
    for (int phase = 0; phase < 8; phase++)
#pragma GCC unroll 4
      for (int x = phase; x < n; x += 8)
        grid[bin[x]] += *(const Bin *) added[x];
  }
}

#define FOUR_TIMES(i) (i), (i), (i), (i)
#define SPREAD(floats, lane)                                                   \
  __builtin_shufflevector (floats, floats, FOUR_TIMES (lane) AND_SECOND (lane))
#if BLOCKS == 2
#define AND_SECOND(lane) , FOUR_TIMES ((lane) + 4)
#else
#define AND_SECOND(lane)
#endif

/* A block holds two bins of one column, until the tile is transposed. */
INLINED Floats
slice_vector (const Bin *left, const Bin *right, const guint32 *bin,
    Floats across, Floats up)
{
  Floats spread[] = { SPREAD (across, 0), SPREAD (across, 1),
    SPREAD (across, 2), SPREAD (across, 3) };
  Words tile[4];
  Floats sum, weight;

  UNROLLED for (int i = 0; i < 4; i++)
  {
    guint32 first = bin[i], second = bin[i + 4 * (BLOCKS - 1)];
    Floats near = (Floats) gather (left + first, left + second);

    tile[i] = (Words) (near +
        spread[i] * ((Floats) gather (right + first, right + second) - near));
  }
  transpose_tile (tile, 4);
  sum = (Floats) tile[0];
  weight = (Floats) tile[1];
  return (sum + up * ((Floats) tile[2] - sum)) /
      (weight + up * ((Floats) tile[3] - weight));
}

static void
grid_slice (const GridCall *call, float *out)
{
  const Bin *left = (const Bin *) call->grid, *right = left + call->depth;
  GridCall layout = *call;

  for (int start = 0; start < call->n; start += BATCH) {
    const guint16 *guide = call->guide + start;
    const int *cell = call->cell + start;
    const float *across = call->fraction + start;
    int n = MIN (BATCH, call->n - start);
    guint32 bin[BATCH];
    float up[BATCH];

    EACH_COLUMN (x, n) {
      float level = bin_position (layout, guide[x]);

      bin[x] = cell[x] + (int) level;
      up[x] = level - (float) (int) level;
    }
    for (int x = n; x % (4 * BLOCKS); x++)
      up[x] = (float) (bin[x] = 0);
    for (int x = 0; x < n; x += 4 * BLOCKS)
      IN_MEMORY (Floats, out + start + x) = layout.origin +
          slice_vector (left, right, bin + x, IN_MEMORY (Floats, across + x),
              IN_MEMORY (Floats, up + x));
  }
}

void
TIERED (gd_fill_grid) (Kernels *table)
{
  table->grid_splat = grid_splat;
  table->grid_slice = grid_slice;
}
