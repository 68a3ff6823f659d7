/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Perreault and Hebert's median, whose time does not grow with the window. */

#include "tier.h"

#include <string.h>

typedef guint8 ByteBins __attribute__ ((vector_size (MEDIAN_BINS)));

/* What one value adds to cumulative counts. */
static inline ByteBins
from_bin_up (int bin)
{
  static const guint8 step[2 * MEDIAN_BINS] = {
    [MEDIAN_BINS] = 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1
  };
  ByteBins counts;

  memcpy (&counts, step + MEDIAN_BINS - bin, sizeof counts);
  return counts;
}

static void
count_columns (
    const ColumnCounts *counts, const guint16 *enter, const guint16 *leave)
{
  ByteBins *groups = (ByteBins *) counts->groups,
           *places = (ByteBins *) counts->places;
  gsize n = counts->n_columns;

  for (gsize x = 0; x < n; x++) {
    int in = enter[x];

    groups[x] += from_bin_up (in / MEDIAN_BINS);
    places[in / MEDIAN_BINS * n + x] += from_bin_up (in % MEDIAN_BINS);
    if (leave) {
      int out = leave[x];

      groups[x] -= from_bin_up (out / MEDIAN_BINS);
      places[out / MEDIAN_BINS * n + x] -= from_bin_up (out % MEDIAN_BINS);
    }
  }
}

/* The counts of the `side` columns from `left` on. */
typedef struct {
  guint16 counts[MEDIAN_BINS];
  int left;
} WindowCounts;

static inline void
move_window (WindowCounts *restrict window,
    guint8 (*restrict columns)[MEDIAN_BINS], int left, int side)
{
  if (2 * (left - window->left) > side) {
    memset (window->counts, 0, sizeof window->counts);
    for (int x = left; x < left + side; x++)
#pragma GCC unroll 1
      for (int i = 0; i < MEDIAN_BINS; i++)
        window->counts[i] += columns[x][i];
  } else {
    for (int x = window->left; x < left; x++)
#pragma GCC unroll 1
      for (int i = 0; i < MEDIAN_BINS; i++)
        window->counts[i] += columns[x + side][i] - columns[x][i];
  }
  window->left = left;
}

/* The first bin whose count exceeds `rank`, found without branches. */
static inline int
bin_of_rank (const guint16 *counts, int rank)
{
  int bin =
      4 * ((counts[3] <= rank) + (counts[7] <= rank) + (counts[11] <= rank));

  return bin + (counts[bin] <= rank) + (counts[bin + 1] <= rank) +
      (counts[bin + 2] <= rank);
}

/* A group's places are brought up to date only when the median falls in it. */
static void
rank_columns (guint16 *out, const ColumnCounts *counts, int side, int rank)
{
  WindowCounts groups = { .left = -side }, places[MEDIAN_BINS];
  int n = counts->n_columns;

  for (int group = 0; group < MEDIAN_BINS; group++)
    places[group] = groups;
  for (int x = 0; x + side <= n; x++) {
    int group, below;

    move_window (&groups, counts->groups, x, side);
    group = bin_of_rank (groups.counts, rank);
    below = group ? groups.counts[group - 1] : 0;
    move_window (&places[group], counts->places + (gsize) group * n, x, side);
    out[x] = (guint16) (group * MEDIAN_BINS +
        bin_of_rank (places[group].counts, rank - below));
  }
}

void
TIERED (gd_fill_histograms) (Kernels *table)
{
  table->count_columns = count_columns;
  table->rank_columns = rank_columns;
}
