/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedsync.h"

/* Nothing signals that a pad was linked or unlinked, so a wait looks again. */
#define LOOK_AGAIN (100 * G_TIME_SPAN_MILLISECOND)

/* Holds the lock to the end of the scope, and then wakes whoever waits. */
#define CHANGE(sync)                                                           \
  __attribute__ ((cleanup (end_change), unused)) GstGuidedSync *changing =     \
      begin_change (sync)

static GstGuidedSync *
begin_change (GstGuidedSync *sync)
{
  g_mutex_lock (&sync->lock);
  return sync;
}

static void
end_change (GstGuidedSync **sync)
{
  g_cond_broadcast (&(*sync)->changed);
  g_mutex_unlock (&(*sync)->lock);
}

void
gst_guided_sync_init (GstGuidedSync *sync)
{
  g_mutex_init (&sync->lock);
  g_cond_init (&sync->changed);
  gst_guided_sync_reset (sync);
}

void
gst_guided_sync_clear (GstGuidedSync *sync)
{
  gst_guided_sync_reset (sync);
  g_cond_clear (&sync->changed);
  g_mutex_clear (&sync->lock);
}

void
gst_guided_sync_reset (GstGuidedSync *sync)
{
  CHANGE (sync);

  gst_clear_buffer (&sync->frame);
  gst_guided_timeline_clear (&sync->timeline);
  sync->flow = GST_FLOW_OK;
  sync->span = GST_GUIDED_UNTIMED;
  sync->position = GST_CLOCK_STIME_NONE;
  sync->guide_flushing = sync->guide_stalled = FALSE;
  sync->link_deadline = 0;
  sync->patience = GST_CLOCK_TIME_NONE;
}

void
gst_guided_sync_set_patience (GstGuidedSync *sync, GstClockTime patience)
{
  CHANGE (sync);

  sync->patience = patience;
}

void
gst_guided_sync_set_seeking (GstGuidedSync *sync, gboolean seeking)
{
  CHANGE (sync);

  sync->n_seeks += seeking ? 1 : -1;
}

static void
wait_for_task (GstGuidedSync *sync)
{
  while (sync->frame && sync->flow != GST_FLOW_FLUSHING)
    g_cond_wait (&sync->changed, &sync->lock);
}

GstFlowReturn
gst_guided_sync_push (
    GstGuidedSync *sync, GstBuffer *buffer, GstGuidedSpan span)
{
  CHANGE (sync);

  wait_for_task (sync);
  /* The source pad may be linked again, so such a stream carries on. */
  if (sync->flow == GST_FLOW_OK || sync->flow == GST_FLOW_NOT_LINKED) {
    sync->frame = buffer;
    sync->span = span;
  } else {
    gst_buffer_unref (buffer);
  }
  return sync->flow;
}

GstFlowReturn
gst_guided_sync_drain (GstGuidedSync *sync)
{
  CHANGE (sync);

  wait_for_task (sync);
  return sync->flow;
}

void
gst_guided_sync_skip_to (GstGuidedSync *sync, GstClockTimeDiff position)
{
  CHANGE (sync);

  sync->position = position;
}

void
gst_guided_sync_set_ended (GstGuidedSync *sync, gboolean ended)
{
  CHANGE (sync);

  if (ended && sync->flow != GST_FLOW_FLUSHING)
    sync->flow = GST_FLOW_EOS;
  else if (!ended && sync->flow == GST_FLOW_EOS)
    sync->flow = GST_FLOW_OK;
}

void
gst_guided_sync_set_flushing (GstGuidedSync *sync, gboolean flushing)
{
  CHANGE (sync);

  sync->flow = flushing ? GST_FLOW_FLUSHING : GST_FLOW_OK;
  sync->position = GST_CLOCK_STIME_NONE;
  if (!flushing) {
    gst_clear_buffer (&sync->frame);
    sync->span = GST_GUIDED_UNTIMED;
  }
}

