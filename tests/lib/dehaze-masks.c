/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Parts of a frame that are ignored or painted over. */

#include "haze.h"

#include <string.h>

static const double lower_right[4] = { 0.5, 0.7, 1, 1 },
                    middle[4] = { 0.6, 0.2, 0.85, 0.6 };

static Colours
noisy_town (guint32 seed)
{
  return scene_colours_with_noise (
      hazy_town (WIDTH, HEIGHT, 1, 1.5), 0.006, seed);
}

static Colours
flat (double red, double green, double blue)
{
  return (Colours){ { scene_flat (WIDTH, HEIGHT, red),
      scene_flat (WIDTH, HEIGHT, green), scene_flat (WIDTH, HEIGHT, blue) } };
}

static Colours
covered (Colours picture, const double box[4], Colours thing)
{
  picture = copy_of (picture);
  cover (picture, box, thing);
  return picture;
}

/* In levels of 8 bits */
static double
error_within (Colours a, Colours b, const double box[4])
{
  return 255 *
      sheet_max_error (part (a, box[0], box[1], box[2], box[3]),
          part (b, box[0], box[1], box[2], box[3]));
}

static GuidedDehazeParams
ignoring (const char *text)
{
  GuidedDehazeParams params = GUIDED_DEHAZE_PARAMS_INIT;

  g_assert_true (guided_dehaze_set_ignore (&params, text, NULL));
  return params;
}

TEST (what_is_ignored_passes_unchanged_in_every_format_and_method)
{
  ROUNDS (60) {
    int width = 4 * ANY (4, 30), height = 8 * ANY (2, 12);
    g_autoptr (Frame) input = frame_from_rgb (
        ANY (1, LAST_FORMAT), hazy_town (width, height, 1, 1.5));
    g_autoptr (Frame) output = NULL;
    Recipe recipe = RECIPE (DEHAZE, it.dehaze = ignoring ("0.5,0.5,0.9,0.25"),
        it.dehaze.method = ANY (0, 2), it.dehaze.view = ANY (0, 2),
        it.dehaze.detect_haze = FALSE);

    input->image.interlaced = ANY (0, 1);
    output = recipe_run (&recipe, NULL, input, NULL);
    for (int c = 0; c < input->n_channels; c++) {
      Sheet a = frame_get (input, c), b = frame_get (output, c);

      EACH_PIXEL (a, x, y)
        if (2 * x >= a.width && 2 * y >= a.height && 4 * y < 3 * a.height)
          g_assert_cmpfloat (AT (a, x, y), ==, AT (b, x, y));
    }
    g_assert_false (frame_equal (input, output));
  }
}

TEST (and_has_no_effect_on_the_rest)
{
  GuidedDehazeParams params = ignoring ("0.5, 0.7, 0.5, 0.3; 0,0,0.1,1;");
  Colours town = noisy_town (1), results[2];

  for (int i = 0; i < 2; i++) {
    Colours thing = i ? fallen_leaves (WIDTH, HEIGHT, 1) : flat (1, 1, 0.9);

    results[i] = covered (
        covered (town, lower_right, thing), (double[]){ 0, 0, 0.1, 1 }, thing);
    results[i] = dehaze_with (&params, results[i]);
  }
  g_assert_cmpfloat (
      error_within (results[0], results[1], (double[]){ 0.1, 0, 1, 0.7 }), ==,
      0);
  g_assert_cmpfloat (
      error_within (results[0], results[1], (double[]){ 0.1, 0, 0.5, 1 }), ==,
      0);
  g_assert_cmpfloat (sheet_psnr (part (results[0], 0.1, 0, 1, 0.7),
                         part (dehazed (town), 0.1, 0, 1, 0.7)),
      >, 28);
}

TEST (a_frame_that_is_all_ignored_is_copied)
{
  GuidedDehazeParams params = ignoring ("0,0,1,0.5;0,0.5,1,1");
  Colours town = noisy_town (1);

  g_assert_cmpfloat (error_within (dehaze_with (&params, town), town,
                         (double[]){ 0, 0, 1, 1 }),
      <, 0.51);
}

