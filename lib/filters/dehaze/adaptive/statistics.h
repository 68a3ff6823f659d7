/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The figures by which a frame is judged hazy or clear. Changing any of them
 * calls for the judge to be fitted again; docs/algorithms.md tells how. */

#pragma once

#include "survey.h"

#define N_STATISTICS 41

typedef struct {
  double values[N_STATISTICS];
  /* The contrast of the busiest part, as a share of the airlight */
  double contrast;
  double black_level; /* the same for the luma of the darkest patches */
} Statistics;

Statistics gd_haze_statistics (GuidedContext *context, const Survey *glance);
