/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedtimeline.h"

/* Matroska rounds to the millisecond. */
#define SLACK ((GstClockTimeDiff) GST_MSECOND)

/* When the times of one input start again, the other's may do so this much
 * later.
 */
#define RESTART_LEEWAY ((GstClockTimeDiff) GST_SECOND)

#define IS_TIMED(span) GST_CLOCK_STIME_IS_VALID ((span).start)

static GstClockTimeDiff
running_time (const GstGuidedStream *stream, GstClockTime position)
{
  guint64 magnitude;
  gint sign = gst_segment_to_running_time_full (
      &stream->segment, GST_FORMAT_TIME, position, &magnitude);

  return sign && magnitude < GST_GUIDED_LAP_END
      ? sign * (GstClockTimeDiff) magnitude -
          (GstClockTimeDiff) stream->past_laps
      : GST_CLOCK_STIME_NONE;
}

GstGuidedSpan
gst_guided_stream_span (const GstGuidedStream *stream, GstClockTime timestamp,
    GstClockTime duration)
{
  GstClockTimeDiff from, to;

  if (stream->segment.format != GST_FORMAT_TIME ||
      !GST_CLOCK_TIME_IS_VALID (timestamp))
    return GST_GUIDED_UNTIMED;
  from = running_time (stream, timestamp);
  to = GST_CLOCK_TIME_IS_VALID (duration)
      ? running_time (stream, timestamp + duration)
      : from;
  /* In reverse playback a frame's end comes first. */
  return (GstGuidedSpan){ MIN (from, to), MAX (from, to), stream->lap };
}

GstGuidedSpan
gst_guided_stream_follow (
    GstGuidedStream *stream, GstEvent *event, gboolean loops)
{
  GstClockTime timestamp, duration;
  GstCaps *caps;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      gst_video_info_from_caps (&stream->info, caps);
      break;
    case GST_EVENT_FLUSH_STOP:
      *stream = (GstGuidedStream){ .info = stream->info };
      break;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &stream->segment);
      stream->lap += stream->lap_is_done && loops;
      stream->lap_is_done = FALSE;
      if (stream->lap == 0)
        stream->first_base = stream->segment.base;
      stream->past_laps = stream->segment.base - stream->first_base;
      break;
    case GST_EVENT_SEGMENT_DONE:
      stream->lap_is_done = TRUE;
      if (loops)
        return (GstGuidedSpan){ 0, GST_GUIDED_LAP_END, stream->lap };
      break;
    case GST_EVENT_GAP:
      gst_event_parse_gap (event, &timestamp, &duration);
      return gst_guided_stream_span (stream, timestamp, duration);
    default:
      break;
  }
  return GST_GUIDED_UNTIMED;
}

gboolean
gst_guided_is_later (GstGuidedSpan a, GstGuidedSpan b, GstClockTimeDiff by)
{
  return IS_TIMED (a) && IS_TIMED (b) &&
      (a.lap == b.lap ? a.start - by > b.start : a.lap > b.lap);
}

gboolean
gst_guided_starts_after (GstGuidedSpan a, GstGuidedSpan b)
{
  return gst_guided_is_later (a, b, SLACK);
}

/* Counted from the current frame, which is 0. */
static GstGuidedFrame *
frame_at (const GstGuidedTimeline *timeline, guint index)
{
  return index ? GST_GUIDED_AHEAD (timeline, index - 1)
               : (GstGuidedFrame *) &timeline->current;
}

void
gst_guided_timeline_flush (GstGuidedTimeline *timeline)
{
  if (!timeline->current.buffer && timeline->ahead->len)
    gst_guided_timeline_take_next (timeline);
  if (timeline->current.buffer) {
    gst_clear_buffer (&timeline->spare.buffer);
    timeline->spare = (GstGuidedFrame){ timeline->current.buffer,
      timeline->current.info, GST_GUIDED_UNTIMED };
  }
  for (guint i = 0; i < timeline->ahead->len; i++)
    gst_buffer_unref (GST_GUIDED_AHEAD (timeline, i)->buffer);
  *timeline = (GstGuidedTimeline){ { .span = GST_GUIDED_UNTIMED },
    g_array_set_size (timeline->ahead, 0), timeline->spare, GST_GUIDED_UNTIMED,
    GST_GUIDED_UNTIMED };
}

void
gst_guided_timeline_begin_stream (GstGuidedTimeline *timeline)
{
  for (guint i = 0; i <= timeline->ahead->len; i++)
    frame_at (timeline, i)->is_stale = frame_at (timeline, i)->buffer != NULL;
  timeline->stale_from = timeline->known_until;
  timeline->known_until = GST_GUIDED_UNTIMED;
  timeline->ended = timeline->last_is_doubtful = FALSE;
}

/* A guide that is sought beyond its end gives no frame, and must still be held.
 */
void
gst_guided_timeline_end (GstGuidedTimeline *timeline)
{
  if (timeline->spare.buffer) {
    timeline->current = timeline->spare;
    timeline->spare.buffer = NULL;
  }
  timeline->ended = TRUE;
  timeline->last_is_doubtful = FALSE;
}

