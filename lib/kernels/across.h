/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where the windows lie along an interleaved row. One that reaches into other
 * segments reads their lanes by an unaligned load, and masks off the rest. */

#pragma once

#include "kernels.h"

/* Where the columns at some distance from a run of columns lie. */
typedef struct {
  int offset;
  const gint32 *inside; /* all ones in the lanes that have such columns */
} Shift;

static inline Shift
shift_by (int segments, int columns)
{
  static const gint32 masks[3 * SEGMENTS] = { [SEGMENTS... 2 * SEGMENTS - 1] =
                                                  -1 };

  segments = CLAMP (segments, -SEGMENTS, SEGMENTS);
  return (Shift){ columns * SEGMENTS + segments, masks + SEGMENTS + segments };
}

/* Columns up to `end`, within which neither edge of the window moves into
 * another segment. A row is at most three of these. */
typedef struct {
  int end;
  Shift enter, leave;
  gboolean is_shifted;
  gssize paces[2]; /* of the further inputs */
} Run;

static inline Run
run_from (const Windows *windows, int j)
{
  Distance enter = windows->enter, leave = windows->leave;
  int length = windows->length, end = length;
  gboolean is_shifted;

  if (j + enter.columns < length)
    end = length - enter.columns;
  else
    enter = (Distance){ enter.segments + 1, enter.columns - length };
  if (j < leave.columns) {
    end = MIN (end, leave.columns);
    leave = (Distance){ leave.segments + 1, leave.columns - length };
  }
  is_shifted = enter.segments || leave.segments;
  return (Run){ end, shift_by (enter.segments, enter.columns),
    shift_by (-leave.segments, -leave.columns), is_shifted,
    { windows->is_level[0] && !is_shifted ? 0 : SEGMENTS,
        windows->is_level[1] && !is_shifted ? 0 : SEGMENTS } };
}

/* The window that precedes each segment has the head of one segment, the tail
 * of another, and perhaps whole ones between them. */
typedef struct {
  Shift head, tail;
  int first_whole, n_whole; /* counted from the segment itself */
} Start;

static inline Start
start_of (const Windows *windows)
{
  Distance enter = windows->enter, leave = windows->leave;
  int behind = MIN (leave.segments, SEGMENTS);

  return (Start){ shift_by (enter.segments, 0),
    shift_by (-leave.segments - 1, windows->length - leave.columns), -behind,
    behind + MIN (enter.segments, SEGMENTS) };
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
