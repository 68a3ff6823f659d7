/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The elements that copy or encode sound. */

#pragma once

#include "output.h"

gboolean sound_can_be_copied (const Output *output, const GstCaps *caps);
GstElement *sound_chain_new (Track *track, const GstCaps *caps, GError **error);
/* Cuts decoded sound, which has running times, to the wanted part. */
GstBuffer *sound_clip (const Track *track, GstBuffer *buffer);
/* A muxer writes nothing while a track is silent, so this fills it in. */
void sound_keep_up (Track *track, gboolean is_ending);
