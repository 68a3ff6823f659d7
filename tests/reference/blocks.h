/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The building blocks, stated as plainly as possible in double precision. They
 * share no code with the library. */

#pragma once

#include "support/sheet.h"

/* A radius per axis */
typedef struct {
  int x, y;
} Radii;

#define SQUARE(radius) ((Radii){ radius, radius })

Sheet ref_sum (Sheet in, Radii r);
Sheet ref_mean (Sheet in, Radii r);
Sheet ref_covariance (Sheet a, Sheet b, Radii r);
Sheet ref_variance (Sheet in, Radii r);
Sheet ref_minimum (Sheet in, Radii r);
Sheet ref_median (Sheet in, Radii r);
Sheet ref_gaussian (Sheet in, double sigma_x, double sigma_y, Radii r);
Sheet ref_bilateral (
    Sheet in, Sheet guide, double sigma_spatial, double sigma_range);

/* Bilinear, each input sample spanning scale_x by scale_y output samples. */
Sheet ref_enlarge (
    Sheet in, int width, int height, double scale_x, double scale_y);
Sheet ref_stretch (Sheet in, int width, int height);
Sheet ref_block_means (Sheet in, int block_x, int block_y);
