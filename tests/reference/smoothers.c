/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "filters.h"

#include <math.h>

#define E 1e-6

/* Gauss-Jordan on n rows, each with its right-hand side in column n. */
static void
solve (double rows[3][4], int n)
{
  for (int pivot = 0; pivot < n; pivot++)
    for (int row = 0; row < n; row++) {
      double factor = rows[row][pivot] / rows[pivot][pivot];

      for (int column = 0; row != pivot && column <= n; column++)
        rows[row][column] -= factor * rows[pivot][column];
    }
}

/* a = (C + diag w)^-1 (c + w gamma). `priors` may be NULL. */
static Sheet
ridge (
    Sheet p, Guides guides, Radii r, const Sheet *weights, const Sheet *priors)
{
  Sheet between[3][3], with_input[3], means[3], slopes[3],
      offset = ref_mean (p, r), out;
  int n = guides.n;

  for (int j = 0; j < n; j++) {
    means[j] = ref_mean (guides.g[j], r);
    with_input[j] = ref_covariance (guides.g[j], p, r);
    slopes[j] = sheet_new (p.width, p.height);
    for (int k = 0; k <= j; k++)
      between[j][k] = between[k][j] =
          ref_covariance (guides.g[j], guides.g[k], r);
  }

  for (int i = 0; i < SIZE (p); i++) {
    double rows[3][4];

    for (int j = 0; j < n; j++) {
      for (int k = 0; k < n; k++)
        rows[j][k] = between[j][k].v[i] + (j == k ? weights[j].v[i] : 0);
      rows[j][n] =
          with_input[j].v[i] + (priors ? weights[j].v[i] * priors[j].v[i] : 0);
    }
    solve (rows, n);
    for (int j = 0; j < n; j++) {
      slopes[j].v[i] = rows[j][n] / rows[j][j];
      offset.v[i] -= slopes[j].v[i] * means[j].v[i];
    }
  }

  out = ref_mean (offset, r);
  for (int j = 0; j < n; j++) {
    Sheet slope = ref_mean (slopes[j], r);

    out = EACH (p, out.v[i] + slope.v[i] * guides.g[j].v[i]);
  }
  return out;
}

Sheet
ref_guided (Sheet p, Guides guides, Radii r, double epsilon)
{
  Sheet weight = EACH (p, MAX (epsilon, 1e-12));

  return ridge (p, guides, r, (Sheet[]){ weight, weight, weight }, NULL);
}

static Sheet
epsilon_over_gamma (Sheet v, double epsilon)
{
  double mean = sheet_mean (EACH (v, 1 / (v.v[i] + E)));

  return EACH (v, MAX (epsilon, 1e-12) / ((v.v[i] + E) * mean));
}

Sheet
ref_wgif (Sheet p, Sheet guide, Radii r, double epsilon)
{
  Sheet weight = epsilon_over_gamma (ref_variance (guide, SQUARE (1)), epsilon);

  return ridge (p, one_guide (guide), r, &weight, NULL);
}

Sheet
ref_gdgif (Sheet p, Sheet guide, Radii r, double epsilon)
{
  Sheet fine = ref_variance (guide, SQUARE (1)), wide = ref_variance (guide, r);
  Sheet chi = EACH (p, sqrt (fine.v[i] * wide.v[i])),
        weight = epsilon_over_gamma (chi, epsilon);
  double mean = sheet_mean (chi), spread = MAX (mean - sheet_min (chi), 1e-12);
  Sheet gamma = EACH (p, 1 / (1 + exp (-4 * (chi.v[i] - mean) / spread)));

  return ridge (p, one_guide (guide), r, &weight, &gamma);
}

