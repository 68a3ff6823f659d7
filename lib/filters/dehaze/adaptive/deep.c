/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Seeing deeper into fog: the steps that only averaged frames get. */

#include "estimating.h"
#include "filters/dehaze/history.h"

#include <math.h>

/* Their noise changes this many times as fast as other estimates. If averaging
 * knows that it has left this many times as much, it rises at once. */
#define QUICKER 4
#define PLAIN_RISE 1.6

/* The whole gain may rise to this, or until the cells' noise would be this
 * strong if it were not spared. */
#define DEEPEST_GAIN 16
#define DEEPEST_NOISE 0.04
/* That is for where more than noise shows, plainly in one block or faintly in a
 * share of those around. */
#define LONE_TEXTURE 0.3
#define DEEP_REACH 0.07
#define EMPTY_SHARE 0.07
#define SCENERY_SHARE 0.16
#define GAIN_REACH 0.04

/* In variances: what is smoothed away of the fresh noise in a wake, beyond so
 * many of the frame's own. */
#define WAKE_CLEAN 2.5
#define SETTLED_NOISE 2

void
gd_follow_noise_left (
    Dehazing *dehazing, const FrameSummary *summary, double seen)
{
  double *noise = gd_kept_figure (dehazing, ESTIMATE_NOISE);

  *noise += (sqrt (summary->usual_wake) > PLAIN_RISE * *noise
                    ? 1
                    : MIN (QUICKER * gd_pace (dehazing).uptake, 1)) *
      (seen - *noise);
}

Rows *
gd_wake_variance (Graph *graph, const Estimating *self)
{
  double share = self->summary->reliance.share * WAKE_CLEAN *
      self->dehazing->params->denoise;

  return gd_clamp_affine (gd_load (graph, &self->summary->wake), share,
      -share * SETTLED_NOISE * self->haze.noise * self->haze.noise, 0, 1);
}

Rows *
gd_deepening (Graph *graph, const Estimating *self)
{
  double most = CLAMP (DEEPEST_NOISE / self->haze.noise, 1, DEEPEST_GAIN);
  Rows *wanted = gd_reciprocal (-1.0 / DEEPEST_GAIN,
      gd_clamp (gd_load (graph, &self->dark), 0, 1 - 1 / most), -1);
  Rows *texture = gd_texture (graph, self);
  Rows *scenery = gd_maximum (gd_ramp (gd_mean_within (texture, DEEP_REACH),
                                  EMPTY_SHARE, SCENERY_SHARE),
      gd_ramp (gd_highest_in (texture, gd_window_of (texture->grid, NEAR)),
          LONE_TEXTURE, 2 * LONE_TEXTURE));

  return gd_affine (
      gd_mean_within (
          gd_multiply (gd_affine (wanted, 1, -1.0 / DEEPEST_GAIN), scenery),
          GAIN_REACH),
      DEEPEST_GAIN * self->summary->reliance.share * self->amount *
          self->dehazing->params->clarity,
      0);
}
