/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera.h"

/* A dot or a bracket tells a host and port from a user and password. */
#define HAS_NO_LOGIN                                                           \
  "^[^:]+://(localhost|[^/:@]*\\.[^/:@]*|\\[.*?\\])(:[0-9]+)?[/?]"

void
camera_address (Job *job, const char *typed)
{
  g_auto (GStrv) parts = g_regex_split_simple (
      "^([^:]+://[^/:]*:)(.*)(@.*)", typed, G_REGEX_RAW, 0);
  char **uris[] = { &job->uri, &job->other_uri };

  job->is_recording = TRUE;
  if (!parts[1] || MATCHES (typed, HAS_NO_LOGIN)) {
    /* rtspsrc takes no user without a password, if only an empty one. */
    job->uri = replace (typed, "^(rtsp[a-z]*://[^/:@]+)@", "\\1:@");
    return;
  }
  /* %40 may stand for @, or for itself. */
  for (int i = 0; i < 2; i++) {
    g_autofree char *decoded =
        i ? NULL : g_uri_unescape_string (parts[2], NULL);
    g_autofree char *escaped =
        g_uri_escape_string (decoded ? decoded : parts[2], NULL, FALSE);

    *uris[i] = g_strconcat (parts[1], escaped, parts[3], NULL);
  }
}

/* v4l2src takes the mode nearest to the first that its peer names, and without
 * one its largest and fastest. */
static GstPadProbeReturn
ask_for_mode (GstPad *pad, GstPadProbeInfo *info, gpointer mode)
{
  g_autofree char *exact =
      replace (mode ? mode : USUAL_CAMERA_MODE, "(.*)x(.*)@(.*)",
          "video/x-raw,width=\\1,height=\\2,framerate=\\3/1; "
          "image/jpeg,width=\\1,height=\\2,framerate=\\3/1;");
  g_autofree char *all = g_strconcat (exact,
      mode ? ""
           : "video/x-raw,framerate=[24/1,999/1]; image/jpeg; video/x-h264; "
             "video/x-raw",
      NULL);
  g_autoptr (GstCaps) caps = gst_caps_from_string (all);

  if (GST_QUERY_TYPE (info->data) != GST_QUERY_CAPS)
    return GST_PAD_PROBE_OK;
  gst_query_set_caps_result (info->data, caps);
  return GST_PAD_PROBE_HANDLED;
}

void
camera_set_up (GstElement *source, const Options *options)
{
  if (g_str_equal (G_OBJECT_TYPE_NAME (source), "GstRTSPSrc"))
    g_object_set (source, "latency", 500, "tcp-timeout",
        (guint64) 5 * G_USEC_PER_SEC, "timeout", (guint64) 3 * G_USEC_PER_SEC,
        NULL);
  else if (g_str_equal (G_OBJECT_TYPE_NAME (source), "GstV4l2Src"))
    gst_pad_add_probe (source->srcpads->data,
        GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, ask_for_mode, options->camera_mode,
        NULL);
}
