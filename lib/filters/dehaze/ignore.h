/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The rectangles of the parameter `ignore`. */

#pragma once

#include "ops/regions.h"

gboolean gd_check_ignored (const GuidedDehazeParams *params, GError **error);

/* The pixels that they touch. */
Regions gd_ignored_regions (const GuidedDehazeParams *params, Grid grid);
