/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* This is compiled for each kind of lane. Every value passes through a Lane, or
 * a Sum if it needs the sign's bit, so that integer loops stay in 16 bits. */

#include "lanes.h"
#include "tier.h"

#include <math.h>
#include <stdlib.h>

#ifdef DEEP_LANES
typedef float Lane, Sum;
#define FILL TIERED (gd_fill_deep_averaging)
#define HIGH(a, b) ((a) * (b) *0x1p-16F)
#define CARRY(a, b, carry) 0
#define MEAN(a, b) (((a) + (b)) * 0.5F)
#define ROUNDING(step) 0
#define ABSOLUTE fabsf
#define LEAST FLOAT_MIN
#define MOST FLOAT_MAX
#define HIGHEST_FACTOR G_MAXFLOAT
#define QUAD_SUM(upper, lower, x)                                              \
  ((Sum) ((upper)[2L * (x)] + (upper)[2L * (x) + 1]) +                         \
      (Sum) ((lower)[2L * (x)] + (lower)[2L * (x) + 1]))

/* Each of these takes a vector's worth of pairs of columns. */
static inline FloatLanes
pair_sums (const Sum *sums)
{
  return add_pairs (
      IN_MEMORY (FloatLanes, sums), IN_MEMORY (FloatLanes, sums + LANES));
}

static inline FloatLanes
pair_steps (const Lane *lanes)
{
  float steps[LANES];

  EACH_LANE (i, LANES)
    steps[i] = fabsf (lanes[2L * i] - lanes[2L * i + 1]);
  return IN_MEMORY (FloatLanes, steps);
}
#else
typedef gint16 Lane;
typedef guint16 Sum;
#define FILL TIERED (gd_fill_averaging)
#define HIGH(a, b) ((a) * (b) >> 16)
#define CARRY(a, b, carry)                                                     \
  ((Sum) (((Sum) ((a) * (b)) + (carry) + 1) >> 1) >> 15)
#define MEAN(a, b) (((Sum) (a) + (Sum) (b) + 1) >> 1)
#define ROUNDING(step) (Lane) ((step) / 2)
#define ABSOLUTE abs
#define LEAST MIN
#define MOST MAX
#define HIGHEST_FACTOR G_MAXINT16
#define QUAD_SUM sum_of_quad

static inline FloatLanes
pair_sums (const Sum *sums)
{
  WordLanes pairs = IN_MEMORY (WordLanes, sums);

  return __builtin_convertvector(
      (IntLanes) ((pairs & 0xffff) + (pairs >> 16)), FloatLanes);
}

static inline FloatLanes
pair_steps (const Lane *lanes)
{
  WordLanes pairs = IN_MEMORY (WordLanes, lanes);
  FloatLanes steps = __builtin_convertvector(
      ((IntLanes) (pairs << 16) >> 16) - ((IntLanes) pairs >> 16), FloatLanes);

  return (FloatLanes) ((IntLanes) steps & G_MAXINT32);
}
#endif

enum {
  QUARTER = G_MAXINT16 / 4,
  PER_STEP = G_MAXINT16 / OUTLIER_RANGE
};

static inline Lane
times (Lane value, Lane factor)
{
  return (Lane) HIGH (value, factor);
}

static inline Sum
sum_times (Sum value, Sum factor)
{
#ifdef DEEP_LANES
  return HIGH (value, factor);
#else
  return (Sum) HIGH ((guint32) value, factor);
#endif
}

static inline Lane
held (Lane value, Lane lowest, Lane highest)
{
  value = MOST (value, lowest);
  return LEAST (value, highest);
}

static inline Lane
size_of (Lane value)
{
  return (Lane) ABSOLUTE (value);
}

static inline Lane
between (Between rows, gssize x)
{
  Lane near = ((const Lane *) rows.near)[x];

  return (Lane) (near +
      times (
          (Lane) (((const Lane *) rows.next)[x] - near), (Lane) rows.fraction));
}

static void
sum_columns (const ColumnSums *given_sums, const Comparison *given, int n)
{
  const Comparison rows = *given;
  const ColumnSums sums = *given_sums;
  Lane unit = (Lane) rows.unit, half = ROUNDING (rows.step),
       factor = (Lane) MIN (65536 / rows.step, HIGHEST_FACTOR);

  EACH_COLUMN (x, n) {
    Sum frames = 0, pasts = 0, squares = 0;
    Lane now[SUBBLOCK];

    UNROLLED for (int y = 0; y < SUBBLOCK; y++)
    {
      Lane then = ((const Lane *) rows.past[y])[x], steps;

      now[y] = (Lane) ((Lane) rows.frame[y][x] * unit);
      steps = held (times ((Lane) (now[y] - then + half), factor), -MOST_STEPS,
          MOST_STEPS);
      frames += now[y];
      pasts += then;
      squares += (Sum) (steps * steps);
    }
    ((Sum *) sums.frame)[x] = frames;
    ((Sum *) sums.past)[x] = pasts;
    ((Sum *) sums.squares)[x] = squares;
    ((Lane *) sums.rises[0])[x] = (Lane) (now[1] - now[0]);
    ((Lane *) sums.rises[1])[x] = (Lane) (now[3] - now[2]);
  }
}

