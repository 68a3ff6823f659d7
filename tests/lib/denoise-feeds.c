/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What guided_denoise makes of real feeds: repeats, masks, uneven noise and
 * rain.
 */

#include "footage.h"

#include <math.h>

#define SETTLED 40
static const Box whole = { 0, 0, FOOTAGE_WIDTH, FOOTAGE_HEIGHT };

static Sheet
denoised (GuidedContext *context, Sheet frame)
{
  g_autoptr (GRand) unused = g_rand_new_with_seed (0);

  return footage_shoot (
      context, (Recipe[]){ RECIPE (DENOISE) }, frame, 0, unused);
}

static Sheet
noisy (Sheet scene, double noise, GRand *rand)
{
  Sheet grain = footage_noise (noise, rand);

  return EACH (scene, scene.v[i] + grain.v[i]);
}

static Sheet
dim_town (guint32 seed)
{
  Sheet town = footage_town (seed, 0, 0.3);

  return EACH (town, 30 + 0.4 * town.v[i]);
}

static double
error_in (Sheet shown, Sheet scene, Box box)
{
  return footage_error (footage_crop (shown, box), footage_crop (scene, box));
}

static gboolean
is_in (Box box, int i)
{
  return (guint) (i % FOOTAGE_WIDTH - box.x) < (guint) box.width &&
      (guint) (i / FOOTAGE_WIDTH - box.y) < (guint) box.height;
}

TEST (a_repeated_frame_gives_the_same_output_and_changes_nothing)
{
  g_autoptr (GuidedContext) once = guided_context_new ();
  g_autoptr (GuidedContext) padded = guided_context_new ();
  Sheet scene = dim_town (1);

  for (int time = 0; time < 20; time++) {
    Sheet frame = noisy (scene, 6, rand), expected = denoised (once, frame);

    for (int i = time == 10 ? 40 : ANY (1, 3); i > 0; i--)
      g_assert_cmpfloat (
          sheet_max_error (denoised (padded, frame), expected), ==, 0);
  }
}

/* A clock that ticks over a slow camera, and a slow camera beside a quick one
 */
TEST (so_do_parts_of_a_frame_that_repeat)
{
  static const Box quick[] = { { 8, 8, 60, 12 },
    { 0, 0, 150, FOOTAGE_HEIGHT } };
  Box slow = { 176, 32, 144, 148 };

  for (guint k = 0; k < G_N_ELEMENTS (quick); k++, sheets_free ()) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    Sheet scene = dim_town (2), held = scene, shown = scene;

    for (int time = 0; time < 3 * SETTLED; time++) {
      Sheet fresh = noisy (scene, 6, rand);

      held = time % 3 ? held : fresh;
      shown = denoised (
          context, EACH (scene, is_in (quick[k], i) ? fresh.v[i] : held.v[i]));
    }
    g_assert_cmpfloat (error_in (shown, scene, slow), <, 1.6);
  }
}

TEST (denoising_returns_at_once_after_black_or_a_freeze)
{
  static const GuidedFormat formats[] = { GUIDED_FORMAT_GRAY8,
    GUIDED_FORMAT_GRAY16_LE };

  for (int k = 0; k < 4; k++, sheets_free ()) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    g_autoptr (Frame) input =
        frame_new (formats[k % 2], FOOTAGE_WIDTH, FOOTAGE_HEIGHT, NULL);
    Sheet scene = dim_town (3), shown = scene;

    for (int time = -20; time < 8; time++) {
      Sheet frame = time >= 0 ? noisy (scene, 6, rand)
                              : EACH (scene, k < 2 ? 0 : scene.v[i]);
      g_autoptr (Frame) output = NULL;

      frame_set (input, 0, EACH (frame, frame.v[i] / 255));
      output =
          recipe_run ((Recipe[]){ RECIPE (DENOISE) }, context, input, NULL);
      shown = frame_get (output, 0);
    }
    g_assert_cmpfloat (
        footage_error (EACH (shown, 255 * shown.v[i]), scene), <, 2.7);
  }
}

TEST (noise_is_followed_by_place)
{
  static const Box tile = { 170, 0, 150, FOOTAGE_HEIGHT },
                   inset = { 200, 20, 90, 70 }, corner = { 0, 0, 50, 40 };

  for (int k = 0; k < 4; k++, sheets_free ()) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    Sheet scene = dim_town (1), frame = scene, shown = scene;
    Sheet noise = EACH (scene,
        k == 0       ? (is_in (tile, i) ? 6 : 2)
            : k == 1 ? (is_in (inset, i) ? 8 : 2)
            : k == 2 ? (is_in (inset, i) ? 0.5 : 6)
                     : 3 +
                6 *
                    (pow (i % FOOTAGE_WIDTH - 160, 2) +
                        pow (floor ((double) i / FOOTAGE_WIDTH) - 90, 2)) /
                    (184 * 184));
    Box noisiest = k == 0 ? tile : k == 1 ? inset : k == 2 ? whole : corner;

    for (int time = 0; time < SETTLED; time++) {
      Sheet grain = footage_noise (1, rand);

      frame = EACH (scene, scene.v[i] + noise.v[i] * grain.v[i]);
      shown = denoised (context, frame);
    }
    g_test_message ("layout %d", k);
    g_assert_cmpfloat (error_in (shown, scene, noisiest), <,
        0.35 * error_in (frame, scene, noisiest));
    if (k == 2)
      g_assert_cmpfloat (error_in (shown, scene, inset), <, 0.6);
  }
}

