/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedguide.h"

#include "gstguidedelements.h"
#include "gstguidedframe.h"

/* Holding back one branch of a tee stops the other too, which may be dropping
 * frames, and a camera cannot be held back. So such a guide may get this far
 * ahead, which is more than a default queue holds. */
#define MOST_FRAMES_AHEAD 256
#define MOST_BYTES_AHEAD (128 << 20)
/* It then waits this long for a main frame before it gives up its oldest. */
#define STALL (3 * G_TIME_SPAN_SECOND)

#define ELEMENT(guide) GST_PAD_PARENT ((guide)->pad)

void
gst_guided_guide_end_change (GstGuidedGuide **changing)
{
  GstGuidedGuide *guide = *changing;

  guide->has_token = !guide->main.flushing &&
      (guide->has_token ||
          guide->enqueue (GST_PAD (guide->pad), GST_OBJECT_PARENT (guide->pad),
              gst_buffer_ref (guide->token)) == GST_FLOW_OK);
  g_cond_broadcast (&guide->changed);
  g_mutex_unlock (&guide->lock);
}

static void
copy_out (GstBuffer **buffer)
{
  g_autoptr (GstBuffer) copy = *buffer ? gst_buffer_copy_deep (*buffer) : NULL;

  if (copy)
    gst_buffer_replace (buffer, copy);
}

static gboolean
is_from_fixed_pool (GstBuffer *buffer)
{
  g_autoptr (GstStructure) config =
      buffer->pool ? gst_buffer_pool_get_config (buffer->pool) : NULL;
  guint max = 0;

  return config &&
      gst_buffer_pool_config_get_params (config, NULL, NULL, NULL, &max) && max;
}

static GstFlowReturn
wait_for_room (GstGuidedGuide *guide, gsize frame_size)
{
  GstGuidedTimeline *timeline = &guide->timeline;

  while (!guide->flushing && (!guide->main.ended || guide->main.n_unpaired)) {
    gboolean is_one_thread = guide->main.thread == g_thread_self (),
             is_tied = is_one_thread || guide->main.origin == guide->origin ||
        g_atomic_int_get (&guide->is_live);
    guint most = is_tied
        ? CLAMP (MOST_BYTES_AHEAD / frame_size, 2, MOST_FRAMES_AHEAD)
        : 1;

    /* Frames that no main frame can want make way, even while none waits. */
    if (!guide->main.n_unpaired && !guide->main.n_seeks)
      gst_guided_timeline_advance (timeline, guide->main.position);
    if (timeline->ahead->len < most)
      return GST_FLOW_OK;

    if (!is_tied || guide->main.n_unpaired || guide->main.is_busy) {
      g_cond_wait (&guide->changed, &guide->lock);
    } else if (!is_one_thread && !guide->main.is_live &&
        g_get_monotonic_time () < guide->main.last_active + STALL) {
      g_cond_wait_until (
          &guide->changed, &guide->lock, guide->main.last_active + STALL);
    } else {
      GST_LOG_OBJECT (guide->pad, "no main frames come; dropping a frame");
      gst_guided_timeline_take_next (timeline);
      guide->overflowed = TRUE;
    }
  }
  return guide->flushing ? GST_FLOW_FLUSHING : GST_FLOW_EOS;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *given)
{
  GstGuidedGuide *guide = pad->chaindata;
  g_autoptr (GstBuffer) buffer = given;
  GstGuidedFrame frame = { NULL, guide->stream.info,
    gst_guided_stream_span (&guide->stream, GST_BUFFER_PTS (buffer),
        GST_BUFFER_DURATION (buffer)) };
  gboolean is_whole = frame.info.finfo &&
      gst_guided_check_buffer (ELEMENT (guide), &frame.info, buffer);
  GstFlowReturn flow = frame.info.finfo ? GST_FLOW_OK : GST_FLOW_NOT_NEGOTIATED;
  GST_GUIDED_CHANGE (guide);

  gst_guided_timeline_rewind (&guide->timeline, frame.span);
  if (is_whole)
    flow = wait_for_room (guide, frame.info.size);
  if (flow != GST_FLOW_OK)
    return flow;

  gst_guided_pass (&guide->timeline.known_until, frame.span);
  if (guide->timeline.ahead->len && is_from_fixed_pool (buffer))
    copy_out (&buffer);
  if (is_whole) {
    frame.buffer = g_steal_pointer (&buffer);
    g_array_append_val (guide->timeline.ahead, frame);
  }
  return GST_FLOW_OK;
}

