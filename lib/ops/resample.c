/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "resample.h"

#include "border.h"
#include "box.h"
#include "graph/interleave.h"
#include "lanes.h"

#include <math.h>
#include <string.h>

/* Where the centre of sample i falls among `length` coarser samples. */
static inline double
source_position (int i, double ratio, int length)
{
  double position = (i + 0.5) * ratio - 0.5;

  position = MAX (position, 0);
  return MIN (position, length - 1);
}

/* Two outputs: for each column the input column to its left, and how far on
 * from that it lies. The arguments are the input's grid. */
static void
fill_positions (Stage *stage)
{
  const Grid *from = stage->spec.args;
  double ratio = stage->spec.grid.step_x / from->step_x;
  /* Strips start on a column of every grid. */
  int x0 = stage->x0, length = from->width, left = (int) lround (x0 * ratio);
  int *index = gd_row (&stage->out[0], 0);
  float *fraction = gd_row (&stage->out[1], 0);

  for (int x = 0, width = stage->width; x < width; x++) {
    double position = source_position (x0 + x, ratio, length);
    int whole = (int) position;

    index[x] = MAX (whole - left, 0);
    fraction[x] = (float) (position - whole);
  }
}

/* For a copy of the input row with its last sample repeated. */
static guint64
widen_scratch_size (const Stage *stage)
{
  return (stage->spec.in[0]->stage->width + KERNEL_OVERREAD) * sizeof (float);
}

static void
run_widen (Stage *stage, int y)
{
  int length = stage->spec.in[0]->stage->width;
  float *row = memcpy (
      stage->scratch, gd_row (stage->spec.in[0], y), length * sizeof *row);

  row[length] = row[length - 1];
  stage->kernels->enlarge (gd_row (stage->out, y), row,
      gd_row (stage->spec.in[1], 0), gd_row (stage->spec.in[2], 0),
      stage->width);
}

static Rows *
widen (Rows *rows, Grid grid)
{
  static const StageClass positioning = { .start = fill_positions,
    .kind = STAGE_REPEATS };
  static const StageClass widening = { .scratch_size = widen_scratch_size,
    .run = run_widen };
  Grid from = rows->grid,
       wide = { grid.width, from.height, grid.step_x, from.step_y };
  Rows *positions;

  rows = gd_floats (rows);
  if (gd_same_grid (from, wide))
    return rows;
  positions = gd_graph_add (rows->graph,
      &(StageSpec){ &positioning, wide, .n_out = 2, STAGE_ARGS (from) });
  return gd_graph_add (rows->graph,
      &(StageSpec){ &widening, wide, { .aside = (int) ceil (from.step_x) },
          { rows, &positions[0], &positions[1] }, .n_out = 1 });
}

typedef struct {
  Plan plan;
  gsize fraction_at;
} BetweenArgs;

static guint64
call_size (const Stage *stage)
{
  return sizeof (AnyCall);
}

static void
start_between (Stage *stage)
{
  gd_start_call (stage->scratch,
      &((const BetweenArgs *) stage->spec.args)->plan,
      stage->spec.interleaving ? SEGMENTS *
              gd_segment_length (stage->width, stage->spec.interleaving)
                               : stage->width);
}

/* The inputs that reach are coarse, and each is the upper of a RowPair. */
static void
run_between (Stage *stage, int y)
{
  const BetweenArgs *args = stage->spec.args;
  Grid coarse = stage->spec.in[0]->grid;
  double position = source_position (
      y, stage->spec.grid.step_y / coarse.step_y, coarse.height);
  int upper = (int) position;
  float fraction = (float) (position - upper);
  AnyCall *call = stage->scratch;

  memcpy (call->bytes + args->fraction_at, &fraction, sizeof fraction);
  call->rows[args->plan.out[0]] = gd_row (stage->out, y);
  for (int i = 0; i < stage->n_in; i++) {
    gpointer *row = &call->rows[args->plan.in[i]];
    gboolean is_coarse = i < stage->spec.n_reaching;

    row[0] = gd_row (stage->spec.in[i], is_coarse ? upper : y);
    if (is_coarse)
      row[1] = gd_nearest_row (stage->spec.in[i], upper + 1);
  }
  ((RowKernel) args->plan.kernel) (call);
}

