/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The joint bilateral filter, in time that does not grow with sigma. */

#pragma once

#include "graph/graph.h"

typedef struct {
  double sigma_spatial; /* in frame pixels */
  /* As shares of the guide's white. No guide sample may lie outside the range;
   * a narrow one saves time, and does not change the result. */
  double sigma_range, lowest, highest;
  /* Trades about a decibel for speed: narrow windows go along rows and then
   * down columns, and wide ones have larger cells. */
  gboolean is_rough;
} Bilateral;

/* Floats in the levels of `samples`. */
Rows *gd_bilateral (Rows *samples, Rows *guide, const Bilateral *settings);

/* The method for wide windows, which gd_bilateral() chooses by itself. */
Rows *gd_bilateral_grid (Rows *samples, Rows *guide, const Bilateral *settings);
