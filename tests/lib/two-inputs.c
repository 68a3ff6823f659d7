/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "cases.h"

#include <math.h>

static Sheet
expected_joint (
    Sheet p, Guides guides, Radii r, const GuidedJointParams *params)
{
  switch (params->method) {
    case GUIDED_JOINT_WGIF:
      return ref_wgif (p, guides.g[0], r, params->epsilon);
    case GUIDED_JOINT_GDGIF:
      return ref_gdgif (p, guides.g[0], r, params->epsilon);
    case GUIDED_JOINT_MGIF:
      return ref_mgif (p, guides, r, params->lambda1, params->lambda2);
    case GUIDED_JOINT_GAIF:
      return ref_gaif (p, guides.g[0], r, params->epsilon, params->norm,
          params->weighting, SQUARE (1));
    default:
      return ref_guided (p, guides, r, params->epsilon);
  }
}

static Guides
guides_of (const Frame *guide, gboolean in_colour)
{
  if (in_colour && guide->n_channels == 3)
    return (Guides){ 3,
      { channel_like (guide, 0, 0), channel_like (guide, 1, 0),
          channel_like (guide, 2, 0) } };
  return one_guide (luma_like (guide, 0));
}

#define ANY_GREY                                                               \
  ((GuidedFormat) PICK (GUIDED_FORMAT_GRAY8, GUIDED_FORMAT_GRAY16_LE))
/* Those that need no resampling, whose rounding a small epsilon magnifies. */
#define ANY_FULL_SIZE                                                          \
  ((GuidedFormat) PICK (GUIDED_FORMAT_GRAY8, GUIDED_FORMAT_GRAY16_LE,          \
      GUIDED_FORMAT_RGB, GUIDED_FORMAT_Y444_10LE, GUIDED_FORMAT_RGBA64_LE))

static void
check_joint (
    GRand *rand, Recipe recipe, GuidedFormat guide_format, double decibels)
{
  int width, height;
  g_autoptr (Frame) input = NULL;
  g_autoptr (Frame) guide = NULL;
  g_autoptr (Frame) output = NULL;
  GuidedJointParams *params = &recipe.joint;
  Sheet expected;

  any_size (rand, 80, &width, &height);
  input = any_frame_of (rand, ANY_GREY, width, height);
  guide = any_frame_of (rand, guide_format, width, height);
  params->radius = any_radius (rand);
  g_test_message ("radius %d epsilon %g", params->radius, params->epsilon);
  output = run_anyhow (rand, &recipe, input, guide);

  expected = expected_joint (frame_get (input, 0),
      guides_of (guide,
          params->method == GUIDED_JOINT_GUIDED ||
              params->method == GUIDED_JOINT_MGIF),
      SQUARE (params->radius), params);
  expected = EACH (expected, 0.5 + params->contrast * (expected.v[i] - 0.5));
  if (decibels > 0)
    assert_psnr (output, 0, expected, decibels);
  else
    assert_within_a_level (output, 0, expected);
}

TEST (joint_guided)
{
  ROUNDS (150)
    check_joint (rand,
        RECIPE (JOINT, it.joint.epsilon = PICK (1e-6, 1e-4, 0.01)),
        ANY_FULL_SIZE, 0);
  ROUNDS (40)
    check_joint (rand, RECIPE (JOINT), ANY (1, LAST_FORMAT), 55);
}

TEST (contrast_steepens_the_result_before_it_is_rounded)
{
  ROUNDS (60)
    check_joint (rand,
        RECIPE (JOINT, it.joint.contrast = PICK (1.5, 3, 16),
            it.joint.method =
                (int) PICK (GUIDED_JOINT_GUIDED, GUIDED_JOINT_GAIF)),
        GUIDED_FORMAT_GRAY8, 55);
}

TEST (contrast_makes_a_matte_of_a_coarse_mask)
{
  Sheet size = scene_flat (160, 120, 0), person = EACH (size, i % 160 >= 80),
        coarse = ref_mean (EACH (size, i % 160 >= 83), SQUARE (6));
  g_autoptr (Frame) guide = frame_new (GUIDED_FORMAT_GRAY8, 160, 120, NULL);
  g_autoptr (Frame) mask = frame_from_rgb (
      GUIDED_FORMAT_I420, (Colours){ { coarse, coarse, coarse } });
  double errors[2];

  frame_set (guide, 0,
      scene_with_noise (EACH (size, 0.3 + 0.4 * person.v[i]), 0.01, 1));
  for (int firm = 0; firm < 2; firm++) {
    g_autoptr (Frame) matte =
        recipe_run ((Recipe[]){ RECIPE (JOINT, it.joint.epsilon = 0.001,
                        it.joint.contrast = firm ? 3 : 1) },
            NULL, mask, guide);

    errors[firm] = sheet_mean_error (frame_get_rgb (matte).c[1], person);
    g_assert_cmpint (lround (255 * sheet_max (frame_get (matte, 0))), <=, 240);
  }
  g_assert_cmpfloat (errors[1], <, errors[0] / 2);
}

