/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What qtdemux and qtmux miss or get wrong in MP4 and QuickTime files. */

#pragma once

#include "report.h"

#define MOVIE_MAX_TRACKS 64

typedef struct {
  guint id;
  char handler[5];
  guint n_frames; /* that it shows; 0 if an edit list hides some */
  gboolean is_full_range, is_chapters, has_dolby_vision;
  guint8 matrix[36];
  const char *orientation; /* as GST_TAG_IMAGE_ORIENTATION; NULL if upright */
} MovieTrack;

typedef struct {
  GstClockTime duration;
  GDateTime *created;
  GByteArray *user_data; /* whole boxes: place, camera, chapter list */
  gboolean has_place, has_chapter_list;
  guint64 duration_offset, duration_size; /* in the file */
  MovieTrack tracks[MOVIE_MAX_TRACKS];
  guint n_tracks;
} Movie;

/* NULL for any other kind of file. */
Movie *movie_read (const char *path);
void movie_free (Movie *movie);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Movie, movie_free)

/* The track that a pad of qtdemux stands for, or NULL. */
const MovieTrack *movie_track_of (const Movie *movie, GstPad *pad);

/* qtdemux 1.22 stops where the time in a track reaches the movie's duration,
 * which cuts a trimmed one short, and skips tracks much shorter than that. This
 * makes `source` show it none. */
void movie_hide_duration (const Movie *movie, GstElement *source);

/* A video decoder would show the rest of the frame in which an edit begins. */
void movie_trim_whole_frames (const Movie *movie, GstElement *decoder);

/* Gives a file from qtmux a date, and the user data and orientation of `from`.
 * Either may be NULL. */
gboolean movie_complete (
    const char *path, const Movie *from, GDateTime *created, GError **error);
