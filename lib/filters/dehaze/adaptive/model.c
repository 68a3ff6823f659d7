/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "model.h"

#include "formats/colour.h"

#define SHADOW_ROOM_USED 0.9
/* With clarity, an area loses at most this times the square of its luma. */
#define SHADOW_LOSS 1.1

Rows *
gd_haze_over (Rows *mapped, Rows *darkest, Rows *pivot, double most)
{
  Rows *room = gd_affine (gd_divide (darkest, pivot), SHADOW_ROOM_USED, 0);

  return gd_clamp (gd_minimum (mapped, room), 0, most);
}

/* About a pivot p, luma y loses (p - y) haze / (1 - haze). */
Rows *
gd_pivot (Rows *base, Rows *haze, Rows *airlight, double clarity)
{
  Rows *held, *clearness;

  if (clarity == 0)
    return airlight;
  held = gd_clamp (base, LEAST_LIGHT, 1);
  clearness =
      gd_affine (gd_reciprocal (1, gd_clamp (haze, LEAST_LIGHT, 1), 0), 1, -1);
  return gd_minimum (airlight,
      gd_multiply_add (SHADOW_LOSS / CLAMP (clarity, LEAST_LIGHT, 1),
          gd_multiply (held, held), clearness, held));
}

Rows *
gd_unveil (Rows *luma, Rows *haze, Rows *pivot, Rows *airlight)
{
  return gd_minimum (gd_add (luma, gd_subtract (airlight, pivot)),
      gd_multiply_add (
          1, gd_reciprocal (-1, haze, -1), gd_subtract (luma, pivot), pivot));
}

Rows *
gd_bend (Rows *luma, Rows *bend)
{
  Rows *held = gd_clamp (luma, 0, 1), *added = gd_multiply (bend, held);

  return gd_multiply (gd_add (held, added), gd_reciprocal (1, added, 1));
}

Rows *
gd_green_of (const Picture *picture, Rows *red, Rows *blue, double luma)
{
  const double *weights = gd_luma_weights (picture);

  return gd_mix2 (red, -weights[0] / weights[1], blue, -weights[2] / weights[1],
      luma / weights[1]);
}
