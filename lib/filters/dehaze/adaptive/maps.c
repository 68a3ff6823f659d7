/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "maps.h"

#include "ops/box.h"
#include "ops/minimum.h"

Rows *
gd_shares (Rows *samples)
{
  return gd_affine (samples, 1.0 / samples->max, 0);
}

Rows *
gd_load_shares (Graph *graph, const Plane *plane)
{
  return gd_shares (gd_load (graph, plane));
}

Window
gd_window_of (Grid grid, double size)
{
  int radius = MAX (1, (int) (size * MAX (grid.width, grid.height) + 0.5));

  return (Window){ radius, radius, 1, 1 };
}

Rows *
gd_mean_within (Rows *map, double size)
{
  return gd_box_mean (
      map, gd_window_of (map->grid, size), (Precision){ MAP_BOUND, MAP_STEP });
}

Rows *
gd_blur (Rows *map, double size)
{
  return gd_mean_within (gd_mean_within (map, size), size);
}

Rows *
gd_lowest_in (Rows *map, Window window)
{
  return gd_shares (
      gd_window_minimum (gd_samples (map, WHITE, 0, WHITE), window));
}

Rows *
gd_highest_in (Rows *map, Window window)
{
  return gd_affine (
      gd_window_minimum (gd_samples (map, -WHITE, WHITE, WHITE), window),
      -1.0 / WHITE, 1);
}

Rows *
gd_steep_weight (Rows *share, double least)
{
  Rows *square = gd_multiply (share, share);

  return gd_affine (
      gd_multiply (square, square), MAP_BOUND * (1 - least), MAP_BOUND * least);
}

Rows *
gd_least_of (Rows *const maps[3])
{
  return gd_minimum (gd_minimum (maps[0], maps[1]), maps[2]);
}

Rows *
gd_most_of (Rows *const maps[3])
{
  return gd_maximum (gd_maximum (maps[0], maps[1]), maps[2]);
}
