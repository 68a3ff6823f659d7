/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Other filters, timed on one thread, the guided ones at radius 8. Each returns
 * milliseconds per frame, or 0 if it is not installed. */

#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* `channels` is 1, or 3 for a colour guide. */
double opencv_milliseconds (
    guint8 *pixels, int width, int height, int channels);

double ffmpeg_milliseconds (int width, int height);

/* Of I420 frames, which follow one another in memory. */
double hqdn3d_milliseconds (const GByteArray *frames, int width, int height);

G_END_DECLS
