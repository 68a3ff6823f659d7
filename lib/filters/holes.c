/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "holes.h"

#include "formats/colour.h"
#include "ops/resample.h"

/* An enlarged sample is known if this share of it is, which keeps a lone one.
 */
#define KNOWN_SHARE 0.24

#define NEXT_TO_NOTHING 1e-20

static Rows *
nonzero (Rows *rows)
{
  return gd_step (rows, NEXT_TO_NOTHING, 1, 0);
}

/* Samples on `grid`, interpolated among the known ones. */
static Rows *
read_known (Graph *graph, const Picture *input, int channel, Grid grid)
{
  Rows *samples = gd_read (graph, input, channel), *share, *mean;
  int white = gd_fine_white (input->max);

  if (gd_same_grid (samples->grid, grid))
    return samples;
  share = gd_resample (nonzero (samples), grid, 1);
  mean = gd_divide (
      gd_resample (samples, grid, 0), gd_clamp (share, KNOWN_SHARE, 1));
  return gd_samples (gd_multiply (mean, gd_step (share, KNOWN_SHARE, 1, 0)),
      (double) white / input->max, 0, white);
}

Rows *
gd_regress_over_holes (const Regression *regression, const Picture *input,
    int channel, double detail)
{
  Rows *const *guides = regression->guides;
  Rows *samples =
           read_known (guides[0]->graph, input, channel, guides[0]->grid),
       *known = nonzero (samples), *coverage, *base;
  Regression masked = *regression;

  masked.window.known = gd_samples (known, 1, 0, 1);
  for (int j = 0; j < regression->n_guides; j++)
    masked.guides[j] =
        gd_samples (gd_multiply (guides[j], known), 1, 0, guides[j]->max);
  masked.window_weights =
      nonzero (gd_sample_mean (masked.window.known, regression->window));

  coverage =
      gd_enlarge (gd_box_mean (masked.window_weights,
                      gd_coarse_window (masked.window), (Precision){ 1, 1 }),
          samples->grid);
  base = gd_divide (
      gd_apply_model (regression,
          gd_fit_model (&masked, samples, gd_tolerance (input->max, detail))),
      gd_clamp (coverage, NEXT_TO_NOTHING, G_MAXFLOAT));
  return gd_samples (
      gd_multiply_add (detail, known, gd_subtract (samples, base), base),
      (double) input->max / samples->max, 0, input->max);
}
