/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Dehazing of single pictures. */

#include "haze.h"

#include <math.h>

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

TEST (haze_of_known_depth_is_removed)
{
  ROUNDS (6) {
    Town town = scene_town (WIDTH, HEIGHT, round_index, 0);
    Colours hazy = scene_haze (town, 0.9 + 0.25 * round_index, grey_airlight);

    assert_near ("recovered",
        ground_of (dehaze_with (DEHAZE (it.dehaze.clarity = 0), hazy)),
        ground_of (town.clear),
        colours_psnr (ground_of (hazy), ground_of (town.clear)) + 3);
    assert_near ("at a strength of 1.5",
        ground_of (dehaze_with (
            DEHAZE (it.dehaze.strength = 1.5, it.dehaze.clarity = 0), hazy)),
        ground_of (town.clear),
        colours_psnr (ground_of (hazy), ground_of (town.clear)) + 6);
  }
}

/* Shadows are not black on a clear day either, so more of this is left. */
TEST (thin_haze_is_removed_in_part)
{
  Town town = scene_town (WIDTH, HEIGHT, 0, 0);
  Colours hazy = scene_haze (town, 0.6, grey_airlight),
          clear = ground_of (town.clear);
  double before = colours_psnr (ground_of (hazy), clear);

  assert_near ("at a strength of 1",
      ground_of (dehaze_with (DEHAZE (it.dehaze.clarity = 0), hazy)), clear,
      before + 1.5);
  assert_near ("at a strength of 2",
      ground_of (dehaze_with (
          DEHAZE (it.dehaze.strength = 2, it.dehaze.clarity = 0), hazy)),
      clear, before + 4);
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

TEST (bars_do_not_change_the_result)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1), expected = dehazed (hazy);

  for (int k = 1; k <= 3; k++) {
    int left = k & 1 ? 61 : 0, top = k & 2 ? 46 : 0;
    Colours result = dehazed (scene_framed (hazy, left, top));

    assert_near ("between the bars",
        colours_crop (result, left, top, WIDTH, HEIGHT), expected, 35);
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
        colours_crop (expected, 0, 335, 400, 100), 30);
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
            it.dehaze.tone_map = FALSE, it.dehaze.min_transmission = 0.6,
            it.dehaze.clarity = it.dehaze.denoise = 0);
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
    /* Adaptive undoes the model on cells, and fits the change to the pixels. */
    assert_near ("the result, from the transmission and the given airlight",
        explained, result, method == GUIDED_DEHAZE_ADAPTIVE ? 46 : 48);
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

TEST (hdr_looks_as_sdr_does)
{
  Colours pictures[] = { hazy_town (WIDTH, HEIGHT, 1, 1),
    scene_town (WIDTH, HEIGHT, 1, 0).clear };

  for (int k = 0; k < 8; k++) {
    GuidedTransfer transfer = k & 1 ? GUIDED_TRANSFER_PQ : GUIDED_TRANSFER_HLG;
    /* Twice as bright puts the sky at 700 nits. */
    double exposure = k & 4 ? 2 : 1;
    Colours sdr = pictures[k / 2 % 2], coded, result;
    g_autoptr (Frame) input = NULL;
    g_autoptr (Frame) output = NULL;

    for (int c = 0; c < 3; c++)
      coded.c[c] =
          EACH (sdr.c[c], ref_hdr_encode (exposure * sdr.c[c].v[i], transfer));
    input = frame_from_rgb (GUIDED_FORMAT_Y444_10LE, coded);
    input->image.transfer = transfer;
    output = recipe_run ((Recipe[]){ RECIPE (DEHAZE) }, NULL, input, NULL);
    result = frame_get_rgb (output);
    for (int c = 0; c < 3; c++)
      result.c[c] = EACH (
          sdr.c[c], ref_hdr_decode (result.c[c].v[i], transfer) / exposure);

    if (k & 2)
      g_assert_true (frame_equal (output, input));
    else
      assert_near ("against SDR", result, dehazed (sdr), k & 4 ? 28 : 40);
  }
}

TEST (significant_bits_say_where_white_is)
{
  static const GuidedFormat formats[] = { GUIDED_FORMAT_GRAY16_LE,
    GUIDED_FORMAT_RGBA64_LE, GUIDED_FORMAT_Y444_16LE };
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1);

  for (guint k = 0; k < 3 * G_N_ELEMENTS (formats); k++) {
    Recipe recipe = RECIPE (DEHAZE, it.dehaze.method = k % 3);
    int bits = (int) PICK (10, 12, 14);
    double scale = exp2 (bits - 16);
    g_autoptr (Frame) input = frame_from_rgb (formats[k / 3], hazy);
    g_autoptr (Frame) expected = recipe_run (&recipe, NULL, input, NULL);
    g_autoptr (Frame) output = NULL;

    for (int c = 0; c < input->n_channels; c++) {
      Sheet full = frame_get (input, c);

      frame_set (input, c, EACH (full, scale * full.v[i]));
    }
    if (input->has_extra)
      frame_set (input, 3, hazy.c[0]);
    recipe.dehaze.significant_bits = bits;
    output = run_anyhow (rand, &recipe, input, NULL);

    for (int c = 0; c < input->n_channels; c++) {
      Sheet got = frame_get (output, c);

      g_assert_cmpfloat (sheet_max (got), <, scale);
      assert_psnr (expected, c, EACH (got, got.v[i] / scale), 45);
    }
    if (input->has_extra)
      g_assert_cmpfloat (
          sheet_max_error (frame_get (output, 3), frame_get (input, 3)), ==, 0);
  }
}

TEST (parameters_of_the_first_release_get_the_new_defaults)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1);
  GuidedDehazeParams old = *DEHAZE (it.dehaze.clarity = it.dehaze.denoise = -1);

  old.size = G_STRUCT_OFFSET (GuidedDehazeParams, clarity);
  assert_near ("without them", dehaze_with (&old, hazy), dehazed (hazy), 100);
}
