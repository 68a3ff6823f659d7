/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedseek.h"

static void
seek_guide (GstGuidedPair *self, GstEvent *seek)
{
  GstGuidedGuide *guide = &self->guide;
  gboolean follows, flushes;
  GstSeekFlags flags;

  gst_event_parse_seek (seek, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
  flushes = (flags & GST_SEEK_FLAG_FLUSH) != 0;
  {
    GST_GUIDED_CHANGE (guide);

    follows = guide->shares_source || guide->origin == guide->main.origin;
    guide->main.loops =
        (flags & GST_SEEK_FLAG_SEGMENT) || (guide->main.loops && !flushes);
  }
  if (!follows &&
      !gst_pad_push_event (GST_PAD (guide->pad), gst_event_ref (seek))) {
    GST_GUIDED_CHANGE (guide);

    GST_DEBUG_OBJECT (self, "the guide cannot seek, so it is held");
    guide->main.loops = FALSE;
    guide->timeline.ended |= guide->stream.lap_is_done;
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
    GST_GUIDED_CHANGE (&self->guide);

    /* Nothing is paired while a flush has reached only one of the inputs. */
    self->guide.main.n_seeks += hold;
    self->guide.seeker = g_thread_self ();
    self->guide.shares_source = FALSE;
    self->sink_has_flushed = FALSE;
    gst_event_replace (&self->key_unit_seek, is_to_key_unit ? seek : NULL);
  }
  done = gst_pad_push_event (GST_PAD (self->sink), gst_event_ref (seek));
  if (done && !is_to_key_unit)
    seek_guide (self, seek);
  {
    GST_GUIDED_CHANGE (&self->guide);

    self->guide.main.n_seeks -= hold;
    self->guide.seeker = NULL;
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
  const GstSegment *segment = &self->stream.segment;
  g_autoptr (GstEvent) seek = NULL;
  g_autoptr (GstEvent) exact = NULL;
  GstSeekFlags flags;
  gdouble rate;

  {
    GST_GUIDED_CHANGE (&self->guide);

    seek =
        self->sink_has_flushed ? g_steal_pointer (&self->key_unit_seek) : NULL;
  }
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
