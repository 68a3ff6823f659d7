/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "moments.h"

#include "arithmetic.h"

#include <math.h>
#include <string.h>

/* 81 times the greatest variance of such samples fits 31 bits. */
#define MAX_3X3_WHITE 10000

/* Centred on the means, a product averages at most a quarter of its range. */
static gboolean
needs_wide_sums (const Rows *a, const Rows *b, Window window)
{
  double largest = MAX (0.25 * a->max * b->max + 1, MAX (a->max, b->max));

  return gd_window_area (a->grid, window) * largest > G_MAXINT32;
}

static Rows *
counts_of (const Rows *samples, Window window)
{
  if (!window.known)
    return gd_window_counts (samples->graph, samples->grid, window);
  return gd_map (&(Map){ gd_kernels (samples)->counts,
      { gd_sample_sums (window.known, window, FALSE) }, .n_out = 2 });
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
map_covariance (Rows *guide, Rows *other, gboolean other_has_moments,
    Window window, gboolean wide)
{
  const Kernels *kernels = gd_kernels (guide);
  Rows *counts = counts_of (guide, window);

  return gd_map (&(Map){ wide ? kernels->covariance_wide : kernels->covariance,
      { sums_of (guide, TRUE, window, wide),
          sums_of (other, other_has_moments, window, wide),
          gd_product_sums (guide, other, window, wide), &counts[0],
          &counts[1] },
      .n_out = wide ? 2 : 1 });
}

static Map
map_of_sums (RowKernel kernel, Rows *samples, Window window)
{
  MomentSums sums = gd_moment_sums (
      samples, window, needs_wide_sums (samples, samples, window));
  Rows *counts = counts_of (samples, window);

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

static gboolean
are_narrow (Rows *const *guides, int n, Window window)
{
  for (int i = 0; i < n; i++)
    if (needs_wide_sums (guides[i], guides[i], window))
      return FALSE;
  return TRUE;
}

static Map
map_of_three (Rows *const guides[3], Window window)
{
  Rows *counts = counts_of (guides[0], window);
  Map map = { gd_kernels (guides[0])->covariances,
    { [COVARIANCES_COUNT] = &counts[0], [COVARIANCES_SHARE] = &counts[1] },
    .n_out = MATRIX_SLOTS };
  Rows **products = &map.in[COVARIANCES_PRODUCTS];

  for (int i = 0; i < 3; i++) {
    MomentSums own = gd_moment_sums (guides[i], window, FALSE);

    map.in[COVARIANCES_SUMS + i] = own.samples;
    products[PAIR (i, i)] = own.squares;
    for (int j = 0; j < i; j++)
      products[PAIR (i, j)] =
          gd_product_sums (guides[i], guides[j], window, FALSE);
  }
  return map;
}

Covariances
gd_covariances (Rows *const *guides, int n, Window window)
{
  Rows *all = n == 3 && are_narrow (guides, n, window)
      ? gd_map ((Map[]){ map_of_three (guides, window) })
      : NULL;
  Covariances found = { 0 };

  for (int i = 0; i < n; i++) {
    Moments own = all ? (Moments){ &all[MATRIX_VECTOR + i], &all[PAIR (i, i)] }
                      : gd_moments (guides[i], window);

    found.means[i] = own.mean;
    found.of[PAIR (i, i)] = own.variance;
    for (int j = 0; j < i; j++) {
      gboolean wide = needs_wide_sums (guides[i], guides[j], window);

      found.of[PAIR (i, j)] = all
          ? &all[PAIR (i, j)]
          : &map_covariance (guides[i], guides[j], TRUE, window, wide)[wide];
    }
  }
  return found;
}

static CrossMoments
cross_three (
    Rows *const guides[3], Rows *input, gboolean with_variance, Window window)
{
  Rows *counts = counts_of (input, window), *out;
  Map map = { gd_kernels (input)->cross_covariances,
    { [CROSS_INPUT_SUM] = sums_of (input, with_variance, window, FALSE),
        [CROSS_COUNT] = &counts[0],
        [CROSS_SHARE] = &counts[1] },
    .n_out = 4 };

  for (int j = 0; j < 3; j++) {
    map.in[CROSS_SUMS + j] = gd_moment_sums (guides[j], window, FALSE).samples;
    map.in[CROSS_PRODUCTS + j] =
        gd_product_sums (guides[j], input, window, FALSE);
  }
  out = gd_map (&map);
  return (CrossMoments){ &out[3], { &out[0], &out[1], &out[2] } };
}

CrossMoments
gd_cross_moments (Rows *const *guides, int n, Rows *input,
    gboolean with_variance, Window window)
{
  const Kernels *kernels = gd_kernels (input);
  Rows *shares = &counts_of (input, window)[1];
  CrossMoments found = { NULL };

  if (n == 3 && are_narrow (guides, n, window) &&
      are_narrow (&input, 1, window))
    found = cross_three (guides, input, with_variance, window);
  for (int j = 0; j < n && !found.covariances[j]; j++) {
    gboolean wide = needs_wide_sums (guides[j], input, window);

    found.input_mean =
        gd_map (&(Map){ wide ? kernels->mean_wide : kernels->mean,
            { sums_of (input, with_variance, window, wide), shares }, { 1 } });
    found.covariances[j] =
        &map_covariance (guides[j], input, with_variance, window, wide)[wide];
  }
  if (with_variance)
    found.input_variance = gd_moments (input, window).variance;
  return found;
}

Rows *
gd_fit_pair (Rows *guide, Rows *input, Window window, Rows *penalty)
{
  Map map;

  if (guide == input || needs_wide_sums (guide, guide, window) ||
      needs_wide_sums (guide, input, window))
    return NULL;
  map = map_of_sums (gd_kernels (guide)->fit_pair, guide, window);
  map.in[FIT_PENALTY] = penalty;
  map.in[FIT_SUM_P] = gd_sample_sums (input, window, FALSE);
  map.in[FIT_SUM_GP] = gd_product_sums (guide, input, window, FALSE);
  map.n_out = 2;
  return gd_map (&map);
}

Rows *
gd_fit_three (Rows *const guides[3], Rows *input, Window window,
    const double k[KERNEL_MAX_CONSTANTS])
{
  Map map;

  if (!are_narrow (guides, 3, window) || !are_narrow (&input, 1, window))
    return NULL;
  map = map_of_three (guides, window);
  map.kernel = gd_kernels (input)->fit_three;
  map.n_out = 4;
  map.in[FIT_THREE_INPUT_SUM] = gd_sample_sums (input, window, FALSE);
  for (int j = 0; j < 3; j++)
    map.in[FIT_THREE_PRODUCTS + j] =
        gd_product_sums (guides[j], input, window, FALSE);
  memcpy (map.k, k, sizeof map.k);
  return gd_map (&map);
}

/* An error in the variance moves the result by at most that error times
 * sqrt (area / divisor) / 3, so a large divisor needs no centring. */
static gboolean
can_fit_quickly (
    const Rows *samples, Window window, double divisor, double tolerance)
{
  double area = gd_window_area (samples->grid, window), white = samples->max;

  return gd_kernels (samples)->fit_across && window.stride_x == 1 &&
      window.stride_y == 1 && divisor > 0 &&
      area * white * white <= G_MAXINT32 &&
      0x1p-22 * sqrt (area / divisor) / 3 <= tolerance / 2;
}

Rows *
gd_fit_self (Rows *samples, Window window, Rows *penalty, double least_divisor,
    double tolerance, int steps)
{
  const Kernels *kernels = gd_kernels (samples);
  Rows *counts = counts_of (samples, window);
  Map map;

  if (can_fit_quickly (samples, window, least_divisor, tolerance))
    return gd_map_moment_sums (samples, window,
        &(SumMap){ kernels->fit_across, { &counts[1], penalty },
            { steps * samples->max, steps } });
  map = map_of_sums (needs_wide_sums (samples, samples, window)
          ? kernels->fit_self_wide
          : kernels->fit_self,
      samples, window);
  map.in[FIT_PENALTY] = penalty;
  map.k[0] = steps * samples->max;
  map.k[1] = steps;
  return gd_map (&map);
}

Rows *
gd_inverse_variance3x3 (double numerator, Rows *samples, double offset)
{
  Window window = { 1, 1, 1, 1 };
  Rows *counts = counts_of (samples, window), *variance;

  if (gd_kernels (samples)->variance_across && samples->max <= MAX_3X3_WHITE)
    return gd_map_moment_sums (samples, window,
        &(SumMap){ gd_kernels (samples)->variance_across,
            { &counts[0], &counts[1] }, { numerator, offset } });
  variance = gd_moments (samples, window).variance;
  return numerator != 0 ? gd_reciprocal (numerator, variance, offset)
                        : variance;
}

Rows *
gd_variance3x3 (Rows *samples)
{
  return gd_inverse_variance3x3 (0, samples, 0);
}
