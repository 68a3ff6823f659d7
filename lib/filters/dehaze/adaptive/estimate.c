/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "estimating.h"
#include "filters/dehaze/history.h"
#include "filters/dehaze/recover.h"
#include "filters/dehaze/thumbnail.h"
#include "formats/colour.h"
#include "ops/haze.h"

/* Of the frame's mean luma */
#define DAY_BRIGHTNESS 0.45
#define NIGHT_BRIGHTNESS 0.25

/* With less than about this share of texture, the level fades to 0. */
#define LEAST_EVIDENCE 0.003

#define MIN_TRANSMISSION 0.18
/* With clarity, an area loses at most this times the square of its luma. */
#define SHADOW_LOSS 1.1
#define GLOW_REMOVED 0.55
#define REFINE_RADIUS 0.065
#define REFINE_EPSILON 0.012

static Regression
refinement (Graph *graph, const Estimating *self)
{
  const Plane *luma = &self->summary->blocks.luma;

  return gd_refinement_guides (graph, luma,
      SETTING (self->dehazing, radius,
          gd_window_of (luma->grid, REFINE_RADIUS).radius_x *
              (int) luma->grid.step_x));
}

static void
measure_frame (Graph *graph, int part, gconstpointer data)
{
  const Estimating *self = data;
  Regression regression = refinement (graph, self);

  gd_penalty_measure (&self->penalty, &regression);
  gd_measure_noise (graph, self);
  /* What outshines the haze must not sway figures for the whole frame. */
  for (int i = 0; i < 3; i++)
    gd_tally (gd_clamp (gd_load_shares (graph, &self->summary->blocks.rgb[i]),
                  0, self->summary->palest[i]),
        &self->rgb[i]);
}

static void
conclude_frame (Estimating *self)
{
  Dehazing *dehazing = self->dehazing;
  const Picture *picture = &dehazing->job->input;
  const double *airlight =
      dehazing->params->airlight ? dehazing->airlight : self->summary->palest;
  double mean[3], white = gd_luma_of (picture, airlight);

  for (int i = 0; i < 3; i++)
    mean[i] = gd_tally_mean (&self->rgb[i]);
  gd_penalty_conclude (&self->penalty);
  if (!dehazing->params->airlight)
    white = gd_smooth_brightness (dehazing, ESTIMATE_WHITE, white);
  self->white = CLAMP (white, LEAST_LIGHT, 1);
  self->brightness = gd_luma_of (picture, mean);
  self->night = ramp (
      gd_smooth_over_time (dehazing, ESTIMATE_BRIGHTNESS, self->brightness),
      DAY_BRIGHTNESS, NIGHT_BRIGHTNESS);
  self->haze.noise = gd_find_noise (self);
  gd_find_tint (self, airlight, mean);
}

static void
map_haze (Graph *graph, int part, gconstpointer data)
{
  const Estimating *self = data;
  const GuidedDehazeParams *params = self->dehazing->params;
  Regression regression = refinement (graph, self);
  Rows *haze = gd_rough_haze (graph, self),
       *airlight = gd_load (graph, &self->maps[MAP_AIRLIGHT]),
       *glow = gd_glow (graph, self, airlight), *cleared;
  Model model;

  gd_penalty_apply (&self->penalty, &regression);
  model = gd_fit_model (
      &regression, gd_samples (haze, WHITE, 0, WHITE), FIT_TOLERANCE);
  gd_store (model.slopes[0], &self->maps[MAP_HAZE]);
  gd_store (
      gd_affine (model.offset, 1.0 / WHITE, 0), &self->maps[MAP_HAZE + 1]);
  gd_store (glow, &self->maps[MAP_GLOW]);
  if (params->denoise > 0)
    gd_map_noise (graph, self);
  if (params->clarity == 0)
    return;

  gd_map_clarity (graph, self, haze, glow);
  cleared = &gd_unveil (&(Veil){ .luma = luma_of (graph, self),
      .airlight = airlight,
      .mapped = haze,
      .darkest = gd_load (graph, &self->darkest),
      .most_haze = self->haze.most_haze,
      .base = luma_of (graph, self),
      .shadow_loss = self->haze.shadow_loss,
      .glow = glow,
      .dimming = self->haze.dimming })[1];
  cleared = gd_clamp (cleared, 0,
      gd_luma_of (&self->dehazing->job->input, self->summary->palest));
  gd_tally (cleared, &self->cleared);
  gd_tally (
      gd_multiply_add (-1, cleared, cleared, cleared), &self->cleared_room);
}

