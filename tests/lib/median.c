/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "ops/median.h"
#include "block.h"
#include "ops/minimum.h"

static Rows *
median (Rows *a, Rows *b, gconstpointer r)
{
  return gd_median (
      a, (Window){ ((const Radii *) r)->x, ((const Radii *) r)->y, 1, 1 });
}

static void
check_median (GRand *rand, Radii r, int largest)
{
  int max;
  Sheet in = any_samples (rand, largest, &max);

  g_assert_cmpfloat (
      sheet_max_error (
          run_operation (rand, median, &r, in, in, max), ref_median (in, r)),
      <, 1e-9);
}

TEST (three_by_three)
{
  ROUNDS (40)
    check_median (rand, SQUARE (1), 150);
}

TEST (by_selection)
{
  ROUNDS (40)
    check_median (
        rand, (Radii){ ANY (1, 7), ANY (2, 7) }, ANY (0, 9) ? 50 : 300);
}

TEST (by_histogram)
{
  ROUNDS (40)
    check_median (rand, (Radii){ ANY (8, 14), ANY (8, 14) }, 60);
  /* Around the largest window whose counts fit the histograms of columns */
  ROUNDS (8)
    check_median (rand, (Radii){ ANY (126, 128), ANY (126, 128) }, 6);
  check_median (rand, (Radii){ GUIDED_MAX_RADIUS, 3 }, 8);
}

static Rows *
minimum (Rows *a, Rows *b, gconstpointer r)
{
  return gd_window_minimum (
      a, (Window){ ((const Radii *) r)->x, ((const Radii *) r)->y, 1, 1 });
}

TEST (window_minimum)
{
  ROUNDS (60) {
    int max;
    Sheet in = any_samples (rand, 90, &max);
    Radii r = { any_radius (rand), any_radius (rand) };

    g_assert_cmpfloat (
        sheet_max_error (run_operation (rand, minimum, &r, in, in, max),
            ref_minimum (in, r)),
        <, 1e-9);
  }
}
