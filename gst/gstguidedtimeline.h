/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which guide frame is current at a running time. It does no locking. */

#pragma once

#include <gst/video/video.h>

G_BEGIN_DECLS

/* Running times, which are negative before a segment starts. */
typedef struct {
  GstClockTimeDiff start, end; /* equal if there is no duration */
} GstGuidedSpan;

#define GST_GUIDED_UNTIMED                                                     \
  ((GstGuidedSpan){ GST_CLOCK_STIME_NONE, GST_CLOCK_STIME_NONE })

typedef struct {
  GstBuffer *buffer;
  GstVideoInfo info;
  GstGuidedSpan span;
} GstGuidedGuideFrame;

typedef struct {
  GstGuidedGuideFrame current, next;
  gboolean current_is_unused;
  gboolean ended;
} GstGuidedTimeline;

GstGuidedSpan gst_guided_span (
    const GstSegment *segment, GstClockTime timestamp, GstClockTime duration);

/* Drops both frames. */
void gst_guided_timeline_clear (GstGuidedTimeline *timeline);

/* Forgets all times, but keeps the current frame in case no other comes. */
void gst_guided_timeline_flush (GstGuidedTimeline *timeline);

/* Replaces both frames with copies in memory of their own. */
void gst_guided_timeline_copy_frames (GstGuidedTimeline *timeline);

/* Notes that no new frame comes before `end`. */
void gst_guided_timeline_add_gap (
    GstGuidedTimeline *timeline, GstClockTimeDiff end);

/* Makes the next frame current if it starts by `time`. */
void gst_guided_timeline_advance (
    GstGuidedTimeline *timeline, GstClockTimeDiff time);

/* Advances for a main frame at `time`, and returns whether no frame yet to come
 * could suit it better. Frames without a time are paired one to one. */
gboolean gst_guided_timeline_settle (
    GstGuidedTimeline *timeline, GstClockTimeDiff time);

/* The current frame, with a new reference to its buffer if it has one. */
GstGuidedGuideFrame gst_guided_timeline_use (GstGuidedTimeline *timeline);

G_END_DECLS
