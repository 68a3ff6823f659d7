/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Minima, maxima and medians. */

#include "lanes.h"
#include "tier.h"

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
sort3 (const SortCall *given)
{
  const SortCall call = *given;

  EACH_COLUMN (x, call.n) {
    guint16 a = call.rows[0][x], b = call.rows[1][x], c = call.rows[2][x];

    call.lowest[x] = lower (lower (a, b), c);
    call.middle[x] = middle (a, b, c);
    call.highest[x] = higher (higher (a, b), c);
  }
}

static void
lowest3 (const SamplesCall *given)
{
  const SamplesCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = lower (lower (call.a[x], call.b[x]), call.c[x]);
}

static void
middle3 (const SamplesCall *given)
{
  const SamplesCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = middle (call.a[x], call.b[x], call.c[x]);
}

static void
highest3 (const SamplesCall *given)
{
  const SamplesCall call = *given;

  EACH_COLUMN (x, call.n)
    call.out[x] = higher (higher (call.a[x], call.b[x]), call.c[x]);
}

/* Settles the median a bit at a time from the top: the bit is set if no more
 * than half of the window lies below the value that it would make. It works on
 * four vectors of columns, whose trials and counts stay in registers. */
#define DEFINE_SELECTION(name, Type, Compared, bias)                           \
  static void name (guint16 *out, const void *const *rows, int n_rows,         \
      int n_columns, int max, int n)                                           \
  {                                                                            \
    typedef Type Stored                                                        \
        __attribute__ ((vector_size (4 * LANES), aligned (1), may_alias));     \
    typedef Compared Values                                                    \
        __attribute__ ((vector_size (4 * LANES), aligned (1), may_alias));     \
    enum {                                                                     \
      VECTORS = 4,                                                             \
      COLUMNS = VECTORS * sizeof (Stored) / sizeof (Type)                      \
    };                                                                         \
    Type half = (Type) (n_rows * n_columns / 2);                               \
                                                                               \
    for (int x = 0; x < n; x += COLUMNS) {                                     \
      Stored median[VECTORS] = { 0 };                                          \
                                                                               \
      for (Type bit = (Type) (1U << (31 - __builtin_clz (max))); bit;          \
           bit >>= 1) {                                                        \
        Stored below[VECTORS] = { 0 };                                         \
                                                                               \
        for (int dy = 0; dy < n_rows; dy++)                                    \
          for (int dx = 0; dx < n_columns; dx++)                               \
            for (int v = 0; v < VECTORS; v++)                                  \
              below[v] -=                                                      \
                  (Stored) (((const Values *) ((const Type *) rows[dy] + x +   \
                                dx))[v] <                                      \
                      (Values) ((median[v] | bit) ^ (bias)));                  \
        for (int v = 0; v < VECTORS; v++)                                      \
          median[v] |= (Stored) (below[v] <= half) & bit;                      \
      }                                                                        \
      EACH_COLUMN (i, MIN (COLUMNS, n - x))                                    \
        out[x + i] = ((const Type *) median)[i];                               \
    }                                                                          \
  }

/* Before AVX-512, x86 compares only signed numbers in one instruction. */
DEFINE_SELECTION (select_from_bytes, guint8, gint8, 128)
DEFINE_SELECTION (select_from_samples, guint16, gint16, 0)
DEFINE_SELECTION (select_from_deep_samples, guint16, guint16, 0)

static void
select_median (guint16 *out, const void *const *rows, int n_rows, int n_columns,
    int max, int n)
{
  (max == G_MAXUINT8 ? select_from_bytes
          : max <= G_MAXINT16
          ? select_from_samples
          : select_from_deep_samples) (out, rows, n_rows, n_columns, max, n);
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

static void
widen_range (Range *range, const guint16 *samples, int n)
{
  guint16 low = range->lowest, high = range->highest;

  for (int x = 0; x < n; x++) {
    low = lower (low, samples[x]);
    high = higher (high, samples[x]);
  }
  *range = (Range){ low, high };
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
  table->widen_range = widen_range;
}
