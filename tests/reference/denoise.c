/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "denoise.h"

#include <math.h>

#define SIDE 4

/* The last column and row are repeated to fill their cells. */
static Sheet
cell_means (Sheet in)
{
  Sheet cells =
      sheet_new ((in.width + SIDE - 1) / SIDE, (in.height + SIDE - 1) / SIDE);

  EACH_PIXEL (cells, x, y) {
    AT (cells, x, y) = 0;
    for (int i = 0; i < SIDE * SIDE; i++)
      AT (cells, x, y) +=
          sheet_near (in, SIDE * x + i % SIDE, SIDE * y + i / SIDE) /
          (SIDE * SIDE);
  }
  return cells;
}

static Sheet
per_sample (Sheet cells, Sheet like)
{
  return ref_enlarge (cells, like.width, like.height, SIDE, SIDE);
}

static Sheet
variance_of (const RefPast *past)
{
  Sheet level = cell_means (past->picture);

  return EACH (level,
      MAX (past->noise_slope * level.v[i] + past->noise_offset,
          past->least_noise));
}

Sheet
ref_motion (const RefPast *past, Sheet frame)
{
  Sheet change = EACH (frame, frame.v[i] - past->picture.v[i]);
  Sheet level = cell_means (past->picture), mean = cell_means (change),
        square = cell_means (EACH (change, change.v[i] * change.v[i])),
        variance = variance_of (past);
  Sheet expected = EACH (level, variance.v[i] * (1 + past->uncertainty.v[i]));
  Sheet m = EACH (level,
      CLAMP ((mean.v[i] - past->drift_slope * level.v[i] - past->drift_offset) /
              sqrt (variance.v[i] * (1 - 0.4 * past->uncertainty.v[i])),
          -16, 16));
  Sheet q = EACH (level,
      (square.v[i] - mean.v[i] * mean.v[i]) / expected.v[i] + m.v[i] * m.v[i]);
  Sheet wide_m = ref_mean (m, SQUARE (1)),
        wide_q = ref_mean (EACH (q, CLAMP (q.v[i], 0, 16)), SQUARE (1));
  double c = past->clumping, s = sqrt (c + 0.06);

  return EACH (level,
      fmax (fmax (fmax (q.v[i] - 1 - 3.5 * s, wide_q.v[i] - 1 - 2.5 * s / 3),
                fmax (10 * (m.v[i] * m.v[i] - 3 * 3 * c),
                    80 * (wide_m.v[i] * wide_m.v[i] - 2.8 * 2.8 * c / 9))),
          0));
}

Sheet
ref_denoise (RefPast *past, Sheet frame, Sheet motion, int max_frames)
{
  Sheet variance = variance_of (past), old = past->picture;
  Sheet precision = per_sample (EACH (variance, 1 / variance.v[i]), frame);
  Sheet uncertainty = EACH (motion,
      MAX (1 - 1 / (1 + past->uncertainty.v[i] + motion.v[i]),
          1.0 / max_frames));
  Sheet share = per_sample (uncertainty, frame), slope, mean, spread, penalty;

  past->uncertainty = uncertainty;
  past->picture = sheet_new (frame.width, frame.height);
  for (int i = 0; i < SIZE (frame); i++) {
    double before = (1 + past->drift_slope) * old.v[i] + past->drift_offset,
           change = frame.v[i] - before;
    double outlier = (change * change * precision.v[i] - 12) / (28 - 12);

    past->picture.v[i] = before + MAX (share.v[i], MIN (outlier, 1)) * change;
  }

  penalty = per_sample (
      EACH (uncertainty,
          MAX (2 * uncertainty.v[i] * variance.v[i], past->least_penalty)),
      frame);
  old = EACH (frame, CLAMP (past->picture.v[i], 0, 1));
  mean = ref_mean (old, SQUARE (1));
  spread = ref_variance (old, SQUARE (1));
  slope = EACH (old, spread.v[i] / (spread.v[i] + penalty.v[i]));
  mean = ref_mean (EACH (old, (1 - slope.v[i]) * mean.v[i]), SQUARE (1));
  slope = ref_mean (slope, SQUARE (1));
  return EACH (old, slope.v[i] * old.v[i] + mean.v[i]);
}
