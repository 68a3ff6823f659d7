/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each row slides a running sum per column, then sums along those. */

#include "box.h"

#include "arithmetic.h"
#include "graph/interleave.h"

#include <math.h>
#include <string.h>

/* A box sums one picture, or two that its `slide` kernel makes at once. */
#define MAX_SUMS 2

typedef struct {
  RowKernel slide;
  AcrossKernel across;
  Span x, y;
  float slide_constant;
  guint8 n_summed, n_sums; /* inputs that slide, and what they slide into */
  guint16 column_size;
  float k[3]; /* for `across` */
  int max;
} BoxArgs;

/* It is followed by a row of zeros, one of sums to pick from, and the column
 * sums. */
typedef struct {
  KernelCall slide;
  AcrossCall across[MAX_SUMS];
  guint8 *zeros, *dense;
  int start, end; /* the input rows that are in the column sums */
} BoxState;

/* A whole number of strides, so that the last block of a row has all its
 * columns, and the segments can be picked from alike. */
static int
count_columns (const Stage *stage)
{
  const BoxArgs *args = stage->spec.args;

  return args->x.stride *
      (stage->spec.interleaving ? SEGMENTS * gd_segment_length (stage->width, 1)
                                : stage->width);
}

/* Of a row of sums, and the margin that precedes the next. */
static gsize
row_pitch (const Stage *stage)
{
  return gd_whole_lines ((count_columns (stage) + SEGMENTS) *
      (stage->spec.type == ROW_DOUBLES ? sizeof (double) : sizeof (guint32)));
}

static guint64
box_scratch_size (const Stage *stage)
{
  const BoxArgs *args = stage->spec.args;

  return gd_whole_lines (sizeof (BoxState)) +
      (2 + args->n_sums) * row_pitch (stage);
}

static Distance
distance_of (int columns, int length)
{
  return (Distance){ columns / length, columns % length };
}

/* A window that lies within a segment is whole, unless the segment is not. */
static gboolean
is_level (const Stage *stage, int input)
{
  const Rows *rows = stage->spec.in[input];

  return rows &&
      (gd_is_uniform (rows) ||
          (gd_are_window_counts (rows) && stage->width % SEGMENTS == 0));
}

static void
start_box (Stage *stage)
{
  const BoxArgs *args = stage->spec.args;
  BoxState *state = memset (stage->scratch, 0, box_scratch_size (stage));
  int length = MAX (count_columns (stage) / SEGMENTS, 1);

  state->zeros = (guint8 *) state + gd_whole_lines (sizeof *state);
  state->dense = state->zeros + row_pitch (stage);
  state->slide.k[0] = args->slide_constant;
  state->slide.n = stage->spec.interleaving ? count_columns (stage)
                                            : stage->spec.in[0]->stage->width;
  state->start = state->end = span_start (args->y, stage->first);
  for (int i = 0; i < args->n_sums; i++) {
    guint8 *columns = state->dense + (1 + i) * row_pitch (stage);

    state->slide.out[i] = columns;
    state->across[i] = (AcrossCall){ { columns, columns + row_pitch (stage) },
      distance_of (args->x.after, length),
      distance_of (args->x.before + 1, length), length, state->dense,
      .k = { args->k[i], args->k[1], args->k[2] }, .max = args->max,
      .is_level = { is_level (stage, args->n_summed),
          is_level (stage, args->n_summed + 1) } };
  }
}

static inline void
slide_to_row (const Stage *stage, BoxState *state, int y)
{
  const BoxArgs *args = stage->spec.args;
  int start = span_start (args->y, y),
      end = span_end (args->y, y, stage->spec.in[0]->grid.height);

  /* Blocks share no rows, so clearing does for taking them away. */
  if (start == state->end) {
    for (int i = 0; i < args->n_sums; i++)
      memset (state->slide.out[i], 0,
          (gsize) count_columns (stage) * args->column_size);
    state->start = start;
  }

  while (state->end < end || state->start < start) {
    gboolean enters = state->end < end, leaves = state->start < start;

    for (gsize i = 0; i < args->n_summed; i++) {
      state->slide.in[2 * i] =
          enters ? gd_row (stage->spec.in[i], state->end) : state->zeros;
      state->slide.in[2 * i + 1] =
          leaves ? gd_row (stage->spec.in[i], state->start) : state->zeros;
    }
    args->slide (&state->slide);
    state->end += enters;
    state->start += leaves;
  }
}

