/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From decoded frames to encoded ones, with nothing changed but the picture. */

#include "chain.h"
#include "file/matroska.h"
#include "filter.h"
#include "live/relay.h"

/* A camera's frames that may wait for the filter. Beyond the second figure they
 * count as late, and beyond the first they are dropped. */
#define MOST_WAITING 30
#define LATE_WAITING 8

#define IS_MIXED(info) ((info).interlace_mode == GST_VIDEO_INTERLACE_MODE_MIXED)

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

/* Returns a copy of the caps in the event, if it has any. */
static GstCaps *
read_colorimetry (const GstPadProbeInfo *info, GstVideoColorimetry *given)
{
  GstCaps *caps = caps_in (info);
  const char *name = caps ? gst_structure_get_string (
                                gst_caps_get_structure (caps, 0), "colorimetry")
                          : NULL;

  *given = (GstVideoColorimetry){ 0 };
  if (name)
    gst_video_colorimetry_from_string (given, name);
  return caps ? gst_caps_copy (caps) : NULL;
}

GstPadProbeReturn
video_set_range_aside (GstPad *pad, GstPadProbeInfo *info, gpointer output)
{
  GstVideoColorimetry given;
  g_autoptr (GstCaps) caps = read_colorimetry (info, &given);

  if (given.matrix && given.range) {
    ((Output *) output)->claims_full_range =
        given.range == GST_VIDEO_COLOR_RANGE_0_255;
    given.range = GST_VIDEO_COLOR_RANGE_UNKNOWN;
    set_colorimetry (caps, &given);
    replace_caps (info, caps);
  }
  return GST_PAD_PROBE_OK;
}

/* GStreamer drops all of a colorimetry that lacks a matrix. What the file
 * leaves open otherwise stays so. */
static GstPadProbeReturn
complete_colorimetry (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const Track *track = data;
  /* qtdemux 1.22 misreads the range. */
  gboolean is_full = track->output->claims_full_range ||
      (track->stored && track->stored->is_full_range);
  GstVideoColorimetry given;
  g_autoptr (GstCaps) caps = read_colorimetry (info, &given);
  GstVideoInfo video;

  if (!caps || !gst_video_info_from_caps (&video, caps) ||
      GST_VIDEO_INFO_IS_RGB (&video))
    return GST_PAD_PROBE_OK;
  if (given.matrix == GST_VIDEO_COLOR_MATRIX_UNKNOWN)
    given.matrix = GST_VIDEO_INFO_IS_GRAY (&video)
        ? GST_VIDEO_COLOR_MATRIX_BT709
        : video.colorimetry.matrix;
  if (given.range == GST_VIDEO_COLOR_RANGE_UNKNOWN)
    given.range = is_full || GST_VIDEO_INFO_IS_GRAY (&video)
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
      (container->kind == WEBM && chroma == 1 && depth <= 8))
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
  gboolean is_compatible = track->output->job->options->compatible;
  GstVideoFormat format;
  GstVideoInfo video;

  if (track->has_begun || !caps_in (info) ||
      !gst_video_info_from_caps (&video, caps_in (info)))
    return GST_PAD_PROBE_OK;
  format = is_compatible ? GST_VIDEO_FORMAT_I420
                         : format_to_encode (&video, track->output->container);
  if (format != GST_VIDEO_FORMAT_I420 && track->output->container->kind != WEBM)
    warn (NOT_COMPATIBLE);
  if (is_compatible &&
      (video.colorimetry.transfer == GST_VIDEO_TRANSFER_SMPTE2084 ||
          video.colorimetry.transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67))
    warn ("It stays HDR, but in 8 bits; some players will show it dull");
  if (GST_VIDEO_INFO_IS_RGB (&video)) {
    video.colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_BT709;
    video.colorimetry.range = GST_VIDEO_COLOR_RANGE_16_235;
  }
  if (GST_VIDEO_INFO_HAS_ALPHA (&video))
    warn ("Any transparency in it is left out");

  caps = gst_caps_new_simple ("video/x-raw", "format", G_TYPE_STRING,
      gst_video_format_to_string (format), "width", G_TYPE_INT,
      video.width & ~is_compatible, "height", G_TYPE_INT,
      video.height & ~is_compatible, "pixel-aspect-ratio", GST_TYPE_FRACTION,
      video.par_n, video.par_d, NULL);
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
  const char *sets[] = { "bt709", "bt2020", "smpte240m", "bt601" };
  GstVideoColorimetry usual = { 0 };
  GstVideoInfo video;

  gst_video_info_from_caps (&video, caps);
  set_colorimetry (truth, &video.colorimetry);
  g_object_set (after_encoder, "caps", truth, NULL);
  for (int i = 0; i < 4 && usual.matrix != video.colorimetry.matrix; i++)
    gst_video_colorimetry_from_string (&usual, sets[i]);
  usual.range = video.colorimetry.range;
  set_colorimetry (caps, &usual);
}

