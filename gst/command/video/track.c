/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "track.h"
#include "chain.h"
#include "file/losses.h"
#include "live/timeline.h"
#include "sound.h"

#include "live/relay.h"
#include "live/standby.h"

#include <string.h>

/* A camera's sound is kept for this long without its picture. */
#define LONGEST_LEAD (60 * GST_SECOND)

/* Muxers would give the time of writing. */
static void
note_date (Output *output, GstEvent *event)
{
  g_autoptr (GstDateTime) date = NULL;
  GstTagList *tags;

  gst_event_parse_tag (event, &tags);
  if (output->created)
    return;
  if (gst_tag_list_get_date_time (tags, GST_TAG_DATE_TIME, &date) &&
      gst_date_time_has_day (date))
    output->created = gst_date_time_has_second (date)
        ? gst_date_time_to_g_date_time (date)
        : g_date_time_new_utc (gst_date_time_get_year (date),
              gst_date_time_get_month (date), gst_date_time_get_day (date),
              gst_date_time_has_time (date) ? gst_date_time_get_hour (date)
                                            : 12,
              gst_date_time_has_time (date) ? gst_date_time_get_minute (date)
                                            : 0,
              0);
  else if (date || gst_tag_list_get_tag_size (tags, GST_TAG_DATE))
    output->contents |= HAS_DATE;
  if (output->created && output->muxer && is_matroska (output->container))
    g_object_set (output->muxer, "creation-time", output->created, NULL);
}

static GstClockTime
least_step (const Track *track)
{
  return CLAMP (track->frame_time / 2, 20 * GST_USECOND, GST_MSECOND);
}

/* Such a track goes on in one segment, as encoders mistake gaps and late ones.
 */
static gboolean
is_retimed (const Track *track)
{
  return track->is_video || track->is_raw_sound || track->output->is_live ||
      is_trimmed (track->output->job);
}

static GstPadProbeReturn
follow_event (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *track = data;
  GstEventType type = GST_EVENT_TYPE (info->data);
  gboolean is_cut = is_trimmed (track->output->job),
           is_dropped =
               type == GST_EVENT_GAP || (type == GST_EVENT_TOC && is_cut);
  LOCK_UNTIL_RETURN (track->output);

  losses_follow (track->output, info->data);
  if (type == GST_EVENT_STREAM_START) {
    GstStreamFlags flags;

    gst_event_parse_stream_flags (info->data, &flags);
    track->is_default = track->stored ? track->stored->is_enabled
                                      : (flags & GST_STREAM_FLAG_SELECT) != 0;
  }
  if (type == GST_EVENT_TAG)
    note_date (track->output, info->data);
  if (type == GST_EVENT_SEGMENT) {
    GstSegment segment;

    is_dropped = track->segment.format != GST_FORMAT_UNDEFINED;
    gst_event_copy_segment (info->data, &track->segment);
    /* matroskademux starts at the first block, though another may be earlier.
     */
    if (is_from_matroska (track->output) && !is_cut && !track->segment.base &&
        track->segment.start < GST_SECOND)
      track->segment.start = 0;
    segment = track->segment;
    if (is_retimed (track))
      gst_segment_init (&segment, GST_FORMAT_TIME);
    gst_event_unref (info->data);
    info->data = gst_event_new_segment (&segment);
  }
  return is_dropped && is_retimed (track) ? GST_PAD_PROBE_DROP
                                          : GST_PAD_PROBE_OK;
}

/* Bare streams have no times, and the sound of an AVI file none that can be
 * trusted. */
static GstClockTime
running_time_of (const Track *track, GstBuffer *buffer)
{
  const Output *output = track->output;
  GstClockTime time = output->lacks_times
      ? gst_element_get_current_running_time (output->pipeline)
      : track->segment.format == GST_FORMAT_TIME
      ? gst_segment_to_running_time (
            &track->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer))
      : GST_CLOCK_TIME_NONE;

  if (!GST_CLOCK_TIME_IS_VALID (time) ||
      (track->is_raw_sound && track->next &&
          g_str_equal (output->type, "video/x-msvideo")))
    return track->next;
  return time;
}

