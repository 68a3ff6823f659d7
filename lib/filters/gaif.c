/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gaif.h"

#include "formats/call.h"
#include "ops/arithmetic.h"
#include "ops/gaussian.h"
#include "ops/median.h"
#include "penalty.h"

#include <math.h>

/* theta = THETA_SCALE / (THETA_KNEE + x), the paper's rescaling function */
#define THETA_SCALE 0.125
#define THETA_KNEE 0.025

#define MEAN_ROUNDING 3e-7
#define MEDIAN_STACK_SIZE 5

/* How much a patch deviates, relative to the patches around it. */
static Rows *
relative_deviation (Rows *input, Window window)
{
  double white = input->max, flatness = FLATNESS * white;
  Rows *apart = gd_distance (input, gd_sample_mean (input, window));
  /* The mean's rounding is not much below FLATNESS, so it must not count. */
  Rows *deviation = gd_box_mean (
      gd_multiply (apart, gd_step (apart, MEAN_ROUNDING * white, 1, 0)), window,
      (Precision){ white, flatness / 64 });
  /* Scaled to at most 1. It may be as small as FLATNESS. */
  Rows *inverse = gd_box_mean (gd_reciprocal (flatness, deviation, flatness),
      window, (Precision){ 1, FLATNESS / 64 });

  return gd_multiply (gd_affine (deviation, 1 / flatness, 0), inverse);
}

/* The sample standard deviation of medians of growing size, in whites. */
static Rows *
median_spread (Rows *input)
{
  Rows *first = gd_median (input, gd_window (input->grid, 1, 1));
  Rows *sum = gd_constant (input->graph, input->grid, 0), *squares = sum;
  double n = MEDIAN_STACK_SIZE, scale = 1.0 / input->max;

  /* Measured from the first median, which keeps the sums from cancelling. */
  for (int radius = 2; radius <= MEDIAN_STACK_SIZE; radius++) {
    Rows *apart = gd_subtract (
        gd_median (input, gd_window (input->grid, radius, 1)), first);

    sum = gd_add (sum, apart);
    squares = gd_multiply_add (1, apart, apart, squares);
  }
  return gd_affine (
      gd_square_root (gd_multiply_add (-1 / n, sum, sum, squares)),
      scale / sqrt (n - 1), 0);
}

/* scale x theta */
static Rows *
threshold (const Gaif *gaif, Rows *input, Window window, double scale)
{
  if (gaif->weighting == GUIDED_GAIF_WEIGHTING_NONE)
    return gd_constant (input->graph, input->grid, scale);
  return gd_reciprocal (scale * THETA_SCALE,
      gaif->weighting == GUIDED_GAIF_WEIGHTING_DEVIATION
          ? relative_deviation (input, window)
          : median_spread (input),
      THETA_KNEE);
}

/* `tolerance` is in levels. Each sum's resolution is the step at which an error
 * in alpha, times the detail that it scales, could come to that. */
static Rows *
patch_alpha (const Gaif *gaif, Rows *input, Rows *smooth, Window window,
    double tolerance)
{
  double white = input->max, area = gd_window_area (input->grid, window),
         epsilon = MAX (gaif->epsilon, LEAST_EPSILON);

  if (gaif->norm == GUIDED_NORM_L1) {
    Rows *lost = gd_box_sum (gd_distance (input, smooth), window,
        (Precision){ white, 2 * tolerance / area });

    return gd_clamp (
        gd_divide (lost, threshold (gaif, input, window, 2 * epsilon * white)),
        0, 1);
  }

  return gd_box_proportion (gd_squared_error (input, smooth), window,
      (Precision){ white * white,
          MAX (6 * sqrt (epsilon) * white, 2 * tolerance) * tolerance / area },
      threshold (gaif, input, window, epsilon * white * white));
}

Rows *
gd_gaif (const Gaif *gaif, Rows *input, Rows *smooth, double detail, int max)
{
  Window window = gd_window (input->grid, gaif->radius, 1);
  Precision precision = { 1, gd_tolerance (max, detail) };
  Rows *alphas = patch_alpha (
      gaif, input, smooth, window, precision.resolution * input->max);

  return gd_box_interpolate (
      alphas, window, precision, smooth, input, detail, max);
}

static Rows *
smooth_channel (const GuidedGaifParams *params, Rows *input)
{
  Window window = gd_window (input->grid, params->smoother_radius, 1);

  switch (params->smoother) {
    case GUIDED_SMOOTHER_GAUSSIAN:
      return gd_gaussian (input, params->sigma, 3);
    case GUIDED_SMOOTHER_MEDIAN:
      return gd_floats (gd_median (input, window));
    default:
      return gd_sample_mean (input, window);
  }
}

static Rows *
filter_channel (Graph *graph, int channel, gconstpointer data)
{
  const Job *job = data;
  const GuidedGaifParams *params = job->params;
  Gaif gaif = { params->radius, params->epsilon, params->norm,
    params->weighting };
  Rows *input = gd_read (graph, &job->input, channel);

  return gd_gaif (
      &gaif, input, smooth_channel (params, input), params->detail, input->max);
}

static void
gaif_job (const Job *job)
{
  const GuidedGaifParams *params = job->params;

  gd_write_picture (job->context,
      &(Writing){ &job->input, &job->output,
          gd_channels_to_filter (&job->input, params->chroma), FALSE,
          filter_channel, job });
}

gboolean
guided_gaif (GuidedContext *context, const GuidedGaifParams *params,
    const GuidedImage *input, const GuidedImage *output, GError **error)
{
  static const Limit limits[] = {
    INT_LIMIT (GuidedGaifParams, radius, 1, GUIDED_MAX_RADIUS),
    DOUBLE_LIMIT (GuidedGaifParams, epsilon, 0, GUIDED_MAX_GAIF_EPSILON),
    INT_LIMIT (GuidedGaifParams, norm, 0, GUIDED_NORM_L1),
    INT_LIMIT (
        GuidedGaifParams, weighting, 0, GUIDED_GAIF_WEIGHTING_MEDIAN_STACK),
    INT_LIMIT (GuidedGaifParams, smoother, 0, GUIDED_SMOOTHER_MEDIAN),
    INT_LIMIT (GuidedGaifParams, smoother_radius, 1, GUIDED_MAX_RADIUS),
    DOUBLE_LIMIT (GuidedGaifParams, sigma, GUIDED_MIN_SIGMA, GUIDED_MAX_SIGMA),
    DOUBLE_LIMIT (GuidedGaifParams, detail, 0, GUIDED_MAX_DETAIL),
    { NULL },
  };
  GuidedGaifParams taken = GUIDED_GAIF_PARAMS_INIT;

  return gd_take_params (&taken, params, limits, error) &&
      gd_call (context,
          &(Call){ CALL_SAME_SIZE, gaif_job, &taken, input, output }, error);
}
