/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "standby.h"

#include "camera.h"
#include "relay.h"

#include <guided/guided.h>
#include <string.h>

#define BACKGROUND 40
#define INK 200
#define NO_COLOUR 128
#define DOTS_ACROSS 120

static const char *const lettering[] = {
  "#   #  ###      #### ###  ###  #   #  ###  #    ",
  "##  # #   #    #      #  #     ##  # #   # #    ",
  "# # # #   #     ###   #  #  ## # # # ##### #    ",
  "#  ## #   #        #  #  #   # #  ## #   # #    ",
  "#   #  ###     ####  ###  ###  #   # #   # #####",
};

static GstBuffer *
draw (const GstVideoInfo *video)
{
  guint8 *pixels = g_malloc (video->size);
  int dot = MAX (video->width / DOTS_ACROSS, 1),
      width = dot * (int) strlen (lettering[0]),
      height = dot * (int) G_N_ELEMENTS (lettering);
  gssize left = (video->width - width) / 2, top = (video->height - height) / 2;

  memset (pixels, NO_COLOUR, video->size);
  memset (pixels, BACKGROUND, video->offset[1]);
  for (int y = 0; y < height && left >= 0 && top >= 0; y++)
    for (int x = 0; x < width; x++)
      if (lettering[y / dot][x / dot] == '#')
        pixels[(top + y) * video->stride[0] + left + x] = INK;
  return gst_buffer_new_wrapped (pixels, video->size);
}

/* It must be even, and one that the encoder takes. */
static guint
side_from (const char *text)
{
  return CLAMP (g_ascii_strtoull (text, NULL, 10), 16, GUIDED_MAX_SIZE) & ~1U;
}

GstBuffer *
standby_begin (GstPad *pad, const Options *options)
{
  const char *mode =
      options->camera_mode ? options->camera_mode : USUAL_CAMERA_MODE;
  g_autoptr (GstCaps) caps = NULL;
  GstVideoInfo video;

  gst_video_info_set_format (&video, GST_VIDEO_FORMAT_I420, side_from (mode),
      side_from (strpbrk (mode, "xX") + 1));
  caps = gst_video_info_to_caps (&video);
  begin_stream (pad, caps);
  return draw (&video);
}

void
standby_show (GstPad *pad, GstBuffer *picture, GstClockTime time)
{
  GstBuffer *frame = gst_buffer_copy (picture);

  GST_BUFFER_PTS (frame) = time;
  GST_BUFFER_FLAG_SET (frame, STANDBY_FLAG);
  gst_pad_chain (pad, frame);
}