TEST (a_malformed_ignore_is_refused_and_changes_nothing)
{
  static const char *const texts[] = { "1", "0,0,1", "0,0,1,1,1", "0,0,0,1",
    "0,0,-1,1", "100,100,50,50", "nan,0,1,1", "0,0,1,1;;", "0 0 1 1",
    "0,0,1,1x", "left" };
  GuidedDehazeParams params = ignoring ("0,0,0.5,1");
  g_autoptr (GString) many = g_string_new (NULL);

  for (int i = 0; i <= GUIDED_MAX_IGNORED; i++)
    g_string_append (many, "0,0,0.1,0.1;");
  for (guint i = 0; i <= G_N_ELEMENTS (texts); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_false (guided_dehaze_set_ignore (
        &params, i < G_N_ELEMENTS (texts) ? texts[i] : many->str, &error));
    g_assert_error (error, GUIDED_ERROR, GUIDED_ERROR_PARAMETER);
    g_assert_nonnull (strstr (error->message, "ignore"));
    g_assert_cmpfloat (params.ignore[0].width, ==, 0.5);
  }
}

TEST (a_painted_box_of_any_colour_passes_unchanged_and_leaves_no_ring)
{
  static const double paints[][3] = { { 0, 0, 0 }, { 1, 1, 1 },
    { 0.5, 0.5, 0.5 }, { 0, 0.8, 0 }, { 0.2, 0.2, 1 } };
  static const double band[4] = { 0, 0.8, 1, 1 },
                      across[4] = { 0.4, 0.45, 0.7, 0.7 };
  const double *boxes[] = { middle, lower_right, band, across };

  for (guint k = 0; k < 4 * G_N_ELEMENTS (paints); k++, sheets_free ()) {
    Colours town = noisy_town (1),
            paint = flat (paints[k / 4][0], paints[k / 4][1], paints[k / 4][2]);
    const double *box = boxes[k % 4], *other = box == across ? middle : box;
    Colours masked = covered (covered (town, box, paint), other, paint),
            result = dehazed (masked),
            expected =
                covered (covered (dehazed (town), box, paint), other, paint);

    g_test_message ("paint %u, box %u", k / 4, k % 4);
    g_assert_cmpfloat (error_within (result, masked, box), <, 0.51);
    g_assert_cmpfloat (error_within (result, masked, other), <, 0.51);
    assert_near ("the view without it", result, expected, 30);
  }
}

TEST (a_box_is_found_in_every_format)
{
  for (GuidedFormat format = 1; format <= LAST_FORMAT;
       format++, sheets_free ()) {
    g_autoptr (Frame) input = frame_from_rgb (
        format, covered (noisy_town (1), middle, flat (0.3, 0.5, 0.2)));
    g_autoptr (Frame) output =
        recipe_run ((Recipe[]){ RECIPE (DEHAZE) }, NULL, input, NULL);

    g_assert_false (frame_equal (input, output));
    g_assert_cmpfloat (
        error_within (frame_get_rgb (input), frame_get_rgb (output),
            (double[]){ 0.61, 0.21, 0.84, 0.59 }),
        ==, 0);
  }
}

TEST (a_smooth_wall_or_a_flat_disc_is_no_box)
{
  Colours wall = scene_colours_with_noise (flat (0.45, 0.45, 0.45), 0.006, 2),
          disc = noisy_town (1);
  const double inside[4] = { 0.68, 0.35, 0.76, 0.45 };

  EACH_PIXEL (disc.c[0], x, y)
    for (int c = 0;
         c < 3 && (x - 345) * (x - 345) + (y - 108) * (y - 108) < 2500; c++)
      AT (disc.c[c], x, y) = 0.45;
  wall = covered (noisy_town (1), middle, wall);
  g_assert_cmpfloat (error_within (dehazed (wall), wall, inside), >, 8);
  g_assert_cmpfloat (error_within (dehazed (disc), disc, inside), >, 8);
}

TEST (a_box_that_is_taken_away_is_forgotten_at_once)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Colours town = noisy_town (1), result = town;

  for (int time = 0; time < 4; time++)
    result = dehaze_at (context, DEHAZE (),
        time < 3 ? covered (town, middle, flat (0, 0, 0)) : town, time * FRAME);
  assert_near ("the view without it", result, dehazed (town), 33);
}
