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
check_lane_kernels (GRand *rand, const Kernels *table)
{
  guint count;

  for (const LaneTrial *trial = gd_lane_trials (&count); count--; trial++) {
    int n = ANY (0, 1) ? ANY (1, 40) : ANY (1, MAX_WIDTH);

    if (!gd_lane_trial_passes (
            trial, table, gd_kernels_for (GUIDED_BACKEND_C), n, rand))
      g_error ("%s differs from C over %d columns", trial->name, n);
  }
}

/* The past is a smooth wave, and the frame is that a little further on. */
static void
check_matching (GRand *rand, const Kernels *table)
{
  enum {
    PITCH = WINDOW_WIDTH + 3,
    ROWS = WINDOW_HEIGHT + 3
  };
  guint16 frame[ROWS][PITCH], past[ROWS][PITCH],
      hashes[2][WINDOW_WIDTH] = { 0 };
  int right = ANY (0, 31), down = ANY (0, 31), mismatch = 0,
      column = ANY (0, WINDOW_WIDTH - 1);
  double dx = BETWEEN (-0.3, 0.3), dy = BETWEEN (-0.3, 0.3), determinant;
  const guint16 *rows[] = { frame[0], frame[1], frame[2], frame[3] };
  SlopeSums s;

  for (int y = 0; y < ROWS; y++) {
    for (int x = 0; x < PITCH; x++) {
      past[y][x] = (guint16) (1000 + 400 * (sin (0.35 * x) + sin (0.4 * y)));
      frame[y][x] = (guint16) (1030 +
          400 *
              (sin (0.35 * (x + right / 32.0 + dx)) +
                  sin (0.4 * (y + down / 32.0 + dy))));
      mismatch += x < WINDOW_WIDTH && y < WINDOW_HEIGHT
          ? ABS (frame[y][x] - past[y][x])
          : 0;
    }
  }
  g_assert_cmpint (
      table->matching.mismatch (frame[0], past[0], PITCH), ==, mismatch);
  s = table->matching.slopes (frame[1], past[1], PITCH, right, down);
  determinant = (double) s.xx * s.yy - (double) s.xy * s.xy;
  g_assert_cmpfloat_with_epsilon (
      (s.yy * s.xd - s.xy * s.yd) / determinant, dx, 0.03);
  g_assert_cmpfloat_with_epsilon (
      (s.xx * s.yd - s.xy * s.xd) / determinant, dy, 0.03);

  table->matching.hash_columns (hashes[0], rows, WINDOW_WIDTH);
  frame[ANY (0, 3)][column] ^= 1 << ANY (0, 15);
  table->matching.hash_columns (hashes[1], rows, WINDOW_WIDTH);
  for (int x = 0; x < WINDOW_WIDTH; x++)
    g_assert_cmpint (hashes[0][x] != hashes[1][x], ==, x == column);
}

#define MAX_LENGTH (MAX_WIDTH / SEGMENTS)

static int
place_of (int x, int length)
{
  return x % length * SEGMENTS + x / length;
}

static void
check_transposing (GRand *rand, const Kernels *table)
{
  guint8 in[4 * MAX_WIDTH] = { 0 }, back[4 * MAX_WIDTH] = { 0 };
  guint32 dealt[MAX_WIDTH] = { 0 };
  gsize size = (gsize) 1 << ANY (0, 2);
  int length = ANY (1, MAX_LENGTH), n = length * SEGMENTS;

  for (gsize i = 0; i < n * size; i++)
    in[i] = (guint8) ANY (1, 255);
  table->interleave[size / 2](dealt, in, length);
  table->deinterleave[size / 2](back, dealt, length);

  for (int x = 0; x < n && size == 1; x++)
    g_assert_cmpuint (((guint16 *) dealt)[place_of (x, length)], ==, in[x]);
  for (int x = 0; x < n && size > 1; x++)
    g_assert_cmpmem ((guint8 *) dealt + place_of (x, length) * size, size,
        in + x * size, size);
  g_assert_cmpuint (((guint8 *) dealt)[n * MAX (size, 2)], ==, 0);
  g_assert_cmpmem (back, sizeof back, in, sizeof in);
}

