/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Clears the cells, and carries the change over to the frame's own pixels. */

#pragma once

#include "estimate.h"

void gd_render (
    const Dehazing *dehazing, const Survey *survey, const Haze *haze);