GstFlowReturn
gst_guided_sync_push_guide (
    GstGuidedSync *sync, const GstGuidedGuideFrame *frame)
{
  CHANGE (sync);

  while (!sync->guide_flushing && sync->flow != GST_FLOW_EOS) {
    /* Frames that no main frame can want make way, even while none waits. */
    if (!sync->frame && !sync->n_seeks)
      gst_guided_timeline_advance (&sync->timeline, sync->position);
    if (!sync->timeline.next.buffer) {
      sync->timeline.next = *frame;
      /* Waiting again pays only once the guide has caught up. */
      if (frame->span.end >= sync->span.start ||
          !GST_CLOCK_STIME_IS_VALID (frame->span.end))
        sync->guide_stalled = FALSE;
      return GST_FLOW_OK;
    }
    g_cond_wait (&sync->changed, &sync->lock);
  }
  gst_buffer_unref (frame->buffer);
  return sync->guide_flushing ? GST_FLOW_FLUSHING : GST_FLOW_EOS;
}

void
gst_guided_sync_add_guide_gap (GstGuidedSync *sync, GstClockTimeDiff end)
{
  CHANGE (sync);

  gst_guided_timeline_add_gap (&sync->timeline, end);
}

gboolean
gst_guided_sync_set_guide_ended (GstGuidedSync *sync, gboolean ended)
{
  CHANGE (sync);

  sync->timeline.ended = ended;
  return sync->timeline.current.buffer || sync->timeline.next.buffer;
}

void
gst_guided_sync_set_guide_flushing (GstGuidedSync *sync, gboolean flushing)
{
  CHANGE (sync);

  sync->guide_flushing = flushing;
  sync->guide_stalled = FALSE;
  gst_guided_timeline_flush (&sync->timeline);
}

void
gst_guided_sync_release_guide (GstGuidedSync *sync)
{
  CHANGE (sync);

  sync->guide_in_use = FALSE;
}

void
gst_guided_sync_drain_guide (GstGuidedSync *sync)
{
  CHANGE (sync);

  gst_guided_timeline_copy_frames (&sync->timeline);
  while (sync->guide_in_use && !sync->guide_flushing)
    g_cond_wait (&sync->changed, &sync->lock);
}

GstBuffer *
gst_guided_sync_take (GstGuidedSync *sync)
{
  CHANGE (sync);

  while (!sync->frame && sync->flow != GST_FLOW_FLUSHING)
    g_cond_wait (&sync->changed, &sync->lock);
  return sync->flow == GST_FLOW_FLUSHING ? NULL : sync->frame;
}

/* Returns the monotonic time until which to wait for a better guide frame. */
static gint64
wait_limit (GstGuidedSync *sync, gint64 since, gboolean is_linked)
{
  if (sync->n_seeks)
    return G_MAXINT64;
  if (gst_guided_timeline_settle (&sync->timeline, sync->span.start) ||
      (!is_linked && sync->timeline.current.buffer))
    return 0;
  if (!GST_CLOCK_TIME_IS_VALID (sync->patience))
    return G_MAXINT64;
  return sync->guide_stalled ? since
                             : since + (gint64) (sync->patience / GST_USECOND);
}

GstGuidedPairing
gst_guided_sync_pair (
    GstGuidedSync *sync, GstPad *guide_pad, GstGuidedGuideFrame *guide)
{
  gint64 since = g_get_monotonic_time ();
  CHANGE (sync);

  if (!sync->link_deadline)
    sync->link_deadline = since + GST_GUIDED_LINK_SECONDS * G_TIME_SPAN_SECOND;

  while (sync->flow != GST_FLOW_FLUSHING) {
    gboolean is_linked = gst_pad_is_linked (guide_pad);
    gint64 limit = wait_limit (sync, since, is_linked),
           now = g_get_monotonic_time ();

    if (limit && !is_linked && !sync->timeline.current.buffer &&
        now >= sync->link_deadline)
      return GST_GUIDED_UNLINKED;
    if (now >= limit) {
      sync->guide_stalled = limit != 0;
      *guide = gst_guided_timeline_use (&sync->timeline);
      sync->guide_in_use = TRUE;
      return GST_GUIDED_PAIRED;
    }
    /* Settling may have made room for the guide's next frame. */
    g_cond_broadcast (&sync->changed);
    g_cond_wait_until (
        &sync->changed, &sync->lock, MIN (limit, now + LOOK_AGAIN));
  }
  return GST_GUIDED_FLUSHED;
}

void
gst_guided_sync_finish (GstGuidedSync *sync, GstFlowReturn flow)
{
  CHANGE (sync);

  gst_clear_buffer (&sync->frame);
  if (sync->flow != GST_FLOW_FLUSHING) {
    sync->flow = flow;
    sync->position = sync->span.end;
  }
}
