/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "regression.h"

#include "ops/arithmetic.h"
#include "ops/moments.h"
#include "ops/resample.h"

#include <math.h>

/* Steeper fits are held to this, which leaves 16-bit sums their precision. */
#define STEEPEST_SLOPE 4096

/* Below this share of a guide's variance, a pivot is only rounding noise. */
#define LEAST_PIVOT 1e-6

/* Above this epsilon, no pivot can come near that. */
#define WELL_CONDITIONED 1e-5

double
gd_tolerance (int max, double detail)
{
  return MAX (0.25 / max, 1.0 / G_MAXUINT16) / MAX (1, fabs (1 - detail));
}

void
gd_penalise_evenly (Regression *regression, double epsilon)
{
  regression->epsilon = MAX (epsilon, LEAST_EPSILON);
  for (int j = 0; j < regression->n_guides; j++) {
    Rows *guide = regression->guides[j];
    Grid grid = gd_coarser_grid (
        guide->grid, regression->window.stride_x, regression->window.stride_y);

    regression->penalties[j] = gd_constant (
        guide->graph, grid, regression->epsilon * guide->max * guide->max);
  }
}

static gboolean
guides_itself (const Regression *regression, const Rows *input)
{
  for (int j = 0; j < regression->n_guides; j++)
    if (regression->guides[j] == input)
      return TRUE;
  return FALSE;
}

/* Slopes here are in whites of input per white of guide. */
typedef struct {
  double steepest;
  gboolean must_clamp; /* nothing else keeps them to that */
} SlopeLimit;

static SlopeLimit
slope_limit (const Regression *regression, const Rows *input)
{
  double bound =
      regression->epsilon > 0 ? 0.25 / sqrt (regression->epsilon) : INFINITY;
  double allowed = MIN (regression->guides[0]->max, STEEPEST_SLOPE);

  if (regression->n_guides == 1) {
    /* A fit is no steeper than the whole input range over one guide level. */
    bound = guides_itself (regression, input)
        ? 1
        : MIN (bound, regression->guides[0]->max);
  } else if (guides_itself (regression, input) &&
      regression->epsilon >= WELL_CONDITIONED) {
    bound = 1.25;
  }
  return (SlopeLimit){ MIN (bound, allowed), bound > allowed };
}

static CrossMoments
input_moments (const Regression *regression, Rows *input, int j)
{
  Window window = regression->window;

  if (!guides_itself (regression, input))
    return gd_cross_moments (regression->guides[j], input, window);
  return (CrossMoments){ gd_moments (input, window).mean,
    gd_guide_covariance (regression->guides[j], input, window) };
}

/* cov (guide, input) + penalty x prior */
static Rows *
right_hand_side (const Regression *regression, Rows *input, int j)
{
  Rows *guide = regression->guides[j], *prior = regression->priors[j];
  Rows *covariance = input_moments (regression, input, j).covariance;

  if (!prior)
    return covariance;
  /* The margin keeps a covariance of exactly zero positive, once rounded. */
  if (regression->signed_priors)
    prior = gd_multiply (
        prior, gd_step (covariance, -1e-12 * guide->max * input->max, 1, -1));
  return gd_multiply_add ((double) input->max / guide->max,
      regression->penalties[j], prior, covariance);
}

/* The penalised covariance matrix as L D L'. Unlike its inverse, this stays
 * accurate when the guides are nearly alike, as in grey content. */
typedef struct {
  Rows *lower[MAX_GUIDES][MAX_GUIDES];
  Rows *inverse_pivots[MAX_GUIDES];
} Factors;

