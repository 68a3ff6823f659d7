/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "regions.h"

#include <math.h>
#include <string.h>

void
gd_add_region (Regions *regions, int left, int top, int right, int bottom)
{
  if (right > left && bottom > top && regions->n < MAX_REGIONS)
    regions->at[regions->n++] =
        (Region){ left, top, right - left, bottom - top };
}

gboolean
gd_touches (const Regions *regions, Region other)
{
  for (const Region *it = regions->at; it < regions->at + regions->n; it++)
    if (it->x < other.x + other.width && other.x < it->x + it->width &&
        it->y < other.y + other.height && other.y < it->y + it->height)
      return TRUE;
  return FALSE;
}

Regions
gd_regions_on (const Regions *regions, Grid grid, int margin)
{
  Regions scaled = { 0 };

  for (const Region *it = regions->at; it < regions->at + regions->n; it++)
    gd_add_region (&scaled, (int) (MAX (it->x - margin, 0) / grid.step_x),
        (int) (MAX (it->y - margin, 0) / grid.step_y),
        MIN ((int) ceil ((it->x + it->width + margin) / grid.step_x),
            grid.width),
        MIN ((int) ceil ((it->y + it->height + margin) / grid.step_y),
            grid.height));
  return scaled;
}

/* Sets a flag for each sample of a row, and returns whether all are covered. */
static gboolean
cover_row (const Regions *regions, int y, int width, guint8 *is_covered)
{
  memset (is_covered, 0, width);
  for (const Region *it = regions->at; it < regions->at + regions->n; it++)
    if ((guint) (y - it->y) < (guint) it->height)
      memset (is_covered + it->x, 1, it->width);
  return !memchr (is_covered, 0, width);
}

Region
gd_uncovered (const Regions *regions, Grid grid)
{
  guint8 is_covered[GUIDED_MAX_SIZE];
  int left = grid.width, right = 0, top = grid.height, bottom = 0;

  for (int y = 0; y < grid.height && regions->n; y++) {
    if (cover_row (regions, y, grid.width, is_covered))
      continue;
    top = MIN (top, y);
    bottom = y + 1;
    for (int x = 0; x < grid.width; x++) {
      left = is_covered[x] ? left : MIN (left, x);
      right = is_covered[x] ? right : MAX (right, x + 1);
    }
  }
  return bottom ? (Region){ left, top, right - left, bottom - top }
                : (Region){ 0, 0, grid.width, grid.height };
}

/* How far from a mirror the image at this distance lies, with `room` before it
 */
static int
reflected (int distance, int room)
{
  distance %= 2 * MAX (room, 1);
  return MIN (distance, 2 * room - 1 - distance);
}

/* For `n` items of `size` bytes, `apart` from one another. One must be free. */
static void
mirror_line (
    guint8 *items, gsize size, gsize apart, const guint8 *is_covered, int n)
{
  for (int from = 0, to, last = 0, next; from < n; last = to, from = next) {
    for (; from < n && !is_covered[from]; from++)
      ;
    for (to = from; to < n && is_covered[to]; to++)
      ;
    for (next = to; next < n && !is_covered[next]; next++)
      ;
    for (int i = from; i < to; i++) {
      int source = next == to || (from > last && i - from < to - i)
          ? from - 1 - reflected (i - from, from - last)
          : to + reflected (to - 1 - i, next - to);

      memcpy (items + i * apart, items + source * apart, size);
    }
  }
}

/* Along the rows where it can, since fog thickens from row to row. */
void
gd_mirror_over (const Plane *plane, const Regions *regions)
{
  guint8 is_covered[GUIDED_MAX_SIZE], is_row_covered[GUIDED_MAX_SIZE];
  gsize size = gd_type_size (plane->type);
  Grid grid = plane->grid;

  if (!regions->n || !plane->data)
    return;
  for (int y = 0; y < grid.height; y++) {
    is_row_covered[y] = cover_row (regions, y, grid.width, is_covered);
    if (!is_row_covered[y] && memchr (is_covered, 1, grid.width))
      mirror_line (gd_plane_row (plane, y), size, size, is_covered, grid.width);
  }
  if (memchr (is_row_covered, 0, grid.height))
    mirror_line (plane->data, size * grid.width, plane->pitch, is_row_covered,
        grid.height);
}
