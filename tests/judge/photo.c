/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "photo.h"

#include "support/scenes.h"
#include "support/test.h"

#include <gst/video/video.h>
#include <math.h>

#define BETWEEN(low, high) g_rand_double_range (rand, low, high)

const char *const copy_names[N_COPIES] = { "plain", "grey", "P010", "large",
  "bars", "caption", "crop", "dim", "noisy", "fogged" };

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

static double
interpolated (Sheet sheet, double x, double y)
{
  int left = (int) floor (x), top = (int) floor (y);
  double u = x - left, v = y - top;

  return (1 - v) *
      ((1 - u) * sheet_near (sheet, left, top) +
          u * sheet_near (sheet, left + 1, top)) +
      v *
      ((1 - u) * sheet_near (sheet, left, top + 1) +
          u * sheet_near (sheet, left + 1, top + 1));
}

/* Enlarged, between black bars of these widths. */
static Sheet
placed (Sheet in, double factor, int left, int top)
{
  Sheet size = { (int) (in.width * factor), (int) (in.height * factor) };
  Sheet out = sheet_new (size.width + 2 * left, size.height + 2 * top);

  EACH_PIXEL (size, x, y)
    AT (out, x + left, y + top) =
        interpolated (in, (x + 0.5) / factor - 0.5, (y + 0.5) / factor - 0.5);
  return out;
}

/* White strokes on black, near the top or the bottom or now and then anywhere.
 */
static void
draw_caption (Colours colours, GRand *rand)
{
  double left = BETWEEN (0, 0.55),
         top = PICK (0.02, 0.04, 0.88, 0.92, BETWEEN (0.1, 0.85));

  scene_paint (colours, left, top, left + 0.41, top + 0.06, 0);
  for (int stroke = 0; stroke < 26; stroke++)
    scene_paint (colours, left + 0.015 * stroke + 0.01, top + 0.01,
        left + 0.015 * stroke + 0.016, top + 0.05, 1);
}

/* Of fog, dust, or blue or green water; even, or thickening upward. What is
 * sunlit may outshine it. */
static Colours
fogged (Colours colours, GRand *rand)
{
  static const double hues[][3] = { { 1, 1, 1 }, { 1, 1, 1 }, { 1, 1, 1 },
    { 1, 0.75, 0.4 }, { 0.25, 0.7, 1 }, { 0.35, 1, 0.75 } };
  const double *hue = hues[g_rand_int_range (rand, 0, G_N_ELEMENTS (hues))];
  Town town = { colours };
  double light = BETWEEN (0.5, 0.92), exposure = BETWEEN (light, 1.3),
         rise = MAX (BETWEEN (-1, 1.5), 0), airlight[3];
  Sheet size = colours.c[0];

  town.depth = EACH (size, 1 + rise * (1 - (double) i / SIZE (size)));
  for (int c = 0; c < 3; c++) {
    airlight[c] = light * hue[c];
    town.clear.c[c] = EACH (size, colours.c[c].v[i] * sqrt (hue[c]) * exposure);
  }
  return scene_haze (town, BETWEEN (0.35, 1.2), airlight);
}

Frame *
photo_copy (Colours photo, Copy copy, GRand *rand)
{
  int width = photo.c[0].width, height = photo.c[0].height;
  int kept_width = (int) ceil (width * BETWEEN (0.65, 0.95)),
      kept_height = (int) ceil (height * BETWEEN (0.65, 0.95));
  int bar = (int) (height * BETWEEN (0.08, 0.4)),
      at_sides = g_rand_boolean (rand);
  double exposure = copy == COPY_DIM ? BETWEEN (0.45, 0.8)
      : copy == COPY_CROPPED         ? BETWEEN (0.9, 1.15)
                                     : 1;
  double factor =
      copy == COPY_LARGE ? BETWEEN (900, 1400) / MAX (width, height) : 1;

  for (int c = 0; c < 3; c++) {
    photo.c[c] = EACH (photo.c[c], MIN (exposure * photo.c[c].v[i], 1));
    if (copy == COPY_LARGE)
      photo.c[c] = placed (photo.c[c], factor, 0, 0);
    if (copy == COPY_LETTERBOXED)
      photo.c[c] = placed (photo.c[c], 1, at_sides * bar, !at_sides * bar);
  }
  if (copy == COPY_CAPTIONED)
    draw_caption (photo, rand);
  if (copy == COPY_CROPPED)
    photo =
        colours_crop (photo, g_rand_int_range (rand, 0, width - kept_width + 1),
            g_rand_int_range (rand, 0, height - kept_height + 1), kept_width,
            kept_height);
  if (copy == COPY_NOISY)
    photo = scene_colours_with_noise (photo, BETWEEN (0.005, 0.025), 1);
  if (copy == COPY_FOGGED)
    photo = fogged (photo, rand);
  return frame_from_rgb (copy == COPY_GREY ? GUIDED_FORMAT_GRAY8
          : copy == COPY_YUV_10_BIT        ? GUIDED_FORMAT_P010_10LE
                                           : GUIDED_FORMAT_RGB,
      photo);
}
