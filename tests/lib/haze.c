/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "haze.h"

#include <math.h>

const double grey_airlight[3] = { 0.8, 0.8, 0.82 };

Colours
hazy_town (int width, int height, guint32 seed, double density)
{
  return scene_haze (
      scene_town (width, height, seed, 0), density, grey_airlight);
}

Colours
dehaze_at (GuidedContext *context, const GuidedDehazeParams *params,
    Colours hazy, guint64 time)
{
  g_autoptr (Frame) input = frame_from_rgb (GUIDED_FORMAT_RGB, hazy);
  g_autoptr (Frame) output = frame_new_like (input, NULL);

  g_assert_true (guided_dehaze (
      context, params, &input->image, &output->image, time, NULL));
  return frame_get_rgb (output);
}

Colours
dehaze_with (const GuidedDehazeParams *params, Colours hazy)
{
  g_autoptr (GuidedContext) context = guided_context_new ();

  return dehaze_at (context, params, hazy, 0);
}

Colours
dehazed (Colours hazy)
{
  return dehaze_with (DEHAZE (), hazy);
}

void
assert_near (const char *what, Colours a, Colours b, double decibels)
{
  double psnr = colours_psnr (a, b);

  g_test_message ("%s: %.1f dB", what, psnr);
  g_assert_cmpfloat (psnr, >=, decibels);
}

Colours
copy_of (Colours picture)
{
  return scene_exposed (picture, 1);
}

Colours
ground_of (Colours picture)
{
  int width = picture.c[0].width, height = picture.c[0].height;

  return colours_crop (
      picture, 0, height * 2 / 5, width, height - height * 2 / 5);
}

Colours
forced (Colours picture)
{
  return dehaze_with (DEHAZE (it.dehaze.detect_haze = FALSE), picture);
}

Sheet
part (Colours picture, double left, double top, double right, double bottom)
{
  Sheet luma = colours_luma (picture);

  return sheet_crop (luma, (int) (left * luma.width), (int) (top * luma.height),
      (int) ((right - left) * luma.width),
      (int) ((bottom - top) * luma.height));
}

double
detail_of (Colours picture)
{
  Sheet luma = colours_luma (ground_of (picture));

  return sheet_mean_error (
      luma, ref_mean (luma, (Radii){ luma.width / 40, luma.width / 40 }));
}

Colours
fallen_leaves (int width, int height, guint32 seed)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  Colours leaves = { { sheet_new (width, height), sheet_new (width, height),
      sheet_new (width, height) } };

  for (int n = 0; n < 1500; n++) {
    double radius = width * 0.25 / sqrt (n + 1),
           light = pow (g_rand_double (rand), 1.5), colour[3];
    int left = ANY (0, width), top = ANY (0, height);

    for (int c = 0; c < 3; c++)
      colour[c] = light * g_rand_double_range (rand, 0.7 - 0.15 * c, 0.95);
    for (int y = MAX (top - (int) radius, 0); y < MIN (top + radius, height);
         y++)
      for (int x = MAX (left - (int) radius, 0); x < MIN (left + radius, width);
           x++)
        for (int c = 0; c < 3 && hypot (x - left, y - top) < radius; c++)
          AT (leaves.c[c], x, y) =
              0.02 + colour[c] * (0.8 - 0.2 * (y - top) / radius);
  }
  return leaves;
}

void
cover (Colours picture, const double box[4], Colours thing)
{
  Colours mask = scene_exposed (picture, 0);

  scene_paint (mask, box[0], box[1], box[2], box[3], 1);
  for (int c = 0; c < 3; c++)
    for (int i = 0; i < SIZE (mask.c[c]); i++)
      if (mask.c[c].v[i] > 0)
        picture.c[c].v[i] = thing.c[c].v[i];
}
