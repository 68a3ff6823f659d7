/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finishing a held frame, and the thread that does so. It is no GstTask, since
 * one can neither be stopped from its own thread nor report that it has none.
 */

#include "gstguidedpair.h"

#define BASE GST_GUIDED_PAIR_BASE_CLASS

/* The output's caps wait for a frame, and sticky events wait for the caps.
 * Other events cannot wait. */
gboolean
gst_guided_pair_pass_event (GstGuidedPair *self, GstEvent *event)
{
  GstEventType type = GST_EVENT_TYPE (event);

  /* Upstream will push nothing more, so it would never hear of these. */
  if (type == GST_EVENT_EOS &&
      (self->output.flow == GST_FLOW_NOT_LINKED ||
          self->output.flow < GST_FLOW_EOS))
    GST_ELEMENT_FLOW_ERROR (self, self->output.flow);
  else if (type == GST_EVENT_EOS && self->output.n_processed)
    gst_guided_pair_check_link (self);

  if (type == GST_EVENT_STREAM_START) {
    self->output.flow =
        self->output.flow == GST_FLOW_EOS ? GST_FLOW_OK : self->output.flow;
  } else if (!gst_pad_has_current_caps (GST_BASE_TRANSFORM_SRC_PAD (self))) {
    if (GST_EVENT_IS_STICKY (event) && type != GST_EVENT_EOS) {
      g_queue_push_tail (&self->output.early_events, event);
      return TRUE;
    }
    if (self->output.input_caps && self->output.flow == GST_FLOW_OK &&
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
      self, self->output.chosen.buffer ? &self->output.chosen.info : NULL);

  if (flow != GST_FLOW_OK)
    return flow;
  BASE->before_transform (transform, buffer);
  flow = BASE->submit_input_buffer (transform, FALSE, gst_buffer_ref (buffer));
  if (flow == GST_FLOW_OK)
    flow = BASE->generate_output (transform, result);
  if (flow != GST_FLOW_OK)
    gst_clear_buffer (result);
  else if (self->output.dropped_last)
    GST_BUFFER_FLAG_SET (*result, GST_BUFFER_FLAG_DISCONT);
  self->output.dropped_last = !*result;
  return flow == GST_BASE_TRANSFORM_FLOW_DROPPED ? GST_FLOW_OK : flow;
}

/* Passes the events behind the frame, and holds the next one. */
static void
move_up (GstGuidedPair *self)
{
  while (self->backlog->len && !self->held.buffer) {
    GstGuidedWaiting next = g_array_index (self->backlog, GstGuidedWaiting, 0);

    g_array_remove_index (self->backlog, 0);
    if (next.buffer) {
      self->n_frames_behind--;
      self->held = next;
      self->held_at = g_get_monotonic_time ();
    } else {
      g_mutex_unlock (&self->lock);
      gst_guided_pair_pass_event (self, next.event);
      g_mutex_lock (&self->lock);
    }
  }
}

void
gst_guided_pair_finish_held (GstGuidedPair *self)
{
  GstGuidedOutput *output = &self->output;
  GstBuffer *buffer = g_steal_pointer (&self->held.buffer), *result = NULL;
  gboolean was_lost = self->guide_overflowed &&
      gst_guided_starts_after (self->timeline.current.span, self->held.span),
           must_be_linked = self->link_deadline &&
      g_get_monotonic_time () >= self->link_deadline,
           emits = g_value_get_boolean (&self->properties[PROP_EMIT_SIGNALS]);

  output->chosen =
      gst_guided_timeline_choose (&self->timeline, self->held.span);
  if (output->chosen.buffer)
    gst_buffer_ref (output->chosen.buffer);
  GST_DEBUG_OBJECT (self,
      "frame %" GST_STIME_FORMAT " of lap %u takes %s %" GST_STIME_FORMAT "%s",
      GST_STIME_ARGS (self->held.span.start), self->held.span.lap,
      output->chosen.buffer ? "guide frame" : "no guide frame",
      GST_STIME_ARGS (output->chosen.span.start),
      self->is_due ? ", as it is due" : "");
  gst_guided_pair_clear_deadline (self);
  self->timeline.current_is_unused = FALSE;
  self->guide_overflowed = self->guide_is_wanted = FALSE;
  self->guide_in_use = self->is_busy = TRUE;
  gst_guided_pair_wake (self);
  g_mutex_unlock (&self->lock);

  if (was_lost)
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("The main input is too far behind the guide; frames take a later one"),
        (NULL));
  if (emits)
    g_signal_emit_by_name (self, "samples-selected",
        &GST_BASE_TRANSFORM (self)->segment, GST_BUFFER_PTS (buffer),
        GST_BUFFER_DTS (buffer), GST_BUFFER_DURATION (buffer), NULL);
  output->flow = must_be_linked && !gst_guided_pair_check_link (self)
      ? GST_FLOW_ERROR
      : make_frame (self, buffer, &result);
  gst_clear_buffer (&output->chosen.buffer);
  gst_buffer_unref (buffer);
  g_mutex_lock (&self->lock);
  self->guide_in_use = FALSE;
  gst_guided_pair_wake (self);
  g_mutex_unlock (&self->lock);
  if (result) {
    output->n_processed++;
    output->flow = gst_pad_push (GST_BASE_TRANSFORM_SRC_PAD (self), result);
  }

  g_mutex_lock (&self->lock);
  move_up (self);
  self->is_busy = FALSE;
  self->has_ended |= output->flow == GST_FLOW_EOS;
  self->main.active_at = g_get_monotonic_time ();
  gst_guided_pair_wake (self);
}