/* Any other change, as of the frame rate, would restart the encoder. That is
 * wanted only for the order of fields. */
static GstPadProbeReturn
keep_first_caps (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *track = data;
  g_autoptr (GstElement) truth = NULL;
  g_autoptr (GstCaps) caps = NULL;
  GstVideoInfo video;

  if (!caps_in (info))
    return GST_PAD_PROBE_OK;
  if (!track->has_begun) {
    gst_caps_take (&track->encoded_caps, gst_caps_copy (caps_in (info)));
    truth = neighbour_of (pad, "truth");
    if (truth)
      simplify_for_vp9 (track->encoded_caps, truth);
  }
  caps = gst_caps_copy (track->encoded_caps);
  gst_video_info_from_caps (&video, caps);
  /* x265enc cannot start without a rate. */
  if (IS_MIXED (video) ||
      (!video.fps_n && GST_VIDEO_INFO_COMP_DEPTH (&video, 0) > 8))
    gst_caps_set_simple (caps, "framerate", GST_TYPE_FRACTION,
        video.fps_n == 25 ? 24 : 25, 1, NULL);
  if (!IS_MIXED (video) && GST_VIDEO_INFO_IS_INTERLACED (&video) &&
      (GST_VIDEO_INFO_COMP_DEPTH (&video, 0) > 8 ||
          track->output->container->kind == WEBM))
    warn ("Its fields are kept, but only 8-bit H.264 is marked as interlaced; "
          "--compatible gives that");
  replace_caps (info, caps);
  return GST_PAD_PROBE_OK;
}

/* Decoders tell the order of fields frame by frame, and encoders ask the caps.
 */
