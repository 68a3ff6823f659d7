/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "footage.h"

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
