/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Flat boxes that are painted over a view, such as privacy masks. */

#pragma once

#include "filters/dehaze/dehaze.h"

/* Sets dehazing->painted, given a thumbnail of blocks and the deviation of luma
 * within each. */
void gd_find_paint (
    Dehazing *dehazing, const Thumbnail *blocks, const Plane *deviation);
