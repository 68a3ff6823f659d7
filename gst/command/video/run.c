/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Builds and runs the pipeline for one video, with a loop that handles its
 * messages, progress and signals. A camera that drops out gets a new decoder,
 * for the same tracks. */

#include "run.h"

#include "decoder.h"
#include "file/losses.h"
#include "file/matroska.h"
#include "filter.h"
#include "live/journal.h"
#include "live/relay.h"
#include "live/server.h"
#include "live/timeline.h"
#include "sound.h"
#include "track.h"

#include <gst/base/gstbaseparse.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

/* Waits are counted in looks at the bus, so that a suspended process does not
 * wake up to a time-out. */
#define TICK (100 * GST_MSECOND)
#define TICKS_UNTIL_STALLED 300
#define TICKS_UNTIL_DROPPED_OUT 100
#define TICKS_FOR_A_KEYFRAME 600
#define TICKS_BETWEEN_ATTEMPTS 10
/* A camera may announce sound and send none. */
#define TICKS_FOR_MORE_PADS 30

#define SERVED_SOUND                                                           \
  "audio/x-raw,format=F32LE,layout=interleaved,rate=48000,channels=2,"         \
  "channel-mask=(bitmask)3"

typedef struct {
  Output output;
  Decoder decoder;
  gboolean is_found, is_away, is_ending; /* the camera may be neither yet */
  int quiet_ticks, blind_ticks; /* since any data came, and since a picture */
  guint n_pictures_seen, n_encoded_seen;
  GError *breakage; /* of a stream, whose output is still finished */
} Run;

static GstClockTime
duration_of (const Run *run)
{
  gint64 duration = -1;

  if (run->output.movie && run->output.movie->duration)
    return run->output.movie->duration;
  if (run->decoder.element && !run->output.is_live)
    gst_element_query_duration (
        run->decoder.element, GST_FORMAT_TIME, &duration);
  return duration > 0 ? (GstClockTime) duration : GST_CLOCK_TIME_NONE;
}

/* Whether a movie of this length needs fragments that it has not asked for */
static gboolean
is_too_long (const Output *output, GstClockTime length)
{
  Job *job = output->job;

  if (job->is_long || job->is_recording || output->container->kind != MOVIE ||
      !GST_CLOCK_TIME_IS_VALID (length) ||
      MIN (length, job->options->duration) < LONGEST_PLAIN_MOVIE)
    return FALSE;
  GST_INFO ("a length of %" GST_TIME_FORMAT " needs fragments",
      GST_TIME_ARGS (length));
  return job->is_long = TRUE;
}

/* Returns the running time that is wanted first. What has no index to seek by
 * is decoded from its beginning. */
static GstClockTime
go_to_start (const Run *run)
{
  GstClockTime start = run->output.job->options->start,
               rest = MIN (start, GST_SECOND);
  GstEvent *seek;

  if (start == rest || (run->output.is_live && !run->output.is_paced) ||
      (!run->output.movie && !is_from_matroska (&run->output)))
    return start;
  seek = gst_event_new_seek (1, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, GST_SEEK_TYPE_SET,
      (gint64) (start - rest), GST_SEEK_TYPE_NONE, -1);
  return gst_pad_send_event (decoder_held_video (&run->decoder), seek) ? rest
                                                                       : start;
}

/* A served stream always has video and sound, whatever the input has so far. */
static gboolean
add_served_tracks (Output *output, GError **error)
{
  g_autoptr (GstCaps) video = gst_caps_new_empty_simple ("video/x-raw"),
                      sound = gst_caps_from_string (SERVED_SOUND);
  Track *track;

  if (!track_find (output, TRUE) &&
      !track_add (output, video, NULL, FALSE, error))
    return FALSE;
  if (track_find (output, FALSE))
    return TRUE;
  track = track_add (output, sound, NULL, FALSE, error);
  if (track)
    begin_stream (track->pad, sound);
  return track != NULL;
}

