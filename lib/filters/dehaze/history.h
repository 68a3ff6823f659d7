/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Stability over time. Only figures for the whole frame are smoothed. Maps come
 * from the frame in hand alone, so moving objects leave no trails. */

#pragma once

#include "dehaze.h"

typedef enum {
  ESTIMATE_AIRLIGHT, /* and the two after it */
  ESTIMATE_LEVEL = ESTIMATE_AIRLIGHT + 3,
  ESTIMATE_GAMMA,
  ESTIMATE_LOG_GAIN,
  ESTIMATE_PEAK,
  ESTIMATE_HEADROOM,
  ESTIMATE_LATEST_LOG_ODDS,
  ESTIMATE_LOG_ODDS,
  ESTIMATE_VERDICT,
  ESTIMATE_HAZY,
  /* From here on they are taken only of frames that are hazy. */
  ESTIMATE_WHITE,
  ESTIMATE_BRIGHTNESS,
  ESTIMATE_NOISE,
  ESTIMATE_CONTRAST,
  ESTIMATE_RELIANCE,
  ESTIMATE_REST,
  ESTIMATE_UPTAKE_SAVED,
  ESTIMATE_CAST, /* and the one after it */
  /* These depend on the parameters too. */
  ESTIMATE_DEPTH = ESTIMATE_CAST + 2,
  ESTIMATE_LIFT,
  ESTIMATE_LIGHT_LEFT,
  N_ESTIMATES,
} Estimate;

/* The time since the last frame, and how far estimates move toward the values
 * of this one. Both are 0 for the second field of a frame. */
typedef struct {
  double seconds, uptake;
} Pace;

Pace gd_pace (const Dehazing *dehazing);

/* Sets dehazing->history for a frame at `time`, or fails the frame. */
void gd_history_begin (Dehazing *dehazing, guint64 time);

/* Makes the next frame of a History a first one. */
void gd_history_end (gpointer state);

/* Looks in a thumbnail's colours for a cut, a change of exposure and things
 * that pass. It precedes any smoothing. `gains` are those of the exposure, or
 * NULL if not yet known. */
void gd_history_compare (
    Dehazing *dehazing, const Plane rgb[3], const double *gains);

/* Gives the next frame a better thumbnail of this one to be compared with. */
void gd_history_retake (Dehazing *dehazing, const Plane rgb[3]);

double gd_smooth_over_time (
    Dehazing *dehazing, Estimate estimate, double value);

/* The same for a brightness, which follows the camera's exposure at once. */
double gd_smooth_brightness (
    Dehazing *dehazing, Estimate estimate, double value);

/* And for a colour, which follows a plain step in exposure or white balance. */
void gd_smooth_colour (Dehazing *dehazing, Estimate estimate, double rgb[3]);

/* Stays put until `value` is more than `slack` away, and then trails it. */
double gd_hold_steady (
    Dehazing *dehazing, Estimate estimate, double value, double slack);

/* For an estimate that is not worth taking of every frame: whether it must be
 * taken now, the value that is kept, and keeping a new one. */
gboolean gd_is_stale (const Dehazing *dehazing, Estimate estimate);
double gd_recall (const Dehazing *dehazing, Estimate estimate);
void gd_remember (Dehazing *dehazing, Estimate estimate, double value);

/* For a figure that follows rules of its own. It is 0 when it starts afresh. */
double *gd_kept_figure (Dehazing *dehazing, Estimate estimate);

/* The painted boxes of the last frame, with their colours in its channels */
typedef struct {
  Regions boxes;
  int colours[MAX_REGIONS][3];
} Paint;

/* It is empty when all starts afresh, and at a new size. */
Paint *gd_kept_paint (Dehazing *dehazing);

gboolean gd_is_known (const Dehazing *dehazing, Estimate estimate);

/* Makes this estimate and all later ones start afresh. */
void gd_history_forget (Dehazing *dehazing, Estimate first);

/* The same for one alone. */
void gd_history_drop (Dehazing *dehazing, Estimate estimate);
