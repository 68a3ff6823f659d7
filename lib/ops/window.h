/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where sliding windows lie, and how many samples they hold. They shrink at the
 * border. */

#pragma once

#include "graph/graph.h"

/* One window per block of stride_x by stride_y samples, centred on it and never
 * smaller than it. All four are counted in samples of the input. */
typedef struct {
  int radius_x, radius_y;
  int stride_x, stride_y;
  /* For moments: samples that are 1 where a sample counts. The pictures must be
   * 0 elsewhere. If NULL, all count. */
  Rows *known;
} Window;

/* A radius and a stride in frame pixels, scaled to `grid` and at least 1. */
Window gd_window (Grid grid, int radius, int stride);

/* The same window, slid over the grid that its stride leads to. */
Window gd_coarse_window (Window window);

/* The most samples that the window ever holds. */
double gd_window_area (Grid grid, Window window);

/* Whether the windows are blocks that share no samples. Their sums have the
 * columns in order; those of windows that slide are interleaved. */
gboolean gd_is_tiling (Grid grid, Window window);

/* Two outputs: the samples in each window as integers, and 1 / that. */
Rows *gd_window_counts (Graph *graph, Grid grid, Window window);
gboolean gd_are_window_counts (const Rows *rows);

/* Along one axis, window j covers samples j stride - before to j stride +
 * after. */
typedef struct {
  int before, after, stride;
} Span;

static inline Span
span_of (int radius, int stride, int length)
{
  int margin = CLAMP (radius - (stride - 1) / 2, 0, length - 1);

  return (Span){ margin, stride - 1 + margin, stride };
}

static inline int
span_length (Span span)
{
  return span.before + 1 + span.after;
}

/* The most samples that a window ever holds along this axis. */
static inline int
span_most (int radius, int stride, int length)
{
  return MIN (span_length (span_of (radius, stride, length)), length);
}

static inline int
span_start (Span span, int j)
{
  return MAX (j * span.stride - span.before, 0);
}

static inline int
span_end (Span span, int j, int length)
{
  return MIN (j * span.stride + span.after + 1, length);
}

static inline int
span_count (Span span, int j, int length)
{
  return span_end (span, j, length) - span_start (span, j);
}