#define SHARE (1.0F / (SUBBLOCK * SUBBLOCK))
#define EACH_VECTOR(x, n) for (gssize x = 0; (x) < (n); (x) += LANES)

static inline FloatLanes
subblock_sums (const Sum *sums, gssize x)
{
  return add_pairs (pair_sums (sums + SUBBLOCK * x),
      pair_sums (sums + SUBBLOCK * x + 2L * LANES));
}

static void
sum_subblocks (const Subblocks *given, const ColumnSums *sums,
    const float *uncertainty, float step, int n)
{
  const Subblocks out = *given;
  const Sum *frame = (Sum *) sums->frame, *past = (Sum *) sums->past,
            *squares = (Sum *) sums->squares;
  const Lane *upper = (Lane *) sums->rises[0], *lower = (Lane *) sums->rises[1];

  EACH_VECTOR (x, n) {
    gssize left = SUBBLOCK * x, right = left + 2L * LANES;
    FloatLanes level = subblock_sums (frame, x) * SHARE,
               change = level - subblock_sums (past, x) * SHARE,
               steps = subblock_sums (squares, x) * SHARE,
               excess = steps * step * step - change * change,
               scatter = AT_LEAST_ZERO (excess) /
        (1 + IN_MEMORY (FloatLanes, uncertainty + x));
    IntLanes is_counted = steps < 0.3F * MOST_STEPS * MOST_STEPS;

    IN_MEMORY (FloatLanes, out.level + x) = level;
    IN_MEMORY (FloatLanes, out.change + x) = change;
    IN_MEMORY (IntLanes, out.scatter + x) =
        ((IntLanes) scatter & is_counted) | (bits_of (UNCOUNTED) & ~is_counted);
    IN_MEMORY (FloatLanes, out.grain + x) =
        add_pairs (pair_steps (upper + left) + pair_steps (lower + left),
            pair_steps (upper + right) + pair_steps (lower + right)) /
        4;
  }
}

#define SUM_DOWN(rows, field, x)                                               \
  ((rows)[0].field[x] + (rows)[1].field[x] + (rows)[2].field[x])

static inline float
mean_around (const float *column_sums, gssize x)
{
  return (column_sums[x - 1] + column_sums[x] + column_sums[x + 1]) *
      (1.0F / 9);
}

static gboolean
judge (const Judging *given, const JudgingRule *given_rule, int n)
{
  const Judging j = *given;
  const JudgingRule rule = *given_rule;
  float *grains = j.spare[0], *changes = j.spare[1], *scatters = j.spare[2];
  gint32 signs = 0;

  EACH_COLUMN (x, n) {
    grains[x] = SUM_DOWN (j.rows, grain, x);
    changes[x] = SUM_DOWN (j.rows, change, x);
    scatters[x] = SUM_DOWN (j.rows, scatter, x);
  }
  for (int i = 0; i < 3; i++) {
    j.spare[i][-1] = j.spare[i][0];
    j.spare[i][n] = j.spare[i][n - 1];
  }
  EACH_COLUMN (x, n) {
    float level = j.rows[1].level[x], grain = mean_around (grains, x);
    float usual = j.factor[x] *
        FLOAT_MAX (rule.variance.slope * level + rule.variance.offset,
            rule.least_variance);
    float most = j.coarseness[x] * (grain + rule.least_grain);
    float variance = rule.scale * FLOAT_MIN (usual, most * most) + rule.given;
    float mean = j.rows[1].change[x], wide = mean_around (changes, x);
    float alert = 1 - rule.alertness * at_most (j.uncertainty[x], 1),
          alert_precision = 1 / (variance * alert),
          precision = alert_precision * alert;
    float of_scatter = FLOAT_MAX (rule.scatter.weight *
            (j.rows[1].scatter[x] * precision - rule.scatter.usual),
        FLOAT_MIN (rule.wide_scatter.weight *
                (mean_around (scatters, x) * precision -
                    rule.wide_scatter.usual),
            rule.most_wide));
    float of_mean = FLOAT_MAX (
        rule.mean.weight * (mean * mean * alert_precision - rule.mean.usual),
        rule.wide_mean.weight *
            (wide * wide * alert_precision - rule.wide_mean.usual));
    gint32 sign = bits_of (4 * most * most - usual) & G_MININT32;

    j.motion[x] = FLOAT_MAX (of_scatter, 0) + FLOAT_MAX (of_mean, 0) +
        (sign ? UNCOUNTED : 0);
    j.variance[x] = variance;
    j.grain[x] = float_of (bits_of (grain) | sign);
    signs |= sign;
  }
  return signs != 0;
}

