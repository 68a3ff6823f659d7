/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The noise is the deviation within the flattest blocks. A mask would put that
 * too low, and texture too high, so it is checked against the speckle of the
 * blocks that can have noise. */

#include "estimating.h"
#include "filters/dehaze/history.h"

#define FLATTEST_SHARE 0.15
#define QUIETEST_SHARE 0.08
/* A mask or a caption is flatter than this share of the least noise, and
 * clipped shadows are darker. */
#define FLAT_SHARE (8.0 / 15)
#define CRUSHED 0.02
/* A higher deviation may be texture. */
#define USUAL_NOISE 0.0115

void
gd_measure_noise (Graph *graph, const Estimating *self)
{
  Rows *luma = luma_of (graph, self), *deviation = deviation_of (graph, self);
  double least = self->haze.tuning.least_noise;
  Rows *unclipped = gd_subtract (
      gd_step (luma, CRUSHED, 1, 0), gd_step (luma, BLOWN_FROM, 1, 0));
  Rows *can_have_noise =
      gd_multiply (unclipped, gd_step (deviation, FLAT_SHARE * least, 1, 0));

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

  if (self->summary->reliance.share > 0 &&
      gd_is_known (dehazing, ESTIMATE_NOISE))
    gd_follow_noise_left (dehazing, self->summary, noise);
  return gd_smooth_over_time (dehazing, ESTIMATE_NOISE, noise);
}
