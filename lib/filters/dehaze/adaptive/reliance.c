/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Averaging pays while each frame has noise of its own, and most of the past
 * still matches the view. */

#include "reliance.h"

#include "filters/dehaze/history.h"
#include "formats/colour.h"
#include "maps.h"

/* Over this range of fresh noise, in shares of white, averaging comes to pay.
 * An encoder leaves less. */
#define FAINT_NOISE (0.6 / 255)
#define PLAIN_NOISE (1.3 / 255)
/* And over this range of the share of the past that matches. */
#define POORLY_MATCHED 0.4
#define WELL_MATCHED 0.7

/* Reliance changes this many times as fast as other estimates. Noise falls with
 * the number of frames, though, however slowly they come. */
#define QUICKER 2
#define MOST_UPTAKE (1.0 / 12)
/* The frames that are averaged for each unit of reliance squared, and at most
 */
#define FRAMES_RELIED_ON 100
#define MOST_FRAMES 32

/* Faint things that move are about to be amplified, so they must not be lost.
 */
#define VIGILANCE 1.5

/* Below this reliance it rests for so long, and then tries two frames. If the
 * second only repeats the first, it looks again after a glance. */
#define LEAST_RELIANCE 0.02
#define REST_SECONDS 1.0
#define GLANCE_SECONDS 0.1

/* Averaged frames are finer than their levels. Their noise no longer shimmers,
 * and their gain is higher. */
static const Tuning single = { 0.0015, 0.004, 1.5, 0.15, 0.02, 0.2 },
                    averaged = { 0.0002, 0, 0.6, 0.05, 0.035, 0.45 };

Tuning
gd_tuning (Reliance reliance)
{
#define BLEND(field)                                                           \
  (single.field + reliance.share * (averaged.field - single.field))
  return (Tuning){ BLEND (least_noise), BLEND (compression_step),
    BLEND (clean_deviation), BLEND (detail_deviation), BLEND (detail_size),
    BLEND (detail_room) };
}

/* One frame with fresh noise, such as a keyframe, counts for nothing. */
static double
settled (double reliance)
{
  return MAX (reliance - MOST_UPTAKE, 0) / (1 - MOST_UPTAKE);
}

static void
follow_findings (
    Dehazing *dehazing, const Findings *found, double *reliance, double *rest)
{
  double *uptake = gd_kept_figure (dehazing, ESTIMATE_UPTAKE_SAVED),
         worth = ramp (found->noise, FAINT_NOISE, PLAIN_NOISE) *
      ramp (found->matched, POORLY_MATCHED, WELL_MATCHED);

  *uptake += QUICKER * gd_pace (dehazing).uptake;
  if (!found->has_news) {
    *rest = *reliance == 0 && found->is_repeat ? GLANCE_SECONDS : 0;
    return;
  }
  *reliance += MIN (*uptake, MOST_UPTAKE) * (worth - *reliance);
  *uptake = 0;
  if (MAX (worth, *reliance) < LEAST_RELIANCE) {
    *reliance = 0;
    *rest = REST_SECONDS;
    gd_average_forget (dehazing->average);
  }
}

Reliance
gd_rely_on_average (Dehazing *dehazing, gboolean was_hazy)
{
  const GuidedDehazeParams *params = dehazing->params;
  const Job *job = dehazing->job;
  double *reliance = gd_kept_figure (dehazing, ESTIMATE_RELIANCE),
         *rest = gd_kept_figure (dehazing, ESTIMATE_REST),
         share = settled (*reliance);
  const Past *past;

  if (!was_hazy || !params->temporal_denoise || params->denoise == 0 ||
      params->smoothing_time == 0 || params->strength == 0) {
    gd_average_forget (dehazing->average);
    if (share > 0) {
      gd_log (job->context, TRUE, "averaging ends, as %s",
          was_hazy ? "it is turned off or shed" : "the view is clear");
      gd_history_drop (dehazing, ESTIMATE_NOISE);
    }
    *reliance = 0;
    return (Reliance){ NULL };
  }
  *rest = MAX (*rest - gd_pace (dehazing).seconds, 0);
  if (*rest > 0)
    return (Reliance){ NULL };

  /* With so many frames, the noise that is left changes about evenly. */
  past = gd_average (job->context, dehazing->average,
      &(Averaging){ 1, 0,
          MIN (1 + share * share * FRAMES_RELIED_ON, MOST_FRAMES), share,
          VIGILANCE, TRUE, params->follow_motion, &dehazing->ignored },
      &job->input, NULL);
  if (past && !job->input.field)
    follow_findings (dehazing, gd_findings (past), reliance, rest);
  if (past && (share > 0) != (settled (*reliance) > 0))
    gd_log (job->context, TRUE,
        "averaging %s: each frame has %.2f levels of 255 of fresh noise, and "
        "%.0f%% of the past matches",
        share > 0 ? "ends" : "begins", 255 * gd_findings (past)->noise,
        100 * gd_findings (past)->matched);
  share = past ? settled (*reliance) : 0;
  return (Reliance){ share > 0 ? past : NULL, share };
}

gboolean
gd_averaged_gains (const Dehazing *dehazing, Reliance reliance, double gains[3])
{
  const Findings *found = reliance.past ? gd_findings (reliance.past) : NULL;
  Conversion to_rgb = gd_to_rgb (&dehazing->job->input);

  if (!found || !found->has_news || found->matched < WELL_MATCHED ||
      dehazing->job->input.transfer != GUIDED_TRANSFER_SDR)
    return FALSE;
  for (int i = 0; i < 3; i++)
    gains[i] = MAX (gd_convert (&to_rgb, i, found->colour), LEAST_LIGHT) /
        MAX (gd_convert (&to_rgb, i, found->last_colour), LEAST_LIGHT);
  return TRUE;
}
