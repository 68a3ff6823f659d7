/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Black bars around a picture, which are no part of the scene. */

#include "summary.h"

/* Takes in limited-range black that was passed on as full range. */
#define BAR_BRIGHTNESS 0.07
/* A bar is all one black, as a night sky is not. */
#define BAR_UNEVENNESS 0.006
/* The rest of a line may be captions. */
#define BAR_SHARE 0.6
#define THICKEST_BAR 0.4

static int
cell_at (const Plane *luma, int line, int along, gboolean is_row)
{
  return ((const guint16 *) gd_plane_row (
      luma, is_row ? line : along))[is_row ? along : line];
}

static gboolean
is_bar (const Plane *luma, int line, gboolean is_row, int black)
{
  int length = is_row ? luma->grid.width : luma->grid.height, n_black = 0;

  for (int i = 0; i < length; i++)
    n_black += ABS (cell_at (luma, line, i, is_row) - black) <=
        BAR_UNEVENNESS * luma->max;
  return n_black >= BAR_SHARE * length;
}

/* Bars come in pairs; a dark foreground on one side does not. The cells that
 * straddle a bar's edge go with it. Returns the lines taken from each side. */
static int
bar_thickness (const Plane *luma, gboolean in_rows)
{
  int length = in_rows ? luma->grid.height : luma->grid.width, thickness = 0;
  int black = (int) (BAR_BRIGHTNESS * luma->max);

  for (int i = 0; i < (in_rows ? luma->grid.width : luma->grid.height); i++)
    black = MIN (black, cell_at (luma, 0, i, in_rows));
  while (thickness < (int) (THICKEST_BAR * length) &&
      is_bar (luma, thickness, in_rows, black) &&
      is_bar (luma, length - 1 - thickness, in_rows, black))
    thickness++;
  return thickness ? MIN (thickness + 1, (length - 1) / 2) : 0;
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
