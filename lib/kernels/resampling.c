/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Loops that gather or scatter between grids. */

#include "lanes.h"
#include "tier.h"

static void
halve (const FloatsCall *given)
{
  const FloatsCall call = *given;
  const float (*a)[2] = (const void *) call.a, (*b)[2] = (const void *) call.b;

  EACH_COLUMN (x, call.n)
    call.out[x] = ((a[x][0] + b[x][0]) + (a[x][1] + b[x][1])) * 0.25f;
}

static void
sum_quads (const SamplesCall *given)
{
  const SamplesCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = sum_of_quad (call.a, call.b, x);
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
  table->enlarge = enlarge;
}
