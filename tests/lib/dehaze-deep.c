/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Dehazing accumulated frames, against the same frames taken singly. */

#include "filters/average/past.h"
#include "footage.h"
#include "haze.h"

#include <math.h>

#define NOISE 2.5
#define DENSITY 3
#define SETTLED 45

typedef struct {
  GuidedContext *contexts[2];
  Sheet deep, single;
} Cameras;

static void
cameras_clear (Cameras *cameras)
{
  guided_context_free (cameras->contexts[0]);
  guided_context_free (cameras->contexts[1]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Cameras, cameras_clear)

#define CAMERAS_INIT                                                           \
  {                                                                            \
    {                                                                          \
      guided_context_new (), guided_context_new ()                             \
    }                                                                          \
  }

static void
shoot (Cameras *cameras, Sheet scene, double noise, GRand *rand)
{
  g_autoptr (GRand) same = g_rand_copy (rand);

  cameras->deep = footage_shoot (
      cameras->contexts[0], (Recipe[]){ RECIPE (DEHAZE) }, scene, noise, rand);
  cameras->single = footage_shoot (cameras->contexts[1],
      (Recipe[]){ RECIPE (DEHAZE, it.dehaze.temporal_denoise = FALSE) }, scene,
      noise, same);
}

static void
settle (Cameras *cameras, Sheet scene, GRand *rand)
{
  for (int time = 0; time < SETTLED; time++)
    shoot (cameras, scene, NOISE, rand);
}

static Sheet
band_of (Sheet sheet, Box box, int size)
{
  Sheet part = footage_crop (sheet, box);

  return footage_less (
      ref_mean (part, SQUARE (size)), ref_mean (part, SQUARE (6 * size)));
}

static const Box distance = { 0, 64, FOOTAGE_WIDTH, 50 },
                 sky = { 0, 0, FOOTAGE_WIDTH, 24 };

/* How many times as strong the far scenery of this size is shown. */
static double
gain_of (Sheet shown, Sheet scene, int size)
{
  Sheet out = band_of (shown, distance, size),
        in = band_of (scene, distance, size);

  return sheet_mean (EACH (in, in.v[i] * out.v[i])) /
      sheet_mean (EACH (in, in.v[i] * in.v[i]));
}

/* Whether the last frame cost the work of averaging. */
static gboolean
was_taken_in (const GuidedContext *context)
{
  const Average *average = context_average (context);
  Past *past = (Past *) average->memory[0].data;
  gboolean was = past && past->input && !past->findings.is_repeat;

  if (past)
    past->input = NULL;
  return was;
}

TEST (a_still_camera_sees_further_with_less_shimmer)
{
  g_auto (Cameras) cameras = CAMERAS_INIT;
  Sheet scene = footage_town (1, 0, DENSITY);
  Cameras last;

  settle (&cameras, scene, rand);
  last = cameras;
  shoot (&cameras, scene, NOISE, rand);
  g_assert_cmpfloat (gain_of (cameras.deep, scene, 1), >,
      1.8 * gain_of (cameras.single, scene, 1));
  g_assert_cmpfloat (sheet_deviation (footage_less (cameras.deep, last.deep)),
      <, 0.4 * sheet_deviation (footage_less (cameras.single, last.single)));
}

TEST (first_frames_clear_frames_and_frames_without_noise_are_taken_singly)
{
  for (int k = 0; k < 3; k++, sheets_free ()) {
    g_auto (Cameras) cameras = CAMERAS_INIT;
    Sheet scene = footage_town (2, 0, k == 1 ? 0 : DENSITY);
    int n_accumulated = 0, n_frames = k == 0 ? 1 : 40;

    for (int time = 0; time < n_frames; time++) {
      shoot (&cameras, scene, k == 2 ? 0 : NOISE, rand);
      g_assert_cmpfloat (sheet_max_error (cameras.deep, cameras.single), ==, 0);
      n_accumulated += was_taken_in (cameras.contexts[0]);
    }
    g_assert_cmpint (n_accumulated, <=, k == 2 ? 4 : 0);
  }
}

TEST (denoise_or_smoothing_time_of_zero_turns_it_off)
{
  const Recipe recipes[] = { RECIPE (DEHAZE, it.dehaze.denoise = 0),
    RECIPE (DEHAZE, it.dehaze.smoothing_time = 0) };

  for (guint k = 0; k < G_N_ELEMENTS (recipes); k++) {
    g_autoptr (GuidedContext) context = guided_context_new ();

    for (int time = 0; time < 4; time++)
      footage_shoot (
          context, &recipes[k], footage_town (1, 0, DENSITY), NOISE, rand);
    g_assert_null (context_average (context)->memory[0].data);
  }
}

typedef struct {
  int width, height;
  double speed; /* in pixels a frame */
} Walker;

/* The contrast of a box against what is shown there without it. */
typedef struct {
  double deep, single;
} Seen;

static void
add_seen (Seen *seen, const Cameras *with, const Cameras *without, Box box,
    double weight)
{
  seen->deep +=
      weight * footage_mean (footage_less (with->deep, without->deep), box);
  seen->single +=
      weight * footage_mean (footage_less (with->single, without->single), box);
}

static void
shoot_both (Cameras *with, Cameras *without, Sheet scene, Box box,
    double contrast, GRand *rand)
{
  g_autoptr (GRand) same = g_rand_copy (rand);

  shoot (with, footage_with_box (scene, box, contrast), NOISE, rand);
  shoot (without, scene, NOISE, same);
}

/* They are as faint as the noise, before the far town or the empty sky. */
TEST (faint_walkers_stay_visible_and_leave_no_trail)
{
  static const Walker walkers[] = { { 5, 12, 0.3 }, { 5, 12, 1 }, { 5, 12, 6 },
    { 10, 24, 0.5 }, { 10, 24, 3 }, { 30, 40, 0.5 }, { 30, 40, 8 } };
  const int n_walkers = G_N_ELEMENTS (walkers), n_steps = 24, first = 12;

  for (int k = 0; k < MIN (n_walkers, test_rounds (n_walkers));
       k++, sheets_free ()) {
    g_auto (Cameras) with = CAMERAS_INIT;
    g_auto (Cameras) without = CAMERAS_INIT;
    Walker walker = walkers[k];
    Sheet scene = footage_town (k, 0, DENSITY);
    double contrast = k % 3 == 2 ? NOISE : -NOISE,
           weight = 1 / contrast / (n_steps - first);
    Seen seen = { 0 }, trail = { 0 };

    for (int time = -SETTLED; time < n_steps; time++) {
      Box box = { 40 + (int) (walker.speed * time), k % 2 ? 66 : 8,
        walker.width, walker.height };

      shoot_both (&with, &without, scene, box, time < 0 ? 0 : contrast, rand);
      if (time >= first) {
        add_seen (&seen, &with, &without, box, weight);
        box.x -= box.width + 4;
        add_seen (&trail, &with, &without, box, weight);
      }
    }
    g_test_message ("%dx%d at %g: seen %.2f against %.2f, trail %.2f",
        walker.width, walker.height, walker.speed, seen.deep, seen.single,
        trail.deep);
    g_assert_cmpfloat (seen.deep, >=, seen.single);
    g_assert_cmpfloat (fabs (trail.deep), <, 0.25 * seen.deep);
  }
}

TEST (what_stops_does_not_fade_and_what_leaves_does_not_linger)
{
  g_auto (Cameras) with = CAMERAS_INIT;
  g_auto (Cameras) without = CAMERAS_INIT;
  Sheet scene = footage_town (1, 0, DENSITY);
  Box box = { 150, 66, 10, 24 };
  Seen arrived = { 0 }, stayed = { 0 }, left = { 0 };

  for (int time = -SETTLED; time < 46; time++) {
    shoot_both (
        &with, &without, scene, box, time >= 0 && time < 40 ? -NOISE : 0, rand);
    if (time >= 2 && time < 6)
      add_seen (&arrived, &with, &without, box, -0.25 / NOISE);
    if (time >= 36 && time < 40)
      add_seen (&stayed, &with, &without, box, -0.25 / NOISE);
    if (time >= 42)
      add_seen (&left, &with, &without, box, -0.25 / NOISE);
  }
  g_test_message ("arrived %.2f against %.2f, stayed %.2f, left %.2f",
      arrived.deep, arrived.single, stayed.deep, left.deep);
  g_assert_cmpfloat (arrived.deep, >=, arrived.single);
  g_assert_cmpfloat (stayed.deep, >=, 0.9 * arrived.deep);
  g_assert_cmpfloat (fabs (left.deep), <, 0.2 * stayed.deep);
}

/* Returns how many of the pan's last 30 frames were averaged. */
static int
pan_without_pumping (gboolean follow_motion, GRand *rand)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  double last_gain = 0, last_light = 0, pan = 0, most_gain = 0, most_light = 0;
  int n_accumulated = 0;

  for (int time = 0; time < 220; time++, sheets_free ()) {
    Sheet scene, shown;
    double gain, light;

    pan += time >= 50 && time < 160 ? 1.5 / FOOTAGE_WIDTH : 0;
    scene = footage_town (3, pan, DENSITY);
    shown = footage_shoot (context,
        (Recipe[]){ RECIPE (DEHAZE, it.dehaze.follow_motion = follow_motion) },
        scene, NOISE, rand);
    /* Finer detail lies under the noise, which returns as the pan begins. */
    gain = gain_of (shown, scene, 4);
    light = sheet_mean (footage_less (shown, scene));
    if (time > 0) {
      most_gain = MAX (most_gain, fabs (log (gain / last_gain)));
      most_light = MAX (most_light, fabs (light - last_light));
    }
    n_accumulated += was_taken_in (context) && time >= 130 && time < 160;
    last_gain = gain;
    last_light = light;
  }
  g_test_message (
      "gain steps by %.3f and light by %.2f", most_gain, most_light);
  g_assert_cmpfloat (most_gain, <, 0.12);
  g_assert_cmpfloat (most_light, <, 1);
  return n_accumulated;
}

