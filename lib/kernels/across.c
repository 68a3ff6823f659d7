/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Running sums along interleaved rows, one in each segment. A window that
 * reaches into other segments reads their lanes by an unaligned load. */

#include "tier.h"

/* Left whole, so that it is vectorised and its totals stay in registers. */
#define EACH_SEGMENT(lane)                                                     \
  _Pragma ("GCC unroll 8") EACH_COLUMN (lane, SEGMENTS)

/* Where the columns at some distance from a run of columns lie. */
typedef struct {
  int offset;
  const gint32 *inside; /* all ones in the lanes that have such columns */
} Shift;

static inline Shift
shift_by (int segments, int columns)
{
  static const gint32 masks[3 * SEGMENTS] = {
    [SEGMENTS... 2 * SEGMENTS - 1] = -1
  };

  segments = CLAMP (segments, -SEGMENTS, SEGMENTS);
  return (Shift){ columns * SEGMENTS + segments, masks + SEGMENTS + segments };
}

/* Columns up to `end`, within which neither edge of the window moves into
 * another segment. A row is at most three of these. */
typedef struct {
  int end;
  Shift enter, leave;
  gboolean is_shifted;
} Run;

static inline Run
run_from (const AcrossCall *call, int j)
{
  Distance enter = call->enter, leave = call->leave;
  int length = call->length, end = length;

  if (j + enter.columns < length)
    end = length - enter.columns;
  else
    enter = (Distance){ enter.segments + 1, enter.columns - length };
  if (j < leave.columns) {
    end = MIN (end, leave.columns);
    leave = (Distance){ leave.segments + 1, leave.columns - length };
  }
  return (Run){ end, shift_by (enter.segments, enter.columns),
    shift_by (-leave.segments, -leave.columns),
    enter.segments || leave.segments };
}

/* Defines a function for the sum of the window that precedes each segment: the
 * head of one segment, the tail of another, and those between them. */
#define DEFINE_START(name, Column, Total)                                      \
  INLINED void name##_add (                                                    \
      Total sums[], const Column *columns, int from, int to)                   \
  {                                                                            \
    Total sum[SEGMENTS] = { 0 };                                               \
                                                                               \
    for (int j = from; j < to; j++)                                            \
      EACH_SEGMENT (lane)                                                      \
        sum[lane] += columns[j * SEGMENTS + lane];                             \
    EACH_SEGMENT (lane)                                                        \
      sums[lane] = sum[lane];                                                  \
  }                                                                            \
                                                                               \
  INLINED void name (Total totals[], const AcrossCall *call)                   \
  {                                                                            \
    /* Each with zeros on both sides. */                                       \
    Total parts[7][SEGMENTS], *head = parts[1], *tail = parts[3],              \
                              *whole = parts[5];                               \
    int ahead = MIN (call->enter.segments, SEGMENTS),                          \
        behind = MIN (call->leave.segments, SEGMENTS - 1);                     \
                                                                               \
    UNROLLED for (int i = 0; i < 7; i += 2)                                    \
      name##_add (parts[i], NULL, 0, 0);                                       \
    name##_add (head, call->columns, 0, call->enter.columns);                  \
    name##_add (tail, call->columns, call->length - call->leave.columns,       \
        call->length);                                                         \
    if (ahead || behind)                                                       \
      name##_add (whole, call->columns, 0, call->length);                      \
    EACH_SEGMENT (lane)                                                        \
      totals[lane] = head[lane + ahead] + tail[lane - behind - 1];             \
    for (int i = -behind; i < ahead; i++)                                      \
      EACH_SEGMENT (lane)                                                      \
        totals[lane] += whole[lane + i];                                       \
  }

DEFINE_START (start_narrow, guint32, guint32)
DEFINE_START (start_widening, gint32, gint64)
DEFINE_START (start_wide, gint64, gint64)

/* Runs `statement` for each column x, with `change` the difference between the
 * sum of its window and that of the last in its `lane`. */
#define EACH_CHANGE(Column, call, statement)                                   \
  for (int j = 0; j < (call)->length;) {                                       \
    Run run = run_from (call, j);                                              \
    const Column *columns = (call)->columns;                                   \
    Column enters[SEGMENTS], leaves[SEGMENTS];                                 \
                                                                               \
    for (; j < run.end && !run.is_shifted; j++)                                \
      EACH_SEGMENT (lane) {                                                    \
        gssize x = (gssize) j * SEGMENTS + lane;                               \
        Column change =                                                        \
            columns[x + run.enter.offset] - columns[x + run.leave.offset];     \
        statement;                                                             \
      }                                                                        \
    EACH_SEGMENT (lane) {                                                      \
      enters[lane] = run.enter.inside[lane];                                   \
      leaves[lane] = run.leave.inside[lane];                                   \
    }                                                                          \
    for (; j < run.end; j++)                                                   \
      EACH_SEGMENT (lane) {                                                    \
        gssize x = (gssize) j * SEGMENTS + lane;                               \
        Column change = (columns[x + run.enter.offset] & enters[lane]) -       \
            (columns[x + run.leave.offset] & leaves[lane]);                    \
        statement;                                                             \
      }                                                                        \
  }

static void
sum_across (const AcrossCall *given)
{
  AcrossCall call = *given;
  guint32 totals[SEGMENTS], *sums = call.out;

  start_narrow (totals, &call);
  EACH_CHANGE (guint32, &call, sums[x] = totals[lane] += change)
}

static void
mean_across (const AcrossCall *given)
{
  AcrossCall call = *given;
  guint32 totals[SEGMENTS];
  float *means = call.out;

  start_narrow (totals, &call);
  EACH_CHANGE (guint32, &call,
      means[x] = mean_of (totals[lane] += change, call.shares[x]) * call.scale)
}

static void
sum_across_widening (const AcrossCall *given)
{
  AcrossCall call = *given;
  gint64 start[SEGMENTS];
  double totals[SEGMENTS], *sums = call.out;

  start_widening (start, &call);
  EACH_SEGMENT (lane)
    totals[lane] = (double) start[lane];
  EACH_CHANGE (gint32, &call, sums[x] = totals[lane] += change)
}

/* For values below 2^51. Only some CPUs have a vector instruction for this. */
static inline double
to_double (gint64 value)
{
  union {
    double value;
    gint64 bits;
  } biased = { 0x1.8p52 };

  biased.bits += value;
  return biased.value - 0x1.8p52;
}

static void
sum_across_wide (const AcrossCall *given)
{
  AcrossCall call = *given;
  gint64 start[SEGMENTS];
  double totals[SEGMENTS], *sums = call.out;

  start_wide (start, &call);
  EACH_SEGMENT (lane)
    totals[lane] = (double) start[lane];
  EACH_CHANGE (gint64, &call, sums[x] = totals[lane] += to_double (change))
}

void
TIERED (gd_fill_across) (Kernels *table)
{
  table->sum_across = sum_across;
  table->sum_across_wide = sum_across_wide;
  table->sum_across_widening = sum_across_widening;
  table->mean_across = mean_across;
}
