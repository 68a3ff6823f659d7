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

#define CELLS_AT_ONCE 64

/* Down the columns first, which leaves a quarter of the moves between lanes. */
static void
compare_cells (const KernelCall *given)
{
  const KernelCall call = *given;
  float sums[3][CELLS_AT_ONCE * CELL];

  for (gssize done = 0; done < call.n; done += CELLS_AT_ONCE) {
    int count = MIN (call.n - (int) done, CELLS_AT_ONCE);

    EACH_COLUMN (x, count * CELL) {
      float level = 0, changes = 0, squares = 0;

      UNROLLED for (int y = 0; y < CELL; y++)
      {
        float past = ((const float *) call.in[CELL + y])[done * CELL + x],
              change = (float) ((const guint16 *) call.in[y])[done * CELL + x] -
            past;

        level += past;
        changes += change;
        squares += change * change;
      }
      sums[0][x] = level;
      sums[1][x] = changes;
      sums[2][x] = squares;
    }
    for (int i = 0; i < 3; i++) {
      const float (*cells)[CELL] = (const void *) sums[i];
      float *means = (float *) call.out[i] + done;

      /* The analyser loses count of how much of `sums` has been filled. */
      EACH_COLUMN (x, count)
        // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult)
        means[x] = ((cells[x][0] + cells[x][1]) + (cells[x][2] + cells[x][3])) *
            (1.0f / CELL / CELL);
    }
  }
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

void
TIERED (gd_fill_resampling) (Kernels *table)
{
  table->halve = halve;
  table->sum_quads = sum_quads;
  table->compare_cells = compare_cells;
  table->enlarge = enlarge;
}
