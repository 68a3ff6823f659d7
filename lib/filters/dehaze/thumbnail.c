/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "thumbnail.h"

#include "formats/colour.h"
#include "ops/arithmetic.h"
#include "ops/resample.h"

#include <math.h>

void
gd_thumbnail_prepare (
    Dehazing *dehazing, int long_side, int largest_cell, int white)
{
  Thumbnail *thumbnail = &dehazing->thumbnail;
  GuidedContext *context = dehazing->job->context;
  Grid grid = dehazing->job->input.grid;
  double ideal = (double) MAX (grid.width, grid.height) / long_side;
  /* Even cells hold whole chroma samples, which are quicker to average. */
  int own_choice = (int) (ideal < 4 ? lround (ideal) : 2 * lround (ideal / 2));
  int cell = SETTING (dehazing, subsample, CLAMP (own_choice, 1, largest_cell));

  thumbnail->grid = gd_coarser_grid (grid, cell, cell);
  for (int i = 0; i < 3; i++)
    thumbnail->rgb[i] = gd_plane_new (context, thumbnail->grid, white);
  thumbnail->luma = gd_plane_new (context, thumbnail->grid, white);
}

void
gd_thumbnail_fill (const Dehazing *dehazing, const Picture *input, Rows *luma)
{
  const Thumbnail *thumbnail = &dehazing->thumbnail;
  Conversion to_rgb = gd_to_rgb (input);
  LumaScale to_white = gd_luma_scale (input, luma);
  int white = thumbnail->luma.max;

  for (int i = 0; i < 3; i++)
    gd_store (gd_samples (gd_read_converted (
                              luma->graph, input, &to_rgb, i, thumbnail->grid),
                  white, 0, white),
        &thumbnail->rgb[i]);
  gd_store (gd_samples (gd_resample (luma, thumbnail->grid, 0),
                white * to_white.scale, white * to_white.offset, white),
      &thumbnail->luma);
}

Penalty
gd_refinement (const Dehazing *dehazing, const Plane *guide, double own_epsilon)
{
  Penalty penalty = { dehazing->params->refine == GUIDED_REFINE_WGIF
        ? PENALTY_WGIF
        : PENALTY_EVEN,
    SETTING (dehazing, epsilon, own_epsilon) };

  gd_penalty_prepare (
      &penalty, dehazing->job->context, guide->grid, (Window){ 1, 1, 1, 1 }, 1);
  return penalty;
}

Regression
gd_refinement_guides (Graph *graph, const Plane *guide, int radius)
{
  return (Regression){ 1, { gd_load (graph, guide) },
    gd_window (guide->grid, radius, 1) };
}