static Factors
factorise (const Regression *regression)
{
  Factors factors = { 0 };

  for (int i = 0; i < regression->n_guides; i++) {
    Rows *variance =
        gd_moments (regression->guides[i], regression->window).variance;
    Rows *pivot = gd_add (variance, regression->penalties[i]),
         *scaled[MAX_GUIDES];

    for (int j = 0; j < i; j++) {
      scaled[j] = gd_guide_covariance (
          regression->guides[i], regression->guides[j], regression->window);
      for (int k = 0; k < j; k++)
        scaled[j] =
            gd_multiply_add (-1, scaled[k], factors.lower[j][k], scaled[j]);
      factors.lower[i][j] = gd_multiply (scaled[j], factors.inverse_pivots[j]);
      pivot = gd_multiply_add (-1, scaled[j], factors.lower[i][j], pivot);
    }
    if (i > 0 && regression->epsilon < WELL_CONDITIONED)
      pivot = gd_maximum (pivot,
          gd_mix2 (variance, LEAST_PIVOT, regression->penalties[i], 1, 0));
    factors.inverse_pivots[i] = gd_reciprocal (1, pivot, 0);
  }
  return factors;
}

static Model
solve_system (const Regression *regression, Rows *input, Rows *input_mean,
    SlopeLimit limit)
{
  Factors factors = factorise (regression);
  Model fit = { .offset = input_mean };
  Rows **slopes = fit.slopes;
  int n = regression->n_guides;

  for (int i = 0; i < n; i++) {
    slopes[i] = right_hand_side (regression, input, i);
    for (int j = 0; j < i; j++)
      slopes[i] =
          gd_multiply_add (-1, factors.lower[i][j], slopes[j], slopes[i]);
  }
  for (int i = n - 1; i >= 0; i--) {
    Rows *guide = regression->guides[i];
    double steepest = limit.steepest * input->max / guide->max;

    slopes[i] = gd_multiply (slopes[i], factors.inverse_pivots[i]);
    for (int j = i + 1; j < n; j++)
      slopes[i] =
          gd_multiply_add (-1, factors.lower[j][i], slopes[j], slopes[i]);
    if (limit.must_clamp)
      slopes[i] = gd_clamp (slopes[i], -steepest, steepest);
    fit.offset = gd_multiply_add (
        -1, slopes[i], gd_moments (guide, regression->window).mean, fit.offset);
  }
  return fit;
}

/* Three channels that guide one another evenly share one symmetric matrix of
 * slopes, so they solve and average a third less. */
static gboolean
is_symmetric (const Regression *regression, const Rows *input)
{
  Rows *const *guides = regression->guides;

  return regression->n_guides == 3 && guides_itself (regression, input) &&
      regression->epsilon >= WELL_CONDITIONED &&
      guides[0]->max == guides[1]->max && guides[0]->max == guides[2]->max;
}

static Model
solve_symmetric (const Regression *regression, const Rows *input)
{
  static const int entry[3][3] = { { 0, 1, 3 }, { 1, 2, 4 }, { 3, 4, 5 } };
  enum {
    MEANS = 6
  };
  Rows *const *guides = regression->guides;
  Map map = { gd_kernels (input)->fit_colours,
    .k = { regression->epsilon * input->max * input->max }, .n_out = 9 };
  int own = input == guides[0] ? 0 : input == guides[1] ? 1 : 2;
  Rows *out;

  for (int i = 0; i < 3; i++) {
    for (int j = 0; j <= i; j++)
      map.in[entry[i][j]] =
          gd_guide_covariance (guides[i], guides[j], regression->window);
    map.in[MEANS + i] = gd_moments (guides[i], regression->window).mean;
  }
  out = gd_map (&map);
  return (
      Model){ { &out[entry[own][0]], &out[entry[own][1]], &out[entry[own][2]] },
    &out[MEANS + own] };
}

/* Two outputs: the slope and offset for a single guide. */
static Rows *
fit_line (const Regression *regression, Rows *input)
{
  Rows *guide = regression->guides[0], *penalty = regression->penalties[0],
       *input_mean;
  Moments moments;

  if (!regression->priors[0] &&
      gd_can_fit_pair (guide, input, regression->window))
    return gd_fit_pair (guide, input, regression->window, penalty);
  moments = gd_moments (guide, regression->window);
  input_mean = input_moments (regression, input, 0).input_mean;
  return gd_map (&(Map){ gd_kernels (input)->fit_line,
      { right_hand_side (regression, input, 0), moments.variance, penalty,
          moments.mean, input_mean },
      .n_out = 2 });
}

