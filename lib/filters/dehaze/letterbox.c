/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "letterbox.h"

#include <string.h>

/* Takes in limited-range black that was passed on as full range. */
#define BAR_BRIGHTNESS 0.07
/* The rest of a line may be captions. */
#define BAR_SHARE 0.6

static gboolean
is_bar (const Plane *luma, int index, gboolean is_row)
{
  int length = is_row ? luma->grid.width : luma->grid.height,
      black = (int) (BAR_BRIGHTNESS * luma->max), n_black = 0;

  for (int i = 0; i < length; i++)
    n_black += ((const guint16 *) gd_plane_row (
                   luma, is_row ? index : i))[is_row ? i : index] <= black;
  return n_black >= BAR_SHARE * length;
}

/* Bars come in pairs; a dark foreground on one side does not. The cells that
 * straddle a bar's edge go with it. Returns the lines taken from each side. */
static int
bar_thickness (const Plane *luma, gboolean in_rows)
{
  int length = in_rows ? luma->grid.height : luma->grid.width, thickness = 0;

  while (thickness < length * 2 / 5 && is_bar (luma, thickness, in_rows) &&
      is_bar (luma, length - 1 - thickness, in_rows))
    thickness++;
  return thickness ? MIN (thickness + 2, (length - 1) / 2) : 0;
}

Region
gd_find_picture (const Plane *luma)
{
  Region region = { 0, 0, luma->grid.width, luma->grid.height };

  region.x = bar_thickness (luma, FALSE);
  region.width -= 2 * region.x;
  /* Side bars would otherwise make every row look like a bar. */
  region.y = bar_thickness ((Plane[]){ gd_crop (luma, region) }, TRUE);
  region.height -= 2 * region.y;
  return region;
}

Plane
gd_crop (const Plane *plane, Region region)
{
  Plane view = *plane;

  view.grid.width = region.width;
  view.grid.height = region.height;
  view.data = (guint8 *) gd_plane_row (plane, region.y) +
      region.x * gd_type_size (plane->type);
  return view;
}

void
gd_extend (const Plane *floats, Region region)
{
  int right = region.x + region.width - 1,
      bottom = region.y + region.height - 1;

  for (int y = region.y; y <= bottom; y++) {
    float *row = gd_plane_row (floats, y);

    for (int x = 0; x < region.x; x++)
      row[x] = row[region.x];
    for (int x = right + 1; x < floats->grid.width; x++)
      row[x] = row[right];
  }
  for (int y = 0; y < floats->grid.height; y++)
    if (y < region.y || y > bottom)
      memcpy (gd_plane_row (floats, y),
          gd_plane_row (floats, CLAMP (y, region.y, bottom)), floats->pitch);
}
