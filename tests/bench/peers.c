/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "peers.h"

#ifndef HAVE_OPENCV
double
opencv_milliseconds (guint8 *pixels, int width, int height, int channels)
{
  return 0;
}
#endif

/* Returns 0 if the command fails. */
static double
time_ffmpeg (int width, int height, const char *filter)
{
  g_autofree char *command =
      g_strdup_printf ("ffmpeg -nostdin -v quiet -filter_threads 1 -f lavfi -i "
                       "testsrc2=size=%dx%d "
                       "-vf format=gray,%s -frames:v 1 -f null -",
          width, height, filter);
  gint64 start = g_get_monotonic_time ();
  int status;

  if (!g_spawn_command_line_sync (command, NULL, NULL, &status, NULL) ||
      status != 0)
    return 0;
  return (double) (g_get_monotonic_time () - start) / 1000;
}

double
ffmpeg_milliseconds (int width, int height)
{
  double idle = time_ffmpeg (width, height, "null");
  double filtering = time_ffmpeg (width, height, "guided=radius=8:eps=0.01");

  return filtering > 0 ? filtering - idle : 0;
}
