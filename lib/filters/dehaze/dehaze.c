/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "history.h"
#include "ignore.h"

typedef struct {
  GuidedDehazeParams params;
  guint64 time;
} Request;

/* Each method has its own scale of haze. A view turns hazy at the higher of
 * these two levels, and clear again below the lower. */
static const struct {
  double (*run) (Dehazing *);
  double clear_level, hazy_level;
} methods[] = {
  [GUIDED_DEHAZE_ADAPTIVE] = { gd_dehaze_adaptive, 0.08, 0.18 },
  [GUIDED_DEHAZE_DARK_CHANNEL] = { gd_dehaze_dark_channel, 0.3, 0.4 },
  [GUIDED_DEHAZE_VEIL] = { gd_dehaze_veil, 0.3, 0.4 },
};

static void
dehaze_job (const Job *given)
{
  const Request *request = given->params;
  GuidedContext *context = given->context;
  int bits = request->params.significant_bits;
  Job job = { context, request, gd_with_significant_bits (&given->input, bits),
    gd_with_significant_bits (&given->output, bits) };
  Dehazing dehazing = { &job, &request->params };
  GuidedDehazeMethod method = request->params.method;
  double level, *is_hazy;

  gd_history_begin (&dehazing, request->time);
  if (gd_failed (context))
    return;

  dehazing.ignored = gd_ignored_regions (&request->params, job.input.grid);
  level = methods[method].run (&dehazing);
  gd_copy_regions (&job.input, &job.output, &dehazing.ignored);
  is_hazy = gd_kept_figure (&dehazing, ESTIMATE_HAZY);
  dehazing.report->hazy = level >=
      (*is_hazy > 0 ? methods[method].clear_level : methods[method].hazy_level);
  *is_hazy = dehazing.report->hazy;
  dehazing.report->haze_level = CLAMP (level, 0, 1);
  for (int i = 0; i < 3; i++)
    dehazing.report->airlight[i] = dehazing.airlight[i];
  if (gd_failed (context))
    gd_history_end (dehazing.history);
}

gboolean
guided_dehaze (GuidedContext *context, const GuidedDehazeParams *params,
    const GuidedImage *input, const GuidedImage *output, guint64 time,
    GError **error)
{
  static const Limit limits[] = {
    INT_LIMIT (GuidedDehazeParams, method, 0, GUIDED_DEHAZE_VEIL),
    DOUBLE_LIMIT (GuidedDehazeParams, strength, 0, GUIDED_MAX_STRENGTH),
    INT_LIMIT (GuidedDehazeParams, patch_radius, 0, GUIDED_MAX_RADIUS),
    INT_LIMIT (GuidedDehazeParams, radius, 0, GUIDED_MAX_RADIUS),
    DOUBLE_LIMIT (GuidedDehazeParams, epsilon, 0, GUIDED_MAX_EPSILON),
    DOUBLE_LIMIT (GuidedDehazeParams, min_transmission, 0, 1),
    INT_LIMIT (GuidedDehazeParams, subsample, 0, GUIDED_MAX_SUBSAMPLE),
    INT_LIMIT (GuidedDehazeParams, refine, 0, GUIDED_REFINE_GUIDED),
    INT_LIMIT (GuidedDehazeParams, view, 0, GUIDED_VIEW_TRANSMISSION),
    DOUBLE_LIMIT (
        GuidedDehazeParams, smoothing_time, 0, GUIDED_MAX_SMOOTHING_TIME),
    DOUBLE_LIMIT (GuidedDehazeParams, clarity, 0, GUIDED_MAX_CLARITY),
    DOUBLE_LIMIT (GuidedDehazeParams, denoise, 0, GUIDED_MAX_DENOISE),
    DOUBLE_LIMIT (GuidedDehazeParams, color_correction, 0, 1),
    INT_LIMIT (GuidedDehazeParams, significant_bits, 0, 16),
    DOUBLE_LIMIT (GuidedDehazeParams, sensitivity, -1, 1),
    DOUBLE_LIMIT (GuidedDehazeParams, split_position, 0, 1),
    { NULL },
  };
  Request request = { GUIDED_DEHAZE_PARAMS_INIT, time };

  return gd_take_params (&request.params, params, limits, error) &&
      gd_check_ignored (&request.params, error) &&
      gd_call (context,
          &(Call){ CALL_SAME_SIZE, dehaze_job, &request, input, output },
          error);
}
