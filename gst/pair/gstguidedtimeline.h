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
  gboolean goes_back; /* it starts before the frame that came before it */
  gboolean is_stale;  /* a new stream has begun since */
} GstGuidedFrame;

typedef struct {
  GstGuidedFrame current;
  GArray *ahead;
  GstGuidedFrame spare;      /* from before a flush, in case no other comes */
  GstGuidedSpan known_until; /* no other frame starts before this does */
  GstGuidedSpan stale_from;  /* where the stream before this one ended */
  gboolean current_is_unused, ended;
  gboolean last_is_doubtful; /* its time jumps, and may prove to be wrong */
} GstGuidedTimeline;

#define GST_GUIDED_AHEAD(timeline, i)                                          \
  (&g_array_index ((timeline)->ahead, GstGuidedFrame, i))

/* A frame on `sink`, or an event that waits behind one. */
typedef struct {
  GstBuffer *buffer;
  GstEvent *event;
  GstGuidedSpan span;
  GstClockTime time;  /* when it is first shown, in running time */
  gboolean goes_back; /* as for a guide frame */
  /* Its time jumps ahead, so no guide frame is given up for it until the next
   * frame has borne that out. */
  gboolean is_doubtful;
} GstGuidedWaiting;

typedef enum {
  GST_GUIDED_UNKNOWN, /* a frame yet to come may suit it better */
  GST_GUIDED_LIKELY,  /* one may, if a timestamp is wrong or starts again */
  GST_GUIDED_CERTAIN,
} GstGuidedCertainty;

/* These follow the guide's events. */
void gst_guided_timeline_flush (GstGuidedTimeline *timeline);
void gst_guided_timeline_begin_stream (GstGuidedTimeline *timeline);
void gst_guided_timeline_end (GstGuidedTimeline *timeline);

/* For each new frame, in this order. The first drops the frame before it if
 * that now proves to have a wrong time. The second takes its buffer, if any. */
void gst_guided_timeline_review (
    GstGuidedTimeline *timeline, GstGuidedSpan next);
void gst_guided_timeline_add (
    GstGuidedTimeline *timeline, GstGuidedFrame frame);

void gst_guided_timeline_take_next (GstGuidedTimeline *timeline);

/* Takes the frames that start by then. */
void gst_guided_timeline_advance (
    GstGuidedTimeline *timeline, GstGuidedSpan to);

/* Advances for a main frame, and says how sure its guide is. Frames without a
 * time are paired one to one. */
GstGuidedCertainty gst_guided_timeline_settle (
    GstGuidedTimeline *timeline, const GstGuidedWaiting *main);

/* That guide, without a reference. Its buffer is NULL if there is none. */
GstGuidedFrame gst_guided_timeline_choose (
    const GstGuidedTimeline *timeline, GstGuidedSpan wanted);

/* Whether `a` starts more than this long after `b`. */
gboolean gst_guided_is_later (
    GstGuidedSpan a, GstGuidedSpan b, GstClockTimeDiff by);

/* Whether `a` starts after `b`, by more than containers round timestamps. */
gboolean gst_guided_starts_after (GstGuidedSpan a, GstGuidedSpan b);
