/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One input, and what is to become of it. */

#pragma once

#include "options.h"

#include <signal.h>

#define IS_NO_VIDEO "It is not a video or picture that can be decoded"

typedef struct Relay Relay;

typedef struct {
  Options *options;
  char *uri, *other_uri; /* the second has the password read another way */
  char *path;            /* of the input, if it is an ordinary file */
  char *suffix;          /* of the output, in lower case; NULL for a window */
  char *unfinished;      /* the file to write; NULL for standard output */
  Relay *relay;          /* if there is one, it writes the output instead */
  gboolean is_recording; /* so an interrupt ends it, and does not abandon it */
  gboolean converts_sound, is_long, starts_again;
  gint n_frames, n_dropped; /* filtered and not; atomic */
  guint n_judged, n_hazy;   /* frames, by dehaze */
} Job;

extern volatile sig_atomic_t interrupted;

/* Counts the frame, if the message is one of dehaze's. */
void count_verdict (Job *job, GstMessage *message);

static inline gboolean
is_trimmed (const Job *job)
{
  return job->options->start ||
      GST_CLOCK_TIME_IS_VALID (job->options->duration);
}

static inline gboolean
is_from_pipe (const Job *job)
{
  return g_str_has_prefix (job->uri, "fd:");
}

/* Sets the error of an error message, and is FALSE. */
gboolean fail_as (Job *job, GstMessage *message, GError **error);
/* The same for the elements that write an output. */
gboolean fail_to_write (GstMessage *message, GError **error);
