/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/memory.h"
#include "cases.h"

#include <string.h>

/* First, while the heap has no freed memory to spare. */
TEST (running_out_is_an_error_and_the_context_recovers)
{
  if (memory_tests_skipped ())
    return;

  for (Kind kind = 0; kind < N_KINDS; kind++) {
    Recipe greedy = RECIPE (FILTER, it.kind = kind,
        it.filter.radius = it.gaif.radius = it.joint.radius =
            it.fusion.base_radius = 512,
        it.agf.subsample = it.dehaze.subsample = 1,
        it.dehaze.detect_haze = FALSE);
    Recipe usual = recipe_new (kind);
    g_autoptr (Frame) large =
        frame_new (GUIDED_FORMAT_GRAY16_LE, GUIDED_MAX_SIZE, 1200, NULL);
    g_autoptr (Frame) output = frame_new_like (large, NULL);
    g_autoptr (Frame) small = any_frame (rand, 50);
    g_autoptr (Frame) expected = recipe_run (&usual, NULL, small, small);
    g_autoptr (Frame) after = NULL;
    g_autoptr (GuidedContext) context = guided_context_new ();
    g_autoptr (GError) error = NULL;

    memory_cap (4 << 20);
    g_assert_false (recipe_try (&greedy, context, &large->image, &large->image,
        &output->image, &error));
    memory_cap (0);
    g_assert_error (error, GUIDED_ERROR, GUIDED_ERROR_MEMORY);
    g_assert_nonnull (strstr (error->message, "Could not allocate"));

    after = recipe_run (&usual, context, small, small);
    g_assert_true (frame_equal (after, expected));
  }
}

static gpointer
do_nothing (gpointer data)
{
  return data;
}

TEST (nothing_is_allocated_once_running)
{
  if (memory_tests_skipped ())
    return;
  if (memory_tests_skipped ())
    return;

  /* GLib allocates once, in the first thread that a process runs, and a busy
   * machine may not run a worker until several frames have gone by. */
  g_thread_join (g_thread_new ("first", do_nothing, NULL));

  ROUNDS (120) {
    Recipe recipe = recipe_random (ANY (0, N_KINDS - 1), 20, rand);
    g_autoptr (GuidedContext) context =
        context_splitting (backend_random (rand), 2);
    g_autoptr (Frame) first = any_frame (rand, 100);
    g_autoptr (Frame) second = any_frame_of (
        rand, first->image.format, first->image.width, first->image.height);
    g_autoptr (Frame) output = frame_new_like (first, NULL);
    int before;

    /* What a frame shows can change what it needs, up to a fixed most. */
    g_assert_true (recipe_try (
        &recipe, context, &second->image, &first->image, &output->image, NULL));
    g_assert_true (recipe_try (
        &recipe, context, &first->image, &first->image, &output->image, NULL));
    before = memory_allocations ();
    g_assert_true (recipe_try (
        &recipe, context, &second->image, &first->image, &output->image, NULL));
    before -= memory_allocations ();
    g_test_message ("kind %d", recipe.kind);
    g_assert_cmpint (before, ==, 0);
  }
}

TEST (the_guided_filter_needs_under_2_mb_at_4k)
{
  static const GuidedFormat formats[] = { GUIDED_FORMAT_NV12,
    GUIDED_FORMAT_BGRx };

  if (memory_tests_skipped ())
    return;

  for (guint k = 0; k < G_N_ELEMENTS (formats); k++) {
    g_autoptr (Frame) input = frame_new (formats[k], 3840, 2160, NULL);
    g_autoptr (Frame) output = frame_new_like (input, NULL);
    gsize before = memory_in_use ();
    g_autoptr (GuidedContext) context = guided_context_new ();

    guided_context_set_threads (context, 1);
    g_assert_true (
        guided_filter (context, &(GuidedFilterParams) GUIDED_FILTER_PARAMS_INIT,
            &input->image, &output->image, NULL));
    g_assert_cmpuint (memory_in_use () - before, <, 2000000);
  }
}
