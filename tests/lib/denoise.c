/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* guided_denoise against its formulas, and what must hold for every format. */

#include "reference/denoise.h"
#include "cases.h"
#include "filters/denoise/past.h"
#include "support/memory.h"

#include <math.h>

/* Patches under fresh noise, with a bar that moves. */
static Frame *
frame_at (const Frame *still, int time, double noise, GRand *rand)
{
  Frame *frame = frame_new_like (still, rand);

  frame->image.interlaced = still->image.interlaced;
  for (int c = 0; c < still->n_channels + still->has_extra; c++) {
    Sheet sheet = frame_get (still, c);

    EACH_PIXEL (sheet, x, y)
      AT (sheet, x, y) =
          0.1 + 0.7 * AT (sheet, x, y) + (abs (x - 3 * time) < 4 ? 0.1 : 0);
    frame_set (frame, c, scene_with_noise (sheet, noise, g_rand_int (rand)));
  }
  return frame;
}

static const Past *
past_of (const GuidedContext *context)
{
  return (const Past *) context->pasts[0].data;
}

/* The figures for the whole frame are the library's, and are tested below. */
static void
take_figures (
    RefPast *expected, const PastChannel *own, double max, double strength)
{
  double scale = strength * strength / max / max;

  expected->noise_slope = own->noise.variance.slope * max * scale;
  expected->noise_offset = own->noise.variance.offset * scale;
  expected->least_noise = own->noise.least * scale;
  expected->clumping = own->noise.clumping;
  expected->drift_slope = own->drift.slope;
  expected->drift_offset = own->drift.offset / max;
  expected->least_penalty = 0.016 / max / max;
}

static Sheet
shared_motion (const Frame *frame, const Sheet own[3], int channel)
{
  Sheet motion = own[channel];
  Radii step;

  frame_steps (frame, channel, &step.x, &step.y);
  for (int c = 0; c < (frame->is_yuv ? 1 : frame->n_channels); c++) {
    Sheet other = ref_block_means (own[c], step.x, step.y), known = motion;

    motion = EACH (known, MAX (known.v[i], other.v[i]));
  }
  return motion;
}

/* In 16-bit lanes the change is counted in steps of about an eighth of the
 * noise, so the weights are that much less exact, and one on a threshold may
 * tip. */
static void
assert_near (const Frame *output, int channel, Sheet expected, double noise)
{
  Sheet got = frame_get (output, channel);

  if (output->max > 1023) {
    assert_within_a_level (output, channel, expected);
    return;
  }
  g_assert_cmpfloat (
      sheet_max_error (got, expected), <, 1.0 / output->max + noise);
  g_assert_cmpfloat (
      sqrt (sheet_mean (EACH (got, pow (got.v[i] - expected.v[i], 2)))), <,
      0.5 / output->max + noise / 20);
}

TEST (it_follows_the_formulas_in_every_format)
{
  ROUNDS (80) {
    int width, height;
    g_autoptr (GuidedContext) context =
        context_splitting (backend_random (rand), ANY (1, 3));
    g_autoptr (Frame) still = (any_size (rand, 70, &width, &height),
        any_frame_of (rand, 1 + round_index % LAST_FORMAT, width, height));
    Recipe recipe = RECIPE (DENOISE, it.denoise.strength = PICK (1, 1, 0.7, 2),
        it.denoise.max_frames = (int) PICK (1, 3, 32));
    double noise = PICK (0.01, 0.03);
    RefPast pasts[3] = { 0 };

    for (int time = 0; time < 6; time++) {
      g_autoptr (Frame) input = frame_at (still, time, noise, rand);
      g_autoptr (Frame) output = recipe_run (&recipe, context, input, NULL);
      const Past *past = past_of (context);
      Sheet motions[3] = { 0 };

      for (int c = 0; c < input->n_channels; c++) {
        Plane cells = past->channels[c].uncertainty;

        take_figures (
            &pasts[c], &past->channels[c], input->max, recipe.denoise.strength);
        if (time == 0) {
          pasts[c].picture = frame_get (input, c);
          pasts[c].uncertainty =
              scene_flat (cells.grid.width, cells.grid.height, 1);
        }
        motions[c] = ref_motion (&pasts[c], frame_get (input, c));
      }
      for (int c = 0; c < input->n_channels && time > 0; c++) {
        Sheet motion = shared_motion (input, motions, c);

        assert_near (output, c,
            ref_denoise (&pasts[c], frame_get (input, c),
                EACH (motion, motion.v[i] + 0.1 * past->camera_moves),
                recipe.denoise.max_frames),
            noise * MAX (recipe.denoise.strength, 1));
      }
    }
  }
}

TEST (threads_change_no_bit_of_a_stream)
{
  ROUNDS (60) {
    GuidedBackend backend = backend_random (rand);
    g_autoptr (GuidedContext) one = context_splitting (backend, 1);
    g_autoptr (GuidedContext) many = context_splitting (backend, ANY (2, 7));
    g_autoptr (Frame) still = any_frame (rand, 130);
    Recipe recipe = ANY (0, 1) ? recipe_random (KIND_DENOISE, 1, rand)
                               : RECIPE (DEHAZE, it.dehaze.detect_haze = FALSE);

    still->image.interlaced = ANY (0, 4) == 0;
    for (int time = 0; time < 8; time++) {
      g_autoptr (Frame) input = frame_at (still, time, 0.02, rand);
      g_autoptr (Frame) alone = recipe_run (&recipe, one, input, NULL);
      g_autoptr (Frame) shared = recipe_run (&recipe, many, input, NULL);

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
    g_autoptr (Frame) input = frame_at (time % 2 ? bottom : top, 0, 0.02, rand);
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
    Trend variance = past_of (context)->channels[c].noise.variance;

    for (int level = 60; level < 200; level += 60)
      g_assert_cmpfloat_with_epsilon (
          sqrt (variance.offset + variance.slope * level) / scales[c] /
              sqrt (4 + 40.0 * level / 255),
          1, 0.1);
  }
}

TEST (at_most_8_bytes_are_kept_for_each_sample)
{
  g_autoptr (Frame) input = frame_new (GUIDED_FORMAT_NV12, 1920, 1080, NULL);
  g_autoptr (GuidedContext) context = NULL;
  gsize before;

  if (memory_tests_skipped ())
    return;
  before = memory_in_use ();
  context = guided_context_new ();
  guided_context_set_threads (context, 1);
  for (int time = 0; time < 3; time++)
    frame_free (
        recipe_run ((Recipe[]){ RECIPE (DENOISE) }, context, input, NULL));
  g_assert_cmpuint (memory_in_use () - before, <, 8 * 1920 * 1080 * 3 / 2);
}
