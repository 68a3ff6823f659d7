/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sound is copied if that is safe, and else made continuous and encoded. */

#include "sound.h"

#include "live/relay.h"

#include <gst/audio/audio.h>

#define LEAST_GAP (100 * GST_MSECOND)
/* How far a camera's sound may come after its picture */
#define LONGEST_LAG (3 * GST_SECOND)

static gboolean
is_aac (const GstCaps *caps)
{
  int version = 0;

  gst_structure_get_int (
      gst_caps_get_structure (caps, 0), "mpegversion", &version);
  return version > 1;
}

/* Only a file can be read again if its sound turns out to change. qtdemux and
 * qtmux 1.22 swap the bytes of Opus's pre-skip. */
gboolean
sound_can_be_copied (const Output *output, const GstCaps *caps)
{
  const Job *job = output->job;

  return job->path && !job->relay && !job->converts_sound &&
      !is_trimmed (job) && (is_aac (caps) || !job->options->compatible) &&
      !(g_str_equal (type_of (caps), "audio/x-opus") &&
          (output->container->kind == MOVIE || output->movie)) &&
      container_takes (output->container, caps);
}

static GstPadProbeReturn
check_copy (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Track *track = data;
  gboolean is_even = TRUE;
  GstCaps *caps;

  if (GST_IS_BUFFER (info->data)) {
    GstClockTime start = GST_BUFFER_PTS (info->data),
                 step = start > track->encoded_end &&
            GST_CLOCK_TIME_IS_VALID (start)
        ? start - track->encoded_end
        : 0;

    /* Durations would not tell, as muxers stretch them over gaps. */
    is_even = !track->last_step || step < track->last_step + LEAST_GAP;
    track->last_step = step;
    track->encoded_end = start;
  } else if (GST_IS_EVENT (info->data) &&
      GST_EVENT_TYPE (info->data) == GST_EVENT_CAPS) {
    gst_event_parse_caps (info->data, &caps);
    is_even = !track->encoded_caps ||
        gst_caps_can_intersect (caps, track->encoded_caps);
    gst_caps_replace (&track->encoded_caps, caps);
  }
  if (!is_even)
    gst_element_post_message (track->output->pipeline,
        gst_message_new_application (
            NULL, gst_structure_new_empty ("uneven-sound")));
  return GST_PAD_PROBE_OK;
}

static GstElement *
copy_chain_new (Track *track, const GstCaps *caps, GError **error)
{
  GList *parsers = gst_element_factory_list_get_elements (
      GST_ELEMENT_FACTORY_TYPE_PARSER | GST_ELEMENT_FACTORY_TYPE_MEDIA_AUDIO,
      GST_RANK_PRIMARY);
  GList *fitting =
      gst_element_factory_list_filter (parsers, caps, GST_PAD_SINK, FALSE);
  GstElement *chain = chain_new (error, "%s ! " BACKLOG,
      fitting ? GST_OBJECT_NAME (fitting->data) : "identity");

  gst_plugin_feature_list_free (fitting);
  gst_plugin_feature_list_free (parsers);
  if (chain)
    gst_pad_add_probe (chain->srcpads->data, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM,
        check_copy, track, NULL);
  return chain;
}

/* Channels without positions cannot be converted, so they get the usual ones.
 */
