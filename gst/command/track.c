/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "track.h"

#include "losses.h"

#include <gst/pbutils/pbutils.h>
#include <string.h>

/* Holds the usual frame rates and milliseconds exactly. */
#define VIDEO_TIMESCALE 120000

/* Muxers would give the time of writing. */
static void
note_date (Output *output, GstEvent *event)
{
  g_autoptr (GstDateTime) date = NULL;
  GDateTime *created;
  GstTagList *tags;

  gst_event_parse_tag (event, &tags);
  created = gst_tag_list_get_date_time (tags, GST_TAG_DATE_TIME, &date)
      ? gst_date_time_to_g_date_time (date)
      : NULL;
  if (created &&
      !g_atomic_pointer_compare_and_exchange (&output->created, NULL, created))
    g_date_time_unref (created);
  else if (created && output->container && !output->container->is_movie)
    g_object_set (output->muxer, "creation-time", created, NULL);
}

/* Video goes on in running time, as encoders mistake gaps and late segments. */
static GstPadProbeReturn
follow_event (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *track = data;
  GstEventType type = GST_EVENT_TYPE (info->data);

  losses_follow (track->output, info->data);
  if (type == GST_EVENT_TAG)
    note_date (track->output, info->data);
  if (type == GST_EVENT_SEGMENT) {
    GstSegment segment;

    gst_event_copy_segment (info->data, &track->segment);
    /* matroskademux starts at the first block, though another may be earlier.
     */
    if (g_atomic_int_get (&track->output->is_matroska) &&
        !track->segment.base && track->segment.start < GST_SECOND)
      track->segment.start = 0;
    segment = track->segment;
    if (track->is_video)
      gst_segment_init (&segment, GST_FORMAT_TIME);
    gst_event_unref (info->data);
    info->data = gst_event_new_segment (&segment);
  }
  return type == GST_EVENT_GAP && track->is_video ? GST_PAD_PROBE_DROP
                                                  : GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
follow_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *track = data;
  GstBuffer *buffer = info->data;
  GstClockTime start = track->segment.format == GST_FORMAT_TIME
      ? gst_segment_to_running_time (
            &track->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer))
      : GST_CLOCK_TIME_NONE;
  GstClockTime duration =
      GST_BUFFER_DURATION_IS_VALID (buffer) && GST_BUFFER_DURATION (buffer)
      ? GST_BUFFER_DURATION (buffer)
      : track->frame_time;

  /* Bare streams have no times, and muxers need them to rise. */
  if (!GST_CLOCK_TIME_IS_VALID (start))
    start = track->end;
  if (track->is_video) {
    if (track->n_frames && start <= track->start)
      start = track->start + GST_MSECOND;
    info->data = buffer = gst_buffer_make_writable (buffer);
    GST_BUFFER_PTS (buffer) = start;
    GST_BUFFER_DURATION (buffer) = duration;
  }
  track->start = start;
  track->end = start + duration;
  g_atomic_int_set (&track->last_frame_microseconds,
      (gint) MIN (duration / GST_USECOND, G_MAXINT));
  g_atomic_int_set (&track->milliseconds_done,
      (gint) MIN (track->end / GST_MSECOND, G_MAXINT));
  g_atomic_int_inc (&track->output->n_buffers);
  g_atomic_int_inc (&track->n_frames);
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
count_encoded (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *track = data;

  g_atomic_int_inc (&track->output->n_buffers);
  g_atomic_int_inc (&track->n_encoded);
  if (!track->is_video)
    return GST_PAD_PROBE_OK;
  /* Without a frame rate, encoders and parsers make up these or lose them.
   * Muxers need only the last frame's duration. */
  info->data = gst_buffer_make_writable (info->data);
  GST_BUFFER_DTS (info->data) = GST_BUFFER_PTS (info->data);
  if (track->output->container->is_movie ||
      !GST_BUFFER_DURATION_IS_VALID (info->data))
    GST_BUFFER_DURATION (info->data) =
        MAX (g_atomic_int_get (&track->last_frame_microseconds), 1000) *
        GST_USECOND;
  return GST_PAD_PROBE_OK;
}

static void
add_text (GMarkupParseContext *context, const char *text, gsize length,
    gpointer plain, GError **error)
{
  g_string_append_len (plain, text, (gssize) length);
}

/* Demuxers give subtitles as Pango markup, and muxers take plain text. */
static GstPadProbeReturn
strip_markup (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  static const GMarkupParser parser = { .text = add_text };
  g_autoptr (GString) plain = g_string_new (NULL);
  g_autoptr (GMarkupParseContext) context =
      g_markup_parse_context_new (&parser, 0, plain, NULL);
  GstMapInfo map;
  gboolean parsed;

  gst_buffer_map (info->data, &map, GST_MAP_READ);
  parsed = map.size &&
      g_markup_parse_context_parse (context, "<p>", -1, NULL) &&
      g_markup_parse_context_parse (context, (char *) map.data,
          (gssize) strnlen ((char *) map.data, map.size), NULL) &&
      g_markup_parse_context_parse (context, "</p>", -1, NULL);
  if (parsed && memchr (map.data, '<', map.size))
    warn ("The styling of its subtitles is left out");
  gst_buffer_unmap (info->data, &map);
  if (parsed && plain->len) {
    info->data = gst_buffer_make_writable (info->data);
    gst_buffer_remove_all_memory (info->data);
    gst_buffer_append_memory (
        info->data, gst_allocator_alloc (NULL, plain->len, NULL));
    gst_buffer_fill (info->data, 0, plain->str, plain->len);
  }
  return GST_PAD_PROBE_OK;
}

