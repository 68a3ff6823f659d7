/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Running sums down columns, and along rows of those. */

#include "lanes.h"
#include "tier.h"

#include <math.h>

static void
slide_samples (const KernelCall *call)
{
  guint32 *sum = call->out[0];
  const guint16 *enter = call->in[0], *leave = call->in[1];

  EACH_COLUMN (x, call->n)
    sum[x] += (guint32) enter[x] - leave[x];
}

static void
slide_moments (const KernelCall *call)
{
  guint32 *sum = call->out[0], *squares = call->out[1];
  const guint16 *enter = call->in[0], *leave = call->in[1];

  EACH_COLUMN (x, call->n) {
    guint32 change = (guint32) enter[x] - leave[x],
            both = (guint32) enter[x] + leave[x];

    sum[x] += change;
    squares[x] += change * both;
  }
}

static void
slide_lines (const KernelCall *call)
{
  guint32 *slopes = call->out[0], *offsets = call->out[1];
  const guint32 *enter = call->in[0], *leave = call->in[1];

  EACH_COLUMN (x, call->n) {
    guint32 entering = enter[x], leaving = leave[x];

    slopes[x] += (entering & 0xffff) - (leaving & 0xffff);
    offsets[x] += (entering >> 16) - (leaving >> 16);
  }
}

static void
slide_products (const KernelCall *call)
{
  guint32 *sum = call->out[0];
  const guint16 *g_enter = call->in[0], *g_leave = call->in[1];
  const guint16 *p_enter = call->in[2], *p_leave = call->in[3];

  EACH_COLUMN (x, call->n)
    sum[x] +=
        (guint32) g_enter[x] * p_enter[x] - (guint32) g_leave[x] * p_leave[x];
}

static void
slide_products_wide (const KernelCall *call)
{
  gint64 *sum = call->out[0];
  const guint16 *g_enter = call->in[0], *g_leave = call->in[1];
  const guint16 *p_enter = call->in[2], *p_leave = call->in[3];

  EACH_COLUMN (x, call->n)
    sum[x] += (gint64) ((guint32) g_enter[x] * p_enter[x]) -
        (gint64) ((guint32) g_leave[x] * p_leave[x]);
}

static void
slide_floats (const KernelCall *call)
{
  guint32 *sum = call->out[0];
  const float *enter = call->in[0], *leave = call->in[1];
  float bias = call->k[0];

  EACH_COLUMN (x, call->n)
    sum[x] += (guint32) bits_of (enter[x] + bias) -
        (guint32) bits_of (leave[x] + bias);
}

static inline gint64
nearest_whole (float value)
{
  return (gint32) (value + copysignf (0.5f, value));
}

static void
slide_floats_wide (const KernelCall *call)
{
  gint64 *sum = call->out[0];
  const float *enter = call->in[0], *leave = call->in[1];
  float scale = call->k[0];

  EACH_COLUMN (x, call->n)
    sum[x] +=
        nearest_whole (enter[x] * scale) - nearest_whole (leave[x] * scale);
}

/* Sums along a row, a vector at a time and then a column at a time. */
typedef struct {
  const guint32 *enter, *leave;
  RunningSum running;
} Across;

static inline Across
across_begin (const AcrossCall *call)
{
  const guint32 *columns = call->columns;
  Across across = { columns + call->after, columns - call->before - 1 };
  guint32 sum = 0;

  for (const guint32 *column = columns; column < across.enter; column++)
    sum += *column;
  across.running.total += sum;
  return across;
}

static inline UintLanes
across_lanes (Across *across, int x)
{
  return running_sum_feed (&across->running,
      IN_MEMORY (UintLanes, across->enter + x) -
          IN_MEMORY (UintLanes, across->leave + x));
}

static void
sum_across (const AcrossCall *call)
{
  Across across = across_begin (call);
  guint32 *sums = call->out, sum;
  int n = call->n, x = 0;

#pragma GCC unroll 2
  for (; x + LANES <= n; x += LANES)
    IN_MEMORY (UintLanes, sums + x) = across_lanes (&across, x);
  for (sum = across.running.total[LANES - 1]; x < n; x++)
    sums[x] = sum += across.enter[x] - across.leave[x];
}

