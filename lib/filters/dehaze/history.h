/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Stability over time. Only figures for the whole frame are smoothed. Maps come
 * from the frame in hand alone, so moving objects leave no trails. */

#pragma once

#include "dehaze.h"

typedef enum {
  ESTIMATE_AIRLIGHT, /* and the two after it */
  ESTIMATE_LEVEL = ESTIMATE_AIRLIGHT + 3,
  ESTIMATE_COLOUR,
  ESTIMATE_GAMMA,
  ESTIMATE_LOG_GAIN,
  ESTIMATE_PEAK,
  N_ESTIMATES,
} Estimate;

/* Sets dehazing->history for a frame at `time`, or fails the frame. */
void gd_history_begin (Dehazing *dehazing, guint64 time);

/* Looks for a scene cut. Needs the thumbnail, and precedes any smoothing. */
void gd_history_compare (Dehazing *dehazing);

double gd_smooth_over_time (
    Dehazing *dehazing, Estimate estimate, double value);
