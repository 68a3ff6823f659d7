/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera.h"

#define PATIENCE ((gint64) 5 * G_USEC_PER_SEC)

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

static gboolean
count_received (GstElement *manager, GstPad *pad, gpointer count)
{
  *(int *) count += g_str_has_prefix (GST_PAD_NAME (pad), "recv_rtp_src_");
  return TRUE;
}

static gboolean
count_linked (GstElement *source, GstPad *pad, gpointer count)
{
  *(int *) count += gst_pad_is_linked (pad);
  return TRUE;
}

/* Each stream's own thread adds its pad, so rtspsrc can say that there are no
 * more while one is still on its way. uridecodebin would never see that one. */
static void
await_pads (GstElement *source)
{
  GstElement *manager = g_object_get_data (G_OBJECT (source), "manager");
  gint64 deadline = g_get_monotonic_time () + PATIENCE;

  g_signal_handlers_disconnect_by_func (source, await_pads, NULL);
  while (manager && g_get_monotonic_time () < deadline) {
    int n_received = 0, n_linked = 0;

    gst_element_foreach_src_pad (manager, count_received, &n_received);
    gst_element_foreach_src_pad (source, count_linked, &n_linked);
    if (n_linked >= n_received)
      return;
    g_usleep (G_USEC_PER_SEC / 100);
  }
}

static void
keep_manager (GObject *source, GstElement *manager)
{
  g_object_set_data (source, "manager", manager);
}

void
camera_set_up (GstElement *source, const Options *options)
{
  if (g_str_equal (G_OBJECT_TYPE_NAME (source), "GstRTSPSrc")) {
    g_object_set (source, "latency", 500, "tcp-timeout", (guint64) PATIENCE,
        "timeout", (guint64) 3 * G_USEC_PER_SEC, NULL);
    g_object_connect (source, "signal::new-manager", keep_manager, NULL,
        "signal::no-more-pads", await_pads, NULL, NULL);
  } else if (g_str_equal (G_OBJECT_TYPE_NAME (source), "GstV4l2Src")) {
    gst_pad_add_probe (source->srcpads->data,
        GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, ask_for_mode, options->camera_mode,
        NULL);
  }
}
