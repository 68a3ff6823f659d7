/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedtimeline.h"

/* Matroska rounds to the millisecond. */
#define SLACK ((GstClockTimeDiff) GST_MSECOND)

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
gst_guided_starts_after (GstGuidedSpan a, GstGuidedSpan b)
{
  return IS_TIMED (a) && IS_TIMED (b) &&
      (a.lap == b.lap ? a.start > b.start + SLACK : a.lap > b.lap);
}

void
gst_guided_timeline_flush (GstGuidedTimeline *timeline)
{
  for (guint i = 0; i < timeline->ahead->len; i++)
    gst_buffer_unref (GST_GUIDED_AHEAD (timeline, i)->buffer);
  g_array_set_size (timeline->ahead, 0);
  timeline->known_until = timeline->current.span = GST_GUIDED_UNTIMED;
  timeline->current_is_unused = timeline->ended = FALSE;
}

void
gst_guided_timeline_rewind (GstGuidedTimeline *timeline, GstGuidedSpan to)
{
  for (guint i = timeline->ahead->len; i-- > 0 &&
       gst_guided_starts_after (GST_GUIDED_AHEAD (timeline, i)->span, to);) {
    gst_buffer_unref (GST_GUIDED_AHEAD (timeline, i)->buffer);
    g_array_set_size (timeline->ahead, i);
  }
}

void
gst_guided_timeline_take_next (GstGuidedTimeline *timeline)
{
  gst_clear_buffer (&timeline->current.buffer);
  timeline->current = *GST_GUIDED_AHEAD (timeline, 0);
  timeline->current_is_unused = TRUE;
  g_array_remove_index (timeline->ahead, 0);
}

void
gst_guided_timeline_advance (GstGuidedTimeline *timeline, GstGuidedSpan to)
{
  while (timeline->ahead->len && IS_TIMED (to) &&
      IS_TIMED (GST_GUIDED_AHEAD (timeline, 0)->span) &&
      !gst_guided_starts_after (GST_GUIDED_AHEAD (timeline, 0)->span, to))
    gst_guided_timeline_take_next (timeline);
}

gboolean
gst_guided_timeline_settle (GstGuidedTimeline *timeline, GstGuidedSpan wanted)
{
  const GstGuidedSpan *current = &timeline->current.span;

  gst_guided_timeline_advance (timeline, wanted);
  if (timeline->ahead->len && !timeline->current_is_unused &&
      !(IS_TIMED (wanted) && IS_TIMED (GST_GUIDED_AHEAD (timeline, 0)->span)))
    gst_guided_timeline_take_next (timeline);

  if (timeline->ahead->len || timeline->ended ||
      gst_guided_starts_after (timeline->known_until, wanted))
    return TRUE;
  return IS_TIMED (wanted) && IS_TIMED (*current)
      ? !gst_guided_starts_after (wanted, *current)
      : timeline->current_is_unused;
}
