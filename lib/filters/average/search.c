/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds where the past of each macroblock lies, at half size. The motion of the
 * whole view comes first, since its texture can show under noise that hides any
 * one macroblock's. A macroblock leaves that vector only for one that explains
 * more than noise would. Whole samples are found by trying likely vectors and
 * walking on from the best, and the fraction by a Lucas-Kanade step. */

#include "ops/quantile.h"
#include "past.h"

#include <math.h>
#include <string.h>

/* A sample at half size, in the units of a vector */
#define WHOLE 32
#define WINDOW_AREA (WINDOW_WIDTH * WINDOW_HEIGHT)
#define NO_MATCH (G_MAXINT / 2)

/* In mismatches of noise alone: one that is good enough, one that calls for
 * long steps, and the head start of the view's vector. */
#define GOOD_MATCH 1.25F
#define POOR_MATCH 2.5F
#define HEAD_START 0.05F
#define MOST_STEPS_WALKED 10
#define RECHECKED 5
#define RESTING 0.25F /* as an uncertainty */

/* In variances of the noise: what a fraction must explain, for a macroblock and
 * for the view, and the slopes' sum of squares that halves a step. */
#define SURE_FRACTION 6
#define SURE_VIEW 12
#define DAMPING 40
/* Differences between neighbours understate the slope of fine texture. */
#define STEP_TAKEN 0.8F
/* The uncertainty that a shift adds, for each variance of slope, and at most */
#define BLUR 0.06F
#define NOISE_SLOPES 0.5F /* the past's own, for each unit of uncertainty */
#define MOST_BLUR 0.1F

/* The view is judged by up to so many macroblocks, of which a few are searched
 * everywhere if no likely vector fits. */
#define PROBES_ALONG 18
#define MAX_PROBES (PROBES_ALONG * PROBES_ALONG)
#define N_SEARCHED 3
/* A probe counts for at most so many mismatches of noise, or so many variances
 * of slope. It counts half if it would explain so many by a step of its own. */
#define WORST_PROBE 6
#define STEEPEST_PROBE 2000
#define STRAY_PROBE 8
/* A lesser motion of the view waits until it has added up to this vector. */
#define LEAST_VIEW 3
#define PLAINLY_WORSE 1.15F
#define MOVED_PER_STILL 4
/* Nor is it still if this share of the macroblocks keeps moving. */
#define MOVING_SHARE 0.3
/* It moves as one unless this share of them has vectors of its own. */
#define APART_SHARE 0.15F

/* Macroblocks take vectors from those above only within bands this high, so
 * that the threads do not matter. */
#define BAND 4

typedef struct {
  const Past *past;
  const MatchingKernels *kernels;
  int x, y; /* of the window */
  float uncertainty, variance, noise_mismatch;
} Site;

static inline int
whole_of (int component)
{
  return (component + WHOLE / 2) >> 5;
}

static inline Vector
moved_by (Vector vector, int x, int y)
{
  return (Vector){ (gint16) (vector.x + x), (gint16) (vector.y + y) };
}

/* The window stays where both it and its past at `likely` are in the picture.
 */
