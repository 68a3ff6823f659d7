/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The zones' macroblocks are set side by side, and compared as a frame is. */

#include "ops/quantile.h"
#include "past.h"

#include <string.h>

/* The halves must be this far apart, in shares of white, to show a trend. */
#define LEAST_SPREAD 0.05F

#define AT_ONCE 16
#define WIDTH (AT_ONCE * MACROBLOCK)
#define N_SUBBLOCKS (AT_ONCE * PER_MACROBLOCK)

typedef float Figures[PER_MACROBLOCK][N_SUBBLOCKS];

typedef struct {
  Figures level, change, scatter, grain, uncertainty;
} Mosaic;

/* The mean of a b over a macroblock, each less an origin. */
static inline float
mean_of (Figures a, float a_origin, Figures b, float b_origin, int left)
{
  float sums[PER_MACROBLOCK] = { 0 };

  for (int y = 0; y < PER_MACROBLOCK; y++)
    for (int x = 0; x < PER_MACROBLOCK; x++)
      sums[x] +=
          (a[y][left + x] - a_origin) * (b ? b[y][left + x] - b_origin : 1);
  return (sums[0] + sums[2] + (sums[1] + sums[3])) * (SUBBLOCK * SUBBLOCK) /
      (MACROBLOCK * MACROBLOCK);
}

static Probe
probe_at (Mosaic *m, int left)
{
  float level = mean_of (m->level, 0, NULL, 0, left),
        change = mean_of (m->change, 0, NULL, 0, left),
        scatter = mean_of (m->scatter, 0, NULL, 0, left),
        uncertainty = mean_of (m->uncertainty, 0, NULL, 0, left);
  float relief = mean_of (m->level, level, m->level, level, left),
        between = mean_of (m->change, change, m->change, change, left),
        both = mean_of (m->level, level, m->change, change, left);
  float least = scatter;

  for (int i = 0; i < PER_MACROBLOCK * PER_MACROBLOCK; i++)
    least =
        MIN (least, m->scatter[i / PER_MACROBLOCK][left + i % PER_MACROBLOCK]);
  return (Probe){ level, change, mean_of (m->grain, 0, NULL, 0, left), scatter,
    between * 16 / (15 * (1 + uncertainty)),
    mean_of (m->scatter, scatter, m->scatter, scatter, left), least, relief,
    MAX (relief - 2 * both + between, 0), between - both, uncertainty,
    change * change / (1 + uncertainty) };
}

static void
probe_some (Channel channel, int first, int zone_y, int n, Probe *probes)
{
  const PastChannel *own = channel.own;
  Grid grid = own->picture.grid;
  gsize size = MACROBLOCK * gd_type_size (own->picture.type);
  int y = gd_middle_of_zone (zone_y, own->zones_down, grid.height), xs[AT_ONCE];
  _Alignas(CACHE_LINE) float past[MACROBLOCK][WIDTH],
      spare[MACROBLOCK * MACROBLOCK], columns[5][WIDTH];
  ColumnSums sums = { (Lanes *) columns[0], (Lanes *) columns[1],
    (Lanes *) columns[2], { (Lanes *) columns[3], (Lanes *) columns[4] } };
  Mosaic mosaic;

  /* The past is too large to have stayed in the cache. */
  for (int i = 0; i < n; i++) {
    xs[i] = gd_middle_of_zone (first + i, own->zones_across, grid.width);
    for (int k = y * MACROBLOCK; k < MIN ((y + 1) * MACROBLOCK, grid.height);
         k++)
      __builtin_prefetch (gd_plane_at (&own->picture, xs[i] * MACROBLOCK, k));
  }
  for (int i = 0; i < n; i++) {
    int x = xs[i];
    Plane block = gd_fetch (&own->picture,
        (Region){ x * MACROBLOCK, y * MACROBLOCK, MACROBLOCK, MACROBLOCK },
        spare);

    for (int k = 0; k < MACROBLOCK; k++)
      for (gsize done = 0; done < size; done += 32)
        memcpy ((guint8 *) past[k] + i * size + done,
            (guint8 *) gd_plane_row (&block, k) + done, 32);
    block = gd_fetch (&own->uncertainty,
        (Region){ x * PER_MACROBLOCK, y * PER_MACROBLOCK, PER_MACROBLOCK,
            PER_MACROBLOCK },
        spare);
    for (int k = 0; k < PER_MACROBLOCK; k++)
      memcpy (&mosaic.uncertainty[k][(gssize) i * PER_MACROBLOCK],
          gd_plane_row (&block, k), sizeof (float) * PER_MACROBLOCK);
  }
  for (int k = 0; k < PER_MACROBLOCK; k++) {
    Comparison rows = { .unit = gd_lane_unit (&channel.past->kind), own->step };

    for (int i = 0; i < SUBBLOCK; i++) {
      rows.frame[i] = gd_plane_at (&own->probed, first * MACROBLOCK,
          zone_y * MACROBLOCK + k * SUBBLOCK + i);
      rows.past[i] = (Lanes *) past[k * SUBBLOCK + i];
    }
    gd_lanes_sum_columns (channel.past->ops, &sums, &rows, n * MACROBLOCK);
    gd_lanes_sum_subblocks (channel.past->ops,
        &(Subblocks){ mosaic.level[k], mosaic.change[k], mosaic.scatter[k],
            mosaic.grain[k] },
        &sums, mosaic.uncertainty[k], own->step, n * PER_MACROBLOCK);
  }
  for (int i = 0; i < n; i++) {
    probes[i] = probe_at (&mosaic, i * PER_MACROBLOCK);
    probes[i].is_repeated = gd_is_ignored (channel, xs[i], y) ||
        gd_is_repeated (
            &own->macroblocks[y * own->macroblock_grid.width + xs[i]]);
  }
}

void
gd_probe (const Past *past, const PastChannel *own, Probe probes[MAX_ZONES])
{
  for (int y = 0; y < own->zones_down; y++)
    for (int x = 0; x < own->zones_across; x += AT_ONCE)
      probe_some ((Channel){ past, own }, x, y,
          MIN (own->zones_across - x, AT_ONCE),
          &probes[y * own->zones_across + x]);
}

float
gd_quantile_of (const Set *set, gsize offset, float share)
{
  float values[MAX_ZONES];

  for (int i = 0; i < set->n; i++)
    values[i] = G_STRUCT_MEMBER (float, set->probes[i], offset);
  return set->n ? gd_select (values, set->n, (int) (share * (float) set->n))
                : 0;
}

void
gd_split_by_level (const Set *set, Set halves[2])
{
  float middle = QUANTILE (set, level, 0.5F);

  SELECT (&halves[0], set, it->level < middle);
  SELECT (&halves[1], set, it->level >= middle);
  if (4 * halves[0].n < set->n ||
      QUANTILE (&halves[1], level, 0.5F) - QUANTILE (&halves[0], level, 0.5F) <
          LEAST_SPREAD * LANE_RANGE)
    halves[0] = halves[1] = *set;
}

Trend
gd_trend_through (const float levels[2], const float values[2])
{
  float spread = levels[1] - levels[0],
        slope = spread > 0 ? (values[1] - values[0]) / spread : 0;

  return (Trend){ slope, values[0] - slope * levels[0] };
}
