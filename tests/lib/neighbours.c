/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "ops/neighbours.h"
#include "block.h"
#include "ops/arithmetic.h"

#include <math.h>

static double
neighbour (Sheet sheet, int x, int y, int i)
{
  return sheet_near (sheet, x + i % 3 - 1, y + i / 3 - 1);
}

static Sheet
weighed (Sheet in, const double weights[9], double divisor)
{
  Sheet out = sheet_new (in.width, in.height);

  EACH_PIXEL (out, x, y) {
    double sum = 0;

    for (int i = 0; i < 9; i++)
      sum += weights[i] * neighbour (in, x, y, i);
    AT (out, x, y) = sum / divisor;
  }
  return out;
}

static void
check_weights (
    GRand *rand, Operation operation, const double weights[9], double divisor)
{
  int max;
  Sheet in = any_samples (rand, 150, &max);

  g_assert_cmpfloat (
      sheet_max_error (run_operation (rand, operation, NULL, in, in, max),
          weighed (in, weights, divisor)),
      <, 1e-6);
}

static Rows *
mean (Rows *a, Rows *b, gconstpointer data)
{
  return gd_mean_of_neighbours (gd_floats (a));
}

TEST (mean_matches_the_direct_sum)
{
  ROUNDS (50)
    check_weights (rand, mean, (double[]){ 1, 1, 1, 1, 1, 1, 1, 1, 1 }, 9);
}

static Rows *
speckle (Rows *a, Rows *b, gconstpointer data)
{
  return gd_speckle (a);
}

TEST (speckle_matches_the_direct_sum)
{
  ROUNDS (50)
    check_weights (
        rand, speckle, (double[]){ 1, -2, 1, -2, 4, -2, 1, -2, 1 }, 6);
}

typedef struct {
  double epsilon;
  int max;
  int output; /* 0 for the slope, 1 for the offset */
} Fit;

static Rows *
fit (Rows *guide, Rows *input, gconstpointer data)
{
  const Fit *self = data;
  Rows *lines =
      gd_fit_neighbours (guide, input, self->epsilon * self->max * self->max);

  return gd_affine (&lines[self->output], self->output ? 1 : self->max, 0);
}

static Sheet
fitted (Sheet guide, Sheet input, Fit how)
{
  Sheet out = sheet_new (guide.width, guide.height);

  EACH_PIXEL (out, x, y) {
    double g = 0, p = 0, gg = 0, gp = 0, slope;

    for (int i = 0; i < 9; i++) {
      double a = neighbour (guide, x, y, i), b = neighbour (input, x, y, i);

      g += a / 9;
      p += b / 9;
      gg += a * a / 9;
      gp += a * b / 9;
    }
    slope = (gp - g * p) / (gg - g * g + how.epsilon);
    AT (out, x, y) = how.output ? p - slope * g : slope;
  }
  return out;
}

TEST (fit_is_the_guided_filters_line)
{
  ROUNDS (100) {
    Fit how = { PICK (1e-5, 1e-3, 0.1), 0, ANY (0, 1) };
    Sheet guide = any_samples (rand, 150, &how.max);
    Sheet input = sheet_quantise (
        scene_patches (guide.width, guide.height, rand), how.max);

    /* A slope may reach 1 / (4 sqrt (epsilon)), and its rounding with it. */
    g_assert_cmpfloat (
        sheet_max_error (run_operation (rand, fit, &how, guide, input, how.max),
            fitted (guide, input, how)),
        <, 2e-6 / sqrt (how.epsilon));
  }
}
