/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pads.h"

GstElement *
chain_new (GError **error, const char *format, ...)
{
  g_autofree char *description = NULL;
  GstElement *chain;
  va_list args;

  va_start (args, format);
  description = g_strdup_vprintf (format, args);
  va_end (args);
  GST_INFO ("building %s", description);
  chain = gst_parse_bin_from_description_full (
      description, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);
  if (!chain)
    g_prefix_error (error, "A GStreamer plugin is missing: ");
  return chain;
}

void
chain_watch (GstElement *chain, const char *name, GstPadProbeType type,
    GstPadProbeCallback probe, gpointer data)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (chain), name);

  if (element)
    gst_pad_add_probe (element->srcpads->data, type, probe, data, NULL);
}

void
begin_stream (GstPad *pad, GstCaps *caps)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_send_event (pad, gst_event_new_stream_start (type_of (caps)));
  gst_pad_send_event (pad, gst_event_new_caps (caps));
  gst_pad_send_event (pad, gst_event_new_segment (&segment));
}

void
replace_caps (GstPadProbeInfo *info, GstCaps *caps)
{
  GstEvent *event = gst_event_new_caps (caps);

  gst_event_unref (info->data);
  info->data = event;
}

GstCaps *
caps_in (const GstPadProbeInfo *info)
{
  GstCaps *caps = NULL;

  if (GST_EVENT_TYPE (info->data) == GST_EVENT_CAPS)
    gst_event_parse_caps (info->data, &caps);
  return caps;
}
