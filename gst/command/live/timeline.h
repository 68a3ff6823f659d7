/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Keeps the times of a relayed stream continuous while its camera is away. */

#pragma once

#include "video/output.h"

/* With the lock held, for a relayed buffer: moves `start` to the stream's time,
 * and waits until it is due. Returns FALSE if the buffer is to be dropped. */
gboolean timeline_place (Track *track, GstClockTimeDiff *start);
/* Call it often. It shows the standby picture if none comes from the camera. */
void timeline_stand_by (Track *track, gboolean is_away);
