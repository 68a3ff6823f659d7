/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "match.h"

#define NO_MATCH (G_MAXINT / 2)
#define MOST_STEPS_WALKED 10
/* The slopes' sum of squares that halves a step, in variances of the noise */
#define DAMPING 40
/* Differences between neighbours understate the slope of fine texture. */
#define STEP_TAKEN 0.8F
/* One of several sites counts for at most so many mismatches of noise. */
#define WORST_SITE 6

/* The window stays where both it and its past at `likely` are in the picture.
 */
static int
place_window (int wanted, int likely, int first, int last)
{
  return CLAMP (wanted, first + 1 - MIN (gd_whole_of (likely), 0),
      last - 1 - MAX (gd_whole_of (likely), 0));
}

static inline int
last_column (const Past *past)
{
  return past->kind.grid.width / 2 - WINDOW_WIDTH - 1;
}

static inline int
last_row (const Past *past)
{
  return past->kind.grid.height / 2 - WINDOW_HEIGHT - 2;
}

Site
gd_site_at (const Past *past, int x, int y, Vector likely)
{
  const PastChannel *own = &past->channels[past->lead];
  const float scale = (float) HALF_RANGE / LANE_RANGE, c = own->noise.clumping;
  int zone = gd_zone_of (y, own->zones_down, past->kind.grid.height) *
          own->zones_across +
      gd_zone_of (x, own->zones_across, past->kind.grid.width);
  float given = (float) past->params.noise * LANE_RANGE;
  float uncertainty = *(float *) gd_plane_at (
      &own->uncertainty, x * PER_MACROBLOCK, y * PER_MACROBLOCK);
  float variance = 0.2F +
      scale * scale * 4 * c / (1 + 3 * c) * (1 + uncertainty) *
          (given > 0 ? given * given
                     : own->noise.usual * own->noise.zones[zone].factor);

  return (Site){ past,
    place_window (x * MACROBLOCK / 2 - 4, likely.x, 0, last_column (past)),
    place_window (y * MACROBLOCK / 2 - 2, likely.y, 1, last_row (past)),
    uncertainty, variance, WINDOW_AREA * 0.8F * sqrtf (variance) };
}

/* The past's window at whole samples from the site, or NULL if there is none.
 */
static inline const guint16 *
past_window (const Site *site, int x, int y)
{
  const Past *past = site->past;

  return 2 * ABS (x) < past->reach_x && 2 * ABS (y) < past->reach_y &&
          (guint) (site->x + x) <= (guint) last_column (past) &&
          (guint) (site->y + y - 1) < (guint) last_row (past)
      ? gd_plane_at (&past->halves[1], site->x + x, site->y + y)
      : NULL;
}

static int
mismatch_at (const Site *site, Vector vector)
{
  const Plane *frame = &site->past->halves[0];
  const guint16 *window =
      past_window (site, gd_whole_of (vector.x), gd_whole_of (vector.y));

  return window ? gd_lanes_mismatch (site->past->ops,
                      gd_plane_at (frame, site->x, site->y), window,
                      (gssize) (frame->pitch / 2))
                : NO_MATCH;
}

SlopeSums
gd_slopes_at (const Site *site, Vector vector)
{
  const Plane *frame = &site->past->halves[0];
  const guint16 *window = past_window (site, vector.x >> 5, vector.y >> 5);
  float scale = 1 / site->variance;
  SlopeSums s = { 0 };

  if (window)
    s = gd_lanes_slopes (site->past->ops, gd_plane_at (frame, site->x, site->y),
        window, (gssize) (frame->pitch / 2), vector.x & 31, vector.y & 31);
  return (SlopeSums){ s.xx * scale, s.xy * scale, s.yy * scale, s.xd * scale,
    s.yd * scale, s.dd * scale };
}

Step
gd_step_for (SlopeSums s)
{
  float xx = s.xx + DAMPING, yy = s.yy + DAMPING;
  float scale = 1 / MAX (xx * yy - s.xy * s.xy, 1e-4F * xx * yy);
  float x = (yy * s.xd - s.xy * s.yd) * scale,
        y = (xx * s.yd - s.xy * s.xd) * scale;

  return (Step){ x, y, x * s.xd + y * s.yd };
}

Vector
gd_after_step (Vector vector, Step step)
{
  float x = STEP_TAKEN * WHOLE * step.x, y = STEP_TAKEN * WHOLE * step.y;

  return gd_moved_by (vector, (int) (CLAMP (x, -24, 24) + 24.5F) - 24,
      (int) (CLAMP (y, -24, 24) + 24.5F) - 24);
}

void
gd_try_vector (Match *match, Vector vector, float handicap)
{
  float cost = 0;

  if (match->cost < G_MAXFLOAT &&
      gd_whole_of (vector.x) == gd_whole_of (match->vector.x) &&
      gd_whole_of (vector.y) == gd_whole_of (match->vector.y))
    return;
  for (const Site *site = match->sites; site < match->sites + match->n_sites;
       site++) {
    float own = (float) mismatch_at (site, vector) / site->noise_mismatch;

    cost +=
        match->n_sites > 1 ? own * WORST_SITE / (own + WORST_SITE - 1) : own;
  }
  cost = cost / (float) match->n_sites * (1 + handicap);
  if (cost < match->cost) {
    match->cost = cost;
    match->vector = vector;
  }
}

void
gd_walk (Match *match, int stride, float handicap)
{
  for (int i = 0; stride > 0 && i < MOST_STEPS_WALKED; i++) {
    Vector from = { (gint16) (gd_whole_of (match->vector.x) * WHOLE),
      (gint16) (gd_whole_of (match->vector.y) * WHOLE) };
    float cost = match->cost;

    for (int side = -stride * WHOLE; side <= stride * WHOLE;
         side += 2 * stride * WHOLE) {
      gd_try_vector (match, gd_moved_by (from, side, 0), handicap);
      gd_try_vector (match, gd_moved_by (from, 0, side), handicap);
    }
    stride /= match->cost < cost ? 1 : 2;
  }
}
