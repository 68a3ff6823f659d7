/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The source and its decoders. Their pads are held until all are known, as a
 * muxer needs all its tracks before any data. Their threads only post
 * application messages: `pad`, `all-pads`, and `ended` for an end of the video
 * that is held back. */

#pragma once

#include "output.h"

typedef struct {
  Output *output;
  GstElement *element; /* NULL while a camera is away */
  GPtrArray *held_pads;
  gint has_data; /* set whenever the source gives any; atomic */
} Decoder;

/* Adds its element to the pipeline, but does not start it. */
void decoder_connect (Decoder *self);

/* Lets the held threads go and drops their data. This must precede any change
 * of state, as one that is under way may be waiting for them. */
void decoder_dismiss (Decoder *self);
void decoder_remove (Decoder *self);

/* NULL if none is held. */
GstPad *decoder_held_video (const Decoder *self);

/* Links the held pads to free tracks or new ones, and lets them go. */
gboolean decoder_release_pads (Decoder *self, GError **error);
