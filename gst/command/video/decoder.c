/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "decoder.h"

#include "chain.h"
#include "file/picture.h"
#include "live/camera.h"
#include "sound.h"
#include "track.h"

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
on_pad_added (GstElement *decoder, GstPad *pad, Decoder *self)
{
  gulong probe = gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_BLOCK_DOWNSTREAM, hold, decoder, NULL);

  g_object_set_data (G_OBJECT (pad), "hold", GSIZE_TO_POINTER (probe));
  if (self->output->reconnects || self->output->is_paced)
    gst_pad_add_probe (
        pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, hold_back_end, decoder, NULL);
  post (decoder, "pad", pad);
}

static void
on_no_more_pads (GstElement *decoder, Decoder *self)
{
  post (decoder, "all-pads", NULL);
}

/* It may be a camera's Motion JPEG, a stream without an end, or a file. */
static void
classify_http (Output *output, GstElement *decoder, const char *type)
{
  g_autoptr (GstElement) source = NULL;
  gint64 size = 0;

  g_object_get (decoder, "source", &source, NULL);
  gst_element_query_duration (source, GST_FORMAT_BYTES, &size);
  output->lacks_times = g_str_has_prefix (type, "multipart/");
  output->is_paced = size > 0 && output->job->options->serve;
  if (output->lacks_times || (size <= 0 && output->job->relay))
    output->reconnects = output->is_live = TRUE;
}

/* What can be copied is not decoded. */
static gboolean
on_autoplug_continue (
    GstElement *decoder, GstPad *pad, GstCaps *caps, Decoder *self)
{
  Output *output = self->output;
  const char *type = type_of (caps);

  if (!*output->type && g_str_has_prefix (output->job->uri, "http"))
    classify_http (output, decoder, type);
  if (!*output->type)
    output->type = type;
  if (g_str_has_prefix (type, "audio/"))
    return output->container && !sound_can_be_copied (output, caps);
  return !output->container || !container_takes (output->container, caps);
}

static void
on_unknown_type (GstElement *decoder, GstPad *pad, GstCaps *caps, Decoder *self)
{
  const MovieTrack *stored = movie_track_of (self->output->movie, pad);
  const char *type = type_of (caps);
  LOCK_UNTIL_RETURN (self->output);

  if (g_str_has_prefix (type, "audio"))
    self->output->contents |= HAS_UNKNOWN_SOUND;
  else if (!stored || !stored->is_data)
    warn ("A %s track is left out, as there is no decoder for it",
        g_str_has_prefix (type, "video") ? "video" : "subtitle or data");
}

static GstPadProbeReturn
note_data (GstPad *pad, GstPadProbeInfo *info, gpointer self)
{
  g_atomic_int_set (&((Decoder *) self)->has_data, TRUE);
  return GST_PAD_PROBE_OK;
}

static gboolean
watch_for_data (GstElement *source, GstPad *pad, gpointer self)
{
  gst_pad_add_probe (pad,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST, note_data,
      self, NULL);
  return TRUE;
}

static void
on_source_setup (GstElement *decoder, GstElement *source, Decoder *self)
{
  gst_element_foreach_src_pad (source, watch_for_data, self);
  g_signal_connect (source, "pad-added", G_CALLBACK (watch_for_data), self);
  camera_set_up (source, self->output->job->options);
  if (g_str_has_prefix (self->output->job->uri, "appsrc:"))
    animation_feed (source, self->output->job->path);
  else if (self->output->movie)
    movie_mend_durations (self->output->movie, source);
}

static void
on_element_added (
    GstBin *decoder, GstBin *bin, GstElement *element, Decoder *self)
{
  if (g_str_equal (G_OBJECT_TYPE_NAME (element), "GstMultipartDemux"))
    g_object_set (element, "single-stream", TRUE, NULL);
  if (g_str_equal (G_OBJECT_TYPE_NAME (element), "GstQTDemux"))
    g_signal_connect (element, "pad-added", G_CALLBACK (movie_mend_edits),
        self->output->movie);
  if (!GST_IS_VIDEO_DECODER (element))
    return;
  gst_pad_add_probe (element->sinkpads->data,
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, video_set_range_aside, self->output,
      NULL);
  movie_mend_edits (element, element->sinkpads->data, self->output->movie);
  /* With it, libav's threads in 1.26 reconfigure a pool during negotiation. */
  if (g_object_class_find_property (
          G_OBJECT_GET_CLASS (element), "direct-rendering"))
    g_object_set (element, "direct-rendering", FALSE, NULL);
}

static void
set_dismissed (Output *output, gboolean is_dismissed)
{
  LOCK_UNTIL_RETURN (output);

  output->timeline.is_dismissed = is_dismissed;
  g_cond_broadcast (&output->has_origin);
}

void
decoder_connect (Decoder *self)
{
  set_dismissed (self->output, FALSE);
  self->element = gst_element_factory_make_full ("uridecodebin", "uri",
      self->output->job->uri, "async-handling", TRUE, NULL);
  g_object_connect (self->element, "signal::pad-added", on_pad_added, self,
      "signal::no-more-pads", on_no_more_pads, self,
      "signal::autoplug-continue", on_autoplug_continue, self,
      "signal::unknown-type", on_unknown_type, self, "signal::source-setup",
      on_source_setup, self, "signal::deep-element-added", on_element_added,
      self, NULL);
  gst_bin_add (GST_BIN (self->output->pipeline), self->element);
}

void
decoder_dismiss (Decoder *self)
{
  set_dismissed (self->output, TRUE);
  if (self->element) {
    gst_element_set_locked_state (self->element, TRUE);
    gst_element_foreach_src_pad (self->element, stop_holding, NULL);
  }
}

void
decoder_remove (Decoder *self)
{
  decoder_dismiss (self);
  if (self->element) {
    gst_element_set_state (self->element, GST_STATE_NULL);
    gst_bin_remove (GST_BIN (self->output->pipeline), self->element);
  }
  self->element = NULL;
  g_ptr_array_set_size (self->held_pads, 0);
}

static Track *
find_free_track (const Decoder *self, GstPad *pad)
{
  EACH_TRACK (track, self->output)
    if (!gst_pad_is_linked (track->pad) && has_type (pad, track->type))
      return track;
  return NULL;
}

GstPad *
decoder_held_video (const Decoder *self)
{
  for (guint i = 0; i < self->held_pads->len; i++)
    if (has_type (self->held_pads->pdata[i], "video/x-raw"))
      return self->held_pads->pdata[i];
  return NULL;
}

gboolean
decoder_release_pads (Decoder *self, GError **error)
{
  Output *output = self->output;
  gboolean is_late = output->tracks && !output->job->options->serve;

  for (guint i = 0; i < self->held_pads->len; i++) {
    GstPad *pad = self->held_pads->pdata[i];
    g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
    Track *track = find_free_track (self, pad);

    caps = caps ? caps : gst_pad_query_caps (pad, NULL);
    if (!track)
      track = track_add (
          output, caps, movie_track_of (output->movie, pad), is_late, error);
    if (!track)
      return FALSE;
    gst_pad_link_full (pad, track->pad, GST_PAD_LINK_CHECK_NOTHING);
  }
  for (guint i = 0; i < self->held_pads->len; i++)
    stop_holding (self->element, self->held_pads->pdata[i], NULL);
  g_ptr_array_set_size (self->held_pads, 0);
  return TRUE;
}
