/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sums over sliding windows, in time that does not depend on their size. The
 * sums are integers: they never drift, and they come out the same wherever a
 * slice starts. */

#pragma once

#include "map.h"
#include "window.h"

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

/* A formula of narrow sums over a window that has no stride. Any window counts
 * that it reads are of this window. */
Rows *gd_map_moment_sums (Rows *samples, Window window, const Map *across);
Rows *gd_map_line_sums (Rows *lines, Window window, const Map *across);

/* sums shares scale, of narrow or wide sums */
Rows *gd_mean_of_sums (Rows *sums, Rows *shares, double scale);

/* What is known of floats that are to be summed. */
typedef struct {
  double bound;      /* on their magnitude */
  double resolution; /* the coarsest step that they may be rounded to */
} Precision;

Rows *gd_sample_mean (Rows *samples, Window window);
Rows *gd_box_mean (Rows *floats, Window window, Precision precision);
Rows *gd_box_sum (Rows *floats, Window window, Precision precision);

/* sum / (sum + rest) */
Rows *gd_box_proportion (
    Rows *floats, Window window, Precision precision, Rows *rest);

/* smooth + share (input - smooth), as samples whose white is `max`. The share
 * is `least`, plus the mean of `alphas` times what that leaves of 1. */
Rows *gd_box_interpolate (Rows *alphas, Window window, Precision precision,
    Rows *smooth, Rows *input, double least, int max);
