/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* guidedfilter and wgif against the reference. */

#include "cases.h"

static Sheet
expected_channel (
    const Frame *input, int channel, const GuidedFilterParams *params)
{
  Sheet p = frame_get (input, channel), base;
  Radii r = channel_radii (input, channel, params->radius);
  Guides guides = one_guide (
      params->guide == GUIDED_GUIDE_CHANNEL ? p : luma_like (input, channel));

  if (params->guide == GUIDED_GUIDE_COLOR && input->n_channels == 3)
    guides = (Guides){ 3,
      { channel_like (input, 0, channel), channel_like (input, 1, channel),
          channel_like (input, 2, channel) } };

  if (params->weighting == GUIDED_WEIGHTING_VARIANCE)
    base = ref_wgif (p, guides.g[0], r, params->epsilon);
  else if (params->weighting == GUIDED_WEIGHTING_GRADIENT)
    base = ref_gdgif (p, guides.g[0], r, params->epsilon);
  else
    base = ref_guided (p, guides, r, params->epsilon);
  return EACH (p, base.v[i] + params->detail * (p.v[i] - base.v[i]));
}

/* With `decibels` of 0 the bound is a level. */
static void
check (GRand *rand, const Frame *input, const Recipe *recipe, double decibels)
{
  const GuidedFilterParams *params = &recipe->filter;
  g_autoptr (Frame) output = run_anyhow (rand, recipe, input, NULL);

  g_test_message ("radius %d epsilon %g detail %g", params->radius,
      params->epsilon, params->detail);
  for (int channel = 0; channel < input->n_channels; channel++) {
    if (decibels > 0)
      assert_psnr (
          output, channel, expected_channel (input, channel, params), decibels);
    else
      assert_within_a_level (
          output, channel, expected_channel (input, channel, params));
  }
}

static void
check_any (GRand *rand, GuidedGuide guide, GuidedWeighting weighting,
    double epsilon, double decibels)
{
  g_autoptr (Frame) input = any_frame (rand, 90);
  Recipe recipe = RECIPE (FILTER, it.filter.radius = any_radius (rand),
      it.filter.epsilon = epsilon, it.filter.guide = guide,
      it.filter.weighting = weighting);

  if (guide == GUIDED_GUIDE_CHANNEL)
    recipe.filter.detail = PICK (0, 0, 0.5, 3, 10);
  check (rand, input, &recipe, decibels);
}

TEST (each_channel_guides_itself)
{
  ROUNDS (250)
    check_any (rand, GUIDED_GUIDE_CHANNEL, GUIDED_WEIGHTING_NONE,
        PICK (0, 1e-8, 1e-5, 1e-3, 0.01, 0.01, 10), 0);
}

TEST (luma_guides)
{
  ROUNDS (150)
    check_any (rand, GUIDED_GUIDE_LUMA, GUIDED_WEIGHTING_NONE,
        PICK (1e-4, 1e-3, 0.01, 10), 0);
}

TEST (colour_guides)
{
  ROUNDS (100)
    check_any (rand, GUIDED_GUIDE_COLOR, GUIDED_WEIGHTING_NONE,
        PICK (1e-6, 1e-4, 0.01, 10), 0);
}

TEST (wgif)
{
  ROUNDS (150)
    check_any (rand, GUIDED_GUIDE_CHANNEL, GUIDED_WEIGHTING_VARIANCE,
        PICK (0, 1e-5, 0.01, 10), 0);
}

TEST (wgif_guided_by_luma)
{
  ROUNDS (80)
    check_any (
        rand, GUIDED_GUIDE_LUMA, GUIDED_WEIGHTING_VARIANCE, PICK (0.01, 1), 48);
}

TEST (gdgif)
{
  ROUNDS (100)
    check_any (rand, ANY (GUIDED_GUIDE_CHANNEL, GUIDED_GUIDE_LUMA),
        GUIDED_WEIGHTING_GRADIENT, PICK (1e-3, 0.01, 1), 48);
}

