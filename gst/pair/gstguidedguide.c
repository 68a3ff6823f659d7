/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The `guide` input, whose frames wait in the timeline for those on `sink`.
 * Nothing from it goes downstream. */

#include "gstguidedframe.h"
#include "gstguidedpair.h"

/* Holding back one branch of a tee stops the other too, which may be dropping
 * frames, and a camera cannot be held back. So such a guide may get this far
 * ahead, which is more than a default queue holds. */
#define MOST_FRAMES_AHEAD 256
#define MOST_BYTES_AHEAD (128 << 20)
/* It then waits this long for a main frame before it gives up its oldest. */
#define STALL (3 * G_TIME_SPAN_SECOND)
/* The pad may stay unlinked this long, as until decodebin knows its stream. */
#define LINK_SECONDS 3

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
wait_for_room (GstGuidedPair *self, gsize frame_size)
{
  GstGuidedTimeline *timeline = &self->timeline;

  gst_guided_pair_update_latency (self);
  while (!self->guide.flushing && (!self->has_ended || self->held.buffer)) {
    gboolean is_one_thread = self->main_thread == g_thread_self (),
             is_tied = is_one_thread ||
        self->main.origin == self->guide.origin || self->upstream.guide_is_live;
    guint most = is_tied
        ? CLAMP (MOST_BYTES_AHEAD / frame_size, 2, MOST_FRAMES_AHEAD)
        : 1;

    /* Frames that no main frame can want make way, even while none waits. */
    if (!self->held.buffer && !self->n_seeks)
      gst_guided_timeline_advance (timeline, self->position);
    if (timeline->ahead->len < most)
      return GST_FLOW_OK;

    if (!is_tied || self->held.buffer || self->is_busy) {
      g_cond_wait (&self->changed, &self->lock);
    } else if (!is_one_thread && !self->upstream.is_live &&
        g_get_monotonic_time () < self->last_active + STALL) {
      g_cond_wait_until (
          &self->changed, &self->lock, self->last_active + STALL);
    } else {
      GST_LOG_OBJECT (self, "no main frames come; dropping a guide frame");
      gst_guided_timeline_take_next (timeline);
      self->guide_overflowed = TRUE;
    }
  }
  return self->guide.flushing ? GST_FLOW_FLUSHING : GST_FLOW_EOS;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *given)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (parent);
  g_autoptr (GstBuffer) buffer = given;
  GstGuidedFrame frame = { NULL, self->guide.stream.info,
    gst_guided_stream_span (&self->guide.stream, GST_BUFFER_PTS (buffer),
        GST_BUFFER_DURATION (buffer)) };
  gboolean is_whole = frame.info.finfo &&
      gst_guided_check_buffer (GST_ELEMENT (self), &frame.info, buffer);
  GstFlowReturn flow = frame.info.finfo ? GST_FLOW_OK : GST_FLOW_NOT_NEGOTIATED;
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  gst_guided_timeline_rewind (&self->timeline, frame.span);
  if (is_whole)
    flow = wait_for_room (self, frame.info.size);
  if (flow != GST_FLOW_OK)
    return flow;

  gst_guided_pass (&self->timeline.known_until, frame.span);
  if (self->timeline.ahead->len && is_from_fixed_pool (buffer))
    copy_out (&buffer);
  if (is_whole) {
    frame.buffer = g_steal_pointer (&buffer);
    g_array_append_val (self->timeline.ahead, frame);
  }
  return GST_FLOW_OK;
}

/* Returns whether the guide has no frame. */
static gboolean
follow_event (GstGuidedPair *self, GstEvent *event)
{
  GstGuidedTimeline *timeline = &self->timeline;
  GstEventType type = GST_EVENT_TYPE (event);
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  gst_guided_pass (&timeline->known_until,
      gst_guided_stream_follow (&self->guide.stream, event, self->loops));
  if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP) {
    self->guide.flushing = type == GST_EVENT_FLUSH_START;
    self->shares_source |= self->seeker == g_thread_self ();
    gst_guided_timeline_flush (timeline);
  } else if (type == GST_EVENT_STREAM_START) {
    self->guide.origin = GST_EVENT_SEQNUM (event);
  } else if (type == GST_EVENT_SEGMENT || type == GST_EVENT_EOS) {
    timeline->ended = type == GST_EVENT_EOS;
    /* An input that comes late knows its latency by now. */
    self->n_latency_changes++;
  } else if (type == GST_EVENT_SEGMENT_DONE) {
    timeline->ended |= !self->loops;
  }
  return !timeline->current.buffer && !timeline->ahead->len;
}

