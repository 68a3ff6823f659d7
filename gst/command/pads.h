/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Small helpers for building and feeding pipelines. */

#pragma once

#include "report.h"

static inline const char *
type_of (const GstCaps *caps)
{
  return gst_caps_get_size (caps) ? g_intern_string (gst_structure_get_name (
                                        gst_caps_get_structure (caps, 0)))
                                  : "";
}

/* Elements, as gst-launch names them, in a bin with pads. */
GstElement *chain_new (GError **error, const char *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Probes the source pad of a chain's element, if it has one of that name. */
void chain_watch (GstElement *chain, const char *name, GstPadProbeType type,
    GstPadProbeCallback probe, gpointer data);

/* Sends a sink pad the events that come before buffers. */
void begin_stream (GstPad *pad, GstCaps *caps);

/* For a probe of events. The first is NULL unless it is a caps event. */
GstCaps *caps_in (const GstPadProbeInfo *info);
void replace_caps (GstPadProbeInfo *info, GstCaps *caps);
