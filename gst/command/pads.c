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
