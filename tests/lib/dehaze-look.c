/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What `adaptive` does to a hazy picture, and what it must not do. */

#include "haze.h"

#include <math.h>

/* Within a box. If there is a `mask`, it is another box, and a grey to paint it
 * with over the noise. */
static double
noise_gain (const GuidedDehazeParams *params, Colours hazy, double deviation,
    const double *mask, const double box[4])
{
  Sheet takes[2][2];
  double gain;

  for (int take = 0; take < 2; take++) {
    Colours noisy = scene_colours_with_noise (hazy, deviation, take);

    if (mask)
      scene_paint (noisy, mask[0], mask[1], mask[2], mask[3], mask[4]);
    takes[0][take] = part (noisy, box[0], box[1], box[2], box[3]);
    takes[1][take] =
        part (dehaze_with (params, noisy), box[0], box[1], box[2], box[3]);
  }
  gain = sheet_mean_error (takes[1][0], takes[1][1]) /
      sheet_mean_error (takes[0][0], takes[0][1]);
  g_test_message ("noise grows %.2f times", gain);
  return gain;
}

static double
sky_noise_gain (const GuidedDehazeParams *params, Colours hazy)
{
  return noise_gain (params, hazy, 0.012, NULL, (double[]){ 0, 0, 1, 0.28 });
}

TEST (scenery_gains_and_noise_does_not)
{
  static const int heights[] = { 180, 360, 720 };

  for (guint k = 0; k < 3 * G_N_ELEMENTS (heights); k++, sheets_free ()) {
    int height = heights[k / 3];
    Colours hazy = hazy_town (height * 16 / 9, height, 1, 1.3 + 0.5 * (k % 3));

    g_assert_cmpfloat (sky_noise_gain (DEHAZE (), hazy), <=, 1.2);
    g_assert_cmpfloat (detail_of (dehazed (hazy)), >, 1.5 * detail_of (hazy));
  }
}

TEST (clarity_and_denoise_do_as_they_say)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1.5);
  double detail = 0, noise = INFINITY;

  for (int amount = 0; amount <= 2; amount++) {
    double more =
        detail_of (dehaze_with (DEHAZE (it.dehaze.clarity = amount), hazy));
    double less = sky_noise_gain (DEHAZE (it.dehaze.denoise = amount), hazy);

    g_assert_cmpfloat (more, >, 1.05 * detail);
    g_assert_cmpfloat (less, <, noise);
    detail = more;
    noise = less;
  }
}

TEST (min_transmission_limits_the_gain)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 2.5);

  for (int gain = 1; gain <= 3; gain++)
    g_assert_cmpfloat (
        detail_of (dehaze_with (
            DEHAZE (it.dehaze.min_transmission = 1.0 / gain), hazy)),
        <=, 1.05 * gain * detail_of (hazy));
}

TEST (the_papers_parameters_still_act)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1.5), usual = dehazed (hazy);
  const GuidedDehazeParams *others[] = { DEHAZE (it.dehaze.patch_radius = 120),
    DEHAZE (it.dehaze.radius = 100), DEHAZE (it.dehaze.epsilon = 1e-4),
    DEHAZE (it.dehaze.subsample = 5), DEHAZE (it.dehaze.airlight = 0xfff0f0f0),
    DEHAZE (it.dehaze.refine = GUIDED_REFINE_GUIDED) };

  for (guint k = 0; k < G_N_ELEMENTS (others); k++) {
    double psnr = colours_psnr (dehaze_with (others[k], hazy), usual);

    g_assert_cmpfloat (psnr, <, 65);
    g_assert_cmpfloat (psnr, >, 18);
  }
}

TEST (a_dim_scene_keeps_its_light)
{
  Colours dim = scene_exposed (hazy_town (WIDTH, HEIGHT, 1, 1.2), 0.65);

  g_assert_cmpfloat (sheet_mean (colours_luma (dehazed (dim))), >,
      0.92 * sheet_mean (colours_luma (dim)));
}

