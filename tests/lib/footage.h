/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Grey footage from a simulated camera, for the tests of accumulation. Sheets
 * are in levels of 8 bits. */

#pragma once

#include "cases.h"

#define FOOTAGE_WIDTH 320
#define FOOTAGE_HEIGHT 180

typedef struct {
  int x, y, width, height;
} Box;

/* As scene_town() and scene_haze() make it. */
Sheet footage_town (guint32 seed, double pan, double density);

Sheet footage_with_box (Sheet scene, Box box, double contrast);
Sheet footage_noise (double deviation, GRand *rand);
double footage_mean (Sheet sheet, Box box);
Sheet footage_crop (Sheet sheet, Box box);

/* The filter's output for the next frame: the scene under fresh noise. */
Sheet footage_shoot (GuidedContext *context, const Recipe *recipe, Sheet scene,
    double noise, GRand *rand);

static inline Sheet
footage_less (Sheet a, Sheet b)
{
  return EACH (a, a.v[i] - b.v[i]);
}
