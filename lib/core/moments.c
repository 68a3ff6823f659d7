/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "moments.h"

#include "arithmetic.h"

/* Centred on the means, a product averages at most a quarter of its range. */
static gboolean
needs_wide_sums (const Rows *a, const Rows *b, Window window)
{
  double largest = MAX (0.25 * a->max * b->max + 1, MAX (a->max, b->max));

  return gd_window_area (a->grid, window) * largest > G_MAXINT32;
}

/* Narrow, the one output is the covariance; wide, the mean of `a` precedes it.
 */
static Rows *
map_covariance (Rows *a, Rows *b, Window window, gboolean wide)
{
  const Kernels *kernels = gd_kernels (a);
  Rows *counts = gd_window_counts (a->graph, a->grid, window);

  return gd_map (&(Map){ wide ? kernels->covariance_wide : kernels->covariance,
      { gd_window_sums (a, NULL, window, wide), gd_window_sums (b, NULL, window, wide),
        gd_window_sums (a, b, window, wide), &counts[0], &counts[1] }, .n_out = wide ? 2 : 1 });
}

static Map
map_of_sums (RowKernel kernel, Rows *samples, Window window)
{
  Rows *counts = gd_window_counts (samples->graph, samples->grid, window);

  return (Map){ kernel, { gd_window_sums (samples, NULL, window, FALSE), gd_window_sums (samples, samples, window, FALSE), &counts[0], &counts[1] }, .n_out = 2 };
}

Moments
gd_moments (Rows *samples, Window window)
{
  gboolean wide = needs_wide_sums (samples, samples, window);
  Rows *out = wide ? map_covariance (samples, samples, window, TRUE) : gd_map ((Map[]){ map_of_sums (gd_kernels (samples)->variance, samples, window) });

  /* Doubles can still leave a vanishing variance a hair below zero. */
  return (Moments){ &out[0], wide ? gd_clamp (&out[1], 0, G_MAXFLOAT) : &out[1] };
}

Rows *
gd_fit_self (Rows *samples, Window window, Rows *penalty)
{
  Map map;

  if (needs_wide_sums (samples, samples, window))
    return NULL;
  map = map_of_sums (gd_kernels (samples)->fit_self, samples, window);
  map.in[4] = penalty;
  return gd_map (&map);
}

Rows *
gd_covariance (Rows *a, Rows *b, Window window)
{
  gboolean wide = needs_wide_sums (a, b, window);

  if (a == b)
    return gd_moments (a, window).variance;
  /* In one order, so that both orders are the same stages. */
  return &map_covariance (MIN (a, b), MAX (a, b), window, wide)[wide ? 1 : 0];
}

Rows *
gd_mean_beside (Rows *samples, Rows *partner, Window window)
{
  const Kernels *kernels = gd_kernels (samples);
  gboolean wide = needs_wide_sums (samples, partner, window);

  return gd_map (&(Map){ wide ? kernels->mean_wide : kernels->mean,
      { gd_window_sums (samples, NULL, window, wide), &gd_window_counts (samples->graph, samples->grid, window)[1] }, { 1 } });
}
