/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The stream on `sink`, whose frames are held until they can be finished. */

#include "gstguidedpair.h"

#define BASE GST_GUIDED_PAIR_BASE_CLASS

/* A frame that starts more than this after the last one ended is doubtful. */
#define JUMP (100 * GST_MSECOND)
/* A guide from the same tee that is silent for so long may be waiting for the
 * next frame itself. */
#define PATIENCE G_TIME_SPAN_SECOND

static gboolean
shares_tee (const GstGuidedPair *self)
{
  return self->main.origin == self->guide.origin && !self->upstream.is_live;
}

static void
complain_of_tee (GstGuidedPair *self, gboolean is_fatal)
{
  const gchar *text = "The branch to the guide pad holds back more frames than "
                      "can wait here; put a longer queue before the sink pad";

  g_mutex_unlock (&self->lock);
  if (is_fatal)
    GST_ELEMENT_ERROR (self, STREAM, FAILED, ("%s", text), (NULL));
  else
    GST_ELEMENT_WARNING (self, STREAM, FAILED, ("%s", text), (NULL));
  g_mutex_lock (&self->lock);
}

/* For the thread upstream, with the lock held: finishes frames until there is
 * room for the next one, or for `is_total` until none is left. The room grows
 * if waiting would keep a tee from bringing the guide. */
static GstFlowReturn
make_room (GstGuidedPair *self, gboolean is_total)
{
  gboolean has_warned = FALSE;

  while (self->held.buffer && !self->main.flushing &&
      (is_total || self->n_frames_behind >= self->most_frames_waiting)) {
    gboolean is_own = self->guide.thread == g_thread_self (),
             can_grow = !is_total &&
        self->most_frames_waiting <
            gst_guided_most_frames (self->main.stream.info.size);
    gint64 stuck_at = MAX (self->held_at, self->guide.active_at) +
        (is_own            ? 0
                : can_grow ? PATIENCE
                           : GST_GUIDED_STALL);

    if (gst_guided_pair_is_ready (self)) {
      gst_guided_pair_finish_held (self);
    } else if (self->main.flushing) {
      break;
    } else if (!shares_tee (self) || has_warned || self->n_seeks ||
        self->look_again_at) {
      gst_guided_pair_wait (self, self->look_again_at);
    } else if (g_get_monotonic_time () < stuck_at) {
      gst_guided_pair_wait (self, stuck_at);
    } else if (can_grow) {
      self->most_frames_waiting++;
    } else {
      complain_of_tee (self, is_own);
      if (is_own)
        return GST_FLOW_ERROR;
      has_warned = TRUE;
    }
  }
  return self->main.flushing ? GST_FLOW_FLUSHING : GST_FLOW_OK;
}

static gboolean
drain (GstGuidedPair *self)
{
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  return make_room (self, TRUE) == GST_FLOW_OK;
}

static void
set_span (
    const GstGuidedPair *self, GstGuidedWaiting *frame, GstGuidedSpan span)
{
  frame->span = span;
  frame->time = MAX (span.start, 0) + self->main.stream.past_laps;
}

/* What comes next shows whether the time of a doubtful frame was right. If it
 * was not, that frame is taken to follow the one before it. */
static void
review_latest (GstGuidedPair *self, GstGuidedSpan next)
{
  GstGuidedWaiting *frame = &self->held;

  if (!self->latest.is_doubtful)
    return;
  for (guint i = 0; i < self->backlog->len; i++)
    if (g_array_index (self->backlog, GstGuidedWaiting, i).buffer)
      frame = &g_array_index (self->backlog, GstGuidedWaiting, i);
  if (gst_guided_starts_after (self->latest.span, next)) {
    GST_INFO_OBJECT (self, "the timestamp %" GST_STIME_FORMAT " was wrong",
        GST_STIME_ARGS (self->latest.span.start));
    self->latest.span =
        GST_CLOCK_STIME_IS_VALID (self->position.start) ? self->position : next;
    set_span (self, frame, self->latest.span);
  } else {
    gst_guided_pass (&self->position, self->latest.span);
  }
  frame->is_doubtful = self->latest.is_doubtful = FALSE;
  gst_guided_pair_wake (self);
}

