/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "trial.h"

#include <math.h>
#include <string.h>

#define KERNEL(field, Call, out, in, ...)                                      \
  {                                                                            \
#field, G_STRUCT_OFFSET(Kernels, field), out, in,                          \
        &(const Call){ .n = 0, __VA_ARGS__ }, G_STRUCT_OFFSET(Call, n)         \
  }
#define USUAL .scale = 0.7f, .offset = -1.3f
#define WEIGHTS .weights = { 0.7f, -1.3f, 2.1f }
#define PLAIN .fraction = 0.3f, .line_gain = 1, .max = 255
#define DETAILED .fraction = 0.3f, .line_gain = -2, .input_gain = 3, .max = 255
#define GREEN .green = { -0.5f, -0.2f }
#define COLOURING                                                              \
  GREEN, .sureness = 2, 1.2f, 2.5f,                                            \
  {                                                                            \
    0.1f, -0.1f                                                                \
  }

static const Trial trials[] = {
  KERNEL (bytes.unpack[0], UnpackCall, "S---", "b"),
  KERNEL (bytes.unpack[1], UnpackCall, "SS--", "2b"),
  KERNEL (bytes.unpack[2], UnpackCall, "SSS-", "3b"),
  KERNEL (bytes.unpack[3], UnpackCall, "SSSS", "4b"),
  KERNEL (bytes.pack[0], PackCall, "b", "s"),
  KERNEL (bytes.pack[1], PackCall, "2b", "ss"),
  KERNEL (bytes.pack[2], PackCall, "3b", "sss"),
  KERNEL (bytes.pack[3], PackCall, "4b", "ssss"),
  KERNEL (words.unpack[0], UnpackCall, "S---", "2b", .max = 1023),
  KERNEL (words.unpack[1], UnpackCall, "SS--", "4b", .max = 1023, .shift = 6),
  KERNEL (words.unpack[3], UnpackCall, "SSSS", "8b", .max = 1023, .shift = 4),
  KERNEL (words.pack[0], PackCall, "2b", "s"),
  KERNEL (words.pack[1], PackCall, "4b", "ss", .shift = 6),
  KERNEL (words.pack[3], PackCall, "8b", "ssss", .shift = 4),
  KERNEL (big_words.unpack[0], UnpackCall, "S---", "2b", .max = 65535),
  KERNEL (big_words.unpack[3], UnpackCall, "SSSS", "8b", .max = 65535),
  KERNEL (big_words.pack[0], PackCall, "2b", "S"),
  KERNEL (big_words.pack[3], PackCall, "8b", "SSSS"),
  KERNEL (split_pairs, SplitCall, "SS", "2S"),
  KERNEL (join_pairs, SamplesCall, "2S", "SS"),
  KERNEL (to_float, ToFloatCall, "f", "S", USUAL),
  KERNEL (to_samples, ToSamplesCall, "s", "f", .scale = 9, 100, 255),
  KERNEL (to_samples, ToSamplesCall, "s", "f", .scale = 1e9f, .max = 65535),
  KERNEL (affine, FloatsCall, "f", "f", USUAL),
  KERNEL (mix2, MixCall, "f", "ff", WEIGHTS, .offset = 0.4f),
  KERNEL (mix3, MixCall, "f", "fff", WEIGHTS, .offset = 0.4f),
  KERNEL (mix_between, BetweenCall, "f", "ff", .fraction = 0.3f),
  KERNEL (round_between, RoundBetweenCall, "s", "ff", .fraction = 0.3f, 9, 255),
  KERNEL (mix_samples, MixSamplesCall, "s", "SSS",
      .weights = { 0.3f, 0.6f, 0.1f }, .max = 65535),
  KERNEL (multiply, FloatsCall, "f", "ff"),
  KERNEL (multiply_add, FloatsCall, "f", "fff", USUAL),
  KERNEL (divide, FloatsCall, "f", "fp"),
  KERNEL (reciprocal, FloatsCall, "f", "p", .scale = 3, .offset = 1),
  KERNEL (minimum, FloatsCall, "f", "ff"),
  KERNEL (maximum, FloatsCall, "f", "ff"),
  KERNEL (clamp, ClampCall, "f", "f", USUAL, .low = -3, .high = 5),
  KERNEL (distance, FloatsCall, "f", "ff"),
  KERNEL (square_root, FloatsCall, "f", "p"),
  KERNEL (square_root, FloatsCall, "f", "0"),
  KERNEL (step, StepCall, "f", "f", .edge = 0.7f, .above = -1, .below = 2),
  KERNEL (exp2, FloatsCall, "f", "f"),
  KERNEL (tanh, FloatsCall, "f", "p", .scale = 0.2f),
  KERNEL (log2, FloatsCall, "f", "p"),
  KERNEL (laplacian, LaplacianCall, "f", "SSSSS"),
  KERNEL (add_taps, TapsCall, "f", "ffffff", WEIGHTS),
  KERNEL (ratio, RatioCall, "f", "pp", .added = 2, 0.5f, 0.1f, 1),
  KERNEL (slide_samples, SlideCall, "i-", "S-S"),
  KERNEL (slide_moments, SlideCall, "ii", "S-S"),
  KERNEL (slide_lines, SlideCall, "ii", "i-i"),
  KERNEL (slide_products, SlideCall, "i-", "SSSS"),
  KERNEL (slide_products_wide, SlideCall, "l-", "SSSS"),
  KERNEL (
      slide_floats, SlideCall, "i-", "f-f", .rounding = ROUNDING_BIAS / 1024),
  KERNEL (slide_floats_wide, SlideCall, "l-", "f-f", .rounding = 1 << 20),
  KERNEL (counts, CountsCall, "if", "n", .rows = 17),
  KERNEL (mean, MeanCall, "f", "gh", .scale = 0.7f),
  KERNEL (mean_wide, WideMeanCall, "f", "dh", .scale = 0.7f),
  KERNEL (variance, CovarianceCall, "ff", "g-Gnh"),
  KERNEL (covariance, CovarianceCall, "f-", "ggGnh"),
  KERNEL (covariance_wide, WideCovarianceCall, "ff", "ddDnh"),
  KERNEL (covariances, CovariancesCall, "fffffffff", "gggGGGGGGnh"),
  KERNEL (cross_covariances, CrossCovariancesCall, "ffff", "ggggGGGnh"),
  KERNEL (fit_line, FitLineCall, "ff", "fppff"),
  KERNEL (fit_pair, FitPairCall, "ff", "ggGnhGp"),
  KERNEL (fit_nine, FitNineCall, "ff", "ffffff", .penalty = 3),
  KERNEL (fit_self, FitSelfCall, "P", "g-Gnhp", .packing = { 6000, 25 }),
  KERNEL (
      fit_self_wide, WideFitSelfCall, "P", "d-Dnhp", .packing = { 6000, 25 }),
  KERNEL (fit_colours, FitColoursCall, "fffffffff", "pcpccpppp", .penalty = 3),
  KERNEL (
      factorise, FactoriseCall, "ffffff", "pcpccpppp", .least_pivot = 1e-6f),
  KERNEL (solve, SolveCall, "ffff", "ucuccuffffuuf", .steepest = { 5, 9, 99 }),
  KERNEL (fit_three, FitThreeCall, "ffff", "gggGGGGGGnhgGGG",
      .restraint = { { 5, 9, 99 }, { 1e6f, 2e6f, 3e6f }, 1e-6f }),
  KERNEL (pull, PullCall, "f", "fpuf", .strength = 2),
  KERNEL (add_two_slopes, TwoSlopesCall, "f", "uussp"),
  KERNEL (interpolate, InterpolateCall, "s", "u-f-ss", PLAIN),
  KERNEL (interpolate, InterpolateCall, "s", "u-f-ss", DETAILED),
  KERNEL (interpolate_between, InterpolateCall, "s", "uuffss", PLAIN),
  KERNEL (interpolate_between, InterpolateCall, "s", "uuffss", DETAILED),
  KERNEL (squared_error, ErrorCall, "f", "sf"),
  KERNEL (proportion, FloatsCall, "f", "pp"),
  KERNEL (restore, RestoreCall, "s", "ups", .alpha_gain = -2, 3, 4, 1023),
  KERNEL (temper, TemperCall, "S", "sss", .black = 19, 233, 100),
  KERNEL (temper, TemperCall, "S", "SSS", .black = 786, 64880, 20000),
  KERNEL (amplify, AmplifyCall, "s", "sp", .pivot = 200, .max = 255),
  KERNEL (add_detail, DetailCall, "ff", "uuuuuuuupp", GREEN, .room = 0.2f),
  KERNEL (
      unveil, UnveilCall, "ff", "upuuuu", .most_haze = 0.8f, 1.1f, 0.5f, -0.5f),
  KERNEL (recolour, RecolourCall, "fff", "uuuuuuuuup", COLOURING),
  KERNEL (recolour, RecolourCall, "fff", "uuuuuuuuup", COLOURING,
      .red_kept = 0.3f, 5, { 0.9f, 1.1f }),
  KERNEL (sort3, SortCall, "SSS", "SSS"),
  KERNEL (lowest3, SamplesCall, "S", "SSS"),
  KERNEL (middle3, SamplesCall, "S", "SSS"),
  KERNEL (highest3, SamplesCall, "S", "SSS"),
  KERNEL (halve, FloatsCall, "f", "2f2f"),
  KERNEL (sum_quads, SamplesCall, "S", "2S2S"),
};

