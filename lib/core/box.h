/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sums over sliding windows, in time that does not depend on their size.
 * Windows shrink at the border. The sums are integers: they never drift, and
 * they come out the same wherever a slice starts. */

#pragma once

#include "graph.h"

/* One window per block of stride_x by stride_y samples, centred on it and never
 * smaller than it. All four are counted in samples of the input. */
typedef struct {
  int radius_x, radius_y;
  int stride_x, stride_y;
} Window;

/* A radius and a stride in frame pixels, scaled to `grid` and at least 1. */
Window gd_window (Grid grid, int radius, int stride);

/* The same window, slid over the grid that its stride leads to. */
Window gd_coarse_window (Window window);

/* The most samples that the window ever holds. */
double gd_window_area (Grid grid, Window window);

/* Two outputs: the samples in each window as integers, and 1 / that. */
Rows *gd_window_counts (Graph *graph, Grid grid, Window window);

/* These sums are 32-bit integers that may wrap, or exact doubles if `wide`. */
Rows *gd_sample_sums (Rows *samples, Window window, gboolean wide);
Rows *gd_product_sums (Rows *a, Rows *b, Window window, gboolean wide);

typedef struct {
  Rows *samples, *squares;
} MomentSums;

MomentSums gd_moment_sums (Rows *samples, Window window, gboolean wide);

/* Two outputs: the mean slope and offset of lines as fit_self packs them, in
 * these units. Their sums must fit 31 bits, and the window has no stride. */
Rows *gd_line_means (
    Rows *lines, Window window, double slope_unit, double offset_unit);

/* What is known of floats that are to be summed. */
typedef struct {
  double bound;      /* on their magnitude */
  double resolution; /* the coarsest step that they may be rounded to */
} Precision;

Rows *gd_sample_mean (Rows *samples, Window window);
Rows *gd_box_mean (Rows *floats, Window window, Precision precision);
Rows *gd_box_sum (Rows *floats, Window window, Precision precision);
