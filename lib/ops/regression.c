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

/* Epsilon in the guide's levels squared. */
static double
even_penalty (const Regression *regression, const Rows *guide)
{
  return regression->epsilon * guide->max * guide->max;
}

void
gd_penalise_evenly (Regression *regression, double epsilon)
{
  regression->least_divisor = regression->epsilon =
      MAX (epsilon, LEAST_EPSILON);
  for (int j = 0; j < regression->n_guides; j++) {
    Rows *guide = regression->guides[j];
    Grid grid = gd_coarser_grid (
        guide->grid, regression->window.stride_x, regression->window.stride_y);

    regression->penalties[j] =
        gd_constant (guide->graph, grid, even_penalty (regression, guide));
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

static Covariances
guide_covariances (const Regression *regression)
{
  return gd_covariances (
      regression->guides, regression->n_guides, regression->window);
}

static CrossMoments
input_moments (const Regression *regression, Rows *input)
{
  Covariances guides = guide_covariances (regression);
  CrossMoments own = { NULL };
  int n = regression->n_guides, i = 0;

  while (i < n && regression->guides[i] != input)
    i++;
  if (i == n)
    return gd_cross_moments (regression->guides, n, input,
        regression->signed_priors, regression->window);
  own.input_mean = guides.means[i];
  own.input_variance = guides.of[PAIR (i, i)];
  for (int j = 0; j < n; j++)
    own.covariances[j] = guides.of[PAIR (MAX (i, j), MIN (i, j))];
  return own;
}

/* cov (guide, input) + penalty x prior */
static Rows *
right_hand_side (const Regression *regression, Rows *input, int j)
{
  Rows *guide = regression->guides[j], *prior = regression->priors[j];
  Rows *covariance = input_moments (regression, input).covariances[j],
       *activity;
  /* The margin keeps a covariance of exactly zero positive, once rounded. */
  PullCall call = { .strength = (float) ((double) input->max / guide->max),
    .turning = regression->signed_priors
        ? (float) (-1e-12 * guide->max * input->max)
        : -G_MAXFLOAT };

  if (!prior)
    return covariance;
  activity = regression->signed_priors
      ? input_moments (regression, input).input_variance
      : gd_constant (input->graph, covariance->grid, 1);
  return gd_map (MAP (gd_kernels (input)->pull, call, WRITES (call.out),
      READS (call.covariance, covariance),
      READS (call.penalty, regression->penalties[j]), READS (call.prior, prior),
      READS (call.activity, activity)));
}

/* In levels of input per level of the guide. */
static float
steepest_slope (const Rows *guide, const Rows *input, SlopeLimit limit)
{
  return limit.must_clamp ? (float) (limit.steepest * input->max / guide->max)
                          : G_MAXFLOAT;
}

/* Solves (covariances + penalties) slopes = right-hand sides, for three slopes
 * and the offset. Guides that are missing from the three are flat. */
static Rows *
solve_system (const Regression *regression, Rows *input, SlopeLimit limit)
{
  const Kernels *kernels = gd_kernels (input);
  Covariances guides = guide_covariances (regression);
  Rows *zero = gd_constant (input->graph, guides.means[0]->grid, 0),
       *input_mean = input_moments (regression, input).input_mean;
  Rows *penalties[MAX_GUIDES], *right_sides[MAX_GUIDES], *factors[N_PAIRS],
      *out;
  FactoriseCall factorise = { .least_pivot = (float) LEAST_PIVOT };
  SolveCall solve = { 0 };

  for (int i = 0; i < N_PAIRS; i++)
    guides.of[i] = guides.of[i] ? guides.of[i] : zero;
  for (int j = 0; j < MAX_GUIDES; j++) {
    gboolean exists = j < regression->n_guides;

    penalties[j] = regression->penalties[exists ? j : 0];
    right_sides[j] = exists ? right_hand_side (regression, input, j) : zero;
    guides.means[j] = exists ? guides.means[j] : zero;
    solve.steepest[j] = exists
        ? steepest_slope (regression->guides[j], input, limit)
        : G_MAXFLOAT;
  }
  out = gd_map (
      MAP (kernels->factorise, factorise, WRITES_EACH (factorise.factors),
          READS_EACH (factorise.covariances, guides.of),
          READS_EACH (factorise.penalties, penalties)));
  for (int i = 0; i < N_PAIRS; i++)
    factors[i] = &out[i];
  return gd_map (MAP (kernels->solve, solve, WRITES_EACH (solve.slopes),
      WRITES (solve.offset), READS_EACH (solve.factors, factors),
      READS_EACH (solve.right_sides, right_sides),
      READS_EACH (solve.means, guides.means),
      READS (solve.input_mean, input_mean)));
}

/* The same in one step, for another picture's three channels under an even
 * penalty; else NULL. */
static Rows *
solve_from_sums (const Regression *regression, Rows *input, SlopeLimit limit)
{
  Restraint restraint = { .least_pivot = (float) LEAST_PIVOT };

  if (regression->n_guides < 3 || regression->epsilon == 0 ||
      guides_itself (regression, input))
    return NULL;
  for (int j = 0; j < 3; j++) {
    const Rows *guide = regression->guides[j];

    restraint.steepest[j] = steepest_slope (guide, input, limit);
    restraint.penalties[j] = (float) even_penalty (regression, guide);
  }
  return gd_fit_three (
      regression->guides, input, regression->window, restraint);
}

static Model
fit_system (const Regression *regression, Rows *input, SlopeLimit limit)
{
  Rows *fit = solve_from_sums (regression, input, limit);

  if (!fit)
    fit = solve_system (regression, input, limit);
  return (Model){ { &fit[0], &fit[1], &fit[2] }, &fit[3] };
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
  Covariances guides = guide_covariances (regression);
  FitColoursCall call = { .penalty = (float) even_penalty (regression, input) };
  int own = input == regression->guides[0] ? 0
      : input == regression->guides[1]     ? 1
                                           : 2;
  Model model;
  Rows *out = gd_map (
      MAP (gd_kernels (input)->fit_colours, call, WRITES_EACH (call.slopes),
          WRITES_EACH (call.offsets), READS_EACH (call.covariances, guides.of),
          READS_EACH (call.means, guides.means)));

  for (int j = 0; j < 3; j++)
    model.slopes[j] = &out[PAIR (MAX (own, j), MIN (own, j))];
  model.offset = &out[N_PAIRS + own];
  return model;
}

/* Two outputs: the slope and offset for a single guide. */
static Rows *
fit_line (const Regression *regression, Rows *input)
{
  Rows *guide = regression->guides[0], *penalty = regression->penalties[0],
       *input_mean;
  Rows *line = regression->priors[0]
      ? NULL
      : gd_fit_pair (guide, input, regression->window, penalty);
  FitLineCall call = { 0 };
  Moments moments;

  if (line)
    return line;
  moments = gd_moments (guide, regression->window);
  input_mean = input_moments (regression, input).input_mean;
  return gd_map (MAP (gd_kernels (input)->fit_line, call, WRITES (call.slope),
      WRITES (call.offset),
      READS (call.covariance, right_hand_side (regression, input, 0)),
      READS (call.variance, moments.variance), READS (call.penalty, penalty),
      READS (call.guide_mean, moments.mean),
      READS (call.input_mean, input_mean)));
}

static Model
fit_windows (const Regression *regression, Rows *input, SlopeLimit limit)
{
  Rows *line;

  if (is_symmetric (regression, input))
    return solve_symmetric (regression, input);
  if (regression->n_guides > 1 || limit.must_clamp)
    return fit_system (regression, input, limit);
  line = fit_line (regression, input);
  return (Model){ { &line[0] }, &line[1] };
}

/* A picture that is its own only guide has slopes and offsets from 0 to 1.
 * Where 16 bits are enough for them, the rings take half the cache. */
typedef struct {
  Rows *lines; /* NULL if they are not */
  double slope_unit, offset_unit;
} CompactFit;

static CompactFit
fit_compactly (const Regression *regression, Rows *input, double tolerance)
{
  double room = MIN (G_MAXUINT16,
      G_MAXINT32 /
          gd_window_area (regression->penalties[0]->grid,
              gd_coarse_window (regression->window)));
  /* Not quite full, as a fit may overshoot by a rounding error. */
  int steps = (int) ((room - 1) / input->max);

  if (regression->n_guides > 1 || input != regression->guides[0] ||
      regression->priors[0] || steps * input->max * tolerance < 1)
    return (CompactFit){ NULL };
  return (CompactFit){ gd_fit_self (input, regression->window,
                           regression->penalties[0], regression->least_divisor,
                           tolerance, steps),
    1.0 / (steps * input->max), 1.0 / steps };
}

Model
gd_fit_model (const Regression *regression, Rows *input, double tolerance)
{
  SlopeLimit limit = slope_limit (regression, input);
  CompactFit compact = fit_compactly (regression, input, tolerance);
  Model model;
  Window window = gd_coarse_window (regression->window);
  int n = regression->n_guides;
  /* Each of the n + 1 terms is off by at most half a step. */
  double step = 2 * tolerance * input->max / (n + 1);
  double offset_bound =
      n == 1 && guides_itself (regression, input) ? 1 : 1 + n * limit.steepest;

  if (compact.lines) {
    Rows *means = gd_line_means (
        compact.lines, window, compact.slope_unit, compact.offset_unit);

    return (Model){ { &means[0] }, &means[1] };
  }
  model = fit_windows (regression, input, limit);
  if (regression->window_weights) {
    for (int j = 0; j < n; j++)
      model.slopes[j] =
          gd_multiply (model.slopes[j], regression->window_weights);
    model.offset = gd_multiply (model.offset, regression->window_weights);
  }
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
  TwoSlopesCall call = { 0 };

  if (regression->n_guides == 2)
    line.offset = gd_multiply_add (1, gd_enlarge (model.slopes[1], grid),
        regression->guides[1], line.offset);
  else if (regression->n_guides == 3)
    line.offset = gd_map (
        MAP (gd_kernels (line.offset)->add_two_slopes, call, WRITES (call.out),
            READS (call.slopes[0], gd_enlarge (model.slopes[1], grid)),
            READS (call.slopes[1], gd_enlarge (model.slopes[2], grid)),
            READS_EACH (call.guides, regression->guides + 1),
            READS (call.offset, line.offset)));
  return line;
}

Rows *
gd_apply_model (const Regression *regression, Model model)
{
  Model line = line_per_pixel (regression, model);

  return gd_multiply_add (
      1, line.slopes[0], regression->guides[0], line.offset);
}

Rows *
gd_regress (const Regression *regression, Rows *input, double tolerance)
{
  return gd_apply_model (
      regression, gd_fit_model (regression, input, tolerance));
}

static Rows *
interpolate_model (
    const Regression *regression, Rows *input, double detail, int max)
{
  Model model = gd_fit_model (regression, input,
      MAX (regression->tolerance, gd_tolerance (max, detail)));
  gboolean enlarges =
      regression->n_guides == 1 && regression->window.stride_y > 1;
  Model line = enlarges ? model : line_per_pixel (regression, model);
  double scale = (double) max / input->max;

  return gd_apply_line (
      &(AppliedLine){ line.slopes[0], line.offset, regression->guides[0], input,
          scale * (1 - detail), scale * detail, max },
      enlarges ? regression->window.stride_x : 0);
}

Rows *
gd_regress_to_samples (
    const Regression *regression, Rows *input, double detail, int max)
{
  Window window = regression->window;
  CompactFit fit = fit_compactly (regression, input,
      MAX (regression->tolerance, gd_tolerance (max, detail)));
  double scale = (double) max / input->max;
  InterpolateSumsCall call = { .guide_gain = (float) (scale * detail),
    .max = max };

  if (!fit.lines || window.stride_x > 1 || window.stride_y > 1)
    return interpolate_model (regression, input, detail, max);
  call.slope_gain = (float) (fit.slope_unit / fit.offset_unit);
  call.line_gain = (float) (scale * (1 - detail) * fit.offset_unit);
  return gd_map_line_sums (fit.lines, window,
      MAP_ACROSS (gd_kernels (input)->interpolate_across, call,
          WRITES_SAMPLES (call.out, max),
          READS (call.shares,
              &gd_window_counts (input->graph, input->grid, window)[1]),
          READS (call.guide, input)));
}