static void
weigh (const Weighing *given, int n)
{
  const Weighing w = *given;

  EACH_COLUMN (x, n) {
    float fresh = w.is_fresh[x], before = w.uncertainty[x];
    float least = fresh * FLOAT_MAX (w.least_gain, w.lead_gain[x]);
    float gain = FLOAT_MAX (1 - 1 / (1 + fresh * before + w.motion[x]), least);
    float old = at_most (before, 1);
    float factor = 32768 * (w.outlier_steps + w.outlier_rise * gain) /
        sqrtf (w.variance[x]);

    w.next_uncertainty[x] = FLOAT_MAX (gain, (1 - fresh) * old);
    /* A partial gain on a settled past is mostly for outliers, which are news.
     */
    w.variance_left[x] = (gain * gain * at_most (gain * gain + 4 * old, 1) +
                             (1 - gain) * (1 - gain) * old) *
        w.variance[x];
    ((Lane *) w.keep)[x] = (Lane) (G_MAXINT16 - G_MAXINT16 * gain);
    ((Lane *) w.outlier_factor)[x] = (Lane) at_most (factor, HIGHEST_FACTOR);
  }
}

static void
widen (Lanes *out, const Lanes *subblocks, int n)
{
  Lane (*wide)[SUBBLOCK] = (void *) out;
  const Lane *in = (const Lane *) subblocks;

  EACH_COLUMN (x, n) {
    Lane left = (Lane) (in[x - 1] - in[x]), right = (Lane) (in[x + 1] - in[x]);

    wide[x][0] = (Lane) (in[x] + times (left, 3 * 8192));
    wide[x][1] = (Lane) (in[x] + times (left, 8192));
    wide[x][2] = (Lane) (in[x] + times (right, 8192));
    wide[x][3] = (Lane) (in[x] + times (right, 3 * 8192));
  }
}

static void
find_headroom (Lanes *out, const Lanes *frame_sums, const Lanes *past_sums,
    const Lanes *factors, float weight, int n)
{
  Sum weighing = (Sum) (weight * 8192);

  EACH_COLUMN (x, n) {
    Lane twice = (Lane) ((Sum) MEAN (((const Sum *) frame_sums)[x], 0) -
        (Sum) MEAN (((const Sum *) past_sums)[x], 0));
    Lane size = size_of (twice);

    size = LEAST (size, QUARTER);
    size = (Lane) (2 * sum_times ((Sum) (4 * size), weighing));
    ((Lane *) out)[x] =
        (Lane) (OUTLIER - times (size, ((const Lane *) factors)[x]));
  }
}

/* The carry differs from frame to frame, so that the least change gets in. */
static void
take_in (Lanes *out, const Intake *given, int n)
{
  const Intake rows = *given;
  const Lane *past = (const Lane *) rows.past,
             *factors = (const Lane *) rows.outlier_factor;
  Lane unit = (Lane) rows.unit;

  EACH_COLUMN (x, n) {
    Lane now = (Lane) ((Lane) rows.frame[x] * unit);
    Lane twice = (Lane) (2 * (past[x] - now)), keep = between (rows.keep, x);
    Lane likely = held ((Lane) (((const Lane *) rows.headroom)[x] -
                            times (size_of (twice), factors[x])),
        0, OUTLIER_RANGE);

    likely = (Lane) (likely * PER_STEP);
    keep = LEAST (keep, likely);
    ((Lane *) out)[x] =
        (Lane) (now + times (twice, keep) + CARRY (twice, keep, rows.carry));
  }
}

/* Products round down, so half are added and half taken away. */
INLINED void
interpolate_columns (const Interpolation *block, int first, int count)
{
  const Interpolation b = *block;
  const gssize apart = b.apart / (int) sizeof (Lane);
  const Lane taps[] = { b.taps[0], b.taps[1], b.taps[2], b.taps[3], b.taps[4],
    b.taps[5] };

  for (gssize y = 0; y < b.height; y++) {
    const Lane *in = (Lane *) ((guint8 *) b.in + y * b.in_pitch) + first;
    Lane *out = (Lane *) ((guint8 *) b.out + y * b.out_pitch) + first;

    _Pragma ("GCC unroll 1") EACH_COLUMN (x, count)
    {
      Lane at = in[x], next = in[x + apart];

      out[x] =
          held ((Lane) (at + times ((Lane) (in[x - 2 * apart] - at), taps[0]) -
                    times ((Lane) (at - in[x - apart]), taps[1]) +
                    times ((Lane) (next - at), taps[2]) -
                    times ((Lane) (at - next), taps[3]) +
                    times ((Lane) (in[x + 2 * apart] - at), taps[4]) -
                    times ((Lane) (at - in[x + 3 * apart]), taps[5])),
              0, (Lane) b.white);
    }
  }
}

