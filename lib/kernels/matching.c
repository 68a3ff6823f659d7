/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Loops that find what has moved, or not changed at all. */

#include "tier.h"

#include <stdlib.h>

#define WINDOW_AREA (WINDOW_WIDTH * WINDOW_HEIGHT)
#define WHOLE_ROW _Pragma ("GCC unroll 1") EACH_COLUMN (x, WINDOW_WIDTH)

static int
mismatch (const guint16 *frame, const guint16 *past, gssize pitch)
{
  guint16 sums[WINDOW_WIDTH] = { 0 };
  int sum = 0;

  for (gssize y = 0; y < WINDOW_HEIGHT; y++)
    EACH_SEGMENT (x) {
      gint16 change = (gint16) (frame[y * pitch + x] - past[y * pitch + x]);

      sums[x] += (gint16) abs (change);
    }
  WHOLE_ROW sum += sums[x];
  return sum;
}

static inline guint16
between (guint16 a, guint16 b, guint16 share)
{
  return (guint16) (a * (32 - share) + b * share + 16) >> 5;
}

/* The first and last columns lack a neighbour, so they do not count. */
static SlopeSums
slopes (const guint16 *frame, const guint16 *past, gssize pitch, int right,
    int down)
{
  static const gint16 counts[WINDOW_WIDTH] = { 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    1, 1, 1, 1, 0 };
  guint16 across[WINDOW_AREA + 3 * WINDOW_WIDTH],
      moved[WINDOW_AREA + 2 * WINDOW_WIDTH], *at = moved + WINDOW_WIDTH;
  gint16 gx[WINDOW_AREA], gy[WINDOW_AREA], d[WINDOW_AREA];
  int xx = 0, xy = 0, yy = 0, xd = 0, yd = 0, dd = 0, sums[3] = { 0 };
  float share = 1.0F / ((WINDOW_WIDTH - 2) * WINDOW_HEIGHT), sx, sy, sd;

  for (gssize y = -1; y < WINDOW_HEIGHT + 2; y++)
    WHOLE_ROW across[(y + 1) * WINDOW_WIDTH + x] =
        between (past[y * pitch + x], past[y * pitch + x + 1], (guint16) right);
  EACH_COLUMN (i, G_N_ELEMENTS (moved))
    moved[i] = between (across[i], across[i + WINDOW_WIDTH], (guint16) down);
  for (gssize y = 0; y < WINDOW_HEIGHT; y++)
    WHOLE_ROW
    {
      gssize i = y * WINDOW_WIDTH + x;

      gx[i] = (gint16) ((at[i + 1] - at[i - 1]) * counts[x]);
      gy[i] =
          (gint16) ((at[i + WINDOW_WIDTH] - at[i - WINDOW_WIDTH]) * counts[x]);
      d[i] = (gint16) ((frame[y * pitch + x] - at[i]) * counts[x]);
    }
  EACH_COLUMN (i, WINDOW_AREA) {
    xx += gx[i] * gx[i];
    xy += gx[i] * gy[i];
    yy += gy[i] * gy[i];
    xd += gx[i] * d[i];
    yd += gy[i] * d[i];
    dd += d[i] * d[i];
    sums[0] += gx[i];
    sums[1] += gy[i];
    sums[2] += d[i];
  }

  /* A slope is half the difference between the two neighbours. */
  sx = (float) sums[0], sy = (float) sums[1], sd = (float) sums[2];
  return (SlopeSums){ ((float) xx - sx * sx * share) / 4,
    ((float) xy - sx * sy * share) / 4, ((float) yy - sy * sy * share) / 4,
    ((float) xd - sx * sd * share) / 2, ((float) yd - sy * sd * share) / 2,
    (float) dd - sd * sd * share };
}

/* Each step can be undone, so a single sample's change always shows. */
static void
hash_columns (guint16 *hashes, const guint16 *const given[SUBBLOCK], int n)
{
  const guint16 *rows[] = { given[0], given[1], given[2], given[3] };

  EACH_COLUMN (x, n) {
    guint16 hash = hashes[x];

    UNROLLED for (int y = 0; y < SUBBLOCK; y++)
    {
      hash = (guint16) ((guint16) (hash + rows[y][x]) * 0x6b4d);
      hash ^= hash >> 7;
    }
    hashes[x] = hash;
  }
}

void
TIERED (gd_fill_matching) (Kernels *table)
{
  table->matching = (MatchingKernels){ mismatch, slopes, hash_columns };
}