static void
run_tiling (Stage *stage, int y)
{
  const BoxArgs *args = stage->spec.args;
  BoxState *state = stage->scratch;
  int size = args->x.stride;

  slide_to_row (stage, state, y);
  for (int i = 0; i < stage->spec.n_out; i++) {
    void *columns = state->slide.out[i], *out = gd_row (&stage->out[i], y);

    if (stage->spec.type == ROW_INTS) {
      stage->kernels->sum_blocks (out, columns, size, stage->width);
      continue;
    }
    for (int x = 0; x < stage->width; x++) {
      gint64 sum = 0;

      for (int column = x * size; column < (x + 1) * size; column++)
        sum += args->column_size == sizeof (gint64)
            ? ((const gint64 *) columns)[column]
            : ((const gint32 *) columns)[column];
      ((double *) out)[x] = (double) sum;
    }
  }
}

/* The columns that only fill up the last segments hold anything. */
static inline void
clear_filling (const AcrossCall *call, int width, int column_size)
{
  for (int segment = SEGMENTS - 1; (segment + 1) * call->length > width;
       segment--) {
    for (int j = MAX (width - segment * call->length, 0); j < call->length;
         j++) {
      if (column_size == sizeof (gint64))
        ((gint64 *) call->columns[0])[j * SEGMENTS + segment] = 0;
      else
        ((gint32 *) call->columns[0])[j * SEGMENTS + segment] = 0;
    }
  }
}

/* Inlined with a constant size. */
static inline void
pick (guint8 *out, const guint8 *in, int length, int stride, gsize size)
{
  for (int j = 0; j < length; j += stride, out += SEGMENTS * size)
    memcpy (out, in + j * size * SEGMENTS, SEGMENTS * size);
}

static void
run_sliding (Stage *stage, int y)
{
  const BoxArgs *args = stage->spec.args;
  BoxState *state = stage->scratch;
  int stride = args->x.stride;

  slide_to_row (stage, state, y);
  for (int i = 0; i < args->n_sums; i++)
    clear_filling (
        &state->across[i], stage->spec.in[0]->stage->width, args->column_size);
  for (int i = 0; i < stage->spec.n_out; i++) {
    AcrossCall *call = &state->across[i];
    void *out = gd_row (&stage->out[i], y);

    if (stride == 1)
      call->out = out;
    for (int j = args->n_summed; j < stage->n_in; j++)
      call->in[j - args->n_summed] = gd_row (stage->spec.in[j], y);
    args->across (call);
    if (stride > 1 && stage->spec.type == ROW_DOUBLES)
      pick (out, call->out, call->length, stride, sizeof (double));
    else if (stride > 1)
      pick (out, call->out, call->length, stride, sizeof (guint32));
  }
}

/* `spec` gives the inputs, and the number and type of the outputs. Inputs that
 * do not reach are not summed, but given to `across`. */
static Rows *
add_box (BoxArgs args, Window window, StageSpec spec)
{
  static const StageClass tiling = { box_scratch_size, start_box, run_tiling };
  static const StageClass sliding = { box_scratch_size, start_box, run_sliding,
    .takes = TAKES_AS_GIVEN };
  Grid grid = spec.in[0]->grid;

  args.x = span_of (window.radius_x, window.stride_x, grid.width);
  args.y = span_of (window.radius_y, window.stride_y, grid.height);
  args.column_size = MAX (args.column_size, sizeof (guint32));
  args.n_summed = spec.n_reaching || !spec.in[1] ? 1 : 2;
  args.n_sums = MAX (args.n_sums, spec.n_out);
  spec.interleaving = !gd_is_tiling (grid, window);
  spec.klass = spec.interleaving ? &sliding : &tiling;
  for (int i = 0; spec.interleaving && spec.in[i]; i++)
    spec.in[i] = gd_interleaved (spec.in[i], window.stride_x);
  spec.grid = gd_coarser_grid (grid, window.stride_x, window.stride_y);
  spec.reach = gd_reach (grid, args.x.before, args.y.after);
  /* The rows that leave the window lie one stride above it. */
  spec.reach.above = args.y.before
      ? (int) ceil ((args.y.before + args.y.stride) * grid.step_y)
      : 0;
  spec.args = &args;
  spec.args_size = sizeof args;
  return gd_graph_add (spec.in[0]->graph, &spec);
}

