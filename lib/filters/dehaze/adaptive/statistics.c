/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Brightness and colour are taken relative to the airlight, so that neither the
 * exposure nor the haze's own colour counts for much. */

#include "statistics.h"

#include "formats/colour.h"
#include "maps.h"
#include "ops/moments.h"
#include "ops/quantile.h"

#include <math.h>

/* This share of the height is left out at the top and at the bottom, where
 * cameras write the time and films their subtitles. */
#define CAPTION_BAND 0.11

#define NEAR 0.0125
#define AROUND 0.025
#define PATCH 0.04

/* Each of these gives three quantiles, which captions and lamps hardly move. */
enum {
  MAP_SATURATION,
  MAP_SHADOWS,      /* the darkest channel of each block's darker cells */
  MAP_DARKEST,      /* the darkest luma in each patch */
  MAP_GRAIN,        /* contrast between cells */
  MAP_DETAIL,       /* between blocks */
  MAP_CONTRAST,     /* over several blocks */
  MAP_COLOUR,       /* unlike the airlight's */
  MAP_SHADED_VEIL,  /* the dark channel, where it is darker than the airlight */
  MAP_VEILED,       /* the dark channel, where there is texture */
  MAP_PALE_TEXTURE, /* texture, where the dark channel is high */
  MAP_TRUE_CONTRAST, /* what texture would have if all paleness were haze */
  N_MAPS
};

/* Differences below these mean nothing. */
static const double floors[N_MAPS] = { 0.03, 0.03, 0.03, 0.002, 0.001, 0.004,
  0.02, 0.01, 0.03, 0.001, 0.01 };

enum {
  MEAN_LUMA,
  MEAN_DARK,
  MEAN_RELATIVE_GRAIN,
  MEAN_BLOWN,
  MEAN_BLUE,
  MEAN_COLOUR,
  MEAN_CONTRAST,
  N_MEANS
};

typedef struct {
  const Survey *glance;
  double airlight[3], white;
  Distribution maps[N_MAPS];
  Tally means[N_MEANS];
} Measuring;

static void
measure (Graph *graph, int part, gconstpointer data)
{
  const Measuring *self = data;
  const Survey *glance = self->glance;
  Grid grid = glance->blocks.grid;
  double scale = 1 / self->white;
  Rows *samples = gd_load (graph, &glance->blocks.luma),
       *luma = gd_affine (samples, scale / WHITE, 0),
       *texture = gd_affine (gd_load (graph, &glance->deviation), scale, 0),
       *grain = gd_load (graph, &glance->grain);
  Rows *rgb[3], *relative[3], *maps[N_MAPS], *means[N_MEANS], *dark;

  for (int i = 0; i < 3; i++) {
    rgb[i] = gd_load (graph, &glance->blocks.rgb[i]);
    relative[i] = gd_affine (rgb[i], 1 / (WHITE * self->airlight[i]), 0);
  }
  maps[MAP_SHADOWS] =
      gd_clamp (gd_subtract (gd_least_of (relative), texture), 0, 1);
  dark = gd_lowest_in (maps[MAP_SHADOWS], gd_window_of (grid, PATCH));
  maps[MAP_SATURATION] =
      gd_divide (gd_subtract (gd_most_of (rgb), gd_least_of (rgb)),
          gd_affine (samples, 1, 0.05 * WHITE));
  maps[MAP_DARKEST] =
      gd_lowest_in (gd_affine (gd_load (graph, &glance->darkest), scale, 0),
          gd_window_of (grid, PATCH));
  maps[MAP_GRAIN] = gd_affine (grain, scale, 0);
  maps[MAP_DETAIL] = gd_distance (luma,
      gd_affine (gd_sample_mean (samples, gd_window_of (grid, NEAR)),
          scale / WHITE, 0));
  maps[MAP_CONTRAST] = gd_affine (
      gd_square_root (
          gd_moments (samples, gd_window_of (grid, AROUND)).variance),
      scale / WHITE, 0);
  maps[MAP_COLOUR] =
      gd_subtract (gd_most_of (relative), gd_least_of (relative));
  maps[MAP_SHADED_VEIL] = gd_multiply (dark, gd_ramp (luma, 1, 0));
  maps[MAP_VEILED] = gd_multiply (dark, gd_ramp (texture, 0, 0.03));
  maps[MAP_PALE_TEXTURE] = gd_multiply (dark, texture);
  maps[MAP_TRUE_CONTRAST] =
      gd_divide (gd_mean_within (gd_clamp (texture, 0, 1), AROUND),
          gd_affine (gd_mean_within (gd_clamp (luma, 0, 1), AROUND), -1, 1.1));

  means[MEAN_LUMA] = gd_shares (samples);
  means[MEAN_DARK] = dark;
  means[MEAN_RELATIVE_GRAIN] = gd_clamp (
      gd_divide (grain, gd_affine (samples, 1.0 / WHITE, 0.03)), 0, 0.15);
  means[MEAN_BLOWN] = gd_ramp (samples, 0.93 * WHITE, 0.97 * WHITE);
  means[MEAN_BLUE] =
      gd_clamp_affine (gd_subtract (rgb[2], rgb[0]), scale / WHITE, 0, 0, 0.5);
  means[MEAN_COLOUR] = maps[MAP_COLOUR];
  means[MEAN_CONTRAST] = gd_clamp (maps[MAP_CONTRAST], 0, 0.15);

  for (int i = 0; i < N_MAPS; i++)
    gd_distribute (maps[i], floors[i], &self->maps[i]);
  for (int i = 0; i < N_MEANS; i++)
    gd_tally (means[i], &self->means[i]);
}

