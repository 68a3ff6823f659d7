/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the dehazing methods share. All follow one model of haze: the camera
 * sees scene x t + airlight x (1 - t), where t is the transmission. A method
 * finds t and the airlight on a thumbnail, and full-size pixels are then
 * touched once. */

#pragma once

#include "filters/average/average.h"
#include "formats/call.h"
#include "ops/plane.h"

typedef struct {
  Grid grid;
  Plane rgb[3];
  Plane luma; /* 0 is black and `max` white, whatever the picture's range */
} Thumbnail;

typedef struct History History;

typedef struct {
  const Job *job;
  const GuidedDehazeParams *params;
  Thumbnail thumbnail;
  double airlight[3];       /* RGB, 0..1 */
  Regions ignored, painted; /* in pixels; only ADAPTIVE finds the second */
  gboolean knows_paint;

  /* These last from one frame to the next. */
  History *history;
  Average *average;
  GuidedHazeReport *report;
} Dehazing;

/* A parameter, or the method's own choice if it is 0. */
#define SETTING(dehazing, name, choice)                                        \
  ((dehazing)->params->name > 0 ? (dehazing)->params->name : (choice))

/* Each runs its passes, sets the airlight, and returns the haze level. */
double gd_dehaze_adaptive (Dehazing *dehazing);
double gd_dehaze_dark_channel (Dehazing *dehazing);
double gd_dehaze_veil (Dehazing *dehazing);
