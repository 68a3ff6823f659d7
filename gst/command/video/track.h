/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Takes one stream from the decoder to the muxer, the relay or the window. */

#pragma once

#include "output.h"

/* Adds one to the output, but does not link it. A stream that the output has no
 * place for, as when it `is_late`, gives a warning, and a track that drops it.
 */
Track *track_add (Output *output, const GstCaps *caps, const MovieTrack *stored,
    gboolean is_late, GError **error);
void track_end (Track *track);
void track_free (Track *track);
