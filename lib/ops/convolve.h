/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Small linear filters. They take samples or floats, and give floats. */

#pragma once

#include "graph/graph.h"

/* A Gaussian of `sigma` frame pixels, cut off at `extent` sigmas and at the
 * border, and renormalised. Time grows with its length. */
Rows *gd_gaussian (Rows *rows, double sigma, double extent);

/* The four neighbours less four times the centre, with the border repeated. */
Rows *gd_laplacian (Rows *rows);
