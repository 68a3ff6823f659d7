/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How each pixel format stores its channels. */

#pragma once

#include <guided/image.h>

typedef enum {
  FAMILY_GREY,
  FAMILY_YUV,
  FAMILY_RGB,
} Family;

/* Channels 0 to 2 are Y, U, V or R, G, B. This one is alpha or padding. */
#define EXTRA_CHANNEL 3

typedef struct {
  const char *name;
  Family family;
  int bits;  /* 0 for lanes */
  int shift; /* unused low bits */
  int chroma_step_x, chroma_step_y;
  /* Per plane, the channel in each slot of a row's repeating group */
  const char *planes[4];
} Format;

/* Returns NULL for an unknown format. */
const Format *gd_format (GuidedFormat format);

/* The same channels as a plane of lanes each, without alpha, which is only
 * read.
 */
Format gd_format_of_lanes (const Format *format);

static inline int
gd_format_max (const Format *format)
{
  return (1 << format->bits) - 1;
}

gboolean gd_format_is_big_endian (const Format *format);
int gd_format_n_planes (const Format *format);
gboolean gd_format_plane_has (const Format *format, int plane, int channel);

/* Whether a plane's groups are as sparse as chroma. */
gboolean gd_format_is_subsampled (const Format *format, int plane);

gsize gd_format_row_bytes (const Format *format, int plane, int width);
int gd_format_plane_rows (const Format *format, int plane, int height);