static GstPadProbeReturn
place_channels (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  g_autoptr (GstCaps) caps =
      caps_in (info) ? gst_caps_copy (caps_in (info)) : NULL;
  GstAudioInfo audio;

  if (caps && gst_audio_info_from_caps (&audio, caps) && audio.channels > 1 &&
      GST_AUDIO_INFO_IS_UNPOSITIONED (&audio)) {
    gst_caps_set_simple (caps, "channel-mask", GST_TYPE_BITMASK,
        audio.channels <= 8
            ? gst_audio_channel_get_fallback_mask (audio.channels)
            : G_MAXUINT64 >> (64 - MIN (audio.channels, 28)),
        NULL);
    replace_caps (info, caps);
  }
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
warn_of_mixing (GstPad *pad, GstPadProbeInfo *info, gpointer n_given)
{
  GstAudioInfo audio;

  if (caps_in (info) && gst_audio_info_from_caps (&audio, caps_in (info)) &&
      audio.channels < GPOINTER_TO_INT (n_given))
    warn ("Its %d channels of sound are mixed down to %d",
        GPOINTER_TO_INT (n_given), audio.channels);
  return GST_PAD_PROBE_OK;
}

GstElement *
sound_chain_new (Track *track, const GstCaps *caps, GError **error)
{
  const Output *output = track->output;
  GstClockTime delay;
  g_autofree char *encoder =
      container_sound_encoder (output->container, output->job->options, &delay);
  gboolean stays_raw = sound_can_be_copied (output, caps);
  g_autofree char *layouts = NULL;
  GstElement *chain;
  GstAudioInfo audio;

  if (output->container->kind == MOVIE && (stays_raw || !track->is_raw_sound) &&
      !is_aac (caps))
    warn (NOT_COMPATIBLE);
  if (!track->is_raw_sound || !gst_audio_info_from_caps (&audio, caps))
    return copy_chain_new (track, caps, error);
  /* For a layout that it lacks, an encoder would otherwise choose mono. */
  layouts = g_strdup_printf ("audio/x-raw,channels=%d;audio/x-raw,channels=%d;"
                             "audio/x-raw,channels=6;audio/x-raw,channels=2",
      audio.channels,
      audio.channels > 6       ? 8
          : audio.channels > 2 ? 6
                               : 2);
  chain = chain_new (error,
      "queue name=first ! audioconvert ! audioresample ! "
      "audio/x-raw,layout=interleaved,format=%s,rate=%d,channels=%d ! "
      "audiorate skip-to-first=true ! audioconvert name=mixer ! %s ! "
      "audioresample ! %s name=last ! %s",
      GST_AUDIO_INFO_NAME (&audio), audio.rate, audio.channels, layouts,
      stays_raw ? "identity" : encoder,
      output->job->relay ? RELAY_SINK : BACKLOG);
  if (chain && !stays_raw) {
    g_autoptr (GstElement) last = gst_bin_get_by_name (GST_BIN (chain), "last");

    gst_pad_set_offset (last->srcpads->data, -(gint64) delay);
    chain_watch (chain, "first", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
        place_channels, NULL);
    chain_watch (chain, "mixer", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
        warn_of_mixing, GINT_TO_POINTER (audio.channels));
  }
  return chain;
}

static gboolean
read_format (const Track *track, GstAudioInfo *audio)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (track->pad);

  return caps && track->is_raw_sound && gst_audio_info_from_caps (audio, caps);
}

GstBuffer *
sound_clip (const Track *track, GstBuffer *buffer)
{
  GstClockTime duration = track->output->job->options->duration;
  GstSegment part = { .rate = 1,
    .format = GST_FORMAT_TIME,
    .start = track->output->origin,
    .stop = GST_CLOCK_TIME_IS_VALID (duration)
        ? track->output->origin + duration
        : duration };
  GstAudioInfo audio;

  return read_format (track, &audio)
      ? gst_audio_buffer_clip (buffer, &part, audio.rate, audio.bpf)
      : buffer;
}

/* audiorate fills in the rest, up to this tenth of a second. */
static void
add_silence (Track *track, const GstAudioInfo *audio, GstClockTime time)
{
  GstBuffer *silence =
      gst_buffer_new_wrapped (g_malloc0_n (audio->rate / 10, audio->bpf),
          (gsize) audio->rate / 10 * audio->bpf);

  gst_buffer_add_audio_meta (silence, audio, audio->rate / 10, NULL);
  GST_BUFFER_PTS (silence) = time;
  gst_proxy_pad_chain_default (track->pad, NULL, silence);
}

void
sound_keep_up (Track *track, gboolean is_ending)
{
  Output *output = track->output;
  GstClockTime lag, end;
  gboolean is_behind;
  GstAudioInfo audio;

  /* If it is busy, sound is coming. */
  if (!GST_PAD_STREAM_TRYLOCK (track->pad))
    return;
  g_mutex_lock (&output->lock);
  /* A relay's clients wait for the sound, so they get silence promptly. */
  lag = is_ending ||
          (output->job->relay &&
              (track->is_silent || output->timeline.awaits_picture ||
                  !gst_pad_is_linked (track->pad)))
      ? LEAST_GAP
      : LONGEST_LAG;
  end = MIN (output->video_end, output->job->options->duration);
  is_behind = end > track->end + lag && read_format (track, &audio);
  if (is_behind)
    track->end = end - lag + LEAST_GAP;
  track->is_silent |= is_behind;
  g_mutex_unlock (&output->lock);
  if (is_behind)
    add_silence (track, &audio, end - lag);
  GST_PAD_STREAM_UNLOCK (track->pad);
}
