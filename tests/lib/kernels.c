/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Every kernel of every back end against C, at random widths and alignments,
 * with guard bytes around each output. */

#include "kernels/kernels.h"
#include "kernels/float-mode.h"
#include "kernels/trial.h"
#include "support/sheet.h"
#include "support/test.h"

#include <math.h>
#include <string.h>

#define MAX_WIDTH TRIAL_MAX_WIDTH

/* Fused multiply-adds, and NEON's estimates, round differently. */
static void
assert_close (const char *name, double got, double expected)
{
  if (!(fabs (got - expected) <= 2e-4 * (1 + fabs (expected))))
    g_error ("%s gave %.9g, not %.9g", name, got, expected);
}

static void
check_row_kernels (GRand *rand, const Kernels *table)
{
  const Kernels *plain = gd_kernels_for (GUIDED_BACKEND_C);
  guint count;
  const Trial *trials = gd_trials (&count);

  for (const Trial *trial = trials; trial < trials + count; trial++) {
    int n = ANY (0, 1) ? ANY (1, 40) : ANY (1, MAX_WIDTH);

    if (!gd_trial_passes (trial, *gd_kernel_on_trial (trial, table),
            *gd_kernel_on_trial (trial, plain), n, rand))
      g_error ("%s differs from C over %d columns", trial->name, n);
  }
}

static void
check_across (GRand *rand, const Kernels *table)
{
  enum {
    MARGIN = 70
  };
  gint32 narrow[MAX_WIDTH + 2 * MARGIN] = { 0 },
                                large[MAX_WIDTH + 2 * MARGIN] = { 0 },
                                sums[MAX_WIDTH + 1];
  gint64 wide[MAX_WIDTH + 2 * MARGIN] = { 0 };
  float weights[MAX_WIDTH], means[MAX_WIDTH + 1];
  double wide_sums[MAX_WIDTH + 1], widened[MAX_WIDTH + 1];
  int n = ANY (1, MAX_WIDTH), before = ANY (0, MARGIN - 1),
      after = ANY (0, MARGIN - 1);

  for (int x = 0; x < n; x++) {
    narrow[MARGIN + x] = ANY (-9999999, 9999999);
    wide[MARGIN + x] = (gint64) narrow[MARGIN + x] * 400001;
    large[MARGIN + x] = ANY (0, G_MAXINT32 - 1);
    weights[x] = x < before || x + after >= n ? (float) ANY (2, 9) : 1;
  }
  sums[n] = 7;
  wide_sums[n] = widened[n] = means[n] = 7;
  table->sum_across (&(AcrossCall){ sums, narrow + MARGIN, before, after, n });
  table->mean_across (&(AcrossCall){
      means, narrow + MARGIN, before, after, n, weights, 0.25f });
  table->sum_across_wide (
      &(AcrossCall){ wide_sums, wide + MARGIN, before, after, n });
  table->sum_across_widening (
      &(AcrossCall){ widened, large + MARGIN, before, after, n });

  for (int x = 0; x < n; x++) {
    gint64 sum = 0, large_sum = 0;

    for (int column = x - before; column <= x + after; column++) {
      sum += narrow[MARGIN + column];
      large_sum += large[MARGIN + column];
    }
    g_assert_cmpfloat (widened[x], ==, (double) large_sum);
    g_assert_cmpint (sums[x], ==, sum);
    g_assert_cmpfloat (wide_sums[x], ==, (double) sum * 400001);
    assert_close ("mean_across", means[x], (double) sum * weights[x] / 4);
  }
  g_assert_true (
      sums[n] == 7 && means[n] == 7 && wide_sums[n] == 7 && widened[n] == 7);
}

static void
check_blocks (GRand *rand, const Kernels *table)
{
  guint32 columns[24 * MAX_WIDTH], sums[MAX_WIDTH + 1],
      expected[MAX_WIDTH + 1] = { 0 };
  int n = ANY (1, MAX_WIDTH), size = ANY (1, 24);

  for (int x = 0; x < n * size; x++)
    expected[x / size] += columns[x] = g_rand_int (rand);
  sums[n] = expected[n] = 7;
  table->sum_blocks (&(AcrossCall){ sums, columns, 0, size - 1, n });
  g_assert_cmpmem (
      sums, (n + 1) * sizeof *sums, expected, (n + 1) * sizeof *sums);
}

static void
check_wide_rounding (const Kernels *table)
{
  static const float enter[] = { -3, -1.6f, -1.4f, 1.4f, 1.6f }, leave[5];
  static const gint64 nearest[] = { -3, -2, -1, 1, 2 };
  gint64 sums[5] = { 0 };

  table->slide_floats_wide (
      &(KernelCall){ { sums }, { enter, leave }, { 1 }, .n = 5 });
  g_assert_cmpmem (sums, sizeof sums, nearest, sizeof nearest);
}

