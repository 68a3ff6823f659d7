/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Operations on the small pictures that `adaptive` reasons with. They are
 * floats, in shares of white unless said otherwise. Sizes are shares of the
 * picture's long side, so that the result does not depend on the resolution. */

#pragma once

#include "ops/arithmetic.h"
#include "ops/plane.h"
#include "ops/window.h"

#define WHITE 4095  /* of the samples in this method's planes */
#define NEAR 0.0125 /* the size that reaches the next blocks */
/* Over this range of luma, a block comes to count as blown out. */
#define BLOWN_FROM 0.95
#define BLOWN 0.99
/* Of the floats that are averaged, and of the lines that are fitted */
#define MAP_BOUND 4
#define MAP_STEP 1e-4
#define FIT_TOLERANCE 1e-3

static inline double
ramp (double value, double zero, double one)
{
  return CLAMP ((value - zero) / (one - zero), 0, 1);
}

/* Samples, or a plane of them, as shares of white. */
Rows *gd_shares (Rows *samples);
Rows *gd_load_shares (Graph *graph, const Plane *plane);

/* The window that reaches this far from its centre. */
Window gd_window_of (Grid grid, double size);

Rows *gd_mean_within (Rows *map, double size);
/* The mean taken twice, which leaves no corners. */
Rows *gd_blur (Rows *map, double size);

/* These hold their input to 0..1. */
Rows *gd_lowest_in (Rows *map, Window window);
Rows *gd_highest_in (Rows *map, Window window);

/* A share to the fourth power but at least `least`, scaled to be averaged. */
Rows *gd_steep_weight (Rows *share, double least);

Rows *gd_least_of (Rows *const maps[3]);
Rows *gd_most_of (Rows *const maps[3]);
