/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Dehazing of single pictures. */

#include "haze.h"

#include <math.h>

static void
assert_near (const char *what, Colours a, Colours b, double decibels)
{
  double psnr = colours_psnr (a, b);

  g_test_message ("%s: %.1f dB", what, psnr);
  g_assert_cmpfloat (psnr, >=, decibels);
}

static void
check_exact (GRand *rand, Recipe recipe,
    Colours (*reference) (Colours, gboolean), gboolean option, double decibels)
{
  GuidedFormat format =
      (GuidedFormat) PICK (GUIDED_FORMAT_RGB, GUIDED_FORMAT_ABGR,
          GUIDED_FORMAT_GBR_10LE, GUIDED_FORMAT_RGBA64_LE, GUIDED_FORMAT_GRAY8);
  g_autoptr (Frame) input =
      frame_new (format, ANY (40, 150), ANY (40, 110), rand);
  g_autoptr (Frame) output = NULL;

  frame_set_rgb (input,
      scene_colours_with_noise (
          hazy_town (input->image.width, input->image.height, ANY (1, 99),
              PICK (0.5, 1, 2)),
          0.01, 1));
  recipe.dehaze.subsample = 1;
  output = run_anyhow (rand, &recipe, input, NULL);
  assert_near ("against the reference", frame_get_rgb (output),
      reference (frame_get_rgb (input), option), decibels);
}

TEST (dark_channel_is_exact_without_subsampling)
{
  ROUNDS (20) {
    GuidedRefine refine = ANY (0, 1);

    check_exact (rand,
        RECIPE (DEHAZE, it.dehaze.method = GUIDED_DEHAZE_DARK_CHANNEL,
            it.dehaze.refine = refine),
        ref_dark_channel, refine == GUIDED_REFINE_WGIF, 48);
  }
}

TEST (veil_is_exact_without_subsampling)
{
  ROUNDS (6) {
    check_exact (rand,
        RECIPE (DEHAZE, it.dehaze.method = GUIDED_DEHAZE_VEIL,
            it.dehaze.tone_map = FALSE),
        ref_veil, FALSE, 55);
    /* The curve is about R^0.15 here, which magnifies rounding near black. */
    check_exact (rand, RECIPE (DEHAZE, it.dehaze.method = GUIDED_DEHAZE_VEIL),
        ref_veil, TRUE, 40);
  }
}

TEST (subsampled_methods_stay_near_the_exact_ones)
{
  Colours hazy = hazy_town (1280, 720, 1, 1);

  for (GuidedDehazeMethod method = GUIDED_DEHAZE_DARK_CHANNEL;
       method <= GUIDED_DEHAZE_VEIL; method++)
    assert_near ("subsampled",
        dehaze_with (
            DEHAZE (it.dehaze.method = method, it.dehaze.tone_map = FALSE),
            hazy),
        dehaze_with (DEHAZE (it.dehaze.method = method,
                         it.dehaze.tone_map = FALSE, it.dehaze.subsample = 1),
            hazy),
        28);
}

static Colours
ground_of (Colours picture)
{
  int width = picture.c[0].width, height = picture.c[0].height;

  return colours_crop (
      picture, 0, height * 2 / 5, width, height - height * 2 / 5);
}

TEST (haze_of_known_depth_is_removed)
{
  ROUNDS (6) {
    Town town = scene_town (WIDTH, HEIGHT, round_index, 0);
    Colours hazy = scene_haze (town, 0.6 + 0.3 * round_index, grey_airlight);

    assert_near ("recovered", ground_of (dehazed (hazy)),
        ground_of (town.clear),
        colours_psnr (ground_of (hazy), ground_of (town.clear)) + 3);
    assert_near ("at a strength of 1.5",
        ground_of (dehaze_with (DEHAZE (it.dehaze.strength = 1.5), hazy)),
        ground_of (town.clear),
        colours_psnr (ground_of (hazy), ground_of (town.clear)) + 6);
  }
}

