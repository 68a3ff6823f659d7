/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "vet.h"

#include "kernels/float-mode.h"
#include "kernels/trial.h"

#include <string.h>

#ifdef __linux__
#include <glib/gstdio.h>
#include <sys/mman.h>

static gboolean
can_map (int protection, int flags, int file)
{
  void *memory = mmap (NULL, 1, protection, flags, file, 0);

  return memory != MAP_FAILED && munmap (memory, 1) == 0;
}

/* ORC takes memory that is both writable and executable, or maps a temporary
 * file twice. Security policies may allow either. */
gboolean
gd_can_run_generated_code (void)
{
  g_autofree char *path = NULL;
  gboolean can = can_map (
      PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1);
  int file = can ? -1 : g_file_open_tmp (NULL, &path, NULL);

  if (file >= 0) {
    g_unlink (path);
    can = can_map (PROT_READ | PROT_EXEC, MAP_SHARED, file);
    g_close (file, NULL);
  }
  return can;
}
#else
gboolean
gd_can_run_generated_code (void)
{
  return TRUE;
}
#endif

static void
log_fallback (const char *kernel)
{
  g_log ("guided", G_LOG_LEVEL_INFO,
      "ORC's code for %s gives wrong results here, so C is used for it",
      kernel);
}

/* Whether two kernels agree on windows within and beyond a segment. `kind` is
 * of their output, as in a trial, or v for variances. The columns pass for
 * narrow and for wide ones. */
static gboolean
agree_across (AcrossKernel tried, AcrossKernel trusted, char kind, GRand *rand)
{
  enum {
    LENGTH = 5,
    N = LENGTH * SEGMENTS,
    ROOM = 2 * (N + 2 * SEGMENTS)
  };
  _Alignas(8) gint32 columns[2][ROOM];
  gint32 counts[N];
  double out[2][N] = { 0 };
  float shares[N];
  guint16 guide[N];
  AcrossCall call = { { &columns[0][SEGMENTS + SEGMENTS],
                          &columns[1][SEGMENTS + SEGMENTS] },
    { 0, 1 }, { 0, 2 }, LENGTH, .k = { 50, 0.25f, 0.125f }, .max = 255 };
  gboolean agree = TRUE;

  for (int x = 0; x < ROOM; x++) {
    columns[0][x] = guide[x % N] = (guint16) g_rand_int_range (rand, 0, 99);
    columns[1][x] = columns[0][x] * columns[0][x];
    shares[x % N] = 1.0f / (float) (counts[x % N] = 32);
  }
  call.in[0] = kind == 'v' ? (void *) counts : shares;
  call.in[1] = kind == 's' ? (void *) guide : shares;
  for (int round = 0; round < 2; round++, call.leave.segments += 2) {
    for (int turn = 0; turn < 2; turn++) {
      call.out = out[turn];
      (turn ? trusted : tried) (&call);
    }
    for (int x = 0; x < N; x++)
      agree &= gd_values_agree (
          (char) (kind == 'v' ? 'f' : kind), out[0], out[1], x);
  }
  return agree;
}

#define VET_ACROSS(name, kind)                                                 \
  if (table->name && !agree_across (table->name, plain->name, kind, rand))     \
  table->name = (log_fallback (#name), plain->name)

void
gd_vet_kernels (Kernels *table, const Kernels *plain)
{
  /* ORC has a loop for each power of two, before and after its main one. */
  static const int widths[] = { 7, 62, 127 };
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  guint count;
  const Trial *trials = gd_trials (&count);
  fenv_t float_mode;

  gd_float_mode_enter (&float_mode);
  for (const Trial *trial = trials; trial < trials + count; trial++) {
    RowKernel *tried = gd_kernel_on_trial (trial, table),
              trusted = *gd_kernel_on_trial (trial, plain);

    for (guint i = 0; i < G_N_ELEMENTS (widths) && *tried != trusted; i++) {
      if (!gd_trial_passes (trial, *tried, trusted, widths[i], rand)) {
        log_fallback (trial->name);
        *tried = trusted;
      }
    }
  }
  for (const LaneTrial *trial = gd_lane_trials (&count); count--; trial++) {
    gpointer *tried = G_STRUCT_MEMBER_P (table, trial->offset),
             trusted = G_STRUCT_MEMBER (gpointer, plain, trial->offset);

    for (guint i = 0; i < G_N_ELEMENTS (widths) && *tried != trusted; i++) {
      if (!gd_lane_trial_passes (trial, table, plain, widths[i], rand)) {
        log_fallback (trial->name);
        memcpy (tried, &trusted, sizeof trusted);
      }
    }
  }
  VET_ACROSS (sum_across, 'i');
  VET_ACROSS (mean_across, 'f');
  VET_ACROSS (sum_across_widening, 'd');
  VET_ACROSS (sum_across_wide, 'd');
  VET_ACROSS (fit_across, 'P');
  VET_ACROSS (variance_across, 'v');
  VET_ACROSS (interpolate_across, 's');
  /* These have no trial of their own, but ORC's entries rest on the same code.
   */
  if (table->mix_between == plain->mix_between ||
      table->interpolate_between == plain->interpolate_between) {
    table->enlarge = plain->enlarge;
    table->interpolate_blocks = plain->interpolate_blocks;
  }
  gd_float_mode_leave (&float_mode);
}