/* The first `n_coarse` inputs are already as wide as the kernel takes them. */
static Rows *
add_between (const Map *map, const float *fraction, int n_coarse, Grid grid,
    int interleaving)
{
  static const StageClass in_order = { call_size, start_between, run_between },
                          interleaved = { call_size, start_between, run_between,
                            .takes = TAKES_AS_GIVEN };
  BetweenArgs args = { .fraction_at = (const guint8 *) fraction -
        (const guint8 *) map->call };
  StageSpec spec = { interleaving ? &interleaved : &in_order, grid,
    .n_reaching = n_coarse, .interleaving = interleaving, STAGE_ARGS (args) };
  double step;

  args.plan = gd_plan (map, &spec);
  step = spec.in[0]->grid.step_y;
  spec.reach = (Reach){ (int) ceil (1.5 * step), (int) ceil (step) };
  return gd_graph_add (spec.in[0]->graph, &spec);
}

Rows *
gd_apply_line (const AppliedLine *line, int block_width)
{
  const Kernels *kernels = gd_kernels (line->input);
  Grid grid = line->input->grid;
  Rows *slope = block_width ? gd_pad_segments (line->slope)
                            : widen (line->slope, grid),
       *offset = block_width ? gd_pad_segments (line->offset)
                             : widen (line->offset, grid),
       *guide = block_width ? gd_interleaved (line->guide, block_width)
                            : line->guide,
       *input = block_width ? gd_interleaved (line->input, block_width)
                            : line->input;
  gboolean is_coarse = !gd_same_grid (slope->grid, grid);
  InterpolateCall call = { .line_gain = (float) line->line_gain,
    .input_gain = (float) line->input_gain,
    .block_width = block_width,
    .max = line->max };
  const Map *map = MAP (block_width ? kernels->interpolate_blocks
          : is_coarse               ? kernels->interpolate_between
                                    : kernels->interpolate,
      call, WRITES_SAMPLES (call.out, call.max),
      READS (call.slope.upper, slope), READS (call.offset.upper, offset),
      READS (call.guide, guide), READS (call.input, input));

  EXPECT (block_width <= GUIDED_MAX_SUBSAMPLE);
  return block_width || is_coarse
      ? add_between (map, &call.fraction, 2, grid, block_width)
      : gd_map (map);
}

Rows *
gd_enlarge (Rows *rows, Grid grid)
{
  Rows *wide = widen (rows, grid);
  BetweenCall call = { 0 };

  if (gd_same_grid (wide->grid, grid))
    return wide;
  return add_between (MAP (gd_kernels (rows)->mix_between, call,
                          WRITES (call.out), READS (call.rows.upper, wide)),
      &call.fraction, 1, grid, 0);
}

Rows *
gd_enlarge_to_samples (Rows *rows, Grid grid, double scale, int max)
{
  Rows *wide = widen (rows, grid);
  RoundBetweenCall call = { .scale = (float) scale, .max = max };

  if (gd_same_grid (wide->grid, grid))
    return gd_samples (wide, scale, 0, max);
  return add_between (
      MAP (gd_kernels (rows)->round_between, call,
          WRITES_SAMPLES (call.out, max), READS (call.rows.upper, wide)),
      &call.fraction, 1, grid, 0);
}

static void
run_widen_lanes (Stage *stage, int y)
{
  gd_lane_ops (stage->kernels, stage->spec.type == ROW_FLOATS)
      .averaging->widen (gd_row (stage->out, y), gd_row (stage->spec.in[0], y),
          stage->spec.in[0]->stage->width);
}

