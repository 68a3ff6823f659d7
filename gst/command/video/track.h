/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One stream on its way from the decoder to the muxer, the relay or the window.
 */

#pragma once

#include "container.h"
#include "file/movie.h"
#include "job.h"
#include "pads.h"

#include <gst/video/video.h>

/* The muxer takes the tracks in step, but encoders and some files are far out
 * of it. With a limit here, either could stop everything. */
#define BACKLOG "queue max-size-buffers=0 max-size-bytes=0 max-size-time=0"

/* How a relayed stream goes on across the times when the camera is away. The
 * last four are monotonic times, in microseconds. */
typedef struct {
  gboolean awaits_picture; /* which will then set the next two */
  GstClockTimeDiff shift;  /* from the input's running time to the stream's */
  GstClockTime skipped;    /* what comes before this is dropped */
  gboolean is_dismissed;   /* so that no thread may wait */
  gint64 epoch;            /* when the stream's time 0 is due */
  gint64 shown_at, picture_at, picture_step; /* the first counts standby too */
} Timeline;

/* What the tracks of one input share. */
typedef struct {
  Job *job;
  const Container *container; /* NULL for a window */
  Movie *movie;               /* NULL unless the input is one */
  GstElement *pipeline, *muxer;
  GList *tracks;

  /* Set while the decoder is being built */
  const char *type; /* of the input, as its caps name it */
  gboolean is_live, reconnects, lacks_times, claims_full_range;
  gboolean is_paced; /* it could be read faster, but is served */

  GMutex lock; /* for the rest, and for the times and counts of the tracks */
  GstClockTime origin; /* the running time that becomes 0, once that is known */
  GCond has_origin;
  GstClockTime video_end;
  guint n_pictures; /* decoded so far */
  Timeline timeline;
  GDateTime *created;
  Contents contents;
} Output;

typedef struct {
  Output *output;
  const char *type; /* the name of its caps */
  GstPad *pad;      /* where it begins */
  const MovieTrack *stored;
  GstElement *filter;  /* of video */
  GstPad *standby_pad; /* of a relayed camera's video */
  GstBuffer *standby_picture;
  gboolean is_silent; /* nothing has come since silence was last filled in */
  gboolean is_video, is_raw_sound, is_left_out, is_default;

  guint n_frames, n_encoded;
  GstSegment segment;
  GstClockTime start, end; /* of the last buffer, from the origin */
  GstClockTime next; /* the running time of its end, even if it was dropped */
  GstClockTime frame_time, last_duration, longest_step;

  /* For the threads after the decoder's */
  GstClockTime first_shown, given_delay, first_delay, encoded_end, last_step;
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

/* Adds one to the output, but does not link it. A stream that the output has no
 * place for, as when it `is_late`, gives a warning, and a track that drops it.
 */
Track *track_add (Output *output, const GstCaps *caps, const MovieTrack *stored,
    gboolean is_late, GError **error);
/* The first of video, or of decoded sound, that is not left out */
Track *track_find (const Output *output, gboolean is_video);
void track_end (Track *track);
void track_free (Track *track);

/* With the lock held, for a relayed buffer: moves `start` to the stream's time,
 * and waits until it is due. Returns FALSE if the buffer is to be dropped. */
gboolean timeline_place (Track *track, GstClockTimeDiff *start);
/* Call it often. It shows the standby picture if none comes from the camera. */
void timeline_stand_by (Track *track, gboolean is_away);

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
/* The turn that it asks for, as a GstVideoOrientationMethod; AUTO for none.
 * matroskademux reads that only from 1.24 on. */
int matroska_orientation (const char *path);
/* matroskamux writes a fifth of the mastering display's luminances. */
void matroska_mend_luminance (const char *path, const GstCaps *caps);
