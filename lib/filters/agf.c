/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The alternating guided filter and its relatives. Each iteration but the last
 * is a pass from one plane to another, on a coarser grid if subsampled. */

#include "formats/call.h"
#include "ops/arithmetic.h"
#include "ops/bilateral.h"
#include "ops/gaussian.h"
#include "ops/median.h"
#include "ops/plane.h"
#include "ops/regression.h"
#include "ops/resample.h"

#include <math.h>

/* Estimates have 12 bits or more, so that rounding does not build up. */
#define WORKING_LEVELS 4096

typedef struct {
  Grid coarse;
  Plane small_input; /* if subsampled */
  Plane estimates[2];
  Extremes extremes;
  Bilateral bilateral;
} Channel;

typedef struct {
  const Job *job;
  const GuidedAgfParams *params;
  int white, iteration;
  Channel channels[3];
} AgfRun;

static Rows *
to_working (const AgfRun *run, Rows *floats, int their_white)
{
  return gd_samples (floats, (double) run->white / their_white, 0, run->white);
}

/* A broad Gaussian has no fine detail, so it is found on a grid where it is a
 * few samples wide: its time does not grow with sigma. */
static Rows *
gaussian (Rows *input, double sigma, double extent)
{
  Grid grid = input->grid;
  Grid coarse = gd_coarser_grid (grid, MAX (1, (int) (sigma / grid.step_x / 4)),
      MAX (1, (int) (sigma / grid.step_y / 4)));

  return gd_enlarge (
      gd_gaussian (gd_resample (input, coarse, 0), sigma, extent), grid);
}

static Window
guided_window (const AgfRun *run, Grid grid, gboolean is_rough)
{
  int radius = (int) lround (run->params->sigma_spatial);

  return gd_window (grid, radius, is_rough && radius >= 5 ? 3 : 1);
}

/* Samples whose white is `max` */
static Rows *
joint (const AgfRun *run, const Channel *channel, Rows *input, Rows *guide,
    int max)
{
  Regression regression = { 1, { guide },
    guided_window (run, input->grid, channel->bilateral.is_rough) };

  if (run->params->filter == GUIDED_AGF_FILTER_BILATERAL)
    return gd_samples (gd_bilateral (input, guide, &channel->bilateral),
        (double) max / input->max, 0, max);
  gd_penalise_evenly (
      &regression, run->params->sigma_range * run->params->sigma_range);
  return gd_regress_to_samples (&regression, input, 0, max);
}

/* What either joint filter comes to under a constant guide. */
static Rows *
joint_unguided (const AgfRun *run, Rows *input)
{
  Window window = guided_window (run, input->grid, FALSE);
  Precision precision = { input->max,
    gd_tolerance (run->white, 0) * input->max };

  if (run->params->filter == GUIDED_AGF_FILTER_BILATERAL)
    return to_working (
        run, gaussian (input, run->params->sigma_spatial, 2.5), input->max);
  return to_working (run,
      gd_box_mean (gd_sample_mean (input, window), window, precision),
      input->max);
}

/* `estimate` is NULL in the first iteration. A median keeps any rounding, so
 * the filter before it may round to `max`. */
static Rows *
iterate (const AgfRun *run, const Channel *channel, Rows *input, Rows *estimate,
    int max)
{
  GuidedScheme scheme = run->params->scheme;

  if (scheme == GUIDED_SCHEME_AGF || scheme == GUIDED_SCHEME_RGF)
    estimate = estimate ? joint (run, channel, input, estimate, run->white)
                        : joint_unguided (run, input);
  else if (!estimate)
    estimate = to_working (
        run, gaussian (input, run->params->sigma_spatial, 3), input->max);

  if (scheme != GUIDED_SCHEME_RGF)
    estimate = joint (run, channel, estimate, input, max);
  if (scheme == GUIDED_SCHEME_AGF || scheme == GUIDED_SCHEME_SIRMED)
    estimate = gd_median (
        estimate, gd_window (input->grid, run->params->median_radius, 1));
  return estimate;
}

static Rows *
last_estimate (Graph *graph, const AgfRun *run, const Channel *channel)
{
  return run->iteration
      ? gd_load (graph, &channel->estimates[(run->iteration - 1) % 2])
      : NULL;
}

static void
measure_channel (Graph *graph, int index, gconstpointer data)
{
  const AgfRun *run = data;
  const Channel *channel = &run->channels[index];
  Rows *input = gd_read (graph, &run->job->input, index);

  if (channel->small_input.data)
    gd_store (
        to_working (run, gd_resample (input, channel->coarse, 0), input->max),
        &channel->small_input);
  if (run->params->filter == GUIDED_AGF_FILTER_BILATERAL)
    gd_find_extremes (input, &channel->extremes);
}

