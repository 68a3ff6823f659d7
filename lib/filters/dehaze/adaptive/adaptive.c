/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The default method. A hazy frame is surveyed, its haze estimated, and the
 * result rendered. A clear one gets a peek, to find cuts by, and is copied. A
 * few times a second the judge takes a glance to decide which it is. */

#include "filters/dehaze/airlight.h"
#include "filters/dehaze/history.h"
#include "filters/dehaze/recover.h"
#include "judge.h"
#include "render.h"

enum {
  SHELF_HAZY,
  SHELF_CLEAR,
  SHELF_JUDGE
};

static Survey
look_at (Dehazing *dehazing, gboolean as_hazy, double headroom)
{
  gd_use_shelf (dehazing->job->context, as_hazy ? SHELF_HAZY : SHELF_CLEAR);
  return (as_hazy ? gd_survey : gd_peek) (dehazing, headroom);
}

static double
find_need (Dehazing *dehazing, double headroom)
{
  GuidedContext *context = dehazing->job->context;

  if (!dehazing->params->detect_haze)
    return 1;
  if (gd_judge_is_due (dehazing)) {
    Survey glance;

    gd_use_shelf (context, SHELF_JUDGE);
    glance = gd_glance (dehazing, headroom);
    if (gd_failed (context))
      return 0;
    gd_judge (dehazing, &glance);
    gd_use_shelf (context, SHELF_HAZY);
  }
  return gd_verdict (dehazing);
}

double
gd_dehaze_adaptive (Dehazing *dehazing)
{
  GuidedContext *context = dehazing->job->context;
  gboolean was_hazy =
      !dehazing->params->detect_haze || gd_is_known (dehazing, ESTIMATE_NOISE);
  double headroom = gd_find_headroom (dehazing), need;
  Survey survey = look_at (dehazing, was_hazy, headroom);
  Haze haze;

  if (gd_failed (context))
    return 0;
  gd_history_compare (dehazing, survey.whole_blocks.rgb);
  need = find_need (dehazing, headroom);
  if ((need > 0) != was_hazy) {
    survey = look_at (dehazing, need > 0, headroom);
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
