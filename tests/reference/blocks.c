/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "blocks.h"

#include <math.h>
#include <stdlib.h>

/* The pixels (u, v) of the window at (x, y) that lie inside the sheet. */
#define EACH_NEIGHBOUR(sheet, r, u, v)                                         \
  for (int v = MAX (y - (r).y, 0); v <= MIN (y + (r).y, (sheet).height - 1);   \
       v++)                                                                    \
    for (int u = MAX (x - (r).x, 0); u <= MIN (x + (r).x, (sheet).width - 1);  \
         u++)

static Sheet
sum_directly (Sheet in, Radii r)
{
  Sheet out = sheet_new (in.width, in.height);

  EACH_PIXEL (in, x, y)
    EACH_NEIGHBOUR (in, r, column, row)
      AT (out, x, y) += AT (in, column, row);
  return out;
}

Sheet
ref_sum (Sheet in, Radii r)
{
  return sum_directly (sum_directly (in, (Radii){ r.x, 0 }), (Radii){ 0, r.y });
}

Sheet
ref_mean (Sheet in, Radii r)
{
  Sheet mean = ref_sum (in, r);

  EACH_PIXEL (in, x, y)
    AT (mean, x, y) /= (MIN (x + r.x, in.width - 1) - MAX (x - r.x, 0) + 1) *
        (MIN (y + r.y, in.height - 1) - MAX (y - r.y, 0) + 1);
  return mean;
}

Sheet
ref_covariance (Sheet a, Sheet b, Radii r)
{
  Sheet mean_a = ref_mean (a, r), mean_b = ref_mean (b, r),
        mean_ab = ref_mean (EACH (a, a.v[i] * b.v[i]), r);

  return EACH (a, mean_ab.v[i] - mean_a.v[i] * mean_b.v[i]);
}

Sheet
ref_variance (Sheet in, Radii r)
{
  Sheet variance = ref_covariance (in, in, r);

  return EACH (in, variance.v[i] > 1e-15 ? variance.v[i] : 0);
}

Sheet
ref_minimum (Sheet in, Radii r)
{
  Sheet out = EACH (in, in.v[i]);

  EACH_PIXEL (in, x, y)
    EACH_NEIGHBOUR (in, r, column, row)
      AT (out, x, y) = MIN (AT (out, x, y), AT (in, column, row));
  return out;
}

static int
compare_doubles (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) -
      (*(const double *) a < *(const double *) b);
}

Sheet
ref_median (Sheet in, Radii r)
{
  Sheet out = sheet_new (in.width, in.height),
        window = sheet_new (2 * r.x + 1, 2 * r.y + 1);

  EACH_PIXEL (in, x, y) {
    EACH_PIXEL (window, dx, dy)
      AT (window, dx, dy) = sheet_near (in, x + dx - r.x, y + dy - r.y);
    qsort (window.v, (gsize) SIZE (window), sizeof (double), compare_doubles);
    AT (out, x, y) = window.v[SIZE (window) / 2];
  }
  return out;
}

static double
bell (double distance, double sigma)
{
  return exp (-0.5 * distance * distance / (sigma * sigma));
}

/* With a guide, weights also fall with its difference from the centre. */
static Sheet
weighted_mean (Sheet in, Radii r, double sigma_x, double sigma_y,
    const Sheet *guide, double sigma_range)
{
  Sheet out = sheet_new (in.width, in.height),
        spatial = sheet_new (r.x + 1, r.y + 1);

  EACH_PIXEL (spatial, dx, dy)
    AT (spatial, dx, dy) = bell (dx, sigma_x) * bell (dy, sigma_y);
  EACH_PIXEL (in, x, y) {
    double sum = 0, total = 0;

    EACH_NEIGHBOUR (in, r, column, row) {
      double weight = AT (spatial, abs (column - x), abs (row - y));

      if (guide)
        weight *=
            bell (AT (*guide, column, row) - AT (*guide, x, y), sigma_range);
      sum += weight * AT (in, column, row);
      total += weight;
    }
    AT (out, x, y) = sum / total;
  }
  return out;
}

Sheet
ref_gaussian (Sheet in, double sigma_x, double sigma_y, Radii r)
{
  return weighted_mean (
      weighted_mean (in, (Radii){ r.x, 0 }, sigma_x, 1, NULL, 0),
      (Radii){ 0, r.y }, 1, sigma_y, NULL, 0);
}

Sheet
ref_bilateral (Sheet in, Sheet guide, double sigma_spatial, double sigma_range)
{
  return weighted_mean (in, SQUARE ((int) ceil (2.5 * sigma_spatial)),
      sigma_spatial, sigma_spatial, &guide, sigma_range);
}

Sheet
ref_enlarge (Sheet in, int width, int height, double scale_x, double scale_y)
{
  Sheet out = sheet_new (width, height);

  EACH_PIXEL (out, x, y) {
    double u = (x + 0.5) / scale_x - 0.5, w = (y + 0.5) / scale_y - 0.5;

    for (int row = (int) floor (w); row <= (int) floor (w) + 1; row++)
      for (int column = (int) floor (u); column <= (int) floor (u) + 1;
           column++)
        AT (out, x, y) += (1 - fabs (u - column)) * (1 - fabs (w - row)) *
            sheet_near (in, column, row);
  }
  return out;
}

Sheet
ref_block_means (Sheet in, int block_x, int block_y)
{
  Sheet out = sheet_new (
      (in.width + block_x - 1) / block_x, (in.height + block_y - 1) / block_y);

  EACH_PIXEL (in, x, y) {
    int left = x / block_x * block_x, top = y / block_y * block_y;

    AT (out, x / block_x, y / block_y) += AT (in, x, y) /
        (MIN (block_x, in.width - left) * MIN (block_y, in.height - top));
  }
  return out;
}

Sheet
ref_stretch (Sheet in, int width, int height)
{
  return ref_enlarge (in, width, height, (double) width / in.width,
      (double) height / in.height);
}