static GstPadProbeReturn
follow_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *track = data;
  Output *output = track->output;
  const Options *options = output->job->options;
  GstBuffer *buffer = info->data;
  LOCK_UNTIL_RETURN (output);
  GstClockTime start = running_time_of (track, buffer), end,
               duration = GST_BUFFER_DURATION_IS_VALID (buffer) &&
          GST_BUFFER_DURATION (buffer)
      ? GST_BUFFER_DURATION (buffer)
      : track->frame_time;

  track->next = start + duration;
  if (output->job->relay &&
      !timeline_place (track, (GstClockTimeDiff *) &start))
    return GST_PAD_PROBE_DROP;
  /* Muxers need the times of video to rise. */
  if (track->is_video && track->n_frames)
    start = MAX (start, output->origin + track->start + least_step (track));
  end = start + duration;
  track->is_silent = FALSE;
  if (!GST_CLOCK_TIME_IS_VALID (output->origin) && track->is_video) {
    output->origin = start + options->start;
    g_cond_broadcast (&output->has_origin);
  } else if (!GST_CLOCK_TIME_IS_VALID (output->origin)) {
    g_cond_wait_until (&output->has_origin, &output->lock,
        g_get_monotonic_time () + G_TIME_SPAN_SECOND);
  }
  output->n_pictures += track->is_video;
  if ((track->is_raw_sound ? end : start + 1) <= output->origin ||
      (output->is_live && !track->is_video &&
          start > output->origin + output->video_end + LONGEST_LEAD))
    return GST_PAD_PROBE_DROP;
  track->end = MAX (track->end, end - output->origin);
  output->video_end = MAX (output->video_end, track->is_video ? track->end : 0);
  if (start >= output->origin &&
      start - output->origin + GST_USECOND > options->duration)
    return GST_PAD_PROBE_DROP;

  if (is_retimed (track)) {
    buffer = gst_buffer_make_writable (buffer);
    GST_BUFFER_PTS (buffer) = start;
    GST_BUFFER_DURATION (buffer) = duration;
    info->data = buffer =
        track->is_raw_sound ? sound_clip (track, buffer) : buffer;
    if (!buffer)
      return GST_PAD_PROBE_HANDLED;
    start = GST_BUFFER_PTS (buffer) -= output->origin;
    GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  }
  track->longest_step =
      MAX (track->longest_step, track->n_frames ? start - track->start : 0);
  track->start = start;
  track->last_duration = duration;
  track->n_frames++;
  return GST_PAD_PROBE_OK;
}

/* With B-frames, decoding begins two frames before the first is shown, and that
 * counts toward a movie's length. If those frames are long, it begins later. */
static void
shorten_first_delay (Track *track, GstBuffer *buffer)
{
  if (track->n_encoded == 1) {
    track->first_shown = GST_BUFFER_PTS (buffer);
    track->given_delay = track->first_shown - GST_BUFFER_DTS (buffer);
    track->first_delay =
        track->given_delay > 2 * track->last_duration + GST_MSECOND
        ? MIN (track->given_delay, 4 * least_step (track))
        : track->given_delay;
  }
  if (GST_BUFFER_DTS (buffer) < track->first_shown)
    GST_BUFFER_DTS (buffer) = track->first_shown -
        gst_util_uint64_scale (track->first_shown - GST_BUFFER_DTS (buffer),
            track->first_delay, MAX (track->given_delay, 1));
}

/* qtmux ends a track with its last sample in decoding order. With B-frames and
 * a varying rate, that must be stretched to cover the last frame that is shown.
 */
static GstPadProbeReturn
count_encoded (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *track = data;
  GstBuffer *buffer;
  LOCK_UNTIL_RETURN (track->output);

  track->n_encoded++;
  if (!track->is_video)
    return GST_PAD_PROBE_OK;
  info->data = buffer = gst_buffer_make_writable (info->data);
  if (!GST_BUFFER_DTS_IS_VALID (buffer))
    GST_BUFFER_DTS (buffer) = GST_BUFFER_PTS (buffer);
  if (track->output->container->kind == MOVIE)
    shorten_first_delay (track, buffer);
  track->encoded_end = MAX (track->encoded_end, GST_BUFFER_PTS (buffer));
  if (track->output->container->kind == MOVIE)
    GST_BUFFER_DURATION (buffer) = MAX ((gint64) least_step (track),
        GST_CLOCK_DIFF (GST_BUFFER_DTS (buffer) + track->first_delay,
            track->encoded_end + track->last_duration));
  else if (!GST_BUFFER_DURATION_IS_VALID (buffer))
    GST_BUFFER_DURATION (buffer) = track->last_duration;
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
  gsize size = gst_buffer_get_size (info->data);
  g_autofree char *text = g_malloc0 (size + 1), *markup = NULL;

  gst_buffer_extract (info->data, 0, text, size);
  markup = g_strconcat ("<p>", text, "</p>", NULL);
  if (!g_markup_parse_context_parse (context, markup, -1, NULL) || !plain->len)
    return GST_PAD_PROBE_OK;
  if (strchr (text, '<'))
    warn ("The styling of its subtitles is left out");
  info->data = gst_buffer_make_writable (info->data);
  gst_buffer_fill (info->data, 0, plain->str, plain->len);
  gst_buffer_set_size (info->data, (gssize) plain->len);
  return GST_PAD_PROBE_OK;
}