/* Three equal channels make the covariance matrix singular. */
TEST (colour_guide_is_stable_on_grey)
{
  ROUNDS (24) {
    Sheet grey = scene_patches (50, 40, rand);
    g_autoptr (Frame) input =
        frame_from_rgb ((GuidedFormat) PICK (GUIDED_FORMAT_RGB,
                            GUIDED_FORMAT_Y444, GUIDED_FORMAT_RGBA64_LE),
            (Colours){ { grey, grey, grey } });
    Recipe recipe = RECIPE (FILTER, it.filter.guide = GUIDED_GUIDE_COLOR,
        it.filter.epsilon = PICK (0, 1e-9, 1e-7, 1e-5),
        it.filter.radius = any_radius (rand));

    check (rand, input, &recipe, 0);
  }
}

/* Bright and noisy, so that sums near their limits; on either side of each
 * radius at which they become wide. */
TEST (full_windows_do_not_overflow)
{
  static const struct {
    GuidedFormat format;
    int radius, side;
  } cases[] = { { GUIDED_FORMAT_GRAY8, 90, 190 },
    { GUIDED_FORMAT_GRAY8, 91, 190 }, { GUIDED_FORMAT_GRAY8, 181, 370 },
    { GUIDED_FORMAT_GRAY8, 182, 370 }, { GUIDED_FORMAT_GBR_10LE, 44, 100 },
    { GUIDED_FORMAT_GBR_10LE, 45, 100 }, { GUIDED_FORMAT_GRAY16_LE, 95, 200 } };

  for (guint k = 0; k < G_N_ELEMENTS (cases); k++) {
    for (int bright = 0; bright < 2; bright++) {
      Sheet size = { cases[k].side, cases[k].side },
            noise = EACH (size, bright ? ANY (0, 300) > 0 : i % 2);
      g_autoptr (Frame) input = frame_from_rgb (
          cases[k].format, (Colours){ { noise, noise, noise } });

      check (rand, input,
          (Recipe[]){ RECIPE (FILTER, it.filter.radius = cases[k].radius) }, 0);
    }
  }
}

/* One odd pixel among a million: its variance is below what floats resolve. */
TEST (lone_pixel_in_the_largest_window)
{
  static const GuidedFormat formats[] = { GUIDED_FORMAT_GRAY8,
    GUIDED_FORMAT_GRAY16_LE };
  Recipe recipe = RECIPE (
      FILTER, it.filter.radius = GUIDED_MAX_RADIUS, it.filter.epsilon = 0);
  Sheet white = scene_flat (1030, 1030, 1);

  AT (white, 515, 515) = 0.8;
  for (guint k = 0; k < G_N_ELEMENTS (formats); k++) {
    g_autoptr (Frame) input =
        frame_new (formats[k], white.width, white.height, NULL);
    g_autoptr (Frame) output = NULL;

    frame_set (input, 0, white);
    output = recipe_run (&recipe, NULL, input, NULL);
    assert_within_a_level (output, 0, white);
  }
}

TEST (subsampling_stays_near_the_exact_filter)
{
  Colours town =
      scene_colours_with_noise (scene_town (403, 301, 1, 0).clear, 0.01, 1);
  g_autoptr (Frame) grey = frame_from_rgb (GUIDED_FORMAT_GRAY8, town);
  g_autoptr (Frame) yuv = frame_from_rgb (GUIDED_FORMAT_NV12, town);
  Recipe recipe =
      RECIPE (FILTER, it.filter.radius = 16, it.filter.subsample = 4);

  check (rand, yuv, &recipe, 48);
  /* Unlike those, these are written with their columns in order. */
  for (int k = 0; k < 2; k++) {
    g_autoptr (Frame) packed =
        frame_from_rgb (k ? GUIDED_FORMAT_YUY2 : GUIDED_FORMAT_RGB, town);

    check (rand, packed, &recipe, 48);
  }
  for (GuidedWeighting weighting = GUIDED_WEIGHTING_NONE;
       weighting <= GUIDED_WEIGHTING_GRADIENT; weighting++) {
    recipe.filter.weighting = weighting;
    check (rand, grey, &recipe, 48);
  }
  check (rand, yuv,
      (Recipe[]){ RECIPE (FILTER, it.filter.radius = 16,
          it.filter.subsample = 4, it.filter.guide = GUIDED_GUIDE_COLOR) },
      48);
  check (rand, grey,
      (Recipe[]){ RECIPE (FILTER, it.filter.radius = 16,
          it.filter.subsample = 3, it.filter.detail = 2) },
      48);
}