static Rows *
shares_of (const Rows *input, Window window)
{
  return &gd_window_counts (input->graph, input->grid, window)[1];
}

typedef enum {
  SUMS_NARROW,
  SUMS_WIDENING, /* narrow down the columns, and wide across them */
  SUMS_WIDE,
} SumWidth;

/* `args` gives a slide kernel that suits the width. */
static Rows *
add_sums (BoxArgs args, Window window, SumWidth width, StageSpec spec)
{
  const Kernels *kernels = gd_kernels (spec.in[0]);
  const AcrossKernel across[] = { [SUMS_NARROW] = kernels->sum_across,
    [SUMS_WIDENING] = kernels->sum_across_widening,
    [SUMS_WIDE] = kernels->sum_across_wide };

  args.across = across[width];
  args.column_size = width == SUMS_WIDE ? sizeof (gint64) : sizeof (gint32);
  spec.type = width == SUMS_NARROW ? ROW_INTS : ROW_DOUBLES;
  return add_box (args, window, spec);
}

/* No frame is tall enough for a column of samples to outgrow 32 bits. */
static SumWidth
width_for_samples (gboolean wide)
{
  return wide ? SUMS_WIDENING : SUMS_NARROW;
}

static SumWidth
width_for_products (const Rows *a, const Rows *b, Window window, gboolean wide)
{
  double rows = span_most (window.radius_y, window.stride_y, a->grid.height);

  return wide && rows * a->max * b->max > G_MAXINT32 ? SUMS_WIDE
                                                     : width_for_samples (wide);
}

Rows *
gd_sample_sums (Rows *samples, Window window, gboolean wide)
{
  return add_sums ((BoxArgs){ gd_kernels (samples)->slide_samples }, window,
      width_for_samples (wide), (StageSpec){ .in = { samples }, .n_out = 1 });
}

Rows *
gd_product_sums (Rows *a, Rows *b, Window window, gboolean wide)
{
  const Kernels *kernels = gd_kernels (a);
  SumWidth width = width_for_products (a, b, window, wide);
  RowKernel slide = width == SUMS_WIDE ? kernels->slide_products_wide
                                       : kernels->slide_products;

  return add_sums ((BoxArgs){ slide }, window, width,
      (StageSpec){ .in = { a, b }, .n_out = 1 });
}

MomentSums
gd_moment_sums (Rows *samples, Window window, gboolean wide)
{
  SumWidth width = width_for_products (samples, samples, window, wide);
  Rows *both;

  if (width == SUMS_WIDE)
    return (MomentSums){ gd_sample_sums (samples, window, TRUE),
      gd_product_sums (samples, samples, window, TRUE) };
  both = add_sums ((BoxArgs){ gd_kernels (samples)->slide_moments }, window,
      width, (StageSpec){ .in = { samples }, .n_out = 2 });
  return (MomentSums){ &both[0], &both[1] };
}

Rows *
gd_line_means (
    Rows *lines, Window window, double slope_unit, double offset_unit)
{
  const Kernels *kernels = gd_kernels (lines);
  BoxArgs args = { kernels->slide_lines, kernels->mean_across,
    .k = { (float) slope_unit, (float) offset_unit } };

  return add_box (args, window,
      (StageSpec){ .in = { lines, shares_of (lines, window) },
          .n_reaching = 1,
          .n_out = 2 });
}

/* How one picture is summed, in whole steps of `unit`. */
typedef struct {
  RowKernel slide;
  SumWidth width;
  double constant, unit;
} Summing;

static Rows *
map_sums (
    Rows *input, Window window, Summing summing, int n_sums, const SumMap *map)
{
  BoxArgs args = { summing.slide, map->kernel, .n_sums = n_sums,
    .slide_constant = (float) summing.constant,
    .k = { (float) (map->k[0] * summing.unit), (float) map->k[1],
        (float) map->k[2] },
    .max = map->max ? map->max : input->max };

  return add_box (args, window,
      (StageSpec){ .in = { input, map->in[0], map->in[1], map->in[2] },
          .n_reaching = 1,
          .n_out = 1,
          .type = map->max ? ROW_SAMPLES : ROW_FLOATS,
          .max = map->max });
}