static void
take_frame (GstGuidedPair *self, GstBuffer *buffer, GstGuidedSpan span)
{
  GstGuidedWaiting frame = { buffer,
    .goes_back = gst_guided_starts_after (self->latest.span, span),
    .is_doubtful = gst_guided_is_later (span,
        GST_CLOCK_STIME_IS_VALID (self->position.start) ? self->position
                                                        : (GstGuidedSpan){ 0 },
        JUMP) };

  set_span (self, &frame, span);
  if (!frame.is_doubtful)
    gst_guided_pass (&self->position, span);
  self->latest = frame;
  self->latest.buffer = NULL;
  if (self->held.buffer) {
    gst_guided_copy_out_of_fixed_pool (&frame.buffer);
    g_array_append_val (self->backlog, frame);
    self->n_frames_behind++;
  } else {
    self->held = frame;
    self->held_at = g_get_monotonic_time ();
  }
  self->main.thread = g_thread_self ();
  gst_guided_pair_wake (self);
}

/* The flow is that of the frame before. */
static GstFlowReturn
submit_input_buffer (
    GstBaseTransform *transform, gboolean is_discont, GstBuffer *given)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (transform);
  g_autoptr (GstBuffer) buffer = given;
  GST_GUIDED_PAIR_LOCK_SCOPE (self);
  GstGuidedSpan span = gst_guided_stream_span (&self->main.stream,
      GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer));
  GstFlowReturn flow;

  review_latest (self, span);
  flow = gst_guided_pair_start_finisher (self) ? make_room (self, FALSE)
                                               : GST_FLOW_ERROR;
  if (flow == GST_FLOW_OK)
    flow =
        self->output.input_caps ? self->output.flow : GST_FLOW_NOT_NEGOTIATED;
  if (flow == GST_FLOW_OK || flow == GST_FLOW_NOT_LINKED)
    take_frame (self, g_steal_pointer (&buffer), span);
  return flow;
}

static void
drop_held (GstGuidedPair *self)
{
  gst_clear_buffer (&self->held.buffer);
  gst_guided_pair_clear_deadline (self);
  for (guint i = 0; i < self->backlog->len; i++) {
    gst_clear_buffer (
        &g_array_index (self->backlog, GstGuidedWaiting, i).buffer);
    gst_clear_event (&g_array_index (self->backlog, GstGuidedWaiting, i).event);
  }
  g_array_set_size (self->backlog, 0);
  self->n_frames_behind = 0;
  self->output.flow = GST_FLOW_OK;
  self->has_ended = self->guide_is_wanted = self->output.dropped_last = FALSE;
  self->output.n_processed = 0;
  self->position = GST_GUIDED_UNTIMED;
  self->latest = (GstGuidedWaiting){ .span = GST_GUIDED_UNTIMED };
  self->main.active_at = g_get_monotonic_time ();
}

static void
follow_event (GstGuidedPair *self, GstEvent *event)
{
  GstEventType type = GST_EVENT_TYPE (event);
  GST_GUIDED_PAIR_LOCK_SCOPE (self);
  GstGuidedSpan gap =
      gst_guided_stream_follow (&self->main.stream, event, self->loops);

  if (GST_CLOCK_STIME_IS_VALID (gap.start) || type == GST_EVENT_SEGMENT ||
      (type == GST_EVENT_EOS && !self->upstream.is_live))
    review_latest (self, type == GST_EVENT_GAP ? gap : GST_GUIDED_UNTIMED);
  gst_guided_pass (&self->position, gap);
  if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP)
    self->main.flushing = type == GST_EVENT_FLUSH_START;
  if (type == GST_EVENT_FLUSH_STOP)
    drop_held (self);
  if (type == GST_EVENT_STREAM_START)
    self->main.origin = GST_EVENT_SEQNUM (event);
  if (type == GST_EVENT_STREAM_START || type == GST_EVENT_EOS)
    self->has_ended = type == GST_EVENT_EOS;
  self->main_has_flushed |= type == GST_EVENT_FLUSH_STOP;
  self->n_latency_changes += type == GST_EVENT_SEGMENT;
  gst_guided_pair_wake (self);
}

