/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "accumulate.h"
#include "formats/call.h"

typedef struct {
  const Job *job;
  Averaging params;
  const Past *past;
} Denoising;

static Rows *
denoise_channel (Graph *graph, int channel, gconstpointer data)
{
  const Denoising *self = data;

  return gd_denoised (gd_accumulated (graph, self->past, channel),
      &self->params, self->past, channel, 1, self->job->output.max);
}

static void
denoise_job (const Job *job)
{
  const GuidedDenoiseParams *params = job->params;
  Denoising self = { job,
    { params->strength, params->noise, params->max_frames, params->chroma } };

  if (params->strength == 0) {
    job->context->has_past[job->input.parity] = FALSE;
    gd_copy_job (job);
    return;
  }
  self.past = gd_accumulate (job->context, &self.params, &job->input);
  if (self.past)
    gd_write_picture (job->context,
        &(Writing){ &job->input, &job->output, self.past->n_channels, FALSE,
            denoise_channel, &self });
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