/* An encoder keeps a different share of the noise in each block and frame.
 * Going by the quietest blocks alone leaves 0.63 of it. */
TEST (patchy_noise_is_not_underrated)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Sheet scene = dim_town (1), frame = scene, shown = scene;

  for (int time = 0; time < SETTLED; time++) {
    Sheet grain = footage_noise (1, rand),
          kept = sheet_new (scene.width / 16 + 1, scene.height / 16 + 1);

    EACH_PIXEL (kept, x, y)
      AT (kept, x, y) = g_rand_double_range (rand, 2, 6);
    frame = sheet_new (scene.width, scene.height);
    EACH_PIXEL (frame, x, y)
      AT (frame, x, y) =
          AT (scene, x, y) + AT (kept, x / 16, y / 16) * AT (grain, x, y);
    shown = denoised (context, frame);
  }
  g_assert_cmpfloat (
      footage_error (shown, scene), <, 0.58 * footage_error (frame, scene));
}

TEST (a_step_in_the_noise_is_followed_within_a_few_frames)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Sheet scene = dim_town (1), shown = scene;

  for (int time = -SETTLED; time < 3; time++)
    shown = denoised (context, noisy (scene, time < 0 ? 1.5 : 6, rand));
  g_assert_cmpfloat (footage_error (shown, scene), <, 2);
}

static Sheet
mosaic_of (Sheet sheet, Box box, int side)
{
  Sheet means = ref_block_means (footage_crop (sheet, box), side, side);

  return EACH (sheet,
      is_in (box, i) ? AT (means, (i % sheet.width - box.x) / side,
                           (i / sheet.width - box.y) / side)
                     : sheet.v[i]);
}

/* A mosaic, a blur, a flat box or a blank frame */
static Sheet
masked (Sheet frame, Box box, int kind, int side)
{
  Sheet blurred =
      kind == 1 ? ref_mean (ref_mean (frame, SQUARE (3)), SQUARE (3)) : frame;

  return kind == 0
      ? mosaic_of (frame, box, side)
      : EACH (frame,
            is_in (box, i) || kind == 3 ? (kind == 1 ? blurred.v[i] : 38)
                                        : frame.v[i]);
}

/* Two cameras saw opposite lettering, and then get the same masked frames. */
TEST (nothing_of_the_past_shows_through_a_mask_from_its_first_frame_on)
{
  ROUNDS (12) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    g_autoptr (GuidedContext) other = guided_context_new ();
    Box box = { ANY (20, 150), ANY (20, 90), ANY (24, 120), ANY (24, 70) };
    int kind = round_index % 4, side = ANY (6, 16), pan = round_index / 4 % 2;
    Sheet world = ref_mean (footage_noise (1, rand), SQUARE (1));

    for (int time = -20; time < 4; time++) {
      Sheet seen = footage_view (
          world, pan * (time + 20), 0, FOOTAGE_WIDTH, FOOTAGE_HEIGHT);
      Sheet letters = EACH (seen, seen.v[i] > 0 ? 4 : -4),
            frame = noisy (EACH (seen, 38 + letters.v[i]), 6, rand), apart;

      if (time < 0) {
        denoised (context, frame);
        denoised (other,
            EACH (frame, frame.v[i] - 2 * letters.v[i] * is_in (box, i)));
        continue;
      }
      frame = masked (frame, box, kind, side);
      apart = footage_less (denoised (context, frame), denoised (other, frame));
      g_test_message ("mask %d, pan %d, frame %d", kind, pan, time);
      g_assert_cmpfloat (
          footage_mean (EACH (apart, apart.v[i] * letters.v[i] / 32), box), <,
          0.003);
    }
  }
}

TEST (rain_keeps_half_of_its_contrast)
{
  for (int k = 0; k < 2; k++, sheets_free ()) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    double contrast = k ? -9 : 13, noise = k ? 3 : 5, kept = 0, n = 0;

    for (int time = 0; time < 30; time++) {
      Sheet rain = scene_flat (FOOTAGE_WIDTH, FOOTAGE_HEIGHT, 0), shown;

      for (int streak = 0; streak < 16; streak++)
        for (int i = 0, x = ANY (4, FOOTAGE_WIDTH - 5),
                 y = ANY (0, FOOTAGE_HEIGHT - 23);
             i < 22; i++)
          AT (rain, x + (k ? -i : i) / 7, y + i) = 1;
      shown = denoised (
          context, noisy (EACH (rain, 60 + contrast * rain.v[i]), noise, rand));
      kept += time < 15
          ? 0
          : sheet_mean (EACH (rain, rain.v[i] * (shown.v[i] - 60) / contrast));
      n += time < 15 ? 0 : sheet_mean (rain);
    }
    g_assert_cmpfloat (kept / n, >, 0.5);
  }
}

