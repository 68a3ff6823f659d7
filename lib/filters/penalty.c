/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "penalty.h"

#include "core/arithmetic.h"
#include "core/moments.h"
#include "core/resample.h"
#include "core/variance3x3.h"

#include <math.h>

/* Which tally holds what, for WGIF and GDGIF. MGIF has one per guide. */
enum { INVERSE_EDGINESS, EDGINESS };

/* MGIF's weights vanish where the whole frame is flat. */
#define LEAST_MGIF_PENALTY 1e-9

static double
white_squared (const Rows *guide)
{
  return (double) guide->max * guide->max;
}

/* GDGIF's measure of edges, in the guide's levels squared. */
static Rows *
chi (const Regression *regression)
{
  Rows *guide = regression->guides[0];

  return gd_square_root (gd_multiply (gd_variance3x3 (guide), gd_enlarge (gd_moments (guide, regression->window).variance, guide->grid)));
}

/* numerator / (v + E), v being var_1 for WGIF and chi for GDGIF */
static Rows *
inverse_edginess (double numerator, const Penalty *penalty, const Regression *regression)
{
  Rows *guide = regression->guides[0];
  double flatness = FLATNESS * white_squared (guide);

  if (penalty->kind == PENALTY_WGIF)
    return gd_inverse_variance3x3 (numerator, guide, flatness);
  return gd_reciprocal (numerator, chi (regression), flatness);
}

void
gd_penalty_prepare (Penalty *penalty, GuidedContext *context, Grid grid, Window window, int n_guides)
{
  if (penalty->kind == PENALTY_WGIF || penalty->kind == PENALTY_GDGIF)
    penalty->tallies[INVERSE_EDGINESS] = gd_tally_new (context, grid, FALSE);
  if (penalty->kind == PENALTY_GDGIF)
    penalty->tallies[EDGINESS] = gd_tally_new (context, grid, TRUE);
  for (int j = 0; penalty->kind == PENALTY_MGIF && j < n_guides; j++)
    penalty->tallies[j] = gd_tally_new (context, gd_coarser_grid (grid, window.stride_x, window.stride_y), FALSE);
}

void
gd_penalty_survey (const Penalty *penalty, const Regression *regression)
{
  if (penalty->kind == PENALTY_WGIF || penalty->kind == PENALTY_GDGIF)
    gd_tally (inverse_edginess (1, penalty, regression), &penalty->tallies[INVERSE_EDGINESS]);
  if (penalty->kind == PENALTY_GDGIF)
    gd_tally (chi (regression), &penalty->tallies[EDGINESS]);
  for (int j = 0; penalty->kind == PENALTY_MGIF && j < regression->n_guides; j++)
    gd_tally (gd_moments (regression->guides[j], regression->window).variance, &penalty->tallies[j]);
}

void
gd_penalty_conclude (Penalty *penalty)
{
  for (int i = 0; i < MAX_GUIDES; i++)
    penalty->means[i] = penalty->tallies[i].sums ? gd_tally_mean (&penalty->tallies[i]) : 0;
  penalty->lowest = gd_tally_lowest (&penalty->tallies[EDGINESS]);
}

/* epsilon / Gamma, and for GDGIF the prior gamma. */
static void
weigh_by_edges (const Penalty *penalty, Regression *regression)
{
  Rows *guide = regression->guides[0];
  Grid grid = gd_coarser_grid (guide->grid, regression->window.stride_x, regression->window.stride_y);
  double white2 = white_squared (guide), epsilon = MAX (penalty->epsilon, LEAST_EPSILON) * white2;
  Rows *weight = inverse_edginess (epsilon / penalty->means[INVERSE_EDGINESS], penalty, regression);

  /* Weights span decades, and a slope follows their logarithm. */
  if (!gd_same_grid (grid, guide->grid))
    weight = gd_exp (gd_resample (gd_log2 (weight), grid, 128), G_LN2, 0);
  regression->penalties[0] = weight;

  if (penalty->kind == PENALTY_GDGIF) {
    double mean = penalty->means[EDGINESS], steepness = 4 / MAX (mean - penalty->lowest, 1e-12 * white2);

    regression->priors[0] = gd_resample (gd_logistic (chi (regression), steepness, -steepness * mean), grid, 1);
  }
}

static void
weigh_by_channel (const Penalty *penalty, Regression *regression)
{
  int n = regression->n_guides;
  Rows *variances[MAX_GUIDES] = { NULL }, *shared;
  double shares[MAX_GUIDES] = { 0 };

  for (int j = 0; j < n; j++) {
    variances[j] = gd_moments (regression->guides[j], regression->window).variance;
    shares[j] = penalty->lambda2 / n / white_squared (regression->guides[j]);
  }
  shared = gd_mix3 (variances, shares, 0);

  for (int j = 0; j < n; j++) {
    double white2 = white_squared (regression->guides[j]), mean = MAX (penalty->means[j], 1e-12 * white2);
    Rows *numerator = gd_affine (shared, white2, penalty->lambda1 * penalty->means[j]);
    Rows *weight = gd_multiply (numerator, gd_reciprocal (white2, variances[j], FLATNESS * white2));

    regression->penalties[j] = gd_clamp (weight, LEAST_MGIF_PENALTY * white2, G_MAXFLOAT);
    /* tanh (x / 2) = 2 logistic (x) - 1 */
    regression->priors[j] = gd_affine (gd_logistic (variances[j], 1 / mean, 0), 2, -1);
  }
  regression->signed_priors = TRUE;
}

void
gd_penalty_apply (const Penalty *penalty, Regression *regression)
{
  if (penalty->kind == PENALTY_EVEN)
    gd_penalise_evenly (regression, penalty->epsilon);
  else if (penalty->kind == PENALTY_MGIF)
    weigh_by_channel (penalty, regression);
  else
    weigh_by_edges (penalty, regression);
}