static gboolean
release_pads (Run *run, GError **error)
{
  Output *output = &run->output;
  gboolean has_video = decoder_held_video (&run->decoder) != NULL;

  if (!output->tracks && !has_video)
    return FAIL (error, IS_NO_VIDEO);
  /* A recording starts with its first picture. */
  if (!output->tracks && output->job->options->serve)
    output->timeline.skipped = go_to_start (run);
  else if (!output->tracks)
    output->origin = output->is_live && output->container ? GST_CLOCK_TIME_NONE
                                                          : go_to_start (run);
  if (!output->tracks && output->muxer &&
      (output->job->is_long || is_too_long (output, duration_of (run))))
    container_allow_any_length (output->container, output->muxer);
  if (has_video && run->is_away)
    report (run->is_found ? "Reconnected" : "Connected");
  if (has_video && (run->is_away || !run->is_found) && output->is_live)
    journal_write ("camera-found", NULL);
  run->is_found |= has_video;
  run->is_away &= !has_video;
  return decoder_release_pads (&run->decoder, error) &&
      (!output->job->options->serve || add_served_tracks (output, error));
}

/* What a pipe has given is still decoded. */
static void
end_tracks (Run *run, gboolean drains)
{
  run->is_ending = TRUE;
  run->quiet_ticks = 0;
  if (drains &&
      gst_element_send_event (run->decoder.element, gst_event_new_eos ()))
    return;
  decoder_remove (&run->decoder);
  EACH_TRACK (track, &run->output)
    track_end (track);
}

static void
drop_out (Run *run, const char *cause)
{
  if (!run->is_away) {
    report (run->is_found ? "The camera dropped out (%s); reconnecting"
                          : "The camera does not answer (%s); trying again",
        cause);
    journal_write ("camera-lost", cause);
  }
  run->is_away = TRUE;
  run->quiet_ticks = run->blind_ticks = 0;
  decoder_remove (&run->decoder);
}

/* A server waits for a camera that is not there yet, but not if its password is
 * wrong: cameras lock an account that keeps trying. */
static gboolean
take_source_error (Run *run, GstMessage *message, GError **error)
{
  Output *output = &run->output;
  g_autoptr (GError) cause = NULL;

  gst_message_parse_error (message, &cause, NULL);
  if (!output->is_live && output->job->is_recording && output->tracks) {
    if (!run->is_ending)
      end_tracks (run, TRUE);
    run->breakage = run->breakage ? run->breakage : g_steal_pointer (&cause);
  } else if (!output->is_live ||
      (!run->is_found &&
          (!output->tracks || !output->reconnects ||
              g_error_matches (cause, GST_RESOURCE_ERROR,
                  GST_RESOURCE_ERROR_NOT_AUTHORIZED)))) {
    fail_as (output->job, message, error);
    if (!output->job->starts_again || !output->tracks)
      return FALSE;
    g_clear_error (error);
    output->job->starts_again = FALSE;
    run->blind_ticks = TICKS_BETWEEN_ATTEMPTS;
    decoder_remove (&run->decoder);
  } else if (output->reconnects) {
    drop_out (run, cause->message);
  } else {
    warn ("The recording ends here: %s", cause->message);
    interrupted = SIGINT;
  }
  return TRUE;
}

/* Parsers warn of harmless things, and a camera's troubles are reported when it
 * drops out. A track without a decoder has a warning of its own. */
