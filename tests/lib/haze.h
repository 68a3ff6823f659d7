/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Helpers for the dehazing tests. */

#pragma once

#include "cases.h"

#define WIDTH 480
#define HEIGHT 270
#define SECOND G_GUINT64_CONSTANT (1000000000)
#define FRAME (SECOND / 30)

extern const double grey_airlight[3];

Colours hazy_town (int width, int height, guint32 seed, double density);

/* Shaded discs of all sizes, unlike anything that the judge was fitted to. */
Colours fallen_leaves (int width, int height, guint32 seed);

/* The next frame of the context's stream. */
Colours dehaze_at (GuidedContext *context, const GuidedDehazeParams *params,
    Colours hazy, guint64 time);

/* As a still picture in RGB. */
Colours dehaze_with (const GuidedDehazeParams *params, Colours hazy);
Colours dehazed (Colours hazy);
/* The same, whatever the judge would say. */
Colours forced (Colours picture);

void assert_near (const char *what, Colours a, Colours b, double decibels);

Colours copy_of (Colours picture);
/* Puts what `thing` has in a box: left, top, right and bottom, as shares. */
void cover (Colours picture, const double box[4], Colours thing);
/* The part of a town below its skyline. */
Colours ground_of (Colours picture);
/* Luma within a rectangle given in shares of the picture. */
Sheet part (
    Colours picture, double left, double top, double right, double bottom);
/* The local contrast of a town's ground. */
double detail_of (Colours picture);

#define DEHAZE(...) (&((Recipe[]){ RECIPE (DEHAZE, __VA_ARGS__) })->dehaze)
