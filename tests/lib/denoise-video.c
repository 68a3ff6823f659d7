/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What guided_denoise does to footage. */

#include "footage.h"

#define NOISE 4.0
#define SETTLED 30

static Sheet
denoised (GuidedContext *context, Sheet scene, double noise, GRand *rand)
{
  return footage_shoot (
      context, (Recipe[]){ RECIPE (DENOISE) }, scene, noise, rand);
}

static Sheet
settle (GuidedContext *context, Sheet scene, GRand *rand)
{
  for (int time = 1; time < SETTLED; time++)
    denoised (context, scene, NOISE, rand);
  return denoised (context, scene, NOISE, rand);
}

TEST (a_still_view_loses_three_quarters_of_its_noise)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Sheet scene = footage_town (1, 0, 0.3);

  g_assert_cmpfloat (
      footage_error (denoised (context, scene, NOISE, rand), scene), <,
      0.95 * NOISE);
  g_assert_cmpfloat (
      footage_error (settle (context, scene, rand), scene), <, 0.25 * NOISE);
}

TEST (so_does_most_of_noise_that_is_correlated_between_neighbours)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Sheet scene = footage_town (1, 0, 0.3), shown = scene;

  for (int time = 0; time < SETTLED; time++) {
    Sheet grain = ref_gaussian (footage_noise (1, rand), 0.7, 0.7, SQUARE (2));
    double scale = NOISE / sheet_deviation (grain);

    shown = denoised (
        context, EACH (scene, scene.v[i] + scale * grain.v[i]), 0, rand);
  }
  g_assert_cmpfloat (footage_error (shown, scene), <, 0.33 * NOISE);
}

TEST (masks_and_blown_areas_do_not_hide_the_noise)
{
  static const double levels[] = { 0, 128, 255 };
  Box mask = { 0, 0, FOOTAGE_WIDTH, 100 }, rest = { 0, 108, FOOTAGE_WIDTH, 72 };

  for (guint k = 0; k < G_N_ELEMENTS (levels); k++, sheets_free ()) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    Sheet scene = footage_town (2, 0, 0.3), shown = scene;

    for (int time = 0; time < SETTLED; time++) {
      Sheet grain = footage_noise (NOISE, rand);

      shown = denoised (context,
          EACH (scene,
              i < mask.width * mask.height ? levels[k]
                                           : scene.v[i] + grain.v[i]),
          0, rand);
    }
    g_assert_cmpfloat (
        footage_error (footage_crop (shown, rest), footage_crop (scene, rest)),
        <, 0.27 * NOISE);
    g_assert_cmpfloat_with_epsilon (
        footage_mean (shown, (Box){ 0, 0, FOOTAGE_WIDTH, 92 }), levels[k],
        0.02);
  }
}

TEST (video_without_noise_is_hardly_changed)
{
  g_autoptr (GuidedContext) context = guided_context_new ();

  for (int time = 0; time < 12; time++, sheets_free ()) {
    Sheet scene = footage_with_box (
        footage_town (3, 0, 0.3), (Box){ 5 * time, 90, 20, 40 }, 6);
    double error = footage_error (denoised (context, scene, 0, rand), scene);

    /* In a first frame, fine texture cannot be told from noise. */
    g_assert_cmpfloat (error, <, time ? 0.5 : 2.5);
  }
}

/* A ghost is the part of the error that follows what was shown before. */
TEST (a_cut_a_flash_or_a_step_in_exposure_leaves_no_ghost)
{
  for (int k = 0; k < 4; k++, sheets_free ()) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    Sheet before = footage_town (4, 0, 0.5), after, error, gone;

    settle (context, before, rand);
    after = k == 0 ? footage_town (5, 0, 0.5)
                   : EACH (before,
                         before.v[i] *
                             (k == 1          ? 1.02
                                     : k == 2 ? 0.7
                                              : 1));
    if (k == 3) {
      before = EACH (after, MIN (1.6 * after.v[i], 255));
      denoised (context, before, NOISE, rand);
    }
    error = footage_less (denoised (context, after, NOISE, rand), after);
    gone = footage_less (before, after);
    g_test_message ("change %d leaves %.2f", k, sheet_deviation (error));
    g_assert_cmpfloat (sheet_mean (EACH (gone, gone.v[i] * error.v[i])) /
            sheet_mean (EACH (gone, gone.v[i] * gone.v[i])),
        <, 0.06);
    g_assert_cmpfloat (sheet_deviation (error), <, 0.8 * NOISE);
  }
}

TEST (a_slow_change_of_one_level_is_followed)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Box box = { 100, 10, 60, 40 };
  Sheet scene = footage_town (1, 0, 1), shown = settle (context, scene, rand);

  for (int time = 1; time <= 100; time++)
    shown = denoised (context,
        footage_with_box (scene, box, MIN (time / 40.0, 1)), NOISE, rand);
  g_assert_cmpfloat_with_epsilon (
      footage_mean (footage_less (shown, scene), box), 1, 0.2);
}
