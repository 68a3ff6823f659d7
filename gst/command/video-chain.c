/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From decoded frames to encoded ones, with nothing changed but the picture. */

#include "track.h"

static void
replace_caps (GstPadProbeInfo *info, GstCaps *caps)
{
  GstEvent *event = gst_event_new_caps (caps);

  gst_event_unref (info->data);
  info->data = event;
}

static GstCaps *
caps_in (const GstPadProbeInfo *info)
{
  GstCaps *caps = NULL;

  if (GST_EVENT_TYPE (info->data) == GST_EVENT_CAPS)
    gst_event_parse_caps (info->data, &caps);
  return caps;
}

static GstElement *
neighbour_of (GstPad *pad, const char *name)
{
  return gst_bin_get_by_name (
      GST_BIN (GST_OBJECT_PARENT (GST_OBJECT_PARENT (pad))), name);
}

static void
set_colorimetry (GstCaps *caps, const GstVideoColorimetry *colorimetry)
{
  g_autofree char *name = gst_video_colorimetry_to_string (colorimetry);

  gst_caps_set_simple (caps, "colorimetry", G_TYPE_STRING, name, NULL);
}

/* GStreamer drops all of a colorimetry that lacks a matrix, and qtdemux 1.22
 * misreads the range. What the file leaves open otherwise stays so. */
static GstPadProbeReturn
complete_colorimetry (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const Track *track = data;
  g_autoptr (GstCaps) caps =
      caps_in (info) ? gst_caps_copy (caps_in (info)) : NULL;
  GstVideoColorimetry given = { 0 };
  GstVideoInfo video;
  const char *name;

  if (!caps || !gst_video_info_from_caps (&video, caps) ||
      GST_VIDEO_INFO_IS_RGB (&video))
    return GST_PAD_PROBE_OK;
  name = gst_structure_get_string (
      gst_caps_get_structure (caps, 0), "colorimetry");
  if (name)
    gst_video_colorimetry_from_string (&given, name);
  if (given.matrix == GST_VIDEO_COLOR_MATRIX_UNKNOWN)
    given.matrix = GST_VIDEO_INFO_IS_GRAY (&video)
        ? GST_VIDEO_COLOR_MATRIX_BT709
        : video.colorimetry.matrix;
  if (track->stored && track->stored->is_full_range)
    given.range = GST_VIDEO_COLOR_RANGE_0_255;
  else if (given.range == GST_VIDEO_COLOR_RANGE_UNKNOWN)
    given.range = GST_VIDEO_INFO_IS_GRAY (&video)
        ? GST_VIDEO_COLOR_RANGE_0_255
        : GST_VIDEO_COLOR_RANGE_16_235;
  set_colorimetry (caps, &given);
  replace_caps (info, caps);
  return GST_PAD_PROBE_OK;
}

/* Subsampled chroma needs even sides. */
static GstVideoFormat
format_to_encode (const GstVideoInfo *video, const Container *container)
{
  static const GstVideoFormat formats[3][3] = {
    { GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_Y42B, GST_VIDEO_FORMAT_Y444 },
    { GST_VIDEO_FORMAT_I420_10LE, GST_VIDEO_FORMAT_I422_10LE,
        GST_VIDEO_FORMAT_Y444_10LE },
    { GST_VIDEO_FORMAT_I420_12LE, GST_VIDEO_FORMAT_I422_12LE,
        GST_VIDEO_FORMAT_Y444_12LE },
  };
  int depth = (int) GST_VIDEO_INFO_COMP_DEPTH (video, 0), chroma = 0;

  if (GST_VIDEO_INFO_IS_YUV (video) && video->finfo->h_sub[1] == 0)
    chroma = video->finfo->w_sub[1] ? 1 : 2;
  if (video->width % 2 || video->height % 2 ||
      (container->is_webm && chroma == 1 && depth <= 8))
    chroma = 2;
  if (depth > 12)
    warn ("Its depth is cut from %d to 12 bits", depth);
  return formats[(depth > 8) + (depth > 10)][chroma];
}

