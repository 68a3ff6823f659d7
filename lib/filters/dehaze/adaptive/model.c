/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "model.h"

#include "formats/colour.h"

#define SHADOW_ROOM_USED 0.9

Rows *
gd_haze_over (Rows *mapped, Rows *darkest, Rows *airlight, double most)
{
  Rows *room = gd_affine (gd_divide (darkest, airlight), SHADOW_ROOM_USED, 0);

  return gd_clamp (gd_minimum (mapped, room), 0, most);
}

Rows *
gd_unveil (Rows *luma, Rows *haze, Rows *airlight)
{
  return gd_minimum (luma,
      gd_multiply_add (1, gd_reciprocal (-1, haze, -1),
          gd_subtract (luma, airlight), airlight));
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
