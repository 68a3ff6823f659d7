/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Dehazing over time. */

#include "haze.h"

#include <math.h>
#include <string.h>

static double
brightness_on_right (Colours picture)
{
  return 255 *
      sheet_mean (
          sheet_crop (picture.c[1], WIDTH * 2 / 3, 0, WIDTH / 3, HEIGHT));
}

TEST (a_lamp_or_white_vehicle_does_not_pump_the_picture)
{
  static const double objects[][5] = { { 0.1, 0.2, 0.16, 0.3, 1 },
    { 0.05, 0.65, 0.3, 0.88, 0.95 } };
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1);

  for (guint k = 0; k < G_N_ELEMENTS (objects); k++) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    double before =
               brightness_on_right (dehaze_at (context, DEHAZE (), hazy, 0)),
           shift = 0;
    Colours entered = copy_of (hazy);

    scene_paint (entered, objects[k][0], objects[k][1], objects[k][2],
        objects[k][3], objects[k][4]);
    for (int frame = 1; frame <= 20; frame++) {
      double now = brightness_on_right (
          dehaze_at (context, DEHAZE (), entered, frame * SECOND / 4));

      g_assert_false (guided_dehaze_report (context)->scene_cut);
      shift = MAX (shift, fabs (now - before));
    }
    g_test_message ("the rest of the picture moves by %.2f levels", shift);
    g_assert_cmpfloat (shift, <, 1);
  }
}

TEST (a_cut_settles_at_once)
{
  Colours shots[] = { hazy_town (WIDTH, HEIGHT, 1, 1.5),
    scene_town (WIDTH, HEIGHT, 2, 0).clear,
    scene_haze (
        scene_town (WIDTH, HEIGHT, 3, 0), 1, (double[]){ 0.7, 0.62, 0.5 }),
    hazy_town (WIDTH, HEIGHT, 4, 1) };

  for (GuidedDehazeMethod method = 0; method <= GUIDED_DEHAZE_VEIL; method++) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    const GuidedDehazeParams *params = DEHAZE (it.dehaze.method = method);

    for (guint frame = 0; frame < 2 * G_N_ELEMENTS (shots); frame++) {
      Colours result =
          dehaze_at (context, params, shots[frame / 2], frame * FRAME);

      g_assert_cmpint (guided_dehaze_report (context)->scene_cut, ==,
          frame > 0 && frame % 2 == 0);
      g_assert_cmpfloat (
          colours_psnr (result, dehaze_with (params, shots[frame / 2])), >, 99);
    }
  }
}

static const int frame_rates[] = { 1, 2, 5, 30, 60 };

TEST (a_step_in_exposure_or_white_balance_is_no_cut)
{
  static const double steps[][3] = { { 0.92, 0.92, 0.92 }, { 1.15, 1.15, 1.15 },
    { 0.6, 0.6, 0.6 }, { 1.1, 1, 0.85 } };

  for (guint k = 0; k < 3 * G_N_ELEMENTS (steps); k++, sheets_free ()) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    GuidedDehazeMethod method = k % 3;
    const GuidedDehazeParams *params = DEHAZE (it.dehaze.method = method);
    const double *gains = steps[k / 3];
    Colours hazy = hazy_town (WIDTH, HEIGHT, k, 1.3),
            before = dehaze_at (context, params, hazy, 0), after;

    for (int c = 0; c < 3; c++)
      hazy.c[c] = EACH (hazy.c[c], gains[c] * hazy.c[c].v[i]);
    after = dehaze_at (context, params, hazy,
        SECOND / frame_rates[k % G_N_ELEMENTS (frame_rates)]);
    g_assert_false (guided_dehaze_report (context)->scene_cut);
    /* The veil is taken to be white whatever the exposure. */
    for (int c = 0; c < 3 && method != GUIDED_DEHAZE_VEIL; c++)
      g_assert_cmpfloat_with_epsilon (
          sheet_mean (after.c[c]), gains[c] * sheet_mean (before.c[c]), 0.035);
  }
}

TEST (a_lorry_is_no_cut_at_any_frame_rate)
{
  for (guint k = 0; k < 2 * G_N_ELEMENTS (frame_rates); k++, sheets_free ()) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    int rate = frame_rates[k / 2], n_frames = MIN (2 * rate + 1, 12);
    Colours hazy = hazy_town (240, 136, k, 1.3),
            lorry = scene_exposed (fallen_leaves (240, 136, k), 0.3),
            first = dehaze_at (context, DEHAZE (), hazy, 0), last = first;

    for (int c = 0; c < 3 && k % 2; c++)
      lorry.c[c] = EACH (lorry.c[c], 0.97 - lorry.c[c].v[i]);
    for (int frame = 1; frame <= n_frames; frame++) {
      Colours passing = copy_of (hazy);
      double front = 1.6 * frame / n_frames;

      cover (passing, (double[]){ front - 0.6, 0.2, front, 1 }, lorry);
      last = dehaze_at (context, DEHAZE (), passing, frame * SECOND / rate);
      g_assert_false (guided_dehaze_report (context)->scene_cut);
    }
    assert_near ("when it has gone", last, first, 38);
  }
}

