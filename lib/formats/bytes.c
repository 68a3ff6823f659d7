/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The parts of picture.h that reach a frame's bytes without a graph. */

#include "picture.h"

#include <string.h>

static void
copy_region (const Picture *input, const Picture *output, Region region)
{
  const Format *format = output->format;

  for (int plane = 0; plane < gd_format_n_planes (format); plane++) {
    gboolean is_subsampled = gd_format_is_subsampled (format, plane);
    int step_x = is_subsampled ? format->chroma_step_x : 1,
        step_y = is_subsampled ? format->chroma_step_y : 1;
    int bottom = region.y + region.height == output->grid.height
        ? output->rows[plane]
        : MIN (gd_divide_up (region.y + region.height, step_y),
              output->rows[plane]);
    gsize from =
              gd_format_row_bytes (format, plane, region.x / step_x * step_x),
          to = gd_format_row_bytes (format, plane, region.x + region.width);

    for (int y = region.y / step_y; y < bottom; y++)
      memcpy (output->data[plane] + y * output->stride[plane] + from,
          input->data[plane] + y * input->stride[plane] + from, to - from);
  }
}

void
gd_copy_picture (const Picture *input, const Picture *output)
{
  copy_region (
      input, output, (Region){ 0, 0, output->grid.width, output->grid.height });
}

void
gd_copy_regions (
    const Picture *input, const Picture *output, const Regions *regions)
{
  for (int i = 0; i < regions->n; i++)
    copy_region (input, output, regions->at[i]);
}

Sampler
gd_sampler (const Picture *picture, int channel)
{
  const Format *format = picture->format;
  Grid grid = gd_channel_grid (picture, channel);
  int plane = 0, bytes = gd_divide_up (format->bits, 8);
  const char *slots, *slot;

  while (!gd_format_plane_has (format, plane, channel))
    plane++;
  slots = format->planes[plane];
  slot = strchr (slots, '0' + channel);
  /* A group may hold two lumas. */
  return (Sampler){ picture->data[plane] + (slot - slots) * bytes,
    picture->stride[plane],
    (gssize) strlen (slots) * bytes / (strchr (slot + 1, *slot) ? 2 : 1),
    grid.step_x > picture->grid.step_x, grid.step_y > picture->grid.step_y,
    picture->rows[plane] - 1, bytes > 1, gd_format_is_big_endian (format),
    format->shift, picture->max };
}