static int
place_window (int wanted, int likely, int first, int last)
{
  return CLAMP (wanted, first + 1 - MIN (whole_of (likely), 0),
      last - 1 - MAX (whole_of (likely), 0));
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

static Site
site_at (const Past *past, int x, int y, Vector likely)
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

  return (Site){ past, &past->context->kernels->matching,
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
      past_window (site, whole_of (vector.x), whole_of (vector.y));

  return window
      ? site->kernels->mismatch (gd_plane_at (frame, site->x, site->y), window,
            (gssize) (frame->pitch / 2))
      : NO_MATCH;
}

/* In variances of the noise */
static SlopeSums
slopes_at (const Site *site, Vector vector)
{
  const Plane *frame = &site->past->halves[0];
  const guint16 *window = past_window (site, vector.x >> 5, vector.y >> 5);
  float scale = 1 / site->variance;
  SlopeSums s = { 0 };

  if (window)
    s = site->kernels->slopes (gd_plane_at (frame, site->x, site->y), window,
        (gssize) (frame->pitch / 2), vector.x & 31, vector.y & 31);
  return (SlopeSums){ s.xx * scale, s.xy * scale, s.yy * scale, s.xd * scale,
    s.yd * scale, s.dd * scale };
}

/* In samples at half size */
typedef struct {
  float x, y, explained;
} Step;

static Step
step_for (SlopeSums s)
{
  float xx = s.xx + DAMPING, yy = s.yy + DAMPING;
  float scale = 1 / MAX (xx * yy - s.xy * s.xy, 1e-4F * xx * yy);
  float x = (yy * s.xd - s.xy * s.yd) * scale,
        y = (xx * s.yd - s.xy * s.xd) * scale;

  return (Step){ x, y, x * s.xd + y * s.yd };
}

static Vector
after_step (Vector vector, Step step)
{
  float x = STEP_TAKEN * WHOLE * step.x, y = STEP_TAKEN * WHOLE * step.y;

  return moved_by (vector, (int) (CLAMP (x, -24, 24) + 24.5F) - 24,
      (int) (CLAMP (y, -24, 24) + 24.5F) - 24);
}

/* The best vector so far, for some sites together. */
typedef struct {
  const Site *sites;
  int n_sites;
  Vector vector;
  float cost; /* in mismatches of noise */
} Match;

static void
try_vector (Match *match, Vector vector, float handicap)
{
  float cost = 0;

  if (match->cost < G_MAXFLOAT &&
      whole_of (vector.x) == whole_of (match->vector.x) &&
      whole_of (vector.y) == whole_of (match->vector.y))
    return;
  for (const Site *site = match->sites; site < match->sites + match->n_sites;
       site++) {
    float own = (float) mismatch_at (site, vector) / site->noise_mismatch;

    cost +=
        match->n_sites > 1 ? own * WORST_PROBE / (own + WORST_PROBE - 1) : own;
  }
  cost = cost / (float) match->n_sites * (1 + handicap);
  if (cost < match->cost) {
    match->cost = cost;
    match->vector = vector;
  }
}

static void
walk (Match *match, int stride, float handicap)
{
  for (int i = 0; stride > 0 && i < MOST_STEPS_WALKED; i++) {
    Vector from = { (gint16) (whole_of (match->vector.x) * WHOLE),
      (gint16) (whole_of (match->vector.y) * WHOLE) };
    float cost = match->cost;

    for (int side = -stride * WHOLE; side <= stride * WHOLE;
         side += 2 * stride * WHOLE) {
      try_vector (match, moved_by (from, side, 0), handicap);
      try_vector (match, moved_by (from, 0, side), handicap);
    }
    stride /= match->cost < cost ? 1 : 2;
  }
}

static Vector
search_everywhere (const Site *site)
{
  int reach_x = site->past->reach_x / 2, reach_y = site->past->reach_y / 2;
  int stride = 1 + reach_x / 16;
  Match match = { site, 1, .cost = G_MAXFLOAT };

  for (int y = -reach_y; y <= reach_y; y += stride)
    for (int x = -reach_x; x <= reach_x; x += stride)
      try_vector (&match, moved_by ((Vector){ 0 }, x * WHOLE, y * WHOLE), 0);
  walk (&match, stride / 2, 0);
  return match.vector;
}

/* A step for all the probes together, in which things that move count little.
 */
static Step
step_of_view (const Site *sites, int n, Vector vector, SlopeSums *all)
{
  Step step = { 0 };

  for (int i = 0; i < n; i++)
    all[i] = slopes_at (&sites[i], vector);
  for (int round = 0; round < 3; round++) {
    SlopeSums sum = { 0 };

    for (int i = 0; i < n; i++) {
      SlopeSums s = all[i], left = s;
      float weight;

      left.xd -= s.xx * step.x + s.xy * step.y;
      left.yd -= s.xy * step.x + s.yy * step.y;
      weight = 1 /
          ((1 + step_for (left).explained / STRAY_PROBE) *
              (1 + (s.xx + s.yy) / STEEPEST_PROBE));
      sum = (SlopeSums){ sum.xx + weight * s.xx, sum.xy + weight * s.xy,
        sum.yy + weight * s.yy, sum.xd + weight * s.xd,
        sum.yd + weight * s.yd };
    }
    step = step_for (sum);
  }
  return step;
}

/* A view is still unless it is sure not to be. Traffic may fill much of it, so
 * one probe that stands still outweighs several that move. */
static Vector
refine_view (const Site *sites, int n, Vector vector)
{
  SlopeSums still[MAX_PROBES], moved[MAX_PROBES];
  Step step = step_of_view (sites, n, (Vector){ 0 }, still);
  int n_still = 0, n_moved = 0;

  if (!whole_of (vector.x) && !whole_of (vector.y)) {
    if (step.explained < SURE_VIEW)
      return (Vector){ 0 };
    vector = after_step ((Vector){ 0 }, step);
  }
  for (int round = 0; round < 2; round++)
    vector = after_step (vector, step_of_view (sites, n, vector, moved));
  for (int i = 0; i < n; i++) {
    n_still += moved[i].dd > PLAINLY_WORSE * still[i].dd && still[i].dd > 0;
    n_moved += still[i].dd > PLAINLY_WORSE * moved[i].dd && moved[i].dd > 0;
  }
  return MAX (ABS (vector.x), ABS (vector.y)) < LEAST_VIEW ||
          MOVED_PER_STILL * (n_still - n / 50) > n_moved
      ? (Vector){ 0 }
      : vector;
}

static Vector
find_view (const Past *past)
{
  const PastChannel *own = &past->channels[past->lead];
  Grid grid = own->macroblock_grid;
  int across = MIN (grid.width, PROBES_ALONG),
      down = MIN (grid.height, PROBES_ALONG);
  Site sites[MAX_PROBES];
  float xs[MAX_PROBES], ys[MAX_PROBES];
  Match match = { sites, .cost = G_MAXFLOAT };
  int n = 0;

  for (int i = 0; i < across * down; i++) {
    int x = (2 * (i % across) + 1) * grid.width / (2 * across),
        y = (2 * (i / across) + 1) * grid.height / (2 * down);

    if (own->macroblocks[y * grid.width + x].n_repeats)
      continue;
    xs[n] = past->last_motions[y * grid.width + x].vector.x;
    ys[n] = past->last_motions[y * grid.width + x].vector.y;
    sites[n++] = site_at (past, x, y, past->view);
  }
  if (4 * n < across * down)
    return (Vector){ 0 };
  match.n_sites = n;
  try_vector (&match, past->view, 0);
  try_vector (&match, (Vector){ 0 }, 0);
  try_vector (&match,
      (Vector){ (gint16) gd_select (xs, n, n / 2),
          (gint16) gd_select (ys, n, n / 2) },
      0);
  for (guint i = 0; i < N_SEARCHED && match.cost > GOOD_MATCH; i++)
    try_vector (&match,
        search_everywhere (
            &sites[(past->n_frames * N_SEARCHED + i) * 2654435761U % n]),
        0);
  if (match.cost > GOOD_MATCH || !gd_is_zero (past->view))
    walk (&match, 1, 0);

  return refine_view (sites, n, match.vector);
}

/* What such a shift would add to the sum of squares */
static float
told_apart (SlopeSums s, Vector vector)
{
  float x = (float) vector.x / WHOLE, y = (float) vector.y / WHOLE;

  return s.xx * x * x + 2 * s.xy * x * y + s.yy * y * y;
}

static Motion
find_motion (const Past *past, int x, int y)
{
  const PastChannel *own = &past->channels[past->lead];
  int width = own->macroblock_grid.width, index = y * width + x;
  const Motion *now = past->motions + index, *last = past->last_motions + index;
  Site site = site_at (past, x, y, past->view);
  Match match = { &site, 1, .cost = G_MAXFLOAT };
  Vector likely[] = { { 0 }, now[-(x > 0)].vector,
    (y % BAND ? now - width : last - (y ? width : 0))->vector, last->vector,
    last[y + 1 < own->macroblock_grid.height ? width : 0].vector };
  SlopeSums slopes;
  Step step;

  try_vector (&match, past->view, 0);
  if (match.cost < GOOD_MATCH && gd_is_zero (past->view) &&
      gd_is_zero (last->vector))
    return (Motion){ 0 };
  for (guint i = 0; i < G_N_ELEMENTS (likely); i++)
    try_vector (&match, likely[i], HEAD_START);
  if (match.cost > GOOD_MATCH)
    walk (&match, match.cost > POOR_MATCH ? 4 : 1, 2 * HEAD_START);

  slopes = slopes_at (&site, match.vector);
  step = step_for (slopes);
  if (step.explained >
      SURE_FRACTION * MAX ((slopes.dd - step.explained) / WINDOW_AREA, 1))
    match.vector = after_step (match.vector, step);
  /* What moves in a still view must be sure to. */
  if (gd_is_zero (match.vector) ||
      (gd_is_zero (past->view) &&
          told_apart (slopes, match.vector) < SURE_FRACTION))
    return (Motion){ 0 };
  return (Motion){ match.vector,
    CLAMP (BLUR *
            ((slopes.xx + slopes.yy) / WINDOW_AREA -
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
    return find_motion (past, x, y);
  if (gd_is_zero (past->view))
    return (Motion){ 0 };
  return past->is_rigid && (past->n_frames + x + 2 * y) % RECHECKED
      ? (Motion){ past->view, last.blur }
      : find_motion (past, x, y);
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
  past->view = find_view (past);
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
