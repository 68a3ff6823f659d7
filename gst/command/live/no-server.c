/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Takes the place of server.c in a build without gst-rtsp-server. */

#include "server.h"

gboolean
server_check_address (const char *url, GError **error)
{
  return FAIL (error, "This build cannot serve; that needs gst-rtsp-server");
}

gboolean
server_start (const char *url, GError **error)
{
  return server_check_address (url, error);
}

void
server_send (Medium medium, GstSample *packet)
{
}

gboolean
server_wants_keyframe (void)
{
  return FALSE;
}

guint
server_count_clients (void)
{
  return 0;
}

void
server_stop (void)
{
}
