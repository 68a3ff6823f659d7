/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "trial.h"

#include <math.h>
#include <string.h>

#define KERNEL(field, ...)                                                     \
  {                                                                            \
#field, G_STRUCT_OFFSET(Kernels, field), __VA_ARGS__                       \
  }
#define USUAL                                                                  \
  {                                                                            \
    0.7f, -1.3f, 2.1f, 0.4f                                                    \
  }

static const Trial trials[] = {
  KERNEL (bytes.unpack[0], "S", "b"),
  KERNEL (bytes.unpack[1], "SS", "2b"),
  KERNEL (bytes.unpack[2], "SSS", "3b"),
  KERNEL (bytes.unpack[3], "SSSS", "4b"),
  KERNEL (bytes.pack[0], "b", "s"),
  KERNEL (bytes.pack[1], "2b", "ss"),
  KERNEL (bytes.pack[2], "3b", "sss"),
  KERNEL (bytes.pack[3], "4b", "ssss"),
  KERNEL (words.unpack[0], "S", "2b", .max = 1023),
  KERNEL (words.unpack[1], "SS", "4b", .max = 1023),
  KERNEL (words.unpack[3], "SSSS", "8b", .max = 1023),
  KERNEL (words.pack[0], "2b", "s"),
  KERNEL (words.pack[1], "4b", "ss"),
  KERNEL (words.pack[3], "8b", "ssss"),
  KERNEL (big_words.unpack[0], "S", "2b", .max = 65535),
  KERNEL (big_words.unpack[3], "SSSS", "8b", .max = 65535),
  KERNEL (big_words.pack[0], "2b", "S"),
  KERNEL (big_words.pack[3], "8b", "SSSS"),
  KERNEL (split_pairs, "SS", "2S"),
  KERNEL (join_pairs, "2S", "SS"),
  KERNEL (to_float, "f", "S", USUAL),
  KERNEL (to_samples, "s", "f", { 9, 100 }, 255),
  KERNEL (to_samples, "s", "f", { 1e9f }, 65535),
  KERNEL (affine, "f", "f", USUAL),
  KERNEL (mix2, "f", "ff", USUAL),
  KERNEL (mix3, "f", "fff", USUAL),
  KERNEL (mix_between, "f", "ff"),
  KERNEL (round_between, "s", "ff", { 9 }, 255),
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
  KERNEL (tanh, "f", "p", { 0.2f }),
  KERNEL (log2, "f", "p"),
  KERNEL (laplacian, "f", "SSSSS"),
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
  KERNEL (covariances, "fffffffff", "gggGGGGGGnh"),
  KERNEL (cross_covariances, "ffff", "gggGGGgnh"),
  KERNEL (fit_line, "ff", "fppff"),
  KERNEL (fit_self_wide, "P", "dDnhp", { 6000, 25 }),
  KERNEL (fit_pair, "ff", "gGnhpgG"),
  KERNEL (fit_self, "P", "gGnhp", { 6000, 25 }),
  KERNEL (fit_colours, "fffffffff", "pcpccpppp", { 3 }),
  KERNEL (factorise, "ffffff", "pcpccpppp", { 1e-6f }),
  KERNEL (solve, "ffff", "ucuccuffffuuf", { 5, 9, 99 }),
  KERNEL (fit_three, "ffff", "gggGGGGGGnhgGGG",
      { 5, 9, 99, 1e6f, 2e6f, 3e6f, 1e-6f }),
  KERNEL (weigh_guide, "f", "pp", { 2, 0.5f, 0.1f, 1 }),
  KERNEL (pull, "f", "fpuf", { 2, 0 }),
  KERNEL (add_two_slopes, "f", "ususp"),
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

    row->count = n * per_column;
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
  KernelCall call = {
    .fraction = 0.3f, .max = trial->max, .shift = n % 2 * 6, .n = n
  };
  gboolean passes = TRUE;
  int n_in, n_out;

  if (!rows)
    return FALSE;
  n_in = make_rows (rand, trial->in, n, rows->in);
  n_out = make_rows (rand, trial->out, n, rows->before);
  memcpy (call.k, trial->k, sizeof call.k);
  for (int i = 0; i < n_in; i++)
    call.in[i] = value_in (&rows->in[i], 0);
  for (int turn = 0; turn < 2; turn++) {
    for (int i = 0; i < n_out; i++) {
      rows->out[turn][i] = rows->before[i];
      call.out[i] = value_in (&rows->out[turn][i], 0);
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
