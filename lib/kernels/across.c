/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Running sums along interleaved rows, one in each segment. */

#include "across.h"
#include "rounding.h"

/* Defines a function for the sum of the window that precedes each segment. */
#define DEFINE_START(name, Column, Total)                                      \
  INLINED void name##_add (                                                    \
      Total totals[], const Column *columns, Shift from, gssize count)         \
  {                                                                            \
    Total sums[SEGMENTS] = { 0 };                                              \
                                                                               \
    for (gssize step = 0; step < count * SEGMENTS; step += SEGMENTS)           \
      EACH_SEGMENT (lane)                                                      \
        sums[lane] += columns[from.offset + step + lane];                      \
    EACH_SEGMENT (lane)                                                        \
      totals[lane] += sums[lane] & from.inside[lane];                          \
  }                                                                            \
                                                                               \
  static void name (                                                           \
      Total *restrict first, const Column *columns, const Windows *windows)    \
  {                                                                            \
    Start start = start_of (windows);                                          \
    Total totals[SEGMENTS] = { 0 };                                            \
                                                                               \
    name##_add (totals, columns, start.head, windows->enter.columns);          \
    name##_add (totals, columns, start.tail, windows->leave.columns);          \
    if (start.n_whole) {                                                       \
      Total whole[3 * SEGMENTS] = { 0 };                                       \
                                                                               \
      name##_add (                                                             \
          whole + SEGMENTS, columns, shift_by (0, 0), windows->length);        \
      for (int i = 0; i < start.n_whole; i++)                                  \
        EACH_SEGMENT (lane)                                                    \
          totals[lane] += whole[SEGMENTS + start.first_whole + lane + i];      \
    }                                                                          \
    EACH_SEGMENT (lane)                                                        \
      first[lane] = totals[lane];                                              \
  }

DEFINE_START (start_narrow, guint32, guint32)
DEFINE_START (start_widening, gint32, gint64)
DEFINE_START (start_wide, gint64, gint64)

/* How a window's sum differs from that of the last one in its lane. */
#define CHANGE(columns)                                                        \
  (((columns)[x + run.enter.offset] & enters) -                                \
      ((columns)[x + run.leave.offset] & leaves))

/* The window's value in the first and the second row that the call reads */
#define FIRST(row) (row)[given_at[0] + lane]
#define SECOND(row) (row)[given_at[1] + lane]

/* A level input is read in one place, which leaves the cache to the sums. */
#define EACH_IN_RUN(Column, enter_mask, leave_mask, before, per_column, after) \
  for (gssize given_at[2] = { step, step };                                    \
       step < (gssize) run.end * SEGMENTS; step += SEGMENTS,                   \
              given_at[0] += run.paces[0], given_at[1] += run.paces[1]) {      \
    before;                                                                    \
    EACH_SEGMENT (lane) {                                                      \
      gssize x = step + lane;                                                  \
      Column enters = (enter_mask), leaves = (leave_mask);                     \
                                                                               \
      per_column;                                                              \
    }                                                                          \
    after;                                                                     \
  }

/* In a kernel with `windows` and `call`, runs `per_column` for each x, in which
 * CHANGE(), FIRST() and SECOND() can be used. It takes those from `step` on
 * together, one in each `lane`, between `before` and `after`. */
#define EACH_WINDOW(Column, before, per_column, after)                         \
  for (gssize step = 0; step < call.n;) {                                      \
    Run run = run_from (windows, (int) (step / SEGMENTS));                     \
    Column masks[2][SEGMENTS];                                                 \
                                                                               \
    if (!run.is_shifted) {                                                     \
      EACH_IN_RUN (Column, -1, -1, before, per_column, after)                  \
      continue;                                                                \
    }                                                                          \
    EACH_SEGMENT (lane) {                                                      \
      masks[0][lane] = run.enter.inside[lane];                                 \
      masks[1][lane] = run.leave.inside[lane];                                 \
    }                                                                          \
    EACH_IN_RUN (                                                              \
        Column, masks[0][lane], masks[1][lane], before, per_column, after)     \
  }

/* Totals whose address is not passed on can stay in registers. */
#define START(totals, start, Total, columns)                                   \
  G_STMT_START                                                                 \
  {                                                                            \
    Total first[SEGMENTS];                                                     \
                                                                               \
    start (first, columns, windows);                                           \
    EACH_SEGMENT (lane)                                                        \
      (totals)[lane] = (__typeof__ (*(totals))) first[lane];                   \
  }                                                                            \
  G_STMT_END

/* Runs `per_column` with the narrow sum of each window as `sum`. */
#define EACH_SUM(before, per_column, after)                                    \
  G_STMT_START                                                                 \
  {                                                                            \
    const guint32 *columns = windows->columns[0];                              \
    guint32 totals[SEGMENTS];                                                  \
                                                                               \
    START (totals, start_narrow, guint32, columns);                            \
    EACH_WINDOW (                                                              \
        guint32, before, guint32 sum = totals[lane] += CHANGE (columns);       \
        per_column, after)                                                     \
  }                                                                            \
  G_STMT_END

static void
sum_across (const Windows *windows, const SumsCall *given)
{
  const SumsCall call = *given;

  EACH_SUM (, call.sums[x] = sum, );
}

static void
mean_across (const Windows *windows, const MeanCall *given)
{
  const MeanCall call = *given;

  EACH_SUM (, call.out[x] = mean_of (sum, FIRST (call.shares)) * call.scale, );
}

