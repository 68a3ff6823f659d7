/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Loops that gather or scatter between grids. */

#include "lanes.h"
#include "tier.h"

static void
halve (const KernelCall *call)
{
  float *out = call->out[0];
  const float (*a)[2] = call->in[0], (*b)[2] = call->in[1];

  EACH_COLUMN (x, call->n)
    out[x] = ((a[x][0] + b[x][0]) + (a[x][1] + b[x][1])) * 0.25f;
}

static void
sum_quads (const KernelCall *call)
{
  guint16 *out = call->out[0];
  const guint16 (*a)[2] = call->in[0], (*b)[2] = call->in[1];

  EACH_COLUMN (x, call->n)
    out[x] = a[x][0] + a[x][1] + b[x][0] + b[x][1];
}

static void
enlarge (
    float *out, const float *in, const int *index, const float *fraction, int n)
{
  int x = 0;

#ifdef LOOK_UP
  for (; x + LANES <= n; x += LANES) {
    IntLanes lane = IN_MEMORY (IntLanes, index + x) - index[x];
    FloatLanes left = LOOK_UP (in + index[x], lane);
    FloatLanes right = LOOK_UP (in + index[x] + 1, lane);

    IN_MEMORY (FloatLanes, out + x) =
        left + IN_MEMORY (FloatLanes, fraction + x) * (right - left);
  }
#endif
  for (; x < n; x++)
    out[x] = in[index[x]] + fraction[x] * (in[index[x] + 1] - in[index[x]]);
}

/* One and two (sum, weight) pairs of a bilateral grid. */
typedef float Bin __attribute__ ((vector_size (8), aligned (4), may_alias));
typedef float TwoBins
    __attribute__ ((vector_size (16), aligned (4), may_alias));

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

  position = MAX (position, 0);
  return MIN (position, (float) call.depth - 2.001f);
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

static void
grid_slice (const GridCall *call, float *out)
{
  const Bin *left = (const Bin *) call->grid, *right = left + call->depth;
  GridCall layout = *call;

  for (int start = 0; start < call->n; start += BATCH) {
    const guint16 *guide = call->guide + start;
    const int *cell = call->cell + start;
    const float *across = call->fraction + start;
    int n = MIN (BATCH, call->n - start), bin[BATCH];
    float up[BATCH], found[BATCH][4];

    EACH_COLUMN (x, n) {
      float level = bin_position (layout, guide[x]);

      bin[x] = cell[x] + (int) level;
      up[x] = level - (float) (int) level;
    }
#pragma GCC unroll 4
    for (int x = 0; x < n; x++) {
      TwoBins near = *(const TwoBins *) (left + bin[x]);

      *(TwoBins *) found[x] =
          near + across[x] * (*(const TwoBins *) (right + bin[x]) - near);
    }
    EACH_COLUMN (x, n)
      out[start + x] = layout.origin +
          (found[x][0] + up[x] * (found[x][2] - found[x][0])) /
              (found[x][1] + up[x] * (found[x][3] - found[x][1]));
  }
}

void
TIERED (gd_fill_resampling) (Kernels *table)
{
  table->halve = halve;
  table->sum_quads = sum_quads;
  table->enlarge = enlarge;
  table->grid_splat = grid_splat;
  table->grid_slice = grid_slice;
}
