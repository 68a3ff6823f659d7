/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The decoder's pads are held until all are known, as a muxer needs all its
 * tracks before any data. Its threads only post messages; all else happens in
 * the loop here. A camera that drops out gets a new decoder, for the same
 * tracks. */

#include "video.h"

#include "losses.h"
#include "picture.h"

#include <gst/pbutils/pbutils.h>
#include <string.h>

/* Waits are counted in looks at the bus, so that a suspended process does not
 * wake up to a time-out. */
#define TICK (100 * GST_MSECOND)
#define TICKS_UNTIL_STALLED 300
#define TICKS_UNTIL_DROPPED_OUT 100
#define TICKS_BETWEEN_ATTEMPTS 10
/* A camera may announce sound and send none. */
#define TICKS_FOR_MORE_PADS 30

typedef struct {
  Output output;
  GstElement *decoder; /* NULL while a camera is away */
  GPtrArray *tracks, *held_pads;
  gboolean reconnects, is_away, is_ending;
  int quiet_ticks, n_buffers_seen;
  gint lacks_decoder; /* atomic */
} Run;

static void
post (GstElement *decoder, const char *name, GstPad *pad)
{
  gst_element_post_message (decoder,
      gst_message_new_application (GST_OBJECT (decoder),
          gst_structure_new (name, "pad", GST_TYPE_PAD, pad, NULL)));
}

/* A decoder whose state is locked is on its way out. */
static GstPadProbeReturn
hold (GstPad *pad, GstPadProbeInfo *info, gpointer decoder)
{
  return gst_element_is_locked_state (decoder) ? GST_PAD_PROBE_DROP
                                               : GST_PAD_PROBE_OK;
}

static gboolean
stop_holding (GstElement *decoder, GstPad *pad, gpointer unused)
{
  gulong probe =
      GPOINTER_TO_SIZE (g_object_steal_data (G_OBJECT (pad), "hold"));

  if (probe)
    gst_pad_remove_probe (pad, probe);
  return TRUE;
}

static GstPadProbeReturn
hold_back_end (GstPad *pad, GstPadProbeInfo *info, gpointer decoder)
{
  if (GST_EVENT_TYPE (info->data) != GST_EVENT_EOS)
    return GST_PAD_PROBE_OK;
  post (decoder, "ended", pad);
  return GST_PAD_PROBE_DROP;
}

static void
on_pad_added (GstElement *decoder, GstPad *pad, Run *run)
{
  gulong probe = gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_BLOCK_DOWNSTREAM, hold, decoder, NULL);

  g_object_set_data (G_OBJECT (pad), "hold", GSIZE_TO_POINTER (probe));
  if (run->reconnects)
    gst_pad_add_probe (
        pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, hold_back_end, decoder, NULL);
  post (decoder, "pad", pad);
}

static void
on_no_more_pads (GstElement *decoder, Run *run)
{
  post (decoder, "all-pads", NULL);
}

/* What can be copied is not decoded. Only Matroska keeps such sound in step
 * over a camera's gaps. */
static gboolean
on_autoplug_continue (GstElement *decoder, GstPad *pad, GstCaps *caps, Run *run)
{
  const Container *container = run->output.container;
  const char *type = gst_structure_get_name (gst_caps_get_structure (caps, 0));

  if (g_regex_match_simple ("matroska|webm", type, 0, 0))
    g_atomic_int_set (&run->output.is_matroska, TRUE);
  if (!container)
    return !g_str_has_prefix (type, "audio/");
  /* qtdemux and qtmux 1.22 swap the bytes of Opus's pre-skip. */
  if (g_str_equal (type, "audio/x-opus") &&
      (container->is_movie || run->output.movie))
    return TRUE;
  return !container_takes (container, caps) ||
      (run->output.is_live && container->is_movie);
}

static void
on_unknown_type (GstElement *decoder, GstPad *pad, GstCaps *caps, Run *run)
{
  g_autofree char *name = gst_caps_is_fixed (caps)
      ? gst_pb_utils_get_codec_description (caps)
      : NULL;
  const char *type = gst_caps_get_size (caps)
      ? gst_structure_get_name (gst_caps_get_structure (caps, 0))
      : "";

  g_atomic_int_set (&run->lacks_decoder, TRUE);
  warn ("Its %s track of %s is left out, as there is no decoder for that",
      g_str_has_prefix (type, "audio")       ? "audio"
          : g_str_has_prefix (type, "video") ? "video"
                                             : "subtitle or data",
      name ? name : type);
}

