/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The guided adaptive interpolation filter: smooth + alpha (input - smooth),
 * where alpha nears 1 in patches from which the smoother took much away. */

#pragma once

#include "ops/box.h"

typedef struct {
  int radius; /* in frame pixels */
  double epsilon;
  GuidedNorm norm;
  GuidedGaifWeighting weighting;
} Gaif;

/* `smooth` is floats within the range of the samples `input`. The result is
 * base + detail (input - base), as samples whose white is `max`. */
Rows *gd_gaif (
    const Gaif *gaif, Rows *input, Rows *smooth, double detail, int max);