TEST (the_gain_does_not_pump_around_a_pan)
{
  g_assert_cmpint (pan_without_pumping (TRUE, rand), ==, 30);
  g_assert_cmpint (pan_without_pumping (FALSE, rand), <=, 4);
}

TEST (a_swaying_or_panning_camera_sees_further_too)
{
  for (int pans = 0; pans < 2; pans++, sheets_free ()) {
    g_auto (Cameras) cameras = CAMERAS_INIT;
    Sheet world =
              ref_gaussian (footage_town (1, 0, DENSITY), 0.7, 0.7, SQUARE (2)),
          scene = world;

    for (int time = 0; time < SETTLED; time++) {
      scene =
          footage_view (world, pans ? 0.8 * time - 20 : 2 * sin (0.3 * time),
              pans ? 0 : sin (0.5 * time), world.width, world.height);
      shoot (&cameras, scene, NOISE, rand);
    }
    g_assert_cmpfloat (gain_of (cameras.deep, scene, 1), >,
        1.8 * gain_of (cameras.single, scene, 1));
  }
}

TEST (a_camera_that_repeats_its_frames_sees_as_far)
{
  Sheet scene = footage_town (1, 0, DENSITY), shown = scene;
  double gains[2];

  for (int k = 0; k < 2; k++) {
    g_autoptr (GuidedContext) context = guided_context_new ();

    for (int time = 0; time < SETTLED + 10; time++) {
      Sheet grain = footage_noise (NOISE, rand),
            frame = EACH (scene, scene.v[i] + grain.v[i]);

      for (int i = 0; i < (k ? 3 : 1); i++)
        shown = footage_shoot (
            context, (Recipe[]){ RECIPE (DEHAZE) }, frame, 0, rand);
    }
    gains[k] = gain_of (shown, scene, 1);
  }
  g_assert_cmpfloat (gains[1], >, 0.9 * gains[0]);
}