/* Windows may span any number of segments, and more than the row. */
static void
check_across (GRand *rand, const Kernels *table)
{
  enum {
    ROOM = MAX_WIDTH + 2 * SEGMENTS
  };
  gint32 narrow[ROOM], large[ROOM], sums[ROOM];
  gint64 wide[ROOM];
  float shares[ROOM], means[ROOM];
  double wide_sums[ROOM], widened[ROOM];
  int length = ANY (1, MAX_LENGTH), n = length * SEGMENTS,
      reach = (int) PICK (3, 40, 400), before = ANY (0, reach),
      after = ANY (0, reach);
  Windows windows = { .enter = { after / length, after % length },
    .leave = { (before + 1) / length, (before + 1) % length },
    .length = length,
    .is_level = { ANY (0, 1) } };

  for (int x = 0; x < ROOM; x++) {
    narrow[x] = ANY (-999999, 999999);
    wide[x] = (gint64) narrow[x] * 4000001;
    large[x] = ANY (0, G_MAXINT32 - 1);
    shares[x] = windows.is_level[0] && x / SEGMENTS >= before &&
            x / SEGMENTS + after < length
        ? 5
        : (float) ANY (1, 9);
  }
  wide_sums[n] = widened[n] = means[n] = (float) (sums[n] = 7);
  windows.columns[0] = narrow + SEGMENTS;
  table->sum_across (&windows, &(SumsCall){ (guint32 *) sums, n });
  table->mean_across (
      &windows, &(MeanCall){ means, .shares = shares, .scale = 0.25f, .n = n });
  windows.columns[0] = wide + SEGMENTS;
  table->sum_across_wide (&windows, &(WideSumsCall){ wide_sums, n });
  windows.columns[0] = large + SEGMENTS;
  table->sum_across_widening (&windows, &(WideSumsCall){ widened, n });

  for (int x = 0; x < n; x++) {
    gint64 sum = 0, large_sum = 0;
    int at = place_of (x, length);

    for (int i = MAX (x - before, 0); i <= MIN (x + after, n - 1); i++) {
      sum += narrow[SEGMENTS + place_of (i, length)];
      large_sum += large[SEGMENTS + place_of (i, length)];
    }
    g_assert_cmpfloat (widened[at], ==, (double) large_sum);
    g_assert_cmpint (sums[at], ==, sum);
    g_assert_cmpfloat (wide_sums[at], ==, (double) sum * 4000001);
    assert_close ("mean_across", means[at], (double) sum * shares[at] / 4);
  }
  g_assert_true (
      sums[n] == 7 && means[n] == 7 && wide_sums[n] == 7 && widened[n] == 7);
}

/* Each fused kernel equals `mean_across` followed by its row kernel. */
static void
check_fused_across (GRand *rand, const Kernels *table)
{
  guint32 columns[MAX_WIDTH + 2 * SEGMENTS];
  float ones[MAX_WIDTH], others[MAX_WIDTH], means[MAX_WIDTH],
      parts[2][MAX_WIDTH];
  guint16 input[MAX_WIDTH], results[2][MAX_WIDTH];
  int length = ANY (1, MAX_LENGTH), n = length * SEGMENTS, radius = ANY (0, 20);
  Windows windows = { { columns + SEGMENTS },
    { radius / length, radius % length },
    { (radius + 1) / length, (radius + 1) % length }, length };

  for (guint x = 0; x < G_N_ELEMENTS (columns); x++)
    columns[x] = ANY (0, 400);
  for (int x = 0; x < n; x++) {
    ones[x] = 1;
    others[x] = (float) ANY (1, 600);
    input[x] = (guint16) ANY (0, 600);
  }
  table->mean_across (
      &windows, &(MeanCall){ means, .shares = ones, .scale = 1e-4f, .n = n });
  table->proportion (&(FloatsCall){ parts[0], means, others, .n = n });
  table->proportion_across (
      &windows, &(FloatsCall){ parts[1], .b = others, .scale = 1e-4f, .n = n });
  table->restore (
      &(RestoreCall){ results[0], means, others, input, 1, 0.25f, 2, 1023, n });
  table->restore_across (&windows,
      &(RestoreCall){
          results[1], ones, others, input, 1e-4f, 0.25f, 2, 1023, n });

  for (int x = 0; x < n; x++) {
    assert_close ("proportion_across", 1e4 * parts[1][x], 1e4 * parts[0][x]);
    g_assert_cmpint (ABS (results[1][x] - results[0][x]), <=, 1);
  }
}

