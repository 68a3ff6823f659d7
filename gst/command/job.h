/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One input, and what is to become of it. */

#pragma once

#include "report.h"

#include <signal.h>

#define IS_NO_VIDEO "It is not a video or picture that can be decoded"

typedef struct {
  char **settings; /* of dehaze, as NAME=VALUE or @preset=NAME, in order */
  int quality;     /* 1 to 100 */
  gboolean salvage, compatible;
  GstClockTime start, duration; /* the second may be none */
  char *camera_mode;            /* WIDTHxHEIGHT@FPS, or NULL */
} Options;

typedef struct {
  const Options *options;
  char *uri, *other_uri; /* the second has the password read another way */
  char *path;            /* of the input, if it is an ordinary file */
  char *suffix;          /* of the output, in lower case; NULL for a window */
  char *unfinished;      /* the file to write */
  gboolean is_recording; /* so an interrupt ends it, and does not abandon it */
  gboolean converts_sound, starts_again;
  guint n_judged, n_hazy; /* frames */
} Job;

extern volatile sig_atomic_t interrupted;

gboolean dehaze_set_up (
    GstElement *dehaze, const Options *options, GError **error);

/* Counts the frame, if the message is one of dehaze's. */
void count_verdict (Job *job, GstMessage *message);

static inline gboolean
is_trimmed (const Job *job)
{
  return job->options->start ||
      GST_CLOCK_TIME_IS_VALID (job->options->duration);
}

/* Elements, as gst-launch names them, in a bin with pads. */
GstElement *chain_new (GError **error, const char *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Sets the error of an error message, and is FALSE. */
gboolean fail_as (Job *job, GstMessage *message, GError **error);

/* Sets the job's URIs from one whose password may be typed as it is. */
void camera_address (Job *job, const char *typed);
void camera_set_up (GstElement *source, const Options *options);

gboolean video_dehaze (Job *job, GError **error);
