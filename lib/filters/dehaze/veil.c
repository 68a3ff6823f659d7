/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tarel and Hautiere's atmospheric veil, V = 1 - t, refined as in the GAIF
 * paper, and their tone mapping. */

#include "airlight.h"
#include "filters/gaif.h"
#include "formats/colour.h"
#include "history.h"
#include "ops/arithmetic.h"
#include "ops/median.h"
#include "ops/resample.h"
#include "recover.h"
#include "thumbnail.h"

#include <math.h>

#define MEDIAN_RADIUS 5
#define VEIL_REMOVED 0.95
#define SMOOTHER_RADIUS 5
#define GAIF_RADIUS 2
#define GAIF_EPSILON 0.04
#define MIN_TRANSMISSION 0.05

#define THUMBNAIL_SIZE 480

#define CONTRAST_BOOST 1.3
/* Added to grey before its logarithm, for the sake of black. */
#define HALF_LEVEL (0.5 / 255)
/* Limits that only flat or very dark frames reach, where the formula would
 * divide by zero or stretch noise to white. */
#define LEAST_DEVIATION 0.01
#define LEAST_GAMMA 0.1
#define GREATEST_GAMMA 4.0
#define LEAST_PEAK 0.5

typedef struct {
  Tally logs, squares;
} LogTallies;

typedef struct {
  Dehazing *dehazing;
  Plane whiteness, veil;
  Picture sampled; /* the rows that the tone curve is chosen from */
  Tally mean_veil, brightest;
  LogTallies hazy, restored;
  double gamma, log_gain, peak;
} Veil;

static void
measure (Graph *graph, int part, gconstpointer data)
{
  const Veil *self = data;
  const Picture *input = &self->dehazing->job->input;
  Rows *darkest = gd_read_darkest (graph, input);

  gd_thumbnail_fill (self->dehazing, input, gd_read (graph, input, 0));
  gd_store (
      gd_samples (gd_resample (darkest, self->whiteness.grid, 0),
          (double) self->whiteness.max / darkest->max, 0, self->whiteness.max),
      &self->whiteness);
}

/* Samples, from 0 to white. */
static Rows *
estimate_veil (Graph *graph, const Veil *self)
{
  const Dehazing *dehazing = self->dehazing;
  Rows *whiteness = gd_load (graph, &self->whiteness), *median, *spread, *veil;
  Grid grid = whiteness->grid, full = dehazing->job->input.grid;
  Window window =
      gd_window (grid, SETTING (dehazing, patch_radius, MEDIAN_RADIUS), 1);
  Gaif gaif = { SETTING (dehazing, radius, GAIF_RADIUS),
    SETTING (dehazing, epsilon, GAIF_EPSILON) };

  median = gd_median (whiteness, window);
  spread = gd_median (
      gd_samples (gd_distance (whiteness, median), 1, 0, whiteness->max),
      window);
  veil = gd_samples (gd_minimum (whiteness, gd_subtract (median, spread)),
      VEIL_REMOVED * G_MAXUINT16 / whiteness->max /
          gd_weakest_airlight (dehazing),
      0, G_MAXUINT16);

  /* GAIF's epsilon is per patch, and a thumbnail's patch has fewer samples. */
  gaif.epsilon *= gd_window_area (grid, gd_window (grid, gaif.radius, 1)) /
      gd_window_area (full, gd_window (full, gaif.radius, 1));
  return gd_gaif (&gaif, veil,
      gd_sample_mean (veil, gd_window (grid, SMOOTHER_RADIUS, 1)), 0,
      G_MAXUINT16);
}

static Rows *
gain_on (Graph *graph, const Veil *self, const Picture *picture)
{
  const Dehazing *dehazing = self->dehazing;
  Rows *veil = gd_enlarge (gd_load (graph, &self->veil), picture->grid);

  /* Detail finer than the thumbnail can be darker than the veil over it. */
  if (!gd_same_grid (self->veil.grid, picture->grid)) {
    Rows *darkest = gd_read_darkest (graph, picture);

    veil = gd_minimum (veil,
        gd_affine (darkest,
            VEIL_REMOVED * G_MAXUINT16 / darkest->max /
                gd_weakest_airlight (dehazing),
            0));
  }
  return gd_reciprocal (1,
      gd_clamp_affine (veil, -dehazing->params->strength / G_MAXUINT16, 1,
          gd_min_transmission (dehazing, MIN_TRANSMISSION), 1),
      0);
}

static void
tally_logs (Rows *rgb[3], const LogTallies *tallies)
{
  Rows *logs = gd_affine (
      gd_log2 (
          gd_mix3 (rgb, (double[]){ 1.0 / 3, 1.0 / 3, 1.0 / 3 }, HALF_LEVEL)),
      G_LN2, 0);

  gd_tally (logs, &tallies->logs);
  gd_tally (gd_multiply (logs, logs), &tallies->squares);
}

static void
estimate (Graph *graph, int part, gconstpointer data)
{
  const Veil *self = data;
  Rows *veil = estimate_veil (graph, self);

  gd_store (veil, &self->veil);
  gd_tally (veil, &self->mean_veil);
}

