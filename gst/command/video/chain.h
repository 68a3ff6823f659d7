/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The elements from decoded frames to encoded ones. */

#pragma once

#include "output.h"

GstElement *video_chain_new (Track *track, const GstCaps *caps, GError **error);
/* For a decoder's input, so that the stream's range goes before the container's
 */
GstPadProbeReturn video_set_range_aside (
    GstPad *pad, GstPadProbeInfo *info, gpointer output);
