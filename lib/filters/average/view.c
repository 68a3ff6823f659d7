/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the motion of the whole view, whose texture can show under noise that
 * hides any one macroblock's. */

#include "match.h"
#include "ops/quantile.h"

/* The view is judged at up to so many sites, of which a few are searched
 * everywhere if the best likely vector fits so much worse than before. */
#define SITES_ALONG 18
#define MAX_SITES (SITES_ALONG * SITES_ALONG)
#define N_SEARCHED 3
#define SUDDENLY_WORSE 1.15F
/* In variances of the noise: what a fraction must explain, the most slope that
 * a site counts for, and what a step of its own explains if it counts half. */
#define SURE_VIEW 12
#define STEEPEST_SITE 2000
#define STRAY_SITE 8
/* A lesser motion of the view waits until it has added up to this vector. */
#define LEAST_VIEW 3
#define PLAINLY_WORSE 1.15F
#define MOVED_PER_STILL 4
/* In standard errors of the mean over the sites */
#define SURE_GAIN 3.5F

static Vector
search_everywhere (const Site *site)
{
  int reach_x = site->past->reach_x / 2, reach_y = site->past->reach_y / 2;
  int stride = 1 + reach_x / 16;
  Match match = { site, 1, .cost = G_MAXFLOAT };

  for (int y = -reach_y; y <= reach_y; y += stride)
    for (int x = -reach_x; x <= reach_x; x += stride)
      gd_try_vector (
          &match, gd_moved_by ((Vector){ 0 }, x * WHOLE, y * WHOLE), 0);
  gd_walk (&match, stride / 2, 0);
  return match.vector;
}

/* A step for all the sites together, in which things that move count little.
 */
static Step
step_of_view (const Site *sites, int n, Vector vector, SlopeSums *all)
{
  Step step = { 0 };

  for (int i = 0; i < n; i++)
    all[i] = gd_slopes_at (&sites[i], vector);
  for (int round = 0; round < 3; round++) {
    SlopeSums sum = { 0 };

    for (int i = 0; i < n; i++) {
      SlopeSums s = all[i], left = s;
      float weight;

      left.xd -= s.xx * step.x + s.xy * step.y;
      left.yd -= s.xy * step.x + s.yy * step.y;
      weight = 1 /
          ((1 + gd_step_for (left).explained / STRAY_SITE) *
              (1 + (s.xx + s.yy) / STEEPEST_SITE));
      sum = (SlopeSums){ sum.xx + weight * s.xx, sum.xy + weight * s.xy,
        sum.yy + weight * s.yy, sum.xd + weight * s.xd,
        sum.yd + weight * s.yd };
    }
    step = gd_step_for (sum);
  }
  return step;
}

/* Where there is nothing to see, some vector always matches best by chance. */
static gboolean
gains_everywhere (const SlopeSums *still, const SlopeSums *moved, int n)
{
  float sum = 0, squares = 0;

  for (int i = 0; i < n; i++) {
    float gain =
        still[i].dd > 0 && moved[i].dd > 0 ? still[i].dd - moved[i].dd : 0;

    sum += gain;
    squares += gain * gain;
  }
  return sum > SURE_GAIN * sqrtf (squares);
}

/* A view is still unless it is sure not to be. Traffic may fill much of it, so
 * one site that stands still outweighs several that move. */
static Vector
refine_view (const Site *sites, int n, Vector vector)
{
  SlopeSums still[MAX_SITES], moved[MAX_SITES];
  Step step = step_of_view (sites, n, (Vector){ 0 }, still);
  gboolean is_sure = step.explained >= SURE_VIEW;
  int n_still = 0, n_moved = 0;

  if (!gd_whole_of (vector.x) && !gd_whole_of (vector.y)) {
    if (!is_sure)
      return (Vector){ 0 };
    vector = gd_after_step ((Vector){ 0 }, step);
  }
  for (int round = 0; round < 2; round++)
    vector = gd_after_step (vector, step_of_view (sites, n, vector, moved));
  for (int i = 0; i < n; i++) {
    n_still += moved[i].dd > PLAINLY_WORSE * still[i].dd && still[i].dd > 0;
    n_moved += still[i].dd > PLAINLY_WORSE * moved[i].dd && moved[i].dd > 0;
  }
  if (n_moved == 0 && !is_sure && !gains_everywhere (still, moved, n))
    return (Vector){ 0 };
  return MAX (ABS (vector.x), ABS (vector.y)) < LEAST_VIEW ||
          MOVED_PER_STILL * (n_still - n / 50) > n_moved
      ? (Vector){ 0 }
      : vector;
}

Vector
gd_find_view (Past *past)
{
  const PastChannel *own = &past->channels[past->lead];
  Grid grid = own->macroblock_grid;
  int across = MIN (grid.width, SITES_ALONG),
      down = MIN (grid.height, SITES_ALONG);
  Site sites[MAX_SITES];
  float xs[MAX_SITES], ys[MAX_SITES], enough;
  Match match = { sites, .cost = G_MAXFLOAT };
  int n = 0;

  for (int i = 0; i < across * down; i++) {
    int x = (2 * (i % across) + 1) * grid.width / (2 * across),
        y = (2 * (i / across) + 1) * grid.height / (2 * down);

    if (own->macroblocks[y * grid.width + x].n_repeats ||
        gd_is_ignored ((Channel){ past, own }, x, y))
      continue;
    xs[n] = past->last_motions[y * grid.width + x].vector.x;
    ys[n] = past->last_motions[y * grid.width + x].vector.y;
    sites[n++] = gd_site_at (past, x, y, past->view);
  }
  if (n == 0 || 4 * n < across * down)
    return (Vector){ 0 };
  match.n_sites = n;
  gd_try_vector (&match, past->view, 0);
  gd_try_vector (&match, (Vector){ 0 }, 0);
  gd_try_vector (&match,
      (Vector){ (gint16) gd_select (xs, n, n / 2),
          (gint16) gd_select (ys, n, n / 2) },
      0);
  /* A view that never matches well is searched now and then all the same. */
  enough = MAX (GOOD_MATCH,
      past->n_frames % RECHECKED ? SUDDENLY_WORSE * past->view_mismatch : 0);
  for (guint i = 0; i < N_SEARCHED && match.cost > enough; i++)
    gd_try_vector (&match,
        search_everywhere (
            &sites[(past->n_frames * N_SEARCHED + i) * 2654435761U % n]),
        0);
  if (match.cost > GOOD_MATCH || !gd_is_zero (past->view))
    gd_walk (&match, 1, 0);

  past->view_mismatch = match.cost;
  return refine_view (sites, n, match.vector);
}