TEST (haze_behind_a_dark_foreground_is_removed)
{
  Town town = scene_town (WIDTH, HEIGHT, 1, 0);
  Colours hazy = scene_haze (town, 1.2, grey_airlight),
          truth = colours_crop (town.clear, 0, 110, WIDTH, 50);

  scene_paint (hazy, 0, 0.75, 1, 1, 0.04);
  assert_near ("recovered", colours_crop (dehazed (hazy), 0, 110, WIDTH, 50),
      truth, colours_psnr (colours_crop (hazy, 0, 110, WIDTH, 50), truth) + 4);
}

static Colours
grey_picture (Sheet sheet)
{
  return (Colours){ { sheet, sheet, sheet } };
}

TEST (frames_without_haze_are_left_alone)
{
  Colours clear = scene_town (WIDTH, HEIGHT, 1, 0).clear,
          night = hazy_town (WIDTH, HEIGHT, 1, 1);

  for (int c = 0; c < 3; c++)
    night.c[c] = EACH (night.c[c], 0.15 * night.c[c].v[i]);
  scene_paint (night, 0.3, 0.3, 0.33, 0.35, 1);
  night = scene_colours_with_noise (night, 0.01, 1);

  assert_near ("clear", dehazed (clear), clear, 45);
  assert_near ("clear, in grey", dehazed (grey_picture (colours_luma (clear))),
      grey_picture (colours_luma (clear)), 45);
  assert_near ("night", dehazed (night), night, 50);
  for (int k = 0; k <= 4; k++) {
    Colours flat = grey_picture (
                sheet_quantise (scene_flat (WIDTH, HEIGHT, k / 4.0), 255)),
            noisy = scene_colours_with_noise (flat, 0.01, 1);

    assert_near ("flat", dehazed (flat), flat, 99);
    if (k % 4)
      assert_near ("flat, with noise", dehazed (noisy), noisy, 45);
  }
}

/* Green shadows are dark in red and blue, but in grey they look like haze. */
TEST (monochrome_is_judged_as_colour_is)
{
  Town town = scene_town (WIDTH, HEIGHT, 1, 0);
  Colours clear, hazy;

  town.clear.c[1] = EACH (town.clear.c[1], 0.2 + 0.8 * town.clear.c[1].v[i]);
  clear = grey_picture (colours_luma (town.clear));
  hazy = grey_picture (colours_luma (scene_haze (town, 1, grey_airlight)));

  assert_near ("clear", dehazed (town.clear), town.clear, 45);
  assert_near ("clear, in grey", dehazed (clear), clear, 45);
  assert_near ("hazy, in grey", dehazed (hazy), clear,
      sheet_psnr (hazy.c[0], clear.c[0]) + 3);
}

TEST (sky_noise_at_most_doubles)
{
  static const int heights[] = { 180, 360, 720 };

  for (guint k = 0; k < 3 * G_N_ELEMENTS (heights); k++) {
    int height = heights[k / 3], width = height * 16 / 9;
    Colours hazy = hazy_town (width, height, 1, 0.7 * (k % 3 + 1)), noisy[2],
            results[2];
    double noise[2];

    for (int take = 0; take < 2; take++) {
      noisy[take] = scene_colours_with_noise (hazy, 0.012, take);
      results[take] = dehazed (noisy[take]);
    }
    for (int after = 0; after < 2; after++) {
      const Colours *pair = after ? results : noisy;

      noise[after] = sheet_deviation (
          sheet_crop (EACH (hazy.c[0], pair[0].c[1].v[i] - pair[1].c[1].v[i]),
              0, 0, width, height * 3 / 10));
    }
    g_test_message ("noise grows %.2f times", noise[1] / noise[0]);
    g_assert_cmpfloat (noise[1] / noise[0], <=, 2);
    sheets_free ();
  }
}

TEST (nothing_is_clipped)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1.5);
  Sheet luma;

  scene_paint (hazy, 0.3, 0.5, 0.305, 0.52, 0.1);
  scene_paint (hazy, 0.6, 0.5, 0.62, 0.52, 0.93);
  luma = colours_luma (dehaze_with (DEHAZE (it.dehaze.strength = 2), hazy));
  g_assert_cmpfloat (sheet_min (luma), >, 0.5 / 255);
  g_assert_cmpfloat (sheet_max (luma), <, 254.5 / 255);
}

