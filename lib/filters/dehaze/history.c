/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "history.h"

#include "change.h"
#include "formats/colour.h"

#include <math.h>

#define ASSUMED_FRAME_SECONDS (1.0 / 30)

/* What passes before a still view is no change of weather, so estimates wait
 * for it to go, but no longer than this many smoothing times. */
#define LONGEST_WAIT 6

/* A lesser change of exposure cannot be told from one of the light. */
#define PLAIN_STEP 0.05

/* Estimates may have moved this share of the way to a value before it is stale.
 */
#define STALE_UPTAKE 0.12

struct History {
  Average average;
  gboolean has_frames;
  GuidedHazeReport report;
  GuidedDehazeParams params;
  int width;
  GuidedTransfer transfer;
  guint64 time;
  double seconds; /* since the last frame */
  double uptake;  /* how far estimates move toward the values of this frame */
  double uptake_since_remembered;
  double gains[3];     /* the camera's, since the last frame */
  Tiles last, settled; /* the latter is the view without what passes */
  double seconds_waited;
  double estimates[N_ESTIMATES];
  gboolean known[N_ESTIMATES];
  Paint paint;
  Grid paint_grid;
};

void
gd_history_end (gpointer state)
{
  History *history = state;

  history->has_frames = FALSE;
  gd_average_forget (&history->average);
}

static void
clear_history (gpointer state)
{
  gd_average_clear (&((History *) state)->average);
}

static const StateClass history_class = { sizeof (History), gd_history_end,
  clear_history };

const GuidedHazeReport *
guided_dehaze_report (const GuidedContext *context)
{
  static const GuidedHazeReport none;
  /* Programs keep this from before the first frame. */
  const History *history = gd_state ((GuidedContext *) context, &history_class);

  return history ? &history->report : &none;
}

static gboolean
same_look (const GuidedDehazeParams *a, const GuidedDehazeParams *b)
{
  return a->strength == b->strength && a->clarity == b->clarity &&
      a->patch_radius == b->patch_radius && a->subsample == b->subsample &&
      a->min_transmission == b->min_transmission && a->airlight == b->airlight;
}

static double
toward (double from, double to, double share)
{
  return (1 - share) * from + share * to;
}

void
gd_history_begin (Dehazing *dehazing, guint64 time)
{
  const GuidedDehazeParams *params = dehazing->params;
  const Picture *input = &dehazing->job->input;
  History *history = gd_state (dehazing->job->context, &history_class);

  if (!history)
    return;
  dehazing->history = history;
  dehazing->average = &history->average;
  dehazing->report = &history->report;
  history->gains[0] = history->gains[1] = history->gains[2] = 1;

  /* The second field takes the first one's figures, or lines would flicker. */
  if (input->field) {
    history->seconds = history->uptake = 0;
    return;
  }

  history->has_frames &= history->params.method == params->method &&
      history->transfer == input->transfer &&
      history->params.significant_bits == params->significant_bits;
  if (!history->has_frames)
    gd_history_forget (dehazing, 0);
  /* A new setting takes effect at once. */
  if (!same_look (params, &history->params))
    gd_history_forget (dehazing, ESTIMATE_DEPTH);
  /* The weather is the same at a new size, but the noise is not. */
  if (input->grid.width != history->width)
    history->known[ESTIMATE_NOISE] = FALSE;

  history->seconds = time != GUIDED_TIME_NONE && time > history->time
      ? (double) (time - history->time) / 1e9
      : ASSUMED_FRAME_SECONDS;
  history->params = *params;
  history->width = input->grid.width;
  history->transfer = input->transfer;
  history->time = time;
  history->uptake = params->smoothing_time > 0
      ? 1 - exp (-history->seconds / params->smoothing_time)
      : 1;
  history->uptake_since_remembered += history->uptake;
}

Pace
gd_pace (const Dehazing *dehazing)
{
  return (Pace){ dehazing->history->seconds, dehazing->history->uptake };
}

