/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Two views of one scene merged into one. */

#include "formats/colour.h"
#include "gaif.h"
#include "guided.h"
#include "ops/arithmetic.h"
#include "ops/gaussian.h"
#include "ops/neighbours.h"
#include "ops/resample.h"

/* Weights matter only as shares of the difference between the views. */
#define WEIGHT_TOLERANCE 1e-3

/* Keeps the shares defined where neither view has any weight. */
#define LEAST_WEIGHT 1e-6

/* A channel of the second view, as samples like the input's. A grey view says
 * nothing of colour, so it takes on the input's. */
static Rows *
read_other (Graph *graph, const Job *job, int channel, Grid grid)
{
  const Picture *input = &job->input;
  Rows *own, *luma;

  if (job->guide.family != FAMILY_GREY || input->family == FAMILY_GREY ||
      (input->family == FAMILY_YUV && channel == 0))
    return gd_read_samples_like (graph, &job->guide, input, channel, grid);
  own = gd_read_on (graph, input, channel, grid);
  if (input->family == FAMILY_YUV)
    return own;
  luma = gd_read_luma (graph, input, grid, G_MAXUINT16);
  return gd_samples (
      gd_mix3 (
          (Rows *[]){ own,
              gd_read_like (graph, &job->guide, input, channel, grid), luma },
          (double[]){ 1, (double) own->max / input->max,
              -(double) own->max / luma->max },
          0),
      1, 0, own->max);
}

/* By how much the first view is the more salient. The views may differ in depth
 * and range. */
static Rows *
lead_in_saliency (const Job *job, Rows *first, Rows *second)
{
  const GuidedFusionParams *params = job->params;
  double ratio = gd_luma_scale (&job->guide, second).scale /
      gd_luma_scale (&job->input, first).scale;

  return gd_gaussian (gd_mix2 (gd_laplacian_size (first), 1,
                          gd_laplacian_size (second), -ratio, 0),
      params->saliency_sigma, params->saliency_radius / params->saliency_sigma);
}

/* The lines of wide windows change slowly, so they are found for blocks. An odd
 * size keeps the windows centred and of their exact width. */
static Rows *
refine_wins (Rows *wins, Rows *luma, int radius, double epsilon)
{
  int block = radius >= 45 ? 5 : radius >= 27 ? 3 : 1;
  Regression regression = { 1, { luma },
    gd_window (luma->grid, radius, block) };

  gd_penalise_evenly (&regression, epsilon);
  return gd_regress (&regression, wins, WEIGHT_TOLERANCE);
}

/* The second view's share of one layer, from the map of where it wins. */
static Rows *
second_share (Graph *graph, const Job *job, int radius, double epsilon)
{
  Rows *first =
           gd_read_luma (graph, &job->input, job->output.grid, G_MAXUINT16),
       *second =
           gd_read_luma (graph, &job->guide, job->output.grid, G_MAXUINT16);
  Rows *first_wins = gd_samples (
      gd_step (lead_in_saliency (job, first, second), 0, 1, 0), 1, 0, 1);

  /* The filter is linear, so the second's wins need no map of their own. */
  return gd_proportion (
      gd_clamp_affine (refine_wins (first_wins, second, radius, epsilon), -1, 1,
          LEAST_WEIGHT, 1),
      gd_clamp (
          refine_wins (first_wins, first, radius, epsilon), LEAST_WEIGHT, 1));
}

/* Li, Kang and Hu. With D the second view less the first, their weighted sums
 * come to first + base share x mean (D) + detail share x (D - mean (D)). */
static Rows *
fuse_by_saliency (Graph *graph, int channel, gconstpointer data)
{
  const Job *job = data;
  const GuidedFusionParams *params = job->params;
  Grid grid = gd_channel_grid (&job->output, channel);
  Rows *base_share =
      gd_resample (second_share (graph, job, params->base_weight_radius,
                       params->base_weight_epsilon),
          grid, 1);
  Rows *detail_share =
      gd_resample (second_share (graph, job, params->detail_weight_radius,
                       params->detail_weight_epsilon),
          grid, 1);
  Rows *first = gd_read_on (graph, &job->input, channel, grid),
       *second = read_other (graph, job, channel, grid);
  double white = first->max;
  Rows *difference = gd_mix2 (second, white / second->max, first, -1, 0);
  Rows *base =
      gd_box_mean (difference, gd_window (grid, params->base_radius, 1),
          (Precision){ white, white * gd_tolerance (job->output.max, 0) });
  Rows *fused =
      gd_multiply_add (1, detail_share, gd_subtract (difference, base),
          gd_multiply_add (1, base_share, base, first));

  return gd_samples (fused, job->output.max / white, 0, job->output.max);
}

static Rows *
flash_base (
    const GuidedFusionParams *params, Rows *view, int radius, double epsilon)
{
  Rows *smooth =
      gd_sample_mean (view, gd_window (view->grid, params->smoother_radius, 1));

  /* With more bits, since the ratio magnifies rounding in the dark. */
  return gd_gaif (&(Gaif){ radius, epsilon }, view, smooth, 0,
      view->max * MAX (1, 4096 / (view->max + 1)));
}