/* A figure with a pattern on its coat, near the camera */
TEST (what_is_dark_and_near_keeps_its_level_and_gains_detail)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1.5), coat;
  Sheet cloth = EACH (hazy.c[0],
            0.17 + 0.015 * sin (i % WIDTH / 2.0) * sin (i / (3.0 * WIDTH))),
        before, after, alone;

  coat = (Colours){ { cloth, cloth, cloth } };
  cover (hazy, (double[]){ 0.4, 0.45, 0.52, 1 }, coat);
  before = part (hazy, 0.42, 0.5, 0.5, 0.95);
  after = part (dehazed (hazy), 0.42, 0.5, 0.5, 0.95);
  alone = part (
      dehaze_with (DEHAZE (it.dehaze.clarity = 0), hazy), 0.42, 0.5, 0.5, 0.95);
  g_assert_cmpfloat (sheet_mean (after), >, 0.75 * sheet_mean (before));
  g_assert_cmpfloat (sheet_mean (after), <, 1.2 * sheet_mean (before));
  g_assert_cmpfloat (
      sheet_deviation (after), >, 1.5 * sheet_deviation (before));
  g_assert_cmpfloat (sheet_mean (alone), <, sheet_mean (after));
}

static double
lack_of_blue (Colours picture, int x, int y)
{
  picture = colours_crop (picture, x, y, 60, 30);
  return (sheet_mean (picture.c[0]) + sheet_mean (picture.c[1])) / 2 -
      sheet_mean (picture.c[2]);
}

/* Seen from above: houses at the bottom, and a lawn beyond them */
TEST (a_far_lawn_gets_colour_back_without_any_sky)
{
  static const double grass[3] = { 0.36, 0.43, 0.18 };
  Town view = scene_town (WIDTH, HEIGHT, 1, 0);
  Sheet blades = scene_with_noise (scene_flat (WIDTH, HEIGHT, 0), 0.03, 1);
  Colours hazy;

  EACH_PIXEL (view.depth, x, y) {
    AT (view.depth, x, y) = 1 - 0.6 * y / HEIGHT;
    for (int c = 0; c < 3 && y < HEIGHT / 2; c++)
      AT (view.clear.c[c], x, y) = ABS (x - 2 * y - 60) < 25
          ? 0.8
          : grass[c] + AT (blades, x / 4, y / 4);
  }
  hazy = scene_haze (view, 1.6, (double[]){ 0.8, 0.8, 0.8 });
  g_assert_cmpfloat (lack_of_blue (forced (hazy), 350, 30), >,
      1.4 * lack_of_blue (hazy, 350, 30));
}

TEST (turquoise_water_does_not_turn_olive)
{
  Colours water = scene_haze (scene_town (WIDTH, HEIGHT, 1, 0), 2.2,
              (double[]){ 0.1, 0.62, 0.58 }),
          result = colours_crop (forced (water), 0, 0, WIDTH, HEIGHT / 2);

  g_assert_cmpfloat (
      sheet_mean (result.c[2]), >, 1.4 * sheet_mean (result.c[0]));
}

TEST (the_split_lies_where_it_is_asked_for)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1.5), whole = dehazed (hazy);

  for (int quarters = 0; quarters <= 4; quarters++) {
    Colours split = dehaze_with (DEHAZE (it.dehaze.view = GUIDED_VIEW_SPLIT,
                                     it.dehaze.split_position = quarters / 4.0),
        hazy);

    EACH_PIXEL (split.c[1], x, y)
      g_assert_cmpfloat_with_epsilon (AT (split.c[1], x, y),
          AT ((x < WIDTH * quarters / 4 ? hazy : whole).c[1], x, y),
          0.51 / 255);
  }
}

TEST (a_vignette_is_not_deepened)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 2), result;

  for (int c = 0; c < 3; c++)
    hazy.c[c] = EACH (hazy.c[c],
        hazy.c[c].v[i] * (1 - pow ((double) (i % WIDTH) / WIDTH - 0.5, 2)));
  result = dehazed (hazy);
  g_assert_cmpfloat (sheet_deviation (part (result, 0, 0, 1, 0.25)), <,
      1.5 * sheet_deviation (part (hazy, 0, 0, 1, 0.25)));
}

TEST (a_blown_highlight_acts_only_locally)
{
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1.2), plain = dehazed (hazy);

  for (int k = 0; k < 3; k++) {
    Colours sunny = copy_of (hazy);

    scene_paint (sunny, 0.65, 0.3 * k, 0.95, 0.3 * k + 0.3, 1);
    g_assert_cmpfloat_with_epsilon (
        sheet_mean (part (dehazed (sunny), 0, 0, 0.35, 1)),
        sheet_mean (part (plain, 0, 0, 0.35, 1)), 3.0 / 255);
  }
}

