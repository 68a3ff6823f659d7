/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "packet.h"

/* Whatever the time that it stands for */
#define MOST_BYTES (256 << 20)

static gboolean
has_more_than (const Outlet *outlet, GstClockTime backlog)
{
  GstAppSrc *video = GST_APP_SRC (outlet->sources[VIDEO]);

  return GST_CLOCK_TIME_IS_VALID (outlet->most_backlog) &&
      (gst_app_src_get_current_level_bytes (video) > MOST_BYTES ||
          (gst_app_src_get_current_level_buffers (video) > 1 &&
              gst_app_src_get_current_level_time (video) > backlog));
}

void
outlet_push (Outlet *outlet, Medium medium, GstSample *packet)
{
  g_autoptr (GstSample) copy = NULL;

  if (outlet->is_flowing)
    outlet->is_flowing = !has_more_than (outlet, outlet->most_backlog);
  else
    outlet->is_flowing =
        is_keyframe (medium, packet) && !has_more_than (outlet, 0);
  if (outlet->is_flowing && !outlet->has_started) {
    outlet->start = packet_time (packet);
    outlet->has_started = TRUE;
  }
  if (!outlet->is_flowing || !outlet->sources[medium] ||
      packet_time (packet) < outlet->start)
    return;
  copy = packet_at (packet, packet_time (packet) - outlet->start);
  gst_app_src_push_sample (GST_APP_SRC (outlet->sources[medium]), copy);
}

void
outlet_end (Outlet *outlet)
{
  for (int i = 0; i < N_MEDIA; i++)
    if (outlet->sources[i])
      gst_app_src_end_of_stream (GST_APP_SRC (outlet->sources[i]));
}
