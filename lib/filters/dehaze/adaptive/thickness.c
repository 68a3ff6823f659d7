/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How thick the haze is, by the dark channel against the local airlight. */

#include "estimating.h"
#include "formats/colour.h"
#include "ops/moments.h"

/* In noises: where texture begins, and where it is sure. */
#define FLAT_DEVIATION 1
#define TEXTURED_DEVIATION 3
/* Captions and lamps count as no more, in shares of the airlight. */
#define MOST_CONTRAST 0.15

/* A block's darkest pixels lie about this many deviations below its mean. */
#define SHADOW_DEVIATIONS 1.4
#define SHADOWS_APART 0.04
#define PATCH 0.11
/* Dark things up to twice as wide as this stand before the haze. */
#define THIN_OBJECT 0.025
/* Pale areas may be pale things, so they are drawn toward the frame's level. */
#define DOUBT_OF_PALENESS 0.52
/* On a clear day shadows are not quite black. Thin haze is hard to tell from
 * that, so this much is left of it; of thick haze, less. */
#define LEFT_OF_THIN_HAZE 0.17
#define LEFT_OF_THICK_HAZE 0.02
#define THIN_LEVEL 0.3
#define THICK_LEVEL 0.55
#define HAZE_REMOVED 0.88
/* A sky or a wall has nothing to reveal, and would only darken. */
#define FLAT_TRANSMISSION 0.5
#define SKY_TRANSMISSION 0.75
#define GROUND_BRIGHTNESS 0.7
#define SKY_BRIGHTNESS 0.88
#define TEXTURE_REACH 0.04
#define TEXTURED_SHARE 0.45
/* With clarity, a road does not turn black: the share of light it may lose. */
#define MOST_DARKENING 0.45

/* A slope varies within a block by about this share of what it does among the
 * neighbours, of which the border has fewer. */
#define SLOPE_WITHIN 0.22

/* In averaged frames, even a vignette's slope stands out from the noise. */
static Rows *
without_slope (Graph *graph, const Estimating *self, Rows *deviation)
{
  Rows *between = gd_moments (
      gd_load (graph, &self->summary->blocks.luma), (Window){ 1, 1, 1, 1 })
                      .variance;

  return gd_square_root (gd_clamp (
      gd_mix2 (gd_multiply (deviation, deviation), 1, between,
          -self->summary->reliance.share * SLOPE_WITHIN / WHITE / WHITE, 0),
      0, 1));
}

Rows *
gd_texture (Graph *graph, const Estimating *self)
{
  Rows *deviation = deviation_of (graph, self);

  return gd_ramp (self->summary->reliance.share > 0
          ? without_slope (graph, self, deviation)
          : deviation,
      FLAT_DEVIATION * self->haze.noise, TEXTURED_DEVIATION * self->haze.noise);
}

static Window
joined (Window a, Window b)
{
  return (Window){ a.radius_x + b.radius_x, a.radius_y + b.radius_y, 1, 1 };
}

/* Shadows are joined up, thin things that are darker still are closed over, and
 * the lowest in each patch is taken. Taking the highest after that gives the
 * fog back its ground around near objects. */
static Rows *
dark_channel (const Estimating *self, Rows *shadows)
{
  int given = self->dehazing->params->patch_radius;
  Window apart = gd_window_of (shadows->grid, SHADOWS_APART),
         thin = gd_window_of (shadows->grid, THIN_OBJECT),
         patch = given ? gd_window (shadows->grid, given, 1)
                       : gd_window_of (shadows->grid, PATCH);
  Rows *closed =
      gd_highest_in (gd_lowest_in (shadows, apart), joined (apart, thin));

  return gd_highest_in (gd_lowest_in (closed, joined (thin, patch)), patch);
}

