/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One input, and what is to become of it. */

#pragma once

#include "report.h"

#include <signal.h>

typedef struct {
  char **settings; /* of dehaze, as NAME=VALUE or @preset=NAME, in order */
  int quality;     /* 1 to 100 */
  gboolean salvage;
} Options;

typedef struct {
  const Options *options;
  char *uri;
  char *path;            /* of the input, if it is an ordinary file */
  char *suffix;          /* of the output, in lower case; NULL for a window */
  char *unfinished;      /* the file to write */
  gboolean is_recording; /* so an interrupt ends it, and does not abandon it */
} Job;

extern volatile sig_atomic_t interrupted;

gboolean dehaze_set_up (
    GstElement *dehaze, const Options *options, GError **error);

/* Elements, as gst-launch names them, in a bin with pads. */
GstElement *chain_new (GError **error, const char *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Sets the error of an error message, and is FALSE. */
gboolean fail_as (GstMessage *message, GError **error);