static gboolean
guide_event (GstPad *pad, GstObject *parent, GstEvent *given)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (parent);
  g_autoptr (GstEvent) event = given;

  if (!gst_guided_pair_accepts (self, event))
    return FALSE;
  if (follow_event (self, event) && GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("The guide ended before its first frame; frames pass unfiltered"),
        (NULL));
  return TRUE;
}

/* A device asks for its buffers back before it changes format or stops. */
static gboolean
drain (GstGuidedPair *self)
{
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  copy_out (&self->timeline.current.buffer);
  for (guint i = 0; i < self->timeline.ahead->len; i++)
    copy_out (&GST_GUIDED_AHEAD (&self->timeline, i)->buffer);
  while (self->guide_in_use && !self->guide.flushing)
    g_cond_wait (&self->changed, &self->lock);
  return TRUE;
}

static gboolean
guide_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS)
    return gst_guided_pair_query_guide_caps (GST_GUIDED_PAIR (parent), query);
  if (GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    return gst_guided_pair_propose_allocation (query);
  if (GST_QUERY_TYPE (query) == GST_QUERY_DRAIN)
    return drain (GST_GUIDED_PAIR (parent));
  return !GST_QUERY_IS_SERIALIZED (query) &&
      gst_pad_query_default (pad, parent, query);
}

static gboolean
activate (GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (parent);
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  gst_guided_timeline_flush (&self->timeline);
  gst_clear_buffer (&self->timeline.current.buffer);
  self->guide.flushing = !active;
  if (active)
    self->guide.stream = (GstGuidedStream){ 0 };
  return mode == GST_PAD_MODE_PUSH;
}

static void
on_unlinked (GstPad *pad, GstPad *peer, GstGuidedPair *self)
{
  GST_GUIDED_PAIR_LOCK_SCOPE (self);
}

void
gst_guided_pair_add_guide_pad (GstGuidedPair *self)
{
  GstPad *pad = self->guide.pad = gst_pad_new_from_template (
      gst_element_get_pad_template (GST_ELEMENT (self), "guide"), "guide");

  gst_pad_set_chain_function (pad, chain);
  gst_pad_set_event_function (pad, guide_event);
  gst_pad_set_query_function (pad, guide_query);
  gst_pad_set_activatemode_function (pad, activate);
  GST_PAD_SET_ACCEPT_INTERSECT (pad);
  g_signal_connect (pad, "unlinked", G_CALLBACK (on_unlinked), self);
  gst_element_add_pad (GST_ELEMENT (self), pad);
}

gboolean
gst_guided_pair_settle (GstGuidedPair *self)
{
  GstGuidedTimeline *timeline = &self->timeline;
  gboolean is_linked = gst_pad_is_linked (self->guide.pad), is_settled;
  guint n_ahead = timeline->ahead->len;

  if (!is_linked && !self->link_deadline && !timeline->current.buffer)
    self->link_deadline =
        g_get_monotonic_time () + LINK_SECONDS * G_TIME_SPAN_SECOND;
  is_settled = !self->n_seeks &&
      (gst_guided_timeline_settle (timeline, self->held.span) ||
          (!is_linked &&
              (timeline->current.buffer ||
                  g_get_monotonic_time () >= self->link_deadline)));
  if (timeline->ahead->len < n_ahead)
    g_cond_broadcast (&self->changed);
  return is_settled;
}

gboolean
gst_guided_pair_check_link (GstGuidedPair *self)
{
  if (gst_pad_is_linked (self->guide.pad) ||
      gst_pad_has_current_caps (self->guide.pad))
    return TRUE;
  GST_ELEMENT_ERROR (self, CORE, PAD,
      ("The guide pad is not linked; this element needs a second video there"),
      ("If it is linked later than %d seconds into the stream, link a queue to "
       "it from the start",
          LINK_SECONDS));
  return FALSE;
}
