/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "moments.h"

#include "arithmetic.h"

#include <math.h>

/* Centred on the means, a product averages at most a quarter of its range. */
static gboolean
needs_wide_sums (const Rows *a, const Rows *b, Window window)
{
  double largest = MAX (0.25 * a->max * b->max + 1, MAX (a->max, b->max));

  return gd_window_area (a->grid, window) * largest > G_MAXINT32;
}

/* A picture whose own moments are taken has its sums already. */
static Rows *
sums_of (Rows *samples, gboolean has_moments, Window window, gboolean wide)
{
  if (has_moments && wide == needs_wide_sums (samples, samples, window))
    return gd_moment_sums (samples, window, wide).samples;
  return gd_sample_sums (samples, window, wide);
}

/* Wide, the guide's mean precedes the covariance in the outputs. */
static Rows *
map_covariance (Rows *guide, Rows *other, gboolean other_is_guide,
    Window window, gboolean wide)
{
  const Kernels *kernels = gd_kernels (guide);
  Rows *counts = gd_window_counts (guide->graph, guide->grid, window);

  return gd_map (&(Map){ wide ? kernels->covariance_wide : kernels->covariance,
      { sums_of (guide, TRUE, window, wide),
          sums_of (other, other_is_guide, window, wide),
          gd_product_sums (guide, other, window, wide), &counts[0],
          &counts[1] },
      .n_out = wide ? 2 : 1 });
}

static Map
map_of_sums (RowKernel kernel, Rows *samples, Window window)
{
  MomentSums sums = gd_moment_sums (
      samples, window, needs_wide_sums (samples, samples, window));
  Rows *counts = gd_window_counts (samples->graph, samples->grid, window);

  return (
      Map){ kernel, { sums.samples, sums.squares, &counts[0], &counts[1] } };
}

Moments
gd_moments (Rows *samples, Window window)
{
  const Kernels *kernels = gd_kernels (samples);
  Map map = map_of_sums (kernels->variance, samples, window);
  Rows *out;

  if (needs_wide_sums (samples, samples, window)) {
    out = gd_map (&(Map){ kernels->covariance_wide,
        { map.in[0], map.in[0], map.in[1], map.in[2], map.in[3] },
        .n_out = 2 });
    /* Doubles can still leave a vanishing variance a hair below zero. */
    return (Moments){ &out[0], gd_clamp (&out[1], 0, G_MAXFLOAT) };
  }
  map.n_out = 2;
  out = gd_map (&map);
  return (Moments){ &out[0], &out[1] };
}

Rows *
gd_guide_covariance (Rows *a, Rows *b, Window window)
{
  gboolean wide = needs_wide_sums (a, b, window);

  if (a == b)
    return gd_moments (a, window).variance;
  /* In one order, so that both orders are the same stages. */
  return &map_covariance (
      MIN (a, b), MAX (a, b), TRUE, window, wide)[wide ? 1 : 0];
}

CrossMoments
gd_cross_moments (Rows *guide, Rows *input, Window window)
{
  const Kernels *kernels = gd_kernels (input);
  gboolean wide = needs_wide_sums (guide, input, window);
  Rows *shares = &gd_window_counts (input->graph, input->grid, window)[1];

  return (CrossMoments){
    gd_map (&(Map){ wide ? kernels->mean_wide : kernels->mean,
        { sums_of (input, FALSE, window, wide), shares }, { 1 } }),
    &map_covariance (guide, input, FALSE, window, wide)[wide ? 1 : 0]
  };
}

gboolean
gd_can_fit_pair (const Rows *guide, const Rows *input, Window window)
{
  return guide != input && !needs_wide_sums (guide, guide, window) &&
      !needs_wide_sums (guide, input, window);
}

Rows *
gd_fit_pair (Rows *guide, Rows *input, Window window, Rows *penalty)
{
  Map map = map_of_sums (gd_kernels (guide)->fit_pair, guide, window);

  map.in[4] = penalty;
  map.in[5] = gd_sample_sums (input, window, FALSE);
  map.in[6] = gd_product_sums (guide, input, window, FALSE);
  map.n_out = 2;
  return gd_map (&map);
}

/* An error in the variance moves the result by at most that error times
 * sqrt (area / epsilon) / 3, so a large epsilon needs no centring. */
static gboolean
can_fit_quickly (
    const Rows *samples, Window window, double epsilon, double tolerance)
{
  double area = gd_window_area (samples->grid, window), white = samples->max;

  return epsilon > 0 && area * white * white <= G_MAXINT32 &&
      0x1p-22 * sqrt (area / epsilon) / 3 <= tolerance / 2;
}

Rows *
gd_fit_self (Rows *samples, Window window, Rows *penalty, double epsilon,
    double tolerance, int steps)
{
  const Kernels *kernels = gd_kernels (samples);
  Map map;

  if (can_fit_quickly (samples, window, epsilon, tolerance)) {
    map = map_of_sums (kernels->fit_self_quickly, samples, window);
    map = (Map){ map.kernel, { map.in[0], map.in[1], map.in[3] },
      { [2] = epsilon * samples->max * samples->max } };
  } else {
    map = map_of_sums (needs_wide_sums (samples, samples, window)
            ? kernels->fit_self_wide
            : kernels->fit_self,
        samples, window);
    map.in[4] = penalty;
  }
  map.k[0] = steps * samples->max;
  map.k[1] = steps;
  return gd_map (&map);
}
