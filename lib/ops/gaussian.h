/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "graph/graph.h"

/* Floats: a Gaussian of `sigma` frame pixels, cut off at `extent` sigmas and at
 * the border, and renormalised. It takes samples or floats. Time grows with its
 * length. */
Rows *gd_gaussian (Rows *rows, double sigma, double extent);
