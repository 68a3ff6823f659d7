/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "average/average.h"
#include "formats/call.h"

static void
denoise_job (const Job *job)
{
  static const StateClass klass = { sizeof (Average), gd_average_forget,
    gd_average_clear };
  const GuidedDenoiseParams *params = job->params;
  Average *average = gd_state (job->context, &klass);

  if (!average)
    return;
  if (params->strength == 0) {
    gd_average_forget (average);
    gd_copy_job (job);
    return;
  }
  gd_average (job->context, average,
      &(Averaging){ params->strength, params->noise, params->max_frames, 1, 1,
          params->chroma, params->follow_motion },
      &job->input, &job->output);
}

gboolean
guided_denoise (GuidedContext *context, const GuidedDenoiseParams *params,
    const GuidedImage *input, const GuidedImage *output, GError **error)
{
  static const Limit limits[] = {
    DOUBLE_LIMIT (
        GuidedDenoiseParams, strength, 0, GUIDED_MAX_DENOISE_STRENGTH),
    DOUBLE_LIMIT (GuidedDenoiseParams, noise, 0, 1),
    INT_LIMIT (GuidedDenoiseParams, max_frames, 1, GUIDED_MAX_FRAMES),
    { NULL },
  };
  GuidedDenoiseParams own = GUIDED_DENOISE_PARAMS_INIT;

  return gd_take_params (&own, params, limits, error) &&
      gd_call (context,
          &(Call){ CALL_SAME_SIZE, denoise_job, &own, input, output }, error);
}