Sheet
ref_mgif (Sheet p, Guides guides, Radii r, double lambda1, double lambda2)
{
  Sheet variances[3], weights[3] = { p, p, p }, priors[3] = { p, p, p },
                      across = sheet_new (p.width, p.height),
                      activity = ref_variance (p, r);

  for (int j = 0; j < guides.n; j++) {
    variances[j] = ref_variance (guides.g[j], r);
    across = EACH (p, across.v[i] + variances[j].v[i] / guides.n);
  }
  for (int j = 0; j < guides.n; j++) {
    Sheet v = variances[j], covariance = ref_covariance (guides.g[j], p, r);
    double mean = sheet_mean (v);

    weights[j] = EACH (p,
        fmax ((lambda1 * mean + lambda2 * across.v[i]) / (v.v[i] + E), 1e-9));
    priors[j] = EACH (p,
        (activity.v[i] > 1e-15) * (covariance.v[i] >= -1e-13 ? 1 : -1) *
            tanh (v.v[i] / (2 * fmax (mean, 1e-12))));
  }
  return ridge (p, guides, r, weights, priors);
}

static Sheet
gaif_theta (Sheet in, Radii r, GuidedGaifWeighting weighting, Radii step)
{
  Sheet x;

  if (weighting == GUIDED_GAIF_WEIGHTING_NONE)
    return EACH (in, 1);

  if (weighting == GUIDED_GAIF_WEIGHTING_DEVIATION) {
    Sheet mean = ref_mean (in, r),
          eta = ref_mean (EACH (in, fabs (in.v[i] - mean.v[i])), r);
    Sheet inverse = ref_mean (EACH (in, 1 / (eta.v[i] + E)), r);

    x = EACH (in, eta.v[i] * inverse.v[i]);
  } else {
    Sheet medians[5], mean = sheet_new (in.width, in.height), squares = mean;

    for (int k = 0; k < 5; k++) {
      medians[k] = ref_median (
          in, (Radii){ MAX (1, (k + 1) / step.x), MAX (1, (k + 1) / step.y) });
      mean = EACH (in, mean.v[i] + medians[k].v[i] / 5);
    }
    for (int k = 0; k < 5; k++)
      squares = EACH (in, squares.v[i] + pow (medians[k].v[i] - mean.v[i], 2));
    x = EACH (in, sqrt (squares.v[i] / 4));
  }
  return EACH (in, 0.125 / (0.025 + x.v[i]));
}

Sheet
ref_gaif (Sheet in, Sheet smooth, Radii r, double epsilon, GuidedNorm norm,
    GuidedGaifWeighting weighting, Radii step)
{
  Sheet d = EACH (in, in.v[i] - smooth.v[i]),
        theta = gaif_theta (in, r, weighting, step);
  Sheet lost = ref_sum (
      EACH (in, norm == GUIDED_NORM_L1 ? fabs (d.v[i]) : d.v[i] * d.v[i]), r);
  double e = MAX (epsilon, 1e-12);
  Sheet alpha = ref_mean (
      EACH (in,
          norm == GUIDED_NORM_L1 ? fmin (1, lost.v[i] / (2 * e * theta.v[i]))
                                 : lost.v[i] / (lost.v[i] + e * theta.v[i])),
      r);

  return EACH (in, smooth.v[i] + alpha.v[i] * d.v[i]);
}

static Sheet
agf_joint (Sheet p, Sheet guide, const GuidedAgfParams *params)
{
  Sheet out;

  if (params->filter == GUIDED_AGF_FILTER_BILATERAL)
    return ref_bilateral (p, guide, params->sigma_spatial, params->sigma_range);
  out = ref_guided (p, one_guide (guide),
      SQUARE ((int) lround (params->sigma_spatial)),
      pow (params->sigma_range, 2));
  return EACH (out, CLAMP (out.v[i], 0, 1));
}

Sheet
ref_agf (Sheet in, const GuidedAgfParams *params)
{
  GuidedScheme scheme = params->scheme;
  gboolean rolls = scheme == GUIDED_SCHEME_AGF || scheme == GUIDED_SCHEME_RGF;
  double sigma = params->sigma_spatial;
  Sheet g = rolls
      ? EACH (in, 0)
      : ref_gaussian (in, sigma, sigma, SQUARE ((int) lround (3 * sigma)));

  for (int iteration = 0; iteration < params->iterations; iteration++) {
    if (rolls)
      g = agf_joint (in, g, params);
    if (scheme != GUIDED_SCHEME_RGF)
      g = agf_joint (g, in, params);
    if (scheme == GUIDED_SCHEME_AGF || scheme == GUIDED_SCHEME_SIRMED)
      g = ref_median (g, SQUARE (params->median_radius));
  }
  return g;
}
