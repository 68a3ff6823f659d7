/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Running sums down columns, and over blocks of those. */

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
sum_blocks (guint32 *out, guint32 *columns, int size, int n)
{
  for (; size > 2 && size % 2 == 0; size /= 2)
    sum_groups (columns, columns, 2, n * size / 2);
  if (size == 2) {
    sum_groups (out, columns, 2, n);
  } else if (size == 3) {
    sum_groups (out, columns, 3, n);
  } else {
    for (int x = 0; x < n; x++) {
      guint32 sum = 0;

      for (int i = 0; i < size; i++)
        sum += *columns++;
      out[x] = sum;
    }
  }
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
  table->sum_blocks = sum_blocks;
}