TEST (joint_weighted)
{
  ROUNDS (100)
    check_joint (rand,
        RECIPE (JOINT,
            it.joint.method = ANY (GUIDED_JOINT_WGIF, GUIDED_JOINT_GDGIF)),
        ANY (1, LAST_FORMAT), 48);
}

TEST (joint_mgif)
{
  ROUNDS (80)
    check_joint (rand,
        RECIPE (JOINT, it.joint.method = GUIDED_JOINT_MGIF,
            it.joint.lambda1 = PICK (0.01, 0.04),
            it.joint.lambda2 = PICK (0.04, 1)),
        ANY_FULL_SIZE, 48);
}

TEST (mgif_leaves_a_flat_input_flat)
{
  ROUNDS (30) {
    g_autoptr (Frame) guide = any_frame (rand, 60);
    g_autoptr (Frame) input =
        frame_new (ANY_GREY, guide->image.width, guide->image.height, NULL);
    g_autoptr (Frame) output = NULL;

    frame_set (input, 0,
        scene_flat (
            guide->image.width, guide->image.height, PICK (0, 0.37, 1)));
    output = run_anyhow (rand,
        (Recipe[]){ RECIPE (JOINT, it.joint.method = GUIDED_JOINT_MGIF,
            it.joint.radius = any_radius (rand), it.joint.guide = ANY (1, 2)) },
        input, guide);
    g_assert_true (frame_equal (output, input));
  }
}

static Sheet
with_holes (GRand *rand, Sheet sheet, double share)
{
  return EACH (sheet, g_rand_double (rand) < share ? 0 : sheet.v[i]);
}

static Sheet
known_mean (Sheet values, Sheet known, Radii r)
{
  Sheet sum = ref_mean (EACH (values, values.v[i] * known.v[i]), r),
        count = ref_mean (known, r);

  return EACH (values, count.v[i] > 1e-9 ? sum.v[i] / count.v[i] : 0);
}

static Sheet
guided_over_holes (Sheet p, Sheet g, Radii r, double epsilon)
{
  Sheet known = EACH (p, p.v[i] > 0), count = ref_mean (known, r),
        used = EACH (p, count.v[i] > 1e-9);
  Sheet mg = known_mean (g, known, r), mp = known_mean (p, known, r),
        gg = known_mean (EACH (p, g.v[i] * g.v[i]), known, r),
        gp = known_mean (EACH (p, g.v[i] * p.v[i]), known, r);
  Sheet a = EACH (p,
      (gp.v[i] - mg.v[i] * mp.v[i]) / (gg.v[i] - mg.v[i] * mg.v[i] + epsilon));
  Sheet slope = known_mean (a, used, r),
        offset = known_mean (EACH (p, mp.v[i] - a.v[i] * mg.v[i]), used, r);

  return EACH (p, slope.v[i] * g.v[i] + offset.v[i]);
}

TEST (unknown_samples_count_for_nothing)
{
  ROUNDS (60) {
    int width = ANY (1, 70), height = ANY (1, 50);
    g_autoptr (Frame) input = any_frame_of (rand, ANY_GREY, width, height);
    g_autoptr (Frame) guide = any_frame_of (rand, ANY_GREY, width, height);
    g_autoptr (Frame) output = NULL;
    Recipe recipe = RECIPE (JOINT, it.joint.zero_is_unknown = TRUE,
        it.joint.radius = any_radius (rand),
        it.joint.epsilon = PICK (1e-4, 0.01));

    frame_set (input, 0,
        with_holes (rand, frame_get (input, 0), PICK (0, 0.05, 0.6, 0.995, 1)));
    output = run_anyhow (rand, &recipe, input, guide);
    assert_within_a_level (output, 0,
        guided_over_holes (frame_get (input, 0), frame_get (guide, 0),
            SQUARE (recipe.joint.radius), recipe.joint.epsilon));
  }
}