void
gst_guided_guide_follow (GstGuidedGuide *guide, GstEvent *event)
{
  GstGuidedTimeline *timeline = &guide->timeline;
  GstEventType type = GST_EVENT_TYPE (event);
  gboolean is_empty;

  {
    GST_GUIDED_CHANGE (guide);

    gst_guided_pass (&timeline->known_until,
        gst_guided_stream_follow (&guide->stream, event, guide->main.loops));
    if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP) {
      guide->flushing = type == GST_EVENT_FLUSH_START || !guide->is_active;
      guide->shares_source |= guide->seeker == g_thread_self ();
      gst_guided_timeline_flush (timeline);
    } else if (type == GST_EVENT_STREAM_START) {
      guide->origin = GST_EVENT_SEQNUM (event);
    } else if (type == GST_EVENT_SEGMENT || type == GST_EVENT_EOS) {
      timeline->ended = type == GST_EVENT_EOS;
    } else if (type == GST_EVENT_SEGMENT_DONE) {
      timeline->ended |= !guide->main.loops;
    }
    is_empty = !timeline->current.buffer && !timeline->ahead->len;
  }
  if (type == GST_EVENT_EOS && is_empty)
    GST_ELEMENT_WARNING (ELEMENT (guide), STREAM, FAILED,
        ("The guide ended before its first frame; frames pass unfiltered"),
        (NULL));
}

void
gst_guided_guide_drain (GstGuidedGuide *guide)
{
  GST_GUIDED_CHANGE (guide);

  copy_out (&guide->timeline.current.buffer);
  for (guint i = 0; i < guide->timeline.ahead->len; i++)
    copy_out (&GST_GUIDED_AHEAD (&guide->timeline, i)->buffer);
  while (guide->in_use && !guide->flushing)
    g_cond_wait (&guide->changed, &guide->lock);
}

gboolean
gst_guided_guide_check_link (GstGuidedGuide *guide)
{
  if (gst_pad_is_linked (GST_PAD (guide->pad)) ||
      gst_pad_has_current_caps (GST_PAD (guide->pad)))
    return TRUE;
  GST_ELEMENT_ERROR (ELEMENT (guide), CORE, PAD,
      ("The guide pad is not linked; this element needs a second video there"),
      ("If it is linked later than %d seconds into the stream, link a queue to "
       "it from the start",
          GST_GUIDED_LINK_SECONDS));
  return FALSE;
}

static gboolean
on_link_overdue (
    GstClock *clock, GstClockTime time, GstClockID id, gpointer data)
{
  g_autoptr (GstElement) element = gst_pad_get_parent_element (data);

  if (element) {
    GstGuidedGuide *guide = GST_PAD (data)->chaindata;
    GST_GUIDED_CHANGE (guide);

    guide->link_is_overdue = guide->link_timer == id;
  }
  return TRUE;
}

static void
start_link_timer (GstGuidedGuide *guide)
{
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();

  guide->link_timer = gst_clock_new_single_shot_id (
      clock, gst_clock_get_time (clock) + GST_GUIDED_LINK_SECONDS * GST_SECOND);
  gst_clock_id_wait_async (guide->link_timer, on_link_overdue,
      gst_object_ref (guide->pad), gst_object_unref);
}

static void
on_unlinked (GstPad *pad, GstPad *peer, GstGuidedGuide *guide)
{
  GST_GUIDED_CHANGE (guide);
}

