/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "history.h"

#include <math.h>

#define ASSUMED_FRAME_SECONDS (1.0 / 30)

/* Scenes are compared by the mean colours of tiles, each from a few samples. */
#define TILES 12
#define SAMPLES_PER_SIDE 6

/* A cut changes most tiles somewhat, or many greatly. An object entering the
 * picture does neither. Changes are shares of white. */
#define NOTICEABLE_CHANGE 0.04
#define CUT_SHARE_OF_TILES 0.6
#define CUT_MEAN_CHANGE 0.12

/* Darker or brighter tiles say nothing of the exposure. */
#define DARKEST_TILE 0.03
#define BRIGHTEST_TILE 0.95

/* Estimates may have moved this share of the way to a value before it is stale.
 */
#define STALE_UPTAKE 0.12

struct History {
  GuidedDehazeParams params;
  int width;
  guint64 time;
  double uptake; /* how far estimates move toward the values of this frame */
  double uptake_since_remembered;
  double exposure_change; /* as a factor, since the last frame */
  float tiles[TILES * TILES][3];
  double estimates[N_ESTIMATES];
  gboolean known[N_ESTIMATES];
};

static gboolean
same_look (const GuidedDehazeParams *a, const GuidedDehazeParams *b)
{
  return a->strength == b->strength && a->clarity == b->clarity &&
      a->patch_radius == b->patch_radius && a->subsample == b->subsample &&
      a->min_transmission == b->min_transmission && a->airlight == b->airlight;
}

void
gd_history_begin (Dehazing *dehazing, guint64 time)
{
  const GuidedDehazeParams *params = dehazing->params;
  const Picture *input = &dehazing->job->input;
  GuidedContext *context = dehazing->job->context;
  History *history;
  double seconds = ASSUMED_FRAME_SECONDS;

  if (!gd_block_reserve (&context->history, sizeof *history)) {
    context->missing_bytes = sizeof *history;
    return;
  }
  dehazing->history = history = (History *) context->history.data;
  history->exposure_change = 1;

  /* The second field takes the first one's figures, or lines would flicker. */
  if (input->field) {
    history->uptake = 0;
    return;
  }

  context->has_history &= history->params.method == params->method &&
      history->width == input->grid.width &&
      history->params.significant_bits == params->significant_bits;
  if (!context->has_history)
    *history =
        (History){ *params, input->grid.width, time, .exposure_change = 1 };
  /* A new setting takes effect at once. */
  if (!same_look (params, &history->params))
    gd_history_forget (dehazing, ESTIMATE_DEPTH);
  history->params = *params;
  if (time != GUIDED_TIME_NONE && time > history->time)
    seconds = (double) (time - history->time) / 1e9;
  history->time = time;
  history->uptake = params->smoothing_time > 0
      ? 1 - exp (-seconds / params->smoothing_time)
      : 1;
  history->uptake_since_remembered += history->uptake;
}

static float
tile_mean (const Plane *plane, int tile)
{
  const int across = TILES * SAMPLES_PER_SIDE;
  int left = tile % TILES * SAMPLES_PER_SIDE,
      top = tile / TILES * SAMPLES_PER_SIDE, sum = 0;

  for (int y = top; y < top + SAMPLES_PER_SIDE; y++) {
    const guint16 *row = gd_plane_row (plane, y * plane->grid.height / across);

    for (int x = left; x < left + SAMPLES_PER_SIDE; x++)
      sum += row[x * plane->grid.width / across];
  }
  return (float) sum /
      (float) (SAMPLES_PER_SIDE * SAMPLES_PER_SIDE * plane->max);
}

/* By counting, since qsort() may allocate. */
static float
median_of (const float *values, int n)
{
  float median = G_MAXFLOAT;

  for (int i = 0; i < n; i++) {
    int rank = 0;

    for (int j = 0; j < n; j++)
      rank += values[j] <= values[i];
    if (2 * rank > n)
      median = MIN (median, values[i]);
  }
  return median;
}

