/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "footage.h"

#include <math.h>

Sheet
footage_town (guint32 seed, double pan, double density)
{
  Sheet luma = colours_luma (
      scene_haze (scene_town (FOOTAGE_WIDTH, FOOTAGE_HEIGHT, seed, pan),
          density, (double[]){ 0.72, 0.72, 0.72 }));

  return EACH (luma, 255 * luma.v[i]);
}

Sheet
footage_with_box (Sheet scene, Box box, double contrast)
{
  Sheet with = EACH (scene, scene.v[i]);

  EACH_PIXEL (with, x, y)
    if (x >= box.x && x < box.x + box.width && y >= box.y &&
        y < box.y + box.height)
      AT (with, x, y) += contrast;
  return with;
}

/* Fresh normal numbers would take most of the tests' time. */
Sheet
footage_noise (double deviation, GRand *rand)
{
  static float normal[1 << 16];
  Sheet size = { FOOTAGE_WIDTH, FOOTAGE_HEIGHT };
  guint32 state = g_rand_int (rand);

  if (normal[0] == 0) {
    Sheet drawn = scene_with_noise (scene_flat (256, 256, 0.5), 0.05, 1);

    for (int i = 0; i < SIZE (drawn); i++)
      normal[i] = (float) ((drawn.v[i] - 0.5) / 0.05);
  }
  return EACH (
      size, deviation * normal[(state = state * 1664525 + 1013904223) >> 16]);
}

Sheet
footage_crop (Sheet sheet, Box box)
{
  return sheet_crop (sheet, box.x, box.y, box.width, box.height);
}

double
footage_mean (Sheet sheet, Box box)
{
  return sheet_mean (footage_crop (sheet, box));
}

Sheet
footage_shoot (GuidedContext *context, const Recipe *recipe, Sheet scene,
    double noise, GRand *rand)
{
  g_autoptr (Frame) input =
      frame_new (GUIDED_FORMAT_GRAY8, scene.width, scene.height, NULL);
  g_autoptr (Frame) output = NULL;
  Sheet grain = footage_noise (noise, rand), shown;

  frame_set (input, 0, EACH (scene, (scene.v[i] + grain.v[i]) / 255));
  output = recipe_run (recipe, context, input, NULL);
  shown = frame_get (output, 0);
  return EACH (shown, 255 * shown.v[i]);
}

/* Lanczos' window of four lobes, along one axis */
static Sheet
slide (Sheet in, double from, int count, gboolean down)
{
  Sheet out = scene_flat (down ? in.width : count, down ? count : in.height, 0);
  double taps[8], sum = 0;
  int whole = (int) floor (from);

  for (int i = 0; i < 8; i++) {
    double x = G_PI * (i - 3 - (from - whole)) + 1e-9;

    sum += taps[i] = sin (x) * sin (x / 4) / (x * x);
  }
  EACH_PIXEL (out, x, y)
    for (int i = 0, on = whole - 3; i < 8; i++, on++)
      AT (out, x, y) += taps[i] / sum *
          sheet_near (in, x + (down ? 0 : on), y + (down ? on : 0));
  return out;
}

Sheet
footage_view (Sheet world, double left, double top, int width, int height)
{
  return slide (slide (world, top, height, TRUE), left, width, FALSE);
}

Frame *
footage_patches (
    const Frame *still, int time, double pan, double noise, GRand *rand)
{
  Frame *frame = frame_new_like (still, rand);

  frame->image.interlaced = still->image.interlaced;
  for (int c = 0; c < still->n_channels + still->has_extra; c++) {
    Sheet sheet = frame_get (still, c);
    Radii step;

    frame_steps (still, c, &step.x, &step.y);
    sheet = footage_view (sheet, time * pan / step.x,
        -0.4 * time * pan / step.y, sheet.width, sheet.height);
    EACH_PIXEL (sheet, x, y)
      AT (sheet, x, y) =
          0.1 + 0.7 * AT (sheet, x, y) + (abs (x - 3 * time) < 4 ? 0.1 : 0);
    frame_set (frame, c, scene_with_noise (sheet, noise, g_rand_int (rand)));
  }
  return frame;
}

double
footage_error (Sheet shown, Sheet scene)
{
  Sheet error = footage_less (shown, scene);

  return hypot (sheet_deviation (error), sheet_mean (error));
}

const Past *
footage_past (const GuidedContext *context)
{
  return (const Past *) context_average (context)->memory[0].data;
}