/* Inlined with a constant size, it vectorises. It may work in place. */
static inline void
sum_groups (guint32 *out, const guint32 *in, int size, int n)
{
  EACH_COLUMN (x, n) {
    guint32 sum = 0;

    for (int i = 0; i < size; i++)
      sum += in[x * size + i];
    out[x] = sum;
  }
}

static void
sum_blocks (const AcrossCall *call)
{
  guint32 *columns = (guint32 *) call->columns, *out = call->out;
  int size = call->after + 1;

  for (; size > 2 && size % 2 == 0; size /= 2)
    sum_groups (columns, columns, 2, call->n * size / 2);
  if (size == 2) {
    sum_groups (out, columns, 2, call->n);
  } else if (size == 3) {
    sum_groups (out, columns, 3, call->n);
  } else {
    for (int x = 0; x < call->n; x++) {
      guint32 sum = 0;

      for (int i = 0; i < size; i++)
        sum += *columns++;
      out[x] = sum;
    }
  }
}

static void
mean_across (const AcrossCall *call)
{
  Across across = across_begin (call);
  const float *weights = call->weights;
  float *means = call->out, scale = call->scale;
  int n = call->n, vectors_end = n / LANES * LANES, x = 0;
  int left_end = MIN ((call->before + LANES - 1) / LANES * LANES, vectors_end);
  int right_start = MAX (n - call->after, 0) / LANES * LANES;
  guint32 sum;

#pragma GCC unroll 2
  for (; x < vectors_end; x += LANES)
    IN_MEMORY (FloatLanes, means + x) =
        __builtin_convertvector(
            (IntLanes) across_lanes (&across, x), FloatLanes) *
        scale;
  for (sum = across.running.total[LANES - 1]; x < n; x++) {
    sum += across.enter[x] - across.leave[x];
    means[x] = (float) (gint32) sum * scale * weights[x];
  }

  for (x = 0; x < left_end; x += LANES)
    IN_MEMORY (FloatLanes, means + x) *= IN_MEMORY (FloatLanes, weights + x);
  for (x = MAX (left_end, right_start); x < vectors_end; x += LANES)
    IN_MEMORY (FloatLanes, means + x) *= IN_MEMORY (FloatLanes, weights + x);
}

/* Each use is inlined with a constant `from_narrow`. */
static inline void
sum_to_doubles (const AcrossCall *call, gboolean from_narrow)
{
  const gint32 *narrow = call->columns;
  const gint64 *wide = call->columns;
  double *sums = call->out;
  int n = call->n, enter = call->after, leave = -call->before - 1, x = 0;
  WideRunningSum running = { 0 };
  gint64 sum = 0;

  for (int column = 0; column < enter; column++)
    sum += from_narrow ? narrow[column] : wide[column];
  running.total += (double) sum;

  for (; x + LANES / 2 <= n; x += LANES / 2)
    IN_MEMORY (DoubleLanes, sums + x) = wide_running_sum_feed (&running,
        from_narrow
            ? ints_to_doubles (IN_MEMORY (HalfIntLanes, narrow + x + enter) -
                  IN_MEMORY (HalfIntLanes, narrow + x + leave))
            : longs_to_doubles (IN_MEMORY (LongLanes, wide + x + enter) -
                  IN_MEMORY (LongLanes, wide + x + leave)));

  for (sum = (gint64) running.total[LANES / 2 - 1]; x < n; x++) {
    sum += from_narrow ? narrow[x + enter] - narrow[x + leave]
                       : wide[x + enter] - wide[x + leave];
    sums[x] = (double) sum;
  }
}

static void
sum_across_wide (const AcrossCall *call)
{
  sum_to_doubles (call, FALSE);
}

static void
sum_across_widening (const AcrossCall *call)
{
  sum_to_doubles (call, TRUE);
}

void
TIERED (gd_fill_sums) (Kernels *table)
{
  table->slide_samples = slide_samples;
  table->slide_moments = slide_moments;
  table->slide_lines = slide_lines;
  table->slide_products = slide_products;
  table->slide_products_wide = slide_products_wide;
  table->slide_floats = slide_floats;
  table->slide_floats_wide = slide_floats_wide;
  table->sum_across = sum_across;
  table->sum_blocks = sum_blocks;
  table->sum_across_wide = sum_across_wide;
  table->sum_across_widening = sum_across_widening;
  table->mean_across = mean_across;
}