static void
take_warning (const Run *run, GstMessage *message, gboolean is_from_decoder)
{
  g_autoptr (GError) cause = NULL;

  gst_message_parse_warning (message, &cause, NULL);
  GST_INFO_OBJECT (message->src, "warns: %s", cause->message);
  if (!is_from_decoder)
    warn ("%s", cause->message);
  else if (!run->output.is_live && !GST_IS_BASE_PARSE (message->src) &&
      !g_error_matches (
          cause, GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND))
    warn ("Part of it could not be decoded: %s", cause->message);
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
  gboolean is_from_decoder = source && run->decoder.element &&
      gst_object_has_as_ancestor (source, GST_OBJECT (run->decoder.element));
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
      return is_from_decoder ? take_source_error (run, message, error)
                             : fail_as (run->output.job, message, error);
    case GST_MESSAGE_WARNING:
      take_warning (run, message, is_from_decoder);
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
      if (gst_message_has_name (message, "ended") && run->output.is_paced) {
        end_tracks (run, FALSE);
      } else if (gst_message_has_name (message, "ended")) {
        drop_out (run, "its stream ended");
      } else if (gst_message_has_name (message, "pad")) {
        gst_structure_get (gst_message_get_structure (message), "pad",
            GST_TYPE_PAD, &pad, NULL);
        g_ptr_array_add (run->decoder.held_pads, pad);
        run->blind_ticks = 0;
      }
      return !(run->output.tracks ||
                 gst_message_has_name (message, "all-pads")) ||
          release_pads (run, error);
    default:
      return TRUE;
  }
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
  run->quiet_ticks = g_atomic_int_and ((guint *) &run->decoder.has_data, 0) ||
          !run->blind_ticks || n_encoded != run->n_encoded_seen
      ? 0
      : run->quiet_ticks + 1;
  run->n_pictures_seen = output->n_pictures;
  run->n_encoded_seen = n_encoded;
  if (GST_CLOCK_TIME_IS_VALID (duration))
    duration -= MIN (options->start, duration);
  report_progress (output->video_end, MIN (options->duration, duration),
      g_atomic_int_get (&output->job->n_frames));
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
  if (output->is_live && !output->job->relay && now > output->origin &&
      GST_CLOCK_TIME_IS_VALID (now))
    most = MAX (most, now - output->origin);
  return least >= wanted || (most > wanted && most - wanted > 3 * GST_SECOND);
}

/* What goes on whether or not the input gives anything */
static void
keep_up (Run *run)
{
  Job *job = run->output.job;
  gboolean has_new_settings = options_follow_config (job->options);

  journal_follow_work (g_atomic_int_get (&job->n_frames),
      g_atomic_int_get (&job->n_dropped), server_count_clients ());
  EACH_TRACK (track, &run->output) {
    if (has_new_settings && track->filter)
      filter_update (track->filter, job->options);
    if (track->standby_pad && !run->is_ending)
      timeline_stand_by (track, run->is_away);
    if (run->output.is_live && !run->is_ending)
      sound_keep_up (track, FALSE);
  }
}

static gboolean
tick (Run *run, GError **error)
{
  Output *output = &run->output;
  Job *job = output->job;

  measure_progress (run, duration_of (run));
  keep_up (run);
  if (!output->tracks && decoder_held_video (&run->decoder) &&
      run->blind_ticks > TICKS_FOR_MORE_PADS)
    return release_pads (run, error);
  if (output->tracks && !run->is_ending &&
      (has_enough (output) || (job->relay && relay_has_ended (job->relay))))
    end_tracks (run, FALSE);

  if (!output->tracks && output->is_live &&
      run->blind_ticks > TICKS_FOR_A_KEYFRAME)
    return FAIL (error, "It sent no picture that could be decoded in a minute");
  if (!run->output.reconnects || run->is_ending || !output->tracks)
    return run->quiet_ticks < TICKS_UNTIL_STALLED ||
        (!run->is_ending &&
            (is_from_pipe (job) || (output->muxer && !job->unfinished))) ||
        FAIL (error, "Nothing more of it could be decoded for %d seconds",
            (int) (TICKS_UNTIL_STALLED * TICK / GST_SECOND));
  if (run->decoder.element &&
      (run->quiet_ticks > TICKS_UNTIL_DROPPED_OUT ||
          run->blind_ticks > TICKS_FOR_A_KEYFRAME)) {
    drop_out (run, "no frames come");
  } else if (!run->decoder.element &&
      run->blind_ticks > TICKS_BETWEEN_ATTEMPTS) {
    run->quiet_ticks = run->blind_ticks = 0;
    decoder_connect (&run->decoder);
    gst_element_sync_state_with_parent (run->decoder.element);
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
          !(run->output.tracks ||
              (is_from_pipe (run->output.job) && *run->output.type)))
        return FAIL (error, "Interrupted; nothing is written");
      end_tracks (run, is_from_pipe (run->output.job) && !run->output.is_paced);
    }
    if (gst_util_get_timestamp () >= next_tick) {
      next_tick = gst_util_get_timestamp () + TICK;
      if (!tick (run, error))
        return FALSE;
    }
  }
}

