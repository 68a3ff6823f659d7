/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The operations on single rows from which averaging builds its stages. Their
 * formulas are in kernels/averaging.h; here they get the kernel for the video's
 * depth, and their contracts are checked. */

#pragma once

#include "kernels/kernels.h"

typedef struct {
  const AveragingKernels *averaging;
  const MatchingKernels *matching;
  gboolean is_deep; /* the lanes are floats */
} LaneOps;

static inline LaneOps
gd_lane_ops (const Kernels *kernels, gboolean is_deep)
{
  return (LaneOps){ is_deep ? &kernels->deep_averaging : &kernels->averaging,
    &kernels->matching, is_deep };
}

static inline void
gd_lanes_sum_columns (
    LaneOps ops, const ColumnSums *sums, const Comparison *rows, int n)
{
  EXPECT (rows->step >= 2 || ops.is_deep);
  ops.averaging->sum_columns (sums, rows, n);
}

static inline void
gd_lanes_sum_subblocks (LaneOps ops, const Subblocks *out,
    const ColumnSums *sums, const float *uncertainty, float step, int n)
{
  ops.averaging->sum_subblocks (out, sums, uncertainty, step, n);
}

static inline gboolean
gd_lanes_judge (
    LaneOps ops, const Judging *rows, const JudgingRule *rule, int n)
{
  return ops.averaging->judge (rows, rule, n);
}

static inline void
gd_lanes_weigh (LaneOps ops, const Weighing *rows, int n)
{
  EXPECT (rows->least_gain > 0 && rows->least_gain <= 1);
  ops.averaging->weigh (rows, n);
}

static inline void
gd_lanes_find_headroom (LaneOps ops, Lanes *out, const Lanes *frame_sums,
    const Lanes *past_sums, const Lanes *outlier_factor, float weight, int n)
{
  ops.averaging->find_headroom (
      out, frame_sums, past_sums, outlier_factor, weight, n);
}

static inline void
gd_lanes_take_in (LaneOps ops, Lanes *out, const Intake *rows, int n)
{
  EXPECT (rows->keep.fraction >= 0 && rows->keep.fraction <= G_MAXINT16);
  ops.averaging->take_in (out, rows, n);
}

static inline void
gd_lanes_interpolate (LaneOps ops, const Interpolation *block)
{
  EXPECT (block->width % 8 == 0 && block->white <= LANE_RANGE);
  ops.averaging->interpolate (block);
}

static inline void
gd_lanes_sum_roughness (
    LaneOps ops, Lanes *sums, const Neighbours rows[SUBBLOCK], int n)
{
  ops.averaging->sum_roughness (sums, rows, n);
}

static inline void
gd_lanes_find_shares (LaneOps ops, Lanes *shares, const Lanes *sums,
    const float *variance, SmoothingRule rule, int n)
{
  ops.averaging->find_shares (shares, sums, variance, rule, n);
}

static inline void
gd_lanes_smooth (
    LaneOps ops, Lanes *out, const Neighbours *rows, const Lanes *shares, int n)
{
  ops.averaging->smooth (out, rows, shares, n);
}

static inline void
gd_lanes_smooth_to_samples (LaneOps ops, guint16 *out, const Neighbours *rows,
    const Lanes *shares, float unit, int n)
{
  ops.averaging->smooth_to_samples (out, rows, shares, unit, n);
}

static inline void
gd_lanes_to_samples (
    LaneOps ops, guint16 *out, const Lanes *row, float unit, int n)
{
  ops.averaging->to_samples (out, row, unit, n);
}

static inline void
gd_lanes_halve_frame (LaneOps ops, guint16 *out, const guint16 *upper,
    const guint16 *lower, float unit, int n)
{
  ops.averaging->halve_frame (out, upper, lower, unit, n);
}

static inline void
gd_lanes_halve_past (
    LaneOps ops, guint16 *out, const Lanes *upper, const Lanes *lower, int n)
{
  ops.averaging->halve_past (out, upper, lower, n);
}

static inline int
gd_lanes_mismatch (
    LaneOps ops, const guint16 *frame, const guint16 *past, gssize pitch)
{
  EXPECT (pitch >= WINDOW_WIDTH);
  return ops.matching->mismatch (frame, past, pitch);
}

static inline SlopeSums
gd_lanes_slopes (LaneOps ops, const guint16 *frame, const guint16 *past,
    gssize pitch, int right, int down)
{
  EXPECT (pitch > WINDOW_WIDTH && (guint) right < 32 && (guint) down < 32);
  return ops.matching->slopes (frame, past, pitch, right, down);
}

static inline void
gd_lanes_hash_columns (
    LaneOps ops, guint16 *hashes, const guint16 *const rows[SUBBLOCK], int n)
{
  ops.matching->hash_columns (hashes, rows, n);
}
