/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Running sums down columns, and over blocks of those. */

#include "tier.h"

#include <math.h>

static void
slide_samples (const SlideCall *given)
{
  const SlideCall call = *given;

  EACH_COLUMN (x, call.n)
    call.sums[0].narrow[x] +=
        (guint32) call.enter[0].samples[x] - call.leave[0].samples[x];
}

static void
slide_moments (const SlideCall *given)
{
  const SlideCall call = *given;

  EACH_COLUMN (x, call.n) {
    guint32 entering = call.enter[0].samples[x],
            leaving = call.leave[0].samples[x];

    call.sums[0].narrow[x] += entering - leaving;
    call.sums[1].narrow[x] += (entering - leaving) * (entering + leaving);
  }
}

static void
slide_lines (const SlideCall *given)
{
  const SlideCall call = *given;

  EACH_COLUMN (x, call.n) {
    guint32 entering = call.enter[0].lines[x], leaving = call.leave[0].lines[x];

    call.sums[0].narrow[x] += (entering & 0xffff) - (leaving & 0xffff);
    call.sums[1].narrow[x] += (entering >> 16) - (leaving >> 16);
  }
}

static inline guint32
product_of (const Summed rows[2], int x)
{
  return (guint32) rows[0].samples[x] * rows[1].samples[x];
}

static void
slide_products (const SlideCall *given)
{
  const SlideCall call = *given;

  EACH_COLUMN (x, call.n)
    call.sums[0].narrow[x] +=
        product_of (call.enter, x) - product_of (call.leave, x);
}

static void
slide_products_wide (const SlideCall *given)
{
  const SlideCall call = *given;

  EACH_COLUMN (x, call.n)
    call.sums[0].wide[x] += (gint64) product_of (call.enter, x) -
        (gint64) product_of (call.leave, x);
}

static void
slide_floats (const SlideCall *given)
{
  const SlideCall call = *given;

  EACH_COLUMN (x, call.n)
    call.sums[0].narrow[x] +=
        (guint32) bits_of (call.enter[0].floats[x] + call.rounding) -
        (guint32) bits_of (call.leave[0].floats[x] + call.rounding);
}

/* The columns that only fill up a row may hold anything. */
static inline gint64
nearest_whole (float value)
{
  return (gint32) copysignf (at_most (fabsf (value), 0x1p30F) + 0.5F, value);
}

static void
slide_floats_wide (const SlideCall *given)
{
  const SlideCall call = *given;

  EACH_COLUMN (x, call.n)
    call.sums[0].wide[x] +=
        nearest_whole (call.enter[0].floats[x] * call.rounding) -
        nearest_whole (call.leave[0].floats[x] * call.rounding);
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