static void
on_source_setup (GstElement *decoder, GstElement *source, Run *run)
{
  if (g_str_has_prefix (run->output.job->uri, "appsrc:"))
    animation_feed (source, run->output.job->path);
  else if (run->output.movie)
    movie_hide_duration (run->output.movie, source);
  else if (g_str_equal (G_OBJECT_TYPE_NAME (source), "GstRTSPSrc"))
    g_object_set (source, "latency", 500, "tcp-timeout",
        (guint64) 5 * G_USEC_PER_SEC, "timeout", (guint64) 3 * G_USEC_PER_SEC,
        NULL);
}

static void
on_element_added (GstBin *decoder, GstBin *bin, GstElement *element, Run *run)
{
  if (!GST_IS_VIDEO_DECODER (element))
    return;
  /* With that, libav's threads in 1.26 reconfigure a pool as it is agreed on.
   */
  if (g_object_class_find_property (
          G_OBJECT_GET_CLASS (element), "direct-rendering"))
    g_object_set (element, "direct-rendering", FALSE, NULL);
  if (run->output.movie)
    movie_trim_whole_frames (run->output.movie, element);
}

static void
connect_decoder (Run *run)
{
  run->decoder = gst_element_factory_make_full ("uridecodebin", "uri",
      run->output.job->uri, "async-handling", TRUE, NULL);
  g_object_connect (run->decoder, "signal::pad-added", on_pad_added, run,
      "signal::no-more-pads", on_no_more_pads, run, "signal::autoplug-continue",
      on_autoplug_continue, run, "signal::unknown-type", on_unknown_type, run,
      "signal::source-setup", on_source_setup, run,
      "signal::deep-element-added", on_element_added, run, NULL);
  gst_bin_add (GST_BIN (run->output.pipeline), run->decoder);
  run->quiet_ticks = 0;
}

/* Before any change of state, as one that is under way may be waiting for the
 * held threads. */
static void
dismiss_decoder (Run *run)
{
  if (run->decoder) {
    gst_element_set_locked_state (run->decoder, TRUE);
    gst_element_foreach_src_pad (run->decoder, stop_holding, NULL);
  }
}

static void
remove_decoder (Run *run)
{
  dismiss_decoder (run);
  if (run->decoder) {
    gst_element_set_state (run->decoder, GST_STATE_NULL);
    gst_bin_remove (GST_BIN (run->output.pipeline), run->decoder);
  }
  run->decoder = NULL;
  run->quiet_ticks = 0;
  g_ptr_array_set_size (run->held_pads, 0);
}

static void
end_unlinked_tracks (Run *run)
{
  for (guint i = 0; i < run->tracks->len; i++) {
    GstPad *pad = ((Track *) run->tracks->pdata[i])->pad;

    if (!gst_pad_is_linked (pad))
      gst_pad_send_event (pad, gst_event_new_eos ());
  }
}

static Track *
find_free_track (const Run *run, GstPad *pad)
{
  g_autoptr (GstCaps) caps = gst_pad_query_caps (pad, NULL);

  for (guint i = 0; i < run->tracks->len && gst_caps_get_size (caps); i++) {
    Track *track = run->tracks->pdata[i];

    if (!gst_pad_is_linked (track->pad) && !GST_PAD_IS_EOS (track->pad) &&
        gst_structure_has_name (gst_caps_get_structure (caps, 0), track->type))
      return track;
  }
  return NULL;
}

static gboolean
release_pads (Run *run, GError **error)
{
  gboolean is_first = run->tracks->len == 0, has_video = !is_first;

  for (guint i = 0; i < run->held_pads->len; i++) {
    GstPad *pad = run->held_pads->pdata[i];
    Track *track = find_free_track (run, pad);

    if (!track) {
      track = track_new (&run->output, pad, !is_first, error);
      if (!track)
        return FALSE;
      g_ptr_array_add (run->tracks, track);
    }
    has_video |= track->is_video;
    gst_pad_link_full (pad, track->pad, GST_PAD_LINK_CHECK_NOTHING);
  }
  if (!has_video)
    return FAIL (error, "It is not a video or picture that can be decoded");

  end_unlinked_tracks (run);
  for (guint i = 0; i < run->held_pads->len; i++)
    stop_holding (run->decoder, run->held_pads->pdata[i], NULL);
  g_ptr_array_set_size (run->held_pads, 0);
  if (run->is_away)
    report ("Reconnected");
  run->is_away = FALSE;
  return TRUE;
}

