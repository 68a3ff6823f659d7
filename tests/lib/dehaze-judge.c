/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which frames `adaptive` takes for hazy. */

#include "filters/dehaze/adaptive/judge.h"
#include "haze.h"
#include "support/statistics.h"

#include "filters/dehaze/adaptive/judge-weights.h"

#include <math.h>

static gboolean
is_left_alone (const Recipe *recipe, GuidedFormat format, Colours picture)
{
  g_autoptr (Frame) input = frame_from_rgb (format, picture);
  g_autoptr (Frame) output = recipe_run (recipe, NULL, input, NULL);

  return frame_equal (output, input);
}

static void
assert_verdict (GuidedFormat format, Colours picture, gboolean is_clear)
{
  g_assert_cmpint (
      is_left_alone ((Recipe[]){ RECIPE (DEHAZE) }, format, picture), ==,
      is_clear);
}

static Colours
captioned (Colours picture)
{
  picture = copy_of (picture);
  scene_caption (picture, 0.05, 0.9);
  return picture;
}

TEST (the_verdict_holds_however_the_picture_comes)
{
  static const GuidedFormat formats[] = { GUIDED_FORMAT_GRAY8,
    GUIDED_FORMAT_NV12, GUIDED_FORMAT_YUY2, GUIDED_FORMAT_P010_10LE,
    GUIDED_FORMAT_BGRx };

  for (int k = 0; k < 12; k++, sheets_free ()) {
    gboolean is_clear = k % 2;
    Town town = scene_town (WIDTH, HEIGHT, 1 + k / 2, 0);
    Colours picture;

    if (k >= 6)
      town.clear = fallen_leaves (WIDTH, HEIGHT, k);
    picture = is_clear ? town.clear : scene_haze (town, 1, grey_airlight);

    for (guint f = 0; f < G_N_ELEMENTS (formats); f++)
      assert_verdict (formats[f], picture, is_clear);
    assert_verdict (
        GUIDED_FORMAT_NV12, scene_framed (picture, 0, 60), is_clear);
    assert_verdict (
        GUIDED_FORMAT_NV12, scene_framed (picture, 150, 0), is_clear);
    assert_verdict (GUIDED_FORMAT_NV12, captioned (picture), is_clear);
    assert_verdict (GUIDED_FORMAT_NV12, scene_exposed (picture, 0.6), is_clear);
    assert_verdict (GUIDED_FORMAT_NV12,
        scene_colours_with_noise (picture, 0.015, 1), is_clear);
  }
}

/* If this fails, run fit-judge again, as docs/algorithms.md tells. */
TEST (the_judge_was_fitted_to_these_statistics)
{
  Statistics now = statistics_fingerprint ();

  for (int i = 0; i < N_STATISTICS; i++)
    g_assert_cmpfloat_with_epsilon (now.values[i], judge_fingerprint[i], 0.003);
}

TEST (fog_behind_a_near_object_is_found)
{
  static const double objects[][4] = { { 0, 0, 0.3, 1 }, { 0, 0.65, 1, 1 },
    { 0.35, 0.3, 0.65, 1 }, { 0.6, 0, 1, 0.7 } };

  for (guint k = 0; k < 2 * G_N_ELEMENTS (objects); k++, sheets_free ()) {
    const double *box = objects[k / 2];
    Colours hazy = hazy_town (WIDTH, HEIGHT, k, 1.5),
            near = scene_exposed (
                fallen_leaves (WIDTH, HEIGHT, k), k % 2 ? 0.6 : 0.1);

    cover (hazy, box, near);
    assert_verdict (GUIDED_FORMAT_NV12, hazy, FALSE);
  }
}

TEST (bare_surfaces_and_title_cards_are_clear)
{
  for (int k = 0; k < 4; k++, sheets_free ()) {
    Sheet grit = scene_with_noise (
              scene_flat (WIDTH, HEIGHT, 0.35 + 0.1 * k), 0.04, k),
          iron = scene_with_noise (scene_flat (WIDTH, HEIGHT, 0.06), 0.006, k);
    Colours asphalt = copy_of ((Colours){ { grit, grit, grit } });

    /* A painted line, and a drain. Flat, that would be a privacy mask. */
    scene_paint (asphalt, 0.2 * k + 0.1, 0, 0.2 * k + 0.13, 1, 0.9);
    cover (asphalt, (double[]){ 0.4, 0.2 * k + 0.15, 0.48, 0.2 * k + 0.25 },
        (Colours){ { iron, iron, iron } });
    assert_verdict (GUIDED_FORMAT_RGB, asphalt, TRUE);
    assert_verdict (GUIDED_FORMAT_NV12,
        scene_card (WIDTH, HEIGHT,
            (double[]){ 0.8 - 0.2 * k, 0.6, 0.2 + 0.2 * k },
            (double[]){ 0.1, 0.1, 0.05 * k }, k),
        TRUE);
  }
}

TEST (the_verdict_holds_at_4k)
{
  Town town = scene_town (3840, 2160, 1, 0);

  assert_verdict (GUIDED_FORMAT_NV12, town.clear, TRUE);
  assert_verdict (
      GUIDED_FORMAT_NV12, scene_haze (town, 1, grey_airlight), FALSE);
}

/* Green shadows are dark in red and blue, but in grey they look like haze. */
TEST (monochrome_is_judged_as_colour_is)
{
  Town town = scene_town (WIDTH, HEIGHT, 1, 0);

  town.clear.c[1] = EACH (town.clear.c[1], 0.2 + 0.8 * town.clear.c[1].v[i]);
  assert_verdict (GUIDED_FORMAT_RGB, town.clear, TRUE);
  assert_verdict (GUIDED_FORMAT_GRAY8, town.clear, TRUE);
  assert_verdict (
      GUIDED_FORMAT_GRAY8, scene_haze (town, 1, grey_airlight), FALSE);
}

