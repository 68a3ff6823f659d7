/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "judge.h"

#include "filters/dehaze/history.h"
#include "judge-weights.h"
#include "maps.h"

/* Surer verdicts count as this, so that the weather is soon followed. */
#define SURE_LOG_ODDS 4
/* The log-odds must move this far before the verdict does. */
#define SLACK 0.4
/* And this far at full sensitivity. */
#define SENSITIVE_LOG_ODDS 3

/* A test card or a covered lens has nothing to reveal. */
#define BLANK_CONTRAST 0.002
#define SOME_CONTRAST 0.005

/* A fit is only good for pictures like those that it has seen, so it is held to
 * what is certain: without any shadows, a frame is hazy, unless it has the
 * contrast of white lettering. */
#define PALE_BLACK 0.25
#define VEILED_BLACK 0.55
#define LAMPS 0.2
#define LETTERING 0.35

/* From surely clear to surely hazy. */
static double
sureness (double value, double clear, double hazy)
{
  return SURE_LOG_ODDS * (2 * ramp (value, clear, hazy) - 1);
}

double
gd_network_log_odds (const Network *network, const double *statistics,
    double activations[N_UNITS])
{
  double log_odds = network->bias;

  for (int j = 0; j < N_UNITS; j++) {
    const Unit *unit = &network->units[j];
    double sum = unit->bias;

    for (int i = 0; i < N_STATISTICS; i++)
      sum += unit->weights[i] * statistics[i];
    activations[j] = MAX (sum, 0);
    log_odds += unit->output_weight * activations[j];
  }
  return log_odds;
}

void
gd_judge (Dehazing *dehazing, const FrameSummary *summary)
{
  Statistics statistics = gd_haze_statistics (dehazing->job->context, summary);
  double activations[N_UNITS],
      log_odds =
          gd_network_log_odds (&judge_network, statistics.values, activations),
      least = MIN (sureness (statistics.black_level, PALE_BLACK, VEILED_BLACK),
          sureness (statistics.contrast, LETTERING, LAMPS)),
      most = sureness (statistics.contrast, BLANK_CONTRAST, SOME_CONTRAST),
      bias = SENSITIVE_LOG_ODDS * dehazing->params->sensitivity,
      judged = MIN (
          MAX (log_odds + bias, MAX (least + MIN (bias, 0), -SURE_LOG_ODDS)),
          most);

  gd_log (dehazing->job->context,
      !gd_is_known (dehazing, ESTIMATE_LATEST_LOG_ODDS) ||
          (judged > 0) != (gd_recall (dehazing, ESTIMATE_LATEST_LOG_ODDS) > 0),
      "the view looks %s, by %s: log-odds %.1f (the classifier's %.1f, "
      "sensitivity %+.1f), black level %.2f, contrast %.3f",
      judged > 0 ? "hazy" : "clear",
      judged == most && most < SURE_LOG_ODDS ? "its being blank"
          : judged > MAX (log_odds + bias, -SURE_LOG_ODDS)
          ? "its lack of shadows"
          : "the classifier",
      judged, log_odds, bias, statistics.black_level, statistics.contrast);
  gd_remember (dehazing, ESTIMATE_LATEST_LOG_ODDS, judged);
}

double
gd_verdict (Dehazing *dehazing)
{
  double log_odds = gd_smooth_over_time (dehazing, ESTIMATE_LOG_ODDS,
      gd_recall (dehazing, ESTIMATE_LATEST_LOG_ODDS));

  return ramp (gd_hold_steady (dehazing, ESTIMATE_VERDICT, log_odds, SLACK),
      CLEAR_LOG_ODDS, HAZY_LOG_ODDS);
}
