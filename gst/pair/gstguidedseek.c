/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The main input decides where a seek lands. A guide that cannot follow is
 * held. */

#include "gstguidedpair.h"

static void
seek_guide (GstGuidedPair *self, GstEvent *seek)
{
  gboolean follows, flushes;
  GstSeekFlags flags;

  gst_event_parse_seek (seek, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
  flushes = (flags & GST_SEEK_FLAG_FLUSH) != 0;
  g_mutex_lock (&self->lock);
  follows = self->shares_source || self->guide.origin == self->main.origin;
  self->loops = (flags & GST_SEEK_FLAG_SEGMENT) || (self->loops && !flushes);
  g_mutex_unlock (&self->lock);
  if (!follows && !gst_pad_push_event (self->guide_pad, gst_event_ref (seek))) {
    GST_GUIDED_PAIR_LOCK_SCOPE (self);

    GST_DEBUG_OBJECT (self, "the guide cannot seek, so it is held");
    self->loops = FALSE;
    self->timeline.ended |= self->guide.stream.lap_is_done;
    gst_guided_pair_wake (self);
  }
}

gboolean
gst_guided_pair_seek (GstGuidedPair *self, GstEvent *seek)
{
  GstSeekFlags flags;
  gboolean is_to_key_unit, done;
  gint hold;

  gst_event_parse_seek (seek, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
  hold = (flags & GST_SEEK_FLAG_FLUSH) != 0;
  is_to_key_unit = hold && (flags & GST_SEEK_FLAG_KEY_UNIT);
  {
    GST_GUIDED_PAIR_LOCK_SCOPE (self);

    /* Nothing is paired while a flush has reached only one of the inputs. */
    self->n_seeks += hold;
    self->seeker = g_thread_self ();
    self->shares_source = self->main_has_flushed = FALSE;
    gst_event_replace (&self->key_unit_seek, is_to_key_unit ? seek : NULL);
  }
  done = gst_pad_push_event (self->sink_pad, gst_event_ref (seek));
  if (done && !is_to_key_unit)
    seek_guide (self, seek);
  {
    GST_GUIDED_PAIR_LOCK_SCOPE (self);

    self->n_seeks -= hold;
    self->seeker = NULL;
    gst_guided_pair_wake (self);
    if (!done)
      gst_clear_event (&self->key_unit_seek);
  }
  gst_event_unref (seek);
  return done;
}

/* Each input has its own key frames, so the guide goes to exactly the place
 * where `sink` has one. */
void
gst_guided_pair_finish_seek (GstGuidedPair *self)
{
  const GstSegment *segment = &self->main.stream.segment;
  g_autoptr (GstEvent) seek = NULL, exact = NULL;
  GstSeekFlags flags;
  gdouble rate;

  g_mutex_lock (&self->lock);
  seek = self->main_has_flushed ? g_steal_pointer (&self->key_unit_seek) : NULL;
  g_mutex_unlock (&self->lock);
  if (!seek)
    return;

  gst_event_parse_seek (seek, &rate, NULL, &flags, NULL, NULL, NULL, NULL);
  flags &= ~(GST_SEEK_FLAG_KEY_UNIT | GST_SEEK_FLAG_SNAP_NEAREST);
  exact = segment->format != GST_FORMAT_TIME
      ? gst_event_ref (seek)
      : gst_event_new_seek (rate, GST_FORMAT_TIME,
            flags | GST_SEEK_FLAG_ACCURATE, GST_SEEK_TYPE_SET,
            (gint64) segment->time, GST_SEEK_TYPE_SET,
            (gint64) gst_segment_to_stream_time (
                segment, GST_FORMAT_TIME, segment->stop));
  seek_guide (self, exact);
}