TEST (headlights_change_only_their_surroundings)
{
  for (int k = 0; k < 4; k++, sheets_free ()) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    Colours dusk = scene_exposed (
                hazy_town (WIDTH, HEIGHT, k, 1.3), k % 2 ? 0.4 : 0.25),
            lit = copy_of (dusk);
    double before =
        brightness_on_right (dehaze_at (context, DEHAZE (), dusk, 0));

    for (int c = 0; c < 3; c++)
      EACH_PIXEL (lit.c[c], x, y)
        AT (lit.c[c], x, y) +=
            1.6 * exp (-pow (hypot (x - 90, y - 150) / (k < 2 ? 30 : 50), 2));
    for (int frame = 1; frame <= 15; frame++)
      g_assert_cmpfloat_with_epsilon (
          brightness_on_right (dehaze_at (context, DEHAZE (),
              frame <= 10 ? lit : dusk, frame * SECOND / 5)),
          before, 2.5);
  }
}

TEST (what_stays_becomes_part_of_the_view)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Colours hazy = hazy_town (240, 136, 1, 1.3),
          last = dehaze_at (context, DEHAZE (), hazy, 0);

  scene_paint (hazy, 0, 0.3, 0.4, 1, 0.1);
  for (int frame = 1; frame <= 20; frame++)
    last = dehaze_at (context, DEHAZE (), hazy, frame * SECOND);
  assert_near ("after 20 seconds", last, dehazed (hazy), 55);
}

TEST (a_new_size_keeps_the_estimates)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  const GuidedHazeReport *report = guided_dehaze_report (context);
  double level;

  /* The haze thickens a little, so that the estimates lag behind it. */
  dehaze_at (context, DEHAZE (), hazy_town (WIDTH, HEIGHT, 1, 1), 0);
  dehaze_at (context, DEHAZE (), hazy_town (WIDTH, HEIGHT, 1, 1.2), FRAME);
  level = report->haze_level;
  dehaze_at (context, DEHAZE (), hazy_town (320, 180, 1, 1.2), 2 * FRAME);
  g_assert_false (report->scene_cut);
  g_assert_cmpfloat_with_epsilon (report->haze_level, level, 0.01);

  dehaze_at (context, DEHAZE (), fallen_leaves (WIDTH, HEIGHT, 1), 3 * FRAME);
  g_assert_true (report->scene_cut);
}

TEST (a_pan_is_steady_and_no_cut)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  double last = 0;

  for (int frame = 0; frame < 20; frame++, sheets_free ()) {
    Colours hazy = scene_colours_with_noise (
        scene_haze (
            scene_town (WIDTH, HEIGHT, 1, 0.005 * frame), 1, grey_airlight),
        0.01, frame);
    double added = 255 *
        (sheet_mean (dehaze_at (context, DEHAZE (), hazy, frame * FRAME).c[1]) -
            sheet_mean (hazy.c[1]));

    g_assert_false (guided_dehaze_report (context)->scene_cut);
    if (frame > 0)
      g_assert_cmpfloat_with_epsilon (added, last, 0.6);
    last = added;
  }
}

TEST (a_moving_object_leaves_no_trail)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1),
          expected = dehaze_at (context, DEHAZE (), hazy, 0), after;

  for (int frame = 1; frame <= 10; frame++) {
    Colours passing = copy_of (hazy);

    scene_paint (passing, 0.05 * frame, 0.5, 0.05 * frame + 0.12, 0.7, 0.08);
    dehaze_at (context, DEHAZE (), passing, frame * FRAME);
  }
  after = dehaze_at (context, DEHAZE (), hazy, 11 * FRAME);
  /* Only the figures for the whole frame remember it. */
  g_assert_cmpfloat (sheet_max_error (after.c[1], expected.c[1]), <, 2.5 / 255);
}

TEST (a_wiper_does_not_pump_the_picture)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Colours hazy = hazy_town (WIDTH, HEIGHT, 1, 1.5);
  double before = brightness_on_right (dehaze_at (context, DEHAZE (), hazy, 0));

  for (int frame = 1; frame <= 30; frame++) {
    Colours wiped = copy_of (hazy);
    double left = 0.4 * fabs (sin (frame * 0.3)) - 0.03;

    scene_paint (wiped, left, 0.1, left + 0.03, 1, 0.07);
    g_assert_cmpfloat_with_epsilon (brightness_on_right (dehaze_at (context,
                                        DEHAZE (), wiped, frame * FRAME)),
        before, 1.5);
  }
}