const Trial *
gd_trials (guint *count)
{
  *count = G_N_ELEMENTS (trials);
  return trials;
}

#define GUARD 64
#define ROW_BYTES (4 * GUARD + 16 * TRIAL_MAX_WIDTH)

typedef struct {
  _Alignas(8) guint8 bytes[ROW_BYTES];
  gsize size, offset; /* of one value, and of the first */
  int count;
  char kind;
} Row;

static void *
value_in (const Row *row, int x)
{
  return (guint8 *) row->bytes + row->offset + x * row->size;
}

#define COUNT 289

static void
fill_value (GRand *rand, char kind, void *value, int x)
{
  /* Sums of different rows describe the same windows. */
  int mean = 20 + x * 37 % 200, sum = COUNT * mean + x * 11 % COUNT,
      squares = (int) ((gint64) sum * sum / COUNT) + 1 + COUNT * (x * 53 % 400);
  const char *floats = "fpuch0", *integers = "gGn", *doubles = "dD";
  guint32 bits = g_rand_int (rand);
  double share = bits / 0x1p32;

  if (strchr (floats, kind))
    *(float *) value =
        (float) (double[]){ 40 * share - 20, 0.5 + 50 * share, 0.9 * share,
          0.4 * share - 0.2, 1.0 / COUNT, 0 }[strchr (floats, kind) - floats];
  else if (strchr (integers, kind))
    *(gint32 *) value =
        (int[]){ sum, squares, COUNT }[strchr (integers, kind) - integers];
  else if (strchr (doubles, kind))
    *(double *) value = kind == 'd' ? sum : squares;
  else if (kind == 'l')
    *(gint64 *) value = (gint64) (gint32) bits * 500;
  else if (kind == 'b')
    *(guint8 *) value = (guint8) bits;
  else if (kind == 's' || kind == 'S')
    *(guint16 *) value = (guint16) (kind == 's' ? bits & 0xff : bits);
  else
    *(guint32 *) value = bits;
}

