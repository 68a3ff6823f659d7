/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "accumulation.h"

#include "history.h"

#include <math.h>

/* Over this range of fresh noise, in shares of white, accumulating comes to
 * pay. An encoder leaves less. */
#define FAINT_NOISE (0.5 / 255)
#define PLAIN_NOISE (1.1 / 255)

/* Reliance changes this many times as fast as other estimates. Noise falls with
 * the number of frames, though, however slowly they come. */
#define QUICKER 2
#define MOST_UPTAKE (1.0 / 12)
/* The frames that are averaged for each unit of reliance squared, and at most
 */
#define FRAMES_RELIED_ON 100
#define MOST_FRAMES 32

/* Below this reliance it rests for so long, and then tries two frames. */
#define LEAST_RELIANCE 0.02
#define REST_SECONDS 1.0

static double
worth_of (const Past *past)
{
  double noise = sqrt (past->channels[0].noise.latest) / past->kind.max;

  return past->camera_moves
      ? 0
      : CLAMP ((noise - FAINT_NOISE) / (PLAIN_NOISE - FAINT_NOISE), 0, 1);
}

/* One frame with fresh noise, such as a keyframe, counts for nothing. */
static double
settled (double reliance)
{
  return MAX (reliance - MOST_UPTAKE, 0) / (1 - MOST_UPTAKE);
}

/* The noise that is left thus changes about evenly. */
static Averaging
params_for (double reliance)
{
  return (Averaging){ 1, 0,
    MIN (1 + reliance * reliance * FRAMES_RELIED_ON, MOST_FRAMES), TRUE };
}

Accumulation
gd_accumulate_haze (Dehazing *dehazing, gboolean was_hazy)
{
  const GuidedDehazeParams *params = dehazing->params;
  const Job *job = dehazing->job;
  Pace pace = gd_pace (dehazing);
  double *reliance = gd_kept_figure (dehazing, ESTIMATE_RELIANCE),
         *rest = gd_kept_figure (dehazing, ESTIMATE_REST);
  Accumulation self = { .params = params_for (settled (*reliance)) };

  *rest = MAX (*rest - pace.seconds, 0);
  if (*rest > 0 || !was_hazy || !params->temporal_denoise ||
      params->denoise == 0 || params->smoothing_time == 0 ||
      params->strength == 0) {
    job->context->has_past[0] = job->context->has_past[1] = FALSE;
    *reliance = 0;
    return (Accumulation){ NULL };
  }

  self.past = gd_accumulate (job->context, &self.params, &job->input);
  if (self.past && self.past->n_frames > 1 && !job->input.field) {
    double worth = worth_of (self.past);

    *reliance += MIN (QUICKER * pace.uptake, MOST_UPTAKE) * (worth - *reliance);
    if (MAX (worth, *reliance) < LEAST_RELIANCE) {
      *reliance = 0;
      *rest = REST_SECONDS;
    }
  }
  self.reliance = settled (*reliance);
  return self.past && self.reliance > 0 ? self : (Accumulation){ NULL };
}
