/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The local linear model behind every guided filter: in each window, input is
 * fitted as offset + the sum of slope x guide, with a penalty on the slopes;
 * the output uses the mean of all the fits that cover a pixel. */

#pragma once

#include "ops/box.h"

#define MAX_GUIDES 3

/* What an epsilon of 0 acts as. */
#define LEAST_EPSILON 1e-12

typedef struct {
  int n_guides;
  Rows *guides[MAX_GUIDES]; /* samples, on the input's grid */
  Window window;
  Rows *window_weights; /* if not NULL, each window's fit is times this */

  /* Floats on the grid that the window's stride leads to */
  Rows *penalties[MAX_GUIDES]; /* in the guide's levels squared */
  Rows *priors[MAX_GUIDES];    /* the slope that it pulls toward; NULL is 0 */
  gboolean signed_priors; /* as their covariances; 0 where the input is flat */
  double epsilon;         /* if the penalties are even, else 0 */
  double
      least_divisor; /* of any variance plus its penalty, in whites squared */
  double tolerance; /* for samples, if coarser than their own levels call for */
} Regression;

/* The plain guided filter's penalty, for the guides and window already set. */
void gd_penalise_evenly (Regression *regression, double epsilon);

/* Averaged fits, in the levels of input and guides, on the stride's grid. */
typedef struct {
  Rows *slopes[MAX_GUIDES];
  Rows *offset;
} Model;

/* `tolerance` is the error that rounding may add, as a share of white. */
Model gd_fit_model (
    const Regression *regression, Rows *input, double tolerance);

/* A model applied to the guides, as floats. */
Rows *gd_apply_model (const Regression *regression, Model model);

/* The filtered input, as floats in its levels. */
Rows *gd_regress (const Regression *regression, Rows *input, double tolerance);

/* base + detail (input - base), as samples whose white is `max`. */
Rows *gd_regress_to_samples (
    const Regression *regression, Rows *input, double detail, int max);

/* The tolerance for a result that will be rounded to 0..max, after `detail` has
 * amplified its errors. */
double gd_tolerance (int max, double detail);