TEST (near_objects_carry_no_band_of_fog)
{
  static const double widths[] = { 0.01, 0.04, 0.3 };
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1.8), plain = dehazed (hazy);

  for (guint k = 0; k < G_N_ELEMENTS (widths); k++) {
    Colours blocked = copy_of (hazy), result;

    scene_paint (blocked, 0.5, 0, 0.5 + widths[k], 1, 0.08);
    result = forced (blocked);
    g_assert_cmpfloat_with_epsilon (
        sheet_mean (part (result, 0.43, 0.4, 0.49, 1)),
        sheet_mean (part (plain, 0.43, 0.4, 0.49, 1)), 10.0 / 255);
    g_assert_cmpfloat_with_epsilon (
        sheet_mean (part (result, 0.43, 0, 0.49, 0.25)),
        sheet_mean (part (plain, 0.43, 0, 0.49, 0.25)), 2.0 / 255);
  }
}

static double
share_above (Colours picture, double level)
{
  Sheet luma = colours_luma (picture);

  return sheet_mean (EACH (luma, luma.v[i] > level));
}

TEST (night_fog_clears_and_the_glow_of_lamps_shrinks)
{
  Colours night = scene_exposed (hazy_town (WIDTH, HEIGHT, 1, 1), 0.2), result;

  for (int c = 0; c < 3; c++)
    EACH_PIXEL (night.c[c], x, y) {
      double away = hypot (x - 0.3 * WIDTH, y - 0.35 * HEIGHT) / WIDTH;

      AT (night.c[c], x, y) = MIN (
          AT (night.c[c], x, y) + (1.2 - 0.15 * c) * exp (-away / 0.06), 1);
    }
  result = dehazed (night);
  g_assert_cmpfloat (detail_of (result), >, 1.3 * detail_of (night));
  g_assert_cmpfloat (
      share_above (result, 0.5), <, 0.85 * share_above (night, 0.5));
  g_assert_cmpfloat (sheet_max (colours_luma (result)), >, 0.97);
}

static double
cast_of (Colours picture)
{
  double means[] = { sheet_mean (picture.c[0]), sheet_mean (picture.c[1]),
    sheet_mean (picture.c[2]) };

  return (MAX (MAX (means[0], means[1]), means[2]) -
             MIN (MIN (means[0], means[1]), means[2])) /
      sheet_mean (colours_luma (picture));
}

TEST (dust_and_water_lose_their_cast)
{
  static const double airlights[][3] = { { 0.8, 0.59, 0.31 },
    { 0.7, 0.66, 0.5 }, { 0.15, 0.5, 0.7 }, { 0.2, 0.6, 0.4 } };

  for (guint k = 0; k < G_N_ELEMENTS (airlights); k++, sheets_free ()) {
    Town town = scene_town (WIDTH, HEIGHT, 1, 0);
    Colours hazy;

    for (int c = 0; c < 3; c++)
      town.clear.c[c] =
          EACH (town.depth, town.clear.c[c].v[i] * airlights[k][c]);
    hazy = scene_haze (town, 1.5, airlights[k]);
    g_assert_cmpfloat (cast_of (dehazed (hazy)), <, 0.4 * cast_of (hazy));
    g_assert_cmpfloat_with_epsilon (
        cast_of (dehaze_with (DEHAZE (it.dehaze.color_correction = 0), hazy)),
        cast_of (hazy), 0.15 * cast_of (hazy));
  }
}

TEST (no_channel_is_clipped)
{
  static const double paints[][3] = { { 0.92, 0.43, 0.35 }, { 0.3, 0.35, 0.94 },
    { 0.93, 0.93, 0.93 }, { 0.1, 0.1, 0.1 }, { 0.9, 0.85, 0.2 } };
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1.5);

  for (int c = 0; c < 3; c++)
    EACH_PIXEL (hazy.c[c], x, y)
      if (y >= 160 && y < 200 && x % 96 < 40)
        AT (hazy.c[c], x, y) = paints[x / 96][c] * ((x + y) / 6 % 2 ? 1 : 0.9);

  for (int k = 0; k < 4; k++) {
    double amount = 1 + k % 2;
    g_autoptr (Frame) input =
        frame_from_rgb (k < 2 ? GUIDED_FORMAT_RGB : GUIDED_FORMAT_Y444, hazy);
    g_autoptr (Frame) output = run_anyhow (rand,
        (Recipe[]){ RECIPE (DEHAZE, it.dehaze.detect_haze = FALSE,
            it.dehaze.strength = it.dehaze.clarity = amount) },
        input, NULL);
    Colours result = frame_get_rgb (output);

    /* YUV's colours are held in range cell by cell, not pixel by pixel. */
    for (int c = 0; c < 3; c++)
      g_assert_cmpfloat (sheet_mean (EACH (result.c[c],
                             fabs (result.c[c].v[i] - 0.5) > 127.0 / 255)),
          <=, k < 2 ? 0 : 0.003);
  }
}