TEST (a_wall_with_holes_stays_a_wall_at_any_size)
{
  ROUNDS (40) {
    int width = ANY (20, 90), height = ANY (20, 60);
    g_autoptr (Frame) depth =
        frame_new (GUIDED_FORMAT_GRAY16_LE, width, height, NULL);
    g_autoptr (Frame) guide = any_frame_of (rand, ANY (1, LAST_FORMAT),
        ANY (0, 1) ? width : ANY (1, 180), ANY (0, 1) ? height : ANY (1, 120));
    g_autoptr (Frame) output = NULL;
    Sheet wall = scene_flat (width, height, 2000.0 / 65535), got;

    frame_set (depth, 0, with_holes (rand, wall, 0.2));
    output = run_anyhow (rand,
        (Recipe[]){ RECIPE (JOINT, it.joint.zero_is_unknown = TRUE,
            it.joint.method = (int) PICK (
                GUIDED_JOINT_GUIDED, GUIDED_JOINT_WGIF, GUIDED_JOINT_MGIF),
            it.joint.epsilon = 1e-4, it.joint.subsample = ANY (1, 3),
            it.joint.detail = PICK (0, 0.5)) },
        depth, guide);
    got = frame_get (output, 0);
    g_assert_cmpfloat (sheet_min (got) * 65535, >, 1998.5);
    g_assert_cmpfloat (sheet_max (got) * 65535, <, 2001.5);
  }
}

TEST (joint_gaif)
{
  ROUNDS (80)
    check_joint (rand,
        RECIPE (JOINT, it.joint.method = GUIDED_JOINT_GAIF,
            it.joint.norm = ANY (0, 1), it.joint.epsilon = PICK (0.04, 20)),
        ANY_GREY, 0);
}

TEST (a_picture_guiding_itself_is_the_plain_filter)
{
  ROUNDS (60) {
    g_autoptr (Frame) input = any_frame (rand, 70);
    GuidedGuide mode = ANY (0, 2);
    double detail = PICK (0, 2);
    g_autoptr (Frame) plain =
        recipe_run ((Recipe[]){ RECIPE (FILTER, it.filter.guide = mode,
                        it.filter.detail = detail) },
            NULL, input, NULL);
    g_autoptr (Frame) joint = run_anyhow (rand,
        (Recipe[]){
            RECIPE (JOINT, it.joint.guide = mode, it.joint.detail = detail) },
        input, input);

    for (int channel = 0; channel < input->n_channels; channel++)
      assert_within_a_level (joint, channel, frame_get (plain, channel));
  }
}

TEST (the_smaller_picture_is_enlarged)
{
  ROUNDS (80) {
    int sizes[2][2], width, height;
    g_autoptr (Frame) input = NULL;
    g_autoptr (Frame) guide = NULL;
    g_autoptr (Frame) output = NULL;
    Sheet enlarged[2];

    for (int k = 0; k < 2; k++)
      any_size (rand, 120, &sizes[k][0], &sizes[k][1]);
    width = MAX (sizes[0][0], sizes[1][0]);
    height = MAX (sizes[0][1], sizes[1][1]);
    input = any_frame_of (rand, ANY_GREY, sizes[0][0], sizes[0][1]);
    guide = any_frame_of (rand, ANY_GREY, sizes[1][0], sizes[1][1]);
    output = run_anyhow (rand, (Recipe[]){ RECIPE (JOINT) }, input, guide);

    for (int k = 0; k < 2; k++)
      enlarged[k] = ref_enlarge (frame_get (k ? guide : input, 0), width,
          height, (double) width / sizes[k][0], (double) height / sizes[k][1]);
    assert_psnr (output, 0,
        ref_guided (enlarged[0], one_guide (enlarged[1]), SQUARE (8), 0.01),
        48);
  }
}

/* The guide is a blurred copy, so it must be read as the same colours. */
TEST (the_guide_may_be_in_another_colour_space)
{
  static const GuidedFormat formats[] = { GUIDED_FORMAT_RGB, GUIDED_FORMAT_Y444,
    GUIDED_FORMAT_Y444_16LE, GUIDED_FORMAT_GBR_10LE };
  Recipe recipe = RECIPE (
      JOINT, it.joint.method = GUIDED_JOINT_GAIF, it.joint.epsilon = 1000);
  Colours sharp = scene_town (96, 64, 1, 0).clear, blurred;

  for (int c = 0; c < 3; c++)
    blurred.c[c] = ref_mean (sharp.c[c], SQUARE (3));
  for (guint k = 0; k < G_N_ELEMENTS (formats) * G_N_ELEMENTS (formats); k++) {
    g_autoptr (Frame) input = frame_from_rgb (formats[k / 4], sharp);
    g_autoptr (Frame) guide = frame_new (formats[k % 4], 96, 64, rand);
    g_autoptr (Frame) output = NULL;

    guide->image.matrix = ANY (GUIDED_MATRIX_BT601, GUIDED_MATRIX_BT709);
    guide->image.range = ANY (GUIDED_RANGE_DEFAULT, GUIDED_RANGE_FULL);
    frame_set_rgb (guide, blurred);
    output = run_anyhow (rand, &recipe, input, guide);
    g_assert_cmpfloat (colours_psnr (frame_get_rgb (output), blurred), >, 48);
  }
}

