/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Writes a relayed stream to a file, to one file after another, or to standard
 * output. Each has its own pipeline, so a failure there stops nothing else. */

#pragma once

#include "options.h"
#include "packet.h"

typedef struct Recorder Recorder;

Recorder *recorder_new (
    const Options *options, const char *output, GError **error);

/* Before any sound comes. A live stream cannot wait for a slow reader. */
void recorder_expect (Recorder *self, Medium medium, gboolean is_live);

/* For each frame before it is encoded: whether a file is to begin with it. The
 * first begins with the first frame that is not the standby picture. */
gboolean recorder_wants_keyframe (
    Recorder *self, GstClockTime time, gboolean is_standby);

void recorder_write (Recorder *self, Medium medium, GstSample *packet);
gboolean recorder_has_failed (Recorder *self);

/* Completes the last file, and frees the recorder. */
gboolean recorder_finish (Recorder *self, GError **error);
