/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Puts the orcc-generated functions into the kernel table. ORC keeps nothing in
 * registers from one column to the next and has four outputs at most, so sums
 * along a row, gathers and the widest kernels keep their C entries, which the
 * compiler vectorises. So does the square root, for which ORC 0.4.35 to
 * 0.4.40 are reported to emit an illegal instruction. */

#include "kernels/tier.h"

#include "orc-arithmetic.h"
#include "orc-division.h"
#include "orc-formulas.h"
#include "orc-order.h"
#include "orc-packing.h"
#include "orc-statistics.h"
#include "orc-sums.h"
#include "vet.h"

#include <orc/orc.h>

/* Defines `name` as gd_orc_<name> with these arguments, taken from call c. */
#define FORWARD(name, ...)                                                     \
  static void orc_##name (const KernelCall *c)                                 \
  {                                                                            \
    gd_orc_##name (__VA_ARGS__, c->n);                                         \
  }

#define OUT1 c->out[0]
#define OUT2 OUT1, c->out[1]
#define OUT3 OUT2, c->out[2]
#define OUT4 OUT3, c->out[3]
#define IN1 c->in[0]
#define IN2 IN1, c->in[1]
#define IN3 IN2, c->in[2]
#define IN4 IN3, c->in[3]
#define IN5 IN4, c->in[4]
#define IN6 IN5, c->in[5]
#define K1 c->k[0]
#define K2 K1, c->k[1]
#define K3 K2, c->k[2]
#define K4 K3, c->k[3]

FORWARD (unpack8_x1, OUT1, IN1)
FORWARD (unpack8_x2, OUT2, IN1)
FORWARD (unpack8_x4, OUT4, IN1)
FORWARD (pack8_x1, OUT1, IN1)
FORWARD (pack8_x2, OUT1, IN2)
FORWARD (pack8_x4, OUT1, IN4)
FORWARD (unpack16_x1, OUT1, IN1, c->shift, c->max)
FORWARD (unpack16_x2, OUT2, IN1, c->shift, c->max)
FORWARD (pack16_x1, OUT1, IN1, 1 << c->shift)
FORWARD (pack16_x2, OUT1, IN2, 1 << c->shift)
FORWARD (split_pairs, OUT2, IN1)
FORWARD (join_pairs, OUT1, IN2)
FORWARD (to_float, OUT1, IN1, K2)
FORWARD (to_samples, OUT1, IN1, K2, c->max)
FORWARD (affine, OUT1, IN1, K2)
FORWARD (mix2, OUT1, IN2, K3)
FORWARD (mix3, OUT1, IN3, K4)
FORWARD (mix_samples, OUT1, IN3, K3, c->max)
FORWARD (multiply, OUT1, IN2)
FORWARD (multiply_add, OUT1, IN3, K1)
FORWARD (divide, OUT1, IN2)
FORWARD (reciprocal, OUT1, IN1, K2)
FORWARD (minimum, OUT1, IN2)
FORWARD (maximum, OUT1, IN2)
FORWARD (clamp, OUT1, IN1, K4)
FORWARD (soften, OUT1, IN2, K2)
FORWARD (distance, OUT1, IN2)
FORWARD (step, OUT1, IN1, K3)
FORWARD (exp2, OUT1, IN1)
FORWARD (log2, OUT1, IN1)
FORWARD (add_taps, OUT1, IN6, K3)
FORWARD (slide_samples, OUT1, IN2)
FORWARD (slide_moments, OUT2, IN2)
FORWARD (slide_lines, OUT2, IN2)
FORWARD (slide_products, OUT1, IN4)
FORWARD (slide_products_wide, OUT1, IN4)
FORWARD (slide_floats, OUT1, IN2, K1)
FORWARD (slide_floats_wide, OUT1, IN2, K1)
FORWARD (mean, OUT1, IN2, K1)
FORWARD (variance, OUT2, IN4)
FORWARD (covariance, OUT1, IN5)
FORWARD (halve, OUT1, IN2)
FORWARD (sum_quads, OUT1, IN2)
FORWARD (fit_self, OUT1, IN5, K2)
FORWARD (interpolate_between, OUT1, IN6, c->fraction, K2, c->max)
FORWARD (fit_line, OUT2, IN5)
FORWARD (interpolate, OUT1, IN4, K2, c->max)
FORWARD (squared_error, OUT1, IN2)
FORWARD (proportion, OUT1, IN2)
FORWARD (restore, OUT1, IN3, K3, c->max)
FORWARD (temper, OUT1, IN3, (int) c->k[0], (int) c->k[1], (int) c->k[2],
    TEMPER_DOWN, TEMPER_UP)
FORWARD (amplify, OUT1, IN2, K2, c->max)
FORWARD (sort3, OUT3, IN3)
FORWARD (lowest3, OUT1, IN3)
FORWARD (middle3, OUT1, IN3)
FORWARD (highest3, OUT1, IN3)

static void
orc_mix_between (const KernelCall *c)
{
  gd_orc_mix2 (OUT1, IN2, 1 - c->fraction, c->fraction, 0, c->n);
}

static void
orc_fit_pair (const KernelCall *c)
{
  const void *sum_g = c->in[0], *count = c->in[2], *share = c->in[3],
             *sum_p = c->in[5];

  gd_orc_variance (OUT2, IN4, c->n);
  gd_orc_covariance (OUT1, sum_g, sum_p, c->in[6], count, share, c->n);
  gd_orc_finish_pair (OUT2, sum_g, sum_p, share, c->in[4], c->n);
}

