/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What of the input does not reach the output. */

#pragma once

#include "track.h"

/* Warns of what no pad will ever stand for. */
void losses_foresee (const Output *output);

/* Warns of chapters, attachments and tags that the container cannot hold. */
void losses_follow (const Output *output, GstEvent *event);

/* At the end. `duration` is what the file claims, if that is exact. */
gboolean losses_check (const Output *output, const GPtrArray *tracks,
    GstClockTime duration, GError **error);
