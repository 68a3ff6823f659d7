/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One stream on its way from the decoder to the muxer or the window. */

#pragma once

#include "container.h"
#include "job.h"
#include "movie.h"

#include <gst/video/video.h>

/* The muxer takes the tracks in step, but encoders and some files are far out
 * of it. With a limit here, either could stop everything. */
#define BACKLOG "queue max-size-buffers=0 max-size-bytes=0 max-size-time=0"

/* What the tracks of one input share. */
typedef struct {
  Job *job;
  const Container *container; /* NULL for a window */
  Movie *movie;               /* NULL unless the input is one */
  GstElement *pipeline, *muxer;
  GList *tracks;

  /* Set while the decoder is being built */
  const char *type; /* of the input, as its caps name it */
  gboolean is_live, lacks_times, claims_full_range;

  GMutex lock; /* for the rest, and for the times and counts of the tracks */
  GstClockTime origin; /* the running time that becomes 0, once that is known */
  GCond has_origin;
  GstClockTime video_end;
  guint n_pictures; /* decoded so far */
  GDateTime *created;
  Contents contents;
} Output;

typedef struct {
  Output *output;
  const char *type; /* the name of its caps */
  GstPad *pad;      /* where it begins */
  const MovieTrack *stored;
  gboolean is_video, is_raw_sound, is_left_out;

  guint n_frames, n_encoded;
  GstSegment segment;
  GstClockTime start, end; /* of the last buffer, from the origin */
  GstClockTime next; /* the running time of its end, even if it was dropped */
  GstClockTime frame_time, last_duration, longest_step;

  /* For the threads after the decoder's */
  GstClockTime first_delay, encoded_end, last_step;
  GstCaps *encoded_caps;
  gboolean has_begun; /* so that those caps are final */
} Track;

#define EACH_TRACK(track, output)                                              \
  for (GList *link = (output)->tracks; link; link = link->next)                \
    for (Track *track = link->data; track; (track) = NULL)

#define LOCK_UNTIL_RETURN(output)                                              \
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker =                              \
      g_mutex_locker_new (&(output)->lock)

#define is_from_matroska(output) MATCHES ((output)->type, "matroska|webm")

static inline const char *
type_of (const GstCaps *caps)
{
  return gst_caps_get_size (caps) ? g_intern_string (gst_structure_get_name (
                                        gst_caps_get_structure (caps, 0)))
                                  : "";
}

/* For the decoder's pad, but not yet linked to it. A stream that the output has
 * no place for, as when it `is_late`, gives a warning, and a track that drops
 * it. */
Track *track_new (
    Output *output, GstPad *source, gboolean is_late, GError **error);
void track_free (Track *track);

/* The elements from decoded frames to encoded ones */
GstElement *video_chain_new (Track *track, const GstCaps *caps, GError **error);
/* For a decoder's input, so that the stream's range goes before the container's
 */
GstPadProbeReturn video_set_range_aside (
    GstPad *pad, GstPadProbeInfo *info, gpointer output);

gboolean sound_can_be_copied (const Output *output, const GstCaps *caps);
GstElement *sound_chain_new (Track *track, const GstCaps *caps, GError **error);
/* Cuts decoded sound, which has running times, to the wanted part. */
GstBuffer *sound_clip (const Track *track, GstBuffer *buffer);
/* A muxer writes nothing while a track is silent, so this fills it in. */
void sound_keep_up (Track *track, gboolean is_ending);

/* With the lock held: notes chapters, attachments and tags. */
void losses_follow (Output *output, GstEvent *event);
/* At the end. `duration` is what the input claims. */
gboolean losses_check (
    const Output *output, GstClockTime duration, GError **error);

/* The size that the head of a file gives it, or 0 */
guint64 matroska_stated_size (const guint8 *data, gsize size);
/* matroskamux writes a fifth of the mastering display's luminances. */
void matroska_mend_luminance (const char *path, const GstCaps *caps);
