/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Puts the orcc-generated functions into the kernel table, on every target. ORC
 * has no gathers and four outputs at most, so packing, transposes and the
 * widest kernels keep their C entries. So does the square root, for which ORC
 * 0.4.35 to 0.4.40 are reported to emit an illegal instruction. */

#include "kernels/tier.h"

#include "orc-arithmetic.h"
#include "orc-division.h"
#include "orc-formulas.h"
#include "orc-order.h"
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
FORWARD (fit_self, OUT1, IN5, K2)
FORWARD (round_between, OUT1, IN2, c->k[0] * (1 - c->fraction),
    c->k[0] * c->fraction, c->max)
FORWARD (add_two_slopes, OUT1, IN5)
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
  const void *sum_g = c->in[FIT_SUM_G], *count = c->in[FIT_COUNT],
             *share = c->in[FIT_SHARE], *sum_p = c->in[FIT_SUM_P];

  gd_orc_variance (OUT2, IN4, c->n);
  gd_orc_covariance (OUT1, sum_g, sum_p, c->in[FIT_SUM_GP], count, share, c->n);
  gd_orc_finish_pair (OUT2, sum_g, sum_p, share, c->in[FIT_PENALTY], c->n);
}

static void
orc_add_bilateral_taps (const KernelCall *c)
{
  gd_orc_add_bilateral_tap (OUT2, c->in[0], c->in[1], c->in[2], K2, c->n);
  gd_orc_add_bilateral_tap (OUT2, c->in[0], c->in[3], c->in[4], K2, c->n);
}

static void
orc_interpolate_between (const KernelCall *c)
{
  gd_orc_interpolate_between (OUT1, 0, c->in[0], 0, c->in[1], 0, c->in[2], 0,
      c->in[3], 0, c->in[4], 0, c->in[5], 0, c->fraction, K2, c->max, c->n, 1);
}

/* How many floats the next two keep on the stack at a time */
#define CHUNK 1024

/* Between the upper and lower rows first, and then along them, for one column
 * of every block at a time. */
static void
orc_interpolate_blocks (const KernelCall *c)
{
  gssize size = (gssize) c->k[2], block = size * SEGMENTS,
         n_blocks = (c->n - 1) / block + 1;
  int coarse = SEGMENTS * sizeof (float),
      fine = (int) (block * sizeof (guint16));
  float lines[2][CHUNK + 2 * SEGMENTS];

  for (gssize first = 0; first < n_blocks; first += CHUNK / SEGMENTS) {
    int count = (int) MIN (n_blocks - first, CHUNK / SEGMENTS);

    for (gsize i = 0; i < 2; i++)
      orc_mix_between (&(KernelCall){ { lines[i] },
          { (const float *) c->in[2 * i] + (first - 1) * SEGMENTS,
              (const float *) c->in[2 * i + 1] + (first - 1) * SEGMENTS },
          .fraction = c->fraction, .n = (count + 2) * SEGMENTS });
    for (gssize i = 0; i < size; i++) {
      float position = ((float) i + 0.5f) / c->k[2] + 0.5f;
      gssize left = position < 1 ? 0 : SEGMENTS, right = left + SEGMENTS,
             x = first * block + i * SEGMENTS;

      gd_orc_interpolate_between ((guint16 *) OUT1 + x, fine,
          (void *) &lines[0][left], coarse, (void *) &lines[0][right], coarse,
          (void *) &lines[1][left], coarse, (void *) &lines[1][right], coarse,
          (const guint16 *) c->in[4] + x, fine, (const guint16 *) c->in[5] + x,
          fine, position < 1 ? position : position - 1, K2, c->max, SEGMENTS,
          count);
    }
  }
}

static void
orc_enlarge (
    float *out, const float *in, const int *index, const float *fraction, int n)
{
  float right[CHUNK];

  for (int first = 0; first < n; first += CHUNK) {
    int count = MIN (n - first, CHUNK);

    for (int x = 0; x < count; x++) {
      out[first + x] = in[index[first + x]];
      right[x] = in[index[first + x] + 1];
    }
    gd_orc_blend_into ((void *) (out + first), (void *) right,
        (const void *) (fraction + first), count);
  }
}

#if defined(__x86_64__) || defined(__i386__)
#define ORC_CAN_DIVIDE TRUE
#else
#define ORC_CAN_DIVIDE FALSE
#endif

#define ENTER(name) table->name = orc_##name

static void
fill_division (Kernels *table)
{
  gd_orc_init_division ();
  ENTER (divide);
  ENTER (reciprocal);
  ENTER (soften);
  ENTER (log2);
  ENTER (fit_line);
  ENTER (proportion);
  ENTER (fit_pair);
  ENTER (fit_self);
}

void
gd_fill_orc (Kernels *table)
{
  Kernels plain = *table;

  orc_init ();
  if (!orc_target_get_default ())
    return;
  gd_orc_init_arithmetic ();
  gd_orc_init_formulas ();
  gd_orc_init_order ();
  gd_orc_init_statistics ();
  gd_orc_init_sums ();

  ENTER (to_float);
  ENTER (to_samples);
  ENTER (affine);
  ENTER (mix2);
  ENTER (mix3);
  ENTER (mix_samples);
  ENTER (multiply);
  ENTER (multiply_add);
  ENTER (minimum);
  ENTER (maximum);
  ENTER (clamp);
  ENTER (distance);
  ENTER (step);
  ENTER (exp2);
  ENTER (add_taps);
  ENTER (slide_samples);
  ENTER (slide_moments);
  ENTER (slide_lines);
  ENTER (slide_products);
  ENTER (slide_products_wide);
  ENTER (slide_floats);
  ENTER (slide_floats_wide);
  ENTER (mean);
  ENTER (variance);
  ENTER (covariance);
  ENTER (mix_between);
  ENTER (round_between);
  ENTER (enlarge);
  ENTER (interpolate);
  ENTER (interpolate_between);
  ENTER (interpolate_blocks);
  ENTER (add_two_slopes);
  ENTER (restore);
  ENTER (squared_error);
  ENTER (temper);
  ENTER (amplify);
  ENTER (add_bilateral_taps);
  ENTER (sort3);
  ENTER (lowest3);
  ENTER (middle3);
  ENTER (highest3);
  if (ORC_CAN_DIVIDE)
    fill_division (table);
  gd_fill_across_orc (table, ORC_CAN_DIVIDE);
  gd_fill_averaging_orc (table);
  gd_vet_kernels (table, &plain);
}
