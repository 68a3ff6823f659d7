/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "trial.h"

#include <string.h>

/* The first rows hold samples of 8 bits, and the rest lanes. */
#define N_FRAME_ROWS 4
#define N_ROWS 14
#define ROW(i) (Lanes *) (rows[i] + 8 + (i) % 4)

static void
try_sum_columns (const Kernels *table, LaneRow *rows, int n)
{
  table->averaging.sum_columns (
      &(ColumnSums){ ROW (8), ROW (9), ROW (10), { ROW (11), ROW (12) } },
      &(Comparison){ { rows[0], rows[1], rows[2], rows[3] },
          { ROW (4), ROW (5), ROW (6), ROW (7) }, 64, 32 },
      n);
}

static void
try_take_in (const Kernels *table, LaneRow *rows, int n)
{
  table->averaging.take_in (ROW (8),
      &(Intake){ rows[0], ROW (4), { ROW (5), ROW (6), 24576 }, ROW (1),
          ROW (2), 64, 40502 },
      n);
}

static void
try_interpolate (const Kernels *table, LaneRow *rows, int n)
{
  table->averaging.interpolate (&(Interpolation){ ROW (8), ROW (4),
      sizeof *rows, sizeof *rows, 2, (n + 7) & ~7, 3,
      (const gint16[]){ 1200, -7700, 19600, 19600, -7600, 1100 }, 16320 });
}

static void
try_sum_roughness (const Kernels *table, LaneRow *rows, int n)
{
  table->averaging.sum_roughness (ROW (13),
      (const Neighbours[]){ { ROW (4), ROW (5), ROW (6) },
          { ROW (5), ROW (6), ROW (7) }, { ROW (8), ROW (9), ROW (10) },
          { ROW (0), ROW (11), ROW (12) } },
      n);
}

static void
try_smooth (const Kernels *table, LaneRow *rows, int n)
{
  table->averaging.smooth (
      ROW (9), &(Neighbours){ ROW (4), ROW (5), ROW (6) }, ROW (7), n);
}

static void
try_smooth_to_samples (const Kernels *table, LaneRow *rows, int n)
{
  table->averaging.smooth_to_samples (
      rows[9] + 1, &(Neighbours){ ROW (4), ROW (5), ROW (6) }, ROW (7), 16, n);
}

static void
try_add_line (const Kernels *table, LaneRow *rows, int n)
{
  for (int i = 4; i < 8; i++)
    for (int x = 0; x < n; x++)
      rows[i][x] = LINE_ZERO - LINE_ONE + rows[i][x] / 4;
  table->add_line (rows[9] + 1,
      &(LineRows){ rows[4], rows[5], rows[6], rows[7], rows[8], rows[0], 20000,
          4, 256, n % 2 ? 255 : 1023 },
      n);
}

#define TRIAL(group, name)                                                     \
  {                                                                            \
#name, G_STRUCT_OFFSET(Kernels, group name), try_##name                    \
  }

const LaneTrial *
gd_lane_trials (guint *count)
{
  static const LaneTrial trials[] = { TRIAL (averaging., sum_columns),
    TRIAL (averaging., take_in), TRIAL (averaging., interpolate),
    TRIAL (averaging., sum_roughness), TRIAL (averaging., smooth),
    TRIAL (averaging., smooth_to_samples), TRIAL (, add_line) };

  *count = G_N_ELEMENTS (trials);
  return trials;
}

gboolean
gd_lane_trial_passes (const LaneTrial *trial, const Kernels *tried,
    const Kernels *trusted, int n, GRand *rand)
{
  LaneRow rows[2][N_ROWS];

  for (int i = 0; i < N_ROWS; i++)
    for (guint x = 0; x < G_N_ELEMENTS (rows[0][0]); x++)
      rows[0][i][x] = rows[1][i][x] =
          g_rand_int (rand) % (i < N_FRAME_ROWS ? 256 : LANE_RANGE);
  trial->run (tried, rows[0], n);
  trial->run (trusted, rows[1], n);
  return memcmp (rows[0], rows[1], sizeof rows[0]) == 0;
}
