/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the parts of the estimate share. Functions that take a graph give maps
 * of the blocks between the bars. */

#pragma once

#include "estimate.h"
#include "filters/penalty.h"
#include "maps.h"

/* Up to this need, the judge doubts so much that only detail is added. */
#define DOUBTFUL_NEED 0.55

typedef struct {
  Dehazing *dehazing;
  const FrameSummary *summary;
  Haze haze;
  Plane maps[N_HAZE_MAPS]; /* those of `haze`, between the bars */
  Plane darkest, dark;

  Distribution deviations, speckles;
  Tally rgb[3], noisy, textured, textured_dark, textured_contrast, cleared,
      cleared_room;
  Penalty penalty;

  double white, brightness, night;
  double contrast;       /* of the texture, as a share of the airlight */
  double need, strength; /* the latter as far as the judge allows */
  double amount;         /* the same, but as if the parameter were at most 1 */
  double tint[3];        /* the frame's haze over its luma, less 1 */
} Estimating;

static inline Rows *
luma_of (Graph *graph, const Estimating *self)
{
  return gd_load_shares (graph, &self->summary->blocks.luma);
}

static inline Rows *
deviation_of (Graph *graph, const Estimating *self)
{
  return gd_load (graph, &self->summary->deviation);
}

/* light.c: the airlight, its colour, and the glow of lamps */
void gd_find_cast (Estimating *self);
void gd_find_tint (
    Estimating *self, const double airlight[3], const double mean[3]);
Rows *gd_local_airlight (Graph *graph, const Estimating *self);
Rows *gd_local_tint (Graph *graph, const Estimating *self, int i);
Rows *gd_glow (Graph *graph, const Estimating *self, Rows *airlight);

/* noise.c: the first adds to a pass, and the second follows that */
void gd_measure_noise (Graph *graph, const Estimating *self);
double gd_find_noise (const Estimating *self);

/* thickness.c: how much haze there is. The first is a pass, which fills the
 * maps of the airlight and its tint, and the planes and tallies of `self`. */
void gd_measure_haze (Graph *graph, int part, gconstpointer data);
Rows *gd_texture (Graph *graph, const Estimating *self); /* from 0 to 1 */
Rows *gd_rough_haze (Graph *graph, const Estimating *self);

/* clarity.c: what is spared as noise, and added beyond the haze model */
void gd_map_noise (Graph *graph, const Estimating *self);
void gd_map_clarity (
    Graph *graph, const Estimating *self, Rows *haze, Rows *glow);
double gd_find_lift (Estimating *self);

/* deep.c, for averaged frames. The first precedes the smoothing of the noise.
 */
void gd_follow_noise_left (
    Dehazing *dehazing, const FrameSummary *summary, double seen);
/* What is to be smoothed away where things have moved */
Rows *gd_wake_variance (Graph *graph, const Estimating *self);
/* The gain beyond 1 that would clear the haze altogether, as far as the noise
 * allows and where there is texture nearby. */
Rows *gd_deepening (Graph *graph, const Estimating *self);
