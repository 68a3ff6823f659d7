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

struct History {
  GuidedDehazeMethod method;
  int width;
  guint64 time;
  double uptake; /* how far estimates move toward the values of this frame */
  float tiles[TILES * TILES][3];
  double estimates[N_ESTIMATES];
  gboolean known[N_ESTIMATES];
};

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

  /* The second field takes the first one's figures, or lines would flicker. */
  if (input->field) {
    history->uptake = 0;
    return;
  }

  context->has_history &=
      history->method == params->method && history->width == input->grid.width;
  if (!context->has_history)
    *history = (History){ params->method, input->grid.width, time };
  if (time != GUIDED_TIME_NONE && time > history->time)
    seconds = (double) (time - history->time) / 1e9;
  history->time = time;
  history->uptake = params->smoothing_time > 0
      ? 1 - exp (-seconds / params->smoothing_time)
      : 1;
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

void
gd_history_compare (Dehazing *dehazing)
{
  GuidedContext *context = dehazing->job->context;
  History *history = dehazing->history;
  double total_change = 0;
  int n_changed = 0;

  if (gd_failed (context) || dehazing->job->input.field)
    return;

  for (int tile = 0; tile < TILES * TILES; tile++) {
    float change = 0;

    for (int i = 0; i < 3; i++) {
      float mean = tile_mean (&dehazing->thumbnail.rgb[i], tile);

      change = MAX (change, fabsf (mean - history->tiles[tile][i]));
      history->tiles[tile][i] = mean;
    }
    total_change += change;
    n_changed += change > NOTICEABLE_CHANGE;
  }

  context->haze_report.scene_cut = context->has_history &&
      (n_changed > CUT_SHARE_OF_TILES * TILES * TILES ||
          total_change > CUT_MEAN_CHANGE * TILES * TILES);
  if (context->haze_report.scene_cut)
    history->uptake = 1;
  context->has_history = TRUE;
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
