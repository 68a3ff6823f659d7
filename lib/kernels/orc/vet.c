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

#define LENGTH 5
#define N (LENGTH * SEGMENTS)

/* The columns pass for narrow and for wide ones. */
typedef struct {
  _Alignas(8) gint32 columns[2][2 * (N + 2 * SEGMENTS)];
  guint32 counts[N];
  float shares[N];
  guint16 guide[N];
  double out[N];
} AcrossRows;

/* Whether two kernels agree on windows within and beyond a segment. `kind` is
 * that of their output, as in a trial. */
static gboolean
agree_across (AcrossKernel tried, AcrossKernel trusted, gconstpointer call,
    AcrossRows *rows, char kind)
{
  Windows windows = { { &rows->columns[0][SEGMENTS + SEGMENTS],
                          &rows->columns[1][SEGMENTS + SEGMENTS] },
    { 0, 1 }, { 0, 2 }, LENGTH };
  gboolean agree = TRUE;

  for (int round = 0; round < 2; round++, windows.leave.segments += 2) {
    double got[N];

    memset (rows->out, 0, sizeof got);
    tried (&windows, call);
    memcpy (got, rows->out, sizeof got);
    trusted (&windows, call);
    for (int x = 0; x < N; x++)
      agree &= gd_values_agree (kind, got, rows->out, x);
  }
  return agree;
}

#define VET(name, kind, Call, ...)                                             \
  if (table->name &&                                                           \
      !agree_across ((AcrossKernel) table->name, (AcrossKernel) plain->name,   \
          &(Call){ (void *) rows.out, .n = N, __VA_ARGS__ }, &rows, kind))     \
  table->name = (log_fallback (#name), plain->name)

static void
vet_across (Kernels *table, const Kernels *plain, GRand *rand)
{
  AcrossRows rows = { 0 };

  for (guint x = 0; x < G_N_ELEMENTS (rows.columns[0]); x++) {
    rows.columns[0][x] = rows.guide[x % N] =
        (guint16) g_rand_int_range (rand, 0, 99);
    rows.columns[1][x] = rows.columns[0][x] * rows.columns[0][x];
    rows.shares[x % N] = 1.0f / (float) (rows.counts[x % N] = 32);
  }
  VET (sum_across, 'i', SumsCall);
  VET (sum_across_widening, 'd', WideSumsCall);
  VET (sum_across_wide, 'd', WideSumsCall);
  VET (mean_across, 'f', MeanCall, .shares = rows.shares, .scale = 50);
  VET (fit_across, 'P', FitSelfCall, .sums.shares = rows.shares,
      .penalty = rows.shares, .packing = { 50, 0.25f });
  VET (variance_across, 'f', SmallVarianceCall, .counts = rows.counts,
      rows.shares, 50, 0.25f, 255);
  VET (interpolate_across, 's', InterpolateSumsCall, .shares = rows.shares,
      rows.guide, 50, 0.25f, 0.125f, 255);
}

static gboolean
bilaterals_agree (const Kernels *table, const Kernels *plain, GRand *rand)
{
  float row[128 + 2], out[2][128];
  /* The weights run from three quarters down to where they are held at zero. */
  BilateralPair pair = { { row, row + 2 }, { row + 2, row }, 126.5f * 0x1p23f };
  gboolean agree = TRUE;

  for (guint x = 0; x < G_N_ELEMENTS (row); x++)
    row[x] = (float) g_rand_double_range (rand, -20, 20);
  for (int turn = 0; turn < 2; turn++)
    (turn ? plain : table)
        ->bilateral (&(BilateralCall){
            out[turn], row + 1, row + 1, &pair, 0x1p23f / 8, 1, 127 });
  for (int x = 0; x < 127; x++)
    agree &= gd_values_agree ('f', out[0], out[1], x);
  return agree;
}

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
  vet_across (table, plain, rand);
  if (!bilaterals_agree (table, plain, rand)) {
    log_fallback ("bilateral");
    table->bilateral = plain->bilateral;
  }
  /* These have no trial of their own, but ORC's entries rest on the same code.
   */
  if (table->mix_between == plain->mix_between ||
      table->interpolate_between == plain->interpolate_between) {
    table->enlarge = plain->enlarge;
    table->interpolate_blocks = plain->interpolate_blocks;
  }
  gd_float_mode_leave (&float_mode);
}