/* Returns whether the frame shows the same scene. */
static gboolean
follow_change (History *history, const Tiles *now, const double *gains)
{
  /* A large thing can hide in one frame all that it left of the last. */
  Change recent = gd_compare_tiles (&history->last, now, gains),
         lasting = gd_compare_tiles (&history->settled, now, gains);
  const Change *surer =
      lasting.edges_kept > recent.edges_kept ? &lasting : &recent;

  if (recent.is_cut && lasting.is_cut)
    return FALSE;
  history->seconds_waited =
      lasting.is_passing ? history->seconds_waited + history->seconds : 0;
  if (lasting.is_passing &&
      history->seconds_waited < LONGEST_WAIT * history->params.smoothing_time)
    history->uptake = 0;

  for (int i = 0; i < 3; i++) {
    history->gains[i] = surer->gains[i];
    for (int tile = 0; tile < N_TILES; tile++) {
      float *settled = &history->settled.rgb[tile][i];

      *settled = (float) toward (MIN (*settled * surer->gains[i], 1),
          now->rgb[tile][i], history->uptake);
    }
  }
  return TRUE;
}

void
gd_history_compare (Dehazing *dehazing, const Plane rgb[3], const double *gains)
{
  GuidedContext *context = dehazing->job->context;
  History *history = dehazing->history;
  Tiles now;

  if (gd_failed (context) || dehazing->job->input.field)
    return;
  gd_find_tiles (rgb, &now);
  history->report.scene_cut =
      history->has_frames && !follow_change (history, &now, gains);
  if (history->report.scene_cut)
    gd_log (context, TRUE, "a cut was found, so the haze is estimated afresh");
  if (history->report.scene_cut || !history->has_frames) {
    gd_history_forget (dehazing, 0);
    history->settled = now;
    history->seconds_waited = 0;
  }
  history->last = now;
  history->has_frames = TRUE;
}

void
gd_history_retake (Dehazing *dehazing, const Plane rgb[3])
{
  History *history = dehazing->history;

  if (gd_failed (dehazing->job->context) || dehazing->job->input.field)
    return;
  gd_find_tiles (rgb, &history->last);
  history->settled = history->last;
}

void
gd_history_forget (Dehazing *dehazing, Estimate first)
{
  for (int i = first; i < N_ESTIMATES; i++)
    dehazing->history->known[i] = FALSE;
}

void
gd_history_drop (Dehazing *dehazing, Estimate estimate)
{
  dehazing->history->known[estimate] = FALSE;
}

double
gd_smooth_over_time (Dehazing *dehazing, Estimate estimate, double value)
{
  History *history = dehazing->history;
  double *smoothed = &history->estimates[estimate];

  *smoothed = history->known[estimate]
      ? toward (*smoothed, value, history->uptake)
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
  dehazing->history->estimates[estimate] *=
      gd_luma_of (&dehazing->job->input, dehazing->history->gains);
  return gd_smooth_over_time (dehazing, estimate, value);
}

void
gd_smooth_colour (Dehazing *dehazing, Estimate estimate, double rgb[3])
{
  History *history = dehazing->history;

  for (int i = 0; i < 3; i++) {
    double *smoothed = &history->estimates[estimate + i];

    if (fabs (history->gains[i] - 1) > PLAIN_STEP)
      *smoothed = MIN (*smoothed * history->gains[i], 1);
    rgb[i] = gd_smooth_over_time (dehazing, estimate + i, rgb[i]);
  }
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

double *
gd_kept_figure (Dehazing *dehazing, Estimate estimate)
{
  History *history = dehazing->history;

  if (!history->known[estimate])
    history->estimates[estimate] = 0;
  history->known[estimate] = TRUE;
  return &history->estimates[estimate];
}

Paint *
gd_kept_paint (Dehazing *dehazing)
{
  History *history = dehazing->history;
  Grid grid = dehazing->job->input.grid;

  if (!history->has_frames || history->params.smoothing_time == 0 ||
      !gd_same_grid (grid, history->paint_grid))
    history->paint.boxes.n = 0;
  history->paint_grid = grid;
  return &history->paint;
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
