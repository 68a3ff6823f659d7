/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The light of the haze: how bright it is here and there, what colour it has,
 * and where it is a lamp's glow. */

#include "estimating.h"
#include "filters/dehaze/history.h"
#include "formats/colour.h"

/* The airlight follows the pale areas this far around, by this share. */
#define AIRLIGHT_REACH 0.19
#define AIRLIGHT_LOCAL 0.5
/* Keeps a lamp from raising it. */
#define BRIGHTEST_AIRLIGHT 1.1
#define BLOWN_FROM 0.95
#define BLOWN 0.99

/* By night it is the glow, a little above the mean light around. */
#define AMBIENT_REACH 0.08
#define NIGHT_AIRLIGHT 1.25

/* A cast is the span of the haze's channels, over its luma. A faint one is the
 * light of the day, and by night part of it is the lamps'. */
#define FAINT_CAST 0.06
#define STRONG_CAST 0.26
#define CAST_KEPT_AT_NIGHT 0.85

/* The one nearer to zero if both have the same sign, else zero. */
static double
agreed (double a, double b)
{
  return MAX (MIN (a, b), MIN (MAX (a, b), 0));
}

/* A sunset colours the palest areas and a field the mean, but only a coloured
 * haze colours both. */
void
gd_find_cast (Estimating *self, const double airlight[3], const double mean[3])
{
  Dehazing *dehazing = self->dehazing;
  const Picture *picture = &dehazing->job->input;
  const double *weights = gd_luma_weights (picture);
  double *tint = self->tint, span, lamplit, share;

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
  tint[1] = -(weights[0] * tint[0] + weights[2] * tint[2]) / weights[1];

  span = MAX (MAX (tint[0], tint[1]), tint[2]) -
      MIN (MIN (tint[0], tint[1]), tint[2]);
  /* Lamps are warm or light the scene unevenly; dim water does neither. */
  lamplit = self->night *
      MAX (ramp (tint[0], -0.1, 0),
          ramp (self->brightness / self->white, 0.6, 0.4));
  share = self->amount * dehazing->params->color_correction *
      ramp (span, FAINT_CAST, STRONG_CAST) * (1 - CAST_KEPT_AT_NIGHT * lamplit);
  for (int i = 0; i < 3; i++)
    self->haze.cast[i] = share * tint[i];
}

/* The mean of a plane over the pale blocks around, leaving out blown ones. */
static Rows *
pale_mean (Graph *graph, const Estimating *self, const Plane *plane)
{
  Rows *luma = luma_of (graph, self);
  Window near = gd_window_of (luma->grid, NEAR);
  Rows *weight = gd_ramp (
      gd_lowest_in (luma, gd_window_of (luma->grid, 2 * NEAR)), 0, self->white);
  Rows *unblown = gd_clamp_affine (gd_highest_in (luma, near),
      1 / (BLOWN_FROM - BLOWN), BLOWN / (BLOWN - BLOWN_FROM), 0.02, 1);
  /* A lamp is dimmed with all its channels, so that it keeps its colour. */
  Rows *dimming = gd_clamp (
      gd_reciprocal (BRIGHTEST_AIRLIGHT * self->white, luma, LEAST_LIGHT), 0,
      1);

  weight = gd_multiply (weight, weight);
  weight = gd_affine (
      gd_multiply (gd_multiply (weight, weight), unblown), 3.99, 0.01);
  return gd_affine (
      gd_divide (gd_blur (gd_multiply (gd_multiply (weight, dimming),
                              gd_load_shares (graph, plane)),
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
  const Plane *luma = &self->survey->blocks.luma;
  Rows *by_day;

  if (self->dehazing->params->airlight)
    return gd_constant (graph, luma->grid, self->white);
  by_day = gd_affine (pale_mean (graph, self, luma), AIRLIGHT_LOCAL,
      (1 - AIRLIGHT_LOCAL) * self->white);
  return gd_mix2 (by_day, 1 - self->night,
      gd_minimum (by_day,
          gd_affine (ambient (graph, luma), NIGHT_AIRLIGHT, 5 * LEAST_LIGHT)),
      self->night, 0);
}

/* What the pale areas and all the surroundings agree on, as in gd_find_cast().
 */
Rows *
gd_local_tint (Graph *graph, const Estimating *self, int i)
{
  const Thumbnail *blocks = &self->survey->blocks;
  Rows *pale, *all;

  if (self->dehazing->params->airlight)
    return gd_constant (graph, blocks->grid, 1 + self->tint[i]);
  pale = gd_divide (pale_mean (graph, self, &blocks->rgb[i]),
      pale_mean (graph, self, &blocks->luma));
  all = gd_divide (
      ambient (graph, &blocks->rgb[i]), ambient (graph, &blocks->luma));
  return gd_maximum (
      gd_minimum (pale, all), gd_clamp (gd_maximum (pale, all), 0, 1));
}

/* Takes nothing out where the haze lacks the cast, as a blue sky over dust. */
Rows *
gd_cast_share (Graph *graph, const Estimating *self)
{
  double red = self->tint[0], blue = self->tint[2],
         scale = 1.25 / (red * red + blue * blue + 1e-6);

  return gd_clamp (gd_mix2 (gd_load (graph, &self->maps[MAP_TINT]), scale * red,
                       gd_load (graph, &self->maps[MAP_TINT + 1]), scale * blue,
                       -scale * (red + blue)),
      0, 1);
}

/* Luma without bright things smaller than a glow. */
Rows *
gd_broad_light (Graph *graph, const Estimating *self)
{
  Window near = gd_window_of (self->dark.grid, NEAR);

  return gd_mean_within (
      gd_highest_in (gd_lowest_in (luma_of (graph, self), near), near), NEAR);
}

/* From 0 to 1, as the light stands above what is usual there. Any steeper, and
 * a dimmed glow would have a ring. */
Rows *
gd_glow (Graph *graph, const Estimating *self, Rows *airlight)
{
  Rows *light = gd_broad_light (graph, self);
  /* By night the airlight is itself the glow, which stands above the light of
   * wider surroundings. */
  Rows *usual = gd_mix2 (airlight, 1 - self->night,
      gd_minimum (airlight, gd_blur (luma_of (graph, self), AIRLIGHT_REACH)),
      self->night, 0);
  Rows *above = gd_divide (gd_subtract (light, usual),
      gd_multiply (gd_affine (light, 1, LEAST_LIGHT),
          gd_clamp_affine (usual, -1, 1, 0.2, 1)));

  return gd_clamp (above, 0, 1);
}
