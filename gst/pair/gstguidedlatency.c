/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* In a live pipeline, a frame waits for its guide only until it is due. */

#include "gstguidedpair.h"

#define LONGEST_TIME ((GstClockTime) G_MAXINT64 / 2)

/* An input that is not linked, or not live, adds nothing. */
static gboolean
ask_input (GstPad *pad, GstGuidedLatency *latency)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean is_answered = gst_pad_peer_query (pad, query);

  gst_query_parse_latency (
      query, &latency->is_live, &latency->min, &latency->max);
  if (!is_answered || !latency->is_live)
    *latency = (GstGuidedLatency){ .max = GST_CLOCK_TIME_NONE };
  return is_answered || !gst_pad_is_linked (pad);
}

/* With the lock held, which it releases meanwhile. Queries overlap, so an
 * answer is kept only if no later one is, and nothing has changed since it was
 * asked. */
static gboolean
ask_inputs (GstGuidedPair *self, GstGuidedLatency *both)
{
  guint n_changes = self->n_latency_changes, number = ++self->n_latency_queries;
  GstGuidedLatency main, guide;
  gboolean is_answered;

  g_mutex_unlock (&self->lock);
  is_answered = ask_input (self->sink_pad, &main);
  is_answered &= ask_input (self->guide_pad, &guide);
  g_mutex_lock (&self->lock);
  *both = (GstGuidedLatency){ main.is_live || guide.is_live, guide.is_live,
    MAX (main.min, guide.min), MIN (main.max, guide.max) };
  if (n_changes == self->n_latency_changes &&
      (gint) (number - self->last_latency_answered) > 0) {
    self->upstream = *both;
    self->n_latency_changes_seen = n_changes;
    self->last_latency_answered = number;
    gst_guided_pair_wake (self);
  }
  return is_answered;
}

/* It stays small enough for others to add to. */
static GstClockTime
add_times (GstClockTime a, GstClockTime b)
{
  return MIN (MIN (a, LONGEST_TIME) + MIN (b, LONGEST_TIME), LONGEST_TIME);
}

static GstClockTime
total_latency (const GstGuidedPair *self, GstClockTime upstream)
{
  return add_times (
      MAX (upstream,
          g_value_get_uint64 (&self->properties[PROP_MIN_UPSTREAM_LATENCY])),
      g_value_get_uint64 (&self->properties[PROP_LATENCY]));
}

/* Both inputs are buffered here, so one may hold less than the other needs. */
gboolean
gst_guided_pair_query_latency (GstGuidedPair *self, GstQuery *query)
{
  GST_GUIDED_PAIR_LOCK_SCOPE (self);
  GstGuidedLatency both;
  gboolean is_answered = ask_inputs (self, &both);
  GstClockTime min = total_latency (self, both.min);

  gst_query_set_latency (query, both.is_live, min,
      GST_CLOCK_TIME_IS_VALID (both.max)
          ? add_times (min, MAX (both.max, both.min) - both.min)
          : both.max);
  return is_answered;
}

void
gst_guided_pair_update_latency (GstGuidedPair *self)
{
  GstGuidedLatency both;

  while (self->n_latency_changes_seen != self->n_latency_changes)
    ask_inputs (self, &both);
}

static gboolean
on_deadline (GstClock *clock, GstClockTime time, GstClockID id, gpointer data)
{
  GstGuidedPair *self = data;
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  self->is_due |= self->deadline == id;
  gst_guided_pair_wake (self);
  return TRUE;
}

void
gst_guided_pair_clear_deadline (GstGuidedPair *self)
{
  if (self->deadline)
    gst_clock_id_unschedule (self->deadline);
  g_clear_pointer (&self->deadline, gst_clock_id_unref);
  self->is_due = FALSE;
}

gboolean
gst_guided_pair_is_due (GstGuidedPair *self)
{
  g_autoptr (GstClock) clock = gst_element_get_clock (GST_ELEMENT (self));
  GstClockTime time = gst_element_get_base_time (GST_ELEMENT (self)) +
      self->held.time + total_latency (self, self->upstream.min);

  if (self->is_due || !clock || !self->upstream.is_live)
    return self->is_due;
  if (!self->deadline || gst_clock_id_get_time (self->deadline) != time ||
      !gst_clock_id_uses_clock (self->deadline, clock)) {
    gst_guided_pair_clear_deadline (self);
    self->deadline = gst_clock_new_single_shot_id (clock, time);
    gst_clock_id_wait_async (
        self->deadline, on_deadline, gst_object_ref (self), gst_object_unref);
  }
  return FALSE;
}