static void
check_fusion (GRand *rand, GuidedFusionMethod method)
{
  GuidedFormat format = (GuidedFormat) PICK (GUIDED_FORMAT_GRAY8,
      GUIDED_FORMAT_GRAY16_LE, GUIDED_FORMAT_BGRx, GUIDED_FORMAT_GBR_10LE);
  int width = ANY (1, 90), height = ANY (1, 90);
  g_autoptr (Frame) first = any_frame_of (rand, format, width, height);
  g_autoptr (Frame) second = any_frame_of (rand, format, width, height);
  g_autoptr (Frame) output = NULL;
  Recipe recipe = RECIPE (FUSION, it.fusion.method = method);
  const GuidedFusionParams *params = &recipe.fusion;

  /* Noise settles ties in saliency, which rounding would otherwise decide. */
  frame_set_rgb (
      first, scene_colours_with_noise (frame_get_rgb (first), 0.02, 1));
  if (ANY (0, 1))
    recipe.fusion = (GuidedFusionParams){ sizeof *params, method, 6, 3, 2.0, 20,
      0.1, 4, 1e-4, 5, 0.1, 0.02, 9, 3, 5.0, 2, 0.5, 0.05 };
  output = run_anyhow (rand, &recipe, first, second);

  for (int channel = 0; channel < first->n_channels; channel++) {
    Sheet a = frame_get (first, channel), b = frame_get (second, channel),
          luma_a = luma_like (first, 0), luma_b = luma_like (second, 0);

    if (method == GUIDED_FUSION_GFF)
      assert_psnr (output, channel, ref_gff (a, b, luma_a, luma_b, params), 48);
    else if (method == GUIDED_FUSION_FLASH)
      assert_psnr (output, channel, ref_flash (a, b, params), 48);
    else
      assert_psnr (output, channel,
          ref_mgif (a, (Guides){ 2, { luma_a, luma_b } },
              SQUARE (params->radius), params->lambda1, params->lambda2),
          48);
  }
}

TEST (fusion_gff)
{
  ROUNDS (25)
    check_fusion (rand, GUIDED_FUSION_GFF);
}

TEST (fusion_mgif)
{
  ROUNDS (40)
    check_fusion (rand, GUIDED_FUSION_MGIF);
}

TEST (fusion_flash)
{
  ROUNDS (40)
    check_fusion (rand, GUIDED_FUSION_FLASH);
}

static Colours
blurred_on_one_side (Colours sharp, gboolean on_left)
{
  for (int c = 0; c < 3; c++) {
    Sheet in = sharp.c[c], blurred = ref_gaussian (in, 3, 3, SQUARE (9));

    sharp.c[c] = EACH (
        in, (i % in.width < in.width / 2) == on_left ? blurred.v[i] : in.v[i]);
  }
  return sharp;
}

TEST (two_focus_distances_fuse_to_a_sharp_picture)
{
  static const GuidedFormat formats[] = { GUIDED_FORMAT_RGB, GUIDED_FORMAT_I420,
    GUIDED_FORMAT_GRAY8 };
  Colours scene = scene_town (320, 240, 3, 0).clear;

  for (guint k = 0; k < G_N_ELEMENTS (formats); k++) {
    g_autoptr (Frame) sharp = frame_from_rgb (formats[k], scene);
    g_autoptr (Frame) near =
        frame_from_rgb (formats[k], blurred_on_one_side (scene, TRUE));
    g_autoptr (Frame) far =
        frame_from_rgb (formats[k], blurred_on_one_side (scene, FALSE));
    g_autoptr (Frame) fused =
        recipe_run ((Recipe[]){ RECIPE (FUSION) }, NULL, near, far);
    Colours truth = frame_get_rgb (sharp);
    double best = MAX (colours_psnr (frame_get_rgb (near), truth),
        colours_psnr (frame_get_rgb (far), truth));
    double result = colours_psnr (frame_get_rgb (fused), truth);

    g_test_message ("fused %.1f dB, better input %.1f dB", result, best);
    g_assert_cmpfloat (result, >, best + 6);
  }
}

