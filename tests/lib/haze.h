/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Helpers for the dehazing tests. */

#pragma once

#include "cases.h"

#define WIDTH 480
#define HEIGHT 270
#define SECOND G_GUINT64_CONSTANT (1000000000)

extern const double grey_airlight[3];

Colours hazy_town (int width, int height, guint32 seed, double density);

/* The next frame of the context's stream. */
Colours dehaze_at (GuidedContext *context, const GuidedDehazeParams *params,
    Colours hazy, guint64 time);

/* As a still picture in RGB. */
Colours dehaze_with (const GuidedDehazeParams *params, Colours hazy);
Colours dehazed (Colours hazy);

void assert_near (const char *what, Colours a, Colours b, double decibels);

Colours copy_of (Colours picture);
Colours exposed (Colours picture, double factor);
/* Between black bars of these widths. */
Colours framed (Colours picture, int left, int top);
/* The part of a town below its skyline. */
Colours ground_of (Colours picture);

#define DEHAZE(...) (&((Recipe[]){ RECIPE (DEHAZE, __VA_ARGS__) })->dehaze)
