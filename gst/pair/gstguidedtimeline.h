/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which guide frame is current at a time. It does no locking. */

#pragma once

#include <gst/video/video.h>

/* Running times. Inputs that loop may differ in length, so theirs start again
 * with each lap. */
typedef struct {
  GstClockTimeDiff start, end; /* equal if there is no duration */
  guint lap;
} GstGuidedSpan;

#define GST_GUIDED_UNTIMED                                                     \
  ((GstGuidedSpan){ GST_CLOCK_STIME_NONE, GST_CLOCK_STIME_NONE })
#define GST_GUIDED_LAP_END (G_MAXINT64 / 2)

/* Moves a moment on to the end of a span, if that is timed. */
static inline void
gst_guided_pass (GstGuidedSpan *moment, GstGuidedSpan span)
{
  if (GST_CLOCK_STIME_IS_VALID (span.start))
    *moment = (GstGuidedSpan){ span.end, span.end, span.lap };
}

typedef struct {
  GstSegment segment;
  GstVideoInfo info;
  guint lap;
  guint64 first_base, past_laps;
  gboolean lap_is_done;
} GstGuidedStream;

/* Follows the caps and segments. Returns the span that an event says has no
 * frames, if any. */
GstGuidedSpan gst_guided_stream_follow (
    GstGuidedStream *stream, GstEvent *event, gboolean loops);

GstGuidedSpan gst_guided_stream_span (const GstGuidedStream *stream,
    GstClockTime timestamp, GstClockTime duration);

typedef struct {
  GstBuffer *buffer;
  GstVideoInfo info;
  GstGuidedSpan span;
} GstGuidedFrame;

typedef struct {
  GstGuidedFrame current;
  GArray *ahead;
  GstGuidedSpan known_until; /* no other frame starts before this does */
  gboolean current_is_unused, ended;
} GstGuidedTimeline;

#define GST_GUIDED_AHEAD(timeline, i)                                          \
  (&g_array_index ((timeline)->ahead, GstGuidedFrame, i))

/* Forgets all times, but keeps the current frame in case no other comes. */
void gst_guided_timeline_flush (GstGuidedTimeline *timeline);

/* Drops the frames ahead that start after this, as time has gone back. */
void gst_guided_timeline_rewind (GstGuidedTimeline *timeline, GstGuidedSpan to);

void gst_guided_timeline_take_next (GstGuidedTimeline *timeline);

/* Takes the frames that start by then. */
void gst_guided_timeline_advance (
    GstGuidedTimeline *timeline, GstGuidedSpan to);

/* Advances for a main frame, and returns whether no frame yet to come could
 * suit it better. Frames without a time are paired one to one. */
gboolean gst_guided_timeline_settle (
    GstGuidedTimeline *timeline, GstGuidedSpan wanted);

/* Whether `a` starts after `b`, by more than containers round timestamps. */
gboolean gst_guided_starts_after (GstGuidedSpan a, GstGuidedSpan b);
