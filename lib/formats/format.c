/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "format.h"

#include "graph/block.h"

#include <string.h>

#define FORMAT(id, family, bits, shift, step_x, step_y, ...)                   \
  [GUIDED_FORMAT_##id] = { #id, FAMILY_##family, bits, shift, step_x, step_y,  \
    { __VA_ARGS__ } }

static const Format formats[] = {
  FORMAT (GRAY8, GREY, 8, 0, 1, 1, "0"),
  FORMAT (GRAY16_LE, GREY, 16, 0, 1, 1, "0"),
  FORMAT (I420, YUV, 8, 0, 2, 2, "0", "1", "2"),
  FORMAT (YV12, YUV, 8, 0, 2, 2, "0", "2", "1"),
  FORMAT (Y42B, YUV, 8, 0, 2, 1, "0", "1", "2"),
  FORMAT (Y444, YUV, 8, 0, 1, 1, "0", "1", "2"),
  FORMAT (A420, YUV, 8, 0, 2, 2, "0", "1", "2", "3"),
  FORMAT (NV12, YUV, 8, 0, 2, 2, "0", "12"),
  FORMAT (NV21, YUV, 8, 0, 2, 2, "0", "21"),
  FORMAT (NV16, YUV, 8, 0, 2, 1, "0", "12"),
  FORMAT (YUY2, YUV, 8, 0, 2, 1, "0102"),
  FORMAT (UYVY, YUV, 8, 0, 2, 1, "1020"),
  FORMAT (YVYU, YUV, 8, 0, 2, 1, "0201"),
  FORMAT (AYUV, YUV, 8, 0, 1, 1, "3012"),
  FORMAT (RGB, RGB, 8, 0, 1, 1, "012"),
  FORMAT (BGR, RGB, 8, 0, 1, 1, "210"),
  FORMAT (GBR, RGB, 8, 0, 1, 1, "1", "2", "0"),
  FORMAT (RGBx, RGB, 8, 0, 1, 1, "0123"),
  FORMAT (BGRx, RGB, 8, 0, 1, 1, "2103"),
  FORMAT (xRGB, RGB, 8, 0, 1, 1, "3012"),
  FORMAT (xBGR, RGB, 8, 0, 1, 1, "3210"),
  FORMAT (RGBA, RGB, 8, 0, 1, 1, "0123"),
  FORMAT (BGRA, RGB, 8, 0, 1, 1, "2103"),
  FORMAT (ARGB, RGB, 8, 0, 1, 1, "3012"),
  FORMAT (ABGR, RGB, 8, 0, 1, 1, "3210"),
  FORMAT (I420_10LE, YUV, 10, 0, 2, 2, "0", "1", "2"),
  FORMAT (I422_10LE, YUV, 10, 0, 2, 1, "0", "1", "2"),
  FORMAT (Y444_10LE, YUV, 10, 0, 1, 1, "0", "1", "2"),
  FORMAT (P010_10LE, YUV, 10, 6, 2, 2, "0", "12"),
  FORMAT (Y444_16LE, YUV, 16, 0, 1, 1, "0", "1", "2"),
  FORMAT (GBR_10LE, RGB, 10, 0, 1, 1, "1", "2", "0"),
  FORMAT (RGBA64_LE, RGB, 16, 0, 1, 1, "0123"),
  FORMAT (GRAY16_BE, GREY, 16, 0, 1, 1, "0"),
  FORMAT (RGBA64_BE, RGB, 16, 0, 1, 1, "0123"),
  FORMAT (NV24, YUV, 8, 0, 1, 1, "0", "12"),
  FORMAT (I420_12LE, YUV, 12, 0, 2, 2, "0", "1", "2"),
  FORMAT (I422_12LE, YUV, 12, 0, 2, 1, "0", "1", "2"),
  FORMAT (Y444_12LE, YUV, 12, 0, 1, 1, "0", "1", "2"),
  FORMAT (P012_LE, YUV, 12, 4, 2, 2, "0", "12"),
  FORMAT (P016_LE, YUV, 16, 0, 2, 2, "0", "12"),
};

const Format *
gd_format (GuidedFormat format)
{
  return (guint) format < G_N_ELEMENTS (formats) && formats[format].name
      ? &formats[format]
      : NULL;
}

GuidedFormat
guided_format_from_name (const char *name)
{
  for (guint i = 1; i < G_N_ELEMENTS (formats); i++)
    if (g_strcmp0 (formats[i].name, name) == 0)
      return (GuidedFormat) i;
  return GUIDED_FORMAT_UNKNOWN;
}

gboolean
gd_format_is_big_endian (const Format *format)
{
  return g_str_has_suffix (format->name, "BE");
}

int
gd_format_n_planes (const Format *format)
{
  int count = 1;

  while (count < 4 && format->planes[count])
    count++;
  return count;
}

gboolean
gd_format_plane_has (const Format *format, int plane, int channel)
{
  return strchr (format->planes[plane], '0' + channel) != NULL;
}

gboolean
gd_format_is_subsampled (const Format *format, int plane)
{
  return format->chroma_step_x > 1 && strpbrk (format->planes[plane], "12");
}

gsize
gd_format_row_bytes (const Format *format, int plane, int width)
{
  int step =
      gd_format_is_subsampled (format, plane) ? format->chroma_step_x : 1;

  return gd_divide_up (width, step) * strlen (format->planes[plane]) *
      gd_divide_up (format->bits, 8);
}

int
gd_format_plane_rows (const Format *format, int plane, int height)
{
  return gd_divide_up (height,
      gd_format_is_subsampled (format, plane) ? format->chroma_step_y : 1);
}

Format
gd_format_of_lanes (const Format *format)
{
  gboolean is_grey = format->family == FAMILY_GREY;

  return (Format){ "lanes", format->family, 0, 0, format->chroma_step_x,
    format->chroma_step_y,
    { "0", is_grey ? NULL : "1", is_grey ? NULL : "2" } };
}