/* A file cannot change its size or format, so the first frame's hold. */
static GstPadProbeReturn
fix_format (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const Track *track = data;
  g_autoptr (GstElement) filter = neighbour_of (pad, "format");
  g_autoptr (GstCaps) caps = NULL;
  GstVideoInfo video;

  if (track->has_begun || !caps_in (info) ||
      !gst_video_info_from_caps (&video, caps_in (info)))
    return GST_PAD_PROBE_OK;
  if (GST_VIDEO_INFO_IS_RGB (&video)) {
    video.colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_BT709;
    video.colorimetry.range = GST_VIDEO_COLOR_RANGE_16_235;
  }
  if (GST_VIDEO_INFO_HAS_ALPHA (&video))
    warn ("Any transparency in it is left out");

  caps = gst_caps_new_simple ("video/x-raw", "format", G_TYPE_STRING,
      gst_video_format_to_string (
          format_to_encode (&video, track->output->container)),
      "width", G_TYPE_INT, video.width, "height", G_TYPE_INT, video.height,
      "pixel-aspect-ratio", GST_TYPE_FRACTION, video.par_n, video.par_d, NULL);
  set_colorimetry (caps, &video.colorimetry);
  g_object_set (filter, "caps", caps, NULL);
  return GST_PAD_PROBE_OK;
}

/* vp9enc knows a matrix only as part of the usual sets, so it is told one of
 * those, and the muxer the truth. */
static void
simplify_for_vp9 (GstCaps *caps, GstElement *after_encoder)
{
  g_autoptr (GstCaps) truth = gst_caps_new_empty_simple ("video/x-vp9");
  GstVideoColorimetry usual;
  GstVideoInfo video;

  gst_video_info_from_caps (&video, caps);
  set_colorimetry (truth, &video.colorimetry);
  g_object_set (after_encoder, "caps", truth, NULL);
  gst_video_colorimetry_from_string (&usual,
      video.colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_BT709
          ? GST_VIDEO_COLORIMETRY_BT709
          : video.colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_BT2020
          ? GST_VIDEO_COLORIMETRY_BT2020
          : video.colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_SMPTE240M
          ? GST_VIDEO_COLORIMETRY_SMPTE240M
          : GST_VIDEO_COLORIMETRY_BT601);
  usual.range = video.colorimetry.range;
  set_colorimetry (caps, &usual);
}

static gboolean
is_mixed (const GstCaps *caps)
{
  return !g_strcmp0 (gst_structure_get_string (
                         gst_caps_get_structure (caps, 0), "interlace-mode"),
      "mixed");
}

/* Any other change, as of the frame rate, would restart the encoder. That is
 * wanted only for the order of fields. */
static GstPadProbeReturn
keep_first_caps (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *track = data;
  g_autoptr (GstElement) truth = NULL;
  g_autoptr (GstCaps) caps = NULL;

  if (!caps_in (info))
    return GST_PAD_PROBE_OK;
  if (!track->has_begun) {
    gst_caps_take (&track->encoded_caps, gst_caps_copy (caps_in (info)));
    truth = neighbour_of (pad, "truth");
    if (truth)
      simplify_for_vp9 (track->encoded_caps, truth);
  }
  caps = gst_caps_copy (track->encoded_caps);
  if (is_mixed (caps))
    gst_caps_set_simple (caps, "framerate", GST_TYPE_FRACTION, 1, 7, NULL);
  replace_caps (info, caps);
  return GST_PAD_PROBE_OK;
}

/* Decoders tell the order of fields frame by frame, and encoders ask the caps.
 */
static GstPadProbeReturn
name_field_order (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *track = data;

  track->has_begun = TRUE;
  if (track->encoded_caps && is_mixed (track->encoded_caps)) {
    gboolean has_fields =
        GST_BUFFER_FLAG_IS_SET (info->data, GST_VIDEO_BUFFER_FLAG_INTERLACED);

    gst_caps_set_simple (track->encoded_caps, "interlace-mode", G_TYPE_STRING,
        has_fields ? "interleaved" : "progressive",
        has_fields ? "field-order" : NULL, G_TYPE_STRING,
        GST_BUFFER_FLAG_IS_SET (info->data, GST_VIDEO_BUFFER_FLAG_TFF)
            ? "top-field-first"
            : "bottom-field-first",
        NULL);
    gst_pad_push_event (pad, gst_event_new_caps (track->encoded_caps));
  }
  return GST_PAD_PROBE_REMOVE;
}