static double
where_textured (const Estimating *self, const Tally *tally)
{
  return gd_tally_mean (tally) /
      (gd_tally_mean (&self->textured) + LEAST_EVIDENCE);
}

static void
prepare (Estimating *self)
{
  const FrameSummary *summary = self->summary;
  GuidedContext *context = self->dehazing->job->context;
  Grid whole = summary->whole_blocks.grid;
  Tally *tallies[] = { &self->rgb[0], &self->rgb[1], &self->rgb[2],
    &self->noisy, &self->textured, &self->textured_dark,
    &self->textured_contrast, &self->cleared, &self->cleared_room };

  for (int i = 0; i < N_HAZE_MAPS; i++) {
    self->haze.maps[i] = gd_plane_new (context, whole, 0);
    if (!gd_failed (context))
      self->maps[i] = gd_crop (&self->haze.maps[i], summary->region);
  }
  self->darkest = gd_block_map_new (context, summary, 0);
  self->dark = gd_block_map_new (context, summary, 0);
  for (guint i = 0; i < G_N_ELEMENTS (tallies); i++)
    *tallies[i] = gd_block_tally_new (context, summary);
  self->deviations = gd_block_distribution_new (context, summary);
  self->speckles = gd_block_distribution_new (context, summary);
  self->penalty = gd_refinement (
      self->dehazing, &summary->whole_blocks.luma, REFINE_EPSILON);
  self->penalty.tallies[0].grid = summary->blocks.grid;
}

Haze
gd_estimate_haze (Dehazing *dehazing, const FrameSummary *summary, double need)
{
  GuidedContext *context = dehazing->job->context;
  double sure = ramp (need, DOUBTFUL_NEED, 1),
         strength = dehazing->params->strength,
         amount = sure * MIN (strength, 1);
  Estimating self = { dehazing, summary,
    { .most_haze = 1 - gd_min_transmission (dehazing, MIN_TRANSMISSION),
        .shadow_loss =
            SHADOW_LOSS / CLAMP (dehazing->params->clarity, LEAST_LIGHT, 1),
        .dimming = -GLOW_REMOVED * amount,
        .tuning = gd_tuning (summary->reliance),
        .deepens = summary->reliance.share > 0 &&
            dehazing->params->clarity > 0 &&
            dehazing->params->min_transmission == 0 },
    .need = need, .strength = sure * strength, .amount = amount };

  prepare (&self);
  gd_run_pass (context, 1, measure_frame, &self);
  if (gd_failed (context))
    return self.haze;
  conclude_frame (&self);

  gd_run_pass (context, 1, gd_measure_haze, &self);
  self.haze.level = gd_smooth_over_time (
      dehazing, ESTIMATE_DEPTH, where_textured (&self, &self.textured_dark));
  self.contrast = gd_smooth_over_time (dehazing, ESTIMATE_CONTRAST,
      where_textured (&self, &self.textured_contrast) / self.white);
  gd_find_cast (&self);

  gd_run_pass (context, 1, map_haze, &self);
  if (dehazing->params->clarity > 0)
    self.haze.lift = gd_find_lift (&self);
  for (int i = 0; i < N_HAZE_MAPS; i++)
    gd_extend (&self.haze.maps[i], summary->region);
  return self.haze;
}
