/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The decoder's pads are held until all are known, as a muxer needs all its
 * tracks before any data. Its threads only post messages; all else happens in
 * the loop here. A camera that drops out gets a new decoder, for the same
 * tracks. */

#include "picture.h"
#include "track.h"

/* Waits are counted in looks at the bus, so that a suspended process does not
 * wake up to a time-out. */
#define TICK (100 * GST_MSECOND)
#define TICKS_UNTIL_STALLED 300
#define TICKS_UNTIL_DROPPED_OUT 100
#define TICKS_FOR_A_KEYFRAME 600
#define TICKS_BETWEEN_ATTEMPTS 10
/* A camera may announce sound and send none. */
#define TICKS_FOR_MORE_PADS 30

typedef struct {
  Output output;
  GstElement *decoder; /* NULL while a camera is away */
  GPtrArray *held_pads;
  gboolean is_pipe, reconnects, is_away, is_ending;
  int quiet_ticks, blind_ticks; /* since any data came, and since a picture */
  guint n_pictures_seen, n_encoded_seen;
  gint has_data; /* since the last tick; atomic */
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

static gboolean
has_type (GstPad *pad, const char *type)
{
  g_autoptr (GstCaps) caps = gst_pad_query_caps (pad, NULL);

  return g_str_equal (type_of (caps), type);
}

static GstPadProbeReturn
hold_back_end (GstPad *pad, GstPadProbeInfo *info, gpointer decoder)
{
  if (GST_EVENT_TYPE (info->data) != GST_EVENT_EOS)
    return GST_PAD_PROBE_OK;
  if (has_type (pad, "video/x-raw"))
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

/* What can be copied is not decoded. */
static gboolean
on_autoplug_continue (GstElement *decoder, GstPad *pad, GstCaps *caps, Run *run)
{
  Output *output = &run->output;
  const char *type = type_of (caps);

  if (!*output->type) {
    output->type = type;
    if (g_str_has_prefix (type, "multipart/") &&
        g_str_has_prefix (output->job->uri, "http"))
      run->reconnects = output->is_live = output->lacks_times = TRUE;
  }
  if (g_str_has_prefix (type, "audio/"))
    return output->container && !sound_can_be_copied (output, caps);
  return !output->container || !container_takes (output->container, caps);
}

static void
on_unknown_type (GstElement *decoder, GstPad *pad, GstCaps *caps, Run *run)
{
  const MovieTrack *stored = movie_track_of (run->output.movie, pad);
  const char *type = type_of (caps);
  LOCK_UNTIL_RETURN (&run->output);

  if (g_str_has_prefix (type, "audio"))
    run->output.contents |= HAS_UNKNOWN_SOUND;
  else if (!stored || !stored->is_data)
    warn ("A %s track is left out, as there is no decoder for it",
        g_str_has_prefix (type, "video") ? "video" : "subtitle or data");
}

static GstPadProbeReturn
note_data (GstPad *pad, GstPadProbeInfo *info, gpointer run)
{
  g_atomic_int_set (&((Run *) run)->has_data, TRUE);
  return GST_PAD_PROBE_OK;
}

static gboolean
watch_for_data (GstElement *source, GstPad *pad, gpointer run)
{
  gst_pad_add_probe (pad,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST, note_data,
      run, NULL);
  return TRUE;
}

static void
on_source_setup (GstElement *decoder, GstElement *source, Run *run)
{
  gst_element_foreach_src_pad (source, watch_for_data, run);
  g_signal_connect (source, "pad-added", G_CALLBACK (watch_for_data), run);
  camera_set_up (source, run->output.job->options);
  if (g_str_has_prefix (run->output.job->uri, "appsrc:"))
    animation_feed (source, run->output.job->path);
  else if (run->output.movie)
    movie_mend_durations (run->output.movie, source);
}

static void
on_element_added (GstBin *decoder, GstBin *bin, GstElement *element, Run *run)
{
  if (g_str_equal (G_OBJECT_TYPE_NAME (element), "GstMultipartDemux"))
    g_object_set (element, "single-stream", TRUE, NULL);
  if (g_str_equal (G_OBJECT_TYPE_NAME (element), "GstQTDemux"))
    g_signal_connect (
        element, "pad-added", G_CALLBACK (movie_mend_edits), run->output.movie);
  if (!GST_IS_VIDEO_DECODER (element))
    return;
  gst_pad_add_probe (element->sinkpads->data,
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, video_set_range_aside, &run->output,
      NULL);
  movie_mend_edits (element, element->sinkpads->data, run->output.movie);
  /* With it, libav's threads in 1.26 reconfigure a pool during negotiation. */
  if (g_object_class_find_property (
          G_OBJECT_GET_CLASS (element), "direct-rendering"))
    g_object_set (element, "direct-rendering", FALSE, NULL);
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
  run->quiet_ticks = run->blind_ticks = 0;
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
  run->quiet_ticks = run->blind_ticks = 0;
  g_ptr_array_set_size (run->held_pads, 0);
}

static Track *
find_free_track (const Run *run, GstPad *pad)
{
  EACH_TRACK (track, &run->output)
    if (!gst_pad_is_linked (track->pad) && has_type (pad, track->type))
      return track;
  return NULL;
}

static GstPad *
held_video (const Run *run)
{
  for (guint i = 0; i < run->held_pads->len; i++)
    if (has_type (run->held_pads->pdata[i], "video/x-raw"))
      return run->held_pads->pdata[i];
  return NULL;
}

/* A recording starts with its first picture. What has no index to seek by is
 * decoded from its beginning. */
static GstClockTime
go_to_start (const Run *run)
{
  GstClockTime start = run->output.job->options->start,
               rest = MIN (start, GST_SECOND);
  GstEvent *seek;

  if (run->output.is_live)
    return run->output.container ? GST_CLOCK_TIME_NONE : start;
  if (start == rest || (!run->output.movie && !is_from_matroska (&run->output)))
    return start;
  seek = gst_event_new_seek (1, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, GST_SEEK_TYPE_SET,
      (gint64) (start - rest), GST_SEEK_TYPE_NONE, -1);
  return gst_pad_send_event (held_video (run), seek) ? rest : start;
}

static gboolean
release_pads (Run *run, GError **error)
{
  gboolean is_first = !run->output.tracks;

  if (is_first && !held_video (run))
    return FAIL (error, IS_NO_VIDEO);
  if (is_first)
    run->output.origin = go_to_start (run);
  if (run->is_away && held_video (run)) {
    report ("Reconnected");
    run->is_away = FALSE;
  }
  for (guint i = 0; i < run->held_pads->len; i++) {
    GstPad *pad = run->held_pads->pdata[i];
    Track *track = find_free_track (run, pad);

    if (!track) {
      track = track_new (&run->output, pad, !is_first, error);
      if (!track)
        return FALSE;
      run->output.tracks = g_list_append (run->output.tracks, track);
    }
    gst_pad_link_full (pad, track->pad, GST_PAD_LINK_CHECK_NOTHING);
  }
  for (guint i = 0; i < run->held_pads->len; i++)
    stop_holding (run->decoder, run->held_pads->pdata[i], NULL);
  g_ptr_array_set_size (run->held_pads, 0);
  return TRUE;
}

/* What a pipe has given is still decoded. */
static void
end_tracks (Run *run, gboolean drains)
{
  run->is_ending = TRUE;
  if (drains && gst_element_send_event (run->decoder, gst_event_new_eos ()))
    return;
  remove_decoder (run);
  EACH_TRACK (track, &run->output) {
    if (run->output.is_live)
      sound_keep_up (track, TRUE);
    gst_pad_send_event (track->pad, gst_event_new_eos ());
  }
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
      (run->is_away || run->is_ending || run->output.tracks))
    return TRUE;
  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ERROR:
      gst_message_parse_error (message, &cause, NULL);
      if (!run->output.container && cause->domain == GST_RESOURCE_ERROR &&
          !is_from_decoder && run->n_pictures_seen)
        return (interrupted = SIGINT); /* The window was closed. */
      if (!is_from_decoder || !run->output.is_live || !run->output.tracks)
        return fail_as (run->output.job, message, error);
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
    case GST_MESSAGE_ELEMENT:
      count_verdict (run->output.job, message);
      return TRUE;
    case GST_MESSAGE_LATENCY:
      gst_element_call_async (
          run->output.pipeline, recalculate_latency, NULL, NULL);
      return TRUE;
    case GST_MESSAGE_APPLICATION:
      if (gst_message_has_name (message, "uneven-sound")) {
        warn ("Its audio changes midway or has gaps, so it is converted");
        run->output.job->converts_sound = run->output.job->starts_again = TRUE;
        return FALSE;
      }
      if (gst_message_has_name (message, "ended")) {
        drop_out (run, "its stream ended");
      } else if (gst_message_has_name (message, "pad")) {
        gst_structure_get (gst_message_get_structure (message), "pad",
            GST_TYPE_PAD, &pad, NULL);
        g_ptr_array_add (run->held_pads, pad);
        run->blind_ticks = 0;
      }
      return !(run->output.tracks ||
                 gst_message_has_name (message, "all-pads")) ||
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

static void
measure_progress (Run *run, GstClockTime duration)
{
  Output *output = &run->output;
  const Options *options = output->job->options;
  guint n_encoded = 0;
  LOCK_UNTIL_RETURN (output);

  EACH_TRACK (track, output)
    n_encoded += track->is_video ? track->n_encoded : 0;
  run->blind_ticks =
      output->n_pictures == run->n_pictures_seen ? run->blind_ticks + 1 : 0;
  run->quiet_ticks = g_atomic_int_and ((guint *) &run->has_data, 0) ||
          !run->blind_ticks || n_encoded != run->n_encoded_seen
      ? 0
      : run->quiet_ticks + 1;
  run->n_pictures_seen = output->n_pictures;
  run->n_encoded_seen = n_encoded;
  if (GST_CLOCK_TIME_IS_VALID (duration))
    duration -= MIN (options->start, duration);
  report_progress (output->video_end, MIN (options->duration, duration),
      output->job->n_judged);
}

/* Sound may lag behind the picture, and a camera be away. */
static gboolean
has_enough (Output *output)
{
  GstClockTime wanted = output->job->options->duration,
               now = gst_element_get_current_running_time (output->pipeline);
  LOCK_UNTIL_RETURN (output);
  GstClockTime least = output->video_end, most = least;

  EACH_TRACK (track, output)
    least = track->is_raw_sound || track->is_video ? MIN (least, track->end)
                                                   : least;
  if (output->is_live && now > output->origin && GST_CLOCK_TIME_IS_VALID (now))
    most = MAX (most, now - output->origin);
  return least >= wanted || (most > wanted && most - wanted > 3 * GST_SECOND);
}

static gboolean
tick (Run *run, GError **error)
{
  Output *output = &run->output;

  measure_progress (run, duration_of (run));
  if (!output->tracks && held_video (run) &&
      run->blind_ticks > TICKS_FOR_MORE_PADS)
    return release_pads (run, error);
  if (output->tracks && !run->is_ending && has_enough (output))
    end_tracks (run, FALSE);
  EACH_TRACK (track, output)
    if (output->is_live && !run->is_ending)
      sound_keep_up (track, FALSE);

  if (!output->tracks && output->is_live &&
      run->blind_ticks > TICKS_FOR_A_KEYFRAME)
    return FAIL (error, "It sent no picture that could be decoded in a minute");
  if (!run->reconnects || run->is_ending || !output->tracks)
    return run->quiet_ticks < TICKS_UNTIL_STALLED ||
        (run->is_pipe && !run->is_ending) ||
        FAIL (error, "Nothing more of it could be decoded for %d seconds",
            (int) (TICKS_UNTIL_STALLED * TICK / GST_SECOND));
  if (run->decoder &&
      (run->quiet_ticks > TICKS_UNTIL_DROPPED_OUT ||
          run->blind_ticks > TICKS_FOR_A_KEYFRAME)) {
    drop_out (run, "no frames come");
  } else if (!run->decoder && run->blind_ticks > TICKS_BETWEEN_ATTEMPTS) {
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
      if (!run->output.job->is_recording ||
          !(run->output.tracks || (run->is_pipe && *run->output.type)))
        return FAIL (error, "Interrupted; nothing is written");
      end_tracks (run, run->is_pipe);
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
  if (output->job->is_recording)
    gst_util_set_object_arg (G_OBJECT (sink), "buffer-mode", "unbuffered");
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

static gboolean
complete (const Output *output, GError **error)
{
  if (output->container->is_movie)
    return movie_complete (output->job->unfinished, output->movie,
        is_trimmed (output->job), output->created, error);
  EACH_TRACK (track, output)
    matroska_mend_luminance (output->job->unfinished, track->encoded_caps);
  return TRUE;
}

static gboolean
attempt (Job *job, Movie *movie, GError **error)
{
  g_autoptr (GstElement) pipeline =
      gst_object_ref_sink (gst_pipeline_new (NULL));
  g_autoptr (GPtrArray) held_pads =
      g_ptr_array_new_with_free_func (gst_object_unref);
  Run run = { { job, container_for (job->suffix), movie, pipeline, .type = "",
                  .created = movie && movie->created
                      ? g_date_time_ref (movie->created)
                      : NULL },
    .held_pads = held_pads, .is_pipe = g_str_has_prefix (job->uri, "fd:"),
    .reconnects = MATCHES (job->uri, "^(rtsp[a-z]*|rtmps?|srt|udp|rtp):") };
  gboolean done = !run.output.container || add_muxer (&run, error);
  GstClockTime duration;

  job->n_judged = job->n_hazy = job->starts_again = 0;
  run.output.is_live = run.reconnects || g_str_has_prefix (job->uri, "v4l2:");
  if (done) {
    start (&run);
    done = run_to_end (&run, error);
  }
  duration = done ? duration_of (&run) : GST_CLOCK_TIME_NONE;
  dismiss_decoder (&run);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  remove_decoder (&run);

  if (done && run.output.container)
    done = (!job->n_judged || complete (&run.output, error)) &&
        losses_check (&run.output, duration, error);
  g_list_free_full (run.output.tracks, (GDestroyNotify) track_free);
  g_clear_pointer (&run.output.created, g_date_time_unref);
  return done;
}

gboolean
video_dehaze (Job *job, GError **error)
{
  g_autoptr (Movie) movie = job->path ? movie_read (job->path) : NULL;

  if (!movie &&
      file_matches (job->path, "^....ftyp(?!hei|mif|avi|msf).{0,99}mdat"))
    return FAIL (error,
        "Its index is missing, as when a recording was not finished or a copy "
        "cut short. Nothing of it can be played");
  while (!attempt (job, movie, error)) {
    if (!job->starts_again)
      return FALSE;
    g_clear_error (error);
  }
  return TRUE;
}
