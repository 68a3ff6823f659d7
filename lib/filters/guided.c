/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "guided.h"

#include "formats/colour.h"
#include "holes.h"
#include "ops/arithmetic.h"

typedef struct {
  const Job *job;
  Guidance guidance;
  /* Channels with the same guides share the first one's penalty. */
  int penalty_of[3];
  Penalty penalties[3];
} GuidedRun;

static GuidedGuide
effective_mode (const Guidance *guidance)
{
  gboolean takes_one_guide = guidance->penalty.kind == PENALTY_WGIF ||
      guidance->penalty.kind == PENALTY_GDGIF;

  if (guidance->guide->n_channels == 1 ||
      (guidance->mode == GUIDED_GUIDE_COLOR && takes_one_guide))
    return GUIDED_GUIDE_LUMA;
  return guidance->mode;
}

static int
count_guides (const Guidance *guidance)
{
  return guidance->second_guide              ? 2
      : guidance->mode == GUIDED_GUIDE_COLOR ? 3
                                             : 1;
}

static Regression
read_guides (Graph *graph, const GuidedRun *run, int channel)
{
  const Guidance *guidance = &run->guidance;
  Grid grid = gd_channel_grid (&run->job->output, channel);
  Regression regression = { count_guides (guidance),
    .window = gd_window (grid, guidance->radius, guidance->subsample) };

  for (int j = 0; j < regression.n_guides; j++) {
    if (guidance->mode == GUIDED_GUIDE_LUMA)
      regression.guides[j] = gd_read_luma (graph,
          j ? guidance->second_guide : guidance->guide, grid, G_MAXUINT16);
    else if (guidance->mode == GUIDED_GUIDE_COLOR)
      regression.guides[j] = gd_read_on (graph, guidance->guide, j, grid);
    else
      regression.guides[j] = gd_read_samples_like (
          graph, guidance->guide, &run->job->input, channel, grid);
  }
  return regression;
}

static void
measure_channel (Graph *graph, int channel, gconstpointer data)
{
  const GuidedRun *run = data;

  if (run->penalty_of[channel] == channel) {
    Regression regression = read_guides (graph, run, channel);

    gd_penalty_measure (&run->penalties[channel], &regression);
  }
}

int
gd_white_for_contrast (const Picture *output, double contrast)
{
  return contrast > 1 ? MIN (output->max * (int) (4 * contrast), G_MAXUINT16)
                      : output->max;
}

Rows *
gd_steepen (Rows *result, const Picture *output, int channel, double contrast)
{
  Levels levels = gd_levels (output, channel);
  double half = levels.span / 2,
         middle = output->family == FAMILY_YUV && channel > 0
      ? levels.zero
      : levels.zero + half;

  if (contrast <= 1)
    return result;
  return gd_samples (
      gd_clamp_affine (result, contrast * output->max / result->max,
          (1 - contrast) * middle, middle - half, middle + half),
      1, 0, output->max);
}

static Rows *
filter_channel (Graph *graph, int channel, gconstpointer data)
{
  const GuidedRun *run = data;
  const Job *job = run->job;
  Regression regression = read_guides (graph, run, channel);
  Rows *input = gd_read_on (
      graph, &job->input, channel, gd_channel_grid (&job->output, channel));
  const Guidance *guidance = &run->guidance;
  Rows *result;

  gd_penalty_apply (&run->penalties[run->penalty_of[channel]], &regression);
  result = guidance->zero_is_unknown
      ? gd_regress_over_holes (
            &regression, &job->input, channel, guidance->detail)
      : gd_regress_to_samples (&regression, input, guidance->detail,
            gd_white_for_contrast (&job->output, guidance->contrast));
  return gd_steepen (result, &job->output, channel, guidance->contrast);
}

static void
prepare_penalty (GuidedRun *run, int channel)
{
  const Guidance *guidance = &run->guidance;
  Grid grid = gd_channel_grid (&run->job->output, channel);
  int owner = guidance->mode == GUIDED_GUIDE_CHANNEL ? channel : 0;

  while (!gd_same_grid (gd_channel_grid (&run->job->output, owner), grid))
    owner++;
  run->penalty_of[channel] = owner;
  run->penalties[channel] = guidance->penalty;
  if (owner == channel)
    gd_penalty_prepare (&run->penalties[channel], run->job->context, grid,
        gd_window (grid, guidance->radius, guidance->subsample),
        count_guides (guidance));
}

void
gd_run_guided (const Job *job, const Guidance *guidance)
{
  GuidedRun run = { job, *guidance };
  gboolean shares_guides;

  run.guidance.mode = effective_mode (guidance);
  for (int channel = 0; channel < guidance->n_channels; channel++)
    prepare_penalty (&run, channel);
  if (guidance->penalty.kind != PENALTY_EVEN)
    gd_run_pass (job->context, guidance->n_channels, measure_channel, &run);
  for (int channel = 0; channel < guidance->n_channels; channel++)
    gd_penalty_conclude (&run.penalties[channel]);

  shares_guides = run.guidance.mode != GUIDED_GUIDE_CHANNEL;
  gd_write_picture (job->context,
      &(Writing){ &job->input, &job->output, guidance->n_channels,
          shares_guides, filter_channel, &run });
}

static void
filter_job (const Job *job)
{
  static const PenaltyKind kinds[] = {
    [GUIDED_WEIGHTING_NONE] = PENALTY_EVEN,
    [GUIDED_WEIGHTING_VARIANCE] = PENALTY_WGIF,
    [GUIDED_WEIGHTING_GRADIENT] = PENALTY_GDGIF,
  };
  const GuidedFilterParams *params = job->params;

  gd_run_guided (job,
      &(Guidance){ .guide = &job->input,
          .mode = params->guide,
          .radius = params->radius,
          .subsample = params->subsample,
          .penalty = { kinds[params->weighting], params->epsilon },
          .detail = params->detail,
          .n_channels = gd_channels_to_filter (&job->input, params->chroma) });
}

gboolean
guided_filter (GuidedContext *context, const GuidedFilterParams *params,
    const GuidedImage *input, const GuidedImage *output, GError **error)
{
  static const Limit limits[] = {
    INT_LIMIT (GuidedFilterParams, radius, 1, GUIDED_MAX_RADIUS),
    INT_LIMIT (GuidedFilterParams, subsample, 1, GUIDED_MAX_SUBSAMPLE),
    DOUBLE_LIMIT (GuidedFilterParams, epsilon, 0, GUIDED_MAX_EPSILON),
    INT_LIMIT (GuidedFilterParams, guide, 0, GUIDED_GUIDE_COLOR),
    INT_LIMIT (GuidedFilterParams, weighting, 0, GUIDED_WEIGHTING_GRADIENT),
    DOUBLE_LIMIT (GuidedFilterParams, detail, 0, GUIDED_MAX_DETAIL),
    { NULL },
  };
  GuidedFilterParams taken = GUIDED_FILTER_PARAMS_INIT;

  return gd_take_params (&taken, params, limits, error) &&
      gd_call (context,
          &(Call){ CALL_SAME_SIZE, filter_job, &taken, input, output }, error);
}
