/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Matches a window of the frame with the past, at half size. Whole samples are
 * found by trying likely vectors and walking on from the best, and the fraction
 * by a Lucas-Kanade step. */

#pragma once

#include "past.h"

/* A sample at half size, in the units of a vector */
#define WHOLE 32
#define WINDOW_AREA (WINDOW_WIDTH * WINDOW_HEIGHT)
/* A mismatch that is good enough, in those of noise alone */
#define GOOD_MATCH 1.25F
/* What is taken on trust is searched again after so many frames. */
#define RECHECKED 5

typedef struct {
  const Past *past;
  int x, y; /* of the window */
  float uncertainty, variance, noise_mismatch;
} Site;

static inline int
gd_whole_of (int component)
{
  return (component + WHOLE / 2) >> 5;
}

static inline Vector
gd_moved_by (Vector vector, int x, int y)
{
  return (Vector){ (gint16) (vector.x + x), (gint16) (vector.y + y) };
}

/* In samples at half size */
typedef struct {
  float x, y, explained;
} Step;

/* The best vector so far, for some sites together. */
typedef struct {
  const Site *sites;
  int n_sites;
  Vector vector;
  float cost; /* in mismatches of noise */
} Match;

/* The window of a macroblock, whose past may well lie at `likely` */
Site gd_site_at (const Past *past, int x, int y, Vector likely);

/* The sums are in variances of the noise. */
SlopeSums gd_slopes_at (const Site *site, Vector vector);
Step gd_step_for (SlopeSums s);
Vector gd_after_step (Vector vector, Step step);

/* The handicap is a share that is added to a new vector's cost. */
void gd_try_vector (Match *match, Vector vector, float handicap);
void gd_walk (Match *match, int stride, float handicap);

/* view.c */
Vector gd_find_view (Past *past);
