/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The steps by which `adaptive` clears a small picture. All rows are floats, in
 * shares of white. */

#pragma once

#include "graph/graph.h"

typedef struct {
  Rows *rgb[3], *luma;
  Rows *tint[2]; /* the haze's red and blue there, over its luma */
  const double *luma_weights;
} Cells;

typedef struct {
  Rows *clean, *base;      /* luma without its noise, and without its detail */
  Rows *darken, *brighten; /* how much of that detail to add again */
  double room; /* the most that it takes of the way to black or white */
} Detail;

/* Two outputs: the clean luma with more detail, and the lowest channel that a
 * cell then has, in luma's terms. */
Rows *gd_add_detail (const Cells *cells, const Detail *detail);

/* Removing haze stretches luma away from a pivot, which in the haze model is
 * the airlight. What outshines that is a lamp or a cloud, and is left as it is.
 */
typedef struct {
  Rows *luma, *airlight;
  /* The haze is as `mapped`, but no more than `darkest` can have come through.
   * So what stands nearer than its surroundings keeps its shadows. */
  Rows *mapped, *darkest;
  double most_haze;
  /* The pivot is lower where `base` is dark, so that an area loses at most
   * shadow_loss base^2. It still gains as much contrast as before. */
  Rows *base;
  double shadow_loss;
  /* The result is bent by `lift`, or by `dimming` as far as it glows. A bend b
   * adds b y (1 - y) / (1 + b y) to luma y. */
  Rows *glow;
  double lift, dimming;
} Veil;

/* Two outputs: the haze that is removed, and the cleared luma. */
Rows *gd_unveil (const Veil *veil);

typedef struct {
  Rows *clean, *cleared, *haze;
  /* What differs from the haze's colour by `sure` is amplified by
   * gain / (1 - haze), up to `most_gain`. */
  double sure, gain, most_gain;
  double cast[2];  /* red and blue to take away, for each share of luma */
  double red_kept; /* if not 0, the least share of a lack of red that stays */
  /* Unless this is NULL, faint colours gain up to 1 + deepening, if they differ
   * by `deep_sure` from the frame's tint too. */
  Rows *deepening;
  double deep_sure, frame_tint[2];
} Recolouring;

/* Three outputs: the red, green and blue of the cleared cells. */
Rows *gd_recolour (const Cells *cells, const Recolouring *how);
