/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Rows have their columns in order, as frames do, or interleaved, as sums along
 * them need. The graph changes between the two where it must. */

#pragma once

#include "graph.h"

/* The same picture, in segments whose length is a multiple of `multiple`. */
Rows *gd_interleaved (Rows *rows, int multiple);

gboolean gd_is_uniform (const Rows *rows);

/* The same stage, reading its inputs as its class takes them. */
StageSpec gd_arrange_inputs (const StageSpec *given);

static inline int
gd_segment_length (int width, int multiple)
{
  return gd_divide_up (width, SEGMENTS * multiple) * multiple;
}

/* The values in a row of the present strip, with those that fill it up. */
static inline int
gd_padded_width (const Rows *rows)
{
  int width = SEGMENTS *
      gd_segment_length (rows->stage->width, MAX (rows->interleaving, 1));

  return gd_divide_up (width, WHOLE_VECTORS) * WHOLE_VECTORS;
}