GstFlowReturn
gst_guided_guide_pair (GstGuidedGuide *guide, GstGuidedSpan wanted,
    gboolean is_due, GstGuidedFrame *frame)
{
  GstGuidedTimeline *timeline = &guide->timeline;
  gboolean is_linked, is_settled, was_lost, must_be_linked;

  g_mutex_lock (&guide->lock);
  is_linked = gst_pad_is_linked (GST_PAD (guide->pad));
  /* The task may run once more after the timer is cleared for good. */
  if (guide->is_active && !is_linked && !guide->link_timer &&
      !timeline->current.buffer)
    start_link_timer (guide);
  is_settled = !guide->main.n_seeks &&
      (gst_guided_timeline_settle (timeline, wanted) ||
          (!is_linked && (timeline->current.buffer || guide->link_is_overdue)));
  if (!is_settled && !is_due) {
    GST_LOG_OBJECT (guide->pad, "%" GST_STIME_FORMAT " waits",
        GST_STIME_ARGS (wanted.start));
    if (!g_atomic_int_get (&guide->latency_was_asked)) {
      gst_aggregator_pad_drop_buffer (guide->pad);
      guide->has_token = FALSE;
    }
    g_cond_broadcast (&guide->changed);
    g_mutex_unlock (&guide->lock);
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  }

  *frame = timeline->current;
  if (frame->buffer)
    gst_buffer_ref (frame->buffer);
  GST_DEBUG_OBJECT (guide->pad,
      "%" GST_STIME_FORMAT " of lap %u takes %s %" GST_STIME_FORMAT "%s",
      GST_STIME_ARGS (wanted.start), wanted.lap,
      frame->buffer ? "frame" : "no frame", GST_STIME_ARGS (frame->span.start),
      is_settled ? "" : ", as it is due");
  was_lost = guide->overflowed && gst_guided_starts_after (frame->span, wanted);
  must_be_linked = guide->link_is_overdue;
  timeline->current_is_unused = guide->overflowed = FALSE;
  guide->in_use = guide->main.is_busy = TRUE;
  guide->main.n_unpaired--;
  gst_guided_pass (&guide->main.position, wanted);
  g_cond_broadcast (&guide->changed);
  g_mutex_unlock (&guide->lock);

  if (was_lost)
    GST_ELEMENT_WARNING (ELEMENT (guide), STREAM, FAILED,
        ("The main input is too far behind the guide; frames take a later one"),
        (NULL));
  return !must_be_linked || gst_guided_guide_check_link (guide)
      ? GST_FLOW_OK
      : GST_FLOW_ERROR;
}

void
gst_guided_guide_set_active (GstGuidedGuide *guide, gboolean active)
{
  GST_GUIDED_CHANGE (guide);

  if (guide->link_timer)
    gst_clock_id_unschedule (guide->link_timer);
  g_clear_pointer (&guide->link_timer, gst_clock_id_unref);
  gst_guided_timeline_flush (&guide->timeline);
  gst_clear_buffer (&guide->timeline.current.buffer);
  guide->is_active = active;
  guide->flushing = guide->main.flushing = !active;
  guide->link_is_overdue = guide->overflowed = FALSE;
  if (active) {
    guide->stream = (GstGuidedStream){ 0 };
    guide->main = (__typeof__ (guide->main)){ .position = GST_GUIDED_UNTIMED,
      .last_active = g_get_monotonic_time (),
      .n_seeks = guide->main.n_seeks };
  }
}

void
gst_guided_guide_init (GstGuidedGuide *guide, GstAggregatorPad *pad)
{
  *guide = (GstGuidedGuide){ pad, GST_PAD_CHAINFUNC (pad), gst_buffer_new (),
    .flushing = TRUE, .main.flushing = TRUE,
    .timeline.ahead = g_array_new (FALSE, FALSE, sizeof (GstGuidedFrame)) };
  g_mutex_init (&guide->lock);
  g_cond_init (&guide->changed);
  gst_pad_set_chain_function_full (GST_PAD (pad), chain, guide, NULL);
  g_signal_connect (pad, "unlinked", G_CALLBACK (on_unlinked), guide);
}

void
gst_guided_guide_clear (GstGuidedGuide *guide)
{
  gst_buffer_unref (guide->token);
  g_array_unref (guide->timeline.ahead);
  g_cond_clear (&guide->changed);
  g_mutex_clear (&guide->lock);
}
