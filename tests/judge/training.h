/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fits the judge's network by stochastic gradient descent. */

#pragma once

#include "filters/dehaze/adaptive/judge.h"

typedef struct {
  double values[N_STATISTICS];
  gboolean is_hazy;
  double weight;
  int fold;
} Example;

/* Leaves out the examples of one fold, or none if that is -1. The same examples
 * always give the same network. */
Network train (const Example *examples, int n, int fold_left_out);
