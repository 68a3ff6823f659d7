/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Brightness and colour are taken relative to the airlight, so that neither the
 * exposure nor the haze's own colour counts for much. */

#include "formats/colour.h"
#include "judge.h"
#include "maps.h"
#include "ops/box.h"
#include "ops/quantile.h"

#include <math.h>

/* This share of the height is left out at the top and at the bottom, where
 * cameras write the time and films their subtitles. */
#define CAPTION_BAND 0.11
#define SHADOW_PATCH 0.04
#define FULL_TEXTURE 0.03

/* The airlight is divided by; the second is a share of its luma. */
#define DIMMEST_AIRLIGHT 0.02
#define WEAKEST_CHANNEL 0.15

/* Pale blocks, in shares of the airlight, show the haze behind a foreground.
 * All the others count for a little, in case there are none. */
#define PALE_FROM 0.6
#define PALE 0.85
#define LEAST_PALENESS 0.005

enum {
  MAP_LUMA,
  MAP_DARKEST,       /* the darkest luma in each patch */
  MAP_GRAIN,         /* contrast between cells */
  MAP_DETAIL,        /* between blocks */
  MAP_COLOUR,        /* unlike the airlight's */
  MAP_COLOUR_DETAIL, /* and unlike that of the next blocks */
  MAP_VEILED,        /* the dark channel, where there is texture */
  MAP_PALE_TEXTURE,  /* texture, where the dark channel is high */
  N_MAPS
};

/* Maps are taken as logarithms, in which differences below these vanish. */
static const double floors[N_MAPS] = { 0.05, 0.03, 0.002, 0.001, 0.02, 0.002,
  0.03, 0.001 };

typedef struct {
  const FrameSummary *summary;
  double airlight[3], white;
  Distribution maps[N_MAPS];
  Tally all[N_MAPS], pale[N_MAPS], paleness, blown, blue;
} Measuring;

static void
measure (Graph *graph, int part, gconstpointer data)
{
  const Measuring *self = data;
  const FrameSummary *summary = self->summary;
  Window patch = gd_window_of (summary->blocks.grid, SHADOW_PATCH);
  double scale = 1 / self->white;
  Rows *samples = gd_load (graph, &summary->blocks.luma),
       *luma = gd_affine (samples, scale / WHITE, 0),
       *texture = gd_affine (gd_load (graph, &summary->deviation), scale, 0),
       *pale = gd_affine (gd_ramp (luma, PALE_FROM, PALE), 1, LEAST_PALENESS);
  Rows *rgb[3], *relative[3], *maps[N_MAPS], *dark, *colour;

  for (int i = 0; i < 3; i++) {
    rgb[i] = gd_load (graph, &summary->blocks.rgb[i]);
    relative[i] = gd_affine (rgb[i], 1 / (WHITE * self->airlight[i]), 0);
  }
  dark = gd_lowest_in (gd_subtract (gd_least_of (relative), texture), patch);
  colour =
      gd_clamp (gd_subtract (gd_most_of (relative), gd_least_of (relative)), 0,
          MAP_BOUND);

  maps[MAP_LUMA] = luma;
  maps[MAP_DARKEST] = gd_lowest_in (
      gd_affine (gd_load (graph, &summary->darkest), scale, 0), patch);
  maps[MAP_GRAIN] = gd_affine (gd_load (graph, &summary->grain), scale, 0);
  maps[MAP_DETAIL] = gd_distance (luma,
      gd_affine (gd_sample_mean (samples, gd_window_of (luma->grid, NEAR)),
          scale / WHITE, 0));
  maps[MAP_COLOUR] = colour;
  maps[MAP_COLOUR_DETAIL] = gd_distance (colour, gd_mean_within (colour, NEAR));
  maps[MAP_VEILED] = gd_multiply (dark, gd_ramp (texture, 0, FULL_TEXTURE));
  maps[MAP_PALE_TEXTURE] = gd_multiply (dark, texture);

  for (int i = 0; i < N_MAPS; i++) {
    Rows *logs = gd_distribute (maps[i], floors[i], &self->maps[i]);

    gd_tally (logs, &self->all[i]);
    gd_tally (gd_multiply (logs, pale), &self->pale[i]);
  }
  gd_tally (pale, &self->paleness);
  gd_tally (gd_ramp (gd_shares (samples), BLOWN_FROM, BLOWN), &self->blown);
  gd_tally (
      gd_clamp_affine (gd_subtract (rgb[2], rgb[0]), scale / WHITE, 0, 0, 1),
      &self->blue);
}

static void
summarise (const Measuring *self, Statistics *statistics)
{
  /* Captions and lamps hardly move the middle two. */
  static const double shares[] = { 0.03, 0.15, 0.8, 0.995 };
  const double *airlight = self->airlight;
  double *next = statistics->values;

  for (int i = 0; i < N_MAPS; i++) {
    const Tally *all = &self->all[i];
    double logs[G_N_ELEMENTS (shares)];

    gd_log_quantiles (&self->maps[i], shares, logs, G_N_ELEMENTS (shares));
    *next++ = logs[1];
    *next++ = logs[2];
    *next++ = gd_tally_mean (all);
    /* The lower half is nearer, so fog veils it less. */
    *next++ =
        gd_tally_mean_from (all, all->grid.height / 2) - gd_tally_mean (all);
    *next++ = gd_tally_mean (&self->pale[i]) / gd_tally_mean (&self->paleness);
    if (i == MAP_DARKEST)
      statistics->black_level = exp2 (logs[0]) - floors[i];
    if (i == MAP_DETAIL)
      statistics->contrast = exp2 (logs[3]) - floors[i];
  }
  *next++ = log2 (self->white);
  *next++ = gd_tally_mean (&self->blown);
  *next++ = gd_tally_mean (&self->blue);
  *next = MIN (MIN (airlight[0], airlight[1]), airlight[2]) / self->white;
}

Statistics
gd_haze_statistics (GuidedContext *context, const FrameSummary *summary)
{
  static const Picture rgb = { .family = FAMILY_RGB };
  FrameSummary middle = gd_summary_middle (summary, CAPTION_BAND);
  Measuring self = { &middle,
    .white = MAX (gd_luma_of (&rgb, summary->palest), DIMMEST_AIRLIGHT),
    .paleness = gd_block_tally_new (context, &middle),
    .blown = gd_block_tally_new (context, &middle),
    .blue = gd_block_tally_new (context, &middle) };
  Statistics statistics = { 0 };

  for (int i = 0; i < 3; i++)
    self.airlight[i] = MAX (summary->palest[i], WEAKEST_CHANNEL * self.white);
  for (int i = 0; i < N_MAPS; i++) {
    self.maps[i] = gd_block_distribution_new (context, &middle);
    self.all[i] = gd_block_tally_new (context, &middle);
    self.pale[i] = gd_block_tally_new (context, &middle);
  }
  gd_run_pass (context, 1, measure, &self);
  if (!gd_failed (context))
    summarise (&self, &statistics);
  return statistics;
}
