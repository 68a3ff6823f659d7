/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What holds for every filter, at any setting. */

#include "cases.h"
#include "graph/context.h"

#include <fenv.h>

typedef struct {
  Recipe recipe;
  Frame *input, *guide;
} Case;

static Case
any_case (GRand *rand, Kind kind, int largest_side, int largest_radius)
{
  Case c = { recipe_random (kind, largest_radius, rand),
    any_frame (rand, largest_side) };

  c.guide = ANY (0, 1) ? any_frame (rand, largest_side)
                       : any_frame_of (rand, ANY (1, LAST_FORMAT),
                             c.input->image.width, c.input->image.height);
  g_test_message ("kind %d", kind);
  return c;
}

static void
case_clear (Case *c)
{
  frame_free (c->input);
  frame_free (c->guide);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Case, case_clear)

#define ANY_KIND ANY (0, N_KINDS - 1)
#define ANY_SMOOTHER ANY (KIND_FILTER, KIND_AGF)

TEST (threads_change_no_bit)
{
  ROUNDS (400) {
    g_auto (Case) c =
        any_case (rand, ANY_KIND, 130, ANY (0, 3) ? 8 : GUIDED_MAX_RADIUS);
    GuidedBackend backend = backend_random (rand);
    g_autoptr (GuidedContext) one = context_splitting (backend, 1);
    g_autoptr (GuidedContext) many = context_splitting (backend, ANY (2, 7));
    g_autoptr (Frame) alone = NULL;
    g_autoptr (Frame) shared = NULL;

    c.input->image.interlaced = ANY (0, 4) == 0;
    alone = recipe_run (&c.recipe, one, c.input, c.guide);
    shared = recipe_run (&c.recipe, many, c.input, c.guide);
    g_assert_true (frame_equal (alone, shared));
  }
}

/* Frame means and edge weights may round differently, so not bit for bit. */
TEST (strips_leave_no_seams)
{
  ROUNDS (150) {
    Recipe recipe = recipe_random (ANY_KIND, 5, rand);
    int width = ANY (200, 700), height = ANY (2, 24);
    g_autoptr (Frame) input =
        any_frame_of (rand, ANY (1, LAST_FORMAT), width, height);
    g_autoptr (Frame) guide =
        any_frame_of (rand, ANY (1, LAST_FORMAT), width, height);
    g_autoptr (GuidedContext) context =
        context_splitting (GUIDED_BACKEND_AUTO, 1);
    g_autoptr (Frame) whole = recipe_run (&recipe, NULL, input, guide);
    g_autoptr (Frame) in_strips = recipe_run (&recipe, context, input, guide);

    g_test_message ("kind %d", recipe.kind);
    for (int channel = 0; channel < input->n_channels + input->has_extra;
         channel++)
      assert_psnr (in_strips, channel, frame_get (whole, channel), 55);
  }
}

TEST (a_used_context_gives_the_same_result)
{
  g_autoptr (GuidedContext) used = guided_context_new ();

  ROUNDS (200) {
    g_auto (Case) c = any_case (rand, ANY_KIND, 100, 30);
    g_autoptr (Frame) fresh = recipe_run (&c.recipe, NULL, c.input, c.guide);
    g_autoptr (Frame) again = NULL;

    guided_context_reset (used);
    again = recipe_run (&c.recipe, used, c.input, c.guide);
    g_assert_true (frame_equal (fresh, again));
  }
}

TEST (flat_frames_come_out_bit_for_bit)
{
  ROUNDS (500) {
    g_auto (Case) c = any_case (
        rand, ANY_SMOOTHER, ANY (0, 20) ? 50 : 400, GUIDED_MAX_RADIUS);
    g_autoptr (Frame) output = NULL;

    for (int channel = 0; channel < c.input->n_channels; channel++)
      frame_set (c.input, channel,
          scene_flat (c.input->image.width, c.input->image.height,
              PICK (0, 1, g_rand_double (rand))));
    output = run_anyhow (rand, &c.recipe, c.input, NULL);
    g_assert_true (frame_equal (output, c.input));
  }
}

/* Where rounding has the most room to show. */
TEST (flat_deep_frames_survive_the_largest_sums)
{
  const Recipe recipes[] = {
    RECIPE (FILTER, it.filter.weighting = GUIDED_WEIGHTING_GRADIENT,
        it.filter.guide = GUIDED_GUIDE_LUMA, it.filter.detail = 10),
    RECIPE (AGF, it.agf.sigma_spatial = GUIDED_MAX_SIGMA, it.agf.detail = 10),
    RECIPE (GAIF, it.gaif.smoother = GUIDED_SMOOTHER_GAUSSIAN,
        it.gaif.sigma = GUIDED_MAX_SIGMA, it.gaif.detail = 10),
  };

  ROUNDS (15) {
    Colours flat = { { scene_flat (150, 120, g_rand_double (rand)),
        scene_flat (150, 120, 0.97), scene_flat (150, 120, 0.6) } };
    g_autoptr (Frame) input = frame_from_rgb (GUIDED_FORMAT_RGBA64_LE, flat);
    g_autoptr (Frame) output =
        run_anyhow (rand, &recipes[round_index % 3], input, NULL);

    g_assert_true (frame_equal (output, input));
  }
}