static void
iterate_channel (Graph *graph, int index, gconstpointer data)
{
  const AgfRun *run = data;
  const Channel *channel = &run->channels[index];
  Rows *input = channel->small_input.data
      ? gd_load (graph, &channel->small_input)
      : gd_read (graph, &run->job->input, index);

  gd_store (iterate (run, channel, input, last_estimate (graph, run, channel),
                run->white),
      &channel->estimates[run->iteration % 2]);
}

static Rows *
finish_channel (Graph *graph, int index, gconstpointer data)
{
  const AgfRun *run = data;
  const Channel *channel = &run->channels[index];
  Rows *input = gd_read (graph, &run->job->input, index),
       *estimate = last_estimate (graph, run, channel);
  double detail = run->params->detail;

  if (estimate && channel->small_input.data)
    estimate = gd_enlarge_to_samples (estimate, input->grid, 1, run->white);
  estimate = iterate (
      run, channel, input, estimate, detail == 0 ? input->max : run->white);
  if (detail == 0 && estimate->max == input->max)
    return estimate;
  return gd_samples (
      gd_mix3 ((Rows *[3]){ estimate, input },
          (double[3]){ (1 - detail) * input->max / run->white, detail }, 0),
      1, 0, input->max);
}

/* The early iterations of a large frame get about 640x360 samples. */
static int
choose_subsample (const Job *job)
{
  const GuidedAgfParams *params = job->params;
  double pixels = (double) job->input.grid.width * job->input.grid.height;

  if (params->subsample)
    return params->subsample;
  return pixels <= 1280 * 720
      ? 1
      : (int) MIN (lround (sqrt (pixels / (640 * 360))), GUIDED_MAX_SUBSAMPLE);
}

static void
prepare_channel (AgfRun *run, int index)
{
  GuidedContext *context = run->job->context;
  Channel *channel = &run->channels[index];
  Grid grid = gd_channel_grid (&run->job->input, index);
  int factor = choose_subsample (run->job),
      iterations = run->params->iterations;

  channel->coarse = gd_coarser_grid (grid, factor, factor);
  if (factor > 1 && iterations > 1)
    channel->small_input = gd_plane_new (context, channel->coarse, run->white);
  for (int i = 0; i < MIN (2, iterations - 1); i++)
    channel->estimates[i] = gd_plane_new (context, channel->coarse, run->white);
  if (run->params->filter == GUIDED_AGF_FILTER_BILATERAL)
    channel->extremes = gd_extremes_new (context, grid);
}

static void
agf_job (const Job *job)
{
  const GuidedAgfParams *params = job->params;
  int n_channels = gd_channels_to_filter (&job->input, params->chroma),
      max = job->input.max;
  AgfRun run = { job, params, max * MAX (1, WORKING_LEVELS / (max + 1)) };

  for (int i = 0; i < n_channels; i++)
    prepare_channel (&run, i);
  gd_run_pass (job->context, n_channels, measure_channel, &run);

  /* Every estimate is an average of input samples, so it keeps their range.
   * Beside what subsampling loses, a rough filter loses little. */
  for (Channel *channel = run.channels; channel < run.channels + n_channels;
       channel++) {
    Range range = gd_whole_range (&channel->extremes);

    channel->bilateral = (Bilateral){ params->sigma_spatial,
      params->sigma_range, (double) range.lowest / max,
      (double) range.highest / max, channel->small_input.data != NULL };
  }

  for (; run.iteration < params->iterations - 1; run.iteration++)
    gd_run_pass (job->context, n_channels, iterate_channel, &run);
  gd_write_picture (job->context,
      &(Writing){
          &job->input, &job->output, n_channels, FALSE, finish_channel, &run });
}

gboolean
guided_agf (GuidedContext *context, const GuidedAgfParams *params,
    const GuidedImage *input, const GuidedImage *output, GError **error)
{
  static const Limit limits[] = {
    INT_LIMIT (GuidedAgfParams, scheme, 0, GUIDED_SCHEME_SIRMED),
    INT_LIMIT (GuidedAgfParams, filter, 0, GUIDED_AGF_FILTER_GUIDED),
    DOUBLE_LIMIT (
        GuidedAgfParams, sigma_spatial, GUIDED_MIN_SIGMA, GUIDED_MAX_SIGMA),
    DOUBLE_LIMIT (GuidedAgfParams, sigma_range, GUIDED_MIN_SIGMA_RANGE, 1),
    INT_LIMIT (GuidedAgfParams, iterations, 1, GUIDED_MAX_ITERATIONS),
    INT_LIMIT (GuidedAgfParams, median_radius, 1, GUIDED_MAX_RADIUS),
    INT_LIMIT (GuidedAgfParams, subsample, 0, GUIDED_MAX_SUBSAMPLE),
    DOUBLE_LIMIT (GuidedAgfParams, detail, 0, GUIDED_MAX_DETAIL),
    { NULL },
  };
  GuidedAgfParams taken = GUIDED_AGF_PARAMS_INIT;

  return gd_take_params (&taken, params, limits, error) &&
      gd_call (context,
          &(Call){ CALL_SAME_SIZE, agf_job, &taken, input, output }, error);
}
