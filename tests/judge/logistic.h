/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Logistic regression with a ridge, by Newton's method. */

#pragma once

#include "filters/dehaze/adaptive/statistics.h"

typedef struct {
  double values[N_STATISTICS];
  gboolean is_hazy;
  double weight;
  int fold;
} Example;

typedef struct {
  double bias, weights[N_STATISTICS];
} Fit;

/* Leaves out the examples of one fold, or none if that is -1. */
Fit logistic_fit (const Example *examples, int n, int fold_left_out);

double logistic_odds (const Fit *fit, const Example *example);
