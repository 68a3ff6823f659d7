/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The slopes and offsets that fit an input to its guides, from the statistics
 * of each window. */

#include "covariance.h"

#define IN(i) ((const float *) call.in[i])[x]
#define OUT(i) ((float *) call.out[i])[x]
#define THREE(first) IN (first), IN ((first) + 1), IN ((first) + 2)
#define SIX(first) THREE (first), THREE ((first) + 3)

static void
fit_line (const KernelCall *call)
{
  float *slope = call->out[0], *offset = call->out[1];
  const float *covariance = call->in[0], *variance = call->in[1],
              *penalty = call->in[2];
  const float *guide_mean = call->in[3], *input_mean = call->in[4];

  EACH_COLUMN (x, call->n) {
    Line line = line_through (
        covariance[x], variance[x], penalty[x], guide_mean[x], input_mean[x]);

    slope[x] = line.slope;
    offset[x] = line.offset;
  }
}

/* A penalised covariance matrix as L D L', with D inverted. Unlike its inverse,
 * this stays accurate when the guides are nearly alike, as in grey content. */
typedef struct {
  float inverse0, l10, inverse1, l20, l21, inverse2;
} Factors;

/* `least` is NULL, or holds up the pivots that are only rounding noise. */
INLINED Factors
factors_of (const float c[N_PAIRS], const float penalty[3], const float *least)
{
  Factors f = { 1 / (c[0] + penalty[0]) };
  float c21, pivot;

  f.l10 = c[1] * f.inverse0;
  f.l20 = c[3] * f.inverse0;
  pivot = c[2] - f.l10 * c[1];
  f.inverse1 =
      1 / ((least ? FLOAT_MAX (pivot, *least * c[2]) : pivot) + penalty[1]);
  c21 = c[4] - f.l20 * c[1];
  f.l21 = c21 * f.inverse1;
  pivot = c[5] - f.l20 * c[3] - f.l21 * c21;
  f.inverse2 =
      1 / ((least ? FLOAT_MAX (pivot, *least * c[5]) : pivot) + penalty[2]);
  return f;
}

/* The slopes are I - e (C + e I)^-1. */
static void
fit_colours (const KernelCall *given)
{
  const KernelCall call = *given;
  float e = call.k[0];

  EACH_COLUMN (x, call.n) {
    float means[] = { THREE (MATRIX_VECTOR) };
    Factors f = factors_of (
        (float[]){ SIX (MATRIX_ENTRIES) }, (float[]){ e, e, e }, NULL);
    float m22 = e * f.inverse2, m21 = -f.l21 * m22;
    float m11 = e * f.inverse1 - f.l21 * m21;
    float m20 = -f.l10 * m21 - f.l20 * m22, m10 = -f.l10 * m11 - f.l20 * m21;
    float m00 = e * f.inverse0 - f.l10 * m10 - f.l20 * m20;

    OUT (PAIR (0, 0)) = 1 - m00;
    OUT (PAIR (1, 0)) = -m10;
    OUT (PAIR (1, 1)) = 1 - m11;
    OUT (PAIR (2, 0)) = -m20;
    OUT (PAIR (2, 1)) = -m21;
    OUT (PAIR (2, 2)) = 1 - m22;
    OUT (MATRIX_VECTOR) = m00 * means[0] + m10 * means[1] + m20 * means[2];
    OUT (MATRIX_VECTOR + 1) = m10 * means[0] + m11 * means[1] + m21 * means[2];
    OUT (MATRIX_VECTOR + 2) = m20 * means[0] + m21 * means[1] + m22 * means[2];
  }
}

static void
factorise (const KernelCall *given)
{
  const KernelCall call = *given;

  EACH_COLUMN (x, call.n) {
    Factors f = factors_of ((float[]){ SIX (MATRIX_ENTRIES) },
        (float[]){ THREE (MATRIX_VECTOR) }, call.k);

    OUT (0) = f.inverse0;
    OUT (1) = f.l10;
    OUT (2) = f.inverse1;
    OUT (3) = f.l20;
    OUT (4) = f.l21;
    OUT (5) = f.inverse2;
  }
}