void
gd_measure_haze (Graph *graph, int part, gconstpointer data)
{
  const Estimating *self = data;
  Rows *airlight = gd_local_airlight (graph, self),
       *texture = gd_texture (graph, self);
  Rows *tint[3] = { gd_local_tint (graph, self, 0), NULL,
    gd_local_tint (graph, self, 2) };
  const double *weights = gd_luma_weights (&self->dehazing->job->input);
  Rows *untinted[3], *darkest, *dark;

  tint[1] = gd_mix2 (tint[0], -weights[0] / weights[1], tint[2],
      -weights[2] / weights[1], 1 / weights[1]);
  for (int i = 0; i < 3; i++)
    untinted[i] =
        gd_divide (gd_affine (gd_load (graph, &self->summary->blocks.rgb[i]),
                       1.0 / WHITE, LEAST_LIGHT),
            gd_clamp (tint[i], LEAST_LIGHT, G_MAXFLOAT));
  darkest = gd_least_of (untinted);
  dark = dark_channel (self,
      gd_divide (gd_mix2 (darkest, 1, deviation_of (graph, self),
                     -SHADOW_DEVIATIONS, 0),
          airlight));

  gd_store (airlight, &self->maps[MAP_AIRLIGHT]);
  gd_store (tint[0], &self->maps[MAP_TINT]);
  gd_store (tint[2], &self->maps[MAP_TINT + 1]);
  gd_store (darkest, &self->darkest);
  gd_store (dark, &self->dark);
  /* Only texture is evidence of haze, since a sky or a wall is pale anyway. */
  gd_tally (gd_multiply (texture, dark), &self->textured_dark);
  gd_tally (gd_multiply (texture,
                gd_clamp (deviation_of (graph, self), 0,
                    MOST_CONTRAST * self->white)),
      &self->textured_contrast);
  gd_tally (texture, &self->textured);
}

/* The haze whose removal takes no more than its share of an area's light. */
static Rows *
affordable_haze (Graph *graph, const Estimating *self, double clarity)
{
  Window thin = gd_window_of (self->dark.grid, THIN_OBJECT);
  Rows *luma = gd_mean_within (
      gd_lowest_in (gd_highest_in (luma_of (graph, self), thin), thin),
      TEXTURE_REACH);

  return gd_proportion (
      gd_affine (
          luma, MOST_DARKENING / CLAMP (clarity, LEAST_LIGHT, 1), LEAST_LIGHT),
      gd_clamp (gd_subtract (gd_load (graph, &self->maps[MAP_AIRLIGHT]), luma),
          0, 1));
}

/* 1 - transmission, before it is fitted to the edges. */
Rows *
gd_rough_haze (Graph *graph, const Estimating *self)
{
  double level = self->haze.level, strength = self->strength;
  double left = LEFT_OF_THIN_HAZE +
      (LEFT_OF_THICK_HAZE - LEFT_OF_THIN_HAZE) *
          ramp (level, THIN_LEVEL, THICK_LEVEL);
  double clarity = self->dehazing->params->clarity, most = self->haze.most_haze;
  Rows *dark = gd_load (graph, &self->dark);
  Rows *believed = gd_mix2 (dark, 1 - DOUBT_OF_PALENESS,
      gd_clamp (dark, 0, level), DOUBT_OF_PALENESS, 0);
  Rows *sky = gd_ramp (gd_divide (luma_of (graph, self),
                           gd_load (graph, &self->maps[MAP_AIRLIGHT])),
      GROUND_BRIGHTNESS, SKY_BRIGHTNESS);
  Rows *ceiling =
      gd_blend (gd_affine (sky, FLAT_TRANSMISSION - SKY_TRANSMISSION,
                    1 - FLAT_TRANSMISSION),
          gd_constant (graph, dark->grid, most),
          gd_ramp (gd_mean_within (gd_texture (graph, self), TEXTURE_REACH), 0,
              TEXTURED_SHARE));

  if (clarity > 0)
    ceiling = gd_minimum (ceiling, affordable_haze (graph, self, clarity));
  return gd_clamp_affine (
      gd_minimum (
          gd_affine (gd_ramp (believed, left, 1), HAZE_REMOVED, 0), ceiling),
      strength, 0, 0, most);
}
