/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What GStreamer's Matroska elements miss or get wrong. */

#pragma once

#include <gst/video/video.h>

/* The size that the head of a file gives it, or 0 */
guint64 matroska_stated_size (const guint8 *data, gsize size);
/* The turn that it asks for, as a GstVideoOrientationMethod; AUTO for none.
 * matroskademux reads that only from 1.24 on. */
int matroska_orientation (const char *path);
/* matroskamux writes a fifth of the mastering display's luminances. */
void matroska_mend_luminance (const char *path, const GstCaps *caps);
