/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Footage from a simulated camera, for the tests of averaging. Sheets
 * are in levels of 8 bits. */

#pragma once

#include "cases.h"
#include "filters/average/average.h"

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

/* The part of a sheet that a camera sees from this corner, between samples too.
 */
Sheet footage_view (
    Sheet world, double left, double top, int width, int height);

/* A frame in any format: the patches of `still` under fresh noise, with a bar
 * that moves, and panning by so many pixels a frame. */
Frame *footage_patches (
    const Frame *still, int time, double pan, double noise, GRand *rand);

/* The root mean square of their difference */
double footage_error (Sheet shown, Sheet scene);

/* That of the first filter that the context has run. */
const Past *footage_past (const GuidedContext *context);

static inline Sheet
footage_less (Sheet a, Sheet b)
{
  return EACH (a, a.v[i] - b.v[i]);
}
