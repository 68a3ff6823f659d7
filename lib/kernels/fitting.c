/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The slopes and offsets that fit an input to its guides, from the statistics
 * of each window. */

#include "covariance.h"

static void
fit_line (const FitLineCall *given)
{
  const FitLineCall call = *given;

  EACH_COLUMN (x, call.n) {
    Line line = line_through (call.covariance[x], call.variance[x],
        call.penalty[x], call.guide_mean[x], call.input_mean[x]);

    call.slope[x] = line.slope;
    call.offset[x] = line.offset;
  }
}

/* The guide is counted from its centre, which keeps the variance precise. */
static void
fit_nine (const FitNineCall *given)
{
  const FitNineCall call = *given;
  const float share = 1.0f / 9;

  EACH_COLUMN (x, call.n) {
    float centre = call.guide[1][x], inputs = call.input[1][x];
    /* Adding to -0 costs nothing, as it changes no float. */
    float guides = -0.0f, squares = -0.0f, products = -0.0f;
    Line line;

    UNROLLED for (int i = 0; i < 9; i++)
    {
      gssize column = (gssize) x + i % 3 - 1;
      float guide = call.guide[i / 3][column] - centre,
            input = call.input[i / 3][column];

      if (i == 4)
        continue;
      guides += guide;
      inputs += input;
      squares += guide * guide;
      products += guide * input;
    }
    guides *= share;
    line =
        line_through (products - guides * inputs, squares - 9 * guides * guides,
            9 * call.penalty, centre + guides, share * inputs);
    call.slope[x] = line.slope;
    call.offset[x] = line.offset;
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
fit_colours (const FitColoursCall *given)
{
  const FitColoursCall call = *given;
  float e = call.penalty;

  EACH_COLUMN (x, call.n) {
    float means[] = { THREE (call.means) };
    Factors f = factors_of (
        (float[]){ SIX (call.covariances) }, (float[]){ e, e, e }, NULL);
    float m22 = e * f.inverse2, m21 = -f.l21 * m22;
    float m11 = e * f.inverse1 - f.l21 * m21;
    float m20 = -f.l10 * m21 - f.l20 * m22, m10 = -f.l10 * m11 - f.l20 * m21;
    float m00 = e * f.inverse0 - f.l10 * m10 - f.l20 * m20;

    call.slopes[PAIR (0, 0)][x] = 1 - m00;
    call.slopes[PAIR (1, 0)][x] = -m10;
    call.slopes[PAIR (1, 1)][x] = 1 - m11;
    call.slopes[PAIR (2, 0)][x] = -m20;
    call.slopes[PAIR (2, 1)][x] = -m21;
    call.slopes[PAIR (2, 2)][x] = 1 - m22;
    call.offsets[0][x] = m00 * means[0] + m10 * means[1] + m20 * means[2];
    call.offsets[1][x] = m10 * means[0] + m11 * means[1] + m21 * means[2];
    call.offsets[2][x] = m20 * means[0] + m21 * means[1] + m22 * means[2];
  }
}

static void
factorise (const FactoriseCall *given)
{
  const FactoriseCall call = *given;

  EACH_COLUMN (x, call.n) {
    Factors f = factors_of ((float[]){ SIX (call.covariances) },
        (float[]){ THREE (call.penalties) }, &call.least_pivot);

    call.factors[0][x] = f.inverse0;
    call.factors[1][x] = f.l10;
    call.factors[2][x] = f.inverse1;
    call.factors[3][x] = f.l20;
    call.factors[4][x] = f.l21;
    call.factors[5][x] = f.inverse2;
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

/* Returns the offset with which the fit passes through the means. */
INLINED float
store_slopes (float *const rows[3], int x, Slopes slopes, const float means[3],
    float input_mean)
{
  UNROLLED for (int j = 2; j >= 0; j--)
  {
    rows[j][x] = slopes.of[j];
    input_mean -= slopes.of[j] * means[j];
  }
  return input_mean;
}

static void
solve (const SolveCall *given)
{
  const SolveCall call = *given;

  EACH_COLUMN (x, call.n) {
    Factors f = { SIX (call.factors) };

    call.offset[x] = store_slopes (call.slopes, x,
        slopes_from (f, (float[]){ THREE (call.right_sides) }, call.steepest),
        (float[]){ THREE (call.means) }, call.input_mean[x]);
  }
}

static void
fit_three (const FitThreeCall *given)
{
  const FitThreeCall call = *given;

  EACH_COLUMN (x, call.n) {
    guint32 sums[] = { THREE (call.sums.guides) }, count = call.sums.counts[x],
            input = call.input[x];
    float share = call.sums.shares[x], among[N_PAIRS], with_input[3], means[3];

    UNROLLED for (int i = 0; i < 3; i++)
    {
      UNROLLED for (int j = 0; j <= i; j++) among[PAIR (i, j)] = covariance_of (
          sums[i], sums[j], call.sums.products[PAIR (i, j)][x], count, share);
      with_input[i] =
          covariance_of (sums[i], input, call.products[i][x], count, share);
      means[i] = mean_of (sums[i], share);
    }
    call.offset[x] = store_slopes (call.slopes, x,
        slopes_from (factors_of (among, call.restraint.penalties,
                         &call.restraint.least_pivot),
            with_input, call.restraint.steepest),
        means, mean_of (input, share));
  }
}

static void
pull (const PullCall *given)
{
  const PullCall call = *given;

  EACH_COLUMN (x, call.n) {
    float covariance = call.covariance[x],
          change =
              (covariance < call.turning ? -call.strength : call.strength) *
        call.penalty[x] * call.prior[x];

    call.out[x] = covariance + (call.activity[x] > 0 ? change : 0);
  }
}

void
TIERED (gd_fill_fitting) (Kernels *table)
{
  table->fit_line = fit_line;
  table->fit_nine = fit_nine;
  table->fit_colours = fit_colours;
  table->factorise = factorise;
  table->solve = solve;
  table->fit_three = fit_three;
  table->pull = pull;
}