static void
measure_tones (Graph *graph, int part, gconstpointer data)
{
  const Veil *self = data;
  Conversion to_rgb = gd_to_rgb (&self->sampled);
  const double *airlight = self->dehazing->airlight;
  Rows *hazy[3], *restored[3];

  for (int i = 0; i < 3; i++) {
    hazy[i] = gd_clamp (gd_read_converted (graph, &self->sampled, &to_rgb, i,
                            self->sampled.grid),
        0, 1);
    restored[i] =
        gd_clamp (gd_without_haze (gd_affine (hazy[i], 1, -airlight[i]),
                      airlight[i], gain_on (graph, self, &self->sampled)),
            0, 1);
  }
  tally_logs (hazy, &self->hazy);
  tally_logs (restored, &self->restored);
  gd_tally (gd_affine (
                gd_maximum (gd_maximum (restored[0], restored[1]), restored[2]),
                -1, 0),
      &self->brightest);
}

typedef struct {
  double mean, deviation;
} LogStatistics;

/* The bottom third is usually the nearest, and so the least hazy. */
static LogStatistics
bottom_third (const LogTallies *tallies)
{
  int first_row = 2 * tallies->logs.grid.height / 3;
  double mean = gd_tally_mean_from (&tallies->logs, first_row);
  double variance =
      gd_tally_mean_from (&tallies->squares, first_row) - mean * mean;

  return (LogStatistics){ mean,
    sqrt (MAX (variance, LEAST_DEVIATION * LEAST_DEVIATION)) };
}

/* Below a strength of 1 the curve fades toward changing nothing. */
static void
choose_tone_curve (Veil *self)
{
  Dehazing *dehazing = self->dehazing;
  LogStatistics hazy = bottom_third (&self->hazy),
                restored = bottom_third (&self->restored);
  double share = MIN (dehazing->params->strength, 1),
         gamma = CONTRAST_BOOST * hazy.deviation / restored.deviation;
  double log_gain, peak;

  gamma = 1 + share * (CLAMP (gamma, LEAST_GAMMA, GREATEST_GAMMA) - 1);
  log_gain = hazy.mean - gamma * restored.mean;
  peak = pow (-gd_tally_lowest (&self->brightest), gamma) * exp (log_gain);
  peak = MAX (peak, hazy.deviation > LEAST_DEVIATION ? LEAST_PEAK : 1);

  self->gamma = gd_smooth_over_time (dehazing, ESTIMATE_GAMMA, gamma);
  self->log_gain = gd_smooth_over_time (dehazing, ESTIMATE_LOG_GAIN, log_gain);
  self->peak =
      gd_smooth_over_time (dehazing, ESTIMATE_PEAK, 1 + share * (peak - 1));
}

/* U / (1 + (1 - 1 / peak) U) with U = R^gamma x gain, by way of 1 / U. */
static Rows *
tone (Rows *restored, gconstpointer data)
{
  const Veil *self = data;
  double at_peak = exp ((log (self->peak) - self->log_gain) / self->gamma);
  Rows *inverse =
      gd_exp (gd_log2 (gd_clamp (restored, 1e-12, MIN (at_peak, 1))),
          -self->gamma * G_LN2, -self->log_gain);

  return gd_reciprocal (1, inverse, 1 - 1 / self->peak);
}

static Rows *
gain (Graph *graph, gconstpointer data)
{
  const Veil *self = data;

  return gain_on (graph, self, &self->dehazing->job->input);
}

double
gd_dehaze_veil (Dehazing *dehazing)
{
  GuidedContext *context = dehazing->job->context;
  Veil self = { dehazing };
  Tally *tallies[] = { &self.hazy.logs, &self.hazy.squares, &self.restored.logs,
    &self.restored.squares };
  gboolean tone_map = dehazing->params->tone_map;
  Grid grid;

  gd_thumbnail_prepare (
      dehazing, THUMBNAIL_SIZE, GUIDED_MAX_SUBSAMPLE, G_MAXUINT16);
  grid = dehazing->thumbnail.grid;
  self.whiteness =
      gd_plane_new (context, grid, gd_fine_white (dehazing->job->input.max));
  self.veil = gd_plane_new (context, grid, G_MAXUINT16);
  self.mean_veil = gd_tally_new (context, grid, FALSE);

  /* Real pixels, since a thumbnail's averages hide the darkest tones. */
  self.sampled = dehazing->job->input;
  while (2 * self.sampled.grid.step_y <= grid.step_y)
    self.sampled = gd_every_nth_row (&self.sampled, 2, TRUE);
  self.brightest = gd_tally_new (context, self.sampled.grid, TRUE);
  for (guint i = 0; i < G_N_ELEMENTS (tallies); i++)
    *tallies[i] = gd_tally_new (context, self.sampled.grid, FALSE);

  gd_assume_white_airlight (dehazing);
  gd_run_pass (context, 1, measure, &self);
  gd_history_compare (dehazing, dehazing->thumbnail.rgb, NULL);
  gd_run_pass (context, 1, estimate, &self);
  if (tone_map) {
    gd_run_pass (context, 1, measure_tones, &self);
    choose_tone_curve (&self);
  }
  gd_recover (dehazing, &(Recovery){ gain, tone_map ? tone : NULL, &self });
  return gd_smooth_over_time (
      dehazing, ESTIMATE_LEVEL, gd_tally_mean (&self.mean_veil) / G_MAXUINT16);
}