TEST (a_detail_of_one_changes_nothing)
{
  ROUNDS (100) {
    g_auto (Case) c = any_case (rand, ANY_SMOOTHER, 60, 20);
    g_autoptr (Frame) output = NULL;

    c.recipe.filter.detail = c.recipe.gaif.detail = c.recipe.agf.detail = 1;
    output = run_anyhow (rand, &c.recipe, c.input, NULL);
    g_assert_true (frame_equal (output, c.input));
  }
}

TEST (alpha_and_unfiltered_chroma_pass_unchanged)
{
  ROUNDS (200) {
    g_auto (Case) c = any_case (rand, ANY_KIND, 60, 20);
    g_autoptr (Frame) output = NULL;
    int first_kept =
        c.input->is_yuv && c.recipe.kind <= KIND_AGF ? 1 : c.input->n_channels;

    c.recipe.filter.chroma = c.recipe.gaif.chroma = c.recipe.agf.chroma = FALSE;
    output = run_anyhow (rand, &c.recipe, c.input, c.input);
    for (int channel = first_kept;
         channel < c.input->n_channels + c.input->has_extra; channel++)
      g_assert_cmpfloat (sheet_max_error (frame_get (output, channel),
                             frame_get (c.input, channel)),
          ==, 0);
  }
}

static Frame *
field_of (const Frame *frame, int field)
{
  Frame *half = frame_new (
      frame->image.format, frame->image.width, frame->image.height / 2, NULL);

  for (int channel = 0; channel < frame->n_channels + frame->has_extra;
       channel++) {
    Sheet whole = frame_get (frame, channel),
          rows = sheet_new (whole.width, whole.height / 2);

    EACH_PIXEL (rows, x, y)
      AT (rows, x, y) = AT (whole, x, 2 * y + field);
    frame_set (half, channel, rows);
  }
  return half;
}

TEST (fields_are_filtered_apart)
{
  ROUNDS (80) {
    Recipe recipe = recipe_random (
        ANY (0, 1) ? ANY_SMOOTHER : ANY (KIND_JOINT, KIND_FUSION), 20, rand);
    int width = ANY (1, 60), height = 4 * ANY (1, 15), field = ANY (0, 1);
    g_autoptr (Frame) input =
        any_frame_of (rand, ANY (1, LAST_FORMAT), width, height);
    g_autoptr (Frame) guide =
        any_frame_of (rand, ANY (1, LAST_FORMAT), width, height);
    g_autoptr (Frame) input_field = field_of (input, field);
    g_autoptr (Frame) guide_field = field_of (guide, field);
    g_autoptr (Frame) expected =
        recipe_run (&recipe, NULL, input_field, guide_field);
    g_autoptr (Frame) output = NULL;
    g_autoptr (Frame) output_field = NULL;

    input->image.interlaced = TRUE;
    output = recipe_run (&recipe, NULL, input, guide);
    output_field = field_of (output, field);
    g_assert_true (frame_equal (output_field, expected));
  }
}

/* A field of 4:2:0 can have fewer chroma rows than half its luma rows. */
TEST (every_row_of_an_interlaced_frame_is_written)
{
  for (int height = 1; height <= 11; height++) {
    g_autoptr (Frame) input =
        any_frame_of (rand, GUIDED_FORMAT_NV12, 9, height);
    g_autoptr (Frame) output = NULL;

    input->image.interlaced = TRUE;
    output = run_anyhow (rand,
        (Recipe[]){ RECIPE (FILTER, it.filter.detail = 1,
            it.filter.guide = GUIDED_GUIDE_COLOR) },
        input, NULL);
    g_assert_true (frame_equal (output, input));
  }
}

TEST (back_ends_agree)
{
  ROUNDS (60) {
    g_autoptr (Frame) input = frame_from_rgb (ANY (1, LAST_FORMAT),
        scene_haze (scene_town (ANY (60, 140), 80, round_index, 0), 1,
            (double[]){ 0.8, 0.8, 0.8 }));
    Recipe recipe = RECIPE (
        FILTER, it.kind = round_index % N_KINDS, it.dehaze.method = ANY (0, 2));
    g_autoptr (GuidedContext) plain = context_splitting (GUIDED_BACKEND_C, 1);
    g_autoptr (Frame) expected = recipe_run (&recipe, plain, input, input);
    g_autoptr (Frame) output = run_anyhow (rand, &recipe, input, input);

    for (int channel = 0; channel < input->n_channels; channel++) {
      if (recipe.kind == KIND_AGF || recipe.kind == KIND_DEHAZE)
        assert_psnr (output, channel, frame_get (expected, channel), 48);
      else
        assert_within_a_level (output, channel, frame_get (expected, channel));
    }
  }
}

TEST (the_callers_float_mode_is_kept_and_does_not_matter)
{
  g_autoptr (Frame) input = any_frame_of (rand, GUIDED_FORMAT_GRAY8, 50, 40);
  g_autoptr (GuidedContext) context = context_splitting (GUIDED_BACKEND_ORC, 2);
  g_autoptr (Frame) usual =
      recipe_run ((Recipe[]){ RECIPE (FILTER) }, context, input, NULL);
  g_autoptr (Frame) upward = NULL;
  volatile float tiny = 1e-38f, smaller;

  fesetround (FE_UPWARD);
  upward = recipe_run ((Recipe[]){ RECIPE (FILTER) }, context, input, NULL);
  g_assert_cmpint (fegetround (), ==, FE_UPWARD);
  fesetround (FE_TONEAREST);
  g_assert_true (frame_equal (usual, upward));
  smaller = tiny / 4;
  g_assert_true (smaller > 0);
}
