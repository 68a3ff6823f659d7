/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Every kernel of every back end against C, at random widths and alignments,
 * with guard bytes around each output. */

#include "kernels/kernels.h"
#include "kernels/float-mode.h"
#include "support/sheet.h"
#include "support/test.h"

#include <math.h>
#include <string.h>

#define MAX_WIDTH 300
#define GUARD 64
#define ROW_BYTES (GUARD + 8 * (MAX_WIDTH + 2 * KERNEL_OVERREAD))

/* Rows are described by a letter each:
 *   b bytes   s 8-bit samples   S 16-bit samples   i integers   l 64-bit ones
 *   f floats of either sign     p positive floats  u floats from 0 to 0.9
 *   c covariances  P packed lines  n counts  h their reciprocals
 *   g, G sums of samples and of their squares   d, D the same as doubles
 * A digit before a letter gives that many per column. */
typedef struct {
  const char *name;
  gsize offset;
  const char *out, *in;
  float k[KERNEL_MAX_CONSTANTS];
  int max;
} Spec;

#define KERNEL(field, ...)                                                     \
  {                                                                            \
#field, G_STRUCT_OFFSET(Kernels, field), __VA_ARGS__                       \
  }
#define USUAL                                                                  \
  {                                                                            \
    0.7f, -1.3f, 2.1f, 0.4f                                                    \
  }

static const Spec specs[] = {
  KERNEL (unpack8[0], "S", "b"),
  KERNEL (unpack8[1], "SS", "2b"),
  KERNEL (unpack8[2], "SSS", "3b"),
  KERNEL (unpack8[3], "SSSS", "4b"),
  KERNEL (pack8[0], "b", "s"),
  KERNEL (pack8[1], "2b", "ss"),
  KERNEL (pack8[2], "3b", "sss"),
  KERNEL (pack8[3], "4b", "ssss"),
  KERNEL (unpack16[0], "S", "2b", .max = 1023),
  KERNEL (unpack16[1], "SS", "4b", .max = 1023),
  KERNEL (unpack16[3], "SSSS", "8b", .max = 1023),
  KERNEL (pack16[0], "2b", "s"),
  KERNEL (pack16[1], "4b", "ss"),
  KERNEL (pack16[3], "8b", "ssss"),
  KERNEL (split_pairs, "SS", "2S"),
  KERNEL (join_pairs, "2S", "SS"),
  KERNEL (to_float, "f", "S", USUAL),
  KERNEL (to_samples, "s", "f", { 9, 100 }, 255),
  KERNEL (to_samples, "s", "f", { 1e9f }, 65535),
  KERNEL (affine, "f", "f", USUAL),
  KERNEL (mix2, "f", "ff", USUAL),
  KERNEL (mix3, "f", "fff", USUAL),
  KERNEL (mix_between, "f", "ff"),
  KERNEL (mix_samples, "s", "SSS", { 0.3f, 0.6f, 0.1f }, 65535),
  KERNEL (multiply, "f", "ff"),
  KERNEL (multiply_add, "f", "fff", USUAL),
  KERNEL (divide, "f", "fp"),
  KERNEL (reciprocal, "f", "p", { 3, 1 }),
  KERNEL (minimum, "f", "ff"),
  KERNEL (maximum, "f", "ff"),
  KERNEL (clamp, "f", "f", { -3, 5, 0.7f, 2 }),
  KERNEL (soften, "f", "pp", { 0.3f, 0.01f }),
  KERNEL (distance, "f", "ff"),
  KERNEL (square_root, "f", "p"),
  KERNEL (square_root, "f", "0"),
  KERNEL (step, "f", "f", USUAL),
  KERNEL (exp2, "f", "f"),
  KERNEL (log2, "f", "p"),
  KERNEL (add_taps, "f", "ffffff", USUAL),
  KERNEL (slide_samples, "i", "SS"),
  KERNEL (slide_moments, "ii", "SS"),
  KERNEL (slide_lines, "ii", "ii"),
  KERNEL (slide_products, "i", "SSSS"),
  KERNEL (slide_products_wide, "l", "SSSS"),
  KERNEL (slide_floats, "i", "ff", { ROUNDING_BIAS / 1024 }),
  KERNEL (slide_floats_wide, "l", "ff", { 1 << 20 }),
  KERNEL (counts, "if", "n", .max = 17),
  KERNEL (mean, "f", "gh", USUAL),
  KERNEL (mean_wide, "f", "dh", USUAL),
  KERNEL (variance, "ff", "gGnh"),
  KERNEL (covariance, "f", "ggGnh"),
  KERNEL (covariance_wide, "ff", "ddDnh"),
  KERNEL (sum_moments3, "ii", "SSS"),
  KERNEL (variance3, "f", "nnnGGG", .max = 9),
  KERNEL (variance3, "f", "nnnGGG", { 2, 1 }, 9),
  KERNEL (fit_line, "ff", "fppff"),
  KERNEL (fit_self_wide, "P", "dDnhp", { 6000, 25 }),
  KERNEL (fit_pair, "ff", "gGnhpgG"),
  KERNEL (fit_self, "P", "gGnhp", { 6000, 25 }),
  KERNEL (fit_self_quickly, "P", "gGh", { 6000, 25, 650 }),
  KERNEL (fit_colours, "fffffffff", "pcpccpppp", { 3 }),
  KERNEL (interpolate, "s", "ufss", { 1, 0 }, 255),
  KERNEL (interpolate, "s", "ufss", { -2, 3 }, 255),
  KERNEL (interpolate_between, "s", "uuffss", { 1, 0 }, 255),
  KERNEL (interpolate_between, "s", "uuffss", { -2, 3 }, 255),
  KERNEL (squared_error, "f", "sf"),
  KERNEL (proportion, "f", "pp"),
  KERNEL (restore, "s", "pus", { -2, 3, 4 }, 1023),
  KERNEL (temper, "S", "sss", { 19, 233, 100 }),
  KERNEL (temper, "S", "SSS", { 786, 64880, 20000 }),
  KERNEL (amplify, "s", "sp", { 200, 190 }, 255),
  KERNEL (add_bilateral_taps, "ff", "fffff", { 0.9f, 0.004f }),
  KERNEL (sort3, "SSS", "SSS"),
  KERNEL (lowest3, "S", "SSS"),
  KERNEL (middle3, "S", "SSS"),
  KERNEL (highest3, "S", "SSS"),
  KERNEL (halve, "f", "2f2f"),
  KERNEL (sum_quads, "S", "2S2S"),
};