Rows *
gd_map_moment_sums (Rows *samples, Window window, const SumMap *map)
{
  return map_sums (samples, window,
      (Summing){ gd_kernels (samples)->slide_moments, .unit = 1 }, 2, map);
}

Rows *
gd_map_line_sums (Rows *lines, Window window, const SumMap *map)
{
  return map_sums (lines, window,
      (Summing){ gd_kernels (lines)->slide_lines, .unit = 1 }, 2, map);
}

static Rows *
sum_to_floats (Rows *input, Window window, Summing summing, gboolean as_mean)
{
  const Kernels *kernels = gd_kernels (input);
  gboolean wide = summing.width != SUMS_NARROW;
  BoxArgs args = { summing.slide, .slide_constant = (float) summing.constant };
  Rows *shares = as_mean
      ? shares_of (input, window)
      : gd_constant (input->graph,
            gd_coarser_grid (input->grid, window.stride_x, window.stride_y), 1);

  if (!wide && window.stride_x == 1 && window.stride_y == 1) {
    args.across = kernels->mean_across;
    args.k[0] = (float) summing.unit;
    return add_box (args, window,
        (StageSpec){ .in = { input, shares }, .n_reaching = 1, .n_out = 1 });
  }
  return gd_map (&(Map){ wide ? kernels->mean_wide : kernels->mean,
      { add_sums (args, window, summing.width,
            (StageSpec){ .in = { input }, .n_out = 1 }),
          shares },
      { summing.unit } });
}

Rows *
gd_sample_mean (Rows *samples, Window window)
{
  const Kernels *kernels = gd_kernels (samples);
  gboolean wide =
      gd_window_area (samples->grid, window) * samples->max > G_MAXINT32;

  return sum_to_floats (samples, window,
      (Summing){ kernels->slide_samples, width_for_samples (wide), .unit = 1 },
      TRUE);
}

/* A power of two, so that whole numbers are summed exactly. */
static double
unit_for (double bound, double steps)
{
  return exp2 (ceil (log2 (bound / steps)));
}

static Summing
float_summing (const Rows *floats, Window window, Precision precision)
{
  const Kernels *kernels = gd_kernels (floats);
  /* Rounding by a bias gives 2^22 steps; a little is left for overshoot. */
  double steps =
      0.999 * MIN (G_MAXINT32 / gd_window_area (floats->grid, window), 1 << 22);
  double unit = unit_for (precision.bound, steps);

  if (unit <= precision.resolution)
    return (Summing){ kernels->slide_floats, SUMS_NARROW, unit * ROUNDING_BIAS,
      unit };
  unit = unit_for (precision.bound, 0.999 * (1 << 30));
  return (Summing){ kernels->slide_floats_wide, SUMS_WIDE, 1 / unit, unit };
}

Rows *
gd_box_mean (Rows *floats, Window window, Precision precision)
{
  if (gd_window_area (floats->grid, window) == 1 && window.stride_x == 1 &&
      window.stride_y == 1)
    return floats;
  return sum_to_floats (
      floats, window, float_summing (floats, window, precision), TRUE);
}

Rows *
gd_box_sum (Rows *floats, Window window, Precision precision)
{
  return sum_to_floats (
      floats, window, float_summing (floats, window, precision), FALSE);
}

Rows *
gd_box_proportion (Rows *floats, Window window, Precision precision, Rows *rest)
{
  Summing summing = float_summing (floats, window, precision);
  SumMap map = { gd_kernels (floats)->proportion_across, { rest }, { 1 } };

  return map.kernel && summing.width == SUMS_NARROW
      ? map_sums (floats, window, summing, 1, &map)
      : gd_proportion (gd_box_sum (floats, window, precision), rest);
}

Rows *
gd_box_interpolate (Rows *alphas, Window window, Precision precision,
    Rows *smooth, Rows *input, double least, int max)
{
  const Kernels *kernels = gd_kernels (alphas);
  Summing summing = float_summing (alphas, window, precision);
  SumMap map = { kernels->restore_across,
    { shares_of (alphas, window), smooth, input },
    { 1 - least, least, (double) max / input->max }, max };

  return map.kernel && summing.width == SUMS_NARROW
      ? map_sums (alphas, window, summing, 1, &map)
      : gd_map (&(Map){ kernels->restore,
            { smooth, gd_box_mean (alphas, window, precision), input },
            { map.k[0], map.k[1], map.k[2] }, .max = max });
}
