/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The stream on `sink`, whose frames are held and then finished. */

#include "gstguidedpair.h"

#define BASE GST_GUIDED_PAIR_BASE_CLASS

/* The output's caps wait for a frame, and sticky events wait for the caps.
 * Other events cannot wait. */
static gboolean
pass_event (GstGuidedPair *self, GstEvent *event)
{
  GstEventType type = GST_EVENT_TYPE (event);

  /* Upstream will push nothing more, so it would never hear of these. */
  if (type == GST_EVENT_EOS &&
      (self->flow == GST_FLOW_NOT_LINKED || self->flow < GST_FLOW_EOS))
    GST_ELEMENT_FLOW_ERROR (self, self->flow);
  else if (type == GST_EVENT_EOS && self->n_processed)
    gst_guided_pair_check_link (self);

  if (type == GST_EVENT_STREAM_START) {
    self->flow = self->flow == GST_FLOW_EOS ? GST_FLOW_OK : self->flow;
  } else if (!gst_pad_has_current_caps (GST_BASE_TRANSFORM_SRC_PAD (self))) {
    if (GST_EVENT_IS_STICKY (event) && type != GST_EVENT_EOS) {
      g_queue_push_tail (&self->early_events, event);
      return TRUE;
    }
    if (self->input_caps && self->flow == GST_FLOW_OK &&
        type != GST_EVENT_CUSTOM_DOWNSTREAM)
      gst_guided_pair_negotiate (self, NULL);
  }
  return BASE->sink_event (GST_BASE_TRANSFORM (self), event);
}

/* Leaves `result` NULL if the frame is dropped. */
static GstFlowReturn
make_frame (GstGuidedPair *self, GstBuffer *buffer, GstBuffer **result)
{
  GstBaseTransform *transform = GST_BASE_TRANSFORM (self);
  GstFlowReturn flow = gst_guided_pair_negotiate (
      self, self->chosen.buffer ? &self->chosen.info : NULL);

  if (flow != GST_FLOW_OK)
    return flow;
  BASE->before_transform (transform, buffer);
  flow = BASE->submit_input_buffer (transform, FALSE, gst_buffer_ref (buffer));
  if (flow == GST_FLOW_OK)
    flow = BASE->generate_output (transform, result);
  if (flow != GST_FLOW_OK)
    gst_clear_buffer (result);
  else if (self->dropped_last)
    GST_BUFFER_FLAG_SET (*result, GST_BUFFER_FLAG_DISCONT);
  self->dropped_last = !*result;
  return flow == GST_BASE_TRANSFORM_FLOW_DROPPED ? GST_FLOW_OK : flow;
}

/* With both locks held. It releases the pair's own meanwhile. */
static void
finish_held (GstGuidedPair *self)
{
  GstBuffer *buffer = g_steal_pointer (&self->held.buffer), *result = NULL;
  gboolean was_lost = self->guide_overflowed &&
      gst_guided_starts_after (self->timeline.current.span, self->held.span),
           must_be_linked = self->link_deadline &&
      g_get_monotonic_time () >= self->link_deadline,
           emits = g_value_get_boolean (&self->properties[PROP_EMIT_SIGNALS]);
  GstEvent *event;

  self->chosen = self->timeline.current;
  if (self->chosen.buffer)
    gst_buffer_ref (self->chosen.buffer);
  GST_DEBUG_OBJECT (self,
      "%" GST_STIME_FORMAT " of lap %u takes %s %" GST_STIME_FORMAT "%s",
      GST_STIME_ARGS (self->held.span.start), self->held.span.lap,
      self->chosen.buffer ? "frame" : "no frame",
      GST_STIME_ARGS (self->chosen.span.start),
      self->is_due ? ", as it is due" : "");
  gst_guided_pair_clear_deadline (self);
  self->timeline.current_is_unused = self->guide_overflowed = FALSE;
  self->guide_in_use = self->is_busy = TRUE;
  gst_guided_pair_unlock (&self);

  if (was_lost)
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("The main input is too far behind the guide; frames take a later one"),
        (NULL));
  if (emits)
    g_signal_emit_by_name (self, "samples-selected",
        &GST_BASE_TRANSFORM (self)->segment, GST_BUFFER_PTS (buffer),
        GST_BUFFER_DTS (buffer), GST_BUFFER_DURATION (buffer), NULL);
  self->flow = must_be_linked && !gst_guided_pair_check_link (self)
      ? GST_FLOW_ERROR
      : make_frame (self, buffer, &result);
  gst_clear_buffer (&self->chosen.buffer);
  gst_buffer_unref (buffer);
  GST_GUIDED_PAIR_SET (self, guide_in_use, FALSE);
  if (result) {
    self->n_processed++;
    self->flow = gst_pad_push (GST_BASE_TRANSFORM_SRC_PAD (self), result);
  }
  while ((event = g_queue_pop_head (&self->late_events)))
    pass_event (self, event);

  g_mutex_lock (&self->lock);
  self->is_busy = FALSE;
  self->has_ended |= self->flow == GST_FLOW_EOS;
  self->last_active = g_get_monotonic_time ();
  g_cond_broadcast (&self->changed);
}

