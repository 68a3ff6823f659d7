/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "container.h"

#include "pads.h"

#include <unistd.h>

/* Holds the usual frame rates and milliseconds exactly. */
#define VIDEO_TIMESCALE 120000
#define FRAGMENT_MILLISECONDS 1000
#define QUICKEST_X264                                                          \
  "ultrafast tune=zerolatency option-string=cabac=1:deblock=1:8x8dct=1"
/* rtph264pay could add them too, but would do so between a keyframe's slices,
 * where FFmpeg then tears the frame apart. */
#define WITH_PARAMETER_SETS                                                    \
  " ! h264parse config-interval=-1 ! video/x-h264,stream-format=avc"
#define AAC_DELAY (1024 * GST_SECOND / 48000)

static const Container containers[] = {
  { "mp4", "mp4mux", MOVIE },
  { "m4v", "mp4mux", MOVIE },
  { "mov", "qtmux", MOVIE },
  { "mkv", "matroskamux", MATROSKA },
  { "webm", "webmmux", WEBM },
  { "ts", "mpegtsmux", TRANSPORT_STREAM },
};

const Container *
container_for (const char *suffix)
{
  for (guint i = 0; suffix && i < G_N_ELEMENTS (containers); i++)
    if (g_str_equal (containers[i].suffix, suffix))
      return &containers[i];
  return NULL;
}

const char *
container_takes (const Container *container, const GstCaps *caps)
{
  g_autoptr (GstElementFactory) muxer =
      gst_element_factory_find (container->muxer);
  g_autoptr (GstCaps) parsed = gst_caps_copy_nth (caps, 0);
  GstStructure *fields = gst_caps_get_structure (parsed, 0);
  int version;

  /* Muxers take ADPCM, but write it so that nothing can read it. */
  if (!muxer || gst_structure_has_name (fields, "audio/x-adpcm") ||
      !g_strcmp0 (gst_structure_get_string (fields, "stream-format"), "loas"))
    return NULL;
  gst_structure_remove_fields (
      fields, "stream-format", "framed", "parsed", "alignment", NULL);
  if (gst_structure_get_int (fields, "mpegversion", &version) && version == 2)
    gst_structure_set (fields, "mpegversion", G_TYPE_INT, 4, NULL);
  if (gst_structure_has_name (fields, "text/x-raw"))
    gst_structure_remove_field (fields, "format");

  for (const GList *link = gst_element_factory_get_static_pad_templates (muxer);
       link; link = link->next) {
    GstStaticPadTemplate *template = link->data;
    g_autoptr (GstCaps) taken = gst_static_pad_template_get_caps (template);
    /* webmmux offers subtitles that WebM does not allow. */
    gboolean is_allowed = g_str_has_prefix (template->name_template, "audio") ||
        (template->direction == GST_PAD_SINK && container->kind != WEBM &&
            !g_str_has_prefix (template->name_template, "video") &&
            (container->kind != TRANSPORT_STREAM ||
                MATCHES (type_of (caps), "^audio/(mpeg|x-ac3|x-dts)$")));

    if (is_allowed && gst_caps_can_intersect (taken, parsed))
      return template->name_template;
  }
  return NULL;
}

static int
sound_kilobits (const Container *container, const Options *options)
{
  int usual = options->serve ? 96 : container->kind == WEBM ? 128 : 192;

  return options->kilobits ? CLAMP (options->kilobits / 8, 16, usual) : usual;
}

/* Players take more than 8 bits in H.265 but seldom in H.264. The default
 * quality of 90 is a rate factor of 18. VP9 overshoots its target. */