static void
drop_out (Run *run, const char *cause)
{
  if (!run->is_away)
    report ("The camera dropped out (%s); reconnecting", cause);
  run->is_away = TRUE;
  remove_decoder (run);
}

/* It waits for any change of state, which may wait for the held pads. */
static void
recalculate_latency (GstElement *pipeline, gpointer unused)
{
  gst_bin_recalculate_latency (GST_BIN (pipeline));
}

static gboolean
take_message (Run *run, GstMessage *message, GError **error)
{
  GstObject *source = GST_MESSAGE_SRC (message);
  gboolean is_from_decoder = source && run->decoder &&
      gst_object_has_as_ancestor (source, GST_OBJECT (run->decoder));
  g_autoptr (GError) cause = NULL;
  GstPad *pad;

  /* From a decoder that is gone */
  if (source &&
      !gst_object_has_as_ancestor (source, GST_OBJECT (run->output.pipeline)) &&
      (run->is_away || run->is_ending || run->tracks->len))
    return TRUE;
  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ERROR:
      gst_message_parse_error (message, &cause, NULL);
      if (!run->output.container && cause->domain == GST_RESOURCE_ERROR &&
          !is_from_decoder && run->n_buffers_seen)
        return (interrupted = SIGINT); /* The window was closed. */
      if (!is_from_decoder || !run->output.is_live || !run->tracks->len)
        return fail_as (message, error);
      if (run->reconnects) {
        drop_out (run, cause->message);
      } else {
        warn ("The recording ends here: %s", cause->message);
        interrupted = SIGINT;
      }
      return TRUE;
    case GST_MESSAGE_WARNING:
      gst_message_parse_warning (message, &cause, NULL);
      if (!run->is_away &&
          !g_error_matches (
              cause, GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND))
        warn ("%s", cause->message);
      return TRUE;
    case GST_MESSAGE_LATENCY:
      gst_element_call_async (
          run->output.pipeline, recalculate_latency, NULL, NULL);
      return TRUE;
    case GST_MESSAGE_APPLICATION:
      if (gst_message_has_name (message, "ended")) {
        drop_out (run, "its stream ended");
      } else if (gst_message_has_name (message, "pad")) {
        gst_structure_get (gst_message_get_structure (message), "pad",
            GST_TYPE_PAD, &pad, NULL);
        g_ptr_array_add (run->held_pads, pad);
        run->quiet_ticks = 0;
      }
      return !gst_message_has_name (message, "all-pads") ||
          release_pads (run, error);
    default:
      return TRUE;
  }
}

static GstClockTime
duration_of (const Run *run)
{
  gint64 duration = -1;

  if (run->output.movie && run->output.movie->duration)
    return run->output.movie->duration;
  if (run->decoder && !run->output.is_live)
    gst_element_query_duration (run->decoder, GST_FORMAT_TIME, &duration);
  return duration > 0 ? (GstClockTime) duration : GST_CLOCK_TIME_NONE;
}

static gboolean
tick (Run *run, GError **error)
{
  int n_buffers = g_atomic_int_get (&run->output.n_buffers);

  run->quiet_ticks = n_buffers == run->n_buffers_seen || run->held_pads->len
      ? run->quiet_ticks + 1
      : 0;
  run->n_buffers_seen = n_buffers;
  for (guint i = 0; i < run->tracks->len; i++) {
    Track *track = run->tracks->pdata[i];

    if (track->is_video)
      report_progress (
          g_atomic_int_get (&track->milliseconds_done) * GST_MSECOND,
          duration_of (run), g_atomic_int_get (&track->n_frames));
  }

  if (run->held_pads->len && run->quiet_ticks > TICKS_FOR_MORE_PADS)
    return release_pads (run, error);
  if (!run->reconnects || run->is_ending || !run->tracks->len)
    return run->quiet_ticks < TICKS_UNTIL_STALLED ||
        FAIL (error, "Nothing more of it could be decoded for %d seconds",
            (int) (TICKS_UNTIL_STALLED * TICK / GST_SECOND));
  if (run->decoder && run->quiet_ticks > TICKS_UNTIL_DROPPED_OUT) {
    drop_out (run, "no frames come");
  } else if (!run->decoder && run->quiet_ticks > TICKS_BETWEEN_ATTEMPTS) {
    connect_decoder (run);
    gst_element_sync_state_with_parent (run->decoder);
  }
  return TRUE;
}

