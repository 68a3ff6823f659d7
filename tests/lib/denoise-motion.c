/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* guided_denoise follows the camera, and things. */

#include "filters/average/past.h"
#include "footage.h"

#include <math.h>

#define NOISE 5.0
#define N_FRAMES 20
static const Box inside = { 32, 32, FOOTAGE_WIDTH - 64, FOOTAGE_HEIGHT - 64 };

/* Detail of every size, as a lens leaves it */
static Sheet
landscape (GRand *rand)
{
  Sheet size = { 2 * FOOTAGE_WIDTH, 2 * FOOTAGE_HEIGHT };
  Sheet hills = scene_hills (size, 30, rand),
        fine = ref_gaussian (
            scene_with_noise (EACH (size, 0.5), 0.15, g_rand_int (rand)), 1.2,
            1.2, SQUARE (4));

  return EACH (size, 128 + 100 * (hills.v[i] - 0.5) + 400 * (fine.v[i] - 0.5));
}

static Sheet
view_of (Sheet world, double left, double top)
{
  return footage_view (world, left, top, FOOTAGE_WIDTH, FOOTAGE_HEIGHT);
}

/* The error that is left at the end of a pan */
static double
left_after_pan (
    const Recipe *recipe, double dx, double dy, double noise, GRand *rand)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Sheet world = landscape (rand), scene = world, shown = world;

  for (int time = -N_FRAMES / 2; time < N_FRAMES / 2; time++) {
    scene = view_of (world, 160 + dx * time, 90 + dy * time);
    shown = footage_shoot (context, recipe, scene, noise, rand);
  }
  return footage_error (
      footage_crop (shown, inside), footage_crop (scene, inside));
}

TEST (a_pan_is_followed_from_a_fraction_of_a_sample_to_4_percent_of_the_width)
{
  static const double pans[][2] = { { 0.3, 0 }, { 1.5, -0.7 }, { -4.25, 2.5 },
    { 12.8, 0 }, { -9, -8.5 } };

  for (guint k = 0; k < G_N_ELEMENTS (pans); k++, sheets_free ()) {
    double left = left_after_pan (
        (Recipe[]){ RECIPE (DENOISE) }, pans[k][0], pans[k][1], NOISE, rand);

    g_test_message ("%g, %g leaves %.2f", pans[k][0], pans[k][1], left);
    g_assert_cmpfloat (left, <, 0.42 * NOISE);
  }
}

/* One thread shifts the past in bands that are as low as the vectors allow. */
TEST (a_tilt_of_any_speed_gives_the_same_bits_on_one_thread_and_on_two)
{
  static const double tilts[] = { 9.5, -10.5, 15.5, -17.5, 25.5, -26.5 };

  for (guint k = 0; k < G_N_ELEMENTS (tilts); k++, sheets_free ()) {
    g_autoptr (GuidedContext) one = context_splitting (GUIDED_BACKEND_AUTO, 1);
    g_autoptr (GuidedContext) two = context_splitting (GUIDED_BACKEND_AUTO, 2);
    Sheet world = landscape (rand);

    for (int time = -2; time <= 2; time++) {
      g_autoptr (Frame) input = frame_new (GUIDED_FORMAT_GRAY8, 640, 220, NULL);
      g_autoptr (Frame) alone = NULL;
      g_autoptr (Frame) shared = NULL;
      Sheet view = footage_view (world, 0, 70 + tilts[k] * time, 640, 220);

      frame_set (input, 0,
          scene_with_noise (EACH (view, view.v[i] / 255), NOISE / 255, time));
      alone = recipe_run ((Recipe[]){ RECIPE (DENOISE) }, one, input, NULL);
      shared = recipe_run ((Recipe[]){ RECIPE (DENOISE) }, two, input, NULL);
      g_assert_true (frame_equal (alone, shared));
    }
    g_assert_cmpfloat_with_epsilon (
        footage_past (one)->view.y / 16.0, tilts[k], 0.5);
  }
}

TEST (without_following_a_pan_is_still_no_worse_than_its_input)
{
  Recipe recipe = RECIPE (DENOISE, it.denoise.follow_motion = FALSE);

  ROUNDS (4) {
    double left =
        left_after_pan (&recipe, PICK (0.5, 1.5, 6), PICK (0, 1), NOISE, rand);

    g_assert_cmpfloat (left, <, 0.9 * NOISE);
  }
  g_assert_cmpfloat (
      left_after_pan (&recipe, 1.5, 0, NOISE, rand), >, 0.5 * NOISE);
}

