/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How each member of the guided filter family penalises its slopes. All but the
 * plain filter need means over the whole frame, so they are used in steps:
 * prepare, measure in a pass of its own, conclude, and apply. */

#pragma once

#include "ops/plane.h"
#include "ops/regression.h"

/* The constant that keeps weights finite in flat areas. */
#define FLATNESS 1e-6

typedef enum {
  PENALTY_EVEN,
  PENALTY_WGIF,
  PENALTY_GDGIF,
  PENALTY_MGIF,
} PenaltyKind;

typedef struct {
  PenaltyKind kind;
  double epsilon;
  double lambda1, lambda2; /* for MGIF, in place of epsilon */

  Tally tallies[MAX_GUIDES];
  double means[MAX_GUIDES], lowest;
} Penalty;

/* `grid` and `window` are those of the regression to come. */
void gd_penalty_prepare (Penalty *penalty, GuidedContext *context, Grid grid,
    Window window, int n_guides);
void gd_penalty_measure (const Penalty *penalty, const Regression *regression);
void gd_penalty_conclude (Penalty *penalty);

/* Completes a regression whose guides and window are set. */
void gd_penalty_apply (const Penalty *penalty, Regression *regression);