static Model
fit_windows (const Regression *regression, Rows *input, SlopeLimit limit)
{
  Rows *line;

  if (is_symmetric (regression, input))
    return solve_symmetric (regression, input);
  if (regression->n_guides > 1 || limit.must_clamp)
    return solve_system (regression, input,
        input_moments (regression, input, 0).input_mean, limit);
  line = fit_line (regression, input);
  return (Model){ { &line[0] }, &line[1] };
}

/* A picture that is its own only guide has slopes and offsets from 0 to 1.
 * Where 16 bits are enough for them, the rings take half the cache. Fails with
 * a model that has no offset. */
static Model
fit_compactly (const Regression *regression, Rows *input, double tolerance)
{
  Window window = gd_coarse_window (regression->window);
  double room = MIN (G_MAXUINT16,
      G_MAXINT32 / gd_window_area (regression->penalties[0]->grid, window));
  /* Not quite full, as a fit may overshoot by a rounding error. */
  int steps = (int) ((room - 1) / input->max);
  Rows *means;

  if (regression->n_guides > 1 || input != regression->guides[0] ||
      regression->priors[0] || steps * input->max * tolerance < 1)
    return (Model){ { NULL } };
  means = gd_line_means (
      gd_fit_self (input, regression->window, regression->penalties[0],
          regression->epsilon, tolerance, steps),
      window, 1.0 / (steps * input->max), 1.0 / steps);
  return (Model){ { &means[0] }, &means[1] };
}

Model
gd_fit_model (const Regression *regression, Rows *input, double tolerance)
{
  SlopeLimit limit = slope_limit (regression, input);
  Model model = fit_compactly (regression, input, tolerance);
  Window window = gd_coarse_window (regression->window);
  int n = regression->n_guides;
  /* Each of the n + 1 terms is off by at most half a step. */
  double step = 2 * tolerance * input->max / (n + 1);
  double offset_bound =
      n == 1 && guides_itself (regression, input) ? 1 : 1 + n * limit.steepest;

  if (model.offset)
    return model;
  model = fit_windows (regression, input, limit);
  for (int j = 0; j < n; j++) {
    double white = regression->guides[j]->max;

    model.slopes[j] = gd_box_mean (model.slopes[j], window,
        (Precision){ limit.steepest * input->max / white, step / white });
  }
  model.offset = gd_box_mean (
      model.offset, window, (Precision){ offset_bound * input->max, step });
  return model;
}

/* At full size, with all guides but the first folded into the offset. */
static Model
line_per_pixel (const Regression *regression, Model model)
{
  Grid grid = regression->guides[0]->grid;
  Model line = { { gd_enlarge (model.slopes[0], grid) },
    gd_enlarge (model.offset, grid) };

  for (int j = 1; j < regression->n_guides; j++)
    line.offset = gd_multiply_add (1, gd_enlarge (model.slopes[j], grid),
        regression->guides[j], line.offset);
  return line;
}

Rows *
gd_regress (const Regression *regression, Rows *input, double tolerance)
{
  Model line =
      line_per_pixel (regression, gd_fit_model (regression, input, tolerance));

  return gd_multiply_add (
      1, line.slopes[0], regression->guides[0], line.offset);
}

Rows *
gd_regress_to_samples (
    const Regression *regression, Rows *input, double detail, int max)
{
  const Kernels *kernels = gd_kernels (input);
  Model model = gd_fit_model (regression, input, gd_tolerance (max, detail));
  gboolean enlarges =
      regression->n_guides == 1 && regression->window.stride_y > 1;
  Model line = enlarges ? model : line_per_pixel (regression, model);
  double scale = (double) max / input->max;
  Map map = { enlarges ? kernels->interpolate_between : kernels->interpolate,
    { line.slopes[0], line.offset, regression->guides[0], input },
    { scale * (1 - detail), scale * detail }, .max = max };

  return enlarges ? gd_map_enlarging (&map, 2, input->grid) : gd_map (&map);
}
