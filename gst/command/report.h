/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* All that the command says. Passwords in URIs are blanked. */

#pragma once

#include <gst/gst.h>

#define COMMAND "gst-dehaze-1.0"

GST_DEBUG_CATEGORY_EXTERN (command_debug);
#define GST_CAT_DEFAULT command_debug

/* Sets an error and is FALSE. */
#define FAIL(error, ...)                                                       \
  (g_set_error (                                                               \
       error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, __VA_ARGS__),         \
      FALSE)

/* The same, but it is NULL. */
#define REFUSE(error, ...) ((void) FAIL (error, __VA_ARGS__), NULL)

#define IS_STANDARD_OUTPUT(name) g_str_equal (name, "-")

#define MATCHES(text, pattern)                                                 \
  g_regex_match_simple (pattern, text, G_REGEX_CASELESS | G_REGEX_RAW, 0)

/* What later messages are about, or NULL. */
void report_about (const char *input);

char *replace (const char *text, const char *pattern, const char *replacement);
char *without_password (const char *uri);

/* From any thread. A warning is given once for each input. */
#define report(...) say (FALSE, g_strdup_printf (__VA_ARGS__))
#define warn(...) say (TRUE, g_strdup_printf (__VA_ARGS__))
void say (gboolean is_warning, char *given);

/* On a terminal it is one line that changes. `duration` may be none. */
void report_progress (
    GstClockTime position, GstClockTime duration, guint frames);
void report_written (const char *path);
