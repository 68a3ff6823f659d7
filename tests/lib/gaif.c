/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "cases.h"

#include <math.h>

static Sheet
smoothed (const Frame *input, int channel, const GuidedGaifParams *params)
{
  Sheet in = frame_get (input, channel);
  Radii r = channel_radii (input, channel, params->smoother_radius), step;
  double sigma = params->sigma;

  frame_steps (input, channel, &step.x, &step.y);
  if (params->smoother == GUIDED_SMOOTHER_GAUSSIAN)
    return ref_gaussian (in, sigma / step.x, sigma / step.y,
        (Radii){ (int) lround (3 * sigma / step.x),
            (int) lround (3 * sigma / step.y) });
  return params->smoother == GUIDED_SMOOTHER_MEDIAN ? ref_median (in, r)
                                                    : ref_mean (in, r);
}

static void
check_any (GRand *rand, GuidedSmoother smoother, GuidedGaifWeighting weighting)
{
  g_autoptr (Frame) input = any_frame (rand, 60);
  g_autoptr (Frame) output = NULL;
  Recipe recipe = recipe_new (KIND_GAIF);
  GuidedGaifParams *params = &recipe.gaif;

  *params = (GuidedGaifParams){ sizeof *params, any_radius (rand),
    PICK (0, 1e-5, 0.04, 0.04, 1, 1000), ANY (0, 1), weighting, smoother,
    smoother == GUIDED_SMOOTHER_MEDIAN ? ANY (1, 9) : any_radius (rand),
    PICK (0.1, 0.8, 2, 7, 40), TRUE, PICK (0, 0, 3) };
  g_test_message ("radius %d epsilon %g norm %d detail %g", params->radius,
      params->epsilon, params->norm, params->detail);
  output = run_anyhow (rand, &recipe, input, NULL);

  for (int channel = 0; channel < input->n_channels; channel++) {
    Sheet in = frame_get (input, channel), base, expected;
    Radii step;

    frame_steps (input, channel, &step.x, &step.y);
    base = ref_gaif (in, smoothed (input, channel, params),
        channel_radii (input, channel, params->radius), params->epsilon,
        params->norm, weighting, step);
    expected = EACH (in, base.v[i] + params->detail * (in.v[i] - base.v[i]));
    if (weighting == GUIDED_GAIF_WEIGHTING_NONE)
      assert_within_a_level (output, channel, expected);
    else
      assert_psnr (output, channel, expected, 48);
  }
}

TEST (box)
{
  ROUNDS (200)
    check_any (rand, GUIDED_SMOOTHER_BOX, GUIDED_GAIF_WEIGHTING_NONE);
}

TEST (gaussian)
{
  ROUNDS (80)
    check_any (rand, GUIDED_SMOOTHER_GAUSSIAN, GUIDED_GAIF_WEIGHTING_NONE);
}

TEST (median)
{
  ROUNDS (40)
    check_any (rand, GUIDED_SMOOTHER_MEDIAN, GUIDED_GAIF_WEIGHTING_NONE);
}

TEST (weighted_by_deviation)
{
  ROUNDS (80)
    check_any (rand, GUIDED_SMOOTHER_BOX, GUIDED_GAIF_WEIGHTING_DEVIATION);
}

TEST (weighted_by_median_stack)
{
  ROUNDS (30)
    check_any (rand, GUIDED_SMOOTHER_BOX, GUIDED_GAIF_WEIGHTING_MEDIAN_STACK);
}
