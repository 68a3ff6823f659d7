/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "frame.h"

#include "formats/format.h"

#include <math.h>
#include <string.h>

#define PATTERN 0xa5

Frame *
frame_new (GuidedFormat id, int width, int height, GRand *rand)
{
  const Format *format = gd_format (id);
  Frame *frame = g_new0 (Frame, 1);

  *frame = (Frame){ { id, width, height }, (1 << format->bits) - 1,
    format->family == FAMILY_GREY ? 1 : 3, format->family == FAMILY_YUV };
  for (int plane = 0; plane < gd_format_n_planes (format); plane++) {
    gssize bytes = (gssize) gd_format_row_bytes (format, plane, width),
           rows = gd_format_plane_rows (format, plane, height);
    gssize stride = bytes + (rand ? g_rand_int_range (rand, 0, 40) : 0),
           offset = rand ? g_rand_int_range (rand, 0, 9) : 0;
    gboolean upside_down = rand && g_rand_int_range (rand, 0, 5) == 0;

    frame->size[plane] = offset + (rows - 1) * stride + bytes;
    frame->memory[plane] =
        memset (g_malloc (frame->size[plane]), PATTERN, frame->size[plane]);
    frame->image.data[plane] =
        frame->memory[plane] + offset + (upside_down ? (rows - 1) * stride : 0);
    frame->image.stride[plane] = upside_down ? -stride : stride;
    frame->has_extra |= gd_format_plane_has (format, plane, EXTRA_CHANNEL);
  }
  return frame;
}

Frame *
frame_new_like (const Frame *frame, GRand *rand)
{
  Frame *like = frame_new (
      frame->image.format, frame->image.width, frame->image.height, rand);

  like->image.matrix = frame->image.matrix;
  like->image.range = frame->image.range;
  return like;
}

void
frame_free (Frame *frame)
{
  for (int plane = 0; plane < 4; plane++)
    g_free (frame->memory[plane]);
  g_free (frame);
}

void
frame_steps (const Frame *frame, int channel, int *step_x, int *step_y)
{
  const Format *format = gd_format (frame->image.format);
  gboolean is_chroma = channel == 1 || channel == 2;

  *step_x = is_chroma ? format->chroma_step_x : 1;
  *step_y = is_chroma ? format->chroma_step_y : 1;
}

/* Where a channel's samples lie. */
typedef struct {
  guint8 *first;
  gssize stride, apart;
  int width, height, bytes, shift;
  int low; /* which of two bytes is the low one */
} Place;

static Place
place_of (const Frame *frame, int channel)
{
  const Format *format = gd_format (frame->image.format);
  int plane = 0, bytes = format->bits > 8 ? 2 : 1, step_x, step_y;
  const char *slots, *slot;

  while (!gd_format_plane_has (format, plane, channel))
    plane++;
  slots = format->planes[plane];
  slot = strchr (slots, '0' + channel);
  frame_steps (frame, channel, &step_x, &step_y);
  return (Place){ (guint8 *) frame->image.data[plane] + (slot - slots) * bytes,
    frame->image.stride[plane],
    (gssize) (strchr (slot + 1, *slot) ? 2 : strlen (slots)) * bytes,
    (frame->image.width + step_x - 1) / step_x,
    (frame->image.height + step_y - 1) / step_y, bytes, format->shift,
    gd_format_is_big_endian (format) };
}

Sheet
frame_get (const Frame *frame, int channel)
{
  Place place = place_of (frame, channel);
  Sheet sheet = sheet_new (place.width, place.height);

  EACH_PIXEL (sheet, x, y) {
    const guint8 *sample = place.first + y * place.stride + x * place.apart;

    AT (sheet, x, y) = (double) ((place.bytes == 2 ? sample[place.low] |
                                             sample[!place.low] << 8
                                                   : sample[0]) >>
                           place.shift) /
        frame->max;
  }
  return sheet;
}

void
frame_set (Frame *frame, int channel, Sheet sheet)
{
  Place place = place_of (frame, channel);

  EACH_PIXEL (place, x, y) {
    guint8 *sample = place.first + y * place.stride + x * place.apart;
    long level = lround (CLAMP (AT (sheet, x, y), 0, 1) * frame->max)
        << place.shift;

    sample[place.low] = (guint8) level;
    if (place.bytes == 2)
      sample[!place.low] = (guint8) (level >> 8);
  }
}

typedef struct {
  double red, green, blue;                  /* shares of luma */
  double black, span, neutral, chroma_span; /* shares of the highest level */
} Coding;

