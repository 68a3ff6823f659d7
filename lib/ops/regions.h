/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Rectangles that are no part of a scene. They may overlap. */

#pragma once

#include "plane.h"

#define MAX_REGIONS 32

typedef struct {
  int n;
  Region at[MAX_REGIONS];
} Regions;

/* From its edges, unless it is empty or there is no room. */
void gd_add_region (Regions *regions, int left, int top, int right, int bottom);

gboolean gd_touches (const Regions *regions, Region other);

/* From pixels to the samples of `grid` that lie within `margin` pixels of them.
 */
Regions gd_regions_on (const Regions *regions, Grid grid, int margin);

/* What is left of `grid` without the rows and columns at its border that they
 * cover wholly. It is all of it if nothing would be left. */
Region gd_uncovered (const Regions *regions, Grid grid);

/* Fills them with mirror images of what lies beside them, which is as like the
 * scene as anything can be, and independent of what they held. */
void gd_mirror_over (const Plane *plane, const Regions *regions);
