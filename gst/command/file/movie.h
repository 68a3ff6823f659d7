/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What qtdemux and qtmux miss or get wrong in MP4 and QuickTime files. */

#pragma once

#include "contents.h"

#define MOVIE_MAX_TRACKS 64

typedef struct {
  guint id;
  guint n_frames; /* that it shows; 0 if an edit list hides some */
  GstClockTime length, longest_frame;
  gboolean is_full_range, is_data, is_enabled;
  guint64 ticks,
      ticks_offset; /* its true duration, and where the file has that */
  int orientation;  /* a GstVideoOrientationMethod */
} MovieTrack;

typedef struct {
  GstClockTime duration;
  GDateTime *created;
  GByteArray *user_data; /* whole boxes: place, camera, chapter list */
  Contents contents;
  guint64 stated_size; /* up to the end of its media */
  MovieTrack tracks[MOVIE_MAX_TRACKS];
  guint n_tracks;
  guint64 duration_offset;
} Movie;

/* NULL for any other kind of file. */
Movie *movie_read (const char *path);
void movie_free (Movie *movie);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Movie, movie_free)

/* The track that a pad of qtdemux stands for, or NULL. */
const MovieTrack *movie_track_of (const Movie *movie, GstPad *pad);

/* qtdemux 1.22 stops where the time in a track reaches the movie's duration,
 * which cuts a trimmed one short, and skips tracks much shorter than that. It
 * also believes a track's header over its samples. This makes `source` show no
 * duration for the movie, and the true one for each track. */
void movie_mend_durations (const Movie *movie, GstElement *source);

/* For the pads of qtdemux and the input of a video decoder. A decoder would
 * show the rest of the frame in which an edit begins, and without an edit list
 * drop the frames that B-frames delay.
 */
void movie_mend_edits (GstElement *element, GstPad *pad, Movie *movie);

/* Gives a file from qtmux a date, and the user data of `from`.
 * Either may be NULL. A part of a movie gets no chapters. */
gboolean movie_complete (const char *path, const Movie *from, gboolean is_part,
    GDateTime *created, GError **error);

/* If it is a movie in fragments, cuts off the one that is not whole. FFmpeg
 * reads nothing of a file that ends within a fragment's header. */
void movie_drop_torn_fragment (const char *path);
