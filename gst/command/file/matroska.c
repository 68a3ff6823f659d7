/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "matroska.h"

#include "contents.h"
#include "pads.h"

#include <stdio.h>
#include <string.h>

#define EBML_HEADER_ID 0x1a45dfa3

/* The header and then the segment, each an ID and a size whose first set bit
 * tells its length. A size of all ones is left open. */
guint64
matroska_stated_size (const guint8 *data, gsize size)
{
  guint64 end = 0;

  for (int i = 0; i < 2; i++) {
    guint length = end + 12 <= size &&
            GST_READ_UINT32_BE (data) == EBML_HEADER_ID && data[end + 4]
        ? 9 - g_bit_storage (data[end + 4])
        : 0;
    guint64 all_ones = (G_GUINT64_CONSTANT (1) << 7 * length) - 1,
            body = length
        ? GST_READ_UINT64_BE (data + end + 4) >> 8 * (8 - length) & all_ones
        : 0;

    if (body == all_ones)
      return 0;
    end += 4 + length + body;
  }
  return end;
}

void
matroska_mend_luminance (const char *path, const GstCaps *caps)
{
  GstVideoMasteringDisplayInfo display;
  FILE *file;
  guint8 head[1 << 16], *most;
  gsize size;

  if (!caps || !gst_video_mastering_display_info_from_caps (&display, caps))
    return;
  file = fopen (path, "r+b");
  if (!file)
    return;
  size = fread (head, 1, sizeof head, file);
  most = memmem (head, size, "\x55\xd9\x88", 3);
  if (most && most + 22 <= head + size &&
      !memcmp (most + 11, "\x55\xda\x88", 3)) {
    GST_WRITE_DOUBLE_BE (
        most + 3, display.max_display_mastering_luminance / 1e4);
    GST_WRITE_DOUBLE_BE (
        most + 14, display.min_display_mastering_luminance / 1e4);
    fseek (file, most - head, SEEK_SET);
    fwrite (most, 1, 22, file);
  }
  fclose (file);
}

int
matroska_orientation (const char *path)
{
  /* The roll of a projection, as a float or a double: -90, 180 or 90 degrees */
  static const char *const rolls[] = {
    "\\x84\\xc2\\xb4|\\x88\\xc0\\x56\\x80",
    "\\x84[\\x43\\xc3]\\x34|\\x88[\\x40\\xc0]\\x66\\x80",
    "\\x84\\x42\\xb4|\\x88\\x40\\x56\\x80",
  };

  for (int i = 0; i < (int) G_N_ELEMENTS (rolls); i++) {
    g_autofree char *pattern = g_strdup_printf (
        "^\\x1a\\x45\\xdf\\xa3.*?\\x76\\x70.{1,60}\\x76\\x75(%s)\\0\\0",
        rolls[i]);

    if (file_matches (path, pattern))
      return GST_VIDEO_ORIENTATION_90R + i;
  }
  return GST_VIDEO_ORIENTATION_AUTO;
}