/* With the lock held */
static gboolean
is_ready (GstGuidedPair *self)
{
  if (self->held.buffer)
    gst_guided_pair_update_latency (self);
  return self->held.buffer && !self->main.flushing &&
      (gst_guided_pair_settle (self) || gst_guided_pair_is_due (self));
}

static void
wait_for_news (GstGuidedPair *self)
{
  if (self->held.buffer && self->link_deadline > g_get_monotonic_time ())
    g_cond_wait_until (&self->changed, &self->lock, self->link_deadline);
  else
    g_cond_wait (&self->changed, &self->lock);
}

static gpointer
finish_frames (gpointer data)
{
  GstGuidedPair *self = data;
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  while (self->is_running) {
    if (!is_ready (self)) {
      if (self->is_running)
        wait_for_news (self);
      continue;
    }
    g_mutex_unlock (&self->lock);
    GST_PAD_STREAM_LOCK (self->main.pad);
    g_mutex_lock (&self->lock);
    if (is_ready (self))
      finish_held (self);
    GST_PAD_STREAM_UNLOCK (self->main.pad);
  }
  return NULL;
}

/* For the thread upstream, when it cannot go on past the held frame. Returns
 * false if it is flushing. */
static gboolean
drain (GstGuidedPair *self)
{
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  while (self->held.buffer && !self->main.flushing)
    if (is_ready (self))
      finish_held (self);
    else if (!self->main.flushing)
      wait_for_news (self);
  return !self->main.flushing;
}

/* The flow is that of the frame before. */
static GstFlowReturn
submit_input_buffer (
    GstBaseTransform *transform, gboolean is_discont, GstBuffer *given)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (transform);
  g_autoptr (GstBuffer) buffer = given;
  GstFlowReturn flow = !drain (self) ? GST_FLOW_FLUSHING
      : self->input_caps             ? self->flow
                                     : GST_FLOW_NOT_NEGOTIATED;
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  if (flow != GST_FLOW_OK && flow != GST_FLOW_NOT_LINKED)
    return flow;
  self->main_thread = g_thread_self ();
  self->held.span = gst_guided_stream_span (&self->main.stream,
      GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer));
  self->held_time =
      MAX (self->held.span.start, 0) + self->main.stream.past_laps;
  self->held.buffer = g_steal_pointer (&buffer);
  gst_guided_pass (&self->position, self->held.span);
  return flow;
}

static void
drop_held (GstGuidedPair *self)
{
  gst_clear_buffer (&self->held.buffer);
  gst_guided_pair_clear_deadline (self);
  g_queue_clear_full (&self->late_events, (GDestroyNotify) gst_event_unref);
  self->flow = GST_FLOW_OK;
  self->has_ended = self->dropped_last = FALSE;
  self->n_processed = 0;
  self->position = GST_GUIDED_UNTIMED;
  self->last_active = g_get_monotonic_time ();
}

static void
follow_event (GstGuidedPair *self, GstEvent *event)
{
  GstEventType type = GST_EVENT_TYPE (event);
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  gst_guided_pass (&self->position,
      gst_guided_stream_follow (&self->main.stream, event, self->loops));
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
    gst_caps_replace (&self->input_caps, caps);
    return self->must_negotiate = TRUE;
  }
  if (type == GST_EVENT_SEGMENT)
    gst_guided_pair_finish_seek (self);
  if (!GST_EVENT_IS_SERIALIZED (event) || type == GST_EVENT_FLUSH_STOP)
    return BASE->sink_event (transform, g_steal_pointer (&event));
  if (!self->held.buffer)
    return pass_event (self, g_steal_pointer (&event));
  g_queue_push_tail (&self->late_events, g_steal_pointer (&event));
  return TRUE;
}

static gboolean
query (GstBaseTransform *transform, GstPadDirection direction, GstQuery *query)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (transform);
  GstQueryType type = GST_QUERY_TYPE (query);

  if (direction == GST_PAD_SRC && type == GST_QUERY_LATENCY)
    return gst_guided_pair_query_latency (self, query);
  if (direction == GST_PAD_SRC && type == GST_QUERY_POSITION)
    return gst_pad_peer_query (self->main.pad, query);
  if (type == GST_QUERY_ALLOCATION)
    return gst_guided_pair_propose_allocation (query);
  return (!GST_QUERY_IS_SERIALIZED (query) || drain (self)) &&
      BASE->query (transform, direction, query);
}

static gboolean
start (GstBaseTransform *transform)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (transform);
  gboolean has_started = BASE->start (transform);
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  drop_held (self);
  self->main = (GstGuidedInput){ self->main.pad };
  self->link_deadline = self->loops = self->guide_overflowed = 0;
  self->finisher =
      has_started ? g_thread_new ("guided", finish_frames, self) : NULL;
  return self->is_running = has_started;
}

static gboolean
stop (GstBaseTransform *transform)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (transform);

  GST_GUIDED_PAIR_SET (self, is_running, FALSE);
  g_clear_pointer (&self->finisher, g_thread_join);
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  drop_held (self);
  gst_clear_event (&self->key_unit_seek);
  g_queue_clear_full (&self->early_events, (GDestroyNotify) gst_event_unref);
  gst_clear_caps (&self->input_caps);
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
