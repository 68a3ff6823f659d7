/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Windowed statistics of samples, in their own levels. They are accurate to
 * float precision however small the variance, and exactly zero where flat. */

#pragma once

#include "box.h"

typedef struct {
  Rows *mean, *variance;
} Moments;

Moments gd_moments (Rows *samples, Window window);

Rows *gd_covariance (Rows *a, Rows *b, Window window);

/* The mean of `samples`, from the sums that their covariance with `partner`
 * takes anyway. */
Rows *gd_mean_beside (Rows *samples, Rows *partner, Window window);

/* The slope and offset of the fit_self kernel, or NULL if the window needs
 * wider sums than that takes. */
Rows *gd_fit_self (Rows *samples, Window window, Rows *penalty);
