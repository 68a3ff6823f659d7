/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "colour.h"

#include "ops/arithmetic.h"
#include "ops/resample.h"

#include <math.h>

/* The shares of red, green and blue in luma. */
static const double luma_weights[][3] = {
  [GUIDED_MATRIX_BT601] = { 0.299, 0.587, 0.114 },
  [GUIDED_MATRIX_BT709] = { 0.2126, 0.7152, 0.0722 },
  [GUIDED_MATRIX_BT2020] = { 0.2627, 0.678, 0.0593 },
  [GUIDED_MATRIX_SMPTE240M] = { 0.212, 0.701, 0.087 },
  [GUIDED_MATRIX_FCC] = { 0.3, 0.59, 0.11 },
};

Levels
gd_levels (const Picture *picture, int channel)
{
  double unit = (picture->max + 1) / 256.0;

  if (picture->family == FAMILY_YUV && channel > 0)
    return (Levels){ 128 * unit,
      picture->limited_range ? 224 * unit : picture->max };
  return picture->limited_range ? (Levels){ 16 * unit, 219 * unit }
                                : (Levels){ 0, picture->max };
}

const double *
gd_luma_weights (const Picture *picture)
{
  return luma_weights[picture->family == FAMILY_YUV ? picture->matrix
                                                    : GUIDED_MATRIX_BT601];
}

Conversion
gd_from_rgb (const Picture *picture)
{
  const double *weights = gd_luma_weights (picture);
  Conversion conversion = { 0 };

  for (int i = 0; i < picture->n_channels; i++) {
    Levels levels = gd_levels (picture, i);
    int primary = i == 1 ? 2 : 0;

    conversion.offset[i] = levels.zero;
    for (int j = 0; j < 3; j++) {
      double share = weights[j];

      if (picture->family == FAMILY_RGB)
        share = i == j;
      else if (i > 0)
        share = ((j == primary) - weights[j]) / (2 * (1 - weights[primary]));
      conversion.matrix[i][j] = levels.span * share;
    }
  }
  return conversion;
}

Conversion
gd_to_rgb (const Picture *picture)
{
  const double *w = gd_luma_weights (picture);
  double red = 2 * (1 - w[0]), blue = 2 * (1 - w[2]);
  const double from_yuv[3][3] = { { 1, 0, red },
    { 1, -blue * w[2] / w[1], -red * w[0] / w[1] }, { 1, blue, 0 } };
  Conversion conversion = { 0 };

  for (int j = 0; j < picture->n_channels; j++) {
    Levels levels = gd_levels (picture, j);

    for (int i = 0; i < 3; i++) {
      conversion.matrix[i][j] =
          (picture->family == FAMILY_RGB ? i == j : from_yuv[i][j]) /
          levels.span;
      conversion.offset[i] -= conversion.matrix[i][j] * levels.zero;
    }
  }
  return conversion;
}

double
gd_convert (const Conversion *conversion, int i, const double colour[3])
{
  const double *k = conversion->matrix[i];

  return k[0] * colour[0] + k[1] * colour[1] + k[2] * colour[2] +
      conversion->offset[i];
}

static Conversion
conversion_between (const Picture *from, const Picture *to)
{
  Conversion first = gd_to_rgb (from), second = gd_from_rgb (to), both = { 0 };

  for (int i = 0; i < 3; i++) {
    both.offset[i] = gd_convert (&second, i, first.offset);
    for (int j = 0; j < 3; j++) {
      for (int k = 0; k < 3; k++)
        both.matrix[i][j] += second.matrix[i][k] * first.matrix[k][j];
      /* Terms that should cancel are zeroed, so that they cost nothing. */
      if (fabs (both.matrix[i][j]) < 1e-9)
        both.matrix[i][j] = 0;
    }
  }
  /* Grey is luma, whichever weights made that. */
  if (from->family == FAMILY_YUV && to->family == FAMILY_GREY) {
    both.matrix[0][1] = both.matrix[0][2] = 0;
    both.offset[0] =
        gd_levels (to, 0).zero - both.matrix[0][0] * gd_levels (from, 0).zero;
  }
  return both;
}

int
gd_fine_white (int max)
{
  return max <= G_MAXUINT16 / 4 ? 4 * max : max;
}

static Rows *
to_fine_samples (Rows *floats, int max)
{
  return gd_samples (
      floats, (double) gd_fine_white (max) / max, 0, gd_fine_white (max));
}