TEST (flash_fusion_agrees_between_yuv_and_rgb)
{
  Colours flash = scene_town (320, 240, 3, 0).clear, ambient, results[2];

  for (int c = 0; c < 3; c++)
    ambient.c[c] = EACH (flash.c[c], 0.05 + flash.c[c].v[i] * (0.6 - 0.1 * c));
  for (int k = 0; k < 2; k++) {
    GuidedFormat format = k ? GUIDED_FORMAT_Y444 : GUIDED_FORMAT_RGB;
    g_autoptr (Frame) first =
        frame_from_rgb (format, scene_colours_with_noise (ambient, 0.03, 1));
    g_autoptr (Frame) second = frame_from_rgb (format, flash);
    g_autoptr (Frame) fused = recipe_run (
        (Recipe[]){ RECIPE (FUSION, it.fusion.method = GUIDED_FUSION_FLASH) },
        NULL, first, second);

    results[k] = frame_get_rgb (fused);
  }
  g_assert_cmpfloat (colours_psnr (results[0], results[1]), >, 36);
}

TEST (a_grey_view_leaves_the_colours)
{
  Colours visible = scene_town (160, 120, 3, 0).clear;
  g_autoptr (Frame) infrared =
      frame_from_rgb (GUIDED_FORMAT_GRAY8, scene_town (160, 120, 4, 0).clear);
  g_autoptr (Frame) yuv = frame_from_rgb (GUIDED_FORMAT_I420, visible);
  g_autoptr (Frame) rgb = frame_from_rgb (GUIDED_FORMAT_RGB, visible);
  g_autoptr (Frame) fused_yuv =
      recipe_run ((Recipe[]){ RECIPE (FUSION) }, NULL, yuv, infrared);
  g_autoptr (Frame) fused_rgb =
      recipe_run ((Recipe[]){ RECIPE (FUSION) }, NULL, rgb, infrared);

  g_assert_cmpfloat (
      sheet_psnr (frame_get (fused_yuv, 0), frame_get (yuv, 0)), <, 25);
  assert_psnr (fused_yuv, 1, frame_get (yuv, 1), 99);
  assert_psnr (fused_yuv, 2, frame_get (yuv, 2), 99);
  g_assert_cmpfloat (
      colours_psnr (frame_get_rgb (fused_yuv), frame_get_rgb (fused_rgb)), >,
      30);
}

/* A disc whose outline the small, noisy map has lost. */
TEST (upsampling_finds_the_guides_edges)
{
  Sheet truth = sheet_new (256, 192), small;
  g_autoptr (Frame) guide = frame_new (GUIDED_FORMAT_NV12, 256, 192, NULL);
  g_autoptr (Frame) input = frame_new (GUIDED_FORMAT_GRAY8, 32, 24, NULL);
  g_autoptr (Frame) output = NULL;

  EACH_PIXEL (truth, x, y)
    AT (truth, x, y) =
        (x - 120) * (x - 120) + (y - 90) * (y - 90) < 3600 ? 0.8 : 0.2;
  small = scene_with_noise (ref_block_means (truth, 8, 8), 0.03, 1);
  frame_set (input, 0, small);
  frame_set_rgb (guide,
      scene_colours_with_noise ((Colours){ { truth, scene_flat (256, 192, 0.5),
                                    EACH (truth, 1 - truth.v[i]) } },
          0.01, 1));
  output = run_anyhow (rand,
      (Recipe[]){ RECIPE (JOINT, it.joint.epsilon = 1e-4) }, input, guide);
  g_assert_cmpfloat (sheet_mean_error (frame_get (output, 0), truth), <,
      0.7 * sheet_mean_error (ref_enlarge (small, 256, 192, 8, 8), truth));
}

TEST (colours_that_the_input_cannot_hold_are_clamped)
{
  g_autoptr (Frame) input = any_frame_of (rand, GUIDED_FORMAT_GBR_10LE, 40, 30);
  g_autoptr (Frame) guide = frame_new (GUIDED_FORMAT_Y444, 40, 30, NULL);
  g_autoptr (Frame) output = NULL;
  Sheet blue = frame_get (input, 2);

  /* Full luma and full U: blue is nearly twice white. */
  for (int channel = 0; channel < 3; channel++)
    frame_set (guide, channel, scene_flat (40, 30, 1));
  output = run_anyhow (rand,
      (Recipe[]){ RECIPE (
          JOINT, it.joint.method = GUIDED_JOINT_GAIF, it.joint.epsilon = 50) },
      input, guide);
  assert_within_a_level (output, 2,
      ref_gaif (blue, scene_flat (40, 30, 1), SQUARE (8), 50, GUIDED_NORM_L2,
          GUIDED_GAIF_WEIGHTING_NONE, SQUARE (1)));
}
