/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds where the past of each macroblock lies. A macroblock leaves the vector
 * of the whole view only for one that explains more than noise would. */

#include "match.h"

#include <string.h>

/* In mismatches of noise alone: one that calls for long steps, and the head
 * start of the view's vector. */
#define POOR_MATCH 2.5F
#define HEAD_START 0.04F
/* The uncertainty under which a macroblock has evidently kept its past */
#define RESTING 0.25F
/* What a fraction must explain, in variances of the noise. The second is for a
 * view that moves as one. */
#define SURE_FRACTION 5
#define PLAIN_FRACTION 14
/* The share of the slopes' squares that even the right vector leaves */
#define UNMATCHED_SLOPES 0.1F
/* The uncertainty that a shift adds, for each variance of slope, and at most */
#define BLUR 0.06F
#define NOISE_SLOPES 0.5F /* the past's own, for each unit of uncertainty */
#define MOST_BLUR 0.1F
/* The view is not still if this share of the macroblocks keeps moving. */
#define MOVING_SHARE 0.3
/* It moves as one unless this share of them has vectors of its own. */
#define APART_SHARE 0.33F

/* Macroblocks take vectors from those above only within bands this high, so
 * that the threads do not matter. */
#define BAND 4

/* What such a shift would add to the sum of squares */
static float
told_apart (SlopeSums s, Vector vector)
{
  float x = (float) vector.x / WHOLE, y = (float) vector.y / WHOLE;

  return s.xx * x * x + 2 * s.xy * x * y + s.yy * y * y;
}

/* How well a vector fits a site, to a fraction of a sample */
typedef struct {
  Vector vector;
  SlopeSums slopes;
  Step step;
  float left; /* the sum of squares after that step */
} Fit;

static Fit
fit_at (const Site *site, Vector vector)
{
  SlopeSums slopes = gd_slopes_at (site, vector);
  Step step = gd_step_for (slopes);

  return (Fit){ vector, slopes, step, slopes.dd - step.explained };
}

static gboolean
is_confirmed (Fit fit)
{
  return fit.slopes.dd > 0 && fit.step.explained <= PLAIN_FRACTION &&
      fit.slopes.dd <= GOOD_MATCH * GOOD_MATCH * WINDOW_AREA +
          UNMATCHED_SLOPES * (fit.slopes.xx + fit.slopes.yy);
}

/* Goes on from the view's vector to those of the neighbours and beyond. */
static void
search_around (Match *match, int x, int y)
{
  const Past *past = match->sites->past;
  Grid grid = past->channels[past->lead].macroblock_grid;
  int width = grid.width, index = y * width + x;
  const Motion *now = past->motions + index, *last = past->last_motions + index;
  Vector likely[] = { { 0 }, now[-(x > 0)].vector,
    (y % BAND ? now - width : last - (y ? width : 0))->vector, last->vector,
    last[y + 1 < grid.height ? width : 0].vector };

  for (guint i = 0; i < G_N_ELEMENTS (likely); i++)
    gd_try_vector (match, likely[i], HEAD_START);
  if (match->cost > GOOD_MATCH)
    gd_walk (match, match->cost > POOR_MATCH ? 4 : 1, 2 * HEAD_START);
}

