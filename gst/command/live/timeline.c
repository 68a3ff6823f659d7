/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A relayed stream never pauses. While the camera is away it goes on by the
 * clock, and the camera's next picture joins it wherever it has got to. */

#include "timeline.h"
#include "standby.h"

/* Recorders give up after 5 seconds without data. The first picture is given
 * longer, since a client that comes before it is told the wrong size. */
#define PATIENCE (2 * G_TIME_SPAN_SECOND)
#define FIRST_PATIENCE (4 * G_TIME_SPAN_SECOND)

/* Where the video would be if it had gone on since it was last shown */
static GstClockTime
time_now (const Track *video, gint64 now)
{
  gint64 shown_at = video->output->timeline.shown_at;

  return shown_at ? video->start + (now - shown_at) * GST_USECOND : 0;
}

static void
wait_until (Output *output, gint64 time, const gboolean *still_waits)
{
  while (*still_waits && !output->timeline.is_dismissed &&
      g_cond_wait_until (&output->has_origin, &output->lock, time))
    ;
}

gboolean
timeline_place (Track *track, GstClockTimeDiff *start)
{
  Output *output = track->output;
  Timeline *self = &output->timeline;
  gint64 now = g_get_monotonic_time ();

  if (*start < (GstClockTimeDiff) self->skipped)
    return FALSE;
  if (self->awaits_picture && track->is_video) {
    GstClockTime time = time_now (track, now);

    self->shift = GST_CLOCK_DIFF (*start, output->origin + time);
    self->epoch = now - (gint64) (time / GST_USECOND);
    self->awaits_picture = FALSE;
    g_cond_broadcast (&output->has_origin);
  } else if (output->is_paced) {
    wait_until (output, now + G_TIME_SPAN_SECOND, &self->awaits_picture);
  }
  *start += self->shift;
  if (self->awaits_picture || *start < 0)
    return FALSE;
  wait_until (output, self->epoch + *start / GST_USECOND, &output->is_paced);
  if (track->is_video) {
    now = g_get_monotonic_time ();
    /* A slow camera is learnt, but one gap is not. */
    self->picture_step =
        MIN (now - self->picture_at, 2 * self->picture_step + PATIENCE / 4);
    self->shown_at = self->picture_at = now;
  }
  return TRUE;
}

void
timeline_stand_by (Track *track, gboolean is_away)
{
  Output *output = track->output;
  Timeline *self = &output->timeline;
  gint64 now = g_get_monotonic_time ();
  GstClockTime time;

  g_mutex_lock (&output->lock);
  self->picture_at = self->picture_at ? self->picture_at : now;
  is_away |= now - self->picture_at >
      (track->n_frames ? PATIENCE + self->picture_step : FIRST_PATIENCE);
  is_away &= GST_CLOCK_TIME_IS_VALID (output->origin);
  time = time_now (track, now);
  if (is_away) {
    self->awaits_picture = TRUE;
    self->shown_at = now;
    track->start = track->end = output->video_end = time;
  }
  g_mutex_unlock (&output->lock);
  if (is_away)
    standby_show (track->standby_pad, track->standby_picture, time);
}
