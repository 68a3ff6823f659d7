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
/* How long a frame waits to see whether a timestamp was wrong */
#define DOUBT (G_TIME_SPAN_SECOND / 4)
/* The pad may stay unlinked this long, as until decodebin knows its stream. */
#define LINK_SECONDS 3

guint
gst_guided_most_frames (gsize frame_size)
{
  return CLAMP (MOST_BYTES_AHEAD / MAX (frame_size, 1), 2, MOST_FRAMES_AHEAD);
}

void
gst_guided_copy_out (GstBuffer **buffer)
{
  g_autoptr (GstBuffer) copy = *buffer ? gst_buffer_copy_deep (*buffer) : NULL;

  if (copy)
    gst_buffer_replace (buffer, copy);
}

void
gst_guided_copy_out_of_fixed_pool (GstBuffer **buffer)
{
  g_autoptr (GstStructure) config =
      (*buffer)->pool ? gst_buffer_pool_get_config ((*buffer)->pool) : NULL;
  guint max = 0;

  if (config &&
      gst_buffer_pool_config_get_params (config, NULL, NULL, NULL, &max) && max)
    gst_guided_copy_out (buffer);
}

/* Whether the guide cannot be held back without holding back `sink` */
static gboolean
is_tied (const GstGuidedPair *self)
{
  return self->main.thread == self->guide.thread ||
      self->main.origin == self->guide.origin || self->upstream.guide_is_live;
}

static GstFlowReturn
wait_for_room (GstGuidedPair *self, gsize frame_size)
{
  GstGuidedTimeline *timeline = &self->timeline;

  gst_guided_pair_update_latency (self);
  while (!self->guide.flushing &&
      (!self->has_ended || self->held.buffer || self->n_frames_behind)) {
    gint64 stalls_at = self->main.active_at + GST_GUIDED_STALL;

    /* Frames that no main frame can want make way, even while none waits. */
    if (!self->held.buffer && !self->n_frames_behind && !self->n_seeks)
      gst_guided_timeline_advance (timeline, self->position);
    if (timeline->ahead->len < (is_tied (self) || self->guide_is_wanted
                                       ? gst_guided_most_frames (frame_size)
                                       : 1))
      return GST_FLOW_OK;

    if (!is_tied (self) || self->held.buffer || self->is_busy) {
      gst_guided_pair_wait (self, 0);
    } else if (self->main.thread != self->guide.thread &&
        !self->upstream.is_live && g_get_monotonic_time () < stalls_at) {
      gst_guided_pair_wait (self, stalls_at);
    } else {
      GST_LOG_OBJECT (self, "no main frames come; dropping a guide frame");
      gst_guided_timeline_take_next (timeline);
      self->guide_overflowed = TRUE;
    }
  }
  return self->guide.flushing ? GST_FLOW_FLUSHING : GST_FLOW_EOS;
}

static void
note_activity (GstGuidedPair *self)
{
  self->guide.thread = g_thread_self ();
  self->guide.active_at = g_get_monotonic_time ();
  gst_guided_pair_wake (self);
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

  gst_guided_timeline_review (&self->timeline, frame.span);
  note_activity (self);
  if (is_whole)
    flow = wait_for_room (self, frame.info.size);
  if (flow != GST_FLOW_OK)
    return flow;

  if (self->timeline.ahead->len)
    gst_guided_copy_out_of_fixed_pool (&buffer);
  frame.buffer = is_whole ? g_steal_pointer (&buffer) : NULL;
  gst_guided_timeline_add (&self->timeline, frame);
  /* The frame that would settle the doubt may have to wait for `sink`. */
  self->timeline.last_is_doubtful &= !is_tied (self);
  /* Until the held frame has seen this one, no other is needed. */
  self->guide_is_wanted = FALSE;
  note_activity (self);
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
    /* A pad that is linked again gets the same one once more. */
    if (self->guide.origin != GST_EVENT_SEQNUM (event))
      gst_guided_timeline_begin_stream (timeline);
    self->guide.origin = GST_EVENT_SEQNUM (event);
  } else if (type == GST_EVENT_SEGMENT) {
    timeline->ended = FALSE;
    /* An input that comes late knows its latency by now. */
    self->n_latency_changes++;
  } else if (type == GST_EVENT_EOS ||
      (type == GST_EVENT_SEGMENT_DONE && !self->loops)) {
    gst_guided_timeline_end (timeline);
    self->n_latency_changes++;
  }
  if (GST_EVENT_IS_SERIALIZED (event) && type != GST_EVENT_FLUSH_STOP)
    note_activity (self);
  gst_guided_pair_wake (self);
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

