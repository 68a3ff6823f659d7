/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Minima, maxima and medians. */

#include "tier.h"

#include <string.h>

static inline guint16
lower (guint16 a, guint16 b)
{
  return MIN (a, b);
}

static inline guint16
higher (guint16 a, guint16 b)
{
  return MAX (a, b);
}

static inline guint16
middle (guint16 a, guint16 b, guint16 c)
{
  return higher (lower (a, b), lower (higher (a, b), c));
}

static void
sort3 (const KernelCall *call)
{
  guint16 *low = call->out[0], *mid = call->out[1], *high = call->out[2];
  const guint16 *a = call->in[0], *b = call->in[1], *c = call->in[2];

  EACH_COLUMN (x, call->n) {
    guint16 first = a[x], second = b[x], third = c[x];

    low[x] = lower (lower (first, second), third);
    mid[x] = middle (first, second, third);
    high[x] = higher (higher (first, second), third);
  }
}

static void
lowest3 (const KernelCall *call)
{
  guint16 *out = call->out[0];
  const guint16 *a = call->in[0], *b = call->in[1], *c = call->in[2];

  EACH_COLUMN (x, call->n)
    out[x] = lower (lower (a[x], b[x]), c[x]);
}

static void
middle3 (const KernelCall *call)
{
  guint16 *out = call->out[0];
  const guint16 *a = call->in[0], *b = call->in[1], *c = call->in[2];

  EACH_COLUMN (x, call->n)
    out[x] = middle (a[x], b[x], c[x]);
}

static void
highest3 (const KernelCall *call)
{
  guint16 *out = call->out[0];
  const guint16 *a = call->in[0], *b = call->in[1], *c = call->in[2];

  EACH_COLUMN (x, call->n)
    out[x] = higher (higher (a[x], b[x]), c[x]);
}

/* As many columns as keep their trials and counts in registers. */
#if defined(__AVX512F__)
#define MEDIAN_COLUMNS 128
#elif defined(__AVX2__)
#define MEDIAN_COLUMNS 64
#else
#define MEDIAN_COLUMNS 32
#endif

/* Settles the median a bit at a time from the top: the bit is set if no more
 * than half of the window lies below the value that it would make. */
static void
select_median (guint16 *out, const guint16 *const *rows, int n_rows, int n_columns, int max, int n)
{
  guint16 half = (guint16) (n_rows * n_columns / 2);

  for (int x = 0; x < n; x += MEDIAN_COLUMNS) {
    guint16 median[MEDIAN_COLUMNS] = { 0 };

    for (int bit = 1 << g_bit_nth_msf ((gulong) max, -1); bit; bit >>= 1) {
      guint16 trial[MEDIAN_COLUMNS], below[MEDIAN_COLUMNS] = { 0 };

      EACH_COLUMN (lane, MEDIAN_COLUMNS)
        trial[lane] = (guint16) (median[lane] | bit);
      for (int dy = 0; dy < n_rows; dy++)
        for (const guint16 *tap = rows[dy] + x; tap < rows[dy] + x + n_columns; tap++)
          EACH_COLUMN (lane, MEDIAN_COLUMNS)
            below[lane] += tap[lane] < trial[lane];
      EACH_COLUMN (lane, MEDIAN_COLUMNS)
        median[lane] = below[lane] <= half ? trial[lane] : median[lane];
    }
    memcpy (out + x, median, sizeof *out * MIN (MEDIAN_COLUMNS, n - x));
  }
}

static float
lowest (const float *in, int n)
{
  float partial[32], low = in[0];
  int x = 0;

  EACH_COLUMN (lane, 32)
    partial[lane] = low;
  for (; x + 32 <= n; x += 32)
    EACH_COLUMN (lane, 32)
      partial[lane] = MIN (partial[lane], in[x + lane]);
  for (int lane = 0; lane < 32; lane++)
    low = MIN (low, partial[lane]);
  for (; x < n; x++)
    low = MIN (low, in[x]);
  return low;
}

void
TIERED (gd_fill_order) (Kernels *table)
{
  table->sort3 = sort3;
  table->lowest3 = lowest3;
  table->middle3 = middle3;
  table->highest3 = highest3;
  table->select_median = select_median;
  table->lowest = lowest;
}