static void
summarise (const Measuring *self, Statistics *statistics)
{
  static const double shares[] = { 0.15, 0.5, 0.8, 0.995 };
  const double *airlight = self->airlight;
  const Tally *contrast = &self->means[MEAN_CONTRAST];
  double means[N_MEANS], *next = statistics->values, night;

  for (int i = 0; i < N_MAPS; i++) {
    double logs[G_N_ELEMENTS (shares)];

    gd_log_quantiles (&self->maps[i], shares, logs, G_N_ELEMENTS (shares));
    for (int j = 0; j < 3; j++)
      *next++ = logs[j];
    if (i == MAP_CONTRAST)
      statistics->contrast = exp2 (logs[3]) - floors[i];
    if (i == MAP_DARKEST)
      statistics->black_level = exp2 (logs[0]) - floors[i];
  }
  for (int i = 0; i < N_MEANS; i++)
    means[i] = gd_tally_mean (&self->means[i]);

  /* By night the airlight is a lamp's, and the figures above mean less. */
  night = ramp (means[MEAN_LUMA], 0.4, 0.2);
  *next++ = night;
  *next++ = night * log2 (means[MEAN_DARK] + 0.05);
  *next++ = night * log2 (means[MEAN_RELATIVE_GRAIN] + 0.005);
  *next++ = means[MEAN_BLOWN];
  *next++ = means[MEAN_BLUE];
  /* A monochrome picture has no dark colour channel to find. */
  *next++ = ramp (means[MEAN_COLOUR], 0.015, 0.003);
  *next++ = MIN (MIN (airlight[0], airlight[1]), airlight[2]) / self->white;
  /* The lower half is nearer, so fog leaves it more contrast than the top. */
  *next =
      log2 ((gd_tally_mean_from (contrast, contrast->grid.height / 2) + 0.004) /
          (means[MEAN_CONTRAST] + 0.004));
}

Statistics
gd_haze_statistics (GuidedContext *context, const Survey *glance)
{
  static const Picture rgb = { .family = FAMILY_RGB };
  Survey middle = gd_survey_middle (glance, CAPTION_BAND);
  Measuring self = { &middle,
    .white = MAX (gd_luma_of (&rgb, glance->palest), 0.02) };
  Statistics statistics = { 0 };

  for (int i = 0; i < 3; i++)
    self.airlight[i] = MAX (glance->palest[i], 0.15 * self.white);
  for (int i = 0; i < N_MAPS; i++) {
    self.maps[i] = gd_distribution_new (context, glance->whole_blocks.grid);
    self.maps[i].bins.grid = middle.blocks.grid;
  }
  for (int i = 0; i < N_MEANS; i++) {
    self.means[i] = gd_tally_new (context, glance->whole_blocks.grid, FALSE);
    self.means[i].grid = middle.blocks.grid;
  }
  gd_run_pass (context, 1, measure, &self);
  if (!gd_failed (context))
    summarise (&self, &statistics);
  return statistics;
}