/* The camera raises its gain, or averaging is turned off for a late frame. */
TEST (more_noise_does_not_burst_through_the_gain)
{
  for (int k = 0; k < 2; k++, sheets_free ()) {
    g_auto (Cameras) twins = CAMERAS_INIT;
    Sheet scene = footage_town (1, 0, DENSITY), shown[2];

    for (int time = -SETTLED; time < 10; time++) {
      double noise = time < 0 && k == 0 ? 1.5 : 4.5;

      for (int i = 0; i < 2; i++)
        shown[i] = footage_shoot (twins.contexts[i],
            (Recipe[]){ RECIPE (
                DEHAZE, it.dehaze.temporal_denoise = time < 0 || k == 0) },
            scene, noise, rand);
      g_test_message ("step %d, frame %d", k, time);
      if (time >= 0)
        g_assert_cmpfloat (sheet_deviation (footage_crop (
                               footage_less (shown[0], shown[1]), distance)) /
                G_SQRT2,
            <, 1.7 * noise);
    }
  }
}

TEST (a_cut_between_two_views_in_dense_fog_leaves_no_ghost)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Sheet views[2], shown;
  double shares[2];

  for (int k = 0; k < 2; k++) {
    Sheet pattern = ref_mean (footage_noise (12, rand), SQUARE (3));

    views[k] = EACH (pattern, 190 + pattern.v[i]);
  }
  for (int time = 0; time <= 2 * SETTLED; time++)
    shown = footage_shoot (context,
        (Recipe[]){ RECIPE (DEHAZE, it.dehaze.detect_haze = FALSE) },
        views[time == 2 * SETTLED], 4, rand);
  for (int k = 0; k < 2; k++)
    shares[k] = gain_of (shown, views[k], 1);
  g_assert_cmpfloat (shares[0], <, 0.15 * shares[1]);
}

