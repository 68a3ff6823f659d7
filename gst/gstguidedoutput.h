/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The source pad of a two-input element: its caps and its buffers. */

#pragma once

#include <gst/video/video.h>

G_BEGIN_DECLS

typedef struct {
  GstElement *element;
  GstPad *pad;
  GstCaps *input_caps; /* that `info` was made from; NULL until negotiated */
  GstVideoInfo info;
  GstBufferPool *pool; /* changed under the element's object lock */
} GstGuidedOutput;

/* The caps that an input may have, given those that downstream takes. */
GstCaps *gst_guided_output_query_input_caps (
    GstGuidedOutput *output, gboolean is_guide, GstCaps *filter);

/* Brings the caps and the pool up to date for frames from `sink`. `guide` is
 * NULL while its size is unknown. The first caps are followed by the sticky
 * events that waited for them on `sink`. */
GstFlowReturn gst_guided_output_negotiate (GstGuidedOutput *output,
    GstPad *sink, const GstVideoInfo *input, const GstVideoInfo *guide);

/* A buffer with the timestamps, flags and metas of `input`. */
GstFlowReturn gst_guided_output_acquire (GstGuidedOutput *output,
    GstBuffer *input, const GstVideoInfo *info, GstBuffer **buffer);

/* Wakes a thread that waits for a buffer. Any thread may call this. */
void gst_guided_output_set_flushing (
    GstGuidedOutput *output, gboolean flushing);

void gst_guided_output_clear (GstGuidedOutput *output);

G_END_DECLS
