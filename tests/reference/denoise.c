/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "denoise.h"

#include <math.h>

#define SIDE 4
#define MACROBLOCK 16

/* A new sheet of subblocks, with `formula` for the one at x, y. */
#define EACH_SUBBLOCK(like, formula)                                           \
  ({                                                                           \
    Sheet made = sheet_new (                                                   \
        ((like).width + SIDE - 1) / SIDE, ((like).height + SIDE - 1) / SIDE);  \
    EACH_PIXEL (made, x, y)                                                    \
      AT (made, x, y) = (formula);                                             \
    made;                                                                      \
  })

static double
tap (int index, double fraction)
{
  double lagrange = 1, lanczos = 0, sum = 0;

  if (fraction == 0)
    return index == 0;
  for (int k = -2; k <= 3; k++) {
    double x = G_PI * (k - fraction), window = sin (x) * sin (x / 3) / (x * x);

    sum += window;
    lanczos += k == index ? window : 0;
    lagrange *= k == index ? 1 : (fraction - k) / (index - k);
  }
  return 0.1 * lagrange + 0.9 * lanczos / sum;
}

static double
sample_at (Sheet sheet, double x, double y)
{
  double sum = 0;

  for (int i = -2; i <= 3; i++) {
    double row = 0;

    for (int k = -2; k <= 3; k++)
      row += tap (k, x - floor (x)) *
          sheet_near (sheet, (int) floor (x) + k, (int) floor (y) + i);
    sum += tap (i, y - floor (y)) * CLAMP (row, 0, 1);
  }
  return CLAMP (sum, 0, 1);
}

static gboolean
is_inside (int subblock, double shift, int count)
{
  return fabs (SIDE * (subblock - (count - 1) / 2.0) + shift) <=
      SIDE * (count - 1) / 2.0 + 0.5;
}

void
ref_shift (RefPast *past, RefMotion motion, Radii step, gboolean leads)
{
  Sheet old = past->picture, doubt = past->uncertainty;

  past->picture = sheet_new (old.width, old.height);
  EACH_PIXEL (old, x, y) {
    int i = y * step.y / MACROBLOCK * motion.x.width + x * step.x / MACROBLOCK;

    AT (past->picture, x, y) =
        sample_at (old, x + round (16 * motion.x.v[i] / step.x) / 16,
            y + round (16 * motion.y.v[i] / step.y) / 16);
  }
  if (!leads)
    return;
  past->uncertainty = sheet_new (doubt.width, doubt.height);
  EACH_PIXEL (doubt, x, y) {
    int i = y * SIDE / MACROBLOCK * motion.x.width + x * SIDE / MACROBLOCK;
    double dx = motion.x.v[i], dy = motion.y.v[i];

    AT (past->uncertainty, x, y) =
        is_inside (x, dx, doubt.width) && is_inside (y, dy, doubt.height)
        ? motion.blur.v[i] +
            AT (doubt, x + (int) floor (dx / SIDE + 0.5),
                y + (int) floor (dy / SIDE + 0.5))
        : 1;
  }
}

static double
mirrored (Sheet sheet, int x, int y)
{
  return sheet_near (sheet, MIN (x, 2 * sheet.width - 2 - x),
      MIN (y, 2 * sheet.height - 2 - y));
}

static double
column_mean (Sheet sheet, int x, int row)
{
  double sum = 0;

  for (int y = SIDE * row; y < SIDE * (row + 1); y++)
    sum += mirrored (sheet, x, y);
  return sum / SIDE;
}

static double
mean_of (Sheet sheet, int x, int y)
{
  double sum = 0;

  for (int i = 0; i < SIDE; i++)
    sum += column_mean (sheet, SIDE * x + i, y);
  return sum / SIDE;
}

static double
grain_of (Sheet frame, int subblock_x, int subblock_y)
{
  double sum = 0;

  for (int i = 0; i < 4; i++) {
    int x = SIDE * subblock_x + i % 2 * 2, y = SIDE * subblock_y + i / 2 * 2;

    sum += fabs (mirrored (frame, x, y) - mirrored (frame, x + 1, y) -
        mirrored (frame, x, y + 1) + mirrored (frame, x + 1, y + 1));
  }
  return sum / 4;
}

static Sheet
mean_around (Sheet subblocks)
{
  Sheet means = EACH (subblocks, 0);

  EACH_PIXEL (means, x, y)
    for (int i = 0; i < 9; i++)
      AT (means, x, y) +=
          sheet_near (subblocks, x + i % 3 - 1, y + i / 3 - 1) / 9;
  return means;
}

static Sheet
motion_of (const RefPast *past, Sheet change, Sheet variance,
    const RefFigures *figures)
{
  Sheet squares = EACH (
            change, pow (MIN (fabs (change.v[i]), figures->most_change), 2)),
        u = past->uncertainty;
  Sheet mean = EACH_SUBBLOCK (change, mean_of (change, x, y)),
        square = EACH_SUBBLOCK (change, mean_of (squares, x, y));
  Sheet scatter = EACH (mean,
      square.v[i] >= 0.3 * pow (figures->most_change, 2)
          ? 1e9
          : MAX (square.v[i] - mean.v[i] * mean.v[i], 0) / (1 + u.v[i]));
  Sheet wide_mean = mean_around (mean), wide_scatter = mean_around (scatter);
  Sheet motion = EACH (mean, 0);
  double c = figures->clumping, s = sqrt (c + 0.07);

  for (int i = 0; i < SIZE (mean); i++) {
    double within = (1 - c) * variance.v[i],
           alert = variance.v[i] * (1 - 0.4 * MIN (u.v[i], 1));
    double of_scatter = fmax (2 * (scatter.v[i] / within - 1 - 3.2 * s),
        fmin (2.5 * (wide_scatter.v[i] / within - 1 - 2.6 * s / 3), 3));
    double of_mean = fmax (0.5 * (pow (mean.v[i], 2) / (c * alert) - 3.6 * 3.6),
        0.2 *
            (pow (wide_mean.v[i], 2) /
                    (fmax (c / (9 - 8 * c), fmin (1.4 * figures->broad, c)) *
                        alert) -
                2.9 * 2.9));

    motion.v[i] = fmax (of_scatter, 0) + fmax (of_mean, 0);
  }
  return motion;
}