static inline float
held (float slope, float steepest)
{
  slope = FLOAT_MAX (slope, -steepest);
  return FLOAT_MIN (slope, steepest);
}

typedef struct {
  float of[3];
} Slopes;

INLINED Slopes
slopes_from (Factors f, const float right[3], const float steepest[3])
{
  float y0 = right[0], y1 = right[1] - f.l10 * y0,
        y2 = right[2] - f.l20 * y0 - f.l21 * y1;
  float slope2 = held (y2 * f.inverse2, steepest[2]);
  float slope1 = held (y1 * f.inverse1 - f.l21 * slope2, steepest[1]);

  return (Slopes){
    { held (y0 * f.inverse0 - f.l10 * slope1 - f.l20 * slope2, steepest[0]),
        slope1, slope2 }
  };
}

/* The fit passes through the means. */
INLINED void
store_fit (const KernelCall *call, int x, Slopes slopes, const float means[3],
    float input_mean)
{
  UNROLLED for (int j = 2; j >= 0; j--)
  {
    ((float *) call->out[j])[x] = slopes.of[j];
    input_mean -= slopes.of[j] * means[j];
  }
  ((float *) call->out[3])[x] = input_mean;
}

static void
solve (const KernelCall *given)
{
  const KernelCall call = *given;

  EACH_COLUMN (x, call.n) {
    Factors f = { SIX (SOLVE_FACTORS) };

    store_fit (&call, x,
        slopes_from (f, (float[]){ THREE (SOLVE_RIGHT_SIDES) }, call.k),
        (float[]){ THREE (SOLVE_MEANS) }, IN (SOLVE_INPUT_MEAN));
  }
}

#define SUM(i) ((const guint32 *) call.in[i])[x]

static void
fit_three (const KernelCall *given)
{
  const KernelCall call = *given;

  EACH_COLUMN (x, call.n) {
    guint32 count = SUM (COVARIANCES_COUNT), input = SUM (FIT_THREE_INPUT_SUM);
    float share = IN (COVARIANCES_SHARE), among[N_PAIRS], with_input[3],
          means[3];

    UNROLLED for (int i = 0; i < 3; i++)
    {
      UNROLLED for (int j = 0; j <= i; j++) among[PAIR (i, j)] =
          covariance_of (SUM (i), SUM (j),
              SUM (COVARIANCES_PRODUCTS + PAIR (i, j)), count, share);
      with_input[i] = covariance_of (
          SUM (i), input, SUM (FIT_THREE_PRODUCTS + i), count, share);
      means[i] = mean_of (SUM (i), share);
    }
    store_fit (&call, x,
        slopes_from (factors_of (among, &call.k[FIT_THREE_PENALTIES],
                         &call.k[FIT_THREE_LEAST_PIVOT]),
            with_input, &call.k[FIT_THREE_STEEPEST]),
        means, mean_of (input, share));
  }
}

static void
weigh_guide (const KernelCall *given)
{
  const KernelCall call = *given;

  EACH_COLUMN (x, call.n) {
    float weight = (IN (1) + call.k[0]) / (call.k[1] * IN (0) + call.k[2]);

    OUT (0) = FLOAT_MAX (weight, call.k[3]);
  }
}

static void
pull (const KernelCall *given)
{
  const KernelCall call = *given;

  EACH_COLUMN (x, call.n) {
    float covariance = IN (0),
          change = (covariance < call.k[1] ? -call.k[0] : call.k[0]) * IN (1) *
        IN (2);

    OUT (0) = covariance + (IN (3) > 0 ? change : 0);
  }
}

void
TIERED (gd_fill_fitting) (Kernels *table)
{
  table->fit_line = fit_line;
  table->fit_colours = fit_colours;
  table->factorise = factorise;
  table->solve = solve;
  table->fit_three = fit_three;
  table->weigh_guide = weigh_guide;
  table->pull = pull;
}
