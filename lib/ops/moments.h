/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Windowed statistics of samples, in their own levels. They are accurate to
 * float precision however small the variance, and exactly zero where flat. */

#pragma once

#include "box.h"

typedef struct {
  Rows *mean, *variance;
} Moments;

Moments gd_moments (Rows *samples, Window window);

/* Of up to three pictures. Covariances are in the order of PAIR(). */
typedef struct {
  Rows *means[3], *of[N_PAIRS];
} Covariances;

Covariances gd_covariances (Rows *const *guides, int n, Window window);

typedef struct {
  Rows *input_mean, *covariances[3], *input_variance;
} CrossMoments;

/* It shares the sums of gd_covariances() of the guides, and gives the input's
 * variance only if asked. */
CrossMoments gd_cross_moments (Rows *const *guides, int n, Rows *input,
    gboolean with_variance, Window window);

/* Two outputs: the slope and offset that fit `input` to another picture; or
 * NULL if the sums would be wide. */
Rows *gd_fit_pair (Rows *guide, Rows *input, Window window, Rows *penalty);

/* Four outputs: three slopes and the offset; or NULL if the sums would be wide.
 */
Rows *gd_fit_three (
    Rows *const guides[3], Rows *input, Window window, Restraint restraint);

/* The packed lines by which samples guide themselves. A slope of 1 and an
 * offset of white are both `steps` times white. No variance plus its penalty is
 * below `least_divisor` whites squared; `tolerance` is a share of white. */
Rows *gd_fit_self (Rows *samples, Window window, Rows *penalty,
    double least_divisor, double tolerance, int steps);

/* What gd_moments() gives for a radius of 1, in half the time. */
Rows *gd_variance3x3 (Rows *samples);

/* numerator / (variance + offset), in the same pass */
Rows *gd_inverse_variance3x3 (double numerator, Rows *samples, double offset);