/* Unless it is followed, its finest texture cannot be told from noise. */
TEST (clean_video_from_a_moving_camera_is_hardly_changed)
{
  for (int follows = 0; follows < 2; follows++)
    g_assert_cmpfloat (
        left_after_pan (
            (Recipe[]){ RECIPE (DENOISE, it.denoise.follow_motion = follows) },
            2.3, 0.6, 0, rand),
        <, follows ? 0.8 : 1.6);
}

/* Such texture changes as evenly as noise does. */
TEST (grass_that_outruns_the_search_is_not_taken_for_noise)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Sheet size = { 6 * FOOTAGE_WIDTH, FOOTAGE_HEIGHT };
  Sheet blades = ref_gaussian (
            scene_with_noise (EACH (size, 0.5), 0.15, g_rand_int (rand)), 0.7,
            0.7, SQUARE (3)),
        tufts = ref_gaussian (
            scene_with_noise (EACH (size, 0.5), 0.15, g_rand_int (rand)), 3, 3,
            SQUARE (9));
  Sheet grass =
      EACH (size, 128 + 400 * (blades.v[i] - 0.5) + 1200 * (tufts.v[i] - 0.5));

  for (int time = -10; time < N_FRAMES; time++) {
    Sheet scene = view_of (grass, 60 * MAX (time, 0), 0),
          shown = footage_shoot (
              context, (Recipe[]){ RECIPE (DENOISE) }, scene, 2, rand);

    if (time > 0)
      g_assert_cmpfloat (footage_error (shown, scene), <, 2.5);
  }
}

TEST (a_sudden_jerk_is_found_at_once_and_a_still_view_has_no_vectors)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Sheet world = landscape (rand);

  for (int time = 0; time <= 10; time++) {
    footage_shoot (context, (Recipe[]){ RECIPE (DENOISE) },
        view_of (world, time < 10 ? 100 : 111.25, time < 10 ? 100 : 93.5),
        NOISE, rand);
    g_assert_cmpint (footage_past (context)->has_moved, ==, time == 10);
  }
  g_assert_cmpfloat_with_epsilon (
      footage_past (context)->view.x / 16.0, 11.25, 0.13);
  g_assert_cmpfloat_with_epsilon (
      footage_past (context)->view.y / 16.0, -6.5, 0.13);
}

TEST (a_thing_is_followed_across_a_still_view)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Sheet ground = view_of (landscape (rand), 0, 0), thing = landscape (rand),
        scene = ground, shown = ground;
  Box box = { 0, 40, 110, 100 };

  for (int time = 0; time < N_FRAMES; time++) {
    Sheet face = view_of (thing, 200 - 5.5 * time, 0);

    box.x = 10 + (int) (5.5 * time);
    scene = footage_with_box (EACH (ground, 0), box, 1);
    scene = EACH (scene, scene.v[i] ? face.v[i] : ground.v[i]);
    shown = footage_shoot (
        context, (Recipe[]){ RECIPE (DENOISE) }, scene, NOISE, rand);
  }
  g_assert_cmpfloat (footage_error (shown, scene), <, 0.4 * NOISE);
  box = (Box){ box.x + 16, box.y + 16, box.width - 32, box.height - 32 };
  g_assert_cmpfloat (
      footage_error (footage_crop (shown, box), footage_crop (scene, box)), <,
      0.48 * NOISE);
}

TEST (chroma_follows_luma)
{
  static const GuidedFormat formats[] = { GUIDED_FORMAT_NV12,
    GUIDED_FORMAT_YUY2, GUIDED_FORMAT_RGB, GUIDED_FORMAT_P016_LE };

  for (guint k = 0; k < G_N_ELEMENTS (formats); k++, sheets_free ()) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    g_autoptr (Frame) input =
        frame_new (formats[k], FOOTAGE_WIDTH, FOOTAGE_HEIGHT, NULL);
    Sheet worlds[] = { landscape (rand), landscape (rand), landscape (rand) },
          scenes[3];
    double left = 0;

    for (int time = 0; time < N_FRAMES; time++) {
      g_autoptr (Frame) output = NULL;

      for (int c = 0; c < 3; c++) {
        Radii step;

        frame_steps (input, c, &step.x, &step.y);
        scenes[c] = footage_view (worlds[c], 8 + 2.7 * time / step.x,
            8 + 1.2 * time / step.y, FOOTAGE_WIDTH / step.x,
            FOOTAGE_HEIGHT / step.y);
        scenes[c] = EACH (scenes[c], scenes[c].v[i] / 255);
        frame_set (input, c,
            scene_with_noise (scenes[c], NOISE / 255, g_rand_int (rand)));
      }
      output =
          recipe_run ((Recipe[]){ RECIPE (DENOISE) }, context, input, NULL);
      left = 255 * footage_error (frame_get (output, 2), scenes[2]);
    }
    g_assert_cmpfloat (left, <, 0.48 * NOISE);
  }
}
