/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Whether a frame is hazy, by a small neural network that tests/judge fits. */

#pragma once

#include "summary.h"

/* Changing any statistic calls for a new fit; docs/algorithms.md tells how. */
#define N_STATISTICS 44

typedef struct {
  double values[N_STATISTICS];
  /* The contrast of the busiest part, as a share of the airlight */
  double contrast;
  double black_level; /* the same for the luma of the darkest patches */
} Statistics;

Statistics gd_haze_statistics (
    GuidedContext *context, const FrameSummary *summary);

/* Between these log-odds of haze, the filter fades in. */
#define CLEAR_LOG_ODDS (-1.3)
#define HAZY_LOG_ODDS 1.0

#define N_UNITS 8

typedef struct {
  double output_weight, bias;
  double weights[N_STATISTICS];
} Unit;

/* One hidden layer of rectified units. */
typedef struct {
  double bias;
  Unit units[N_UNITS];
} Network;

double gd_network_log_odds (const Network *network, const double *statistics,
    double activations[N_UNITS]);

/* Updates the verdict from a summary for judging. */
void gd_judge (Dehazing *dehazing, const FrameSummary *summary);

/* How much of the filter's effect the stream needs now, from 0 to 1. */
double gd_verdict (Dehazing *dehazing);
