/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a file may hold besides its frames. The input's contents are compared
 * with the output's, and the difference is named. */

#pragma once

#include "report.h"

typedef enum {
  HAS_TIMECODE = 1 << 0,
  HAS_DATA_TRACKS = 1 << 1,
  HAS_CHAPTERS = 1 << 2,
  HAS_PLACE = 1 << 3,
  HAS_DOLBY_VISION = 1 << 4,
  HAS_PROJECTION = 1 << 5,
  HAS_NOTES = 1 << 6,
  HAS_ATTACHMENTS = 1 << 7,
  HAS_TRAILER = 1 << 8,
  HAS_UNKNOWN_SOUND = 1 << 9,
  HAS_WRAPPER = 1 << 10,
  HAS_COLOUR_TAGS = 1 << 11,
  HAS_MORE_PICTURES = 1 << 12,
  HAS_MORE_SOUND = 1 << 13,
  HAS_DATE = 1 << 14,
  HAS_DEFAULT_TRACK = 1 << 15,
  HAS_MAKER_NOTE = 1 << 16,
  HAS_GAMMA = 1 << 17,
  HAS_MOVIE_TRAILER = 1 << 18,
} Contents;

void warn_of_losses (Contents lost);

/* Whether the first megabytes of a file match a regular expression. */
gboolean file_matches (const char *path, const char *pattern);
/* The last group of that match, or NULL. */
char *file_extract (const char *path, const char *pattern);
