/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "peers.h"

#include <glib/gstdio.h>

#define HQDN3D_FRAMES 100

#ifndef HAVE_OPENCV
double
opencv_milliseconds (guint8 *pixels, int width, int height, int channels)
{
  return 0;
}
#endif

/* Returns 0 if the command fails. */
static double
time_ffmpeg (const char *input, const char *filter, int n_frames)
{
  g_autofree char *command =
      g_strdup_printf ("ffmpeg -nostdin -v quiet -filter_threads 1 %s -vf %s "
                       "-frames:v %d -f null -",
          input, filter, n_frames);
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
  g_autofree char *input =
      g_strdup_printf ("-f lavfi -i testsrc2=size=%dx%d", width, height);
  double idle = time_ffmpeg (input, "format=gray,null", 1);
  double filtering =
      time_ffmpeg (input, "format=gray,guided=radius=8:eps=0.01", 1);

  return filtering > 0 ? filtering - idle : 0;
}

double
hqdn3d_milliseconds (const GByteArray *frames, int width, int height)
{
  g_autofree char *path = NULL, *quoted = NULL, *input = NULL;
  int file = g_file_open_tmp (NULL, &path, NULL);
  double idle = 0, filtering = 0;

  if (file < 0)
    return 0;
  g_close (file, NULL);
  quoted = g_shell_quote (path);
  input = g_strdup_printf (
      "-stream_loop -1 -f rawvideo -pix_fmt yuv420p -s %dx%d -i %s", width,
      height, quoted);
  if (g_file_set_contents (
          path, (const char *) frames->data, frames->len, NULL)) {
    idle = time_ffmpeg (input, "null", HQDN3D_FRAMES);
    filtering = time_ffmpeg (input, "hqdn3d", HQDN3D_FRAMES);
  }
  g_unlink (path);
  return filtering > 0 ? (filtering - idle) / HQDN3D_FRAMES : 0;
}
