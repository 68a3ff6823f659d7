/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "job.h"

#include "live/journal.h"

#include <errno.h>
#include <gst/base/gstbasesink.h>
#include <string.h>

#define VISIBLE_HAZE 0.03

volatile sig_atomic_t interrupted;

void
count_verdict (Job *job, GstMessage *message)
{
  gboolean is_hazy;
  double level;

  if (gst_message_has_name (message, "dehaze") &&
      gst_structure_get (gst_message_get_structure (message), "haze-level",
          G_TYPE_DOUBLE, &level, "hazy", G_TYPE_BOOLEAN, &is_hazy, NULL)) {
    journal_follow_haze (level, is_hazy);
    job->n_judged++;
    job->n_hazy += level >= VISIBLE_HAZE;
  }
}

gboolean
fail_to_write (GstMessage *message, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autofree char *debug = NULL;
  const char *reason;

  gst_message_parse_error (message, &cause, &debug);
  /* Sinks end their debug text with the system's reason. */
  reason = debug ? g_strrstr (debug, ": ") : NULL;
  reason = reason ? reason + 2 : cause->message;
  if (g_error_matches (
          cause, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT))
    reason = "the disk is full";
  else if (strstr (reason, g_strerror (EPIPE)))
    reason = "the pipe was closed";
  return FAIL (error, "The output could not be written: %s", reason);
}

gboolean
fail_as (Job *job, GstMessage *message, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autofree char *debug = NULL;
  const char *detail;

  gst_message_parse_error (message, &cause, &debug);
  /* Its first line is a place in GStreamer's source. */
  detail = debug ? strrchr (g_strchomp (debug), '\n') : NULL;
  if (g_error_matches (
          cause, GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND))
    return FAIL (error, IS_NO_VIDEO);
  /* Newer GStreamer gives a file of no known type to its suffix's demuxer. */
  if (g_error_matches (cause, GST_STREAM_ERROR, GST_STREAM_ERROR_DEMUX) &&
      !g_atomic_int_get (&job->n_frames))
    return FAIL (error, IS_NO_VIDEO ": %s", cause->message);
  if (cause->domain == GST_RESOURCE_ERROR && job->suffix &&
      GST_IS_BASE_SINK (message->src))
    return fail_to_write (message, error);
  if (g_error_matches (
          cause, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_AUTHORIZED)) {
    job->starts_again = job->other_uri && g_strcmp0 (job->uri, job->other_uri);
    if (job->starts_again) {
      g_free (job->uri);
      job->uri = g_steal_pointer (&job->other_uri);
    }
    return FAIL (error, "The user name or password is wrong or missing");
  }
  return FAIL (error, "It could not be decoded or written: %s%s%s",
      cause->message, detail ? " " : "", detail ? detail + 1 : "");
}
