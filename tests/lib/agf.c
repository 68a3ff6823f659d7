/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "cases.h"

static Frame *
noisy_town (GuidedFormat format, int width, int height)
{
  return frame_from_rgb (format,
      scene_colours_with_noise (colours_crop (scene_town (480, 360, 2, 0).clear,
                                    0, 90, width, height),
          0.02, 1));
}

static void
check_schemes (GRand *rand, const Frame *input, Recipe recipe)
{
  for (GuidedScheme scheme = GUIDED_SCHEME_AGF; scheme <= GUIDED_SCHEME_SIRMED;
       scheme++) {
    g_autoptr (Frame) output = NULL;
    Sheet in = frame_get (input, 0), base;

    recipe.agf.scheme = scheme;
    output = run_anyhow (rand, &recipe, input, NULL);
    base = ref_agf (in, &recipe.agf);
    g_test_message (
        "scheme %d: %.1f dB", scheme, sheet_psnr (frame_get (output, 0), base));
    assert_psnr (output, 0,
        EACH (in, base.v[i] + recipe.agf.detail * (in.v[i] - base.v[i])),
        scheme == GUIDED_SCHEME_RGF ? 35 : 40);
  }
}

/* One fixed scene: the bounds hold for photographs, not for every drawing. */
TEST (bilateral_grid)
{
  g_autoptr (GRand) fixed =
      g_rand_new_with_seed (g_str_hash ("bilateral_grid"));
  Sheet patches = scene_with_noise (scene_patches (110, 90, fixed), 0.02, 1);
  g_autoptr (Frame) input = frame_from_rgb (
      GUIDED_FORMAT_GRAY8, (Colours){ { patches, patches, patches } });

  check_schemes (rand, input, RECIPE (AGF));
}

TEST (narrow_bilateral)
{
  g_autoptr (Frame) input = noisy_town (GUIDED_FORMAT_GRAY16_LE, 75, 61);

  check_schemes (rand, input,
      RECIPE (AGF, it.agf.sigma_spatial = 1.5, it.agf.sigma_range = 0.1,
          it.agf.median_radius = 2, it.agf.detail = 2));
}

TEST (guided_filter)
{
  g_autoptr (Frame) input = noisy_town (GUIDED_FORMAT_P010_10LE, 91, 70);

  check_schemes (
      rand, input, RECIPE (AGF, it.agf.filter = GUIDED_AGF_FILTER_GUIDED));
  check_schemes (rand, input,
      RECIPE (AGF, it.agf.filter = GUIDED_AGF_FILTER_GUIDED,
          it.agf.iterations = 1));
}

TEST (channels_are_filtered_apart)
{
  g_autoptr (Frame) input = noisy_town (GUIDED_FORMAT_BGRx, 90, 70);
  g_autoptr (Frame) output =
      recipe_run ((Recipe[]){ RECIPE (AGF) }, NULL, input, NULL);

  for (int channel = 0; channel < 3; channel++) {
    g_autoptr (Frame) alone = frame_new (GUIDED_FORMAT_GRAY8, 90, 70, NULL);
    g_autoptr (Frame) filtered = NULL;

    frame_set (alone, 0, frame_get (input, channel));
    filtered = recipe_run ((Recipe[]){ RECIPE (AGF) }, NULL, alone, NULL);
    assert_psnr (output, channel, frame_get (filtered, 0), 99);
  }
}

TEST (subsampling_keeps_the_guided_filter_near_the_full_one)
{
  g_autoptr (Frame) input = noisy_town (GUIDED_FORMAT_GRAY8, 300, 200);
  Recipe recipe = RECIPE (
      AGF, it.agf.filter = GUIDED_AGF_FILTER_GUIDED, it.agf.subsample = 2);
  g_autoptr (Frame) output = run_anyhow (rand, &recipe, input, NULL);

  assert_psnr (output, 0, ref_agf (frame_get (input, 0), &recipe.agf), 30);
}

TEST (subsampling_stays_near_the_full_filter)
{
  g_autoptr (Frame) input = frame_from_rgb (GUIDED_FORMAT_I420,
      scene_colours_with_noise (scene_town (1280, 720, 2, 0).clear, 0.02, 1));
  g_autoptr (Frame) full = recipe_run (
      (Recipe[]){ RECIPE (AGF, it.agf.subsample = 1) }, NULL, input, NULL);
  g_autoptr (Frame) chosen =
      recipe_run ((Recipe[]){ RECIPE (AGF) }, NULL, input, NULL);

  g_assert_true (frame_equal (full, chosen));
  for (int factor = 2; factor <= 3; factor++) {
    g_autoptr (Frame) output =
        recipe_run ((Recipe[]){ RECIPE (AGF, it.agf.subsample = factor) }, NULL,
            input, NULL);

    for (int channel = 0; channel < 3; channel++)
      assert_psnr (
          output, channel, frame_get (full, channel), factor == 2 ? 34 : 30);
  }
}

TEST (the_default_above_720p_stays_near_the_full_filter)
{
  g_autoptr (Frame) input = frame_from_rgb (GUIDED_FORMAT_GRAY8,
      scene_colours_with_noise (scene_town (1920, 1080, 3, 0).clear, 0.02, 1));
  g_autoptr (Frame) full = recipe_run (
      (Recipe[]){ RECIPE (AGF, it.agf.subsample = 1) }, NULL, input, NULL);
  g_autoptr (Frame) chosen =
      recipe_run ((Recipe[]){ RECIPE (AGF) }, NULL, input, NULL);

  g_assert_false (frame_equal (full, chosen));
  assert_psnr (chosen, 0, frame_get (full, 0), 30);
}