static void
orc_add_bilateral_taps (const KernelCall *c)
{
  gd_orc_add_bilateral_tap (OUT2, c->in[0], c->in[1], c->in[2], K2, c->n);
  gd_orc_add_bilateral_tap (OUT2, c->in[0], c->in[3], c->in[4], K2, c->n);
}

/* The C entries, for the cases that ORC cannot express. */
static Kernels plain;

/* ORC faults on an array that is not aligned to its own type, and frames
 * promise no alignment. */
#define IF_ALIGNED(name, entry, pixels, alignment)                             \
  static void aligned_##name (const KernelCall *c)                             \
  {                                                                            \
    ((guintptr) c->pixels[0] % (alignment) ? plain.entry : orc_##name) (c);    \
  }

IF_ALIGNED (unpack8_x2, bytes.unpack[1], in, 2)
IF_ALIGNED (unpack8_x4, bytes.unpack[3], in, 4)
IF_ALIGNED (unpack16_x1, words.unpack[0], in, 2)
IF_ALIGNED (unpack16_x2, words.unpack[1], in, 4)
IF_ALIGNED (pack8_x2, bytes.pack[1], out, 2)
IF_ALIGNED (pack8_x4, bytes.pack[3], out, 4)
IF_ALIGNED (pack16_x1, words.pack[0], out, 2)
IF_ALIGNED (pack16_x2, words.pack[1], out, 4)

#if defined(__x86_64__) || defined(__i386__)
#define ORC_CAN_DIVIDE TRUE
#else
#define ORC_CAN_DIVIDE FALSE
#endif

#ifdef __SSE2__
#define C_HAS_SSE2 TRUE
#else
#define C_HAS_SSE2 FALSE
#endif

static void
fill_division (Kernels *table)
{
  gd_orc_init_division ();
  table->divide = orc_divide;
  table->reciprocal = orc_reciprocal;
  table->soften = orc_soften;
  table->log2 = orc_log2;
  table->fit_line = orc_fit_line;
  table->proportion = orc_proportion;
  table->fit_pair = orc_fit_pair;
  table->fit_self = orc_fit_self;
}

/* Measured against C that is vectorised for SSE2, ORC's SSE4 wins these. */
static void
fill_for_sse (Kernels *table)
{
  table->words.unpack[0] = aligned_unpack16_x1;
  table->sum_quads = orc_sum_quads;
  table->slide_moments = orc_slide_moments;
  table->variance = orc_variance;
  table->covariance = orc_covariance;
  table->temper = orc_temper;
  table->sort3 = orc_sort3;
  table->lowest3 = orc_lowest3;
  table->middle3 = orc_middle3;
  table->highest3 = orc_highest3;
}

/* Its AVX wins these too. */
static void
fill_for_avx (Kernels *table)
{
  table->bytes.unpack[1] = aligned_unpack8_x2;
  table->bytes.pack[1] = aligned_pack8_x2;
  table->words.pack[0] = aligned_pack16_x1;
  table->mix2 = orc_mix2;
  table->mix3 = orc_mix3;
  table->mix_samples = orc_mix_samples;
  table->multiply = orc_multiply;
  table->multiply_add = orc_multiply_add;
  table->minimum = orc_minimum;
  table->maximum = orc_maximum;
  table->distance = orc_distance;
  table->step = orc_step;
  table->exp2 = orc_exp2;
  table->add_taps = orc_add_taps;
  table->slide_samples = orc_slide_samples;
  table->slide_lines = orc_slide_lines;
  table->slide_products = orc_slide_products;
  table->slide_floats = orc_slide_floats;
  table->squared_error = orc_squared_error;
  table->add_bilateral_taps = orc_add_bilateral_taps;
}

/* These are for CPUs whose C may not be vectorised at all. */
static void
fill_the_rest (Kernels *table)
{
  table->bytes.unpack[0] = orc_unpack8_x1;
  table->bytes.unpack[3] = aligned_unpack8_x4;
  table->bytes.pack[0] = orc_pack8_x1;
  table->bytes.pack[3] = aligned_pack8_x4;
  table->words.unpack[1] = aligned_unpack16_x2;
  table->words.pack[1] = aligned_pack16_x2;
  table->split_pairs = orc_split_pairs;
  table->join_pairs = orc_join_pairs;
  table->halve = orc_halve;
  table->to_float = orc_to_float;
  table->to_samples = orc_to_samples;
  table->affine = orc_affine;
  table->mix_between = orc_mix_between;
  table->clamp = orc_clamp;
  table->slide_products_wide = orc_slide_products_wide;
  table->slide_floats_wide = orc_slide_floats_wide;
  table->mean = orc_mean;
  table->interpolate = orc_interpolate;
  table->restore = orc_restore;
  table->amplify = orc_amplify;
  table->interpolate_between = orc_interpolate_between;
}

void
gd_fill_orc (Kernels *table)
{
  OrcTarget *target;

  plain = *table;
  orc_init ();
  target = orc_target_get_default ();
  gd_orc_init_arithmetic ();
  gd_orc_init_formulas ();
  gd_orc_init_order ();
  gd_orc_init_packing ();
  gd_orc_init_statistics ();
  gd_orc_init_sums ();

  /* Its programs read words in the machine's byte order. */
  if (!target || G_BYTE_ORDER != G_LITTLE_ENDIAN)
    return;
  fill_for_sse (table);
  if (!C_HAS_SSE2 || g_str_equal (orc_target_get_name (target), "avx"))
    fill_for_avx (table);
  if (!C_HAS_SSE2)
    fill_the_rest (table);
  if (ORC_CAN_DIVIDE)
    fill_division (table);
  gd_vet_kernels (table, &plain);
}
