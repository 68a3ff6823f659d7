/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A logistic regression, fitted by tests/judge. */

#include "judge.h"

#include "filters/dehaze/history.h"
#include "judge-weights.h"
#include "maps.h"

/* Surer verdicts count as this, so that a change of weather is soon followed.
 */
#define SURE_ODDS 4
/* The odds must move this far before the verdict does. */
#define SLACK 0.4

/* A test card or a covered lens has nothing to reveal. */
#define BLANK_CONTRAST 0.002
#define SOME_CONTRAST 0.005

/* A fit is only good for pictures like those that it has seen, so it is held to
 * what is certain: without any shadows, a frame is hazy. */
#define PALE_BLACK 0.25
#define VEILED_BLACK 0.55

/* From surely clear to surely hazy. */
static double
sureness (double value, double clear, double hazy)
{
  return SURE_ODDS * (2 * ramp (value, clear, hazy) - 1);
}

void
gd_judge (Dehazing *dehazing, const Survey *glance)
{
  Statistics statistics = gd_haze_statistics (dehazing->job->context, glance);
  double odds = judge_bias,
         most = sureness (statistics.contrast, BLANK_CONTRAST, SOME_CONTRAST);

  for (int i = 0; i < N_STATISTICS; i++)
    odds += judge_weights[i] * statistics.values[i];
  odds =
      MAX (odds, sureness (statistics.black_level, PALE_BLACK, VEILED_BLACK));
  gd_remember (dehazing, ESTIMATE_LATEST_ODDS, MIN (odds, most));
}

gboolean
gd_judge_is_due (const Dehazing *dehazing)
{
  return gd_is_stale (dehazing, ESTIMATE_LATEST_ODDS);
}

double
gd_verdict (Dehazing *dehazing)
{
  double odds = gd_smooth_over_time (
      dehazing, ESTIMATE_ODDS, gd_recall (dehazing, ESTIMATE_LATEST_ODDS));

  return ramp (gd_hold_steady (dehazing, ESTIMATE_VERDICT, odds, SLACK),
      CLEAR_ODDS, HAZY_ODDS);
}