typedef struct {
  _Alignas(64) guint8 bytes[ROW_BYTES];
  gsize size, offset;
  int count;
  char kind;

} Row;

static void *
row_data (Row *row)
{
  return row->bytes + row->offset;
}

#define COUNT 289

static void
fill_value (GRand *rand, char kind, void *value, int x)
{
  /* Sums of different rows describe the same windows. */
  int mean = 20 + x * 37 % 200, sum = COUNT * mean + x * 11 % COUNT,
      squares = (int) ((gint64) sum * sum / COUNT) + 1 + COUNT * (x * 53 % 400);
  const char *floats = "fpuch0", *integers = "gGn", *doubles = "dD";

  if (strchr (floats, kind))
    *(float *) value = (float) (double[]){ g_rand_double_range (rand, -20, 20),
      g_rand_double_range (rand, 0.5, 50), g_rand_double_range (rand, 0, 0.9),
      g_rand_double_range (rand, -0.2, 0.2), 1.0 / COUNT,
      0 }[strchr (floats, kind) - floats];
  else if (strchr (integers, kind))
    *(gint32 *) value =
        (int[]){ sum, squares, COUNT }[strchr (integers, kind) - integers];
  else if (strchr (doubles, kind))
    *(double *) value = kind == 'd' ? sum : squares;
  else if (kind == 's')
    *(guint16 *) value = ANY (0, 255);
  else if (kind == 'l')
    *(gint64 *) value = (gint64) ANY (-999, 999) * (1 << 30);
}

/* Returns the number of rows. */
static int
make_rows (GRand *rand, const char *description, int n, Row *rows)
{
  int n_rows = 0;

  for (const char *c = description; *c; c++) {
    Row *row = &rows[n_rows++];

    row->count = n * (*c > '0' && *c <= '9' ? *c++ - '0' : 1);
    row->kind = *c;
    row->size = *c == 'b'    ? 1
        : strchr ("sS", *c)  ? 2
        : strchr ("ldD", *c) ? 8
                             : 4;
    /* Pairs are aligned as pairs; only bytes may lie anywhere. */
    row->offset =
        GUARD + ANY (0, 7) * (*c == 'b' ? 1 : row->size * (row->count / n));
    for (gsize i = 0; i < ROW_BYTES; i += 4)
      *(guint32 *) (row->bytes + i) = g_rand_int (rand);
    for (int x = 0; x < row->count; x++)
      fill_value (rand, *c, row->bytes + row->offset + x * row->size, x);
  }
  return n_rows;
}

/* Fused multiply-adds, and NEON's estimates, round differently. */
static void
assert_close (const char *name, double got, double expected)
{
  if (!(fabs (got - expected) <= 2e-4 * (1 + fabs (expected))))
    g_error ("%s gave %.9g, not %.9g", name, got, expected);
}