static GstPadProbeReturn
name_field_order (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *track = data;
  GstVideoInfo video;

  if (GST_BUFFER_FLAG_IS_SET (info->data, STANDBY_FLAG))
    return GST_PAD_PROBE_OK;
  track->has_begun = TRUE;
  if (gst_video_info_from_caps (&video, track->encoded_caps) &&
      IS_MIXED (video)) {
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

static GstPadProbeReturn
count_filtered (GstPad *pad, GstPadProbeInfo *info, gpointer job)
{
  g_atomic_int_inc (&((Job *) job)->n_frames);
  return GST_PAD_PROBE_OK;
}

/* No sink tells the filter that it is late, so its queue does. The event's time
 * is set back by the lateness, so that it sheds work but drops no frame. */
static GstPadProbeReturn
report_lateness (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const Track *track = data;
  GstClockTimeDiff time, lateness;
  guint n_waiting;

  if (GST_IS_EVENT (info->data))
    return GST_EVENT_TYPE (info->data) == GST_EVENT_QOS ? GST_PAD_PROBE_DROP
                                                        : GST_PAD_PROBE_OK;
  g_object_get (
      GST_PAD_PARENT (pad), "current-level-buffers", &n_waiting, NULL);
  lateness =
      MAX ((int) n_waiting - LATE_WAITING, 0) * (gint64) track->frame_time;
  time = (GstClockTimeDiff) GST_BUFFER_PTS (info->data) - lateness - 1;
  if (time > 0)
    gst_pad_send_event (track->filter->srcpads->data,
        gst_event_new_qos (GST_QOS_TYPE_OVERFLOW, 1, lateness, time));
  return GST_PAD_PROBE_OK;
}

static void
on_overrun (GstElement *queue, Job *job)
{
  g_atomic_int_inc (&job->n_dropped);
  warn ("This computer is too slow for it, so frames are dropped");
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

/* What follows the filter */
static char *
ending_for (const Output *output, int depth)
{
  const Job *job = output->job;
  g_autofree char *encoder = NULL;

  if (!output->container)
    return g_strdup ("videoconvert ! autovideosink");
  encoder = container_video_encoder (output->container, job->options,
      job->options->compatible ? 8 : depth,
      job->relay            ? FOR_A_RELAY
          : output->is_live ? FOR_A_CAMERA
          : output->container->kind == MOVIE &&
              (job->is_recording || job->is_long)
          ? FOR_FRAGMENTS
          : FOR_A_FILE);
  /* A reader of standard output may pause for long. */
  return g_strdup_printf (
      "%svideoconvert ! videoscale ! capsfilter name=format ! queue "
      "name=uncoded "
      "max-size-buffers=3 max-size-bytes=0 max-size-time=0 ! %s ! %s",
      job->relay && output->is_live && !job->path ? "funnel name=standby ! "
                                                  : "",
      encoder,
      job->relay            ? RELAY_SINK
          : job->unfinished ? BACKLOG
                            : BACKLOG " max-size-bytes=100000000");
}

static void
watch_encoding (Track *track, GstElement *chain)
{
  g_autoptr (GstElement)
      queue = gst_bin_get_by_name (GST_BIN (chain), "decoded"),
      standby = gst_bin_get_by_name (GST_BIN (chain), "standby");

  chain_watch (
      chain, "filter", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, fix_format, track);
  chain_watch (chain, "format", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      keep_first_caps, track);
  chain_watch (
      chain, "format", GST_PAD_PROBE_TYPE_BUFFER, name_field_order, track);
  if (track->output->is_live) {
    g_signal_connect (
        queue, "overrun", G_CALLBACK (on_overrun), track->output->job);
    chain_watch (chain, "decoded",
        GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_UPSTREAM,
        report_lateness, track);
  }
  if (standby)
    track->standby_pad = gst_element_request_pad_simple (standby, "sink_%u");
}

GstElement *
video_chain_new (Track *track, const GstCaps *caps, GError **error)
{
  const Output *output = track->output;
  g_autofree char *ending = NULL;
  GstElement *chain;
  GstVideoInfo video;

  if (!gst_caps_is_fixed (caps) || !gst_video_info_from_caps (&video, caps))
    gst_video_info_set_format (&video, GST_VIDEO_FORMAT_I420, 16, 16);
  track->frame_time = video.fps_n
      ? gst_util_uint64_scale_int (GST_SECOND, video.fps_d, video.fps_n)
      : GST_SECOND / 25;
  if (output->container && MIN (video.width, video.height) < 16 &&
      output->container->kind != WEBM)
    return REFUSE (error,
        "Its frames of %dx%d are too small for .%s; try .webm", video.width,
        video.height, output->container->suffix);
  if (!output->container && !has_screen (error))
    return NULL;
  ending = ending_for (output, (int) GST_VIDEO_INFO_COMP_DEPTH (&video, 0));
  chain = chain_new (error,
      "queue name=decoded max-size-bytes=0 max-size-time=0 max-size-buffers=%d "
      "leaky=%s ! videoconvert ! videoflip video-direction=%d ! "
      "taginject tags=image-orientation=rotate-0 ! %s name=filter qos=%d ! %s",
      !output->is_live        ? 3
          : output->container ? MOST_WAITING
                              : 2,
      output->is_live ? "downstream" : "no",
      track->stored ? track->stored->orientation
                    : matroska_orientation (output->job->path),
      output->job->options->filter, output->is_live || !output->container,
      ending);
  if (!chain)
    return NULL;

  track->filter = gst_bin_get_by_name (GST_BIN (chain), "filter");
  filter_set_up (track->filter, output->job->options, NULL);
  chain_watch (chain, "decoded", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      complete_colorimetry, track);
  chain_watch (
      chain, "filter", GST_PAD_PROBE_TYPE_BUFFER, count_filtered, output->job);
  if (output->container)
    watch_encoding (track, chain);
  return chain;
}