Rows *
gd_widen_lanes (Rows *lanes, Grid grid, RowType type)
{
  static const StageClass klass = { .run = run_widen_lanes };

  return gd_graph_add (lanes->graph,
      &(StageSpec){ &klass, grid, gd_reach (lanes->grid, 1, 0), { lanes },
          .n_out = 1, .type = type });
}

/* A part of a line, as `add_line` takes it. Most of the widening is cheaper in
 * 16 bits. */
static Rows *
widen_line (Rows *rows, Grid grid, double scale, double offset)
{
  Grid wide = { grid.width, rows->grid.height, grid.step_x, rows->grid.step_y };
  gboolean is_coarse = rows->grid.step_x >= SUBBLOCK * grid.step_x;

  rows = gd_samples (
      widen (rows, gd_coarser_grid (wide, is_coarse ? SUBBLOCK : 1, 1)), scale,
      LINE_ZERO + offset, G_MAXUINT16);
  return is_coarse
      ? gd_widen_lanes (gd_pad_repeating (rows, 1), wide, ROW_SAMPLES)
      : rows;
}

static void
run_add_line (Stage *stage, int y)
{
  Rows *const *in = stage->spec.in;
  double position = source_position (
      y, *(const double *) stage->spec.args, in[0]->grid.height);
  int near = (int) (position + 0.5),
      next = near + (position > near) - (position < near);

  stage->kernels->add_line (gd_row (stage->out, y),
      &(LineRows){ gd_row (in[0], near), gd_row (in[0], next),
          gd_row (in[1], near), gd_row (in[1], next), gd_row (in[2], y),
          gd_row (in[3], y),
          (guint16) MIN (65536 * fabs (position - near), G_MAXINT16),
          (guint16) (65536 >> g_bit_storage (in[2]->max)),
          (guint16) (65536 >> g_bit_storage (in[3]->max)),
          (guint16) stage->spec.max },
      stage->width);
}

Rows *
gd_add_line (Rows *input, Rows *guide, Rows *slope, Rows *offset, int max)
{
  static const StageClass klass = { .run = run_add_line };
  Grid grid = input->grid;
  double step, ratio,
      one = LINE_ONE * (double) max / (max + 1),
      span = (double) (1 << g_bit_storage (guide->max)) / guide->max;

  /* Cells of one pixel are finer than chroma. */
  if (slope->grid.step_x < grid.step_x) {
    slope = gd_resample (slope, grid, 0);
    offset = gd_resample (offset, grid, 0);
  }
  if (max > NARROW_MAX)
    return gd_apply_line (
        &(AppliedLine){ gd_affine (slope, (double) max / guide->max, 0),
            gd_affine (offset, max, 0), guide, input, 1,
            (double) max / input->max, max },
        0);

  /* The kernel's products round down, and its sum must stay within 16 bits. */
  step = slope->grid.step_y;
  ratio = grid.step_y / step;
  offset = gd_mix2 (offset, one, slope, one * span / 2, 0);
  return gd_graph_add (input->graph,
      &(StageSpec){ &klass, grid,
          { (int) ceil (1.5 * step), (int) ceil (step) },
          { widen_line (slope, grid, one * span, 0),
              widen_line (gd_clamp (offset, -7.9 * LINE_ONE, 6.9 * LINE_ONE),
                  grid, 1, 0.45),
              guide, input },
          .n_reaching = 2, .n_out = 1, .type = ROW_SAMPLES, .max = max,
          STAGE_ARGS (ratio) });
}

