/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "quantile.h"

#include "arithmetic.h"

#include <math.h>

#define N_BINS 256
#define LOWEST_LOG (-10)
#define BINS_PER_OCTAVE ((N_BINS - 1) / 12.0)

/* Neighbours often share a bin; a histogram for each of so many columns in turn
 * saves each count from waiting for the last. */
#define N_HISTOGRAMS 4

Distribution
gd_distribution_new (GuidedContext *context, Grid grid)
{
  return (Distribution){ gd_plane_new (context, grid, N_BINS - 1) };
}

Rows *
gd_distribute (Rows *floats, double floor, const Distribution *distribution)
{
  Rows *logs = gd_log2 (gd_clamp_affine (floats, 1, floor, floor, 4));

  gd_store (gd_samples (logs, BINS_PER_OCTAVE, -LOWEST_LOG * BINS_PER_OCTAVE,
                N_BINS - 1),
      &distribution->bins);
  return logs;
}

void
gd_log_quantiles (
    const Distribution *distribution, const double *shares, double *logs, int n)
{
  const Plane *bins = &distribution->bins;
  guint32 counts[N_HISTOGRAMS][N_BINS] = { 0 };
  double total = (double) bins->grid.width * bins->grid.height, below = 0;

  for (int y = 0; y < bins->grid.height; y++) {
    const guint16 *row = gd_plane_row (bins, y);

    for (guint x = 0, width = bins->grid.width; x < width; x++)
      counts[x % N_HISTOGRAMS][row[x]]++;
  }

  for (int bin = 0, i = 0; bin < N_BINS && i < n; bin++) {
    guint32 count = 0;

    for (int h = 0; h < N_HISTOGRAMS; h++)
      count += counts[h][bin];
    /* Placed within its bin, a quantile moves smoothly from frame to frame. */
    for (; i < n && below + count > shares[i] * total; i++)
      logs[i] = LOWEST_LOG +
          (bin - 0.5 + (shares[i] * total - below) / count) / BINS_PER_OCTAVE;
    below += count;
  }
}

double
gd_quantile (const Distribution *distribution, double share)
{
  double log = 0;

  gd_log_quantiles (distribution, &share, &log, 1);
  return exp2 (log);
}

/* Hoare's selection. */
float
gd_select (float *values, int n, int rank)
{
  for (int first = 0, last = n - 1; first < last;) {
    float pivot = values[rank];
    int low = first, high = last;

    while (low <= high) {
      while (values[low] < pivot)
        low++;
      while (values[high] > pivot)
        high--;
      if (low <= high) {
        float moved = values[low];

        values[low++] = values[high];
        values[high--] = moved;
      }
    }
    if (high < rank)
      first = low;
    if (low > rank)
      last = high;
  }
  return values[rank];
}
