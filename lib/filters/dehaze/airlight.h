/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The colour of the haze, from the cells where the dark channel is highest. */

#pragma once

#include "dehaze.h"

typedef struct {
  /* The cells to average, as ranks from 0 (darkest) to 1. Ties are included. */
  double from, to;
  int blown_discount; /* this many blown-out cells count as one */
  int top_bonus; /* extra counts for a cell in the top row, where skies are */
  int stride;    /* look at every so many rows */
} AirlightRule;

/* The colour in the frame in hand. */
void gd_find_airlight (GuidedContext *context, const Plane *dark,
    const Plane rgb[3], const AirlightRule *rule, double colour[3]);

/* Sets the airlight: the parameter if given, else `colour` smoothed over time.
 */
void gd_settle_airlight (Dehazing *dehazing, const double colour[3]);

/* The same for a method that takes haze to be white. */
void gd_assume_white_airlight (Dehazing *dehazing);

static inline double
gd_weakest_airlight (const Dehazing *dehazing)
{
  return MIN (MIN (dehazing->airlight[0], dehazing->airlight[1]),
      dehazing->airlight[2]);
}