Rows *
gd_samples_on (Rows *samples, Grid grid)
{
  int max = samples->max;

  if (gd_same_grid (samples->grid, grid))
    return samples;
  if (gd_is_halved (samples->grid, grid) && gd_fine_white (max) > max)
    return gd_quadruple_means (samples, grid);
  if (grid.step_x <= samples->grid.step_x &&
      grid.step_y <= samples->grid.step_y)
    return gd_enlarge_to_samples (
        samples, grid, (double) gd_fine_white (max) / max, gd_fine_white (max));
  return to_fine_samples (gd_resample (samples, grid, 0), max);
}

Rows *
gd_read_on (Graph *graph, const Picture *picture, int channel, Grid grid)
{
  return gd_samples_on (gd_read (graph, picture, channel), grid);
}

Rows *
gd_read_converted (Graph *graph, const Picture *picture,
    const Conversion *conversion, int i, Grid grid)
{
  double unit = picture->format->bits ? 1 : gd_lane_unit (picture), weights[3];
  Rows *channels[3] = { NULL };

  for (int j = 0; j < 3; j++)
    weights[j] = conversion->matrix[i][j] / unit;
  for (int j = 0; j < picture->n_channels; j++)
    channels[j] = gd_resample (
        gd_read (graph, picture, j), grid, 2 * unit * picture->max);
  return gd_mix3 (channels, weights, conversion->offset[i]);
}

double
gd_luma_of (const Picture *picture, const double rgb[3])
{
  const double *weights = gd_luma_weights (picture);

  return weights[0] * rgb[0] + weights[1] * rgb[1] + weights[2] * rgb[2];
}

Rows *
gd_read_luma (Graph *graph, const Picture *picture, Grid grid, int rgb_white)
{
  Rows *rgb[3];
  double weights[3];

  if (picture->family != FAMILY_RGB)
    return gd_read_on (graph, picture, 0, grid);
  for (int j = 0; j < 3; j++) {
    rgb[j] = gd_read_on (graph, picture, j, grid);
    weights[j] =
        gd_luma_weights (picture)[j] * rgb_white / MAX (rgb[j]->max, 1);
  }
  return rgb[0]->type == ROW_FLOATS
      ? gd_mix3 (rgb, gd_luma_weights (picture), 0)
      : gd_mix_samples (rgb, weights, rgb_white);
}

LumaScale
gd_luma_scale (const Picture *picture, const Rows *luma)
{
  Levels levels = gd_levels (picture, 0);

  return (LumaScale){ picture->max / levels.span / luma->max,
    -levels.zero / levels.span };
}

/* Y adds the same to R, G and B, so the lowest is found at chroma's size. */
Rows *
gd_read_darkest (Graph *graph, const Picture *picture)
{
  Conversion to_rgb = gd_to_rgb (picture);
  int white = gd_fine_white (picture->max);
  Rows *channels[3] = { NULL }, *lowest = NULL;

  for (int j = 0; j < picture->n_channels; j++)
    channels[j] = gd_read (graph, picture, j);
  if (picture->family != FAMILY_YUV) {
    lowest = picture->n_channels == 3 ? gd_lowest (channels) : channels[0];
    return picture->limited_range
        ? gd_samples (lowest, white * to_rgb.matrix[0][0],
              white * to_rgb.offset[0], white)
        : lowest;
  }

  for (int i = 0; i < 3; i++) {
    Rows *colour = gd_mix3 (channels,
        (double[]){ 0, to_rgb.matrix[i][1], to_rgb.matrix[i][2] },
        to_rgb.offset[i]);

    lowest = lowest ? gd_minimum (lowest, colour) : colour;
  }
  return gd_samples (gd_mix2 (channels[0], to_rgb.matrix[0][0],
                         gd_enlarge (lowest, picture->grid), 1, 0),
      white, 0, white);
}

Rows *
gd_read_like (Graph *graph, const Picture *picture, const Picture *like,
    int channel, Grid grid)
{
  Conversion conversion = conversion_between (picture, like);

  return gd_read_converted (graph, picture, &conversion, channel, grid);
}

Rows *
gd_read_samples_like (Graph *graph, const Picture *picture, const Picture *like,
    int channel, Grid grid)
{
  if (picture->family == like->family &&
      picture->limited_range == like->limited_range &&
      gd_luma_weights (picture) == gd_luma_weights (like))
    return gd_read_on (graph, picture, channel, grid);
  return to_fine_samples (
      gd_read_like (graph, picture, like, channel, grid), like->max);
}
