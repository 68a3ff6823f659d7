/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "rig.h"

#include <math.h>
#include <string.h>

#define PATIENCE (120 * GST_SECOND)

Recipe
element_recipe (const Element *element)
{
  Recipe recipe = recipe_new (element->kind);

  if (g_str_equal (element->name, "wgif"))
    recipe.filter.weighting = GUIDED_WEIGHTING_VARIANCE;
  recipe.denoise.max_frames = 1;
  recipe.denoise.noise = 0.02;
  return recipe;
}

GstElement *
pipeline_parse (const char *description)
{
  GError *error = NULL;
  GstElement *element = gst_parse_launch (description, &error);

  g_assert_no_error (error);
  g_test_message ("%s", description);
  return gst_object_ref_sink (element);
}

Rig *
rig_new (const char *description)
{
  Rig *rig = g_new0 (Rig, 1);
  g_autoptr (GstPad) guide = NULL;

  rig->element = pipeline_parse (description);
  rig->bus = gst_bus_new ();
  gst_element_set_bus (rig->element, rig->bus);
  rig->harness = gst_harness_new_with_element (rig->element, "sink", "src");
  gst_harness_set_live (rig->harness, FALSE);
  guide = gst_element_get_static_pad (rig->element, "guide");
  if (guide) {
    rig->guide = gst_harness_new_with_element (rig->element, "guide", NULL);
    gst_harness_set_live (rig->guide, FALSE);
  }
  return rig;
}

void
rig_free (Rig *rig)
{
  g_clear_pointer (&rig->guide, gst_harness_teardown);
  gst_harness_teardown (rig->harness);
  gst_bus_set_flushing (rig->bus, TRUE);
  gst_object_unref (rig->bus);
  gst_object_unref (rig->element);
  g_free (rig);
}

GstVideoInfo
video_info (GstVideoFormat format, int width, int height)
{
  GstVideoInfo info;

  gst_video_info_set_format (&info, format, width, height);
  info.fps_n = 25;
  return info;
}

void
rig_set_info (Rig *rig, GstVideoInfo info)
{
  rig->info = info;
  gst_harness_set_src_caps (rig->harness, gst_video_info_to_caps (&info));
  if (rig->guide)
    gst_harness_set_src_caps (rig->guide, gst_video_info_to_caps (&info));
}

GstFlowReturn
rig_push (Rig *rig, GstBuffer *buffer)
{
  GST_BUFFER_PTS (buffer) = rig->n_pushed++ * FRAME_TIME;
  GST_BUFFER_DURATION (buffer) = FRAME_TIME;
  if (rig->guide)
    gst_harness_push (rig->guide, gst_buffer_ref (buffer));
  return gst_harness_push (rig->harness, buffer);
}

GstBuffer *
rig_filter (Rig *rig, GstBuffer *buffer)
{
  g_assert_cmpint (rig_push (rig, buffer), ==, GST_FLOW_OK);
  buffer = gst_harness_pull (rig->harness);
  g_assert_nonnull (buffer);
  return buffer;
}

void
rig_drain (Rig *rig)
{
  g_autoptr (GstQuery) query = gst_query_new_drain ();

  gst_pad_peer_query (rig->harness->srcpad, query);
}

void
rig_flush (GstHarness *harness)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_harness_push_event (harness, gst_event_new_flush_start ());
  gst_harness_push_event (harness, gst_event_new_flush_stop (TRUE));
  gst_harness_push_event (harness, gst_event_new_segment (&segment));
}

void
assert_message (GstBus *bus, GstMessageType type, const char *cause)
{
  g_autoptr (GstMessage) message =
      gst_bus_timed_pop_filtered (bus, PATIENCE, type);
  g_autoptr (GError) error = NULL;

  g_assert_nonnull (message);
  (type == GST_MESSAGE_ERROR
          ? gst_message_parse_error
          : gst_message_parse_warning) (message, &error, NULL);
  if (!strstr (error->message, cause))
    g_error ("\"%s\" does not mention \"%s\"", error->message, cause);
}

static Frame *
empty_frame (const GstVideoInfo *info)
{
  Frame *frame =
      frame_new (guided_format_from_name (GST_VIDEO_INFO_NAME (info)),
          info->width, GST_VIDEO_INFO_FIELD_HEIGHT (info), NULL);

  frame->image.matrix = info->colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_BT709
      ? GUIDED_MATRIX_BT709
      : GUIDED_MATRIX_BT601;
  frame->image.range = info->colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255
      ? GUIDED_RANGE_FULL
      : GUIDED_RANGE_LIMITED;
  if (info->colorimetry.transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67)
    frame->image.transfer = GUIDED_TRANSFER_HLG;
  if (info->colorimetry.transfer == GST_VIDEO_TRANSFER_SMPTE2084)
    frame->image.transfer = GUIDED_TRANSFER_PQ;
  frame->image.interlaced =
      info->interlace_mode == GST_VIDEO_INTERLACE_MODE_INTERLEAVED;
  /* GStreamer has no component for padding. */
  frame->has_extra = GST_VIDEO_INFO_HAS_ALPHA (info) != 0;
  return frame;
}