TEST (fixed_pattern_noise_and_a_vignette_are_not_scenery)
{
  g_auto (Cameras) cameras = CAMERAS_INIT;
  Sheet scene = footage_town (1, 0, DENSITY),
        pattern = footage_noise (0.003, rand),
        columns = footage_noise (0.001, rand);

  EACH_PIXEL (scene, x, y) {
    double radius = hypot (x - scene.width / 2.0, y - scene.height / 2.0) /
        hypot (scene.width / 2.0, scene.height / 2.0);

    AT (scene, x, y) *= (1 - 0.2 * radius * radius) *
        (1 + AT (pattern, x, y) + AT (columns, x, 0));
  }
  settle (&cameras, scene, rand);
  g_assert_cmpfloat (sheet_deviation (band_of (cameras.deep, sky, 1)), <,
      sheet_deviation (band_of (cameras.single, sky, 1)));
  g_assert_cmpfloat (sheet_deviation (footage_crop (cameras.deep, sky)), <,
      1.15 * sheet_deviation (footage_crop (cameras.single, sky)));
}

static double
blue_less_red (Colours picture, Box box)
{
  return 255 * footage_mean (footage_less (picture.c[2], picture.c[0]), box);
}

TEST (faint_colour_is_brought_out_but_not_the_fogs_own)
{
  Colours hazy = scene_haze (scene_town (FOOTAGE_WIDTH, FOOTAGE_HEIGHT, 1, 0),
      DENSITY, (double[]){ 0.74, 0.78, 0.82 });
  Box sign = { 150, 76, 16, 16 }, low_sky = { 0, 20, FOOTAGE_WIDTH, 10 };
  double signs[2] = { 0 };

  for (int k = 0; k < 2; k++) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    Colours shown = hazy;

    for (int time = 0; time < SETTLED; time++) {
      Colours frame;

      for (int c = 0; c < 3; c++) {
        Sheet grain = footage_noise (NOISE / 255, rand);

        frame.c[c] =
            footage_with_box (EACH (grain, hazy.c[c].v[i] + grain.v[i]), sign,
                c ? 0 : k * 5.0 / 255);
      }
      shown = dehaze_at (context, DEHAZE (it.dehaze.color_correction = 0),
          frame, time * FRAME);
    }
    signs[k] = blue_less_red (shown, sign);
    g_assert_cmpfloat_with_epsilon (
        blue_less_red (shown, low_sky), blue_less_red (hazy, low_sky), 3);
  }
  g_assert_cmpfloat (signs[0] - signs[1], >, 1.8 * 5);
}
