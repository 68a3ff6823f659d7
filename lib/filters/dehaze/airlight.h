/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The colour of the haze, from the cells where the dark channel is highest. */

#pragma once

#include "dehaze.h"

typedef struct {
  /* The cells to average, as ranks from 0 (darkest) to 1. Ties are included. */
  double from, to;
  int blown_discount; /* this many blown-out cells count as one */
  double toward_grey; /* 0 keeps the colour found, 1 makes it neutral */
  int top_bonus; /* extra counts for a cell in the top row, where skies are */
  int stride;    /* look at every so many rows */
} AirlightRule;

/* Sets the airlight: the parameter if given, else the estimate from `dark` and
 * `rgb`, smoothed over time. */
void gd_find_airlight (Dehazing *dehazing, const Plane *dark,
    const Plane rgb[3], const AirlightRule *rule);

/* The same for a method that takes haze to be white. */
void gd_assume_white_airlight (Dehazing *dehazing);

static inline double
gd_weakest_airlight (const Dehazing *dehazing)
{
  return MIN (MIN (dehazing->airlight[0], dehazing->airlight[1]),
      dehazing->airlight[2]);
}
