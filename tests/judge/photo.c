/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "photo.h"

#include <gst/video/video.h>

static Colours
colours_of (GstSample *sample)
{
  Colours colours = { 0 };
  GstVideoInfo info;
  GstVideoFrame frame;

  if (!gst_video_info_from_caps (&info, gst_sample_get_caps (sample)) ||
      !gst_video_frame_map (
          &frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ))
    return colours;
  for (int c = 0; c < 3; c++) {
    const guint8 *data = frame.data[0];

    colours.c[c] = sheet_new (info.width, info.height);
    EACH_PIXEL (colours.c[c], x, y)
      AT (colours.c[c], x, y) =
          data[y * frame.info.stride[0] + 3 * x + c] / 255.0;
  }
  gst_video_frame_unmap (&frame);
  return colours;
}

Colours
photo_read (const char *path, GError **error)
{
  g_autoptr (GstElement) pipeline =
      gst_parse_launch ("filesrc name=file ! decodebin ! videoconvert ! "
                        "video/x-raw,format=RGB ! fakesink name=sink",
          error);
  g_autoptr (GstElement) file = NULL;
  g_autoptr (GstElement) sink = NULL;
  g_autoptr (GstSample) sample = NULL;
  Colours colours = { 0 };

  if (*error)
    return colours;
  file = gst_bin_get_by_name (GST_BIN (pipeline), "file");
  sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_object_set (file, "location", path, NULL);
  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  gst_element_get_state (pipeline, NULL, NULL, 10 * GST_SECOND);
  g_object_get (sink, "last-sample", &sample, NULL);
  if (sample)
    colours = colours_of (sample);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  if (!colours.c[0].v)
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_INVAL,
        "%s could not be read as a picture", path);
  return colours;
}