static gboolean
run_to_end (Run *run, GError **error)
{
  GstBus *bus = GST_ELEMENT_BUS (run->output.pipeline);
  GstClockTime next_tick = 0;

  for (;;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop (bus, TICK);

    if (message && GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
      return TRUE;
    if (message && !take_message (run, message, error))
      return FALSE;
    if (interrupted && !run->is_ending) {
      if (!run->output.container)
        return TRUE;
      if (!run->output.job->is_recording || !run->tracks->len)
        return FAIL (error, "Interrupted; nothing is written");
      run->is_ending = TRUE;
      remove_decoder (run);
      end_unlinked_tracks (run);
    }
    if (gst_util_get_timestamp () >= next_tick) {
      next_tick = gst_util_get_timestamp () + TICK;
      if (!tick (run, error))
        return FALSE;
    }
  }
}

static gboolean
add_muxer (Run *run, GError **error)
{
  Output *output = &run->output;
  GstElement *sink;

  output->muxer = gst_element_factory_make (output->container->muxer, NULL);
  if (!output->muxer)
    return FAIL (error, "A GStreamer plugin is missing: no element \"%s\"",
        output->container->muxer);
  if (output->container->is_movie)
    g_object_set (output->muxer, "movie-timescale", 48000, NULL);
  else if (output->created)
    g_object_set (output->muxer, "creation-time", output->created, NULL);
  sink = gst_element_factory_make_full ("filesink", "location",
      output->job->unfinished, "sync", FALSE, "async", FALSE, NULL);
  gst_bin_add_many (GST_BIN (output->pipeline), output->muxer, sink, NULL);
  return gst_element_link (output->muxer, sink);
}

/* A pipeline that waits for its decoder starts that anew, from another thread,
 * if it has failed meanwhile. Only a window's clock needs the waiting. */
static void
start (Run *run)
{
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();
  GstElement *pipeline = run->output.pipeline;

  /* A camera's own clock would leave with it. */
  gst_pipeline_use_clock (GST_PIPELINE (pipeline), clock);
  if (run->output.container)
    gst_element_set_state (pipeline, GST_STATE_PLAYING);
  connect_decoder (run);
  gst_element_set_state (
      run->output.container ? run->decoder : pipeline, GST_STATE_PLAYING);
}

gboolean
video_dehaze (const Job *job, GError **error)
{
  g_autoptr (Movie) movie = job->path ? movie_read (job->path) : NULL;
  g_autoptr (GstElement) pipeline =
      gst_object_ref_sink (gst_pipeline_new (NULL));
  g_autoptr (GPtrArray) tracks =
      g_ptr_array_new_with_free_func ((GDestroyNotify) track_free);
  g_autoptr (GPtrArray) held_pads =
      g_ptr_array_new_with_free_func (gst_object_unref);
  Run run = { { job, container_for (job->suffix), movie, pipeline,
                  .created = movie && movie->created
                      ? g_date_time_ref (movie->created)
                      : NULL },
    .tracks = tracks, .held_pads = held_pads };
  GstClockTime duration = GST_CLOCK_TIME_NONE;
  gboolean done = !run.output.container || add_muxer (&run, error);

  run.reconnects = g_regex_match_simple (
      "^(rtsp[a-z]*|rtmps?|srt|udp|rtp):", job->uri, G_REGEX_CASELESS, 0);
  run.output.is_live = run.reconnects || g_str_has_prefix (job->uri, "v4l2:");
  if (done) {
    losses_foresee (&run.output);
    start (&run);
    done = run_to_end (&run, error);
  }
  if (done && !run.lacks_decoder &&
      (run.output.is_matroska || (movie && movie->duration)))
    duration = duration_of (&run);
  dismiss_decoder (&run);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  remove_decoder (&run);

  if (done && run.output.container)
    done = losses_check (&run.output, tracks, duration, error) &&
        (!run.output.container->is_movie ||
            movie_complete (job->unfinished, movie, run.output.created, error));
  g_clear_pointer (&run.output.created, g_date_time_unref);
  return done;
}