static Motion
find_motion (const Past *past, int x, int y, Vector last)
{
  Site site = gd_site_at (past, x, y, past->view);
  Match match = { &site, 1, past->view, G_MAXFLOAT };
  Fit fit = { past->view };
  Vector vector;

  /* Most of a view that moves as one is only to be confirmed. */
  if (past->is_rigid && !gd_is_zero (past->view) &&
      gd_same_vector (last, past->last_view))
    fit = fit_at (&site, past->view);
  if (!is_confirmed (fit)) {
    gd_try_vector (&match, past->view, 0);
    if (match.cost < GOOD_MATCH && gd_is_zero (past->view) && gd_is_zero (last))
      return (Motion){ 0 };
    search_around (&match, x, y);
    if (fit.slopes.dd == 0 || !gd_same_vector (match.vector, past->view)) {
      Fit own = fit_at (&site, match.vector);

      fit = fit.slopes.dd == 0 || own.left < fit.left ? own : fit;
    }
  }
  vector =
      fit.step.explained > (past->is_rigid ? PLAIN_FRACTION : SURE_FRACTION) *
              MAX (fit.left / WINDOW_AREA, 1)
      ? gd_after_step (fit.vector, fit.step)
      : fit.vector;
  /* What moves in a still view must be sure to. */
  if (gd_is_zero (vector) ||
      (gd_is_zero (past->view) &&
          told_apart (fit.slopes, vector) < SURE_FRACTION))
    return (Motion){ 0 };
  return (Motion){ vector,
    CLAMP (BLUR *
            ((fit.slopes.xx + fit.slopes.yy) / WINDOW_AREA -
                NOISE_SLOPES * site.uncertainty),
        0, MOST_BLUR) };
}

/* A macroblock that kept its past by following the view goes on doing so. If
 * the view moves, it must do so as one, and each is searched again every few
 * frames. */
static Motion
motion_at (const Past *past, int x, int y)
{
  const PastChannel *own = &past->channels[past->lead];
  int index = y * own->macroblock_grid.width + x;
  Motion last = past->last_motions[index];
  const float *uncertainty = gd_plane_at (&own->uncertainty, x * PER_MACROBLOCK,
      MIN (y * PER_MACROBLOCK + 1 + (int) (past->n_frames % 2),
          own->uncertainty.grid.height - 1));
  float excess =
      (uncertainty[0] + uncertainty[1] + uncertainty[2] + uncertainty[3]) / 4 -
      RESTING;

  if (own->macroblocks[index].n_repeats)
    return (Motion){ 0 };
  if (!gd_same_vector (last.vector, past->last_view) ||
      excess * fabsf (excess) > last.blur / 4)
    return find_motion (past, x, y, last.vector);
  if (gd_is_zero (past->view))
    return (Motion){ 0 };
  return past->is_rigid && (past->n_frames + x + 2 * y) % RECHECKED
      ? (Motion){ past->view, last.blur }
      : find_motion (past, x, y, last.vector);
}

static void
search_bands (int from, int to, gconstpointer data)
{
  const Past *past = data;
  Grid grid = past->channels[past->lead].macroblock_grid;

  for (int y = from * BAND; y < MIN (to * BAND, grid.height); y++)
    for (int x = 0; x < grid.width; x++)
      past->motions[y * grid.width + x] = motion_at (past, x, y);
}

void
gd_search (Past *past)
{
  Grid grid = past->channels[past->lead].macroblock_grid;
  Motion *spent = past->last_motions;
  int n_moving = 0, n_apart = 0;

  past->last_motions = past->motions;
  past->motions = spent;
  past->last_view = past->view;
  past->view = gd_find_view (past);
  /* Even so it must be known, or what has moved would be taken for noise. */
  if (!past->params.follow_motion) {
    memset (past->motions, 0, sizeof *spent * grid.width * grid.height);
    past->is_still = gd_is_zero (past->view);
    return;
  }
  gd_run_rows (past->context, gd_divide_up (grid.height, BAND),
      (guint64) 4 * past->kind.grid.width * past->kind.grid.height,
      search_bands, past);
  /* Noise that is not yet known gives vectors too, but they do not last. */
  for (int i = 0; i < grid.width * grid.height; i++) {
    Vector now = past->motions[i].vector, last = past->last_motions[i].vector;

    n_apart += !gd_same_vector (now, past->view);
    past->has_moved |= !gd_is_zero (now);
    n_moving += !gd_is_zero (now) &&
        (past->n_frames < 2 ||
            2 * (ABS (now.x - last.x) + ABS (now.y - last.y)) <
                ABS (now.x) + ABS (now.y));
  }
  past->is_rigid = APART_SHARE * grid.width * grid.height > n_apart;
  past->is_still = gd_is_zero (past->view) &&
      MOVING_SHARE * grid.width * grid.height > n_moving;
}