static gsize
size_of (char kind)
{
  return kind == 'b'         ? 1
      : strchr ("sS", kind)  ? 2
      : strchr ("ldD", kind) ? 8
                             : 4;
}

/* Returns the number of rows. */
static int
make_rows (GRand *rand, const char *description, int n, Row *rows)
{
  int n_rows = 0;

  for (const char *c = description; *c; c++) {
    Row *row = &rows[n_rows++];
    int per_column = *c > '0' && *c <= '9' ? *c++ - '0' : 1;

    row->count = *c == '-' ? 0 : n * per_column;
    row->kind = *c;
    row->size = size_of (*c);
    /* Pairs are aligned as pairs, but bytes may lie anywhere. */
    row->offset = GUARD +
        g_rand_int_range (rand, 0, 8) *
            (*c == 'b' ? 1 : row->size * per_column);
    memset (row->bytes, 0xa5, ROW_BYTES);
    for (int x = 0; x < row->count; x++)
      fill_value (rand, *c, value_in (row, x), x);
  }
  return n_rows;
}

static gboolean
guards_hold (const Row *row, const Row *before)
{
  gsize end = row->offset + row->count * row->size;

  return memcmp (row->bytes, before->bytes, row->offset) == 0 &&
      memcmp (row->bytes + end, before->bytes + end, ROW_BYTES - end) == 0;
}

/* Fused multiply-adds, and NEON's estimates, round differently. */
gboolean
gd_values_agree (char kind, const void *got, const void *expected, int x)
{
  gsize size = size_of (kind);
  const void *at[] = { (const guint8 *) got + x * size,
    (const guint8 *) expected + x * size };
  const float *floats[] = { at[0], at[1] };
  const guint16 *samples[] = { at[0], at[1] };

  if (kind == 'f')
    return fabsf (*floats[0] - *floats[1]) <= 2e-4f * (1 + fabsf (*floats[1]));
  if (kind == 's' || kind == 'P')
    return ABS (samples[0][0] - samples[1][0]) <= 1 &&
        (kind == 's' || ABS (samples[0][1] - samples[1][1]) <= 1);
  return memcmp (at[0], at[1], size) == 0;
}

typedef struct {
  Row in[KERNEL_MAX_INPUTS], before[KERNEL_MAX_OUTPUTS],
      out[2][KERNEL_MAX_OUTPUTS];
} TrialRows;

gboolean
gd_trial_passes (
    const Trial *trial, RowKernel tried, RowKernel trusted, int n, GRand *rand)
{
  TrialRows *rows = g_try_new (TrialRows, 1);
  AnyCall call;
  gboolean passes = TRUE;
  int n_in, n_out;

  if (!rows)
    return FALSE;
  n_in = make_rows (rand, trial->in, n, rows->in);
  n_out = make_rows (rand, trial->out, n, rows->before);
  memcpy (call.bytes, trial->call, trial->n_at);
  memcpy (call.bytes + trial->n_at, &n, sizeof n);
  for (int i = 0; i < n_in; i++)
    call.rows[n_out + i] = value_in (&rows->in[i], 0);
  for (int turn = 0; turn < 2; turn++) {
    for (int i = 0; i < n_out; i++) {
      rows->out[turn][i] = rows->before[i];
      call.rows[i] = value_in (&rows->out[turn][i], 0);
    }
    (turn ? trusted : tried) (&call);
  }

  for (int i = 0; i < n_out; i++) {
    passes &= guards_hold (&rows->out[0][i], &rows->before[i]);
    for (int x = 0; x < rows->before[i].count; x++)
      passes &= gd_values_agree (rows->before[i].kind,
          value_in (&rows->out[0][i], 0), value_in (&rows->out[1][i], 0), x);
  }
  g_free (rows);
  return passes;
}