gboolean
gst_guided_pair_is_ready (GstGuidedPair *self)
{
  if (self->held.buffer)
    gst_guided_pair_update_latency (self);
  self->look_again_at = 0;
  return self->held.buffer && !self->main.flushing &&
      (gst_guided_pair_settle (self) || gst_guided_pair_is_due (self));
}

static gpointer
finish_frames (gpointer data)
{
  G_GNUC_UNUSED g_autoptr (GstElement) reference = data;
  GstGuidedPair *self = data;
  GThread *own = g_thread_self ();
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  while (self->finisher == own) {
    gboolean is_ready = gst_guided_pair_is_ready (self);

    if (self->finisher != own)
      break;
    if (!is_ready) {
      gst_guided_pair_wait (self, self->look_again_at);
      continue;
    }
    self->finisher_is_blocked = TRUE;
    g_mutex_unlock (&self->lock);
    GST_PAD_STREAM_LOCK (self->sink_pad);
    g_mutex_lock (&self->lock);
    if (self->finisher == own && gst_guided_pair_is_ready (self))
      gst_guided_pair_finish_held (self);
    self->finisher_is_blocked &= self->finisher != own;
    GST_PAD_STREAM_UNLOCK (self->sink_pad);
  }
  return NULL;
}

gboolean
gst_guided_pair_start_finisher (GstGuidedPair *self)
{
  g_autoptr (GError) error = NULL;

  if (self->finisher)
    return TRUE;
  self->finisher_is_blocked = FALSE;
  self->finisher =
      g_thread_try_new ("guided", finish_frames, gst_object_ref (self), &error);
  if (!error)
    return TRUE;
  g_mutex_unlock (&self->lock);
  GST_ELEMENT_ERROR (self, RESOURCE, FAILED,
      ("Could not start a thread: %s", error->message), (NULL));
  gst_object_unref (self);
  g_mutex_lock (&self->lock);
  return FALSE;
}

/* A pad probe may stop the element while it holds the stream lock, from this
 * thread or another. The thread then ends by itself, once it can. */
void
gst_guided_pair_stop_finisher (GstGuidedPair *self)
{
  GThread *finisher;
  gboolean is_blocked;

  g_mutex_lock (&self->lock);
  finisher = g_steal_pointer (&self->finisher);
  is_blocked = self->finisher_is_blocked;
  gst_guided_pair_wake (self);
  g_mutex_unlock (&self->lock);
  if (finisher && is_blocked)
    g_thread_unref (finisher);
  else if (finisher)
    g_thread_join (finisher);
}
