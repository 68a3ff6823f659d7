/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Bad calls are refused with an error that names the cause. */

#include "cases.h"
#include "formats/call.h"
#include "ops/arithmetic.h"

#include <math.h>
#include <string.h>

static void
assert_refused (Recipe recipe, const GuidedImage *input,
    const GuidedImage *output, GuidedError code, const char *cause)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  g_autoptr (GError) error = NULL;

  g_assert_false (recipe_try (&recipe, context, input, input, output, &error));
  g_assert_error (error, GUIDED_ERROR, (int) code);
  if (!strstr (error->message, cause))
    g_error ("\"%s\" does not mention \"%s\"", error->message, cause);
}

TEST (parameters_out_of_range)
{
  g_autoptr (Frame) in = frame_new (GUIDED_FORMAT_I420, 8, 8, NULL);
  g_autoptr (Frame) out = frame_new_like (in, NULL);
  const struct {
    Recipe recipe;
    const char *cause;
  } cases[] = {
    { RECIPE (FILTER, it.filter.radius = 0), "radius is 0" },
    { RECIPE (FILTER, it.filter.radius = 513), "from 1 to 512" },
    { RECIPE (FILTER, it.filter.epsilon = NAN), "epsilon" },
    { RECIPE (FILTER, it.filter.guide = 3), "guide" },
    { RECIPE (FILTER, it.filter.size = 0), "_INIT" },
    { RECIPE (FILTER, it.filter.size += 8), "later version" },
    { RECIPE (GAIF, it.gaif.sigma = 0), "sigma" },
    { RECIPE (AGF, it.agf.iterations = 21), "iterations" },
    { RECIPE (DEHAZE, it.dehaze.strength = -1), "strength" },
    { RECIPE (DEHAZE, it.dehaze.clarity = NAN), "clarity" },
    { RECIPE (DEHAZE, it.dehaze.significant_bits = 17), "significant_bits" },
    { RECIPE (JOINT, it.joint.lambda1 = INFINITY), "lambda1" },
    { RECIPE (FUSION, it.fusion.flash_offset = 0), "flash_offset" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_refused (cases[i].recipe, &in->image, &out->image,
        GUIDED_ERROR_PARAMETER, cases[i].cause);
}

#define CHANGED(image, ...)                                                    \
  ((GuidedImage[]){ ({                                                         \
    GuidedImage it = image;                                                    \
    __VA_ARGS__;                                                               \
    it;                                                                        \
  }) })

TEST (malformed_images)
{
  g_autoptr (Frame) in = frame_new (GUIDED_FORMAT_I420, 8, 8, NULL);
  g_autoptr (Frame) out = frame_new_like (in, NULL);
  const struct {
    const GuidedImage *input;
    const char *cause;
  } cases[] = {
    { NULL, "missing" },
    { CHANGED (in->image, it.format = LAST_FORMAT + 1), "unknown format" },
    { CHANGED (in->image, it.width = 0), "0x8" },
    { CHANGED (in->image, it.height = GUIDED_MAX_SIZE + 1), "from 1 to 16384" },
    { CHANGED (in->image, it.data[2] = NULL), "Plane 2" },
    { CHANGED (in->image, it.stride[1] = -3), "stride of -3" },
    { CHANGED (in->image, it.matrix = 99), "matrix" },
    { CHANGED (in->image, it.transfer = 3), "transfer" },
    { CHANGED (in->image, it.width = 6), "must be 6x8 I420" },
    { CHANGED (in->image, it.format = GUIDED_FORMAT_YV12), "must be 8x8 YV12" },
    { &out->image, "in place" },
    { CHANGED (in->image, it.data[1] = out->memory[0] + 40), "overlaps" },
  };

  for (Kind kind = 0; kind < N_KINDS; kind++)
    for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
      assert_refused (recipe_new (kind), cases[i].input, &out->image,
          GUIDED_ERROR_IMAGE, cases[i].cause);
}

TEST (regions_side_by_side_do_not_overlap)
{
  g_autoptr (Frame) both = any_frame_of (rand, GUIDED_FORMAT_GRAY8, 40, 20);
  g_autoptr (GuidedContext) context = guided_context_new ();
  GuidedImage left = both->image, right;
  Sheet expected = ref_guided (sheet_crop (frame_get (both, 0), 0, 0, 20, 20),
      one_guide (sheet_crop (frame_get (both, 0), 0, 0, 20, 20)), SQUARE (8),
      0.01);

  left.width = 20;
  right = left;
  right.data[0] = (guint8 *) left.data[0] + 20;
  g_assert_true (guided_filter (context,
      &(GuidedFilterParams) GUIDED_FILTER_PARAMS_INIT, &left, &right, NULL));
  g_assert_cmpfloat (
      sheet_max_error (
          sheet_crop (frame_get (both, 0), 20, 0, 20, 20), expected),
      <, 1.0 / 255);
}

TEST (a_missing_back_end)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  GuidedBackend before = guided_context_get_backend (context);

  for (GuidedBackend backend = GUIDED_BACKEND_ORC;
       backend <= GUIDED_BACKEND_C + 1; backend++) {
    g_autoptr (GError) error = NULL;

    if (gd_kernels_for (backend))
      continue;
    g_assert_false (guided_context_set_backend (context, backend, &error));
    g_assert_error (error, GUIDED_ERROR, GUIDED_ERROR_BACKEND);
  }
  g_assert_cmpint (guided_context_get_backend (context), ==, before);
}

/* As from a program built when the struct ended before `guide`. */
TEST (a_shorter_struct_gets_the_defaults_for_later_fields)
{
  g_autoptr (Frame) input = any_frame_of (rand, GUIDED_FORMAT_RGB, 30, 20);
  Recipe old = RECIPE (FILTER, it.filter.radius = 3,
      it.filter.size = G_STRUCT_OFFSET (GuidedFilterParams, guide),
      it.filter.guide = 77, it.filter.detail = -1);
  g_autoptr (Frame) output = recipe_run (&old, NULL, input, NULL);
  g_autoptr (Frame) expected = recipe_run (
      (Recipe[]){ RECIPE (FILTER, it.filter.radius = 3) }, NULL, input, NULL);

  g_assert_true (frame_equal (output, expected));
}

TEST (the_longest_sides_work)
{
  for (int k = 0; k < 2 * N_KINDS; k++) {
    int width = k % 2 ? GUIDED_MAX_SIZE : 3,
        height = k % 2 ? 3 : GUIDED_MAX_SIZE;
    Sheet grey = scene_flat (width, height, 0.4);
    g_autoptr (Frame) input =
        frame_from_rgb (GUIDED_FORMAT_NV12, (Colours){ { grey, grey, grey } });
    g_autoptr (Frame) output =
        recipe_run ((Recipe[]){ recipe_new (k / 2) }, NULL, input, input);

    g_assert_true (frame_equal (output, input));
  }
}

static Rows *
endless_formula (Graph *graph, int channel, gconstpointer job)
{
  Rows *rows =
      gd_floats (gd_read (graph, &((const Job *) job)->input, channel));

  for (int i = 0; i < GRAPH_MAX_STAGES; i++)
    rows = gd_multiply (rows, rows);
  return gd_samples (rows, 1, 0, 255);
}

static void
endless_job (const Job *job)
{
  gd_write_picture (job->context,
      &(Writing){ &job->input, &job->output, 1, FALSE, endless_formula, job });
}

TEST (a_formula_that_is_too_long_is_no_lack_of_memory)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  g_autoptr (Frame) input = any_frame_of (rand, GUIDED_FORMAT_GRAY8, 30, 20);
  g_autoptr (Frame) output = frame_new_like (input, NULL);
  g_autoptr (GError) error = NULL;

  g_assert_false (gd_call (context,
      &(Call){
          CALL_SAME_SIZE, endless_job, NULL, &input->image, &output->image },
      &error));
  g_assert_error (error, GUIDED_ERROR, GUIDED_ERROR_PARAMETER);
  g_assert_nonnull (strstr (error->message, "stages"));
  frame_free (recipe_run ((Recipe[]){ RECIPE (FILTER) }, context, input, NULL));
}

/* A program that was built before `reserved` existed has anything there. */
TEST (what_was_padding_is_never_read)
{
  g_autoptr (Frame) input = any_frame_of (rand, GUIDED_FORMAT_RGB, 30, 20);

  for (Kind kind = 0; kind < N_KINDS; kind++) {
    Recipe plain = recipe_new (kind), dirty = plain;
    g_autoptr (Frame) expected = recipe_run (&plain, NULL, input, input),
                      output = NULL;

    dirty.joint.reserved = dirty.dehaze.reserved = -1;
    output = recipe_run (&dirty, NULL, input, input);
    g_assert_true (frame_equal (output, expected));
  }
}
