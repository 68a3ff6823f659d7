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
