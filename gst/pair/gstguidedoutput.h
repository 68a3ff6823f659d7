/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The output of a two-input element: its caps, its buffers and its frames. */

#pragma once

#include "gstguidedpair.h"

/* The caps that an input may have, given those that downstream takes. */
GstCaps *gst_guided_pair_query_input_caps (
    GstGuidedPair *self, gboolean is_guide, GstCaps *filter);

gboolean gst_guided_pair_decide_allocation (
    GstAggregator *aggregator, GstQuery *query);

/* Brings the caps and the pool up to date for the guide, if that is `known`. */
GstFlowReturn gst_guided_pair_negotiate (
    GstGuidedPair *self, const GstVideoInfo *known);

/* Leaves `result` NULL if the frame is skipped. */
GstFlowReturn gst_guided_pair_make_frame (GstGuidedPair *self,
    GstBuffer *buffer, const GstGuidedFrame *guide, GstBuffer **result);

/* When a frame is first shown, if it has a time. */
GstClockTime gst_guided_running_time (
    const GstSegment *segment, GstBuffer *buffer);