static const char *
parser_for (const GstCaps *caps)
{
  GList *parsers = gst_element_factory_list_get_elements (
      GST_ELEMENT_FACTORY_TYPE_PARSER | GST_ELEMENT_FACTORY_TYPE_MEDIA_AUDIO,
      GST_RANK_PRIMARY);
  GList *fitting =
      gst_element_factory_list_filter (parsers, caps, GST_PAD_SINK, FALSE);
  const char *name = fitting ? GST_OBJECT_NAME (fitting->data) : "identity";

  gst_plugin_feature_list_free (fitting);
  gst_plugin_feature_list_free (parsers);
  return name;
}

static GstElement *
leave_out (Track *track, GError **error)
{
  track->is_left_out = TRUE;
  track->is_video = FALSE;
  return chain_new (error, "queue ! fakesink sync=false async=false");
}

static void
warn_of_no_place (const Track *track, const GstCaps *caps)
{
  g_autofree char *name = gst_pb_utils_get_codec_description (caps);
  gboolean is_subtitle = g_regex_match_simple (
      "^(text|subpic|subtitle|closed)|x-(ssa|ass)", track->type, 0, 0);

  warn ("Its %s track of %s is left out, as .%s cannot hold that",
      is_subtitle ? "subtitle" : "data", name ? name : track->type,
      track->output->container->suffix);
}

/* Sets `template` if the chain is to be linked to the muxer. */
static GstElement *
make_chain (
    Track *track, const GstCaps *caps, const char **template, GError **error)
{
  const Container *container = track->output->container;
  gboolean is_raw_sound = g_str_equal (track->type, "audio/x-raw");
  GstElement *chain;

  if (track->is_video) {
    *template = container ? "video_%u" : NULL;
    return video_chain_new (track, caps, error);
  }
  *template = container ? container_takes (container, caps) : NULL;
  if (container && is_raw_sound && (!*template || track->output->is_live)) {
    *template = "audio_%u";
    chain = chain_new (error,
        "queue ! audioconvert ! audioresample ! %s ! " BACKLOG,
        container->audio_encoder);
    if (chain)
      gst_pad_set_offset (
          chain->srcpads->data, -container->audio_delay * GST_SECOND / 48000);
    return chain;
  }
  /* Chapters are named with the movie's other losses. */
  if (track->stored && track->stored->is_chapters)
    *template = NULL;
  else if (container && !*template)
    warn_of_no_place (track, caps);
  if (!*template)
    return leave_out (track, error);
  if (!g_str_equal (track->type, "text/x-raw"))
    return chain_new (error, "%s ! " BACKLOG,
        is_raw_sound ? "audioconvert" : parser_for (caps));
  chain =
      chain_new (error, "capssetter caps=text/x-raw,format=utf8 ! " BACKLOG);
  if (chain &&
      !g_strcmp0 (
          gst_structure_get_string (gst_caps_get_structure (caps, 0), "format"),
          "pango-markup"))
    gst_pad_add_probe (chain->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
        strip_markup, NULL, NULL);
  return chain;
}

Track *
track_new (Output *output, GstPad *source, gboolean is_late, GError **error)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (source);
  g_autoptr (GstPad) slot = NULL;
  Track *track = g_new0 (Track, 1);
  const char *template = NULL;
  GstElement *chain;

  if (!caps)
    caps = gst_pad_query_caps (source, NULL);
  *track = (Track){ output,
    g_strdup (gst_structure_get_name (gst_caps_get_structure (caps, 0))),
    .stored = movie_track_of (output->movie, source) };
  track->is_video = g_str_equal (track->type, "video/x-raw");
  if (is_late)
    warn ("A track of %s that begins later than the others is left out",
        track->type);
  chain = is_late ? leave_out (track, error)
                  : make_chain (track, caps, &template, error);
  if (!chain) {
    track_free (track);
    return NULL;
  }

  gst_bin_add (GST_BIN (output->pipeline), chain);
  track->pad = chain->sinkpads->data;
  gst_pad_add_probe (track->pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      follow_event, track, NULL);
  gst_pad_add_probe (
      track->pad, GST_PAD_PROBE_TYPE_BUFFER, follow_buffer, track, NULL);
  slot = template ? gst_element_request_pad_simple (output->muxer, template)
                  : NULL;
  if (slot) {
    if (track->is_video && output->container->is_movie)
      g_object_set (slot, "trak-timescale", VIDEO_TIMESCALE, NULL);
    gst_pad_add_probe (
        slot, GST_PAD_PROBE_TYPE_BUFFER, count_encoded, track, NULL);
    gst_pad_link_full (chain->srcpads->data, slot, GST_PAD_LINK_CHECK_NOTHING);
  }
  gst_element_sync_state_with_parent (chain);
  return track;
}

void
track_free (Track *track)
{
  gst_clear_caps (&track->encoded_caps);
  g_free (track->type);
  g_free (track);
}