/* Returns whether the event must wait, and takes it if so. */
static gboolean
queue_event (GstGuidedPair *self, GstEvent *event)
{
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  if (self->held.buffer)
    g_array_append_vals (
        self->backlog, &(GstGuidedWaiting){ .event = event }, 1);
  return self->held.buffer != NULL;
}

/* A device asks for its buffers back with an allocation query. */
static void
copy_waiting_frames (GstGuidedPair *self)
{
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  gst_guided_copy_out (&self->held.buffer);
  for (guint i = 0; i < self->backlog->len; i++)
    gst_guided_copy_out (
        &g_array_index (self->backlog, GstGuidedWaiting, i).buffer);
}

static gboolean
sink_event (GstBaseTransform *transform, GstEvent *given)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (transform);
  g_autoptr (GstEvent) event = given;
  GstEventType type = GST_EVENT_TYPE (event);
  GstCaps *caps;

  if (type == GST_EVENT_CAPS &&
      !(gst_guided_pair_accepts (self, event) && drain (self)))
    return FALSE;
  follow_event (self, event);
  if (type == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    gst_caps_replace (&self->output.input_caps, caps);
    return self->output.must_negotiate = TRUE;
  }
  if (type == GST_EVENT_SEGMENT)
    gst_guided_pair_finish_seek (self);
  if (!GST_EVENT_IS_SERIALIZED (event) || type == GST_EVENT_FLUSH_STOP)
    return BASE->sink_event (transform, g_steal_pointer (&event));
  return queue_event (self, g_steal_pointer (&event)) ||
      gst_guided_pair_pass_event (self, given);
}

static gboolean
query (GstBaseTransform *transform, GstPadDirection direction, GstQuery *query)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (transform);
  GstQueryType type = GST_QUERY_TYPE (query);

  if (direction == GST_PAD_SRC && type == GST_QUERY_LATENCY)
    return gst_guided_pair_query_latency (self, query);
  if (direction == GST_PAD_SRC && type == GST_QUERY_POSITION)
    return gst_pad_peer_query (self->sink_pad, query);
  if (type == GST_QUERY_CAPS)
    return gst_guided_pair_query_caps (self, direction, query);
  if (type == GST_QUERY_ALLOCATION) {
    copy_waiting_frames (self);
    return gst_guided_pair_propose_allocation (query);
  }
  return (!GST_QUERY_IS_SERIALIZED (query) || drain (self)) &&
      BASE->query (transform, direction, query);
}

static gboolean
start (GstBaseTransform *transform)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (transform);

  g_mutex_lock (&self->lock);
  drop_held (self);
  self->main = (GstGuidedInput){ .active_at = self->main.active_at };
  self->link_deadline = self->loops = self->guide_overflowed = 0;
  self->most_frames_waiting = 0;
  g_mutex_unlock (&self->lock);
  return BASE->start (transform);
}

static gboolean
stop (GstBaseTransform *transform)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (transform);

  gst_guided_pair_stop_finisher (self);
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  drop_held (self);
  gst_clear_event (&self->key_unit_seek);
  g_queue_clear_full (
      &self->output.early_events, (GDestroyNotify) gst_event_unref);
  gst_clear_caps (&self->output.input_caps);
  return BASE->stop (transform);
}

void
gst_guided_pair_install_main (GstBaseTransformClass *klass)
{
  klass->start = start;
  klass->stop = stop;
  klass->sink_event = sink_event;
  klass->query = query;
  klass->before_transform = NULL;
  klass->submit_input_buffer = submit_input_buffer;
}
