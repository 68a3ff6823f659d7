/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Between grey, YUV and RGB, at any depth and range. */

#pragma once

#include "picture.h"

/* A channel's level is zero + span x its value, which runs from 0 to 1, or from
 * -0.5 to 0.5 for U and V. */
typedef struct {
  double zero, span;
} Levels;

Levels gd_levels (const Picture *picture, int channel);

/* Channel i of the result is the sum of matrix[i][j] x channel j, + offset[i].
 * Channels are in a picture's own levels, and RGB in 0..1. */
typedef struct {
  double matrix[3][3];
  double offset[3];
} Conversion;

Conversion gd_to_rgb (const Picture *picture);
Conversion gd_from_rgb (const Picture *picture);

/* Channel i of a converted colour. */
double gd_convert (const Conversion *conversion, int i, const double colour[3]);

/* The white of samples that have two more bits, if there is room for them. */
int gd_fine_white (int max);

/* Samples on `grid`, which is one of the output's or a coarser one. They may
 * have more bits than the picture. */
Rows *gd_read_on (Graph *graph, const Picture *picture, int channel, Grid grid);

/* The same for luma: Y itself, or RGB under BT.601's weights, as samples whose
 * white is `rgb_white`. Lanes that are floats stay so. */
Rows *gd_read_luma (
    Graph *graph, const Picture *picture, Grid grid, int rgb_white);

/* That luma's share of white is scale x level + offset. */
typedef struct {
  double scale, offset;
} LumaScale;

LumaScale gd_luma_scale (const Picture *picture, const Rows *luma);

/* The shares of red, green and blue in that luma. */
const double *gd_luma_weights (const Picture *picture);

/* What that luma is for one colour, all from 0 to 1. */
double gd_luma_of (const Picture *picture, const double rgb[3]);

/* Full-size samples of the lowest of R, G and B, with black at 0. */
Rows *gd_read_darkest (Graph *graph, const Picture *picture);

/* Floats on `grid`: channel i of a conversion of the picture. */
Rows *gd_read_converted (Graph *graph, const Picture *picture,
    const Conversion *conversion, int i, Grid grid);

/* A channel as `like` would hold it, as floats in its levels on `grid`. */
Rows *gd_read_like (Graph *graph, const Picture *picture, const Picture *like,
    int channel, Grid grid);

/* The same as samples, which may have more bits than `like`. */
Rows *gd_read_samples_like (Graph *graph, const Picture *picture,
    const Picture *like, int channel, Grid grid);

/* Samples on another grid, with more bits if they had to be resampled. */
Rows *gd_samples_on (Rows *samples, Grid grid);
