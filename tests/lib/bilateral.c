/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "ops/bilateral.h"
#include "block.h"

static Rows *
bilateral (Rows *a, Rows *b, gconstpointer settings)
{
  return gd_bilateral (a, b, settings);
}

static void
check (GRand *rand, double sigma_spatial, double decibels)
{
  Sheet in = sheet_quantise (
      scene_with_noise (
          scene_patches (ANY (30, 130), ANY (30, 60), rand), 0.02, 1),
      4080);
  Sheet guide =
      sheet_quantise (ANY (0, 1) ? in : ref_mean (in, SQUARE (1)), 4080);
  Bilateral settings = { sigma_spatial, PICK (0.02, 0.05, 0.1), 0, 1 };

  g_assert_cmpfloat (
      sheet_psnr (run_operation (rand, bilateral, &settings, in, guide, 4080),
          ref_bilateral (in, guide, sigma_spatial, settings.sigma_range)),
      >, decibels);
}

TEST (narrow_windows_match_the_direct_sum)
{
  ROUNDS (40)
    check (rand, PICK (0.3, 0.8, 1.3, 2), 50);
}

TEST (the_grid_stays_near_the_direct_sum)
{
  ROUNDS (25)
    check (rand, PICK (2.5, 3.7, 5, 9), 35);
}

TEST (the_grid_does_not_move_with_the_range)
{
  Sheet patches = scene_patches (90, 60, rand),
        in = sheet_quantise (EACH (patches, 0.33 + 0.3 * patches.v[i]), 255);
  Sheet wide = run_operation (
      rand, bilateral, &(Bilateral){ 4, 0.047, 0, 1 }, in, in, 255);
  Sheet tight = run_operation (rand, bilateral,
      &(Bilateral){ 4, 0.047, sheet_min (in), sheet_max (in) }, in, in, 255);

  g_assert_cmpfloat (sheet_max_error (wide, tight), <, 1e-5);
}

/* The largest cells, full of the brightest samples, beside black */
TEST (the_sums_of_the_widest_grid_do_not_wrap)
{
  Sheet size = { 720, 480 }, in = EACH (size, i % 720 < 10 ? 0 : 1);

  g_assert_cmpfloat (
      sheet_max_error (run_operation (rand, bilateral,
                           &(Bilateral){ GUIDED_MAX_SIGMA, 0.05, 0, 1, TRUE },
                           in, in, G_MAXUINT16),
          in),
      <, 1e-4);
}