/* Each lane is a row of its own, whose first and last blocks are margin. */
static void
check_interpolating_blocks (GRand *rand, const Kernels *table)
{
  enum {
    MAX_BLOCKS = 4,
    ROOM = MAX_BLOCKS * GUIDED_MAX_SUBSAMPLE * SEGMENTS
  };
  float coarse[4][(MAX_BLOCKS + 2) * SEGMENTS], kept = (float) ANY (0, 1) / 2;
  guint16 guide[ROOM], input[ROOM], out[ROOM + 1];
  int size = ANY (1, GUIDED_MAX_SUBSAMPLE),
      n = ANY (1, MAX_BLOCKS) * size * SEGMENTS;

  for (guint i = 0; i < 4 * G_N_ELEMENTS (coarse[0]); i++)
    coarse[i % 4][i / 4] = (float) ANY (0, 999) / (i % 4 < 2 ? 999.0f : 1);
  for (int x = 0; x < n; x++) {
    guide[x] = (guint16) ANY (0, 999);
    input[x] = (guint16) ANY (0, 999);
  }
  out[n] = 7;
  table->interpolate_blocks (
      &(InterpolateCall){ out, { coarse[0] + SEGMENTS, coarse[1] + SEGMENTS },
          { coarse[2] + SEGMENTS, coarse[3] + SEGMENTS }, guide, input,
          .fraction = 0.25f, .line_gain = 1 - kept, .input_gain = kept,
          .block_width = size, .max = 4095, .n = n });

  for (int x = 0; x < n; x++) {
    int column = x / SEGMENTS;
    double position = (column + 0.5) / size + 0.5, base = 0;
    int left = (int) position * SEGMENTS + x % SEGMENTS;

    for (int i = 0; i < 4; i++)
      base += (i < 2 ? guide[x] : 1) * (i % 2 ? 0.25 : 0.75) *
          (coarse[i][left] +
              fmod (position, 1) *
                  (coarse[i][left + SEGMENTS] - coarse[i][left]));
    g_assert_cmpfloat_with_epsilon (
        out[x], base + kept * (input[x] - base), 0.51);
  }
  g_assert_cmpuint (out[n], ==, 7);
}

static void
check_range (GRand *rand, const Kernels *table)
{
  guint16 samples[MAX_WIDTH];
  int n = ANY (2, MAX_WIDTH - 1), place = ANY (0, n - 1);
  Range range = { G_MAXUINT16, 0 };

  for (int x = 0; x < MAX_WIDTH; x++)
    samples[x] = x < n ? (guint16) ANY (100, 60000) : 0;
  samples[place] = 99;
  samples[(place + ANY (1, n - 1)) % n] = 60001;
  table->widen_range (&range, samples, n);
  table->widen_range (&range, samples, 1);
  g_assert_true (range.lowest == 99 && range.highest == 60001);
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
  table->sum_blocks (sums, columns, size, n);
  g_assert_cmpmem (
      sums, (n + 1) * sizeof *sums, expected, (n + 1) * sizeof *sums);
}

static void
check_wide_rounding (const Kernels *table)
{
  static const float enter[] = { -3, -1.6f, -1.4f, 1.4f, 1.6f }, leave[5];
  static const gint64 nearest[] = { -3, -2, -1, 1, 2 };
  gint64 sums[5] = { 0 };

  table->slide_floats_wide (&(SlideCall){ .sums = { { .wide = sums } },
      .enter = { { .floats = enter } },
      .leave = { { .floats = leave } },
      .rounding = 1,
      .n = 5 });
  g_assert_cmpmem (sums, sizeof sums, nearest, sizeof nearest);
}