TEST (blotches_of_colour_are_noise)
{
  static const GuidedFormat formats[] = { GUIDED_FORMAT_I420,
    GUIDED_FORMAT_BGRx };

  for (guint k = 0; k < G_N_ELEMENTS (formats); k++, sheets_free ()) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    Sheet scene = dim_town (1);
    double left = 1;

    for (int time = 0; time < SETTLED; time++) {
      Sheet grey = noisy (scene, 3, rand),
            blotches = ref_mean (
                ref_mean (footage_noise (55, rand), SQUARE (4)), SQUARE (4));
      g_autoptr (Frame) input = frame_from_rgb (formats[k],
          (Colours){ { EACH (grey, (grey.v[i] + blotches.v[i]) / 255),
              EACH (grey, (grey.v[i] - 0.3 * blotches.v[i]) / 255),
              EACH (grey, (grey.v[i] - blotches.v[i]) / 255) } });
      g_autoptr (Frame) output =
          recipe_run ((Recipe[]){ RECIPE (DENOISE) }, context, input, NULL);
      Colours shown = frame_get_rgb (output);

      left = 255 * sheet_deviation (footage_less (shown.c[0], shown.c[2])) /
          (2 * sheet_deviation (blotches));
    }
    g_test_message ("format %d", formats[k]);
    g_assert_cmpfloat (left, <, 0.5);
  }
}

TEST (uneven_light_in_rgb_is_not_taken_for_such_blotches)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Sheet town = footage_town (1, 0, 0), clouds = scene_hills (town, 6, rand);

  for (int time = 0; time < SETTLED; time++) {
    Sheet scene =
        EACH (town, 60 + 0.5 * town.v[i] + 2.5 * time * (clouds.v[i] - 0.5));
    Colours given;
    g_autoptr (Frame) input = NULL, output = NULL;

    for (int k = 0; k < 3; k++) {
      Sheet channel = noisy (scene, 5, rand);

      given.c[k] = EACH (channel, channel.v[i] / 255);
    }
    input = frame_from_rgb (GUIDED_FORMAT_BGRx, given);
    output = recipe_run ((Recipe[]){ RECIPE (DENOISE) }, context, input, NULL);
    given = frame_get_rgb (output);
    if (time > 5)
      g_assert_cmpfloat (
          footage_error (EACH (scene, 255 * given.c[1].v[i]), scene), <, 2.5);
  }
}

TEST (a_faint_cut_leaves_no_ghost)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Sheet views[2], ghost;

  for (int k = 0; k < 2; k++) {
    Sheet pattern = ref_mean (footage_noise (6, rand), SQUARE (3));

    views[k] = EACH (pattern, 180 + pattern.v[i]);
  }
  for (int time = 0; time < SETTLED; time++)
    denoised (context, noisy (views[0], 4, rand));
  ghost =
      footage_less (denoised (context, noisy (views[1], 4, rand)), views[1]);
  g_assert_cmpfloat (
      sheet_mean (EACH (ghost, ghost.v[i] * (views[0].v[i] - 180))), <,
      0.1 * pow (sheet_deviation (views[0]), 2));
}

TEST (a_slow_change_of_one_level_is_followed_at_every_depth)
{
  static const GuidedFormat formats[] = { GUIDED_FORMAT_GRAY8,
    GUIDED_FORMAT_Y444_10LE, GUIDED_FORMAT_Y444_12LE, GUIDED_FORMAT_GRAY16_LE };
  Box box = { 16, 16, 24, 24 };

  for (guint k = 0; k < G_N_ELEMENTS (formats); k++) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    g_autoptr (Frame) input = frame_new (formats[k], 96, 64, NULL);
    Recipe recipe = RECIPE (
        DENOISE, it.denoise.max_frames = 256, it.denoise.chroma = FALSE);
    double level = floor (0.8 * input->max), risen = 0, noise_left = 0;

    for (int time = -100; time < 900; time++, sheets_free ()) {
      Sheet scene = footage_with_box (
                scene_flat (96, 64, level), box, CLAMP (time / 300.0, 0, 1)),
            shown;
      g_autoptr (Frame) output = NULL;

      frame_set (input, 0,
          scene_with_noise (EACH (scene, scene.v[i] / input->max),
              3.0 / input->max, g_rand_int (rand)));
      output = recipe_run (&recipe, context, input, NULL);
      shown = frame_get (output, 0);
      risen = input->max * footage_mean (shown, box) - level;
      noise_left =
          input->max * sheet_deviation (sheet_crop (shown, 48, 0, 48, 64));
    }
    g_assert_cmpfloat_with_epsilon (risen, 1, 0.2);
    g_assert_cmpfloat (noise_left, <, 0.6);
  }
}
