/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A packet is a sample of encoded video or sound. Its timestamp is the time in
 * the relayed stream, and never goes back. */

#pragma once

#include "pads.h"

#include <gst/app/app.h>

typedef enum {
  VIDEO,
  SOUND,
  N_MEDIA
} Medium;

static inline GstClockTime
packet_time (GstSample *packet)
{
  return GST_BUFFER_PTS (gst_sample_get_buffer (packet));
}

static inline gboolean
is_keyframe (Medium medium, GstSample *packet)
{
  return medium == VIDEO &&
      !GST_BUFFER_FLAG_IS_SET (
          gst_sample_get_buffer (packet), GST_BUFFER_FLAG_DELTA_UNIT);
}

/* A copy that shares the data. */
static inline GstSample *
packet_at (GstSample *packet, GstClockTime time)
{
  g_autoptr (GstBuffer) buffer =
      gst_buffer_copy (gst_sample_get_buffer (packet));

  GST_BUFFER_PTS (buffer) = GST_BUFFER_DTS (buffer) = time;
  return gst_sample_new (buffer, gst_sample_get_caps (packet), NULL, NULL);
}

/* Where packets enter the pipeline of a client or of a file */
typedef struct {
  GstElement *sources[N_MEDIA]; /* appsrcs; that for sound may be NULL */
  GstClockTime most_backlog;
  GstClockTime start; /* the time of its first keyframe, which becomes 0 */
  gboolean has_started, is_flowing;
} Outlet;

/* It starts at a keyframe. With too much waiting, it skips to a later one. */
void outlet_push (Outlet *outlet, Medium medium, GstSample *packet);
void outlet_end (Outlet *outlet);