static void
compare_rows (const char *name, Row *got, Row *expected)
{
  gsize end = got->offset + got->count * got->size;
  int halves = got->kind == 'P' ? 2 : 1;

  g_assert_cmpmem (got->bytes, got->offset, expected->bytes, got->offset);
  g_assert_cmpmem (got->bytes + end, ROW_BYTES - end, expected->bytes + end,
      ROW_BYTES - end);
  for (int x = 0; x < got->count * halves; x++) {
    if (got->kind == 'f')
      assert_close (name, ((float *) row_data (got))[x],
          ((float *) row_data (expected))[x]);
    else if (got->kind == 's' || got->kind == 'P')
      g_assert_cmpint (ABS (((guint16 *) row_data (got))[x] -
                           ((guint16 *) row_data (expected))[x]),
          <=, 1);
    else if (memcmp (got->bytes + got->offset + x * got->size,
                 expected->bytes + got->offset + x * got->size, got->size) != 0)
      g_error ("%s differs in column %d of %d", name, x, got->count);
  }
}

static void
check_row_kernel (GRand *rand, const Spec *spec, const Kernels *table)
{
  static Row in[KERNEL_MAX_INPUTS], before[KERNEL_MAX_OUTPUTS],
      out[2][KERNEL_MAX_OUTPUTS];
  const Kernels *tables[] = { table, gd_kernels_for (GUIDED_BACKEND_C) };
  KernelCall call = { .fraction = 0.3f,
    .max = spec->max,
    .shift = ANY (0, 1) * 6,
    .n = ANY (0, 1) ? ANY (1, 40) : ANY (1, MAX_WIDTH) };
  int n_in = make_rows (rand, spec->in, call.n, in),
      n_out = make_rows (rand, spec->out, call.n, before);

  memcpy (call.k, spec->k, sizeof call.k);
  for (int i = 0; i < n_in; i++)
    call.in[i] = row_data (&in[i]);
  for (int t = 0; t < 2; t++) {
    for (int i = 0; i < n_out; i++) {
      out[t][i] = before[i];
      call.out[i] = row_data (&out[t][i]);
    }
    G_STRUCT_MEMBER (RowKernel, tables[t], spec->offset) (&call);
  }

  for (int i = 0; i < n_out; i++) {
    compare_rows (spec->name, &out[0][i], &out[1][i]);
    /* C must leave the guards alone too. */
    memcpy (row_data (&before[i]), row_data (&out[1][i]),
        before[i].count * before[i].size);
    g_assert_cmpmem (before[i].bytes, ROW_BYTES, out[1][i].bytes, ROW_BYTES);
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
  static Row rows[3];
  const Kernels *tables[] = { table, gd_kernels_for (GUIDED_BACKEND_C) };
  int n = ANY (1, MAX_WIDTH), max = ANY (0, 1) ? 255 : 65535, cell[MAX_WIDTH];
  guint16 medians[2][MAX_WIDTH + 1] = { 0 };
  float grids[2][2 * DEPTH * CELLS], sliced[2][MAX_WIDTH + 1] = { 0 },
                                                           fraction[MAX_WIDTH];

  make_rows (rand, "SSS", n, rows);
  for (int x = 0; x < n; x++) {
    cell[x] = x / 4 * DEPTH;
    fraction[x] = (float) (x % 4) / 4;
  }
  for (int t = 0; t < 2; t++) {
    GridCall call = { grids[t], cell, fraction, row_data (&rows[0]), DEPTH, 0,
      5 / 65535.0f, n };

    for (int i = 0; i < 2 * DEPTH * CELLS; i++)
      grids[t][i] = 1;
    tables[t]->grid_splat (&call, row_data (&rows[1]));
    tables[t]->grid_slice (&call, sliced[t]);
    tables[t]->select_median (medians[t],
        (const void *[]){
            row_data (&rows[0]), row_data (&rows[1]), row_data (&rows[2]) },
        3, 5, max, n);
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
    for (guint i = 0; i < G_N_ELEMENTS (specs); i++)
      check_row_kernel (rand, &specs[i], table);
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

/* A new kernel fails here until it has a row above. */
TEST (every_kernel_is_listed)
{
  enum {
    WITH_OWN_SIGNATURE = 12,
    WITHOUT_ENTRY = 2
  };
  g_autoptr (GHashTable) listed = g_hash_table_new (g_str_hash, g_str_equal);

  for (guint i = 0; i < G_N_ELEMENTS (specs); i++)
    g_hash_table_add (listed, (gpointer) specs[i].name);
  g_assert_cmpuint (
      g_hash_table_size (listed) + WITH_OWN_SIGNATURE + WITHOUT_ENTRY, ==,
      sizeof (Kernels) / sizeof (RowKernel));
}
