/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Rows that can be read past their ends. */

#pragma once

#include "graph/graph.h"

/* The first and last columns, repeated `margin` times. */
Rows *gd_pad_repeating (Rows *rows, int margin);
Rows *gd_pad_as_floats (Rows *rows, int margin);

/* Floats, from floats or samples, with `margin` columns of `value` on either
 * side. */
Rows *gd_pad_with (Rows *rows, int margin, float value);

/* Floats, interleaved, in which each column has its two neighbours SEGMENTS
 * before and after it. The first and last columns are repeated. */
Rows *gd_pad_segments (Rows *floats);
