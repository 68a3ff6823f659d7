/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The averaging as docs/algorithms.md states it, on samples from 0 to 1. What
 * is measured or searched for is given. */

#pragma once

#include "blocks.h"

typedef struct {
  Sheet picture;
  Sheet uncertainty, grain; /* for each subblock */
} RefPast;

/* For each macroblock, in samples of luma. */
typedef struct {
  Sheet x, y, blur;
} RefMotion;

/* For a channel that has a sample for each `step` of luma. */
void ref_shift (RefPast *past, RefMotion motion, Radii step, gboolean leads);

typedef struct {
  double level;                                 /* the size of one */
  double slope, offset, least, clumping, broad; /* of the noise's variance */
  double scale, given;
  double most_change; /* a greater one counts as this */
  double least_gain;
  Sheet factor, coarseness; /* for each subblock */
  Sheet is_repeated, has_moved;
  Sheet lead_gain; /* empty for the leading channel */
} RefFigures;

/* Takes the frame into the past, and returns the variance that is left. */
Sheet ref_take_in (RefPast *past, Sheet frame, const RefFigures *figures);

Sheet ref_smooth (Sheet picture, Sheet variance_left, double visible);
