/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Quantiles of a small picture, counted on a logarithmic scale. */

#pragma once

#include "plane.h"

typedef struct {
  Plane bins;
} Distribution;

Distribution gd_distribution_new (GuidedContext *context, Grid grid);

/* Takes in floats from 0 up, with `floor` added, which is at least 0.001. Sums
 * above 4 count as 4. Returns log2 of the sums. */
Rows *gd_distribute (
    Rows *floats, double floor, const Distribution *distribution);

/* For each of n rising shares, log2 of the sum that this share lies below. */
void gd_log_quantiles (const Distribution *distribution, const double *shares,
    double *logs, int n);

/* One such sum itself. */
double gd_quantile (const Distribution *distribution, double share);

/* The value with `rank` others below it. It reorders them, and unlike qsort()
 * never allocates. */
float gd_select (float *values, int n, int rank);
