/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The default method. A hazy frame is surveyed, its haze estimated, and the
 * result rendered. A clear one gets a peek, to find cuts by, and is copied. A
 * few times a second the judge takes a glance to decide which it is. */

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
  if (gd_is_stale (dehazing, ESTIMATE_LATEST_ODDS)) {
    Survey glance = gd_survey (dehazing, SURVEY_GLANCE, headroom);

    if (gd_failed (context))
      return 0;
    gd_judge (dehazing, &glance);
    gd_use_shelf (context, SURVEY_FULL);
  }
  return gd_verdict (dehazing);
}

double
gd_dehaze_adaptive (Dehazing *dehazing)
{
  GuidedContext *context = dehazing->job->context;
  gboolean follows_haze = gd_is_known (dehazing, ESTIMATE_BRIGHTNESS),
           was_hazy = follows_haze || !dehazing->params->detect_haze;
  double headroom = gd_find_headroom (dehazing), need;
  Survey survey;
  Haze haze;

  dehazing->accumulation = gd_accumulate_haze (dehazing, follows_haze);
  survey = gd_survey (dehazing, was_hazy ? SURVEY_FULL : SURVEY_PEEK, headroom);
  if (gd_failed (context))
    return 0;
  gd_history_compare (dehazing, survey.whole_blocks.rgb);
  if (context->haze_report.scene_cut)
    dehazing->accumulation.reliance = 0;
  need = find_need (dehazing, headroom);
  if ((need > 0) != was_hazy) {
    survey =
        gd_survey (dehazing, was_hazy ? SURVEY_PEEK : SURVEY_FULL, headroom);
    gd_history_retake (dehazing, survey.whole_blocks.rgb);
  }
  if (gd_failed (context))
    return 0;
  gd_settle_airlight (dehazing, survey.palest);

  if (need == 0) {
    gd_history_forget (dehazing, ESTIMATE_WHITE);
    gd_write_view (dehazing, &(Views){ NULL });
    return 0;
  }
  haze = gd_estimate_haze (dehazing, &survey, need);
  gd_render (dehazing, &survey, &haze);
  return need * haze.level;
}
