/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which differences in luma are noise and which are detail, how much of the
 * detail to add again, and how much light to give back. */

#include "estimating.h"
#include "filters/dehaze/history.h"
#include "ops/moments.h"

/* Clarity adds detail again: some everywhere, and
 * all where there is this much haze. */
#define DETAIL_ADDED 1.8
#define LEAST_DETAIL_ADDED 0.8
#define LEAST_DETAIL_NEED 0.3
#define FULL_CLARITY_HAZE 0.2
/* Removing haze adds little contrast to what is dark and near, so by day that
 * gets more. Shadows are so bright, in shares of the airlight. */
#define SHADOW_DETAIL_ADDED 2.1
#define SHADOW_FROM 0.85
#define SHADOW 0.5
/* A picture with more contrast than this gains less. */
#define RICH_CONTRAST 0.06
/* No bright detail is added to what glows this much. It would swell a lamp. */
#define STRONG_GLOW 0.5

#define LEAST_FLATNESS 0.0005
#define VARIANCE_STEP 5e-6

/* Clarity keeps this share of the frame's light, up to that of a bright one. */
#define LIGHT_KEPT 0.94
#define BRIGHT_FRAME 0.46
#define MOST_LIFT 2.5
/* The maps make the mean light jitter from frame to frame. This much of that is
 * made up for; more is something that moved, which must not stir the rest. */
#define MOST_JITTER 0.003
#define LEAST_ROOM 0.1

/* A guided filter of the cells' luma by itself, which keeps what deviates by
 * more than `deviation`, and `more_variance` unless that is NULL. */
typedef struct {
  double size;
  Rows *slope, *offset; /* in each window */
  Rows *weight;
} Smoothing;

static Smoothing
smoothing_of (Graph *graph, const Estimating *self, double size,
    double deviation, Rows *more_variance)
{
  Window window = gd_window_of (self->dark.grid, size);
  Moments moments =
      gd_moments (gd_load (graph, &self->summary->blocks.luma), window);
  /* No block deviates by more than half of white. */
  Rows *within = gd_box_mean (
      gd_multiply (deviation_of (graph, self), deviation_of (graph, self)),
      window, (Precision){ 0.25, VARIANCE_STEP });
  double epsilon = MAX (deviation * deviation, LEAST_EPSILON);
  Rows *variance =
      gd_mix2 (moments.variance, 1.0 / WHITE / WHITE, within, 1, 0);
  Rows *flatness = more_variance
      ? gd_proportion (gd_affine (more_variance, 1, epsilon), variance)
      : gd_reciprocal (epsilon, variance, epsilon);

  return (Smoothing){ size, gd_affine (flatness, -1, 1),
    gd_multiply (gd_affine (moments.mean, 1.0 / WHITE, 0), flatness),
    gd_steep_weight (flatness, LEAST_FLATNESS) };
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
  const Tuning *tuning = &self->haze.tuning;
  Smoothing clean = smoothing_of (graph, self, NEAR,
      tuning->clean_deviation * self->dehazing->params->denoise *
          MAX (self->haze.noise, tuning->compression_step),
      self->summary->reliance.share > 0 ? gd_wake_variance (graph, self)
                                        : NULL);

  gd_store (gd_mean_within (clean.slope, NEAR), &self->maps[MAP_CLEAN]);
  gd_store (gd_mean_within (clean.offset, NEAR), &self->maps[MAP_CLEAN + 1]);
}

void
gd_map_clarity (Graph *graph, const Estimating *self, Rows *haze, Rows *glow)
{
  const GuidedDehazeParams *params = self->dehazing->params;
  double size = self->haze.tuning.detail_size;
  Rows *around = gd_mean_within (haze, size);
  Smoothing base = smoothing_of (graph, self, size,
      self->haze.tuning.detail_deviation * self->white, NULL);
  Rows *hazy = gd_clamp_affine (around, 1 / FULL_CLARITY_HAZE, 0,
      self->night * self->amount, self->amount);
  /* A little detail does no harm, so it comes first while the judge doubts. */
  double least = LEAST_DETAIL_ADDED * MIN (params->strength, 1) *
      ramp (self->need, 0, LEAST_DETAIL_NEED);
  double wanted = params->clarity / MAX (self->contrast / RICH_CONTRAST, 1);
  Rows *shadow =
      gd_ramp (gd_divide (gd_mean_within (luma_of (graph, self), size),
                   gd_load (graph, &self->maps[MAP_AIRLIGHT])),
          SHADOW_FROM, SHADOW);
  Rows *added = gd_mix2 (hazy, (DETAIL_ADDED - least) * wanted, shadow,
      SHADOW_DETAIL_ADDED * wanted * self->amount * (1 - self->night),
      least * wanted);
  double most_gain = 1 / (1 - self->haze.most_haze);

  if (self->haze.deepens) {
    Rows *deeper = gd_deepening (graph, self);

    /* Removing the haze has given part of that gain. */
    added = gd_add (added,
        gd_clamp (
            gd_multiply_add (-1, around, gd_affine (deeper, 1, 1), deeper), 0,
            G_MAXFLOAT));
    gd_store (deeper, &self->maps[MAP_DEEPEN]);
  }
  if (params->min_transmission > 0)
    added = gd_minimum (added,
        gd_clamp_affine (around, -most_gain, most_gain - 1, 0, G_MAXFLOAT));
  gd_store (over_windows (&base, base.slope), &self->maps[MAP_BASE]);
  gd_store (over_windows (&base, base.offset), &self->maps[MAP_BASE + 1]);
  gd_store (added, &self->maps[MAP_DARKEN]);
  gd_store (gd_multiply (added, gd_ramp (glow, STRONG_GLOW, 0)),
      &self->maps[MAP_BRIGHTEN]);
}

double
gd_find_lift (Estimating *self)
{
  Dehazing *dehazing = self->dehazing;
  double light = self->brightness + LEAST_LIGHT,
         cleared = gd_tally_mean (&self->cleared),
         room = MAX (gd_tally_mean (&self->cleared_room), LEAST_LIGHT);
  double wanted = dehazing->params->clarity *
      MAX (LIGHT_KEPT * MIN (self->brightness, BRIGHT_FRAME) - cleared, 0);
  double jitter = cleared -
      light *
          gd_smooth_over_time (dehazing, ESTIMATE_LIGHT_LEFT, cleared / light);

  return gd_smooth_over_time (dehazing, ESTIMATE_LIFT,
             MIN (wanted / MAX (room - wanted * cleared, LEAST_LIGHT),
                 MOST_LIFT)) -
      CLAMP (jitter, -MOST_JITTER, MOST_JITTER) / MAX (room, LEAST_ROOM);
}
