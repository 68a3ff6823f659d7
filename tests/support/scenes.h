/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Generated pictures. All are the same on every run. */

#pragma once

#include "sheet.h"

/* Flat patches, edges, gradients and fine noise, some of it black or white. */
Sheet scene_patches (int width, int height, GRand *rand);

Sheet scene_flat (int width, int height, double value);
/* From 0 to 1, with about this many hills along each side. */
Sheet scene_hills (Sheet size, int count, GRand *rand);
Sheet scene_with_noise (Sheet sheet, double deviation, guint32 seed);
Colours scene_colours_with_noise (
    Colours colours, double deviation, guint32 seed);

/* Rows of buildings that recede to a sky over the top third. The picture is the
 * same at any size; `seed` picks the town, and `pan` shifts it by widths. */
typedef struct {
  Colours clear;
  Sheet depth; /* from 0.3 at the bottom to 1 at the skyline; the sky is 4 */
} Town;

Town scene_town (int width, int height, guint32 seed, double pan);

/* The town under haze whose transmission is exp (-density x depth). */
Colours scene_haze (Town town, double density, const double airlight[3]);

/* Fills a rectangle given in shares of the width and height. */
void scene_paint (Colours colours, double left, double top, double right,
    double bottom, double grey);

/* White strokes in a black box, about half as wide as the picture. */
void scene_caption (Colours colours, double left, double top);

/* A title card: lines of lettering on a flat colour. */
Colours scene_card (int width, int height, const double paper[3],
    const double ink[3], guint32 seed);

Colours scene_exposed (Colours picture, double factor);
/* Between black bars of these widths. */
Colours scene_framed (Colours picture, int left, int top);
