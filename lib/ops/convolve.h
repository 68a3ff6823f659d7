/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Small linear filters. They give floats. */

#pragma once

#include "graph/graph.h"

/* A Gaussian of `sigma` frame pixels, cut off at `extent` sigmas and at the
 * border, and renormalised. It takes samples or floats.
 * Time grows with its length. */
Rows *gd_gaussian (Rows *rows, double sigma, double extent);

/* |the four neighbours - 4 centre| of samples, with the border repeated. */
Rows *gd_laplacian_size (Rows *samples);

/* The finest diagonal detail of samples. White noise keeps its deviation, while
 * slopes and level or upright edges cancel out. */
Rows *gd_speckle (Rows *samples);
