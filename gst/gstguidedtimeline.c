/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedtimeline.h"

/* Containers round timestamps, Matroska to the millisecond. */
#define SLACK ((GstClockTimeDiff) GST_MSECOND)

#define IS_TIMED(time) GST_CLOCK_STIME_IS_VALID (time)

static GstClockTimeDiff
running_time (const GstSegment *segment, GstClockTime position)
{
  guint64 magnitude;
  gint sign = gst_segment_to_running_time_full (
      segment, GST_FORMAT_TIME, position, &magnitude);

  return sign && magnitude < G_MAXINT64 / 2
      ? sign * (GstClockTimeDiff) magnitude
      : GST_CLOCK_STIME_NONE;
}

GstGuidedSpan
gst_guided_span (
    const GstSegment *segment, GstClockTime timestamp, GstClockTime duration)
{
  GstClockTimeDiff from, to;

  if (segment->format != GST_FORMAT_TIME ||
      !GST_CLOCK_TIME_IS_VALID (timestamp))
    return GST_GUIDED_UNTIMED;
  from = running_time (segment, timestamp);
  to = GST_CLOCK_TIME_IS_VALID (duration)
      ? running_time (segment, timestamp + duration)
      : from;
  if (!IS_TIMED (from) || !IS_TIMED (to))
    return GST_GUIDED_UNTIMED;
  /* In reverse playback a frame's end comes first. */
  return (GstGuidedSpan){ MIN (from, to), MAX (from, to) };
}

void
gst_guided_timeline_flush (GstGuidedTimeline *timeline)
{
  gst_clear_buffer (&timeline->next.buffer);
  timeline->current.span = GST_GUIDED_UNTIMED;
  timeline->current_is_unused = timeline->ended = FALSE;
}

void
gst_guided_timeline_clear (GstGuidedTimeline *timeline)
{
  gst_guided_timeline_flush (timeline);
  gst_clear_buffer (&timeline->current.buffer);
}

void
gst_guided_timeline_copy_frames (GstGuidedTimeline *timeline)
{
  GstBuffer **held[] = { &timeline->current.buffer, &timeline->next.buffer };

  for (guint i = 0; i < G_N_ELEMENTS (held); i++) {
    g_autoptr (GstBuffer) copy =
        *held[i] ? gst_buffer_copy_deep (*held[i]) : NULL;

    if (copy)
      gst_buffer_replace (held[i], copy);
  }
}

void
gst_guided_timeline_add_gap (GstGuidedTimeline *timeline, GstClockTimeDiff end)
{
  GstGuidedSpan *latest =
      timeline->next.buffer ? &timeline->next.span : &timeline->current.span;

  latest->end = MAX (latest->end, end);
}

static void
take_next (GstGuidedTimeline *timeline)
{
  gst_clear_buffer (&timeline->current.buffer);
  timeline->current = timeline->next;
  timeline->next.buffer = NULL;
  timeline->current_is_unused = TRUE;
}

void
gst_guided_timeline_advance (GstGuidedTimeline *timeline, GstClockTimeDiff time)
{
  GstClockTimeDiff start = timeline->next.span.start;

  if (timeline->next.buffer && IS_TIMED (start) && IS_TIMED (time) &&
      start <= time + SLACK)
    take_next (timeline);
}

gboolean
gst_guided_timeline_settle (GstGuidedTimeline *timeline, GstClockTimeDiff time)
{
  const GstGuidedSpan *span = &timeline->current.span;

  gst_guided_timeline_advance (timeline, time);
  if (timeline->next.buffer && !timeline->current_is_unused &&
      !(IS_TIMED (time) && IS_TIMED (timeline->next.span.start)))
    take_next (timeline);

  if (timeline->next.buffer || timeline->ended)
    return TRUE;
  if (IS_TIMED (time) &&
      (span->end > time + SLACK || span->start >= time - SLACK))
    return TRUE;
  return timeline->current_is_unused &&
      !(IS_TIMED (time) && IS_TIMED (span->start));
}

GstGuidedGuideFrame
gst_guided_timeline_use (GstGuidedTimeline *timeline)
{
  timeline->current_is_unused = FALSE;
  if (timeline->current.buffer)
    gst_buffer_ref (timeline->current.buffer);
  return timeline->current;
}