static Colours
framed (Colours picture, int left, int top)
{
  for (int c = 0; c < 3; c++) {
    Sheet in = picture.c[c],
          out = sheet_new (in.width + 2 * left, in.height + 2 * top);

    EACH_PIXEL (in, x, y)
      AT (out, x + left, y + top) = AT (in, x, y);
    picture.c[c] = out;
  }
  return picture;
}

TEST (bars_do_not_change_the_result)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1), expected = dehazed (hazy);

  for (int k = 1; k <= 3; k++) {
    int left = k & 1 ? 61 : 0, top = k & 2 ? 46 : 0;
    Colours result = dehazed (framed (hazy, left, top));

    assert_near ("between the bars",
        colours_crop (result, left, top, WIDTH, HEIGHT), expected, 36);
    g_assert_cmpfloat (AT (result.c[0], 0, 0), ==, 0);
  }
}

TEST (a_timestamp_does_not_change_the_result)
{
  Colours expected = dehazed (hazy_town (960, 540, 1, 1));

  for (int boxed = 0; boxed < 2; boxed++) {
    Colours stamped = hazy_town (960, 540, 1, 1), result;

    if (boxed)
      scene_paint (stamped, 0.04, 0.55, 0.36, 0.61, 0);
    for (int stroke = 0; stroke < 30; stroke++) {
      double left = 0.05 + 0.01 * stroke;

      scene_paint (stamped, left - 0.002, 0.557, left + 0.005, 0.603, 0);
      scene_paint (stamped, left, 0.56, left + 0.003, 0.6, 1);
    }
    result = dehazed (stamped);
    assert_near ("below the stamp", colours_crop (result, 0, 335, 400, 100),
        colours_crop (expected, 0, 335, 400, 100), 34);
    assert_near ("elsewhere", colours_crop (result, 480, 0, 480, 540),
        colours_crop (expected, 480, 0, 480, 540), 45);
  }
}

static Colours
shrunk (Colours picture, int factor)
{
  for (int c = 0; c < 3; c++)
    picture.c[c] = ref_block_means (picture.c[c], factor, factor);
  return picture;
}

TEST (small_and_4k_pictures_agree)
{
  Colours large = hazy_town (3840, 2160, 1, 1);

  assert_near ("432 against 2160 rows", dehazed (shrunk (large, 5)),
      shrunk (dehazed (large), 5), 36);
}

TEST (formats_agree)
{
  static const GuidedImage kinds[] = {
    { GUIDED_FORMAT_NV12, .matrix = GUIDED_MATRIX_BT601,
        .range = GUIDED_RANGE_LIMITED },
    { GUIDED_FORMAT_NV12, .matrix = GUIDED_MATRIX_BT709,
        .range = GUIDED_RANGE_LIMITED },
    { GUIDED_FORMAT_NV12, .matrix = GUIDED_MATRIX_BT601,
        .range = GUIDED_RANGE_FULL },
    { GUIDED_FORMAT_NV12, .matrix = GUIDED_MATRIX_BT709,
        .range = GUIDED_RANGE_FULL },
    { GUIDED_FORMAT_YUY2 },
    { GUIDED_FORMAT_P010_10LE },
    { GUIDED_FORMAT_Y444_16LE },
    { GUIDED_FORMAT_xBGR, .range = GUIDED_RANGE_LIMITED },
  };
  Colours hazy = shrunk (scene_haze (scene_town (2 * WIDTH, 2 * HEIGHT, 1, 0),
                             0.8, (double[]){ 0.85, 0.8, 0.7 }),
      2);

  for (guint k = 0; k < 3 * G_N_ELEMENTS (kinds); k++) {
    Recipe recipe = RECIPE (DEHAZE, it.dehaze.method = k % 3);
    g_autoptr (Frame) input =
        frame_new (kinds[k / 3].format, WIDTH, HEIGHT, rand);
    g_autoptr (Frame) output = NULL;
    g_autoptr (Frame) expected = NULL;

    input->image.matrix = kinds[k / 3].matrix;
    input->image.range = kinds[k / 3].range;
    frame_set_rgb (input, hazy);
    output = run_anyhow (rand, &recipe, input, NULL);
    /* Through the format, so that its chroma loses as much. */
    expected = frame_new_like (input, NULL);
    frame_set_rgb (
        expected, dehaze_with (&recipe.dehaze, frame_get_rgb (input)));
    assert_near (
        "against RGB", frame_get_rgb (output), frame_get_rgb (expected), 38);
  }
}