char *
container_video_encoder (const Container *container, const Options *options,
    int depth, Encoding encoding)
{
  int factor = MIN (13 + (100 - options->quality) / 2, 50),
      most = options->kilobits
      ? options->kilobits - sound_kilobits (container, options)
      : 0;
  gboolean is_quick = encoding >= FOR_A_CAMERA;

  if (container->kind == WEBM)
    return g_strdup_printf (
        "vp9enc end-usage=%s cq-level=%d min-quantizer=%d max-quantizer=%d "
        "deadline=1 cpu-used=%d lag-in-frames=0 row-mt=true threads=%d "
        "target-bitrate=%d000 ! capssetter name=truth",
        most ? "cbr" : "cq", factor / 2, factor / 2, most ? 63 : factor,
        is_quick ? 8 : 6, MIN ((int) g_get_num_processors (), 16),
        most ? most * 4 / 5 : 1000000);
  if (depth > 8)
    return g_strdup_printf (
        "x265enc speed-preset=%s log-level=none "
        "option-string=crf=%d:vbv-maxrate=%d:vbv-bufsize=%d%s ! h265parse",
        is_quick ? "ultrafast" : "veryfast", factor, most, most / 2,
        encoding != FOR_A_FILE ? ":bframes=0:open-gop=0" : "");
  return g_strdup_printf (
      "x264enc pass=qual quantizer=%d qp-min=0 qp-max=63 bitrate=%d "
      "vbv-buf-capacity=%d speed-preset=%s%s",
      factor, most ? most : 2048000, most ? 500 : 0,
      encoding == FOR_A_FILE ? "veryfast"
          : !is_quick        ? "veryfast option-string=bframes=0"
          : options->serve   ? QUICKEST_X264
                             : "superfast tune=zerolatency",
      encoding == FOR_A_RELAY ? WITH_PARAMETER_SETS : "");
}

/* Served sound has one form, as clients may come before the camera does. */
char *
container_sound_encoder (
    const Container *container, const Options *options, GstClockTime *delay)
{
  int kilobits = sound_kilobits (container, options);

  *delay = 0;
  if (container->kind == WEBM)
    return g_strdup_printf ("opusenc bitrate=%d000", kilobits);
  if (container->kind == MATROSKA && !options->compatible && !options->kilobits)
    return g_strdup ("flacenc");
  *delay = AAC_DELAY;
  /* In 1.26 the encoder offers to take more channels, and then fails. */
  return g_strdup_printf (
      "audio/x-raw,rate=48000,channels=%s ! avenc_aac bitrate=%d000 ! aacparse",
      options->serve ? "2" : "[1,6]", kilobits);
}

/* The movie's own duration then lasts for 49 days. */
void
container_allow_any_length (const Container *container, GstElement *muxer)
{
  if (container->kind == MOVIE)
    g_object_set (muxer, "movie-timescale", 1000, "fragment-duration",
        FRAGMENT_MILLISECONDS, NULL);
}

GstElement *
container_add_muxer (const Container *container, GstElement *pipeline,
    const char *path, gboolean is_recording, GError **error)
{
  GstElement *muxer = gst_element_factory_make (container->muxer, NULL), *sink;

  if (!muxer)
    return REFUSE (error, "A GStreamer plugin is missing: no element \"%s\"",
        container->muxer);
  if (container->kind == MOVIE)
    g_object_set (muxer, "movie-timescale", 48000, NULL);
  if (is_recording)
    container_allow_any_length (container, muxer);
  sink = path
      ? gst_element_factory_make_full ("filesink", "location", path, NULL)
      : gst_element_factory_make_full ("fdsink", "fd", STDOUT_FILENO, NULL);
  g_object_set (sink, "sync", FALSE, "async", FALSE, NULL);
  if (path && is_recording)
    gst_util_set_object_arg (G_OBJECT (sink), "buffer-mode", "unbuffered");
  gst_bin_add_many (GST_BIN (pipeline), muxer, sink, NULL);
  gst_element_link (muxer, sink);
  return muxer;
}

GstPad *
container_request_pad (
    const Container *container, GstElement *muxer, const char *template)
{
  GstPad *pad = gst_element_request_pad_simple (
      muxer, container->kind == TRANSPORT_STREAM ? "sink_%d" : template);

  if (container->kind == MOVIE && g_str_has_prefix (template, "video"))
    g_object_set (pad, "trak-timescale", VIDEO_TIMESCALE, NULL);
  return pad;
}