TEST (exposure_hunting_is_not_magnified)
{
  ROUNDS (3) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    Colours hazy =
        scene_exposed (hazy_town (240, 136, round_index, 2), PICK (0.6, 1));
    Sheet before = sheet_new (40, 1), after = sheet_new (40, 1);
    double period = PICK (8, 20, 40);

    for (int frame = 0; frame < before.width; frame++) {
      Colours input =
          scene_exposed (hazy, 1 + 0.04 * sin (2 * G_PI * frame / period));

      before.v[frame] = sheet_mean (input.c[1]);
      after.v[frame] = sheet_mean (
          dehaze_at (context, DEHAZE (), input, frame * FRAME).c[1]);
    }
    g_assert_cmpfloat (
        sheet_deviation (after), <, 1.1 * sheet_deviation (before));
  }
}

/* The share of a small step in the airlight that is followed after a second. */
static double
step_followed (const GuidedDehazeParams *params, int frame_rate, gboolean timed,
    gboolean reset)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  const double *green = &guided_dehaze_report (context)->airlight[1];
  Town town = scene_town (160, 90, 1, 0);
  Colours brighter = scene_haze (town, 1, (double[]){ 0.83, 0.83, 0.85 });
  double before, reached;

  dehaze_at (context, params, scene_haze (town, 1, grey_airlight),
      timed ? SECOND : GUIDED_TIME_NONE);
  before = *green;
  if (reset)
    guided_context_reset (context);
  for (int frame = 1; frame <= frame_rate; frame++)
    dehaze_at (context, params, brighter,
        timed ? SECOND + frame * SECOND / frame_rate : GUIDED_TIME_NONE);
  reached = *green;
  guided_context_reset (context);
  dehaze_at (context, params, brighter, 0);
  return (reached - before) / (*green - before);
}

TEST (smoothing_goes_by_timestamps)
{
  g_assert_cmpfloat_with_epsilon (
      step_followed (DEHAZE (), 5, TRUE, FALSE), 1 - exp (-1), 1e-3);
  g_assert_cmpfloat_with_epsilon (
      step_followed (DEHAZE (), 60, TRUE, FALSE), 1 - exp (-1), 1e-3);
  g_assert_cmpfloat_with_epsilon (
      step_followed (DEHAZE (), 30, FALSE, FALSE), 1 - exp (-1), 1e-3);
  g_assert_cmpfloat_with_epsilon (
      step_followed (DEHAZE (it.dehaze.smoothing_time = 4), 10, TRUE, FALSE),
      1 - exp (-0.25), 1e-3);
  g_assert_cmpfloat_with_epsilon (
      step_followed (DEHAZE (it.dehaze.smoothing_time = 0), 1, TRUE, FALSE), 1,
      1e-9);
  g_assert_cmpfloat_with_epsilon (
      step_followed (DEHAZE (), 1, TRUE, TRUE), 1, 1e-9);
}

TEST (both_fields_get_the_same_treatment)
{
  g_autoptr (Frame) input =
      frame_from_rgb (GUIDED_FORMAT_NV12, hazy_town (WIDTH, 272, 1, 1));
  g_autoptr (Frame) progressive =
      recipe_run ((Recipe[]){ RECIPE (DEHAZE) }, NULL, input, NULL);
  g_autoptr (Frame) interlaced = NULL;
  Sheet luma;

  input->image.interlaced = TRUE;
  interlaced = recipe_run ((Recipe[]){ RECIPE (DEHAZE) }, NULL, input, NULL);
  luma = frame_get (interlaced, 0);
  /* Windows are twice as tall in a field, so the two are not the same. */
  assert_psnr (progressive, 0, luma, 28);
  g_assert_cmpfloat_with_epsilon (
      sheet_mean (EACH (luma, i / WIDTH % 2 ? luma.v[i] : -luma.v[i])), 0,
      0.5 / 255);
}

static void
append_decision (GLogLevelFlags level, const char *message, gpointer log)
{
  if (level == G_LOG_LEVEL_INFO)
    g_string_append_printf (log, "%s\n", message);
}

TEST (a_cut_and_the_end_of_averaging_are_reported)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  g_autoptr (GString) log = g_string_new (NULL);

  guided_context_set_log_func (context, append_decision, log);
  for (int i = 0; i < 12; i++, sheets_free ()) {
    g_string_truncate (log, 0);
    dehaze_at (context, DEHAZE (it.dehaze.temporal_denoise = i < 8),
        scene_colours_with_noise (i < 10 ? hazy_town (WIDTH, HEIGHT, 1, 1.5)
                                         : fallen_leaves (WIDTH, HEIGHT, 1),
            0.015, i),
        i * FRAME);
    g_assert_cmpint (strstr (log->str, "averaging ends") != NULL, ==, i == 8);
    g_assert_cmpint (strstr (log->str, "a cut was found") != NULL, ==, i == 10);
  }
}