TEST (strength_scales_the_haze_removed)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1);

  for (GuidedDehazeMethod method = 0; method <= GUIDED_DEHAZE_VEIL; method++) {
    double last = INFINITY;

    assert_near ("strength 0",
        dehaze_with (
            DEHAZE (it.dehaze.method = method, it.dehaze.strength = 0), hazy),
        hazy, 58);
    assert_near ("strength 0.01",
        dehaze_with (
            DEHAZE (it.dehaze.method = method, it.dehaze.strength = 0.01),
            hazy),
        hazy, 44);
    for (int step = 1; step <= 3; step++) {
      Colours result = dehaze_with (
          DEHAZE (it.dehaze.method = method, it.dehaze.strength = 0.5 * step,
              it.dehaze.tone_map = FALSE),
          hazy);

      g_assert_cmpfloat (colours_psnr (result, hazy), <, last);
      last = colours_psnr (result, hazy);
    }
  }
}

TEST (views_show_what_was_done)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1);

  for (GuidedDehazeMethod method = 0; method <= GUIDED_DEHAZE_VEIL; method++) {
    GuidedDehazeParams params =
        *DEHAZE (it.dehaze.method = method, it.dehaze.airlight = 0xffccccd1,
            it.dehaze.tone_map = FALSE, it.dehaze.min_transmission = 0.6);
    Colours result = dehaze_with (&params, hazy), split, explained;
    Sheet t;

    params.view = GUIDED_VIEW_SPLIT;
    split = dehaze_with (&params, hazy);
    assert_near ("left", colours_crop (split, 0, 0, WIDTH / 2, HEIGHT),
        colours_crop (hazy, 0, 0, WIDTH / 2, HEIGHT), 58);
    assert_near ("right", colours_crop (split, WIDTH / 2, 0, WIDTH / 2, HEIGHT),
        colours_crop (result, WIDTH / 2, 0, WIDTH / 2, HEIGHT), 99);

    params.view = GUIDED_VIEW_TRANSMISSION;
    t = dehaze_with (&params, hazy).c[1];
    g_assert_cmpfloat_with_epsilon (sheet_min (t), 0.6, 0.5 / 255);
    for (int c = 0; c < 3; c++)
      explained.c[c] = EACH (t,
          fmax ((hazy.c[c].v[i] - grey_airlight[c]) / t.v[i] + grey_airlight[c],
              0));
    assert_near ("the result, from the transmission and the given airlight",
        explained, result, 48);
  }
}

TEST (the_report_follows_the_scene)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  const GuidedHazeReport *report = guided_dehaze_report (context);
  const GuidedDehazeParams *params = DEHAZE (it.dehaze.smoothing_time = 0);
  double last = 0;

  dehaze_at (context, params, scene_town (WIDTH, HEIGHT, 1, 0).clear, 0);
  g_assert_cmpfloat (report->haze_level, ==, 0);
  for (int step = 1; step <= 4; step++) {
    Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 0.5 * step);

    /* A blown-out window, larger than any lamp. */
    scene_paint (hazy, 0.1, 0.5, 0.3, 0.75, 1);
    dehaze_at (context, params, hazy, step * SECOND);
    g_assert_cmpfloat (report->haze_level, >, last);
    last = report->haze_level;
    for (int c = 0; c < 3; c++)
      g_assert_cmpfloat_with_epsilon (
          report->airlight[c], grey_airlight[c], 0.03);
  }
  g_assert_cmpfloat (last, <, 1);
}
