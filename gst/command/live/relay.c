/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "relay.h"

#include "recorder.h"
#include "server.h"

#define KEYFRAME_INTERVAL (2 * GST_SECOND)

struct Relay {
  gboolean serves;
  Recorder *recorder; /* or NULL */

  /* For the encoder's thread */
  gboolean has_frames;
  GstClockTime last_frame, last_keyframe;
};

Relay *
relay_new (const Options *options, const char *output, GError **error)
{
  Relay *self = g_new0 (Relay, 1);

  self->serves = options->serve != NULL;
  if ((self->serves && !server_start (options->serve, error)) ||
      (output && !(self->recorder = recorder_new (options, output, error))))
    g_clear_pointer (&self, g_free);
  return self;
}

/* Keyframes go by time, since a camera's stated rate may be wrong or missing.
 */
static GstPadProbeReturn
place_keyframe (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Relay *self = data;
  GstClockTime time = GST_BUFFER_PTS (info->data);
  gboolean is_key;

  /* A late frame, which the standby picture has overtaken */
  if (self->has_frames && time <= self->last_frame)
    return GST_PAD_PROBE_DROP;
  is_key = server_wants_keyframe () || !self->has_frames ||
      time + 3 * (time - self->last_frame) / 2 >
          self->last_keyframe + KEYFRAME_INTERVAL;
  is_key |= self->recorder &&
      recorder_wants_keyframe (self->recorder, time,
          GST_BUFFER_FLAG_IS_SET (info->data, STANDBY_FLAG));
  self->has_frames = TRUE;
  self->last_frame = time;
  if (is_key) {
    self->last_keyframe = time;
    gst_pad_push_event (pad,
        gst_video_event_new_downstream_force_key_unit (GST_CLOCK_TIME_NONE,
            GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE, FALSE, 0));
  }
  return GST_PAD_PROBE_OK;
}

static GstFlowReturn
hand_on (GstAppSink *sink, gpointer data)
{
  Relay *self = data;
  g_autoptr (GstSample) sample = gst_app_sink_pull_sample (sink), packet = NULL;
  GstClockTime time = sample
      ? gst_segment_to_running_time (gst_sample_get_segment (sample),
            GST_FORMAT_TIME, packet_time (sample))
      : GST_CLOCK_TIME_NONE;
  Medium medium;

  if (!GST_CLOCK_TIME_IS_VALID (time))
    return GST_FLOW_OK;
  packet = packet_at (sample, time);
  medium = g_str_has_prefix (type_of (gst_sample_get_caps (packet)), "video")
      ? VIDEO
      : SOUND;
  server_send (medium, packet);
  if (self->recorder)
    recorder_write (self->recorder, medium, packet);
  return GST_FLOW_OK;
}

void
relay_attach (Relay *self, Medium medium, GstElement *chain, gboolean is_live)
{
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (chain), "relay");

  gst_app_sink_set_callbacks (GST_APP_SINK (sink),
      &(GstAppSinkCallbacks){ .new_sample = hand_on }, self, NULL);
  chain_watch (
      chain, "uncoded", GST_PAD_PROBE_TYPE_BUFFER, place_keyframe, self);
  if (self->recorder)
    recorder_expect (self->recorder, medium, is_live);
}

gboolean
relay_has_ended (Relay *self)
{
  return !self->serves && recorder_has_failed (self->recorder);
}

/* A recording that failed beside the server has been reported already. */
gboolean
relay_finish (Relay *self, GError **error)
{
  gboolean done = !self->recorder ||
      recorder_finish (self->recorder, self->serves ? NULL : error) ||
      self->serves;

  server_stop ();
  g_free (self);
  return done;
}
