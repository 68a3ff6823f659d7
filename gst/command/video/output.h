/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The state of a video's output, and of each track on its way there. */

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

/* The first of video, or of decoded sound, that is not left out */
static inline Track *
track_find (const Output *output, gboolean is_video)
{
  EACH_TRACK (track, output)
    if (is_video ? track->is_video : track->is_raw_sound)
      return track;
  return NULL;
}
