/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The elements that keep frames, as their stream goes on or starts again. */

#include "rig.h"

#define INFO video_info (GST_VIDEO_FORMAT_NV12, 96, 64)

static const Element accumulators[] = { { "guideddenoise", KIND_DENOISE },
  { "dehaze", KIND_DEHAZE } };

/* Returns whether the element's output is that of the library in `context`. */
static gboolean
agrees (Rig *rig, Kind kind, GuidedContext *context, gboolean is_bottom,
    GRand *rand)
{
  g_autoptr (Frame) input = frame_for (&rig->info, 1 + is_bottom);
  g_autoptr (Frame) expected = frame_new_like (input, NULL);
  g_autoptr (Frame) got = NULL;
  g_autoptr (GstBuffer) output = NULL;
  Recipe recipe = recipe_new (kind);
  GstBuffer *buffer;

  frame_set (input, 0,
      scene_with_noise (frame_get (input, 0), 0.01, g_rand_int (rand)));
  g_assert_true (kind == KIND_DEHAZE
          ? guided_dehaze (context, &recipe.dehaze, &input->image,
                &expected->image, rig->n_pushed * FRAME_TIME, NULL)
          : guided_denoise (context, &recipe.denoise, &input->image,
                &expected->image, NULL));
  buffer = buffer_from_frame (&rig->info, input);
  if (GST_VIDEO_INFO_IS_INTERLACED (&rig->info))
    GST_BUFFER_FLAG_SET (buffer,
        is_bottom ? GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD
                  : GST_VIDEO_BUFFER_FLAG_TOP_FIELD);
  output = rig_filter (rig, buffer);
  got = frame_from_buffer (&rig->info, output);
  return frame_equal (got, expected);
}

TEST (frames_accumulate_until_a_flush_or_a_new_stream)
{
  for (guint k = 0; k < G_N_ELEMENTS (accumulators); k++) {
    g_autoptr (Rig) rig = rig_new (accumulators[k].name);
    g_autoptr (GuidedContext) context = guided_context_new ();
    Kind kind = accumulators[k].kind;

    rig_set_info (rig, INFO);
    for (int frame = 0; frame < 30; frame++) {
      if (frame == 10)
        rig_flush (rig->harness);
      if (frame == 20)
        rig_start_afresh (rig, INFO);
      if (frame % 10 == 0)
        guided_context_reset (context);
      g_assert_true (agrees (rig, kind, context, FALSE, rand));
    }
    guided_context_reset (context);
    g_assert_false (agrees (rig, kind, context, FALSE, rand));
  }
}

TEST (frames_that_passed_through_end_the_past)
{
  g_autoptr (Rig) rig = rig_new ("guideddenoise");
  g_autoptr (GuidedContext) context = guided_context_new ();

  rig_set_info (rig, INFO);
  for (int frame = 0; frame < 3; frame++)
    g_assert_true (agrees (rig, KIND_DENOISE, context, FALSE, rand));
  g_object_set (rig->element, "strength", 0.0, NULL);
  gst_buffer_unref (rig_filter (rig, buffer_for (&rig->info, 2)));
  g_object_set (rig->element, "strength", 1.0, NULL);
  guided_context_reset (context);
  g_assert_true (agrees (rig, KIND_DENOISE, context, FALSE, rand));
}

/* Pushes frames that the sink finds so late, and returns whether the last one
 * is what the library makes of them with the recipe. */
static gboolean
runs_as (Rig *rig, const Recipe *recipe, GuidedContext *context, int n_frames,
    GstClockTimeDiff lateness, GRand *rand)
{
  gboolean is_equal = FALSE;

  for (int i = 0; i < n_frames; i++, sheets_free ()) {
    g_autoptr (Frame) input = frame_for (&rig->info, 1);
    g_autoptr (Frame) expected = frame_new_like (input, NULL);
    g_autoptr (Frame) got = NULL;
    g_autoptr (GstBuffer) output = NULL;
    Sheet luma = frame_get (input, 0),
          panned = sheet_new (luma.width, luma.height);
    GstClockTime time = rig->n_pushed * FRAME_TIME;

    EACH_PIXEL (panned, x, y)
      AT (panned, x, y) =
          sheet_near (luma, x + (x < 32 ? rig->n_pushed % 4 : 0), y);
    frame_set (input, 0, scene_with_noise (panned, 0.01, g_rand_int (rand)));
    g_assert_true (recipe->kind == KIND_DEHAZE
            ? guided_dehaze (context, &recipe->dehaze, &input->image,
                  &expected->image, time, NULL)
            : guided_denoise (context, &recipe->denoise, &input->image,
                  &expected->image, NULL));
    output = rig_filter (rig, buffer_from_frame (&rig->info, input));
    got = frame_from_buffer (&rig->info, output);
    is_equal = frame_equal (got, expected);
    gst_harness_push_upstream_event (rig->harness,
        gst_event_new_qos (GST_QOS_TYPE_UNDERFLOW, 1,
            MAX (lateness, -(GstClockTimeDiff) time), time));
  }
  return is_equal;
}

TEST (work_is_shed_before_frames_and_taken_up_again_ever_more_warily)
{
  const GstClockTimeDiff late = FRAME_TIME / 4, early = -late;
  const int second = GST_SECOND / FRAME_TIME;

  for (guint k = 0; k < G_N_ELEMENTS (accumulators); k++) {
    g_autoptr (Rig) rig = rig_new (accumulators[k].name);
    g_autoptr (GuidedContext) context = guided_context_new ();
    Recipe all = recipe_new (accumulators[k].kind), unfollowed = all, least;

    unfollowed.denoise.follow_motion = unfollowed.dehaze.follow_motion = FALSE;
    least = unfollowed;
    least.dehaze.temporal_denoise = FALSE;
    rig_set_info (rig, INFO);
    g_assert_true (runs_as (rig, &all, context, 10, early, rand));
    g_assert_true (runs_as (rig, &all, context, 3, late, rand));
    g_assert_true (runs_as (rig, &unfollowed, context, 3, late, rand));
    g_assert_true (runs_as (rig, &least, context, 5, late, rand));

    g_assert_true (runs_as (rig, &least, context, 5 * second, early, rand));
    if (all.kind == KIND_DEHAZE)
      g_assert_true (
          runs_as (rig, &unfollowed, context, 5 * second, early, rand));
    g_assert_true (runs_as (rig, &all, context, 10, early, rand));

    g_assert_true (runs_as (rig, &all, context, 3, late, rand));
    g_assert_true (
        runs_as (rig, &unfollowed, context, 20 * second, early, rand));
    g_assert_true (runs_as (rig, &all, context, 10, early, rand));

    g_object_set (rig->element, "qos", FALSE, NULL);
    g_assert_true (runs_as (rig, &all, context, 10, late, rand));
  }
}

TEST (fields_in_buffers_of_their_own_each_have_a_past)
{
  g_autoptr (Rig) rig = rig_new ("guideddenoise");
  g_autoptr (GuidedContext) top = guided_context_new ();
  g_autoptr (GuidedContext) bottom = guided_context_new ();
  GstVideoInfo info;

  gst_video_info_set_interlaced_format (
      &info, GST_VIDEO_FORMAT_I420, GST_VIDEO_INTERLACE_MODE_ALTERNATE, 64, 48);
  info.fps_n = 25;
  rig_set_info (rig, info);
  for (int field = 0; field < 8; field++)
    g_assert_true (
        agrees (rig, KIND_DENOISE, field % 2 ? bottom : top, field % 2, rand));
}