/* Its tiles line up with the blocks, which thus hold no texture. */
TEST (a_mosaic_without_shadows_is_hazy)
{
  Sheet tiles = scene_with_noise (scene_flat (40, 30, 0.68), 0.04, 1),
        size = { 320, 240 };
  Sheet mosaic = EACH (size, AT (tiles, i % 320 / 8, i / 320 / 8));

  assert_verdict (
      GUIDED_FORMAT_GRAY8, (Colours){ { mosaic, mosaic, mosaic } }, FALSE);
}

TEST (blank_frames_are_left_alone)
{
  for (int k = 0; k <= 4; k++) {
    Sheet level = sheet_quantise (scene_flat (WIDTH, HEIGHT, k / 4.0), 255);
    Colours grey = { { level, level, level } },
            blue = { { scene_flat (WIDTH, HEIGHT, 0.1), level,
                scene_flat (WIDTH, HEIGHT, 0.9) } },
            noisy = scene_colours_with_noise (grey, 0.01, 1);

    assert_verdict (GUIDED_FORMAT_RGB, grey, TRUE);
    assert_verdict (GUIDED_FORMAT_NV12, blue, TRUE);
    if (k % 4)
      assert_near ("with noise", dehazed (noisy), noisy, 45);
  }
}

TEST (without_detection_every_frame_is_hazy)
{
  g_assert_false (is_left_alone (
      (Recipe[]){ RECIPE (DEHAZE, it.dehaze.detect_haze = FALSE) },
      GUIDED_FORMAT_RGB, scene_town (WIDTH, HEIGHT, 1, 0).clear));
}

/* The RMS change that the filter makes, in levels. */
static double
effect (GuidedContext *context, Colours input, guint64 time)
{
  return 255 *
      pow (10,
          -colours_psnr (dehaze_at (context, DEHAZE (), input, time), input) /
              20);
}

/* The density at which a still picture of the town is first touched. */
static double
threshold_of (Town town)
{
  double clear = 0, hazy = 1;

  for (int step = 0; step < 8; step++) {
    double density = (clear + hazy) / 2;

    *(is_left_alone ((Recipe[]){ RECIPE (DEHAZE) }, GUIDED_FORMAT_RGB,
          scene_haze (town, density, grey_airlight))
            ? &clear
            : &hazy) = density;
  }
  return hazy;
}

TEST (the_verdict_is_steady_near_the_threshold)
{
  Town town = scene_town (240, 136, 1, 0);
  double threshold = threshold_of (town);

  for (int k = 0; k < 3; k++) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    const double *level = &guided_dehaze_report (context)->haze_level;
    double last = 0;
    int flips = 0;

    for (int frame = 0; frame < test_rounds (100); frame++) {
      gboolean was_hazy = *level > 0;
      double density =
          threshold * (1 + 0.2 * k) * g_rand_double_range (rand, 0.92, 1.08);
      double now = effect (
          context, scene_haze (town, density, grey_airlight), frame * FRAME);

      flips += frame > 0 && (*level > 0) != was_hazy;
      if (frame > 0)
        g_assert_cmpfloat_with_epsilon (now, last, 0.6);
      last = now;
    }
    g_assert_cmpint (flips, <=, 1);
  }
}

TEST (the_filter_fades_in_and_out_with_the_weather)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Town town = scene_town (240, 136, 1, 0);
  double last = 0, most = 0;

  for (int frame = 0; frame <= 130; frame++) {
    double density = pow (sin (G_PI * MIN (frame, 110) / 110), 2);
    double now = effect (
        context, scene_haze (town, density, grey_airlight), frame * SECOND / 5);

    g_assert_cmpfloat_with_epsilon (now, last, 4);
    most = MAX (most, now);
    last = now;
  }
  g_assert_cmpfloat (most, >, 15);
  g_assert_cmpfloat (guided_dehaze_report (context)->haze_level, ==, 0);
}

/* The least density, in twentieths, at which the town is changed */
static int
thinnest_haze_found (double sensitivity)
{
  for (int step = 0;; step++, sheets_free ()) {
    g_autoptr (GuidedContext) context = guided_context_new ();

    dehaze_at (context, DEHAZE (it.dehaze.sensitivity = sensitivity),
        hazy_town (WIDTH, HEIGHT, 1, step / 20.0), 0);
    g_assert_cmpint (step, <, 40);
    if (guided_dehaze_report (context)->haze_level > 0)
      return step;
  }
}

TEST (sensitivity_takes_thinner_haze_for_haze)
{
  g_assert_cmpint (thinnest_haze_found (1), <, thinnest_haze_found (0));
  g_assert_cmpint (thinnest_haze_found (0), <, thinnest_haze_found (-1));
}

TEST (hazy_changes_once_each_way_while_the_fog_wavers)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  double levels[2] = { 0 };
  int n_changes = 0;

  for (int time = 0; time <= 80; time++, sheets_free ()) {
    const GuidedHazeReport *report = guided_dehaze_report (context);

    dehaze_at (context, DEHAZE (it.dehaze.smoothing_time = 0),
        hazy_town (
            WIDTH, HEIGHT, 1, MIN (time, 80 - time) / 40.0 + 0.03 * (time % 2)),
        time * FRAME);
    if (report->hazy != n_changes % 2) {
      g_assert_cmpint (n_changes, <, 2);
      levels[n_changes++] = report->haze_level;
    }
  }
  g_assert_cmpint (n_changes, ==, 2);
  g_assert_cmpfloat (levels[0], >, levels[1] + 0.08);
}
