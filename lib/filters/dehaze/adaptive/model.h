/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The formulas that blocks and cells share. */

#pragma once

#include "formats/picture.h"
#include "maps.h"

/* The haze to remove: as mapped, but no more than `darkest`, the lowest channel
 * in luma's terms, can have come through. So what stands nearer than its
 * surroundings keeps its shadows. */
Rows *gd_haze_over (Rows *mapped, Rows *darkest, Rows *airlight, double most);

/* Luma without that haze. What outshines the airlight is a lamp or a cloud,
 * which is left as it is. */
Rows *gd_unveil (Rows *luma, Rows *haze, Rows *airlight);

/* Keeps black and white, and multiplies the slope at black by 1 + bend. */
Rows *gd_bend (Rows *luma, Rows *bend);

/* The green of a colour from its red, its blue and its luma. */
Rows *gd_green_of (const Picture *picture, Rows *red, Rows *blue, double luma);