/* C, unlike ORC, does not define the conversion of such values. */
static void
check_wild_filling (const Kernels *table)
{
  static const float enter[] = { 4e10f, -INFINITY, NAN }, leave[3];
  gint64 sums[3] = { 0 };

  table->slide_floats_wide (&(SlideCall){ .sums = { { .wide = sums } },
      .enter = { { .floats = enter } },
      .leave = { { .floats = leave } },
      .rounding = 1,
      .n = 3 });
  for (int x = 0; x < 3; x++)
    g_assert_cmpint (ABS (sums[x]), ==, 1 << 30);
}

static void
check_gathers (GRand *rand, const Kernels *table)
{
  float in[5 * MAX_WIDTH], fraction[MAX_WIDTH], out[MAX_WIDTH + 1];
  int index[MAX_WIDTH], n = ANY (1, MAX_WIDTH), stride = ANY (2, 5);
  double total = 0, lowest = INFINITY;

  for (int x = 0; x < 5 * MAX_WIDTH; x++)
    in[x] = (float) ANY (0, 999);
  for (int x = 0; x < n; x++) {
    index[x] = x ? index[x - 1] + (ANY (1, stride) > 1) : 0;
    fraction[x] = (float) g_rand_double (rand);
    total += in[x];
    lowest = MIN (lowest, in[x]);
  }
  out[n] = 7;
  table->enlarge (out, in, index, fraction, n);

  for (int x = 0; x < n; x++) {
    assert_close ("enlarge", out[x],
        (1.0 - fraction[x]) * in[index[x]] + fraction[x] * in[index[x] + 1]);
  }
  g_assert_true (out[n] == 7);
  g_assert_cmpfloat (table->total (in, n), ==, total);
  g_assert_cmpfloat (table->lowest (in, n), ==, lowest);
}

static void
check_median (GRand *rand, const Kernels *table)
{
  static guint16 rows[3][MAX_WIDTH + KERNEL_OVERREAD];
  const Kernels *tables[] = { table, gd_kernels_for (GUIDED_BACKEND_C) };
  int n = ANY (1, MAX_WIDTH), max = ANY (0, 1) ? 255 : 65535;
  guint16 medians[2][MAX_WIDTH + 1] = { 0 };

  for (guint i = 0; i < 3 * G_N_ELEMENTS (rows[0]); i++)
    rows[i % 3][i / 3] = (guint16) g_rand_int (rand);
  for (int t = 0; t < 2; t++)
    tables[t]->select_median (medians[t],
        (const void *[]){ rows[0], rows[1], rows[2] }, 3, 5, max, n);
  g_assert_cmpmem (
      medians[0], sizeof medians[0], medians[1], sizeof medians[1]);
  g_assert_cmpuint (medians[0][n], ==, 0);
}

static void
check_bilateral (GRand *rand, const Kernels *table)
{
  float guide[MAX_WIDTH + 34], input[MAX_WIDTH + 34],
      out[MAX_WIDTH + 33] = { 0 };
  BilateralPair pair = { { guide, guide + 2 }, { input, input + 2 },
    126.5f * 0x1p23f };
  int n = ANY (1, MAX_WIDTH);

  for (guint x = 0; x < G_N_ELEMENTS (guide); x++) {
    guide[x] = (float) ANY (0, 25);
    input[x] = (float) ANY (0, 255);
  }
  table->bilateral (
      &(BilateralCall){ out, guide + 1, input + 1, &pair, 0x1p23f / 64, 1, n });
  for (int x = 0; x < n; x++) {
    double sum = input[x + 1], weights = 1;

    for (int i = x; i <= x + 2; i += 2) {
      double octaves = -0.5 - pow (guide[i] - guide[x + 1], 2) / 64,
             whole = floor (octaves),
             weight = exp2 (whole) * (1 + octaves - whole);

      sum += weight * input[i];
      weights += weight;
    }
    assert_close ("bilateral", out[x], sum / weights);
  }
  g_assert_true (out[(n + 31) & ~31] == 0);
}

#define DEPTH 7
#define N_BINS (DEPTH * (MAX_WIDTH / 4 + 2))

/* The weight that a sample has in the result for column x, with cells of four
 * columns and blurs whose neighbours weigh a half. */