static void
interpolate (const Interpolation *block)
{
  int done = 0;

  for (; done + 32 <= block->width; done += 32)
    interpolate_columns (block, done, 32);
  if (block->width & 16)
    interpolate_columns (block, done, 16);
  if (block->width & 8)
    interpolate_columns (block, block->width - 8, 8);
}

static void
sum_roughness (Lanes *sums, const Neighbours given[SUBBLOCK], int n)
{
  const Neighbours rows[] = { given[0], given[1], given[2], given[3] };

  EACH_COLUMN (x, n) {
    Sum sum = 0;

    UNROLLED for (int y = 0; y < SUBBLOCK; y++) sum +=
        size_of ((Lane) (((const Lane *) rows[y].at)[x] -
            (Sum) MEAN (((const Lane *) rows[y].before)[x],
                ((const Lane *) rows[y].after)[x])));
    ((Sum *) sums)[x] = sum;
  }
}

static void
find_shares (Lanes *shares, const Lanes *sums, const float *variance,
    SmoothingRule rule, int n)
{
  enum {
    BATCH = 128
  };

  for (gssize start = 0; start < n; start += BATCH) {
    Lane (*out)[SUBBLOCK] = (Lane (*)[SUBBLOCK]) shares + start;
    int count = (int) MIN (n - start, BATCH);
    float roughness[BATCH];

    EACH_VECTOR (x, count)
      IN_MEMORY (FloatLanes, roughness + x) =
          (subblock_sums ((const Sum *) sums - 2, start + x) +
              subblock_sums ((const Sum *) sums + 2, start + x)) *
          (SHARE / 2);
    EACH_COLUMN (x, count) {
      float noise = variance[start + x];
      float excess =
          FLOAT_MAX (roughness[x] * roughness[x] - rule.usual * noise, 0);
      float share = rule.scale * noise / (rule.scale * noise + excess + 1e-9F);

      UNROLLED for (int i = 0; i < SUBBLOCK; i++) out[x][i] =
          (Lane) (65536.0F / 3 * share * share);
    }
  }
}

static inline Lane
smoothed (Neighbours rows, const Lanes *shares, gssize x)
{
  Lane at = ((const Lane *) rows.at)[x];

  return (Lane) (at +
      times ((Lane) (((const Lane *) rows.before)[x] +
                 ((const Lane *) rows.after)[x] - at - at),
          ((const Lane *) shares)[x]));
}

static void
smooth (Lanes *out, const Neighbours *given, const Lanes *shares, int n)
{
  const Neighbours rows = *given;

  EACH_COLUMN (x, n)
    ((Lane *) out)[x] = smoothed (rows, shares, x);
}

static inline guint16
sample_of (Lane value, float unit)
{
  return (guint16) sum_times (
      (Sum) (2 * value + (Sum) unit), (Sum) (32768 / unit));
}

static void
smooth_to_samples (guint16 *out, const Neighbours *given, const Lanes *shares,
    float unit, int n)
{
  const Neighbours rows = *given;

  EACH_COLUMN (x, n)
    out[x] = sample_of (smoothed (rows, shares, x), unit);
}

static void
to_samples (guint16 *out, const Lanes *row, float unit, int n)
{
  EACH_COLUMN (x, n)
    out[x] = sample_of (((const Lane *) row)[x], unit);
}

enum {
  PER_HALVED = 4 * LANE_RANGE / HALF_RANGE
};
#define HALVED(sum) (guint16) ((sum) / PER_HALVED)

static void
halve_frame (
    guint16 *out, const guint16 *upper, const guint16 *lower, float unit, int n)
{
  EACH_COLUMN (x, n)
    out[x] = HALVED ((Sum) (QUAD_SUM (upper, lower, x) * (Sum) unit));
}

static void
halve_past (guint16 *out, const Lanes *upper, const Lanes *lower, int n)
{
  EACH_COLUMN (x, n)
    out[x] = HALVED (QUAD_SUM ((const Sum *) upper, (const Sum *) lower, x));
}

void
FILL (AveragingKernels *table)
{
  *table = (AveragingKernels){ sum_columns, sum_subblocks, judge, weigh, widen,
    find_headroom, take_in, interpolate, sum_roughness, find_shares, smooth,
    smooth_to_samples, to_samples, halve_frame, halve_past };
}
