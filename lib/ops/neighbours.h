/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Filters over 3x3 samples, for which running sums would not pay. They give
 * floats, and repeat the border. */

#pragma once

#include "graph/graph.h"

/* |the four neighbours - 4 centre| */
Rows *gd_laplacian_size (Rows *samples);

/* The finest diagonal detail. White noise keeps its deviation, while slopes and
 * level or upright edges cancel out. */
Rows *gd_speckle (Rows *samples);

/* The guided filter's fit of an input to a guide, in two outputs: the slope and
 * the offset in each window. `penalty` is in the guide's levels squared. */
Rows *gd_fit_neighbours (Rows *guide, Rows *input, double penalty);

Rows *gd_mean_of_neighbours (Rows *floats);
