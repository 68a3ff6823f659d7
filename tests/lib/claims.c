/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the papers claim, on generated scenes. */

#include "cases.h"

#include <math.h>

#define SIDE 128

static Sheet
filtered (Recipe recipe, Sheet in)
{
  g_autoptr (Frame) input =
      frame_new (GUIDED_FORMAT_GRAY16_LE, in.width, in.height, NULL);
  g_autoptr (Frame) output = NULL;

  frame_set (input, 0, in);
  output = recipe_run (&recipe, NULL, input, NULL);
  return frame_get (output, 0);
}

/* A square of 0.7 on 0.3, from a quarter to three quarters of each side. */
static Sheet
square (void)
{
  Sheet sheet = scene_flat (SIDE, SIDE, 0.3);

  scene_paint (
      (Colours){ { sheet, sheet, sheet } }, 0.25, 0.25, 0.75, 0.75, 0.7);
  return sheet;
}

/* Within `reach` of the middle of the square's left edge. */
static double
error_at_edge (Sheet result, int reach)
{
  return sheet_mean_error (
      sheet_crop (result, SIDE / 4 - reach, SIDE / 2 - 10, 2 * reach, 20),
      sheet_crop (square (), SIDE / 4 - reach, SIDE / 2 - 10, 2 * reach, 20));
}

static void
claim_less (const char *what, double ours, double theirs)
{
  g_test_message ("%s: %.4f against %.4f", what, ours, theirs);
  g_assert_cmpfloat (ours, <, theirs);
}

TEST (wgif_leaves_less_halo_than_the_guided_filter)
{
  Sheet noisy = scene_with_noise (square (), 0.01, 1);

  claim_less ("halo",
      error_at_edge (
          filtered (
              RECIPE (FILTER, it.filter.weighting = GUIDED_WEIGHTING_VARIANCE),
              noisy),
          8),
      error_at_edge (filtered (RECIPE (FILTER), noisy), 8));
}

TEST (gaif_keeps_edges_better_than_its_smoother)
{
  Sheet noisy = scene_with_noise (square (), 0.01, 1);

  claim_less ("edge error, box",
      error_at_edge (filtered (RECIPE (GAIF), noisy), 5),
      error_at_edge (ref_mean (noisy, SQUARE (5)), 5));
  claim_less ("edge error, Gaussian",
      error_at_edge (
          filtered (RECIPE (GAIF, it.gaif.smoother = GUIDED_SMOOTHER_GAUSSIAN),
              noisy),
          5),
      error_at_edge (ref_gaussian (noisy, 2, 2, SQUARE (6)), 5));
}

static Sheet
sobel (Sheet in)
{
  Sheet out = sheet_new (in.width, in.height);

  EACH_PIXEL (in, x, y) {
    double across = 0, down = 0;

    for (int d = -1; d <= 1; d++) {
      across += (2 - ABS (d)) *
          (sheet_near (in, x + 1, y + d) - sheet_near (in, x - 1, y + d));
      down += (2 - ABS (d)) *
          (sheet_near (in, x + d, y + 1) - sheet_near (in, x + d, y - 1));
    }
    AT (out, x, y) = hypot (across, down);
  }
  return out;
}

/* 1 - F1 of Sobel edges, at whichever threshold suits the picture best. */
static double
edge_detection_error (Sheet in)
{
  Sheet strength = sobel (in), truth = sobel (square ());
  double best = 0;

  for (int step = 1; step < 100; step++) {
    int hits = 0, found = 0, wanted = 0;

    for (int i = 0; i < SIZE (in); i++) {
      found += strength.v[i] > 0.02 * step;
      wanted += truth.v[i] > 0.1;
      hits += strength.v[i] > 0.02 * step && truth.v[i] > 0.1;
    }
    best = MAX (best, 2.0 * hits / (found + wanted));
  }
  return 1 - best;
}

TEST (gaif_improves_edge_detection_in_noise)
{
  Sheet noisy = scene_with_noise (square (), 0.12, 1);
  double error = edge_detection_error (filtered (
      RECIPE (GAIF, it.gaif.smoother_radius = 4, it.gaif.epsilon = 2), noisy));

  claim_less ("missed and false edges, against no filter", error,
      edge_detection_error (noisy));
  claim_less ("missed and false edges, against its smoother", error,
      edge_detection_error (ref_mean (noisy, SQUARE (4))));
}

static Sheet
by_scheme (GuidedScheme scheme, Sheet in)
{
  return filtered (
      RECIPE (AGF, it.agf.scheme = scheme, it.agf.sigma_range = 0.1), in);
}

static double
error_at_corner (Sheet result)
{
  return sheet_mean_error (
      sheet_crop (result, SIDE / 4 - 6, SIDE / 4 - 6, 12, 12),
      sheet_crop (square (), SIDE / 4 - 6, SIDE / 4 - 6, 12, 12));
}

TEST (agf_keeps_corners_better_than_rgf)
{
  Sheet noisy = scene_with_noise (square (), 0.01, 1);

  claim_less ("corner error",
      error_at_corner (by_scheme (GUIDED_SCHEME_AGF, noisy)),
      error_at_corner (by_scheme (GUIDED_SCHEME_RGF, noisy)));
}

static double
contrast_lost (Sheet result)
{
  return 0.4 -
      (sheet_mean (sheet_crop (result, SIDE / 4, SIDE / 2 - 10, 8, 20)) -
          sheet_mean (sheet_crop (result, SIDE / 4 - 8, SIDE / 2 - 10, 8, 20)));
}

TEST (agf_keeps_contrast_better_than_sir)
{
  Sheet noisy = scene_with_noise (square (), 0.01, 1);

  claim_less ("contrast lost",
      contrast_lost (by_scheme (GUIDED_SCHEME_AGF, noisy)),
      contrast_lost (by_scheme (GUIDED_SCHEME_SIR, noisy)));
}