static double
grid_weight (const guint16 *guide, int sample, int x)
{
  double level = guide[x] * 4 / 65535.0, place = x / 4.0, weight = 0;

  for (int corner = 0; corner < 4; corner++) {
    int bin = (int) level + corner % 2, cell = (int) place + corner / 2;

    weight += (1 - fabs (level - bin)) * (1 - fabs (place - cell)) *
        MAX (1 - fabs (bin - round (guide[sample] * 4 / 65535.0)) / 2, 0) *
        MAX (1 - ABS (cell - (sample >> 2)) / 2.0, 0);
  }
  return weight;
}

static void
check_grid (GRand *rand, const Kernels *table)
{
  static const float zeros[2 * N_BINS + 8];
  gint64 bins[N_BINS + 2] = { 0 };
  float levels[2 * (N_BINS + 2 * DEPTH) + 8] = { 0 },
                                          *centre = levels + (gssize) 2 * DEPTH,
                                          lowest[2 * N_BINS + 8],
                                          blurred[2 * N_BINS + 8] = { 0 },
                                          band[4 * N_BINS + 16],
                                          odds[MAX_WIDTH + 8] = { 0 },
                                          out[MAX_WIDTH + 9] = { 0 };
  guint16 guide[MAX_WIDTH], samples[MAX_WIDTH];
  int cell[MAX_WIDTH], n = ANY (1, MAX_WIDTH);
  GridColumns columns = { guide, cell, DEPTH, 0, 4 / 65535.0f, 32768, n };

  for (int x = 0; x < n; x++) {
    guide[x] = (guint16) (ANY (0, 4095) * 16 + 3);
    samples[x] = (guint16) g_rand_int (rand);
    cell[x] = x / 4 * DEPTH;
    odds[x] = (float) (x % 4) / (float) (4 - x % 4);
  }
  table->grid_splat (bins + 1, &columns, samples);
  table->grid_blur_levels (centre, bins + 1, 0.5f, N_BINS);
  table->grid_blur_places (&(GridBlurCall){ lowest, blurred, band, levels,
      centre, centre + (gssize) 2 * DEPTH, zeros, zeros, 0.5f, N_BINS });
  table->grid_slice (out, &columns,
      &(GridSlice){ band, band + (gssize) 4 * DEPTH, odds, 0.3f });

  for (int x = 0; x < n; x++) {
    double sum = 0, weights = 0;

    for (int i = MAX (x - 12, 0); i < MIN (x + 12, n); i++) {
      sum += grid_weight (guide, i, x) * samples[i];
      weights += grid_weight (guide, i, x);
    }
    assert_close ("the grid", out[x] / 256, sum / weights / 256);
  }
  g_assert_true (out[(n + 7) & ~7] == 0);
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
    check_lane_kernels (rand, table);
    check_matching (rand, table);
    check_transposing (rand, table);
    check_across (rand, table);
    if (table->restore_across)
      check_fused_across (rand, table);
    check_interpolating_blocks (rand, table);
    check_range (rand, table);
    check_blocks (rand, table);
    check_wide_rounding (table);
    if (backend != GUIDED_BACKEND_ORC)
      check_wild_filling (table);
    check_gathers (rand, table);
    check_median (rand, table);
    check_bilateral (rand, table);
    check_grid (rand, table);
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
    WITH_OWN_SIGNATURE = 33,
    /* denoise-formulas.c holds each of these to its formula, in every back end.
     */
    AVERAGING = 2 * sizeof (AveragingKernels) / sizeof (RowKernel),
    WITHOUT_ENTRY = 6
  };
  g_autoptr (GHashTable) listed = g_hash_table_new (g_str_hash, g_str_equal);
  guint count;
  const Trial *trials = gd_trials (&count);

  for (guint i = 0; i < count; i++)
    g_hash_table_add (listed, (gpointer) trials[i].name);
  g_assert_cmpuint (g_hash_table_size (listed) + WITH_OWN_SIGNATURE +
          AVERAGING + WITHOUT_ENTRY,
      ==, sizeof (Kernels) / sizeof (RowKernel));
}
