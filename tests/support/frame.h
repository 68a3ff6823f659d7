/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Images in any pixel format, to and from sheets. */

#pragma once

#include "sheet.h"

#include <guided/guided.h>

#define LAST_FORMAT GUIDED_FORMAT_P016_LE

typedef struct {
  GuidedImage image;
  int max, n_channels;        /* without alpha */
  gboolean is_yuv, has_extra; /* alpha or padding, as channel 3 */
  guint8 *memory[4];
  gsize size[4];
} Frame;

/* With `rand`, planes get odd offsets, padding and perhaps negative strides.
 * All bytes start as a pattern. Each plane is an allocation of its own. */
Frame *frame_new (GuidedFormat id, int width, int height, GRand *rand);
Frame *frame_new_like (const Frame *frame, GRand *rand);
void frame_free (Frame *frame);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Frame, frame_free)

/* How many pixels one sample of a channel spans. */
void frame_steps (const Frame *frame, int channel, int *step_x, int *step_y);

/* A channel at its own size, from 0 to 1. `set` takes a sheet's top left. */
Sheet frame_get (const Frame *frame, int channel);
void frame_set (Frame *frame, int channel, Sheet sheet);

/* Through the frame's matrix and range. */
Colours frame_get_rgb (const Frame *frame);
void frame_set_rgb (Frame *frame, Colours rgb);
Frame *frame_from_rgb (GuidedFormat format, Colours rgb);

gboolean frame_equal (const Frame *a, const Frame *b);
void frame_assert_padding_intact (const Frame *frame);
