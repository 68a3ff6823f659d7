/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "graph/graph.h"

/* What gd_moments() gives for a radius of 1, in half the time. */
Rows *gd_variance3x3 (Rows *samples);

/* numerator / (variance + offset), in the same pass */
Rows *gd_inverse_variance3x3 (double numerator, Rows *samples, double offset);
