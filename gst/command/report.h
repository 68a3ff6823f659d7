/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* All that the command says. Passwords in URIs are blanked. */

#pragma once

#include <gst/gst.h>

#define COMMAND "gst-dehaze-1.0"

/* Sets an error and is FALSE. */
#define FAIL(error, ...)                                                       \
  (g_set_error (                                                               \
       error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, __VA_ARGS__),         \
      FALSE)

/* What later messages are about, or NULL. */
void report_about (const char *input);

char *without_password (const char *uri);

/* From any thread. A warning is given once for each input. */
void report (const char *format, ...) G_GNUC_PRINTF (1, 2);
void warn (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* On a terminal it is one line that changes. `duration` may be none. */
void report_progress (
    GstClockTime position, GstClockTime duration, guint frames);
void report_written (const char *path);