static void
proportion_across (const Windows *windows, const FloatsCall *given)
{
  const FloatsCall call = *given;

  EACH_SUM (,
      call.out[x] =
          proportion_of (mean_of (sum, call.scale), FIRST (call.b)), );
}

static void
restore_across (const Windows *windows, const RestoreCall *given)
{
  const RestoreCall call = *given;
  float inputs[SEGMENTS], values[SEGMENTS];

  EACH_SUM (samples_to_floats (inputs, call.input + step),
      values[lane] = call.scale *
          restored (call.smooth[x], inputs[lane],
              call.alpha_gain * mean_of (sum, FIRST (call.alpha)) + call.kept),
      round_samples (call.out + step, values, call.max));
}

static void
sum_across_widening (const Windows *windows, const WideSumsCall *given)
{
  const WideSumsCall call = *given;
  const gint32 *columns = windows->columns[0];
  double totals[SEGMENTS];

  START (totals, start_widening, gint64, columns);
  EACH_WINDOW (gint32, , call.sums[x] = totals[lane] += CHANGE (columns), )
}

static void
sum_across_wide (const Windows *windows, const WideSumsCall *given)
{
  const WideSumsCall call = *given;
  const gint64 *columns = windows->columns[0];
  double totals[SEGMENTS];

  START (totals, start_wide, gint64, columns);
  EACH_WINDOW (
      gint64, , call.sums[x] = totals[lane] += to_double (CHANGE (columns)), )
}

/* Runs `per_column` with the two sums of each window as `a` and `b`. */
#define EACH_TWO_SUMS(before, per_column, after)                               \
  G_STMT_START                                                                 \
  {                                                                            \
    const guint32 *a_columns = windows->columns[0],                            \
                  *b_columns = windows->columns[1];                            \
    guint32 a_totals[SEGMENTS], b_totals[SEGMENTS];                            \
                                                                               \
    START (a_totals, start_narrow, guint32, a_columns);                        \
    START (b_totals, start_narrow, guint32, b_columns);                        \
    EACH_WINDOW (                                                              \
        guint32, before, guint32 a = a_totals[lane] += CHANGE (a_columns);     \
        guint32 b = b_totals[lane] += CHANGE (b_columns); per_column, after)   \
  }                                                                            \
  G_STMT_END

static inline guint32
fit_quickly (
    guint32 sum, guint32 squares, float share, float penalty, Packing packing)
{
  float mean = mean_of (sum, share),
        divisor = mean_of (squares, share) + penalty - mean * mean;

  return fit_to_itself (mean, penalty, FLOAT_MAX (divisor, penalty), packing);
}

static void
fit_across (const Windows *windows, const FitSelfCall *given)
{
  const FitSelfCall call = *given;

  EACH_TWO_SUMS (,
      call.lines[x] = fit_quickly (a, b, FIRST (call.sums.shares),
          SECOND (call.penalty), call.packing), );
}

/* With so few samples, count^2 x variance fits an integer and is exact. Those
 * of 8 bits keep it exact in floats, which SSE2 multiplies much faster. */
INLINED float
small_variance (
    guint32 sum, guint32 squares, gint32 count, float share, gboolean in_floats)
{
  float total = (float) (gint32) sum;

  return (in_floats ? (float) count * (float) (gint32) squares - total * total
                    : (float) (gint32) (count * squares - sum * sum)) *
      share * share;
}

INLINED void
small_variances (const Windows *windows, const SmallVarianceCall *given,
    gboolean in_floats, gboolean inverts)
{
  const SmallVarianceCall call = *given;

  EACH_TWO_SUMS (
      ,
      float variance = small_variance (
          a, b, (gint32) FIRST (call.counts), SECOND (call.shares), in_floats);
      call.out[x] =
          inverts ? call.numerator / (variance + call.offset) : variance, );
}

static void
variance_across (const Windows *windows, const SmallVarianceCall *call)
{
  if (call->numerator == 0)
    small_variances (windows, call, FALSE, FALSE);
  else if (call->max > G_MAXUINT8)
    small_variances (windows, call, FALSE, TRUE);
  else
    small_variances (windows, call, TRUE, TRUE);
}

static void
interpolate_across (const Windows *windows, const InterpolateSumsCall *given)
{
  const InterpolateSumsCall call = *given;
  float guides[SEGMENTS], values[SEGMENTS];

#define FITTED                                                                 \
  (((float) (gint32) a * guides[lane] * call.slope_gain +                      \
       (float) (gint32) b) *                                                   \
      FIRST (call.shares) * call.line_gain)
  /* The usual case, in fewer instructions. */
  if (call.guide_gain == 0 && call.max <= G_MAXINT16)
    EACH_TWO_SUMS (samples_to_floats (guides, call.guide + step),
        values[lane] = FITTED,
        round_samples (call.out + step, values, call.max));
  else
    EACH_TWO_SUMS (samples_to_floats (guides, call.guide + step),
        values[lane] = FITTED + call.guide_gain * guides[lane],
        round_samples (call.out + step, values, call.max));
}

void
TIERED (gd_fill_across) (Kernels *table)
{
  table->sum_across = sum_across;
  table->sum_across_wide = sum_across_wide;
  table->sum_across_widening = sum_across_widening;
  table->mean_across = mean_across;
  table->proportion_across = proportion_across;
  table->restore_across = restore_across;
  table->fit_across = fit_across;
  table->variance_across = variance_across;
  table->interpolate_across = interpolate_across;
}
