/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The light of the haze: how bright it is here and there, what colour it has,
 * and where it is a lamp's glow. */

#include "estimating.h"
#include "filters/dehaze/history.h"
#include "formats/colour.h"

#include <math.h>

/* The airlight follows the pale areas this far around, by this share. */
#define AIRLIGHT_REACH 0.19
#define AIRLIGHT_LOCAL 0.48
#define LEAST_PALENESS 0.0025

/* By night it is the glow, a little above the mean light around. */
#define AMBIENT_REACH 0.08
#define NIGHT_AIRLIGHT 1.3
#define LEAST_GLOW_ROOM 0.2

/* A cast is the span of the haze's channels, over its luma. A faint one is the
 * light of the day, and by night part of it is the lamps'. */
#define FAINT_CAST 0.06
#define STRONG_CAST 0.26
#define CAST_KEPT_AT_NIGHT 0.85
/* Crisp things, with shadows, are not veiled, so their colour is their own.
 * Contrast counts for up to twice as much below this level of haze. */
#define VEILED_CONTRAST 0.1
#define CRISP_CONTRAST 0.128
#define SHADOWLESS 0.5
/* The most blue that a faint haze lacks, for each part of red that it adds */
#define BLUE_PER_RED 3
/* Dim water has at most this tint of red; lamps have more. */
#define COLD_TINT (-0.1)
/* Deep water has absorbed the red, so removing all of its cast would leave only
 * greys and olive. The share that is removed is raised to this power there. */
#define DEEP_WATER_TINT (-0.6)
#define WATER_POWER 1.7

/* The one nearer to zero if both have the same sign, else zero. */
static double
agreed (double a, double b)
{
  return MAX (MIN (a, b), MIN (MAX (a, b), 0));
}

/* A sunset colours the palest areas and a field the mean, but only a coloured
 * haze colours both. */
void
gd_find_tint (Estimating *self, const double airlight[3], const double mean[3])
{
  Dehazing *dehazing = self->dehazing;
  const Picture *picture = &dehazing->job->input;
  double *tint = self->tint;

  for (int i = 0; i < 3; i += 2) {
    double pale = (airlight[i] + LEAST_LIGHT) /
            (gd_luma_of (picture, airlight) + LEAST_LIGHT) -
        1;
    double all =
        (mean[i] + LEAST_LIGHT) / (gd_luma_of (picture, mean) + LEAST_LIGHT) -
        1;

    tint[i] = dehazing->params->airlight
        ? pale
        : gd_smooth_over_time (
              dehazing, ESTIMATE_CAST + i / 2, agreed (pale, all));
  }
  tint[1] = -gd_luma_of (picture, tint) / gd_luma_weights (picture)[1];
}

void
gd_find_cast (Estimating *self)
{
  const double *tint = self->tint;
  double span = MAX (MAX (tint[0], tint[1]), tint[2]) -
      MIN (MIN (tint[0], tint[1]), tint[2]);
  double lamplit = self->night * ramp (tint[0], COLD_TINT, 0);
  double water = ramp (tint[0], COLD_TINT, DEEP_WATER_TINT);
  double crispness =
      self->contrast / CLAMP (self->haze.level / SHADOWLESS, 0.5, 1);
  double share = self->amount *
      pow (self->dehazing->params->color_correction,
          1 + (WATER_POWER - 1) * water) *
      ramp (span, FAINT_CAST, STRONG_CAST) *
      ramp (crispness, CRISP_CONTRAST, VEILED_CONTRAST) *
      (1 - CAST_KEPT_AT_NIGHT * lamplit);

  self->haze.red_kept = water * (1 - share);
  for (int i = 0; i < 3; i++)
    self->haze.cast[i] = share * tint[i];
}

