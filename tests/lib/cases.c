/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "cases.h"

#include "formats/format.h"

void
any_size (GRand *rand, int largest, int *width, int *height)
{
  *width = ANY (0, 7) ? ANY (1, largest) : ANY (1, 3);
  *height = ANY (0, 7) ? ANY (1, largest) : ANY (1, 3);
}

Frame *
any_frame_of (GRand *rand, GuidedFormat format, int width, int height)
{
  Frame *frame = frame_new (format, width, height, rand);

  for (int channel = 0; channel < frame->n_channels + frame->has_extra;
       channel++)
    frame_set (frame, channel, scene_patches (width, height, rand));
  g_test_message ("%s %dx%d", gd_format (format)->name, width, height);
  return frame;
}

Frame *
any_frame (GRand *rand, int largest)
{
  int width, height;

  any_size (rand, largest, &width, &height);
  return any_frame_of (rand, ANY (1, LAST_FORMAT), width, height);
}

int
any_radius (GRand *rand)
{
  return ANY (0, 3) ? ANY (1, 12)
      : ANY (0, 3)  ? ANY (13, 100)
                    : GUIDED_MAX_RADIUS;
}

Radii
channel_radii (const Frame *frame, int channel, int radius)
{
  Radii step;

  frame_steps (frame, channel, &step.x, &step.y);
  return (Radii){ MAX (1, radius / step.x), MAX (1, radius / step.y) };
}

Sheet
channel_like (const Frame *frame, int channel, int like)
{
  Sheet sheet = frame_get (frame, channel);
  Radii from, to;

  frame_steps (frame, channel, &from.x, &from.y);
  frame_steps (frame, like, &to.x, &to.y);
  if (to.x > from.x)
    sheet = ref_block_means (sheet, to.x, to.y);
  else if (to.x < from.x)
    sheet = ref_enlarge (
        sheet, frame->image.width, frame->image.height, from.x, from.y);
  return sheet;
}

Sheet
luma_like (const Frame *frame, int like)
{
  return frame->is_yuv || frame->n_channels == 1
      ? channel_like (frame, 0, like)
      : colours_luma (frame_get_rgb (frame));
}

Frame *
run_anyhow (
    GRand *rand, const Recipe *recipe, const Frame *input, const Frame *guide)
{
  g_autoptr (GuidedContext) context =
      context_splitting (backend_random (rand), ANY (1, 3));

  g_test_message ("back end %d", guided_context_get_backend (context));
  return recipe_run (recipe, context, input, guide);
}

void
assert_within_a_level (const Frame *output, int channel, Sheet expected)
{
  double levels = sheet_max_error (frame_get (output, channel),
                      sheet_quantise (expected, output->max)) *
      output->max;

  g_assert_cmpfloat (levels, <, output->max == G_MAXUINT16 ? 16.5 : 1.5);
}

void
assert_psnr (const Frame *output, int channel, Sheet expected, double decibels)
{
  g_assert_cmpfloat (sheet_psnr (frame_get (output, channel),
                         sheet_quantise (expected, output->max)),
      >=, decibels);
}