/* The ambient view's smooth base, times the flash view's detail as a ratio. */
static Rows *
fuse_with_flash (Graph *graph, int channel, gconstpointer data)
{
  const Job *job = data;
  const GuidedFusionParams *params = job->params;
  Grid grid = gd_channel_grid (&job->output, channel);
  Rows *ambient =
      flash_base (params, gd_read_on (graph, &job->input, channel, grid),
          params->ambient_radius, params->ambient_epsilon);
  Rows *flash, *base, *detail;
  Levels levels = gd_levels (&job->input, channel);
  double max = job->output.max,
         offset = (params->flash_offset * levels.span - levels.zero) / max;

  /* A ratio of brightness means nothing for U and V; they follow luma's. */
  if (job->input.family == FAMILY_YUV && channel > 0) {
    Levels luma = gd_levels (&job->input, 0);

    offset = (params->flash_offset * luma.span - luma.zero) / max;
    flash = read_other (graph, job, 0, job->output.grid);
  } else {
    flash = read_other (graph, job, channel, grid);
  }
  base =
      flash_base (params, flash, params->flash_radius, params->flash_epsilon);
  detail = gd_divide (gd_clamp (gd_affine (flash, 1.0 / flash->max, offset),
                          params->flash_offset / 2, 2),
      gd_clamp (gd_affine (base, 1.0 / base->max, offset),
          params->flash_offset / 2, 2));
  detail = gd_resample (gd_clamp (detail, 0, 256), grid, 256);
  return gd_samples (
      gd_multiply (
          gd_affine (ambient, max / ambient->max, -levels.zero), detail),
      1, levels.zero, job->output.max);
}

static void
fusion_job (const Job *job)
{
  const GuidedFusionParams *params = job->params;
  int n_channels = job->input.n_channels;

  if (params->method == GUIDED_FUSION_MGIF)
    gd_run_guided (job,
        &(Guidance){ &job->input, &job->guide, GUIDED_GUIDE_LUMA,
            params->radius, 1,
            { PENALTY_MGIF, 0, params->lambda1, params->lambda2 },
            .n_channels = n_channels });
  else
    gd_write_picture (job->context,
        &(Writing){ &job->input, &job->output, n_channels, TRUE,
            params->method == GUIDED_FUSION_GFF ? fuse_by_saliency
                                                : fuse_with_flash,
            job });
}

gboolean
guided_fusion (GuidedContext *context, const GuidedFusionParams *params,
    const GuidedImage *input, const GuidedImage *other,
    const GuidedImage *output, GError **error)
{
  static const Limit limits[] = {
    INT_LIMIT (GuidedFusionParams, method, 0, GUIDED_FUSION_FLASH),
    INT_LIMIT (GuidedFusionParams, base_radius, 1, GUIDED_MAX_RADIUS),
    INT_LIMIT (GuidedFusionParams, saliency_radius, 1, GUIDED_MAX_RADIUS),
    DOUBLE_LIMIT (
        GuidedFusionParams, saliency_sigma, GUIDED_MIN_SIGMA, GUIDED_MAX_SIGMA),
    INT_LIMIT (GuidedFusionParams, base_weight_radius, 1, GUIDED_MAX_RADIUS),
    DOUBLE_LIMIT (
        GuidedFusionParams, base_weight_epsilon, 0, GUIDED_MAX_EPSILON),
    INT_LIMIT (GuidedFusionParams, detail_weight_radius, 1, GUIDED_MAX_RADIUS),
    DOUBLE_LIMIT (
        GuidedFusionParams, detail_weight_epsilon, 0, GUIDED_MAX_EPSILON),
    INT_LIMIT (GuidedFusionParams, radius, 1, GUIDED_MAX_RADIUS),
    DOUBLE_LIMIT (GuidedFusionParams, lambda1, 0, GUIDED_MAX_EPSILON),
    DOUBLE_LIMIT (GuidedFusionParams, lambda2, 0, GUIDED_MAX_EPSILON),
    INT_LIMIT (GuidedFusionParams, smoother_radius, 1, GUIDED_MAX_RADIUS),
    INT_LIMIT (GuidedFusionParams, ambient_radius, 1, GUIDED_MAX_RADIUS),
    DOUBLE_LIMIT (
        GuidedFusionParams, ambient_epsilon, 0, GUIDED_MAX_GAIF_EPSILON),
    INT_LIMIT (GuidedFusionParams, flash_radius, 1, GUIDED_MAX_RADIUS),
    DOUBLE_LIMIT (
        GuidedFusionParams, flash_epsilon, 0, GUIDED_MAX_GAIF_EPSILON),
    DOUBLE_LIMIT (GuidedFusionParams, flash_offset, GUIDED_MIN_FLASH_OFFSET, 1),
    { NULL },
  };
  GuidedFusionParams taken = GUIDED_FUSION_PARAMS_INIT;

  return gd_take_params (&taken, params, limits, error) &&
      gd_call (context,
          &(Call){ CALL_GUIDED, fusion_job, &taken, input, output, other },
          error);
}
