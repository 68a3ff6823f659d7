/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What happened between two frames, told from the mean colours of tiles. */

#pragma once

#include "ops/plane.h"

#define TILES_ALONG 16
#define N_TILES (TILES_ALONG * TILES_ALONG)

typedef struct {
  float rgb[N_TILES][3];
} Tiles;

void gd_find_tiles (const Plane rgb[3], Tiles *tiles);

typedef struct {
  double gains[3];   /* the change of exposure and white balance */
  double edges_kept; /* the share of contrasts between tiles that stayed */
  gboolean is_cut;
  gboolean is_passing; /* part of the view changed, and the rest stood still */
} Change;

/* It finds the gains unless they are given. */
Change gd_compare_tiles (
    const Tiles *before, const Tiles *now, const double *gains);
