/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The formulas that blocks and cells share. */

#pragma once

#include "formats/picture.h"
#include "maps.h"

/* In the haze model, the pivot is the airlight. With clarity it is lower where
 * `base`, the luma without its detail, is dark. Such an area then keeps most of
 * its light, and gains as much contrast as before. */
Rows *gd_pivot (Rows *base, Rows *haze, Rows *airlight, double clarity);

/* The haze to remove: as mapped, but no more than `darkest`, the lowest channel
 * in luma's terms, can have come through. So what stands nearer than its
 * surroundings keeps its shadows. */
Rows *gd_haze_over (Rows *mapped, Rows *darkest, Rows *pivot, double most);

/* Luma without that haze, which stretches it away from the pivot. What
 * outshines the airlight is a lamp or a cloud, which is left as it is. */
Rows *gd_unveil (Rows *luma, Rows *haze, Rows *pivot, Rows *airlight);

/* Keeps black and white, and multiplies the slope at black by 1 + bend. */
Rows *gd_bend (Rows *luma, Rows *bend);

/* The green of a colour from its red, its blue and its luma. */
Rows *gd_green_of (const Picture *picture, Rows *red, Rows *blue, double luma);