static void
watch (GstElement *chain, const char *name, GstPadProbeType type,
    GstPadProbeCallback probe, Track *track)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (chain), name);

  if (element)
    gst_pad_add_probe (element->srcpads->data, type, probe, track, NULL);
}

static void
on_overrun (GstElement *queue, gpointer data)
{
  warn ("This computer is too slow for it, so frames are dropped");
}

/* From one movie to another the matrix is copied. Otherwise the frames
 * themselves are turned. */
static char *
describe_turning (const Track *track)
{
  const char *stored = track->stored ? track->stored->orientation : NULL;
  const Container *container = track->output->container;

  if (track->stored && (!stored || (container && container->is_movie)))
    return g_strdup ("");
  return g_strdup_printf ("%s%s%s videoflip video-direction=auto ! "
                          "taginject tags=image-orientation=rotate-0 !",
      stored ? "taginject tags=image-orientation=" : "", stored ? stored : "",
      stored ? " !" : "");
}

/* autovideosink would quietly show nothing. */
static gboolean
has_screen (GError **error)
{
  g_autoptr (GstElement) sink =
      gst_element_factory_make ("autovideosink", NULL);
  g_autoptr (GstElement) fake = NULL;

  if (!sink)
    return TRUE;
  gst_element_set_state (gst_object_ref_sink (sink), GST_STATE_READY);
  fake = gst_bin_get_by_name (GST_BIN (sink), "fake-video-sink");
  gst_element_set_state (sink, GST_STATE_NULL);
  return !fake ||
      FAIL (error, "There is no screen to show it on; name an output");
}

GstElement *
video_chain_new (Track *track, const GstCaps *caps, GError **error)
{
  const Output *output = track->output;
  g_autofree char *turning = describe_turning (track), *encoder = NULL,
                  *ending = NULL;
  g_autoptr (GstElement) queue = NULL;
  g_autoptr (GstElement) dehaze = NULL;
  GstElement *chain;
  GstVideoInfo video;

  if (!gst_caps_is_fixed (caps) || !gst_video_info_from_caps (&video, caps))
    gst_video_info_set_format (&video, GST_VIDEO_FORMAT_I420, 16, 16);
  track->frame_time = video.fps_n
      ? gst_util_uint64_scale_int (GST_SECOND, video.fps_d, video.fps_n)
      : GST_SECOND / 25;
  if (output->container && MIN (video.width, video.height) < 16 &&
      !output->container->is_webm) {
    (void) FAIL (error, "Its frames of %dx%d are too small for .%s; try .webm",
        video.width, video.height, output->container->suffix);
    return NULL;
  }
  if (!output->container && !has_screen (error))
    return NULL;
  if (output->container) {
    encoder = container_video_encoder (output->container,
        (int) GST_VIDEO_INFO_COMP_DEPTH (&video, 0),
        output->job->options->quality, output->is_live);
    ending = g_strdup_printf (
        "videoscale ! capsfilter name=format ! queue max-size-buffers=3 "
        "max-size-bytes=0 max-size-time=0 ! %s ! " BACKLOG,
        encoder);
  }
  chain = chain_new (error,
      "queue name=decoded max-size-bytes=0 max-size-time=0 %s ! videoconvert ! "
      "%s "
      "dehaze name=dehaze qos=%s ! videoconvert ! %s",
      !output->is_live ? "max-size-buffers=3"
          : encoder    ? "leaky=downstream max-size-buffers=30"
                       : "leaky=downstream max-size-buffers=2",
      turning, encoder ? "false" : "true", ending ? ending : "autovideosink");
  if (!chain)
    return NULL;

  dehaze = gst_bin_get_by_name (GST_BIN (chain), "dehaze");
  dehaze_set_up (dehaze, output->job->options, NULL);
  queue = gst_bin_get_by_name (GST_BIN (chain), "decoded");
  watch (chain, "decoded", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      complete_colorimetry, track);
  if (encoder) {
    watch (chain, "dehaze", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, fix_format,
        track);
    watch (chain, "format", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
        keep_first_caps, track);
    watch (chain, "format", GST_PAD_PROBE_TYPE_BUFFER, name_field_order, track);
  }
  if (encoder && output->is_live)
    g_signal_connect (queue, "overrun", G_CALLBACK (on_overrun), NULL);
  return chain;
}
