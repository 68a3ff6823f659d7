/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "filters.h"

#include <math.h>

static Sheet
saliency (Sheet luma, const GuidedFusionParams *params)
{
  Sheet edges = sheet_new (luma.width, luma.height);

  EACH_PIXEL (luma, x, y)
    AT (edges, x, y) = fabs (sheet_near (luma, x - 1, y) +
        sheet_near (luma, x + 1, y) + sheet_near (luma, x, y - 1) +
        sheet_near (luma, x, y + 1) - 4 * AT (luma, x, y));
  return ref_gaussian (edges, params->saliency_sigma, params->saliency_sigma,
      SQUARE (params->saliency_radius));
}

static Sheet
weigh_layers (const Sheet layers[2], const Sheet wins[2], const Sheet lumas[2],
    int radius, double epsilon)
{
  Sheet w[2];

  for (int view = 0; view < 2; view++) {
    Sheet refined = ref_guided (
        wins[view], one_guide (lumas[view]), SQUARE (radius), epsilon);

    w[view] = EACH (refined, CLAMP (refined.v[i], 1e-6, 1));
  }
  return EACH (w[0],
      (w[0].v[i] * layers[0].v[i] + w[1].v[i] * layers[1].v[i]) /
          (w[0].v[i] + w[1].v[i]));
}

Sheet
ref_gff (Sheet first, Sheet second, Sheet first_luma, Sheet second_luma,
    const GuidedFusionParams *params)
{
  Sheet lumas[] = { first_luma, second_luma },
        s0 = saliency (first_luma, params), s1 = saliency (second_luma, params);
  Sheet wins[] = { EACH (first, s0.v[i] >= s1.v[i]),
    EACH (first, s0.v[i] < s1.v[i]) };
  Sheet bases[] = { ref_mean (first, SQUARE (params->base_radius)),
    ref_mean (second, SQUARE (params->base_radius)) };
  Sheet details[] = { EACH (first, first.v[i] - bases[0].v[i]),
    EACH (first, second.v[i] - bases[1].v[i]) };
  Sheet base = weigh_layers (bases, wins, lumas, params->base_weight_radius,
      params->base_weight_epsilon);
  Sheet detail = weigh_layers (details, wins, lumas,
      params->detail_weight_radius, params->detail_weight_epsilon);

  return EACH (first, base.v[i] + detail.v[i]);
}

static Sheet
flash_base (
    Sheet view, int radius, double epsilon, const GuidedFusionParams *params)
{
  return ref_gaif (view, ref_mean (view, SQUARE (params->smoother_radius)),
      SQUARE (radius), epsilon, GUIDED_NORM_L2, GUIDED_GAIF_WEIGHTING_NONE,
      SQUARE (1));
}

Sheet
ref_flash (Sheet ambient, Sheet flash, const GuidedFusionParams *params)
{
  Sheet light = flash_base (
      ambient, params->ambient_radius, params->ambient_epsilon, params);
  Sheet base =
      flash_base (flash, params->flash_radius, params->flash_epsilon, params);

  return EACH (ambient,
      light.v[i] * (flash.v[i] + params->flash_offset) /
          (base.v[i] + params->flash_offset));
}
