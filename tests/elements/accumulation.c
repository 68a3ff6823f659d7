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
