/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Windowed statistics of samples, in their own levels. They are accurate to
 * float precision however small the variance, and exactly zero where flat. */

#pragma once

#include "box.h"

typedef struct {
  Rows *mean, *variance;
} Moments;

Moments gd_moments (Rows *samples, Window window);

/* Of two pictures whose gd_moments() are taken too; it shares their sums. */
Rows *gd_guide_covariance (Rows *a, Rows *b, Window window);

typedef struct {
  Rows *input_mean, *covariance;
} CrossMoments;

/* The same when only those of `guide` are. */
CrossMoments gd_cross_moments (Rows *guide, Rows *input, Window window);

/* Two outputs: the slope and offset that fit `input` to `guide`. */
gboolean gd_can_fit_pair (const Rows *guide, const Rows *input, Window window);
Rows *gd_fit_pair (Rows *guide, Rows *input, Window window, Rows *penalty);

/* The packed lines by which samples guide themselves. A slope of 1 and an
 * offset of white are both `steps` times white. `epsilon` is the penalty as a
 * share of white squared if that is even, else 0; `tolerance` is a share of
 * white. */
Rows *gd_fit_self (Rows *samples, Window window, Rows *penalty, double epsilon,
    double tolerance, int steps);
