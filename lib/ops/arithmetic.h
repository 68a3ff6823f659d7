/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pixel-by-pixel operations. Operands share one grid. They are floats, or
 * samples, which are converted as needed and keep their own scale. */

#pragma once

#include "graph/graph.h"

Rows *gd_constant (Graph *graph, Grid grid, double value);

Rows *gd_floats (Rows *a);
/* scale a + offset, rounded and held to 0..max */
Rows *gd_samples (Rows *a, double scale, double offset, int max);

Rows *gd_affine (Rows *a, double scale, double offset);
Rows *gd_mix2 (Rows *a, double ka, Rows *b, double kb, double offset);
/* The sum of k[i] rows[i], plus offset. Rows with a zero k may be NULL. */
Rows *gd_mix3 (Rows *const rows[3], const double k[3], double offset);
/* The same of samples and to samples, with no offset */
Rows *gd_mix_samples (Rows *const samples[3], const double k[3], int max);
Rows *gd_add (Rows *a, Rows *b);
Rows *gd_subtract (Rows *a, Rows *b);
Rows *gd_multiply (Rows *a, Rows *b);
/* k a b + c */
Rows *gd_multiply_add (double k, Rows *a, Rows *b, Rows *c);
Rows *gd_divide (Rows *a, Rows *b);
/* numerator / (a + offset) */
Rows *gd_reciprocal (double numerator, Rows *a, double offset);
/* a / (a + b) */
Rows *gd_proportion (Rows *a, Rows *b);
/* from + share (to - from) */
Rows *gd_blend (Rows *from, Rows *to, Rows *share);
Rows *gd_minimum (Rows *a, Rows *b);
Rows *gd_maximum (Rows *a, Rows *b);
Rows *gd_clamp (Rows *a, double low, double high);
/* scale a + offset, held to low..high */
Rows *gd_clamp_affine (
    Rows *a, double scale, double offset, double low, double high);
/* Rises evenly from 0, where a is `zero`, to 1, where a is `one`. */
Rows *gd_ramp (Rows *a, double zero, double one);
/* |a - b| */
Rows *gd_distance (Rows *a, Rows *b);
Rows *gd_square_root (Rows *a);
/* `above` where a >= edge, else `below` */
Rows *gd_step (Rows *a, double edge, double above, double below);
/* exp (scale a + offset) */
Rows *gd_exp (Rows *a, double scale, double offset);
Rows *gd_log2 (Rows *a);
/* tanh (scale a), of what is not negative */
Rows *gd_tanh (Rows *a, double scale);
/* 1 / (1 + exp (-(scale a + offset))) */
Rows *gd_logistic (Rows *a, double scale, double offset);

/* The lowest of three pictures of samples. */
Rows *gd_lowest (Rows *const samples[3]);

/* (a + added) / (scale b + offset) of floats, held to at least `least` */
Rows *gd_ratio (
    Rows *a, double added, Rows *b, double scale, double offset, double least);
/* (samples - floats)^2 */
Rows *gd_squared_error (Rows *samples, Rows *floats);
/* (samples - pivot) gain + pivot, as samples */
Rows *gd_amplify (Rows *samples, Rows *gain, double pivot);
/* Keeps `result` from moving all the way from `input` to black or white, and
 * from rising where the luma is black. All are samples. */
Rows *gd_temper (Rows *result, Rows *input, int black, int white, Rows *luma,
    int luma_black);
