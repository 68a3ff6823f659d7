/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The RTSP server of --serve. There is one, and it lasts until the program
 * ends.
 */

#pragma once

#include "packet.h"

#define SERVED_FORM "rtsp://[USER:PASSWORD@][ADDRESS]:PORT/PATH"

gboolean server_check_address (const char *url, GError **error);
gboolean server_start (const char *url, GError **error);

/* For H.264 and AAC. It never waits for a client. */
void server_send (Medium medium, GstSample *packet);

/* TRUE once after a client has come. */
gboolean server_wants_keyframe (void);
guint server_count_clients (void);

/* Tells the clients that the stream has ended. */
void server_stop (void);
