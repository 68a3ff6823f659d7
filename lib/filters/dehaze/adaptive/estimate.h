/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Works out, block by block, what a hazy frame needs. Every map comes from the
 * frame in hand; only figures for the whole frame are smoothed over time. */

#pragma once

#include "summary.h"

/* A line is two maps: a slope and an offset that apply to a cell's luma. */
typedef enum {
  MAP_AIRLIGHT,              /* its luma */
  MAP_TINT,                  /* its red and then its blue, over its luma */
  MAP_HAZE = MAP_TINT + 2,   /* a line: 1 - transmission */
  MAP_CLEAN = MAP_HAZE + 2,  /* a line: luma without its noise */
  MAP_BASE = MAP_CLEAN + 2,  /* a line: luma without its detail */
  MAP_DARKEN = MAP_BASE + 2, /* how much of the dark detail to add again */
  MAP_BRIGHTEN,              /* and of the bright detail */
  MAP_GLOW,                  /* from 0 to 1 */
  MAP_DEEPEN,                /* the gain, less 1, that averaged frames allow */
  N_HAZE_MAPS
} HazeMap;

typedef struct {
  Plane maps[N_HAZE_MAPS];       /* floats, over the whole frame */
  double most_haze, shadow_loss; /* as in a Veil */
  double noise;   /* the deviation of the cells' luma where all is flat */
  double lift;    /* the bend that gives light back where there is no glow */
  double dimming; /* and the one where there is nothing else */
  double cast[3]; /* to take away, for each share of luma */
  double
      red_kept; /* under water: the least share of a lack of red that stays */
  double level; /* how thick the haze is, from 0 to 1 */

  Tuning tuning;
  gboolean deepens; /* whether there is a MAP_DEEPEN */
} Haze;

/* `need`, from 0 to 1, is the judge's verdict. */
Haze gd_estimate_haze (
    Dehazing *dehazing, const FrameSummary *summary, double need);

/* Clears the cells, and carries the change over to the frame's own pixels. */
void gd_render (
    const Dehazing *dehazing, const FrameSummary *summary, const Haze *haze);