static guint8 *
sample_at (GstVideoFrame *video, int channel, int x, int y)
{
  /* GStreamer 1.22.0 puts P010's V one byte after U, not two. */
  int offset = GST_VIDEO_FRAME_COMP_POFFSET (video, channel);

  offset = GST_VIDEO_FRAME_COMP_DEPTH (video, channel) > 8
      ? GST_ROUND_UP_2 (offset)
      : offset;
  return (guint8 *) GST_VIDEO_FRAME_PLANE_DATA (
             video, GST_VIDEO_FRAME_COMP_PLANE (video, channel)) +
      offset + (gssize) y * GST_VIDEO_FRAME_COMP_STRIDE (video, channel) +
      (gssize) x * GST_VIDEO_FRAME_COMP_PSTRIDE (video, channel);
}

static int
low_byte (const GstVideoInfo *info)
{
  return info->finfo->bits > 8 && !GST_VIDEO_FORMAT_INFO_IS_LE (info->finfo);
}

void
buffer_fill (GstBuffer *buffer, const GstVideoInfo *info, const Frame *frame)
{
  GstVideoFrame video = { 0 };

  g_assert_true (gst_video_frame_map (&video, info, buffer, GST_MAP_WRITE));
  for (int channel = 0; channel < (int) GST_VIDEO_INFO_N_COMPONENTS (info);
       channel++) {
    Sheet sheet = frame_get (frame, channel);

    EACH_PIXEL (sheet, x, y) {
      long stored = lround (AT (sheet, x, y) * frame->max)
          << info->finfo->shift[channel];
      guint8 *sample = sample_at (&video, channel, x, y);

      sample[low_byte (info)] = (guint8) stored;
      if (frame->max > 255)
        sample[!low_byte (info)] = (guint8) (stored >> 8);
    }
  }
  gst_video_frame_unmap (&video);
}

GstBuffer *
buffer_from_frame (const GstVideoInfo *info, const Frame *frame)
{
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, info->size, NULL);

  gst_buffer_memset (buffer, 0, 0, info->size);
  buffer_fill (buffer, info, frame);
  return buffer;
}

Frame *
frame_from_buffer (const GstVideoInfo *info, GstBuffer *buffer)
{
  Frame *frame = empty_frame (info);
  GstVideoFrame video = { 0 };

  g_assert_true (gst_video_frame_map (&video, info, buffer, GST_MAP_READ));
  for (int channel = 0; channel < (int) GST_VIDEO_INFO_N_COMPONENTS (info);
       channel++) {
    Sheet sheet = frame_get (frame, channel);

    EACH_PIXEL (sheet, x, y) {
      const guint8 *sample = sample_at (&video, channel, x, y);
      int stored = sample[low_byte (info)] |
          (frame->max > 255 ? sample[!low_byte (info)] << 8 : 0);

      AT (sheet, x, y) =
          (double) (stored >> info->finfo->shift[channel]) / frame->max;
    }
    frame_set (frame, channel, sheet);
  }
  gst_video_frame_unmap (&video);
  return frame;
}

Frame *
frame_for (const GstVideoInfo *info, guint32 seed)
{
  Frame *frame = empty_frame (info);
  Colours hazy = scene_colours_with_noise (
      scene_haze (scene_town (info->width, info->height, seed, 0), 1,
          (double[]){ 0.85, 0.8, 0.7 }),
      0.02, seed);

  frame_set_rgb (frame, hazy);
  if (frame->has_extra)
    frame_set (frame, 3, hazy.c[0]);
  return frame;
}

GstBuffer *
buffer_for (const GstVideoInfo *info, guint32 seed)
{
  g_autoptr (Frame) frame = frame_for (info, seed);

  return buffer_from_frame (info, frame);
}

GstBuffer *
flat_buffer (const GstVideoInfo *info, double level)
{
  g_autoptr (Frame) frame = empty_frame (info);

  for (int channel = 0; channel < frame->n_channels + frame->has_extra;
       channel++)
    frame_set (frame, channel, scene_flat (info->width, info->height, level));
  return buffer_from_frame (info, frame);
}

void
assert_filtered (GstBuffer *output, const GstVideoInfo *info, Recipe recipe,
    const Frame *input)
{
  g_autoptr (Frame) expected = recipe_run (&recipe, NULL, input, input);
  g_autoptr (Frame) got = frame_from_buffer (info, output);

  g_assert_true (frame_equal (got, expected));
  gst_buffer_unref (output);
}

GstElement *
pipeline_around (const char *source, const Element *element, const char *sink)
{
  g_autofree char *description = element->kind >= KIND_JOINT
      ? g_strdup_printf ("%s ! tee name=t ! queue ! f.sink t. ! queue ! "
                         "f.guide %s name=f ! %s",
            source, element->name, sink)
      : g_strdup_printf ("%s ! %s name=f ! %s", source, element->name, sink);

  return pipeline_parse (description);
}

void
pipeline_run_to_end (GstElement *pipeline)
{
  g_autoptr (GstMessage) message = NULL;
  GError *error = NULL;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  message = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline), PATIENCE,
      GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  g_assert_nonnull (message);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  g_assert_no_error (error);
}

void
pipeline_free (GstElement *pipeline)
{
  g_assert_cmpint (gst_element_set_state (pipeline, GST_STATE_NULL), ==,
      GST_STATE_CHANGE_SUCCESS);
  gst_object_unref (pipeline);
}

void
rig_start_afresh (Rig *rig, GstVideoInfo info)
{
  rig_set_info (rig, info);
  if (!rig->guide)
    rig_flush (rig->harness);
}