static Coding
coding_of (const Frame *frame)
{
  gboolean hd = frame->is_yuv && frame->image.matrix == GUIDED_MATRIX_BT709;
  gboolean limited = frame->image.range == GUIDED_RANGE_DEFAULT
      ? frame->is_yuv
      : frame->image.range == GUIDED_RANGE_LIMITED;
  double unit = (frame->max + 1) / 256.0 / frame->max;

  return (Coding){ hd ? 0.2126 : 0.299, hd ? 0.7152 : 0.587,
    hd ? 0.0722 : 0.114, limited ? 16 * unit : 0, limited ? 219 * unit : 1,
    128 * unit, limited ? 224 * unit : 1 };
}

static void
set_chroma (Frame *frame, int channel, Sheet full)
{
  Place place = place_of (frame, channel);
  Sheet small = sheet_new (place.width, place.height);
  int step_x, step_y;

  frame_steps (frame, channel, &step_x, &step_y);
  EACH_PIXEL (small, x, y)
    for (int i = 0; i < step_x * step_y; i++)
      AT (small, x, y) +=
          sheet_near (full, x * step_x + i % step_x, y * step_y + i / step_x) /
          (step_x * step_y);
  frame_set (frame, channel, small);
}

void
frame_set_rgb (Frame *frame, Colours rgb)
{
  Coding k = coding_of (frame);
  const Sheet *c = rgb.c;
  Sheet luma =
      EACH (c[0], k.red * c[0].v[i] + k.green * c[1].v[i] + k.blue * c[2].v[i]);

  if (frame->n_channels == 3 && !frame->is_yuv) {
    for (int channel = 0; channel < 3; channel++)
      frame_set (
          frame, channel, EACH (luma, k.black + k.span * c[channel].v[i]));
    return;
  }
  frame_set (frame, 0, EACH (luma, k.black + k.span * luma.v[i]));
  if (frame->is_yuv) {
    set_chroma (frame, 1,
        EACH (luma,
            k.neutral +
                k.chroma_span * (c[2].v[i] - luma.v[i]) / (2 - 2 * k.blue)));
    set_chroma (frame, 2,
        EACH (luma,
            k.neutral +
                k.chroma_span * (c[0].v[i] - luma.v[i]) / (2 - 2 * k.red)));
  }
}

Colours
frame_get_rgb (const Frame *frame)
{
  Coding k = coding_of (frame);
  Colours rgb;
  Sheet u, v;
  int step_x, step_y;

  for (int c = 0; c < 3; c++) {
    Sheet stored = frame_get (frame, frame->is_yuv ? 0 : c % frame->n_channels);

    rgb.c[c] = EACH (stored, (stored.v[i] - k.black) / k.span);
  }
  if (!frame->is_yuv)
    return rgb;

  u = frame_get (frame, 1);
  v = frame_get (frame, 2);
  frame_steps (frame, 1, &step_x, &step_y);
  EACH_PIXEL (rgb.c[0], x, y) {
    double blue = (AT (u, x / step_x, y / step_y) - k.neutral) / k.chroma_span *
        (2 - 2 * k.blue);
    double red = (AT (v, x / step_x, y / step_y) - k.neutral) / k.chroma_span *
        (2 - 2 * k.red);
    double added[] = { red, -(k.red * red + k.blue * blue) / k.green, blue };

    for (int c = 0; c < 3; c++)
      AT (rgb.c[c], x, y) = CLAMP (AT (rgb.c[c], x, y) + added[c], 0, 1);
  }
  return rgb;
}

Frame *
frame_from_rgb (GuidedFormat format, Colours rgb)
{
  Frame *frame = frame_new (format, rgb.c[0].width, rgb.c[0].height, NULL);

  frame_set_rgb (frame, rgb);
  return frame;
}

gboolean
frame_equal (const Frame *a, const Frame *b)
{
  for (int channel = 0; channel < a->n_channels + a->has_extra; channel++)
    if (sheet_max_error (frame_get (a, channel), frame_get (b, channel)) > 0)
      return FALSE;
  return TRUE;
}

void
frame_assert_padding_intact (const Frame *frame)
{
  const Format *format = gd_format (frame->image.format);

  for (int plane = 0; plane < gd_format_n_planes (format); plane++) {
    gsize bytes = gd_format_row_bytes (format, plane, frame->image.width),
          pitch = ABS (frame->image.stride[plane]);
    gsize offset = (frame->size[plane] - bytes) -
        (gd_format_plane_rows (format, plane, frame->image.height) - 1) * pitch;

    for (gsize i = 0; i < frame->size[plane]; i++)
      if (i < offset || (i - offset) % pitch >= bytes)
        g_assert_cmpuint (frame->memory[plane][i], ==, PATTERN);
  }
}
