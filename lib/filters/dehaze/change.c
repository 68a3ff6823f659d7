/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The contrast between two tiles does not depend on the exposure, and what
 * passes by hides only some of those edges. A cut leaves almost none. */

#include "change.h"

#include "ops/quantile.h"

#include <math.h>

#define SAMPLES_PER_SIDE 5

/* Darker or brighter tiles say nothing of the exposure. */
#define DARKEST_TILE 0.03F
#define BRIGHTEST_TILE 0.95F

/* An edge is the difference of two tiles over their sum. It is kept if it
 * changes by less than a share of itself. */
#define FAINTEST_EDGE 0.006F
#define EDGE_TOLERANCE 0.2F
/* Unrelated views keep fewer edges than this by chance. */
#define SAME_VIEW_EDGES 0.2

/* A tile's change is a share of its brightness, once the gains are allowed for.
 */
#define CUT_MEAN_CHANGE 0.11
#define STILL_CHANGE 0.02F
#define GREAT_CHANGE 0.15F
/* Something passes if these shares of edges and of tiles stand still, while
 * the last share of tiles changes greatly. */
#define STILL_EDGES 0.1
#define STILL_TILES 0.3
#define PASSING_TILES 0.01

void
gd_find_tiles (const Plane rgb[3], Tiles *tiles)
{
  enum {
    ACROSS = TILES_ALONG * SAMPLES_PER_SIDE
  };
  float scale = 1.0F / (float) (SAMPLES_PER_SIDE * SAMPLES_PER_SIDE * rgb->max);
  int columns[ACROSS];

  for (int x = 0; x < ACROSS; x++)
    columns[x] = (2 * x + 1) * rgb->grid.width / (2 * ACROSS);
  for (int i = 0; i < 3; i++) {
    for (int top = 0; top < TILES_ALONG; top++) {
      int sums[TILES_ALONG] = { 0 };

      for (int y = top * SAMPLES_PER_SIDE; y < (top + 1) * SAMPLES_PER_SIDE;
           y++) {
        const guint16 *row = gd_plane_row (
            &rgb[i], (2 * y + 1) * rgb->grid.height / (2 * ACROSS));

        for (int tile = 0; tile < TILES_ALONG; tile++)
          for (int x = 0; x < SAMPLES_PER_SIDE; x++)
            sums[tile] += row[columns[tile * SAMPLES_PER_SIDE + x]];
      }
      for (int tile = 0; tile < TILES_ALONG; tile++)
        tiles->rgb[top * TILES_ALONG + tile][i] = scale * (float) sums[tile];
    }
  }
}

static float
brightness_of (const Tiles *tiles, int tile)
{
  return (tiles->rgb[tile][0] + tiles->rgb[tile][1] + tiles->rgb[tile][2]) / 3;
}

static float
edge_between (const Tiles *tiles, int a, int b)
{
  float first = brightness_of (tiles, a), second = brightness_of (tiles, b);

  return (first - second) / (first + second + DARKEST_TILE);
}

/* Marks the tiles on either side of each edge that is kept. */
static double
share_of_edges_kept (const Tiles *before, const Tiles *now, gboolean *beside)
{
  int n_edges = 0, n_kept = 0;

  for (int tile = 0; tile < N_TILES; tile++) {
    for (int down = 0; down < 2; down++) {
      int next = tile + (down ? TILES_ALONG : 1);
      float was;

      if (next >= N_TILES || (!down && next % TILES_ALONG == 0))
        continue;
      was = edge_between (before, tile, next);
      if (fabsf (was) < FAINTEST_EDGE)
        continue;
      n_edges++;
      if (fabsf (edge_between (now, tile, next) - was) <
          EDGE_TOLERANCE * fabsf (was)) {
        n_kept++;
        beside[tile] = beside[next] = TRUE;
      }
    }
  }
  return (double) n_kept / MAX (n_edges, 1);
}

/* The median of now over before, among the chosen tiles or else all. */
static double
find_gain (const Tiles *before, const Tiles *now, int i, const gboolean *chosen)
{
  float ratios[N_TILES];
  int n = 0;

  for (int tile = 0; tile < N_TILES; tile++) {
    float was = before->rgb[tile][i], is = now->rgb[tile][i];

    if ((!chosen || chosen[tile]) && MIN (was, is) > DARKEST_TILE &&
        MAX (was, is) < BRIGHTEST_TILE)
      ratios[n++] = is / was;
  }
  return n > 0 ? gd_select (ratios, n, n / 2) : 1;
}

Change
gd_compare_tiles (const Tiles *before, const Tiles *now, const double *gains)
{
  gboolean steady[N_TILES] = { FALSE };
  Change change = { .edges_kept = share_of_edges_kept (before, now, steady) };
  int n_lit = 0, n_still = 0, n_changed = 0;
  double total = 0;

  for (int i = 0; i < 3; i++)
    change.gains[i] = gains
        ? gains[i]
        : find_gain (
              before, now, i, change.edges_kept > STILL_EDGES ? steady : NULL);

  for (int tile = 0; tile < N_TILES; tile++) {
    float light = MAX (brightness_of (before, tile), brightness_of (now, tile)),
          apart = 0;

    /* Black bars are the same in every scene. */
    if (light < DARKEST_TILE)
      continue;
    for (int i = 0; i < 3; i++)
      apart = MAX (apart,
          fabsf (now->rgb[tile][i] -
              MIN ((float) change.gains[i] * before->rgb[tile][i], 1)));
    apart /= brightness_of (now, tile) + DARKEST_TILE;
    n_lit++;
    n_still += apart < STILL_CHANGE;
    n_changed += apart > GREAT_CHANGE;
    total += MIN (apart, 1);
  }
  change.is_passing = change.edges_kept > STILL_EDGES &&
      n_still > STILL_TILES * n_lit && n_changed > PASSING_TILES * n_lit;
  change.is_cut = change.edges_kept < SAME_VIEW_EDGES && !change.is_passing &&
      total > CUT_MEAN_CHANGE * n_lit;
  return change;
}