void
gd_history_compare (Dehazing *dehazing, const Plane rgb[3])
{
  GuidedContext *context = dehazing->job->context;
  History *history = dehazing->history;
  float ratios[TILES * TILES];
  double total_change = 0;
  int n_changed = 0, n_ratios = 0;

  if (gd_failed (context) || dehazing->job->input.field)
    return;

  for (int tile = 0; tile < TILES * TILES; tile++) {
    float change = 0, before = 0, now = 0;

    for (int i = 0; i < 3; i++) {
      float mean = tile_mean (&rgb[i], tile);

      change = MAX (change, fabsf (mean - history->tiles[tile][i]));
      before += history->tiles[tile][i] / 3;
      now += mean / 3;
      history->tiles[tile][i] = mean;
    }
    total_change += change;
    n_changed += change > NOTICEABLE_CHANGE;
    if (MIN (before, now) > DARKEST_TILE && MAX (before, now) < BRIGHTEST_TILE)
      ratios[n_ratios++] = now / before;
  }

  /* Things that move change some tiles; the exposure changes the median. */
  if (n_ratios > 0)
    history->exposure_change = median_of (ratios, n_ratios);

  context->haze_report.scene_cut = context->has_history &&
      (n_changed > CUT_SHARE_OF_TILES * TILES * TILES ||
          total_change > CUT_MEAN_CHANGE * TILES * TILES);
  if (context->haze_report.scene_cut)
    gd_history_forget (dehazing, 0);
  context->has_history = TRUE;
}

void
gd_history_retake (Dehazing *dehazing, const Plane rgb[3])
{
  if (gd_failed (dehazing->job->context) || dehazing->job->input.field)
    return;
  for (int tile = 0; tile < TILES * TILES; tile++)
    for (int i = 0; i < 3; i++)
      dehazing->history->tiles[tile][i] = tile_mean (&rgb[i], tile);
}

void
gd_history_forget (Dehazing *dehazing, Estimate first)
{
  for (int i = first; i < N_ESTIMATES; i++)
    dehazing->history->known[i] = FALSE;
}

double
gd_smooth_over_time (Dehazing *dehazing, Estimate estimate, double value)
{
  History *history = dehazing->history;
  double *smoothed = &history->estimates[estimate];

  *smoothed = history->known[estimate]
      ? (1 - history->uptake) * *smoothed + history->uptake * value
      : value;
  /* Rounding would otherwise keep a steady value from being reached. */
  if (fabs (*smoothed - value) < 1e-9)
    *smoothed = value;
  history->known[estimate] = TRUE;
  return *smoothed;
}

double
gd_smooth_brightness (Dehazing *dehazing, Estimate estimate, double value)
{
  dehazing->history->estimates[estimate] *= dehazing->history->exposure_change;
  return gd_smooth_over_time (dehazing, estimate, value);
}

double
gd_hold_steady (
    Dehazing *dehazing, Estimate estimate, double value, double slack)
{
  History *history = dehazing->history;
  double *held = &history->estimates[estimate];

  *held = history->known[estimate] && history->uptake < 1
      ? CLAMP (*held, value - slack, value + slack)
      : value;
  history->known[estimate] = TRUE;
  return *held;
}

gboolean
gd_is_known (const Dehazing *dehazing, Estimate estimate)
{
  return dehazing->history->known[estimate];
}

gboolean
gd_is_stale (const Dehazing *dehazing, Estimate estimate)
{
  return !gd_is_known (dehazing, estimate) ||
      dehazing->history->uptake_since_remembered >= STALE_UPTAKE;
}

double
gd_recall (const Dehazing *dehazing, Estimate estimate)
{
  return dehazing->history->estimates[estimate];
}

void
gd_remember (Dehazing *dehazing, Estimate estimate, double value)
{
  dehazing->history->estimates[estimate] = value;
  dehazing->history->known[estimate] = TRUE;
  dehazing->history->uptake_since_remembered = 0;
}
