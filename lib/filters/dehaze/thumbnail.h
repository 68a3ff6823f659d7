/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "dehaze.h"
#include "filters/penalty.h"

/* Makes the planes: about `long_side` cells long, each of at most
 * `largest_cell` pixels a side, unless the `subsample` parameter says
 * otherwise. */
void gd_thumbnail_prepare (
    Dehazing *dehazing, int long_side, int largest_cell, int white);

/* Adds the stages that fill them, given the picture and its luma. */
void gd_thumbnail_fill (
    const Dehazing *dehazing, const Picture *input, Rows *luma);

/* The refining filter that the parameters ask for, prepared for `guide`. */
Penalty gd_refinement (
    const Dehazing *dehazing, const Plane *guide, double own_epsilon);
Regression gd_refinement_guides (Graph *graph, const Plane *guide, int radius);
