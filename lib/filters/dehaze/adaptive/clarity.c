/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which differences in luma are noise and which are detail, how much of the
 * detail to add again, and how much light to give back. */

#include "estimating.h"
#include "filters/dehaze/history.h"
#include "ops/moments.h"

/* In noises: what is smoothed away before luma is amplified. */
#define CLEAN_DEVIATION 1.5
/* An encoder leaves no noise, but blocks that differ by about a level. */
#define COMPRESSION_STEP 0.004

/* Clarity adds detail of this size and deviation again, most where little
 * contrast is left, as a share of the airlight. */
#define DETAIL_SIZE 0.04
#define DETAIL_DEVIATION 0.14
#define DETAIL_ADDED 2.0
#define LEAST_DETAIL_ADDED 0.3
#define DETAIL_PER_LEVEL 1.1
#define DULL_CONTRAST 0.05
#define RICH_CONTRAST 0.22
#define FULL_CLARITY_HAZE 0.25
/* No bright detail is added to what is this much brighter than the airlight, or
 * glows this much. It would swell a lamp. */
#define LAMP_BRIGHTNESS 1.3
#define STRONG_GLOW 0.5

/* Clarity keeps this share of the frame's light, up to that of a bright one. */
#define LIGHT_KEPT 0.95
#define GLOW_SHARE_OF_LIGHT 0.06
#define BRIGHT_FRAME 0.46
#define MOST_LIFT 2.5
/* The maps make the mean light jitter from frame to frame. This much of that is
 * made up for; more is something that moved, which must not stir the rest. */
#define MOST_JITTER 0.003

static Rows *
variance_within (Graph *graph, const Estimating *self, double size)
{
  Rows *deviation = deviation_of (graph, self);

  /* Scaled, for the precision of the sum. */
  return gd_affine (
      gd_mean_within (
          gd_multiply (gd_affine (deviation, 15, 0), deviation), size),
      1.0 / 15, 0);
}

/* A guided filter of the cells' luma by itself, which keeps what deviates by
 * more than `deviation`. */
typedef struct {
  double size;
  Rows *slope, *offset; /* in each window */
  Rows *weight;
} Smoothing;

static Smoothing
smoothing_of (
    Graph *graph, const Estimating *self, double size, double deviation)
{
  Moments moments = gd_moments (gd_load (graph, &self->survey->blocks.luma),
      gd_window_of (self->dark.grid, size));
  Rows *variance = gd_mix2 (moments.variance, 1.0 / WHITE / WHITE,
      variance_within (graph, self, size), 1, 0);
  double epsilon = MAX (deviation * deviation, 1e-12);
  Rows *flatness = gd_reciprocal (epsilon, variance, epsilon);
  Rows *weight = gd_multiply (flatness, flatness);

  return (Smoothing){ size, gd_affine (flatness, -1, 1),
    gd_multiply (gd_affine (moments.mean, 1.0 / WHITE, 0), flatness),
    gd_affine (gd_multiply (weight, weight), 3.99, 0.002) };
}

/* The mean over the windows that cover a block. Those that span no strong edge
 * count most, so that it has no halo. */
static Rows *
over_windows (const Smoothing *smoothing, Rows *map)
{
  return gd_divide (
      gd_mean_within (gd_multiply (map, smoothing->weight), smoothing->size),
      gd_mean_within (smoothing->weight, smoothing->size));
}

void
gd_map_noise (Graph *graph, const Estimating *self)
{
  Smoothing clean = smoothing_of (graph, self, NEAR,
      CLEAN_DEVIATION * self->dehazing->params->denoise *
          MAX (self->haze.noise, COMPRESSION_STEP));

  gd_store (gd_mean_within (clean.slope, NEAR), &self->maps[MAP_CLEAN]);
  gd_store (gd_mean_within (clean.offset, NEAR), &self->maps[MAP_CLEAN + 1]);
}

void
gd_map_clarity (Graph *graph, const Estimating *self, Rows *haze, Rows *glow)
{
  const GuidedDehazeParams *params = self->dehazing->params;
  Rows *around = gd_mean_within (haze, DETAIL_SIZE),
       *transmission = gd_affine (around, -1, 1);
  Smoothing base =
      smoothing_of (graph, self, DETAIL_SIZE, DETAIL_DEVIATION * self->white);
  Rows *contrast = gd_divide (
      over_windows (
          &base, gd_square_root (variance_within (graph, self, DETAIL_SIZE))),
      transmission);
  Rows *dull = gd_ramp (
      contrast, RICH_CONTRAST * self->white, DULL_CONTRAST * self->white);
  Rows *hazy = gd_clamp_affine (around, 1 / FULL_CLARITY_HAZE, 0,
      self->night * self->amount, self->amount);
  /* A little detail does no harm, so it comes first while the judge doubts. */
  double least = (LEAST_DETAIL_ADDED + DETAIL_PER_LEVEL * self->haze.level) *
      MIN (params->strength, 1) * ramp (self->need, 0, DOUBTFUL_NEED / 2);
  Rows *added = gd_affine (gd_multiply (dull, hazy),
      (DETAIL_ADDED - least) * params->clarity, least * params->clarity);
  Rows *no_lamp = gd_ramp (gd_divide (gd_broad_light (graph, self),
                               gd_load (graph, &self->maps[MAP_AIRLIGHT])),
      LAMP_BRIGHTNESS, 1);
  Rows *no_glow = gd_ramp (glow, STRONG_GLOW, 0);

  if (params->min_transmission > 0)
    added = gd_minimum (added,
        gd_clamp_affine (
            transmission, 1 / (1 - self->haze.most_haze), -1, 0, G_MAXFLOAT));
  gd_store (over_windows (&base, base.slope), &self->maps[MAP_BASE]);
  gd_store (over_windows (&base, base.offset), &self->maps[MAP_BASE + 1]);
  gd_store (added, &self->maps[MAP_DARKEN]);
  gd_store (gd_multiply (added, gd_minimum (no_lamp, no_glow)),
      &self->maps[MAP_BRIGHTEN]);
}

/* A bend b adds b y (1 - y) / (1 + b y) to each luma y. */
double
gd_find_lift (Estimating *self)
{
  Dehazing *dehazing = self->dehazing;
  double light = self->brightness + LEAST_LIGHT,
         cleared = gd_tally_mean (&self->cleared),
         room = MAX (gd_tally_mean (&self->cleared_room), LEAST_LIGHT);
  double wanted = dehazing->params->clarity *
      MAX ((LIGHT_KEPT - GLOW_SHARE_OF_LIGHT * self->night) *
                  MIN (self->brightness, BRIGHT_FRAME) -
              cleared,
          0);
  double jitter = cleared -
      light *
          gd_smooth_over_time (dehazing, ESTIMATE_LIGHT_LEFT, cleared / light);

  return gd_smooth_over_time (dehazing, ESTIMATE_LIFT,
             MIN (wanted / MAX (room - wanted * cleared, LEAST_LIGHT),
                 MOST_LIFT)) -
      CLAMP (jitter, -MOST_JITTER, MOST_JITTER) / MAX (room, 0.1);
}