static gboolean
is_near (Sheet marks, int x, int y, int radius)
{
  for (int i = -radius; i <= radius; i++)
    for (int k = -radius; k <= radius; k++)
      if (sheet_near (marks, x + k, y + i) > 0)
        return TRUE;
  return FALSE;
}

static void
update (RefPast *past, Sheet frame, Sheet gain, Sheet variance, double clumping)
{
  Sheet change = EACH (frame, frame.v[i] - past->picture.v[i]);
  Sheet gains = ref_enlarge (gain, frame.width, frame.height, SIDE, SIDE),
        sensitivity = ref_enlarge (
            EACH (gain, (1 + 1.2 * gain.v[i]) / sqrt (variance.v[i])),
            frame.width, gain.height, SIDE, 1);

  past->picture = sheet_new (frame.width, frame.height);
  EACH_PIXEL (frame, x, y) {
    double score = AT (sensitivity, x, y / SIDE) *
        (fabs (AT (change, x, y)) +
            1.4 * MIN (fabs (column_mean (change, x, y / SIDE)), 0.25) /
                pow (clumping, 0.25));
    double outlier = CLAMP ((score - 9) / 3, 0, 1);

    AT (past->picture, x, y) = AT (frame, x, y) -
        (1 - MAX (AT (gains, x, y), outlier)) * AT (change, x, y);
  }
}

Sheet
ref_take_in (RefPast *past, Sheet frame, const RefFigures *f)
{
  Sheet level = EACH_SUBBLOCK (frame, mean_of (frame, x, y)),
        grain = mean_around (EACH_SUBBLOCK (frame, grain_of (frame, x, y)));
  Sheet usual = EACH (level,
            f->factor.v[i] * MAX (f->slope * level.v[i] + f->offset, f->least)),
        most = EACH (level,
            pow (f->coarseness.v[i] * (grain.v[i] + 0.15 * f->level), 2));
  Sheet variance = EACH (
            level, f->scale * MIN (usual.v[i], most.v[i]) + f->given + 1e-12),
        painted = EACH (level, 4 * most.v[i] < usual.v[i]);
  Sheet masks = EACH (level,
      !f->lead_gain.v && painted.v[i] &&
          (f->has_moved.v[i] || grain.v[i] < 0.6 * past->grain.v[i]));
  Sheet motion = motion_of (
      past, EACH (frame, frame.v[i] - past->picture.v[i]), variance, f);
  Sheet u = past->uncertainty, gain = EACH (level, 0);

  EACH_PIXEL (gain, x, y) {
    int i = y * gain.width + x;
    double least = MAX (f->least_gain, f->lead_gain.v ? f->lead_gain.v[i] : 0);

    gain.v[i] = painted.v[i] || is_near (masks, x, y, 3) ? 1
        : f->is_repeated.v[i] ? 1 - 1 / (1 + motion.v[i])
                              : MAX (1 - 1 / (1 + u.v[i] + motion.v[i]), least);
  }
  update (past, frame, gain, variance, f->clumping);
  u = EACH (u, MIN (u.v[i], 1));
  past->grain = grain;
  past->uncertainty = EACH (u, MAX (gain.v[i], f->is_repeated.v[i] * u.v[i]));
  return EACH (u,
      variance.v[i] *
          (pow (gain.v[i], 2) * MIN (pow (gain.v[i], 2) + 4 * u.v[i], 1) +
              pow (1 - gain.v[i], 2) * u.v[i]));
}

static double
bend_at (Sheet sheet, int x, int y, gboolean along)
{
  x = CLAMP (x, 0, sheet.width - 1);
  y = MIN (y, sheet.height - 1);
  return (sheet_near (sheet, x - along, y - !along) +
             sheet_near (sheet, x + along, y + !along)) /
      2 -
      AT (sheet, x, y);
}

static Sheet
smooth_along (
    Sheet in, Sheet variance, gboolean along, double usual, double scale)
{
  Sheet out = sheet_new (in.width, in.height);

  EACH_PIXEL (in, x, y) {
    double v = AT (variance, x / SIDE, y / SIDE), roughness = 0;

    for (int i = 0; i < 2 * SIDE * SIDE; i++)
      roughness += fabs (bend_at (in, x - x % SIDE - 2 + i / SIDE,
                       y - y % SIDE + i % SIDE, along)) /
          (2 * SIDE * SIDE);
    AT (out, x, y) = AT (in, x, y) +
        (v == 0 ? 0
                : 2.0 / 3 * bend_at (in, x, y, along) /
                    pow (1 + MAX (roughness * roughness / v - usual, 0) / scale,
                        2));
  }
  return out;
}

Sheet
ref_smooth (Sheet picture, Sheet left, double visible)
{
  Sheet variance = EACH (left, left.v[i]);

  EACH_PIXEL (left, x, y)
    if (left.width >= 16 &&
        sheet_mean (sheet_crop (
            left, MIN (x - x % 16, left.width - 16), y, 16, 1)) <= visible)
      AT (variance, x, y) = 0;
  return smooth_along (smooth_along (picture, variance, FALSE, 0.35, 2.5),
      variance, TRUE, 0.12, 2.1);
}
