/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "trial.h"

#include <string.h>

/* The first rows hold samples of 8 bits, and the rest lanes. */
#define N_FRAME_ROWS 4
#define SAMPLES(i) (rows + (i) *pitch)
#define ROW(i) (Lanes *) SAMPLES (i)

static void
try_sum_columns (const Kernels *table, guint16 *rows, gssize pitch, int n)
{
  table->averaging.sum_columns (
      &(ColumnSums){ ROW (8), ROW (9), ROW (10), { ROW (11), ROW (12) } },
      &(Comparison){ { SAMPLES (0), SAMPLES (1), SAMPLES (2), SAMPLES (3) },
          { ROW (4), ROW (5), ROW (6), ROW (7) }, 64, 32 },
      n);
}

static void
try_take_in (const Kernels *table, guint16 *rows, gssize pitch, int n)
{
  table->averaging.take_in (ROW (4),
      &(Intake){ SAMPLES (0), ROW (4), { ROW (5), ROW (6), 24576 }, ROW (1),
          ROW (2), 64, 40502 },
      n);
}

static void
try_interpolate (const Kernels *table, guint16 *rows, gssize pitch, int n)
{
  table->averaging.interpolate (&(Interpolation){ ROW (8), ROW (4),
      2 * (int) pitch, 2 * (int) pitch, 2, (n + 7) & ~7, 3,
      (const gint16[]){ 1200, -7700, 19600, 19600, -7600, 1100 }, 16320 });
}

static void
try_sum_roughness (const Kernels *table, guint16 *rows, gssize pitch, int n)
{
  table->averaging.sum_roughness (ROW (13),
      (const Neighbours[]){ { ROW (4), ROW (5), ROW (6) },
          { ROW (5), ROW (6), ROW (7) }, { ROW (8), ROW (9), ROW (10) },
          { ROW (0), ROW (11), ROW (12) } },
      n);
}

static void
try_smooth (const Kernels *table, guint16 *rows, gssize pitch, int n)
{
  table->averaging.smooth (
      ROW (9), &(Neighbours){ ROW (4), ROW (5), ROW (6) }, ROW (7), n);
}

static void
try_smooth_to_samples (const Kernels *table, guint16 *rows, gssize pitch, int n)
{
  table->averaging.smooth_to_samples (
      SAMPLES (9), &(Neighbours){ ROW (4), ROW (5), ROW (6) }, ROW (7), 16, n);
}

static void
try_add_line (const Kernels *table, guint16 *rows, gssize pitch, int n)
{
  table->add_line (SAMPLES (9),
      &(LineRows){ SAMPLES (4), SAMPLES (5), SAMPLES (6), SAMPLES (7),
          SAMPLES (8), SAMPLES (0), 20000, 4, 256, n % 2 ? 255 : 1023 },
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

void
gd_fill_lane_trial (guint16 *rows, gssize pitch, GRand *rand)
{
  for (gssize i = 0; i < LANE_TRIAL_ROWS * pitch; i++)
    rows[i] = g_rand_int (rand) % (i < N_FRAME_ROWS * pitch ? 256 : LANE_RANGE);
}

gboolean
gd_lane_trial_passes (const LaneTrial *trial, const Kernels *tried,
    const Kernels *trusted, int n, GRand *rand)
{
  guint16 rows[2][LANE_TRIAL_ROWS * (TRIAL_MAX_WIDTH + LANE_TRIAL_MARGIN)];
  gssize pitch = n + LANE_TRIAL_MARGIN;
  gsize size = sizeof (guint16) * LANE_TRIAL_ROWS * pitch;

  gd_fill_lane_trial (rows[0], pitch, rand);
  memcpy (rows[1], rows[0], size);
  trial->run (tried, rows[0], pitch, n);
  trial->run (trusted, rows[1], pitch, n);
  return memcmp (rows[0], rows[1], size) == 0;
}
