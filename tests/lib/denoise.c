/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What must hold of guided_denoise in every format. */

#include "filters/average/past.h"
#include "footage.h"
#include "support/memory.h"

#include <math.h>

TEST (threads_change_no_bit_of_a_stream)
{
  ROUNDS (60) {
    GuidedBackend backend = backend_random (rand);
    g_autoptr (GuidedContext) one = context_splitting (backend, 1);
    g_autoptr (GuidedContext) many = context_splitting (backend, ANY (2, 7));
    g_autoptr (Frame) still = any_frame (rand, 130);
    Recipe recipe = ANY (0, 1) ? recipe_random (KIND_DENOISE, 1, rand)
                               : RECIPE (DEHAZE, it.dehaze.detect_haze = FALSE);
    double pan = PICK (0, 1.3);

    still->image.interlaced = ANY (0, 4) == 0;
    for (int time = 0; time < 8; time++) {
      g_autoptr (Frame) input = footage_patches (still, time, pan, 0.02, rand);
      g_autoptr (Frame) alone = recipe_run (&recipe, one, input, NULL);
      g_autoptr (Frame) shared = recipe_run (&recipe, many, input, NULL);

      g_test_message ("kind %d, frame %d, fields %d", recipe.kind, time,
          input->image.interlaced);
      g_assert_true (frame_equal (alone, shared));
    }
  }
}

TEST (flat_frames_stay_bit_for_bit_as_their_level_changes)
{
  ROUNDS (100) {
    g_autoptr (GuidedContext) context =
        context_splitting (backend_random (rand), 2);
    g_autoptr (Frame) input = any_frame (rand, 60);
    Recipe recipe = recipe_random (KIND_DENOISE, 1, rand);
    double level = PICK (0, 0.9, g_rand_double (rand));

    for (int time = 0; time < 6; time++) {
      g_autoptr (Frame) output = NULL;

      level += PICK (0, 1, 5) / input->max;
      for (int c = 0; c < input->n_channels; c++)
        frame_set (input, c,
            scene_flat (input->image.width, input->image.height, level));
      output = recipe_run (&recipe, context, input, NULL);
      g_assert_true (frame_equal (output, input));
    }
  }
}

TEST (each_field_has_its_own_past)
{
  g_autoptr (GuidedContext) both = guided_context_new ();
  g_autoptr (GuidedContext) alone = guided_context_new ();
  g_autoptr (Frame) top = any_frame_of (rand, GUIDED_FORMAT_I420, 64, 48);
  g_autoptr (Frame) bottom = any_frame_of (rand, GUIDED_FORMAT_I420, 64, 48);
  Recipe recipe = recipe_new (KIND_DENOISE);

  for (int time = 0; time < 10; time++) {
    g_autoptr (Frame) input =
        footage_patches (time % 2 ? bottom : top, 0, 0, 0.02, rand);
    g_autoptr (Frame) output = NULL;

    input->image.bottom_field = time % 2;
    output = recipe_run (&recipe, both, input, NULL);
    if (time % 2) {
      g_autoptr (Frame) expected = recipe_run (&recipe, alone, input, NULL);

      g_assert_true (frame_equal (output, expected));
    }
  }
}

TEST (another_size_or_format_starts_afresh)
{
  g_autoptr (GuidedContext) used = guided_context_new ();
  Recipe recipe = recipe_new (KIND_DENOISE);

  ROUNDS (40) {
    g_autoptr (Frame) input = any_frame_of (rand,
        1 + round_index / 2 % LAST_FORMAT, 40 + (round_index + 1) / 2, 30);
    g_autoptr (Frame) fresh = recipe_run (&recipe, NULL, input, NULL);
    g_autoptr (Frame) again = recipe_run (&recipe, used, input, NULL);

    g_assert_true (frame_equal (fresh, again));
  }
}

TEST (noise_is_measured_by_channel_and_brightness)
{
  static const double scales[] = { 1, 0.5, 2 };
  g_autoptr (GuidedContext) context = guided_context_new ();
  Sheet ramp = sheet_new (320, 240), zero = scene_flat (320, 240, 0);

  EACH_PIXEL (ramp, x, y)
    AT (ramp, x, y) = 0.15 + 0.65 * x / ramp.width;
  for (int time = 0; time < 20; time++) {
    g_autoptr (Frame) input =
        frame_new (GUIDED_FORMAT_RGB, ramp.width, ramp.height, NULL);

    for (int c = 0; c < 3; c++) {
      Sheet grain =
          scene_with_noise (EACH (zero, 0.5), 0.05, g_rand_int (rand));

      frame_set (input, c,
          EACH (ramp,
              ramp.v[i] +
                  (grain.v[i] - 0.5) / 0.05 * scales[c] *
                      sqrt (4 + 40 * ramp.v[i]) / 255));
    }
    frame_free (
        recipe_run ((Recipe[]){ RECIPE (DENOISE) }, context, input, NULL));
  }
  for (int c = 0; c < 3; c++) {
    Trend variance = footage_past (context)->channels[c].noise.variance;

    for (int level = 60; level < 200; level += 60)
      g_assert_cmpfloat_with_epsilon (
          sqrt (variance.offset + variance.slope * 64.0 * level) / 64 /
              scales[c] / sqrt (4 + 40.0 * level / 255),
          1, 0.1);
  }
}

