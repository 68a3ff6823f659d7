/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Runs a graph over a slice of the frame. */

#pragma once

#include "graph.h"

typedef struct {
  guint64 samples; /* over the whole frame, each counted by its effort */
  int overlap;     /* frame rows that two neighbouring slices both work on */
} GraphCost;

/* Works out which stages run, how far ahead, and how many rows each keeps. */
GraphCost gd_graph_plan (Graph *graph);

/* Vertical strips are about `width` samples wide, and at least `halos` times as
 * wide as the margin that neighbouring strips both work on. A graph whose whole
 * rows fit in `whole_bytes` has none. */
typedef struct {
  int width, halos;
  guint64 whole_bytes;
} StripRule;

/* Runs a planned graph for frame rows `from` up to `to`. Returns 0, or the
 * bytes that could not be had. */
guint64 gd_graph_run (Graph *graph, int from, int to, StripRule rule);

void gd_graph_finish (Graph *graph);