/* A pipeline that waits for its decoder starts that anew, from another thread,
 * if it has failed meanwhile. Only a window's clock needs the waiting. */
static gboolean
start (Run *run, GError **error)
{
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();
  Output *output = &run->output;
  const Job *job = output->job;

  if (output->container && !job->relay) {
    output->muxer = container_add_muxer (output->container, output->pipeline,
        job->unfinished, job->is_recording, error);
    if (!output->muxer)
      return FALSE;
    if (output->created && is_matroska (output->container))
      g_object_set (output->muxer, "creation-time", output->created, NULL);
  }
  /* A camera's own clock would leave with it. */
  gst_pipeline_use_clock (GST_PIPELINE (output->pipeline), clock);
  if (output->container)
    gst_element_set_state (output->pipeline, GST_STATE_PLAYING);
  if (job->options->serve && !job->path && !add_served_tracks (output, error))
    return FALSE;
  decoder_connect (&run->decoder);
  gst_element_set_state (
      output->container ? run->decoder.element : output->pipeline,
      GST_STATE_PLAYING);
  return TRUE;
}

/* Says how the input is to be treated, as far as its URI tells. */
static void
classify (Output *output)
{
  const Job *job = output->job;
  gboolean serves = job->options->serve != NULL,
           is_device = g_str_has_prefix (job->uri, "v4l2:"),
           is_network_camera =
               MATCHES (job->uri, "^(rtsp[a-z]*|rtmps?|srt|udp|rtp):");

  output->reconnects = is_network_camera ||
      (serves && (is_device || g_str_has_prefix (job->uri, "http")));
  output->is_live = is_network_camera || is_device || serves;
  output->is_paced = serves && !output->reconnects;
  output->timeline.awaits_picture = serves;
  output->timeline.skipped = output->is_paced ? job->options->start : 0;
}

static gboolean
complete (const Output *output, GError **error)
{
  if (!output->job->unfinished)
    return TRUE;
  if (output->container->kind == MOVIE)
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
    { &run.output, .held_pads = held_pads } };
  GstClockTime duration;
  gboolean done;

  job->n_frames = job->n_dropped = job->starts_again = 0;
  job->n_judged = job->n_hazy = 0;
  classify (&run.output);
  GST_INFO ("live %d, reconnects %d, paced %d", run.output.is_live,
      run.output.reconnects, run.output.is_paced);
  done = start (&run, error) && run_to_end (&run, error);
  duration = done ? duration_of (&run) : GST_CLOCK_TIME_NONE;
  decoder_dismiss (&run.decoder);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  decoder_remove (&run.decoder);

  /* The input did not say how long it is. */
  if (done && run.output.muxer &&
      is_too_long (&run.output, run.output.video_end))
    done = !(job->starts_again = TRUE);
  else if (done && run.output.muxer)
    done = (!job->n_frames || complete (&run.output, error)) &&
        losses_check (&run.output, duration, error);
  else if (done && job->relay && !job->n_frames && !interrupted)
    done = FAIL (error, "No frame could be decoded");
  if (done && run.breakage)
    done = FAIL (error, "It broke off: %s", run.breakage->message);
  g_clear_error (&run.breakage);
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
#ifdef __GLIBC__
  /* Threads come and go with cameras and clients. By default they spread over
   * eight heaps for each core, and every heap keeps the most it ever held. */
  if (job->is_recording)
    mallopt (M_ARENA_MAX, 2);
#endif
  while (!attempt (job, movie, error)) {
    if (!job->starts_again)
      return FALSE;
    g_clear_error (error);
  }
  return TRUE;
}
