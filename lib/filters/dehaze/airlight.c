/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "airlight.h"

#include "history.h"

#include <math.h>
#include <string.h>

/* Every method divides by the airlight. */
#define LEAST_AIRLIGHT (1.0 / 255)

/* From this share of white up, the sensor has lost the true brightness. */
#define BLOWN 0.98

/* The dark values of the cells that are averaged. */
typedef struct {
  int lowest, highest;
} Band;

static int
weight_of (const Plane *dark, const AirlightRule *rule, int value)
{
  return value >= BLOWN * dark->max ? 1 : rule->blown_discount;
}

static int
weight_of_row (const Plane *dark, const AirlightRule *rule, int y)
{
  double height = 1 - (double) y / dark->grid.height;

  return 1 + (int) (rule->top_bonus * height * height);
}

static Band
find_band (const Plane *dark, const AirlightRule *rule, guint64 *counts)
{
  Band band = { 0, dark->max };
  double total = 0, below = 0;

  memset (counts, 0, (dark->max + 1) * sizeof *counts);
  for (int y = 0; y < dark->grid.height; y += rule->stride) {
    const guint16 *row = gd_plane_row (dark, y);
    int row_weight = weight_of_row (dark, rule, y);

    /* A dark channel is made of plateaus, which are counted in one step. */
    for (int x = 0, start = 0; x < dark->grid.width; start = x) {
      while (x < dark->grid.width && row[x] == row[start])
        x++;
      counts[row[start]] += (guint64) (x - start) * row_weight;
    }
  }

  for (int value = 0; value <= dark->max; value++)
    total += (double) counts[value] * weight_of (dark, rule, value);
  for (int value = 0; value <= dark->max; value++) {
    if (below <= ceil (rule->from * (total - 1)))
      band.lowest = value;
    if (below <= ceil (rule->to * (total - 1)))
      band.highest = value;
    below += (double) counts[value] * weight_of (dark, rule, value);
  }
  return band;
}

static void
average_band (const Plane *dark, const Plane rgb[3], const AirlightRule *rule,
    Band band, double colour[3])
{
  guint64 sums[3] = { 0 }, total = 0;

  for (int y = 0; y < dark->grid.height; y += rule->stride) {
    const guint16 *row = gd_plane_row (dark, y);
    guint64 row_weight = weight_of_row (dark, rule, y);

    for (int x = 0; x < dark->grid.width; x++) {
      guint64 weight;

      if (row[x] < band.lowest || row[x] > band.highest)
        continue;
      weight = row_weight * weight_of (dark, rule, row[x]);
      total += weight;
      for (int i = 0; i < 3; i++)
        sums[i] += weight * ((const guint16 *) gd_plane_row (&rgb[i], y))[x];
    }
  }
  for (int i = 0; i < 3; i++)
    colour[i] = (double) sums[i] / (double) total / rgb[i].max;
}

static void
choose_airlight (Dehazing *dehazing, const double estimate[3])
{
  guint32 given = dehazing->params->airlight;

  for (int i = 0; i < 3; i++)
    dehazing->airlight[i] =
        MAX (given ? (given >> (16 - 8 * i) & 0xff) / 255.0 : estimate[i],
            LEAST_AIRLIGHT);
}

void
gd_find_airlight (GuidedContext *context, const Plane *dark, const Plane rgb[3],
    const AirlightRule *rule, double colour[3])
{
  guint64 *counts = gd_frame_memory (context, (dark->max + 1) * sizeof *counts);

  colour[0] = colour[1] = colour[2] = 1;
  if (counts)
    average_band (dark, rgb, rule, find_band (dark, rule, counts), colour);
}

void
gd_settle_airlight (Dehazing *dehazing, const double colour[3])
{
  double smoothed[3] = { colour[0], colour[1], colour[2] };

  gd_smooth_colour (dehazing, ESTIMATE_AIRLIGHT, smoothed);
  choose_airlight (dehazing, smoothed);
}

void
gd_assume_white_airlight (Dehazing *dehazing)
{
  choose_airlight (dehazing, (double[]){ 1, 1, 1 });
}
