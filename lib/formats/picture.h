/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A frame, or one field of it, as channels to read and write. This is all that
 * filters see of pixel formats. */

#pragma once

#include "format.h"
#include "ops/regions.h"

typedef struct {
  const Format *format;
  Family family;
  int n_channels; /* 1 or 3; alpha does not count */
  int max;        /* white, which may be below the most that the format holds */
  GuidedMatrix matrix;
  gboolean limited_range;
  Grid grid; /* of luma; its steps exceed 1 if the output is larger */
  int field; /* 1 for the second field of a frame, else 0 */
  GuidedTransfer transfer;
  int chroma_step_y; /* the format's, unless rows are skipped */
  int parity;        /* 1 for a bottom field, whether or not it comes alone */

  guint8 *data[4];
  gssize stride[4];
  int rows[4]; /* a field's chroma may have one row less than its grid */
} Picture;

Grid gd_channel_grid (const Picture *picture, int channel);

/* Every nth row alone, each standing for n, which is 1 or even. Each brings its
 * own row of chroma, unless that is to be thinned as much. */
Picture gd_every_nth_row (const Picture *picture, int n, gboolean thin_chroma);

/* The same picture, of whose deep samples only the low `bits` hold data. */
Picture gd_with_significant_bits (const Picture *picture, int bits);

/* What a level is worth in the lanes of kernels/averaging.h. */
static inline float
gd_lane_unit (const Picture *picture)
{
  return (float) LANE_RANGE / (float) (picture->max + 1);
}

static inline float
gd_lane_white (const Picture *picture)
{
  return gd_lane_unit (picture) * (float) picture->max;
}

/* A plane of such lanes, as yet without memory. */
static inline Plane
gd_lane_plane (const Picture *picture, Grid grid)
{
  return picture->max > NARROW_MAX
      ? (Plane){ grid, ROW_FLOATS }
      : (Plane){ grid, ROW_SAMPLES, (int) gd_lane_white (picture) };
}

/* Samples, or lanes if the picture has those, on the channel's own grid. */
Rows *gd_read (Graph *graph, const Picture *picture, int channel);

/* Returns a channel as samples on the output's grid and at its depth. */
typedef Rows *(*ChannelFunc) (Graph *graph, int channel, gconstpointer data);

typedef struct {
  const Picture *input, *output; /* of one format */
  int n_filtered;                /* later channels are taken from the input */
  gboolean shares_work;          /* so all planes should be made by one graph */
  ChannelFunc func;
  gconstpointer data;
} Writing;

/* The last pass of every filter. */
void gd_write_picture (GuidedContext *context, const Writing *writing);

/* The same with a pass for each plane, which may read what those before stored.
 */
void gd_write_planes_in_turn (GuidedContext *context, const Writing *writing);

/* Whether luma or green has the first plane to itself. */
static inline gboolean
gd_is_planar (const Picture *picture)
{
  return gd_format_n_planes (picture->format) > 1;
}

/* Byte for byte, between pictures of one format and size. */
void gd_copy_picture (const Picture *input, const Picture *output);

/* The same for regions, which grow to hold whole samples of chroma. */
void gd_copy_regions (
    const Picture *input, const Picture *output, const Regions *regions);

/* Reads single samples of a channel, which must not be of lanes. */
typedef struct {
  const guint8 *first;
  gssize stride, pitch; /* in bytes, to the next row and the next sample */
  int shift_x, shift_y, last_row;
  gboolean is_word, is_big_endian;
  int shift, max;
} Sampler;

Sampler gd_sampler (const Picture *picture, int channel);

/* The sample that covers a pixel. */
static inline int
gd_sample_at (const Sampler *self, int x, int y)
{
  const guint8 *at = self->first +
      MIN (y >> self->shift_y, self->last_row) * self->stride +
      (x >> self->shift_x) * self->pitch;
  int word;

  if (!self->is_word)
    return *at;
  word = self->is_big_endian ? at[0] << 8 | at[1] : at[1] << 8 | at[0];
  return MIN (word >> self->shift, self->max);
}

/* The channels that a smoother changes, given its `chroma` setting. */
static inline int
gd_channels_to_filter (const Picture *picture, gboolean chroma)
{
  return picture->family == FAMILY_YUV && !chroma ? 1 : picture->n_channels;
}
