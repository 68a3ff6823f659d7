/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Hands one encoded stream to the server and to the recorder. */

#pragma once

#include "job.h"
#include "packet.h"

#include <gst/video/video.h>

/* Marks the frames that stand in for a camera. */
#define STANDBY_FLAG GST_VIDEO_BUFFER_FLAG_LAST

/* What a relayed track's chain ends in */
#define RELAY_SINK "appsink name=relay sync=false async=false"

/* `output` may be NULL if the stream is served. */
Relay *relay_new (const Options *options, const char *output, GError **error);

/* For a chain with RELAY_SINK. If it is of video, it has a queue `uncoded`
 * before its encoder. */
void relay_attach (
    Relay *self, Medium medium, GstElement *chain, gboolean is_live);

/* Whether nothing is left to hand the stream to */
gboolean relay_has_ended (Relay *self);

/* Frees it too. */
gboolean relay_finish (Relay *self, GError **error);
