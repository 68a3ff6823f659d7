/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "penalty.h"

#include "ops/arithmetic.h"
#include "ops/moments.h"
#include "ops/resample.h"

#include <math.h>

/* Which tally holds what, for WGIF and GDGIF. MGIF has one per guide. */
enum {
  INVERSE_EDGINESS,
  EDGINESS
};

/* MGIF's weights vanish where the whole frame is flat. */
#define LEAST_MGIF_PENALTY 1e-9

/* Where GDGIF's chi is the same everywhere, its spread is only rounding. */
#define LEAST_SPREAD 1e-3

/* About the precision of a block's mean. */
#define LEAST_PULL 1e-6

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

  return gd_square_root (gd_multiply (gd_variance3x3 (guide),
      gd_enlarge (
          gd_moments (guide, regression->window).variance, guide->grid)));
}

/* numerator / (v + E), v being var_1 for WGIF and chi for GDGIF */
static Rows *
inverse_edginess (
    double numerator, const Penalty *penalty, const Regression *regression)
{
  Rows *guide = regression->guides[0];
  double flatness = FLATNESS * white_squared (guide);

  if (penalty->kind == PENALTY_WGIF)
    return gd_inverse_variance3x3 (numerator, guide, flatness);
  return gd_reciprocal (numerator, chi (regression), flatness);
}

void
gd_penalty_prepare (Penalty *penalty, GuidedContext *context, Grid grid,
    Window window, int n_guides)
{
  if (penalty->kind == PENALTY_WGIF || penalty->kind == PENALTY_GDGIF)
    penalty->tallies[INVERSE_EDGINESS] = gd_tally_new (context, grid, FALSE);
  if (penalty->kind == PENALTY_GDGIF)
    penalty->tallies[EDGINESS] = gd_tally_new (context, grid, TRUE);
  for (int j = 0; penalty->kind == PENALTY_MGIF && j < n_guides; j++)
    penalty->tallies[j] = gd_tally_new (context,
        gd_coarser_grid (grid, window.stride_x, window.stride_y), FALSE);
}

void
gd_penalty_measure (const Penalty *penalty, const Regression *regression)
{
  if (penalty->kind == PENALTY_WGIF || penalty->kind == PENALTY_GDGIF)
    gd_tally (inverse_edginess (1, penalty, regression),
        &penalty->tallies[INVERSE_EDGINESS]);
  if (penalty->kind == PENALTY_GDGIF)
    gd_tally (chi (regression), &penalty->tallies[EDGINESS]);
  for (int j = 0; penalty->kind == PENALTY_MGIF && j < regression->n_guides;
       j++)
    gd_tally (gd_moments (regression->guides[j], regression->window).variance,
        &penalty->tallies[j]);
}

void
gd_penalty_conclude (Penalty *penalty)
{
  for (int i = 0; i < MAX_GUIDES; i++)
    penalty->means[i] =
        penalty->tallies[i].sums ? gd_tally_mean (&penalty->tallies[i]) : 0;
  penalty->lowest = gd_tally_lowest (&penalty->tallies[EDGINESS]);
}

/* Within a block of the coarse grid, penalties span decades. What a slope needs
 * is the mean of each pixel's pull toward its prior, w / (variance + w); this
 * finds the one penalty and prior that pull as hard. */
static void
pool_over_blocks (Regression *regression)
{
  Rows *guide = regression->guides[0];
  Rows *variance = gd_affine (gd_moments (guide, regression->window).variance,
      1, LEAST_EPSILON * white_squared (guide));
  Rows *pulls = gd_proportion (
      regression->penalties[0], gd_enlarge (variance, guide->grid));
  Rows *pull = gd_clamp (
      gd_resample (pulls, variance->grid, 1), LEAST_PULL, 1 - LEAST_PULL);

  regression->penalties[0] =
      gd_divide (gd_multiply (variance, pull), gd_affine (pull, -1, 1));
  if (regression->priors[0])
    regression->priors[0] = gd_clamp (
        gd_divide (gd_resample (gd_multiply (pulls, regression->priors[0]),
                       variance->grid, 1),
            pull),
        0, 1);
}

/* The penalty c / (v + E) is small only where the 3x3 variance v is large, and
 * the window holds at least four samples that vary as much. */
static double
least_wgif_divisor (const Regression *regression, double c)
{
  double share = 4 /
      MAX (gd_window_area (regression->guides[0]->grid, regression->window), 4);

  return 2 * sqrt (share * c) - share * FLATNESS;
}

/* epsilon / Gamma, and for GDGIF the prior gamma. */
static void
weigh_by_edges (const Penalty *penalty, Regression *regression)
{
  double white2 = white_squared (regression->guides[0]),
         epsilon = MAX (penalty->epsilon, LEAST_EPSILON) * white2;

  regression->penalties[0] = inverse_edginess (
      epsilon / penalty->means[INVERSE_EDGINESS], penalty, regression);
  /* Under a flat guide every slope gives the same, and 0 gives it exactly. */
  if (penalty->kind == PENALTY_GDGIF && penalty->means[EDGINESS] > 1e-12) {
    double mean = penalty->means[EDGINESS],
           steepness = 4 /
        MAX (mean - penalty->lowest, LEAST_SPREAD * mean + 1e-12 * white2);

    regression->priors[0] =
        gd_logistic (chi (regression), steepness, -steepness * mean);
  }
  if (regression->window.stride_x > 1 || regression->window.stride_y > 1)
    pool_over_blocks (regression);
  else if (penalty->kind == PENALTY_WGIF)
    regression->least_divisor = least_wgif_divisor (regression,
        epsilon / penalty->means[INVERSE_EDGINESS] / white2 / white2);
}

static void
weigh_by_channel (const Penalty *penalty, Regression *regression)
{
  int n = regression->n_guides;
  Covariances guides =
      gd_covariances (regression->guides, n, regression->window);
  Rows *variances[MAX_GUIDES] = { NULL }, *shared;
  double shares[MAX_GUIDES] = { 0 };

  for (int j = 0; j < n; j++) {
    variances[j] = guides.of[PAIR (j, j)];
    shares[j] = penalty->lambda2 / n / white_squared (regression->guides[j]);
  }
  shared = gd_mix3 (variances, shares, 0);

  for (int j = 0; j < n; j++) {
    double white2 = white_squared (regression->guides[j]),
           mean = MAX (penalty->means[j], 1e-12 * white2);

    regression->penalties[j] = gd_ratio (shared,
        penalty->lambda1 * penalty->means[j] / white2, variances[j],
        1 / white2 / white2, FLATNESS / white2, LEAST_MGIF_PENALTY * white2);
    regression->priors[j] = gd_tanh (variances[j], 0.5 / mean);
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
