/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sums along a row in ORC. It keeps nothing in registers from one step to the
 * next, so the totals pass through memory, and a formula takes a second
 * program. */

#include "kernels/across.h"
#include "kernels/tier.h"
#include "orc-division.h"
#include "orc-formulas.h"
#include "orc-statistics.h"
#include "orc-sums.h"

#include <string.h>

typedef struct {
  const void *enter, *leave;
  const void *enters, *leaves; /* masks */
  int stride, count;
} Steps;

/* `out` has a stride of `out_stride` bytes. */
typedef void (*Program) (void *out, int out_stride, void *totals, Steps steps);

#define STEPS(s)                                                               \
  (s).enter, (s).stride, (s).leave, (s).stride, (s).enters, 0, (s).leaves, 0
#define PROGRAM(name)                                                          \
  static void name##_steps (void *out, int out_stride, void *totals, Steps s)  \
  {                                                                            \
    if (s.count > 0)                                                           \
      gd_orc_##name (out, out_stride, totals, 0, STEPS (s), s.count);          \
  }

PROGRAM (sum_across)
PROGRAM (sum_across_widening)
PROGRAM (sum_across_wide)

typedef struct {
  Program of_columns, of_totals;
  int column_size, total_size;
} Summing;

static const Summing narrow = { sum_across_steps, sum_across_steps, 4, 4 },
                     widening = { sum_across_widening_steps,
                       sum_across_wide_steps, 4, 8 },
                     wide = { sum_across_wide_steps, sum_across_wide_steps, 8,
                       8 };

static Steps
steps_of (const void *columns, gssize size, Shift enter, Shift leave, int count)
{
  return (Steps){ (const guint8 *) columns + enter.offset * size,
    (const guint8 *) columns + leave.offset * size, enter.inside, leave.inside,
    SEGMENTS * (int) size, count };
}

static void
start_totals (const Summing *summing, const Windows *windows,
    const void *columns, gint64 *totals)
{
  Start start = start_of (windows);
  Shift all = shift_by (0, 0), none = { 0, shift_by (SEGMENTS, 0).inside };
  gssize size = summing->column_size;
  gint64 unused[SEGMENTS];

  memset (totals, 0, sizeof unused);
  summing->of_columns (unused, 0, totals,
      steps_of (columns, size, start.head, none, windows->enter.columns));
  summing->of_columns (unused, 0, totals,
      steps_of (columns, size, start.tail, none, windows->leave.columns));
  if (start.n_whole) {
    gint64 room[3 * SEGMENTS] = { 0 };
    guint8 *whole = (guint8 *) room + (gssize) SEGMENTS * summing->total_size;
    Steps lanes = steps_of (whole, summing->total_size,
        (Shift){ start.first_whole, all.inside }, none, start.n_whole);

    summing->of_columns (
        unused, 0, whole, steps_of (columns, size, all, none, windows->length));
    lanes.stride = summing->total_size;
    summing->of_totals (unused, 0, totals, lanes);
  }
}

/* Makes the output from `n` sums of each picture, the first being of column x.
 */
typedef void (*Formula) (
    gconstpointer call, void *const sums[2], gssize x, int n);

#define STEPS_AT_ONCE 64

/* With no formula, the sums are narrow and are the output. */
static void
run_across (const Summing *summing, const Windows *windows, int n_sums,
    Formula formula, gconstpointer call)
{
  int stride = SEGMENTS * summing->total_size;
  gint64 totals[2][SEGMENTS], room[2][STEPS_AT_ONCE * SEGMENTS];

  for (int i = 0; i < n_sums; i++)
    start_totals (summing, windows, windows->columns[i], totals[i]);
  for (gssize j = 0, count; j < windows->length; j += count) {
    Run run = run_from (windows, (int) j);
    void *sums[2] = { formula
          ? room[0]
          : (void *) (((const SumsCall *) call)->sums + j * SEGMENTS),
      room[1] };

    count = MIN (run.end - j, STEPS_AT_ONCE);
    for (int i = 0; i < n_sums; i++) {
      Steps s = steps_of ((const guint8 *) windows->columns[i] +
              j * SEGMENTS * summing->column_size,
          summing->column_size, run.enter, run.leave, (int) count);

      if (summing == &narrow && !run.is_shifted)
        gd_orc_sum_within (sums[i], stride, (void *) totals[i], 0, s.enter,
            stride, s.leave, stride, s.count);
      else
        summing->of_columns (sums[i], stride, totals[i], s);
    }
    if (formula)
      formula (call, sums, j * SEGMENTS, (int) count * SEGMENTS);
  }
}

/* ORC cannot convert to doubles on NEON. */
static void
doubles (gconstpointer given, void *const sums[2], gssize x, int n)
{
  double *out = ((const WideSumsCall *) given)->sums + x;
  const gint64 *whole = sums[0];

  EACH_COLUMN (i, n)
    out[i] = to_double (whole[i]);
}

static void
means (gconstpointer given, void *const sums[2], gssize x, int n)
{
  const MeanCall *call = given;

  gd_orc_mean (call->out + x, sums[0], call->shares + x, call->scale, n);
}

static void
fits (gconstpointer given, void *const sums[2], gssize x, int n)
{
  const FitSelfCall *call = given;

  gd_orc_fit_sums (call->lines + x, sums[0], sums[1], call->sums.shares + x,
      call->penalty + x, call->packing.slope_scale, call->packing.offset_scale,
      n);
}

static void
variances (gconstpointer given, void *const sums[2], gssize x, int n)
{
  const SmallVarianceCall *call = given;
  float to_invert[STEPS_AT_ONCE * SEGMENTS],
      *variance = call->numerator == 0 ? call->out + x : to_invert;

  gd_orc_small_variance (
      variance, sums[0], sums[1], call->counts + x, call->shares + x, n);
  if (call->numerator != 0)
    gd_orc_reciprocal (
        call->out + x, variance, call->numerator, call->offset, n);
}

static void
interpolations (gconstpointer given, void *const sums[2], gssize x, int n)
{
  const InterpolateSumsCall *call = given;

  gd_orc_interpolate_sums (call->out + x, sums[0], sums[1], call->shares + x,
      call->guide + x, call->slope_gain * call->line_gain, call->line_gain,
      call->guide_gain, call->max, n);
}

#define ACROSS(name, Call, summing, n_sums, formula)                           \
  static void orc_##name (const Windows *windows, const Call *call)            \
  {                                                                            \
    run_across (&(summing), windows, n_sums, formula, call);                   \
  }

ACROSS (sum_across, SumsCall, narrow, 1, NULL)
ACROSS (sum_across_widening, WideSumsCall, widening, 1, doubles)
ACROSS (sum_across_wide, WideSumsCall, wide, 1, doubles)
ACROSS (mean_across, MeanCall, narrow, 1, means)
ACROSS (fit_across, FitSelfCall, narrow, 2, fits)
ACROSS (variance_across, SmallVarianceCall, narrow, 2, variances)
ACROSS (interpolate_across, InterpolateSumsCall, narrow, 2, interpolations)

void
gd_fill_across_orc (Kernels *table, gboolean can_divide)
{
  table->sum_across = orc_sum_across;
  table->sum_across_widening = orc_sum_across_widening;
  table->sum_across_wide = orc_sum_across_wide;
  table->mean_across = orc_mean_across;
  table->interpolate_across = orc_interpolate_across;
  table->fit_across = can_divide ? orc_fit_across : NULL;
  table->variance_across = can_divide ? orc_variance_across : NULL;
  table->proportion_across = NULL;
  table->restore_across = NULL;
}
