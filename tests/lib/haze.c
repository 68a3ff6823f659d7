/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "haze.h"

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
exposed (Colours picture, double factor)
{
  for (int c = 0; c < 3; c++)
    picture.c[c] = EACH (picture.c[c], factor * picture.c[c].v[i]);
  return picture;
}

Colours
copy_of (Colours picture)
{
  return exposed (picture, 1);
}

Colours
framed (Colours picture, int left, int top)
{
  for (int c = 0; c < 3; c++) {
    Sheet in = picture.c[c],
          out = sheet_new (in.width + 2 * left, in.height + 2 * top);

    EACH_PIXEL (in, x, y)
      AT (out, x + left, y + top) = AT (in, x, y);
    picture.c[c] = out;
  }
  return picture;
}

Colours
ground_of (Colours picture)
{
  int width = picture.c[0].width, height = picture.c[0].height;

  return colours_crop (
      picture, 0, height * 2 / 5, width, height - height * 2 / 5);
}
