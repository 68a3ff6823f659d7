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

/* Moves the values below `limit` to the front, and returns how many they are.
 * It has no branch, which noise would make unpredictable. */
static int
partition (float *values, int n, float limit, gboolean or_equal)
{
  int n_below = 0;

  for (int i = 0; i < n; i++) {
    float value = values[i];

    values[i] = values[n_below];
    values[n_below] = value;
    n_below += or_equal ? value <= limit : value < limit;
  }
  return n_below;
}

float
gd_select (float *values, int n, int rank)
{
  for (;;) {
    float pivot = values[n / 2];
    int n_below = partition (values, n, pivot, FALSE), n_passed = n_below;

    if (rank < n_below) {
      n = n_below;
      continue;
    }
    if (n_below == 0)
      n_passed = partition (values, n, pivot, TRUE);
    if (n_passed == 0 || rank < n_passed)
      return pivot;
    values += n_passed;
    n -= n_passed;
    rank -= n_passed;
  }
}