static void
check_gathers (GRand *rand, const Kernels *table)
{
  float in[5 * MAX_WIDTH], fraction[MAX_WIDTH], out[MAX_WIDTH + 1];
  guint32 numbers[5 * MAX_WIDTH], picked[MAX_WIDTH + 1];
  int index[MAX_WIDTH], n = ANY (1, MAX_WIDTH), stride = ANY (2, 5);
  double total = 0, lowest = INFINITY;

  for (int x = 0; x < 5 * MAX_WIDTH; x++) {
    numbers[x] = ANY (0, 999);
    in[x] = (float) numbers[x];
  }
  for (int x = 0; x < n; x++) {
    index[x] = x ? index[x - 1] + (ANY (1, stride) > 1) : 0;
    fraction[x] = (float) g_rand_double (rand);
    total += in[x];
    lowest = MIN (lowest, in[x]);
  }
  picked[n] = 7;
  out[n] = 7;
  table->pick (picked, numbers, stride, n);
  table->enlarge (out, in, index, fraction, n);

  for (int x = 0; x < n; x++) {
    g_assert_cmpuint (picked[x], ==, numbers[(gsize) x * stride]);
    assert_close ("enlarge", out[x],
        (1.0 - fraction[x]) * in[index[x]] + fraction[x] * in[index[x] + 1]);
  }
  g_assert_true (picked[n] == 7 && out[n] == 7);
  g_assert_cmpfloat (table->total (in, n), ==, total);
  g_assert_cmpfloat (table->lowest (in, n), ==, lowest);
}

static void
check_median_and_grid (GRand *rand, const Kernels *table)
{
  enum {
    DEPTH = 7,
    CELLS = MAX_WIDTH / 4 + 2
  };
  static guint16 rows[3][MAX_WIDTH + KERNEL_OVERREAD];
  const Kernels *tables[] = { table, gd_kernels_for (GUIDED_BACKEND_C) };
  int n = ANY (1, MAX_WIDTH), max = ANY (0, 1) ? 255 : 65535, cell[MAX_WIDTH];
  guint16 medians[2][MAX_WIDTH + 1] = { 0 };
  float grids[2][2 * DEPTH * CELLS], sliced[2][MAX_WIDTH + 1] = { 0 },
                                                           fraction[MAX_WIDTH];

  for (guint i = 0; i < 3 * G_N_ELEMENTS (rows[0]); i++)
    rows[i % 3][i / 3] = (guint16) g_rand_int (rand);
  for (int x = 0; x < n; x++) {
    cell[x] = x / 4 * DEPTH;
    fraction[x] = (float) (x % 4) / 4;
  }
  for (int t = 0; t < 2; t++) {
    GridCall call = { grids[t], cell, fraction, rows[0], DEPTH, 0, 5 / 65535.0f,
      n };

    for (int i = 0; i < 2 * DEPTH * CELLS; i++)
      grids[t][i] = 1;
    tables[t]->grid_splat (&call, rows[1]);
    tables[t]->grid_slice (&call, sliced[t]);
    tables[t]->select_median (medians[t],
        (const void *[]){ rows[0], rows[1], rows[2] }, 3, 5, max, n);
  }
  g_assert_cmpmem (
      medians[0], sizeof medians[0], medians[1], sizeof medians[1]);
  for (int x = 0; x < n; x++)
    assert_close ("grid_slice", sliced[0][x] / 256, sliced[1][x] / 256);
  g_assert_true (medians[0][n] == 0 && sliced[0][n] == 0);
}

static void
check_backend (GRand *rand, GuidedBackend backend)
{
  const Kernels *table = gd_kernels_for (backend);
  fenv_t float_mode;

  if (!table) {
    g_test_skip ("This CPU lacks the back end");
    return;
  }
  gd_float_mode_enter (&float_mode);
  ROUNDS (30) {
    check_row_kernels (rand, table);
    check_across (rand, table);
    check_blocks (rand, table);
    check_wide_rounding (table);
    check_gathers (rand, table);
    check_median_and_grid (rand, table);
  }
  gd_float_mode_leave (&float_mode);
}

TEST (c)
{
  check_backend (rand, GUIDED_BACKEND_C);
}

TEST (orc)
{
  check_backend (rand, GUIDED_BACKEND_ORC);
}

TEST (avx2)
{
  check_backend (rand, GUIDED_BACKEND_AVX2);
}

TEST (avx512)
{
  check_backend (rand, GUIDED_BACKEND_AVX512);
}

/* A new kernel fails here until it has a trial. */
TEST (every_kernel_is_listed)
{
  enum {
    WITH_OWN_SIGNATURE = 14,
    WITHOUT_ENTRY = 6
  };
  g_autoptr (GHashTable) listed = g_hash_table_new (g_str_hash, g_str_equal);
  guint count;
  const Trial *trials = gd_trials (&count);

  for (guint i = 0; i < count; i++)
    g_hash_table_add (listed, (gpointer) trials[i].name);
  g_assert_cmpuint (
      g_hash_table_size (listed) + WITH_OWN_SIGNATURE + WITHOUT_ENTRY, ==,
      sizeof (Kernels) / sizeof (RowKernel));
}