TEST (at_most_8_bytes_are_kept_for_each_sample)
{
  static const struct {
    GuidedFormat format;
    double samples; /* for each pixel */
  } kinds[] = { { GUIDED_FORMAT_NV12, 1.5 }, { GUIDED_FORMAT_GRAY8, 1 },
    { GUIDED_FORMAT_GRAY16_LE, 1 }, { GUIDED_FORMAT_P016_LE, 1.5 } };

  if (memory_tests_skipped ())
    return;
  for (guint k = 0; k < G_N_ELEMENTS (kinds); k++) {
    g_autoptr (Frame) input = frame_new (kinds[k].format, 1920, 1080, NULL);
    gsize before = memory_in_use ();
    g_autoptr (GuidedContext) context = guided_context_new ();

    guided_context_set_threads (context, 1);
    for (int time = 0; time < 3; time++)
      frame_free (
          recipe_run ((Recipe[]){ RECIPE (DENOISE) }, context, input, NULL));
    g_assert_cmpfloat (
        memory_in_use () - before, <, 8 * 1920 * 1080 * kinds[k].samples);
  }
}

TEST (nothing_is_allocated_when_the_view_begins_to_move_or_repeat)
{
  if (memory_tests_skipped ())
    return;
  ROUNDS (20) {
    g_autoptr (GuidedContext) context =
        context_splitting (backend_random (rand), 1);
    g_autoptr (Frame) still =
        any_frame_of (rand, ANY (1, LAST_FORMAT), ANY (64, 130), ANY (64, 100));
    g_autoptr (Frame) output = frame_new_like (still, NULL);
    Recipe recipe = recipe_new (KIND_DENOISE);

    for (int time = 0; time < 8; time++) {
      g_autoptr (Frame) input =
          footage_patches (still, time, time > 3 ? 0.6 : 0, 0.02, rand);
      int before = memory_allocations ();

      for (int i = 0; i <= (time == 6); i++)
        g_assert_true (recipe_try (
            &recipe, context, &input->image, NULL, &output->image, NULL));
      g_assert_true (time < 2 || memory_allocations () == before);
    }
  }
}

TEST (dehazing_on_the_same_context_leaves_the_past_alone)
{
  g_autoptr (GuidedContext) shared = guided_context_new ();
  g_autoptr (GuidedContext) alone = guided_context_new ();
  g_autoptr (Frame) still = any_frame_of (rand, GUIDED_FORMAT_I420, 96, 64);
  Recipe recipe = recipe_new (KIND_DENOISE);

  for (int time = 0; time < 8; time++) {
    g_autoptr (Frame) input = footage_patches (still, 0, 0, 0.02, rand);
    g_autoptr (Frame) expected = recipe_run (&recipe, alone, input, NULL);
    g_autoptr (Frame) output = recipe_run (&recipe, shared, input, NULL);

    g_assert_true (frame_equal (output, expected));
    frame_free (
        recipe_run ((Recipe[]){ RECIPE (DEHAZE, it.dehaze.detect_haze = FALSE,
                        it.dehaze.temporal_denoise = time > 3) },
            shared, still, NULL));
  }
}

TEST (a_setting_takes_effect_on_a_repeated_frame)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  g_autoptr (Frame) still = any_frame_of (rand, GUIDED_FORMAT_I420, 96, 64);
  g_autoptr (Frame) input = footage_patches (still, 0, 0, 0.02, rand);
  Recipe firm =
      RECIPE (DENOISE, it.denoise.noise = 0.05, it.denoise.max_frames = 1);
  g_autoptr (Frame) first =
      recipe_run ((Recipe[]){ RECIPE (DENOISE) }, context, input, NULL);
  g_autoptr (Frame) second = recipe_run (&firm, context, input, NULL);
  g_autoptr (Frame) expected = recipe_run (&firm, NULL, input, NULL);

  g_assert_false (frame_equal (second, first));
  g_assert_true (frame_equal (second, expected));
}