static GstElement *
leave_out (Track *track, GError **error)
{
  track->is_left_out = TRUE;
  track->is_video = track->is_raw_sound = FALSE;
  return chain_new (error, "queue ! fakesink sync=false async=false");
}

/* Sets `template` if the chain is to be linked to the muxer. */
static GstElement *
make_chain (
    Track *track, const GstCaps *caps, const char **template, GError **error)
{
  const Container *container = track->output->container;
  GstElement *chain;

  if (track->output->job->relay &&
      (!(track->is_video || track->is_raw_sound) ||
          track_find (track->output, track->is_video))) {
    warn ("Only its first video and its first sound track are passed on");
    return leave_out (track, error);
  }
  if (track->is_video) {
    *template = container ? "video_%u" : NULL;
    return video_chain_new (track, caps, error);
  }
  if (container && g_str_has_prefix (track->type, "audio")) {
    *template = "audio_%u";
    return sound_chain_new (track, caps, error);
  }
  /* A movie's data tracks are named with its other losses. */
  if (!container || (track->stored && track->stored->is_data))
    return leave_out (track, error);
  *template = container_takes (container, caps);
  if (!*template) {
    warn ("Its %s left out, as .%s cannot hold that kind",
        MATCHES (track->type, "^(text|subpic|subtitle|closed)|x-(ssa|ass)")
            ? "subtitles are"
            : "data track is",
        container->suffix);
    return leave_out (track, error);
  }
  if (!g_str_equal (track->type, "text/x-raw"))
    return chain_new (error, BACKLOG);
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
track_add (Output *output, const GstCaps *caps, const MovieTrack *stored,
    gboolean is_late, GError **error)
{
  g_autoptr (GstPad) slot = NULL;
  Track *track = g_new0 (Track, 1);
  const char *template = NULL;
  GstElement *chain;

  *track = (Track){ output, type_of (caps), .stored = stored };
  track->is_video = g_str_equal (track->type, "video/x-raw");
  track->is_raw_sound = g_str_equal (track->type, "audio/x-raw");
  if (is_late)
    warn ("Its %.*s track begins later than the others, and is left out",
        (int) strcspn (track->type, "/"), track->type);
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
  if (template && output->job->relay) {
    relay_attach (output->job->relay, track->is_video ? VIDEO : SOUND, chain,
        output->is_live);
  } else if (template) {
    /* Matroska counts milliseconds unless told otherwise. */
    if (track->is_video && track->frame_time < 4 * GST_MSECOND &&
        is_matroska (output->container))
      g_object_set (
          output->muxer, "timecodescale", (gint64) (10 * GST_USECOND), NULL);
    slot = container_request_pad (output->container, output->muxer, template);
    gst_pad_add_probe (
        slot, GST_PAD_PROBE_TYPE_BUFFER, count_encoded, track, NULL);
    gst_pad_link_full (chain->srcpads->data, slot, GST_PAD_LINK_CHECK_NOTHING);
  }
  gst_element_sync_state_with_parent (chain);
  if (track->standby_pad)
    track->standby_picture =
        standby_begin (track->standby_pad, output->job->options);
  output->tracks = g_list_append (output->tracks, track);
  return track;
}

void
track_end (Track *track)
{
  if (track->output->is_live)
    sound_keep_up (track, TRUE);
  if (track->standby_pad)
    gst_pad_send_event (track->standby_pad, gst_event_new_eos ());
  gst_pad_send_event (track->pad, gst_event_new_eos ());
}

void
track_free (Track *track)
{
  gst_clear_object (&track->filter);
  gst_clear_object (&track->standby_pad);
  gst_clear_buffer (&track->standby_picture);
  gst_clear_caps (&track->encoded_caps);
  g_free (track);
}
