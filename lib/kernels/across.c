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
      Total *restrict first, const Column *columns, const AcrossCall *call)    \
  {                                                                            \
    Start start = start_of (call);                                             \
    Total totals[SEGMENTS] = { 0 };                                            \
                                                                               \
    name##_add (totals, columns, start.head, call->enter.columns);             \
    name##_add (totals, columns, start.tail, call->leave.columns);             \
    if (start.n_whole) {                                                       \
      Total whole[3 * SEGMENTS] = { 0 };                                       \
                                                                               \
      name##_add (whole + SEGMENTS, columns, shift_by (0, 0), call->length);   \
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

/* The window's value in one of the call's further inputs. */
#define GIVEN(Type, i) ((const Type *) call.in[i])[given_at[i] + lane]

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

/* Runs `per_column` for each x, in which CHANGE() and GIVEN() can be used. It
 * takes those from `step` on together, one in each `lane`, between `before` and
 * `after`. */
#define EACH_WINDOW(Column, call, before, per_column, after)                   \
  for (gssize step = 0; step < (gssize) (call).length * SEGMENTS;) {           \
    Run run = run_from (&(call), (int) (step / SEGMENTS));                     \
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
#define START(totals, start, Total, columns, given)                            \
  G_STMT_START                                                                 \
  {                                                                            \
    Total first[SEGMENTS];                                                     \
                                                                               \
    start (first, columns, given);                                             \
    EACH_SEGMENT (lane)                                                        \
      (totals)[lane] = (__typeof__ (*(totals))) first[lane];                   \
  }                                                                            \
  G_STMT_END

/* Runs `per_column` with the narrow sum of each window as `sum`. */
#define EACH_SUM(call, given, before, per_column, after)                       \
  G_STMT_START                                                                 \
  {                                                                            \
    const guint32 *columns = (call).columns[0];                                \
    guint32 totals[SEGMENTS];                                                  \
                                                                               \
    START (totals, start_narrow, guint32, columns, given);                     \
    EACH_WINDOW (                                                              \
        guint32, call, before, guint32 sum = totals[lane] += CHANGE (columns); \
        per_column, after)                                                     \
  }                                                                            \
  G_STMT_END

static void
sum_across (const AcrossCall *given)
{
  const AcrossCall call = *given;
  guint32 *sums = call.out;

  EACH_SUM (call, given, , sums[x] = sum, );
}

static void
mean_across (const AcrossCall *given)
{
  const AcrossCall call = *given;
  float *means = call.out;

  EACH_SUM (
      call, given, , means[x] = mean_of (sum, GIVEN (float, 0)) * call.k[0], );
}

static void
proportion_across (const AcrossCall *given)
{
  const AcrossCall call = *given;
  float *out = call.out;

  EACH_SUM (call, given, ,
      out[x] = proportion_of (mean_of (sum, call.k[0]), GIVEN (float, 0)), );
}

static void
restore_across (const AcrossCall *given)
{
  const AcrossCall call = *given;
  const float *smooth = call.in[1];
  const guint16 *input = call.in[2];
  guint16 *out = call.out;
  float inputs[SEGMENTS], values[SEGMENTS];

  EACH_SUM (call, given, samples_to_floats (inputs, input + step),
      values[lane] = call.k[2] *
          restored (smooth[x], inputs[lane],
              call.k[0] * mean_of (sum, GIVEN (float, 0)) + call.k[1]),
      round_samples (out + step, values, call.max));
}

static void
sum_across_widening (const AcrossCall *given)
{
  const AcrossCall call = *given;
  const gint32 *columns = call.columns[0];
  double totals[SEGMENTS], *sums = call.out;

  START (totals, start_widening, gint64, columns, given);
  EACH_WINDOW (gint32, call, , sums[x] = totals[lane] += CHANGE (columns), )
}

static void
sum_across_wide (const AcrossCall *given)
{
  const AcrossCall call = *given;
  const gint64 *columns = call.columns[0];
  double totals[SEGMENTS], *sums = call.out;

  START (totals, start_wide, gint64, columns, given);
  EACH_WINDOW (
      gint64, call, , sums[x] = totals[lane] += to_double (CHANGE (columns)), )
}

/* Runs `per_column` with the two sums of each window as `a` and `b`. */
#define EACH_TWO_SUMS(call, given, before, per_column, after)                  \
  G_STMT_START                                                                 \
  {                                                                            \
    const guint32 *a_columns = (call).columns[0],                              \
                  *b_columns = (call).columns[1];                              \
    guint32 a_totals[SEGMENTS], b_totals[SEGMENTS];                            \
                                                                               \
    START (a_totals, start_narrow, guint32, a_columns, given);                 \
    START (b_totals, start_narrow, guint32, b_columns, given);                 \
    EACH_WINDOW (guint32, call, before,                                        \
                 guint32 a = a_totals[lane] += CHANGE (a_columns);             \
                 guint32 b = b_totals[lane] += CHANGE (b_columns);             \
                 per_column, after)                                            \
  }                                                                            \
  G_STMT_END

static inline guint32
fit_quickly (guint32 sum, guint32 squares, float share, float penalty,
    const float scales[2])
{
  float mean = mean_of (sum, share),
        divisor = mean_of (squares, share) + penalty - mean * mean;

  return fit_to_itself (mean, penalty, FLOAT_MAX (divisor, penalty), scales);
}

static void
fit_across (const AcrossCall *given)
{
  const AcrossCall call = *given;
  guint32 *lines = call.out;

  EACH_TWO_SUMS (call, given, ,
      lines[x] =
          fit_quickly (a, b, GIVEN (float, 0), GIVEN (float, 1), call.k), );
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
small_variances (const AcrossCall *given, gboolean in_floats, gboolean inverts)
{
  const AcrossCall call = *given;
  float *out = call.out;

  EACH_TWO_SUMS (
      call, given, ,
      float variance =
          small_variance (a, b, GIVEN (gint32, 0), GIVEN (float, 1), in_floats);
      out[x] = inverts ? call.k[0] / (variance + call.k[1]) : variance, );
}

static void
variance_across (const AcrossCall *call)
{
  if (call->k[0] == 0)
    small_variances (call, FALSE, FALSE);
  else if (call->max > G_MAXUINT8)
    small_variances (call, FALSE, TRUE);
  else
    small_variances (call, TRUE, TRUE);
}

static void
interpolate_across (const AcrossCall *given)
{
  const AcrossCall call = *given;
  const guint16 *guide = call.in[1];
  guint16 *out = call.out;
  float guides[SEGMENTS], values[SEGMENTS];

#define FITTED                                                                 \
  (((float) (gint32) a * guides[lane] * call.k[0] + (float) (gint32) b) *      \
      GIVEN (float, 0) * call.k[1])
  /* The usual case, in fewer instructions. */
  if (call.k[2] == 0 && call.max <= G_MAXINT16)
    EACH_TWO_SUMS (call, given, samples_to_floats (guides, guide + step),
        values[lane] = FITTED, round_samples (out + step, values, call.max));
  else
    EACH_TWO_SUMS (call, given, samples_to_floats (guides, guide + step),
        values[lane] = FITTED + call.k[2] * guides[lane],
        round_samples (out + step, values, call.max));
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