/* Blocks two wide and one or two high, as chroma's are. */
static void
run_halve (Stage *stage, int y)
{
  const Rows *input = stage->spec.in[0];
  int height = (int) lround (stage->spec.grid.step_y / input->grid.step_y),
      pairs = input->stage->width / 2;
  gsize last = (gsize) 2 * pairs;
  const void *upper = gd_row (input, y * height),
             *lower = gd_nearest_row (input, y * height + height - 1);
  void *out = gd_row (stage->out, y);
  gboolean of_floats = input->type == ROW_FLOATS;

  if (of_floats)
    stage->kernels->halve (
        &(FloatsCall){ .out = out, .a = upper, .b = lower, .n = pairs });
  else
    stage->kernels->sum_quads (
        &(SamplesCall){ .out = out, .a = upper, .b = lower, .n = pairs });
  if (pairs < stage->width && of_floats)
    ((float *) out)[pairs] =
        (((const float *) upper)[last] + ((const float *) lower)[last]) / 2;
  else if (pairs < stage->width)
    ((guint16 *) out)[pairs] =
        2 * (((const guint16 *) upper)[last] + ((const guint16 *) lower)[last]);
}

/* Floats are averaged; samples are summed, each row twice if `height` is 1. */
static Rows *
halve (Rows *rows, int height)
{
  static const StageClass klass = { .run = run_halve };

  return gd_graph_add (rows->graph,
      &(StageSpec){ &klass, gd_coarser_grid (rows->grid, 2, height),
          { .below = gd_reach (rows->grid, 0, height - 1).below }, { rows },
          .n_out = 1, .type = rows->type, .max = 4 * rows->max });
}

gboolean
gd_is_halved (Grid from, Grid grid)
{
  return gd_same_grid (gd_coarser_grid (from, 2, 1), grid) ||
      gd_same_grid (gd_coarser_grid (from, 2, 2), grid);
}

Rows *
gd_quadruple_means (Rows *samples, Grid grid)
{
  return halve (samples, grid.step_y > samples->grid.step_y ? 2 : 1);
}

/* Whether the blocks are made of whole squares of four, whose sums fit. */
static gboolean
has_quads (const Rows *rows, Window block)
{
  return rows->type == ROW_SAMPLES && rows->max <= G_MAXUINT16 / 4 &&
      (block.stride_x | block.stride_y | rows->grid.width | rows->grid.height) %
          2 ==
      0;
}

static Rows *
average_blocks (Rows *rows, Window block, double bound)
{
  double scale = 1;

  /* Sums in 16 bits are the cheapest way to begin. */
  while (has_quads (rows, block)) {
    rows = halve (rows, 2);
    block = (Window){ 0, 0, block.stride_x / 2, block.stride_y / 2 };
    scale /= 4;
  }
  if (block.stride_x == 2 && block.stride_y <= 2)
    return halve (gd_affine (rows, scale, 0), block.stride_y);
  if (rows->type != ROW_SAMPLES)
    return gd_box_mean (rows, block, (Precision){ bound, bound / (1 << 16) });
  return gd_affine (
      block.stride_x * block.stride_y > 1 ? gd_sample_mean (rows, block) : rows,
      scale, 0);
}

/* How many samples make one of the next grid's: 1 if that is finer, and 0 if
 * it is coarser but not by a whole number. */
static int
block_size (double from_step, int from_length, double to_step, int to_length)
{
  int size = (int) (to_step / from_step);

  if (to_step <= from_step)
    return 1;
  return size * from_step == to_step &&
          gd_divide_up (from_length, size) == to_length
      ? size
      : 0;
}

static Window
block_between (Grid from, Grid to)
{
  return (Window){ 0, 0,
    block_size (from.step_x, from.width, to.step_x, to.width),
    block_size (from.step_y, from.height, to.step_y, to.height) };
}

Rows *
gd_resample (Rows *rows, Grid grid, double bound)
{
  Window block = block_between (rows->grid, grid);

  if (rows->type == ROW_SAMPLES)
    bound = rows->max;
  if (block.stride_x == 0 || block.stride_y == 0) {
    rows = gd_enlarge (
        rows, (Grid){ rows->graph->width, rows->graph->height, 1, 1 });
    block = block_between (rows->grid, grid);
  }
  if (block.stride_x > 1 || block.stride_y > 1)
    rows = average_blocks (rows, block, bound);
  return gd_enlarge (rows, grid);
}