void
gst_guided_timeline_review (GstGuidedTimeline *timeline, GstGuidedSpan next)
{
  guint n = timeline->ahead->len;
  GstGuidedFrame *last = frame_at (timeline, n);

  timeline->last_is_doubtful = FALSE;
  if (n == 0 || last->is_stale || !IS_TIMED (next) ||
      gst_guided_starts_after (frame_at (timeline, n - 1)->span, next) ||
      !(last->goes_back || gst_guided_starts_after (last->span, next)))
    return;
  gst_buffer_unref (last->buffer);
  g_array_set_size (timeline->ahead, n - 1);
  timeline->known_until = (GstGuidedSpan){ next.start, next.start, next.lap };
}

void
gst_guided_timeline_add (GstGuidedTimeline *timeline, GstGuidedFrame frame)
{
  GstClockTimeDiff duration =
      IS_TIMED (frame.span) ? frame.span.end - frame.span.start : 0;

  frame.goes_back = gst_guided_starts_after (
      frame_at (timeline, timeline->ahead->len)->span, frame.span);
  if (frame.buffer) {
    timeline->last_is_doubtful = frame.goes_back ||
        gst_guided_is_later (frame.span, timeline->known_until,
            duration ? MIN (duration, RESTART_LEEWAY) : RESTART_LEEWAY);
    gst_clear_buffer (&timeline->spare.buffer);
    g_array_append_val (timeline->ahead, frame);
  }
  gst_guided_pass (&timeline->known_until, frame.span);
}

void
gst_guided_timeline_take_next (GstGuidedTimeline *timeline)
{
  gst_clear_buffer (&timeline->current.buffer);
  timeline->current = *GST_GUIDED_AHEAD (timeline, 0);
  timeline->current_is_unused = TRUE;
  g_array_remove_index (timeline->ahead, 0);
}

/* The last frame that starts by then. One that goes back is for main frames
 * that have gone back too, unless none do. */
static guint
index_at (const GstGuidedTimeline *timeline, GstGuidedSpan time)
{
  guint index = 0, n = timeline->ahead->len;

  for (guint i = n; i > 0; i--)
    if (frame_at (timeline, i)->goes_back &&
        gst_guided_starts_after (timeline->current.span, time))
      index = i - 1;
  for (; index < n && IS_TIMED (time); index++) {
    GstGuidedSpan before = frame_at (timeline, index)->span;
    const GstGuidedFrame *next = frame_at (timeline, index + 1);

    if (!IS_TIMED (next->span) || gst_guided_starts_after (next->span, time) ||
        (next->goes_back && !gst_guided_starts_after (before, time) &&
            !gst_guided_is_later (time, before, RESTART_LEEWAY)))
      break;
  }
  return index;
}

void
gst_guided_timeline_advance (GstGuidedTimeline *timeline, GstGuidedSpan to)
{
  for (guint n = index_at (timeline, to); n > 0; n--)
    gst_guided_timeline_take_next (timeline);
}

/* A frame of an earlier stream is only for the time of that stream. */
static gboolean
has_expired (const GstGuidedTimeline *timeline, const GstGuidedFrame *frame,
    GstGuidedSpan wanted)
{
  if (!frame->is_stale || !IS_TIMED (wanted) || !IS_TIMED (frame->span))
    return frame->is_stale && !timeline->current_is_unused;
  return gst_guided_starts_after (frame->span, wanted) ||
      (gst_guided_starts_after (wanted, frame->span) &&
          !gst_guided_starts_after (timeline->stale_from, wanted));
}

GstGuidedCertainty
gst_guided_timeline_settle (
    GstGuidedTimeline *timeline, const GstGuidedWaiting *main)
{
  GstGuidedSpan wanted = main->span;
  const GstGuidedFrame *best;
  guint index;

  if (!main->is_doubtful)
    gst_guided_timeline_advance (timeline, wanted);
  if (timeline->ahead->len && !timeline->current_is_unused &&
      !(IS_TIMED (wanted) && IS_TIMED (GST_GUIDED_AHEAD (timeline, 0)->span)))
    gst_guided_timeline_take_next (timeline);
  index = index_at (timeline, wanted);
  best = frame_at (timeline, index);

  if (has_expired (timeline, best, wanted) && index == timeline->ahead->len &&
      !timeline->ended &&
      !gst_guided_starts_after (timeline->known_until, wanted))
    return GST_GUIDED_UNKNOWN;
  /* The guide's times may be about to start again as well. */
  if (main->goes_back && !best->is_stale &&
      gst_guided_starts_after (best->span, wanted) &&
      !gst_guided_is_later (timeline->known_until, best->span, RESTART_LEEWAY))
    return GST_GUIDED_LIKELY;
  if (index < timeline->ahead->len)
    return index + 1 == timeline->ahead->len && timeline->last_is_doubtful &&
            gst_guided_starts_after (wanted, best->span)
        ? GST_GUIDED_LIKELY
        : GST_GUIDED_CERTAIN;
  if (timeline->ended || best->is_stale ||
      gst_guided_starts_after (timeline->known_until, wanted) ||
      (IS_TIMED (wanted) && IS_TIMED (best->span)
              ? !gst_guided_starts_after (wanted, best->span)
              : timeline->current_is_unused))
    return GST_GUIDED_CERTAIN;
  return GST_GUIDED_UNKNOWN;
}

GstGuidedFrame
gst_guided_timeline_choose (
    const GstGuidedTimeline *timeline, GstGuidedSpan wanted)
{
  GstGuidedFrame frame = *frame_at (timeline, index_at (timeline, wanted));

  if (has_expired (timeline, &frame, wanted))
    frame.buffer = NULL;
  return frame;
}
