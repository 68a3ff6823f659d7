/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One picture filtered with the structure of another. */

#include "formats/colour.h"
#include "gaif.h"
#include "guided.h"
#include "ops/arithmetic.h"

static Rows *
restore_channel (Graph *graph, int channel, gconstpointer data)
{
  const Job *job = data;
  const GuidedJointParams *params = job->params;
  Gaif gaif = { params->radius, params->epsilon, params->norm,
    params->weighting };
  Grid grid = gd_channel_grid (&job->output, channel);
  Rows *input = gd_read_on (graph, &job->input, channel, grid);
  /* Another colour space can hold colours that this one cannot. */
  Rows *smooth =
      gd_clamp (gd_read_like (graph, &job->guide, &job->input, channel, grid),
          0, job->input.max);
  Rows *result = gd_gaif (&gaif, input,
      gd_affine (smooth, (double) input->max / job->input.max, 0),
      params->detail, gd_white_for_contrast (&job->output, params->contrast));

  return gd_steepen (result, &job->output, channel, params->contrast);
}

static void
joint_job (const Job *job)
{
  static const PenaltyKind kinds[] = {
    [GUIDED_JOINT_GUIDED] = PENALTY_EVEN,
    [GUIDED_JOINT_WGIF] = PENALTY_WGIF,
    [GUIDED_JOINT_GDGIF] = PENALTY_GDGIF,
    [GUIDED_JOINT_MGIF] = PENALTY_MGIF,
  };
  const GuidedJointParams *params = job->params;
  int n_channels = job->input.n_channels;

  if (params->method == GUIDED_JOINT_GAIF)
    gd_write_picture (job->context,
        &(Writing){ &job->input, &job->output, n_channels, FALSE,
            restore_channel, job });
  else
    gd_run_guided (job,
        &(Guidance){ .guide = &job->guide,
            .mode = params->guide,
            .radius = params->radius,
            .subsample = params->subsample,
            .penalty = { kinds[params->method], params->epsilon,
                params->lambda1, params->lambda2 },
            .detail = params->detail,
            .n_channels = n_channels,
            .zero_is_unknown = params->zero_is_unknown,
            .contrast = params->contrast });
}

gboolean
guided_joint (GuidedContext *context, const GuidedJointParams *params,
    const GuidedImage *input, const GuidedImage *guide,
    const GuidedImage *output, GError **error)
{
  static const Limit limits[] = {
    INT_LIMIT (GuidedJointParams, method, 0, GUIDED_JOINT_GAIF),
    INT_LIMIT (GuidedJointParams, guide, 0, GUIDED_GUIDE_COLOR),
    INT_LIMIT (GuidedJointParams, radius, 1, GUIDED_MAX_RADIUS),
    INT_LIMIT (GuidedJointParams, subsample, 1, GUIDED_MAX_SUBSAMPLE),
    DOUBLE_LIMIT (GuidedJointParams, epsilon, 0, GUIDED_MAX_GAIF_EPSILON),
    DOUBLE_LIMIT (GuidedJointParams, lambda1, 0, GUIDED_MAX_EPSILON),
    DOUBLE_LIMIT (GuidedJointParams, lambda2, 0, GUIDED_MAX_EPSILON),
    INT_LIMIT (GuidedJointParams, norm, 0, GUIDED_NORM_L1),
    INT_LIMIT (
        GuidedJointParams, weighting, 0, GUIDED_GAIF_WEIGHTING_MEDIAN_STACK),
    DOUBLE_LIMIT (GuidedJointParams, detail, 0, GUIDED_MAX_DETAIL),
    DOUBLE_LIMIT (GuidedJointParams, contrast, 1, GUIDED_MAX_CONTRAST),
    { NULL },
  };
  GuidedJointParams taken = GUIDED_JOINT_PARAMS_INIT;

  return gd_take_params (&taken, params, limits, error) &&
      gd_call (context,
          &(Call){ CALL_GUIDED, joint_job, &taken, input, output, guide },
          error);
}

gboolean
guided_enlarge (GuidedContext *context, const GuidedImage *input,
    const GuidedImage *output, GError **error)
{
  return gd_call (context,
      &(Call){ CALL_ENLARGING, gd_copy_job, NULL, input, output }, error);
}
