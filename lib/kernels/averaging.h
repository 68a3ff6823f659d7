/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kernels that average frames. They work on rows of lanes, which are 16-bit
 * integers for video of up to 10 bits and floats for deeper video. A factor is
 * in 65536ths and below a half. In integers, all back ends agree exactly. */

#pragma once

#include <glib.h>

typedef struct Lanes Lanes;

/* Whatever the depth, a lane holds a sample times a `unit` that brings white to
 * just under this. */
#define LANE_RANGE 16384
#define NARROW_MAX 1023

/* The sides of the squares that are weighed and that are shifted, in samples */
#define SUBBLOCK 4
#define MACROBLOCK 16

/* A change counts for at most so many steps. */
#define MOST_STEPS 127
/* So many steps make a sample wholly an outlier, and it begins to be one so
 * many before. */
#define OUTLIER 64
#define OUTLIER_RANGE 16
#define N_TAPS 6

/* A figure that depends on the level. */
typedef struct {
  float slope, offset;
} Trend;

/* Sums down the columns of a row of subblocks. */
typedef struct {
  Lanes *frame, *past;
  Lanes *squares;  /* of the change, in steps */
  Lanes *rises[2]; /* of the frame, between the upper and the lower two rows */
} ColumnSums;

typedef struct {
  const guint16 *frame[SUBBLOCK];
  const Lanes *past[SUBBLOCK];
  float unit, step; /* in integers, the step is at least 2 */
} Comparison;

/* Rows of floats with a value for each subblock, in the lanes' units. */
typedef struct {
  float *level, *change; /* the frame's mean, and how far above the past's */
  float *scatter; /* the change's variance, as if the past had no noise */
  float *grain;   /* the mean |a - b - c + d| of the frame's squares of four */
} Subblocks;

/* `scatter` where the change was too great to be counted */
#define UNCOUNTED 1e12F

typedef struct {
  Trend variance;
  float least_variance;
  float least_grain;  /* what rounding can hide */
  float scale, given; /* the variance assumed is scale x measured + given */
  /* The change is motion where a figure exceeds `usual` variances. */
  struct {
    float usual, weight;
  } scatter, wide_scatter, mean, wide_mean;
  float most_wide; /* of the motion that the scatter around can add */
  float alertness;
} JudgingRule;

typedef struct {
  Subblocks rows[3]; /* above, at and below */
  /* The noise's variance over the rule's, and the most that its deviation can
   * be for each unit of grain */
  const float *factor, *coarseness;
  const float *uncertainty;
  /* What it finds: the change that is no noise, in variances of the noise; that
   * variance; and the grain of nine subblocks, which is negative if it is far
   * too little for the noise. */
  float *motion, *variance, *grain;
  float *spare[3]; /* to work in, with a column more on each side */
} Judging;

typedef struct {
  const float *motion, *variance, *uncertainty;
  const float *is_fresh; /* 0 where the frame repeats the last, else 1 */
  const float
      *lead_gain; /* where it is fresh, the gain is at least these two */
  float least_gain;
  float outlier_steps, outlier_rise; /* for each deviation, and with the gain */
  float *next_uncertainty, *variance_left;
  Lanes *keep, *outlier_factor; /* for `take_in` */
} Weighing;

/* A row that lies `fraction` of the way from one to the next. */
typedef struct {
  const Lanes *near, *next;
  float fraction;
} Between;

typedef struct {
  const guint16 *frame;
  const Lanes *past;
  Between keep;                /* the past's share, in 32768ths */
  const Lanes *outlier_factor; /* twice the change times this is in steps */
  const Lanes *headroom;       /* the steps that make it wholly an outlier */
  float unit;
  guint16 carry; /* 65536ths that are added before rounding down */
} Intake;

/* A row, and its neighbours along one axis. */
typedef struct {
  const Lanes *before, *at, *after;
} Neighbours;

/* A third of the way to each neighbour, over (1 + excess / scale)^2, where the
 * excess is the roughness squared, in variances, less `usual`. */
typedef struct {
  float usual, scale;
} SmoothingRule;

/* Pitches and the distance between taps are in bytes. */
typedef struct {
  Lanes *out;
  const Lanes *in; /* at the third tap */
  int out_pitch, in_pitch, apart;
  int width, height; /* the width is a multiple of 8 */
  /* Factors. The third tap is 1 less the others, so that entry and the next
   * each hold half of the fourth. */
  const gint16 *taps;
  float white; /* results are held to this */
} Interpolation;

typedef struct {
  void (*sum_columns) (const ColumnSums *sums, const Comparison *rows, int n);
  /* Works in whole vectors, so up to 15 subblocks beyond n. */
  void (*sum_subblocks) (const Subblocks *out, const ColumnSums *sums,
      const float *uncertainty, float step, int n);
  /* Returns whether any grain is negative. */
  gboolean (*judge) (const Judging *rows, const JudgingRule *rule, int n);
  void (*weigh) (const Weighing *rows, int n);
  /* Interpolates n subblocks, with one more on each side, along the row. */
  void (*widen) (Lanes *out, const Lanes *subblocks, int n);
  /* OUTLIER, less `weight` times the mean change down each column, in steps */
  void (*find_headroom) (Lanes *out, const Lanes *frame_sums,
      const Lanes *past_sums, const Lanes *outlier_factor, float weight, int n);
  /* `out` may be the row of the past. */
  void (*take_in) (Lanes *out, const Intake *rows, int n);
  void (*interpolate) (const Interpolation *block);

  /* Down each column, |at - (before + after) / 2| */
  void (*sum_roughness) (Lanes *sums, const Neighbours rows[SUBBLOCK], int n);
  /* A factor for each column of n subblocks, from those sums and two more on
   * each side */
  void (*find_shares) (Lanes *shares, const Lanes *sums, const float *variance,
      SmoothingRule rule, int n);
  /* at + share (before + after - 2 at); and that as samples of this unit */
  void (*smooth) (
      Lanes *out, const Neighbours *rows, const Lanes *shares, int n);
  void (*smooth_to_samples) (guint16 *out, const Neighbours *rows,
      const Lanes *shares, float unit, int n);
  void (*to_samples) (guint16 *out, const Lanes *row, float unit, int n);

  /* The means of squares of four, as samples below HALF_RANGE */
  void (*halve_frame) (guint16 *out, const guint16 *upper, const guint16 *lower,
      float unit, int n);
  void (*halve_past) (
      guint16 *out, const Lanes *upper, const Lanes *lower, int n);
} AveragingKernels;

#define HALF_RANGE 2048

/* The half-size pictures are matched in windows of this size. */
#define WINDOW_WIDTH 16
#define WINDOW_HEIGHT 12

/* Sums over a window, of products of the past's slopes x and y and of the
 * frame's difference d from it, each without its mean. */
typedef struct {
  float xx, xy, yy, xd, yd, dd;
} SlopeSums;

typedef struct {
  /* The sum of absolute differences. The pitch is in samples. */
  int (*mismatch) (const guint16 *frame, const guint16 *past, gssize pitch);
  /* With the past moved by so many 32nds of a sample. It is read one row above
   * the window, two below and one column to the right. */
  SlopeSums (*slopes) (const guint16 *frame, const guint16 *past, gssize pitch,
      int right, int down);
  /* Mixes a sample from each row into the hash of its column. */
  void (*hash_columns) (
      guint16 *hashes, const guint16 *const rows[SUBBLOCK], int n);
} MatchingKernels;
