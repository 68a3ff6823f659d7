/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The dark channel prior, as in the WGIF paper: without haze, every patch holds
 * a pixel that is dark in some channel, so what lifts that pixel is haze. */

#include "airlight.h"
#include "formats/colour.h"
#include "history.h"
#include "ops/arithmetic.h"
#include "ops/minimum.h"
#include "ops/resample.h"
#include "recover.h"
#include "thumbnail.h"

#define PATCH_RADIUS 7
#define RADIUS 60
#define EPSILON 0.001
#define MIN_TRANSMISSION 0.1
#define HAZE_REMOVED (31.0 / 32)

#define THUMBNAIL_SIZE 240
#define LARGEST_CELL 8

/* Errors in the dark channel grow by 1 / t^2 in the picture. */
#define TOLERANCE 1e-4

typedef struct {
  Dehazing *dehazing;
  Plane dark;
  Tally mean_dark;
  Penalty penalty;
} DarkChannel;

static Rows *
full_luma (Graph *graph, const Picture *input)
{
  return gd_read_luma (graph, input, input->grid, G_MAXUINT16);
}

static void
measure (Graph *graph, int part, gconstpointer data)
{
  const DarkChannel *self = data;
  const Picture *input = &self->dehazing->job->input;
  Rows *dark = gd_window_minimum (gd_read_darkest (graph, input),
      gd_window (input->grid,
          SETTING (self->dehazing, patch_radius, PATCH_RADIUS), 1));
  Rows *cells = gd_resample (dark, self->dark.grid, 0);

  gd_thumbnail_fill (self->dehazing, input, full_luma (graph, input));
  gd_store (gd_samples (
                cells, (double) self->dark.max / dark->max, 0, self->dark.max),
      &self->dark);
}

static Regression
guides (Graph *graph, const Dehazing *dehazing)
{
  return gd_refinement_guides (
      graph, &dehazing->thumbnail.luma, SETTING (dehazing, radius, RADIUS));
}

static void
fill_thumbnail (Graph *graph, int part, gconstpointer data)
{
  const DarkChannel *self = data;
  Regression regression = guides (graph, self->dehazing);

  gd_penalty_measure (&self->penalty, &regression);
  gd_tally (gd_load (graph, &self->dark), &self->mean_dark);
}

/* 1 - t per level of the dark channel, at a strength of 1 */
static double
haze_per_level (const DarkChannel *self)
{
  return HAZE_REMOVED / self->dark.max / gd_weakest_airlight (self->dehazing);
}

/* The guided filter is linear in its input, so the dark channel is refined in
 * place of t. The model is then moved to the full-size luma's levels. */
static Rows *
gain (Graph *graph, gconstpointer data)
{
  const DarkChannel *self = data;
  const Dehazing *dehazing = self->dehazing;
  const Picture *input = &dehazing->job->input;
  Regression regression = guides (graph, dehazing);
  Rows *luma = full_luma (graph, input), *slope, *offset, *steps;
  LumaScale to_white = gd_luma_scale (input, luma);
  double haze = dehazing->params->strength * haze_per_level (self),
         white = dehazing->thumbnail.luma.max;
  double least = gd_min_transmission (dehazing, MIN_TRANSMISSION),
         step = MAX (1 - least, FLT_EPSILON) / G_MAXUINT16;
  Model model;

  gd_penalty_apply (&self->penalty, &regression);
  model = gd_fit_model (&regression, gd_load (graph, &self->dark), TOLERANCE);
  slope = gd_affine (model.slopes[0], -haze * white * to_white.scale, 0);
  offset = gd_mix2 (model.slopes[0], -haze * white * to_white.offset,
      model.offset, -haze, 1 - least);

  /* Rounding to samples that span just its range also holds t to that. */
  steps = gd_apply_line (&(AppliedLine){ slope, offset, luma, luma,
                             .line_gain = 1 / step, .max = G_MAXUINT16 },
      0);
  return gd_reciprocal (1 / step, steps, least / step);
}

double
gd_dehaze_dark_channel (Dehazing *dehazing)
{
  static const AirlightRule brightest = {
    .from = 0.999, .to = 1, .blown_discount = 1, .stride = 1
  };
  GuidedContext *context = dehazing->job->context;
  const Thumbnail *thumbnail = &dehazing->thumbnail;
  DarkChannel self = { dehazing };
  double airlight[3];

  gd_thumbnail_prepare (dehazing, THUMBNAIL_SIZE, LARGEST_CELL, G_MAXUINT16);
  self.dark = gd_plane_new (
      context, thumbnail->grid, gd_fine_white (dehazing->job->input.max));
  self.mean_dark = gd_tally_new (context, thumbnail->grid, FALSE);
  self.penalty = gd_refinement (dehazing, &thumbnail->luma, EPSILON);

  gd_run_pass (context, 1, measure, &self);
  gd_run_pass (context, 1, fill_thumbnail, &self);
  gd_penalty_conclude (&self.penalty);
  gd_history_compare (dehazing, thumbnail->rgb, NULL);
  gd_find_airlight (context, &self.dark, thumbnail->rgb, &brightest, airlight);
  gd_settle_airlight (dehazing, airlight);
  gd_recover (dehazing, &(Recovery){ .gain = gain, .data = &self });
  return gd_smooth_over_time (dehazing, ESTIMATE_LEVEL,
      gd_tally_mean (&self.mean_dark) * haze_per_level (&self));
}
