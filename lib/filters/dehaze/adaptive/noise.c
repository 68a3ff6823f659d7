/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The noise is the deviation within the flattest blocks. A mask would put that
 * too low, and texture too high, so it is checked against the speckle of the
 * blocks that can have noise. */

#include "estimating.h"
#include "filters/dehaze/history.h"

#define FLATTEST_SHARE 0.15
#define QUIETEST_SHARE 0.08
#define LEAST_NOISE 0.0015
/* Accumulated frames are finer than their levels. Their noise changes this many
 * times as fast as other estimates. */
#define LEAST_DEEP_NOISE 0.0002
#define QUICKER 4
/* A mask or a caption is flatter than this, and clipped shadows are darker. */
#define PAINTED 0.0008
#define CRUSHED 0.02
/* A higher deviation may be texture. */
#define USUAL_NOISE 0.0115

void
gd_measure_noise (Graph *graph, const Estimating *self)
{
  Rows *luma = luma_of (graph, self), *deviation = deviation_of (graph, self);
  double least = deepened (&self->haze, LEAST_NOISE, LEAST_DEEP_NOISE);
  Rows *unclipped = gd_subtract (
      gd_step (luma, CRUSHED, 1, 0), gd_step (luma, BLOWN_FROM, 1, 0));
  Rows *can_have_noise = gd_multiply (
      unclipped, gd_step (deviation, PAINTED * least / LEAST_NOISE, 1, 0));

  gd_tally (can_have_noise, &self->noisy);
  gd_distribute (deviation, least, &self->deviations);
  gd_distribute (
      gd_multiply (gd_load (graph, &self->summary->speckle), can_have_noise),
      least, &self->speckles);
}

double
gd_find_noise (const Estimating *self)
{
  Dehazing *dehazing = self->dehazing;
  /* The other blocks rank lowest. */
  double share = 1 - (1 - QUIETEST_SHARE) * gd_tally_mean (&self->noisy);
  double noise =
      MAX (MIN (gd_quantile (&self->deviations, FLATTEST_SHARE), USUAL_NOISE),
          share < 1 ? gd_quantile (&self->speckles, share) : 0);
  double *kept;

  if (self->haze.reliance > 0 && gd_is_known (dehazing, ESTIMATE_NOISE)) {
    kept = gd_kept_figure (dehazing, ESTIMATE_NOISE);
    *kept -= MIN (QUICKER * gd_pace (dehazing).uptake, 1) * (*kept - noise);
  }
  return gd_smooth_over_time (dehazing, ESTIMATE_NOISE, noise);
}
