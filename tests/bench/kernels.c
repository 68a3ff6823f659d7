/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "kernels.h"

#include "kernels/float-mode.h"
#include "kernels/trial.h"

#include <stdio.h>

#define WIDTH 1920
#define PITCH (WIDTH + LANE_TRIAL_MARGIN)
#define N_CALLS 1000
#define N_ROUNDS 100

static double
nanoseconds (
    const LaneTrial *trial, const Kernels *table, guint16 *rows, int width)
{
  gint64 start = g_get_monotonic_time ();
  fenv_t float_mode;

  gd_float_mode_enter (&float_mode);
  for (int i = 0; i < N_CALLS; i++)
    trial->run (table, rows, PITCH, width);
  gd_float_mode_leave (&float_mode);
  return (double) (g_get_monotonic_time () - start) * 1000 / N_CALLS;
}

static void
print_row (const LaneTrial *trial, guint16 *rows, int width)
{
  static const GuidedBackend backends[] = { GUIDED_BACKEND_ORC,
    GUIDED_BACKEND_C, GUIDED_BACKEND_AVX2, GUIDED_BACKEND_AVX512 };
  double best[G_N_ELEMENTS (backends)] = { 0 };

  for (guint i = 0; i < N_ROUNDS * G_N_ELEMENTS (backends); i++) {
    guint k = i % G_N_ELEMENTS (backends);
    const Kernels *table = gd_kernels_for (backends[k]);
    double time = table ? nanoseconds (trial, table, rows, width) : 0;

    best[k] = i == k ? time : MIN (best[k], time);
  }
  printf ("| %s, %d columns |", trial->name, width);
  for (guint k = 0; k < G_N_ELEMENTS (backends); k++)
    printf (" %.0f |", best[k]);
  printf ("\n");
}

void
print_kernels_table (void)
{
  static _Alignas(64) guint16 rows[LANE_TRIAL_ROWS * PITCH];
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  guint count;

  gd_fill_lane_trial (rows, PITCH, rand);
  printf ("| Nanoseconds | orc | c | avx2 | avx512 |\n|---|--:|--:|--:|--:|\n");
  for (const LaneTrial *trial = gd_lane_trials (&count); count--; trial++) {
    print_row (trial, rows, WIDTH);
    /* Most of its work is on single macroblocks. */
    if (g_str_equal (trial->name, "interpolate"))
      print_row (trial, rows, MACROBLOCK);
  }
}