static Sheet
blueness_of (Colours picture)
{
  return EACH (picture.c[0], picture.c[2].v[i] - picture.c[0].v[i]);
}

TEST (a_grey_thing_never_gets_the_opposite_cast)
{
  static const double airlights[][3] = { { 0.8, 0.59, 0.31 },
    { 0.8, 0.7, 0.15 }, { 0.15, 0.5, 0.7 } };

  for (guint k = 0; k < 3 * G_N_ELEMENTS (airlights); k++, sheets_free ()) {
    Colours hazy =
        scene_haze (scene_town (WIDTH, HEIGHT, 1, 0), 2, airlights[k / 3]);

    scene_paint (hazy, 0.4, 0.5, 0.5, 0.7, 0.2 + 0.15 * (k % 3));
    g_assert_cmpfloat_with_epsilon (
        sheet_mean (sheet_crop (blueness_of (forced (hazy)), 200, 145, 30, 35)),
        0, 5.0 / 255);
  }
}

TEST (a_coloured_thing_that_fills_the_view_keeps_its_colour)
{
  static const double paints[][3] = { { 0.85, 0.65, 0.1 }, { 0.1, 0.3, 0.7 } };

  for (int k = 0; k < 4; k++, sheets_free ()) {
    double ink = k % 2 ? 0.95 : 0.1;
    Colours card = scene_card (
        WIDTH, HEIGHT, paints[k / 2], (double[]){ ink, ink, ink }, k);

    g_assert_cmpfloat (cast_of (forced (card)), >, 0.9 * cast_of (card));
  }
}

TEST (a_clear_scene_taken_for_haze_gets_no_colour_or_noise)
{
  for (int k = 0; k < 4; k++, sheets_free ()) {
    Colours clear = k % 2 ? fallen_leaves (WIDTH, HEIGHT, k)
                          : scene_town (WIDTH, HEIGHT, k, 0).clear;
    Colours noisy;
    Sheet before, after;

    scene_paint (clear, 0.5, 0.4, 1, 1, 0.5);
    noisy = scene_colours_with_noise (clear, 0.01, k);
    before = sheet_crop (blueness_of (noisy), 270, 140, 200, 120);
    after = sheet_crop (blueness_of (forced (noisy)), 270, 140, 200, 120);
    g_assert_cmpfloat (sheet_max_error (ref_mean (after, SQUARE (3)),
                           ref_mean (before, SQUARE (3))),
        <, 3.0 / 255);
    g_assert_cmpfloat (
        sheet_deviation (after), <, 1.1 * sheet_deviation (before));
    g_assert_cmpfloat (noise_gain (DEHAZE (it.dehaze.detect_haze = FALSE),
                           clear, 0.01, NULL, (double[]){ 0.6, 0.55, 1, 1 }),
        <, 1.25);
  }
}

TEST (noise_is_measured_only_where_there_can_be_any)
{
  static const double boxes[][4] = { { 0, 0, 0.25, 1 }, { 0, 0, 0.45, 0.7 },
    { 0, 0.7, 1, 1 } };
  static const double sky[] = { 0.55, 0, 1, 0.28 }, levels[] = { 0, 0.5, 1 };
  const GuidedDehazeParams params = *DEHAZE (it.dehaze.detect_haze = FALSE);
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1.8);

  for (int k = 0; k < 9; k++) {
    const double *box = boxes[k / 3];

    g_assert_cmpfloat (
        noise_gain (&params, hazy, 0.012,
            (double[]){ box[0], box[1], box[2], box[3], levels[k % 3] }, sky),
        <=, 1.2);
  }
}

TEST (heavy_noise_at_night_is_not_amplified)
{
  for (int k = 0; k < 4; k++, sheets_free ()) {
    int height = k % 2 ? 180 : 360;
    Colours night =
        scene_exposed (hazy_town (height * 16 / 9, height, 1, 1.5), 0.3);

    g_assert_cmpfloat (
        noise_gain (DEHAZE (it.dehaze.detect_haze = FALSE), night,
            k < 2 ? 0.04 : 0.07, NULL, (double[]){ 0, 0, 1, 1 }),
        <=, 1.25);
  }
}
