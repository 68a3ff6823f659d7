/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The default method. A hazy frame is reduced to a summary, its haze estimated,
 * and the result rendered. A clear one is copied, and summarised only enough to
 * find cuts. A few times a second the judge decides which it is. */

#include "estimate.h"
#include "filters/dehaze/airlight.h"
#include "filters/dehaze/history.h"
#include "filters/dehaze/recover.h"
#include "judge.h"

static double
find_need (Dehazing *dehazing, double headroom)
{
  GuidedContext *context = dehazing->job->context;

  if (!dehazing->params->detect_haze)
    return 1;
  if (gd_is_stale (dehazing, ESTIMATE_LATEST_LOG_ODDS)) {
    FrameSummary summary = gd_summarise_frame (
        dehazing, SUMMARY_FOR_JUDGING, headroom, (Reliance){ NULL });

    if (gd_failed (context))
      return 0;
    gd_judge (dehazing, &summary);
    gd_use_arena (context, SUMMARY_FOR_RENDERING);
  }
  return gd_verdict (dehazing);
}

double
gd_dehaze_adaptive (Dehazing *dehazing)
{
  GuidedContext *context = dehazing->job->context;
  gboolean follows_haze = gd_is_known (dehazing, ESTIMATE_BRIGHTNESS),
           was_hazy = follows_haze || !dehazing->params->detect_haze;
  double headroom = gd_find_headroom (dehazing), need, gains[3];
  Reliance reliance = gd_rely_on_average (dehazing, follows_haze);
  FrameSummary summary;
  Haze haze;

  summary = gd_summarise_frame (dehazing,
      was_hazy ? SUMMARY_FOR_RENDERING : SUMMARY_FOR_CUTS, headroom, reliance);
  if (gd_failed (context))
    return 0;
  gd_history_compare (dehazing, summary.whole_blocks.rgb,
      gd_averaged_gains (dehazing, reliance, gains) ? gains : NULL);
  if (dehazing->report->scene_cut)
    summary.reliance.share = 0;
  need = find_need (dehazing, headroom);
  if ((need > 0) != was_hazy) {
    gd_log (context, TRUE, "dehazing %s", was_hazy ? "ends" : "begins");
    summary = gd_summarise_frame (dehazing,
        was_hazy ? SUMMARY_FOR_CUTS : SUMMARY_FOR_RENDERING, headroom,
        reliance);
    gd_history_retake (dehazing, summary.whole_blocks.rgb);
  }
  if (gd_failed (context))
    return 0;
  gd_settle_airlight (dehazing, summary.palest);

  if (need == 0) {
    gd_history_forget (dehazing, ESTIMATE_WHITE);
    gd_write_view (dehazing, &(Views){ NULL });
    return 0;
  }
  haze = gd_estimate_haze (dehazing, &summary, need);
  gd_log (context, FALSE,
      "dehazing with %.0f%% of the effect: haze level %.2f, noise %.2f levels "
      "of 255 in a cell, %.0f%% reliance on averaged frames",
      100 * need, haze.level, 255 * haze.noise, 100 * summary.reliance.share);
  gd_render (dehazing, &summary, &haze);
  if (dehazing->params->view != GUIDED_VIEW_TRANSMISSION)
    gd_copy_regions (
        &dehazing->job->input, &dehazing->job->output, &dehazing->painted);
  return need * haze.level;
}