/* A device asks for its buffers back before it changes format or stops, with a
 * drain query or an allocation query. */
static gboolean
drain (GstGuidedPair *self)
{
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  gst_guided_copy_out (&self->timeline.current.buffer);
  gst_guided_copy_out (&self->timeline.spare.buffer);
  for (guint i = 0; i < self->timeline.ahead->len; i++)
    gst_guided_copy_out (&GST_GUIDED_AHEAD (&self->timeline, i)->buffer);
  while (self->guide_in_use && !self->guide.flushing)
    gst_guided_pair_wait (self, 0);
  return TRUE;
}

static gboolean
guide_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS)
    return gst_guided_pair_query_guide_caps (GST_GUIDED_PAIR (parent), query);
  if (GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    return drain (GST_GUIDED_PAIR (parent)) &&
        gst_guided_pair_propose_allocation (query);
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
  gst_clear_buffer (&self->timeline.spare.buffer);
  self->guide.flushing = !active;
  gst_guided_pair_wake (self);
  if (active)
    self->guide.stream = (GstGuidedStream){ 0 };
  return mode == GST_PAD_MODE_PUSH;
}

static void
on_unlinked (GstPad *pad, GstPad *peer, GstGuidedPair *self)
{
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  gst_guided_pair_wake (self);
}

void
gst_guided_pair_add_guide_pad (GstGuidedPair *self)
{
  GstPad *pad = self->guide_pad = gst_pad_new_from_template (
      gst_element_get_pad_template (GST_ELEMENT (self), "guide"), "guide");

  gst_pad_set_chain_function (pad, chain);
  gst_pad_set_event_function (pad, guide_event);
  gst_pad_set_query_function (pad, guide_query);
  gst_pad_set_activatemode_function (pad, activate);
  GST_PAD_SET_ACCEPT_INTERSECT (pad);
  g_signal_connect (pad, "unlinked", G_CALLBACK (on_unlinked), self);
  gst_element_add_pad (GST_ELEMENT (self), pad);
}

/* Whether `time` has come. If not, the held frame is looked at again then. */
static gboolean
has_come (GstGuidedPair *self, gint64 time)
{
  if (g_get_monotonic_time () >= time)
    return TRUE;
  self->look_again_at =
      self->look_again_at ? MIN (self->look_again_at, time) : time;
  return FALSE;
}

static gboolean
is_settled (GstGuidedPair *self)
{
  GstGuidedTimeline *timeline = &self->timeline;
  GstGuidedCertainty certainty;

  /* No later frame has come to judge its time by. */
  if (self->held.is_doubtful &&
      has_come (self, self->held_at + GST_GUIDED_STALL)) {
    if (self->upstream.is_live)
      return TRUE;
    self->held.is_doubtful = FALSE;
  }
  certainty = gst_guided_timeline_settle (timeline, &self->held);
  if (certainty == GST_GUIDED_LIKELY)
    return has_come (self, MAX (self->held_at, self->guide.active_at) + DOUBT);
  if (certainty == GST_GUIDED_CERTAIN || gst_pad_is_linked (self->guide_pad))
    return certainty == GST_GUIDED_CERTAIN;
  if (timeline->current.buffer || timeline->ahead->len ||
      timeline->spare.buffer)
    return TRUE;
  if (!self->link_deadline)
    self->link_deadline =
        g_get_monotonic_time () + LINK_SECONDS * G_TIME_SPAN_SECOND;
  return has_come (self, self->link_deadline);
}

gboolean
gst_guided_pair_settle (GstGuidedPair *self)
{
  guint n_ahead = self->timeline.ahead->len;
  gboolean was_wanted = self->guide_is_wanted;

  if (self->n_seeks)
    return FALSE;
  self->guide_is_wanted = !is_settled (self);
  if (self->timeline.ahead->len < n_ahead || self->guide_is_wanted > was_wanted)
    gst_guided_pair_wake (self);
  return !self->guide_is_wanted;
}

gboolean
gst_guided_pair_check_link (GstGuidedPair *self)
{
  if (gst_pad_is_linked (self->guide_pad) ||
      gst_pad_has_current_caps (self->guide_pad))
    return TRUE;
  GST_ELEMENT_ERROR (self, CORE, PAD,
      ("The guide pad is not linked; this element needs a second video there"),
      ("If it is linked later than %d seconds into the stream, link a queue to "
       "it from the start",
          LINK_SECONDS));
  return FALSE;
}
