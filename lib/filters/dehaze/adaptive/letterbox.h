/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Black bars around a picture, which are no part of the scene. */

#pragma once

#include "ops/plane.h"

typedef struct {
  int x, y, width, height;
} Region;

/* The cells of a thumbnail's luma that lie between its bars, if it has any. */
Region gd_find_picture (const Plane *luma);

/* A view of part of a plane. */
Plane gd_crop (const Plane *plane, Region region);

/* Repeats the edges of `region` over the rest of a plane of floats. */
void gd_extend (const Plane *floats, Region region);
