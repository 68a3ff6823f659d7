/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Moves pictures between grids that cover the same frame. */

#pragma once

#include "arithmetic.h"

/* Floats on a finer grid, interpolated bilinearly between sample centres. */
Rows *gd_enlarge (Rows *rows, Grid grid);

/* The same times `scale`, rounded and held to 0..max. */
Rows *gd_enlarge_to_samples (Rows *rows, Grid grid, double scale, int max);

/* line_gain (slope guide + offset) + input_gain input, as samples. The guide
 * and the input are samples on one grid; the line is floats, and may be
 * coarser. */
typedef struct {
  Rows *slope, *offset, *guide, *input;
  double line_gain, input_gain;
  int max;
} AppliedLine;

/* A `block_width` says that the line has a sample for each block of that many
 * columns. It is then enlarged on interleaved rows, which saves transposing. */
Rows *gd_apply_line (const AppliedLine *line, int block_width);

/* Lanes of this type, with a margin, interpolated along the row to four times
 * as many. */
Rows *gd_widen_lanes (Rows *lanes, Grid grid, RowType type);

/* input + offset + slope guide, as samples whose white is `max`. The guide and
 * the input are samples on one grid, and count in shares of white. The line is
 * on any grid. In up to 10 bits, slopes are held to within 16 of 0. */
Rows *gd_add_line (
    Rows *input, Rows *guide, Rows *slope, Rows *offset, int max);

/* Whether `grid` is as chroma's: blocks two wide, and one or two high. */
gboolean gd_is_halved (Grid from, Grid grid);

/* Four times the mean over such blocks, of samples of at most 14 bits. */
Rows *gd_quadruple_means (Rows *samples, Grid grid);

/* Floats on `grid`: enlarged along axes where it is finer, and averaged over
 * blocks where it is coarser, which it may be only by whole frame pixels.
 * `bound` is the greatest magnitude among floats; samples know their own. */
Rows *gd_resample (Rows *rows, Grid grid, double bound);