/* The mean of a plane over the pale blocks around, leaving out blown ones. */
static Rows *
pale_mean (Graph *graph, const Estimating *self, const Plane *plane)
{
  Rows *luma = luma_of (graph, self);
  Rows *pale = gd_ramp (
      gd_lowest_in (luma, gd_window_of (luma->grid, 2 * NEAR)), 0, self->white);
  Rows *unblown = gd_ramp (
      gd_highest_in (luma, gd_window_of (luma->grid, NEAR)), BLOWN, BLOWN_FROM);
  Rows *weight = gd_steep_weight (gd_multiply (pale, unblown), LEAST_PALENESS);

  return gd_affine (
      gd_divide (gd_blur (gd_multiply (weight, gd_load_shares (graph, plane)),
                     AIRLIGHT_REACH),
          gd_blur (weight, AIRLIGHT_REACH)),
      1, LEAST_LIGHT);
}

static Rows *
ambient (Graph *graph, const Plane *plane)
{
  return gd_affine (
      gd_blur (gd_load_shares (graph, plane), AMBIENT_REACH), 1, LEAST_LIGHT);
}

Rows *
gd_local_airlight (Graph *graph, const Estimating *self)
{
  const Plane *luma = &self->summary->blocks.luma;
  Rows *by_day;

  if (self->dehazing->params->airlight)
    return gd_constant (graph, luma->grid, self->white);
  by_day = gd_affine (pale_mean (graph, self, luma), AIRLIGHT_LOCAL,
      (1 - AIRLIGHT_LOCAL) * self->white);
  return gd_mix2 (by_day, 1 - self->night,
      gd_minimum (by_day,
          gd_affine (ambient (graph, luma), NIGHT_AIRLIGHT, LEAST_LIGHT)),
      self->night, 0);
}

/* What the pale areas and the surroundings agree on, as in gd_find_tint(). */
static Rows *
agreed_tint (Graph *graph, const Estimating *self, int i)
{
  const Thumbnail *blocks = &self->summary->blocks;
  Rows *pale, *all;

  pale = gd_divide (pale_mean (graph, self, &blocks->rgb[i]),
      pale_mean (graph, self, &blocks->luma));
  all = gd_divide (
      ambient (graph, &blocks->rgb[i]), ambient (graph, &blocks->luma));
  return gd_maximum (
      gd_minimum (pale, all), gd_clamp (gd_maximum (pale, all), 0, 1));
}

/* In a view without sky, grass is as pale as anything. But a haze that lacks
 * blue is reddish, as in dust or at sunset, unless it colours the whole frame.
 */
Rows *
gd_local_tint (Graph *graph, const Estimating *self, int i)
{
  double least_blue =
      1 - self->night - ramp (-self->tint[2], FAINT_CAST / 2, 2 * STRONG_CAST);
  Rows *red;

  if (self->dehazing->params->airlight)
    return gd_constant (graph, self->dark.grid, 1 + self->tint[i]);
  red = agreed_tint (graph, self, 0);
  return i == 0 ? red
                : gd_maximum (agreed_tint (graph, self, 2),
                      gd_clamp_affine (red, -BLUE_PER_RED,
                          BLUE_PER_RED + least_blue, -1, least_blue));
}

/* From 0 to 1, as the light stands above what is usual there. Any steeper, and
 * a dimmed glow would have a ring. */
Rows *
gd_glow (Graph *graph, const Estimating *self, Rows *airlight)
{
  Window near = gd_window_of (airlight->grid, NEAR);
  /* Without bright things that are smaller than a glow */
  Rows *light = gd_mean_within (
      gd_highest_in (gd_lowest_in (luma_of (graph, self), near), near), NEAR);
  /* By night the airlight is itself the glow, which stands above the light of
   * wider surroundings. */
  Rows *usual = gd_mix2 (airlight, 1 - self->night,
      gd_minimum (airlight, gd_blur (luma_of (graph, self), AIRLIGHT_REACH)),
      self->night, 0);
  Rows *above = gd_divide (gd_subtract (light, usual),
      gd_multiply (gd_affine (light, 1, LEAST_LIGHT),
          gd_clamp_affine (usual, -1, 1, LEAST_GLOW_ROOM, 1)));

  return gd_clamp (above, 0, 1);
}
