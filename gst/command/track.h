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
  const Job *job;
  const Container *container; /* NULL for a window */
  Movie *movie;               /* NULL unless the input is one */
  GstElement *pipeline, *muxer;
  gboolean is_live;
  GDateTime *created; /* set once, atomically */
  gint is_matroska;   /* the input; atomic */
  gint n_buffers;     /* anywhere, as a sign of life; atomic */
} Output;

typedef struct {
  Output *output;
  char *type;  /* the name of its caps */
  GstPad *pad; /* where it begins */
  const MovieTrack *stored;
  gboolean is_video, is_left_out;

  /* Atomic */
  gint n_frames, n_encoded, milliseconds_done, last_frame_microseconds;

  /* For the streaming threads */
  GstSegment segment;
  GstClockTime start, end; /* of the last buffer, in running time */
  GstClockTime frame_time;
  GstCaps *encoded_caps;
  gboolean has_begun; /* so that those caps are final */
} Track;

/* For the decoder's pad, but not yet linked to it. A stream that the output has
 * no place for, as when it `is_late`, gives a warning, and a track that drops
 * it. */
Track *track_new (
    Output *output, GstPad *source, gboolean is_late, GError **error);
void track_free (Track *track);

/* For track.c: the elements from decoded frames to encoded ones. */
GstElement *video_chain_new (Track *track, const GstCaps *caps, GError **error);
