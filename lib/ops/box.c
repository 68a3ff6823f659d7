/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each row slides a running sum per column, then sums along those. */

#include "box.h"

#include "arithmetic.h"
#include "graph/interleave.h"

#include <math.h>
#include <string.h>

/* A box sums one picture, or two that its `slide` kernel makes at once. */
#define MAX_SUMS 2

typedef void (*SlideKernel) (const SlideCall *);

typedef struct {
  SlideKernel slide;
  Plan across;
  Span x, y;
  float rounding;
  guint8 n_summed, n_sums; /* inputs that slide, and what they slide into */
  guint16 column_size;
  double second_scale; /* if there is a second mean */
} BoxArgs;

/* It is followed by a row of zeros, one of sums to pick from, and the column
 * sums. */
typedef struct {
  SlideCall slide;
  Windows windows[MAX_SUMS];
  union {
    AnyCall any;
    MeanCall mean;
  } across[MAX_SUMS];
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
  state->slide.rounding = args->rounding;
  state->slide.n = stage->spec.interleaving ? count_columns (stage)
                                            : stage->spec.in[0]->stage->width;
  state->start = state->end = span_start (args->y, stage->first);
  for (int i = 0; i < args->n_sums; i++) {
    guint8 *columns = state->dense + (1 + i) * row_pitch (stage);

    state->slide.sums[i].any = columns;
    state->windows[i] = (Windows){ { columns, columns + row_pitch (stage) },
      distance_of (args->x.after, length),
      distance_of (args->x.before + 1, length), length,
      .is_level = { is_level (stage, args->n_summed),
          is_level (stage, args->n_summed + 1) } };
    gd_start_call (&state->across[i].any, &args->across, SEGMENTS * length);
  }
  if (args->second_scale != 0)
    state->across[1].mean.scale = (float) args->second_scale;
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
      memset (state->slide.sums[i].any, 0,
          (gsize) count_columns (stage) * args->column_size);
    state->start = start;
  }

  while (state->end < end || state->start < start) {
    gboolean enters = state->end < end, leaves = state->start < start;

    for (gsize i = 0; i < args->n_summed; i++) {
      state->slide.enter[i].any =
          enters ? gd_row (stage->spec.in[i], state->end) : state->zeros;
      state->slide.leave[i].any =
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
    void *columns = state->slide.sums[i].any, *out = gd_row (&stage->out[i], y);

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
clear_filling (const Windows *windows, int width, int column_size)
{
  for (int segment = SEGMENTS - 1; (segment + 1) * windows->length > width;
       segment--) {
    for (int j = MAX (width - segment * windows->length, 0);
         j < windows->length; j++) {
      if (column_size == sizeof (gint64))
        ((gint64 *) windows->columns[0])[j * SEGMENTS + segment] = 0;
      else
        ((gint32 *) windows->columns[0])[j * SEGMENTS + segment] = 0;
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
        &state->windows[i], stage->spec.in[0]->stage->width, args->column_size);
  for (int i = 0; i < stage->spec.n_out; i++) {
    AnyCall *call = &state->across[i].any;
    void *out = gd_row (&stage->out[i], y);
    int length = state->windows[i].length;

    call->rows[args->across.out[0]] = stride == 1 ? out : state->dense;
    for (int j = args->n_summed; j < stage->n_in; j++)
      call->rows[args->across.in[j]] = gd_row (stage->spec.in[j], y);
    ((AcrossKernel) args->across.kernel) (&state->windows[i], call);
    if (stride > 1 && stage->spec.type == ROW_DOUBLES)
      pick (out, state->dense, length, stride, sizeof (double));
    else if (stride > 1)
      pick (out, state->dense, length, stride, sizeof (guint32));
  }
}

typedef enum {
  SUMS_NARROW,
  SUMS_WIDENING, /* narrow down the columns, and wide across them */
  SUMS_WIDE,
} SumWidth;

/* How one picture is summed, or the product of two. */
typedef struct {
  Rows *input, *factor;
  SlideKernel slide; /* it must suit the inputs and the width */
  int n_sums;
  SumWidth width;
  double rounding, unit; /* the sums are in whole steps of the unit */
} Summing;

/* `across` runs once for each of `n_out` outputs. The pictures that it reads
 * are not summed. */
static Rows *
add_box (Summing summing, Window window, const Map *across, int n_out,
    double second_scale)
{
  static const StageClass tiling = { box_scratch_size, start_box, run_tiling };
  static const StageClass sliding = { box_scratch_size, start_box, run_sliding,
    .takes = TAKES_AS_GIVEN };
  Grid grid = summing.input->grid;
  StageSpec spec = { .in = { summing.input, summing.factor },
    .n_reaching = summing.factor ? 2 : 1 };
  BoxArgs args = { .slide = summing.slide,
    .across = gd_plan (across, &spec),
    .x = span_of (window.radius_x, window.stride_x, grid.width),
    .y = span_of (window.radius_y, window.stride_y, grid.height),
    .rounding = (float) summing.rounding,
    .n_summed = spec.n_reaching,
    .n_sums = summing.n_sums,
    .column_size =
        summing.width == SUMS_WIDE ? sizeof (gint64) : sizeof (gint32),
    .second_scale = second_scale };

  EXPECT (!spec.in[args.n_summed] ||
      (window.stride_x == 1 && window.stride_y == 1));
  spec.n_out = n_out;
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
  return gd_graph_add (summing.input->graph, &spec);
}

static Rows *
shares_of (const Rows *input, Window window)
{
  return &gd_window_counts (input->graph, input->grid, window)[1];
}

static Rows *
add_sums (Summing summing, Window window)
{
  const Kernels *kernels = gd_kernels (summing.input);
  SumsCall narrow = { 0 };
  WideSumsCall wide = { 0 };

  return add_box (summing, window,
      summing.width == SUMS_NARROW
          ? MAP_ACROSS (kernels->sum_across, narrow, WRITES (narrow.sums))
          : MAP_ACROSS (summing.width == SUMS_WIDE
                    ? kernels->sum_across_wide
                    : kernels->sum_across_widening,
                wide, WRITES (wide.sums)),
      summing.n_sums, 0);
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

static Summing
sample_summing (Rows *samples, SumWidth width)
{
  EXPECT (gd_has_type (samples, ROW_SAMPLES));
  return (Summing){ samples, NULL, gd_kernels (samples)->slide_samples, 1,
    width, .unit = 1 };
}

static Summing
moment_summing (Rows *samples, SumWidth width)
{
  EXPECT (gd_has_type (samples, ROW_SAMPLES) && width != SUMS_WIDE);
  return (
      Summing){ samples, NULL, gd_kernels (samples)->slide_moments, 2, width };
}

static Summing
line_summing (Rows *lines)
{
  EXPECT (gd_has_type (lines, ROW_INTS));
  return (Summing){ lines, NULL, gd_kernels (lines)->slide_lines, 2 };
}

Rows *
gd_sample_sums (Rows *samples, Window window, gboolean wide)
{
  return add_sums (sample_summing (samples, width_for_samples (wide)), window);
}

Rows *
gd_product_sums (Rows *a, Rows *b, Window window, gboolean wide)
{
  const Kernels *kernels = gd_kernels (a);
  SumWidth width = width_for_products (a, b, window, wide);

  EXPECT (gd_has_type (a, ROW_SAMPLES) && gd_has_type (b, ROW_SAMPLES));
  return add_sums ((Summing){ a, b,
                       width == SUMS_WIDE ? kernels->slide_products_wide
                                          : kernels->slide_products,
                       1, width },
      window);
}

MomentSums
gd_moment_sums (Rows *samples, Window window, gboolean wide)
{
  SumWidth width = width_for_products (samples, samples, window, wide);
  Rows *both;

  if (width == SUMS_WIDE)
    return (MomentSums){ gd_sample_sums (samples, window, TRUE),
      gd_product_sums (samples, samples, window, TRUE) };
  both = add_sums (moment_summing (samples, width), window);
  return (MomentSums){ &both[0], &both[1] };
}

/* One output for each sum, times its scale and the shares */
static Rows *
add_means (Summing summing, Window window, Rows *shares, double scale,
    double second_scale)
{
  MeanCall call = { .scale = (float) scale };

  return add_box (summing, window,
      MAP_ACROSS (gd_kernels (shares)->mean_across, call, WRITES (call.out),
          READS (call.shares, shares)),
      summing.n_sums, second_scale);
}

Rows *
gd_line_means (
    Rows *lines, Window window, double slope_unit, double offset_unit)
{
  return add_means (line_summing (lines), window, shares_of (lines, window),
      slope_unit, offset_unit);
}

Rows *
gd_map_moment_sums (Rows *samples, Window window, const Map *across)
{
  return add_box (moment_summing (samples, SUMS_NARROW), window, across, 1, 0);
}

Rows *
gd_map_line_sums (Rows *lines, Window window, const Map *across)
{
  return add_box (line_summing (lines), window, across, 1, 0);
}

Rows *
gd_mean_of_sums (Rows *sums, Rows *shares, double scale)
{
  const Kernels *kernels = gd_kernels (sums);
  MeanCall narrow = { .scale = (float) scale };
  WideMeanCall wide = { .scale = (float) scale };

  return gd_map (sums->type == ROW_DOUBLES
          ? MAP (kernels->mean_wide, wide, WRITES (wide.out),
                READS (wide.sums, sums), READS (wide.shares, shares))
          : MAP (kernels->mean, narrow, WRITES (narrow.out),
                READS (narrow.sums, sums), READS (narrow.shares, shares)));
}

static Rows *
sum_to_floats (Summing summing, Window window, gboolean as_mean)
{
  const Rows *input = summing.input;
  Rows *shares = as_mean
      ? shares_of (input, window)
      : gd_constant (input->graph,
            gd_coarser_grid (input->grid, window.stride_x, window.stride_y), 1);

  if (summing.width == SUMS_NARROW && window.stride_x == 1 &&
      window.stride_y == 1)
    return add_means (summing, window, shares, summing.unit, 0);
  return gd_mean_of_sums (add_sums (summing, window), shares, summing.unit);
}

Rows *
gd_sample_mean (Rows *samples, Window window)
{
  gboolean wide =
      gd_window_area (samples->grid, window) * samples->max > G_MAXINT32;

  return sum_to_floats (
      sample_summing (samples, width_for_samples (wide)), window, TRUE);
}

/* A power of two, so that whole numbers are summed exactly. */
static double
unit_for (double bound, double steps)
{
  return exp2 (ceil (log2 (bound / steps)));
}

static Summing
float_summing (Rows *floats, Window window, Precision precision)
{
  const Kernels *kernels = gd_kernels (floats);
  /* Rounding by a bias gives 2^22 steps; a little is left for overshoot. */
  double steps =
      0.999 * MIN (G_MAXINT32 / gd_window_area (floats->grid, window), 1 << 22);
  double unit = unit_for (precision.bound, steps);

  EXPECT (gd_has_type (floats, ROW_FLOATS));
  if (unit <= precision.resolution)
    return (Summing){ floats, NULL, kernels->slide_floats, 1, SUMS_NARROW,
      unit * ROUNDING_BIAS, unit };
  unit = unit_for (precision.bound, 0.999 * (1 << 30));
  return (Summing){ floats, NULL, kernels->slide_floats_wide, 1, SUMS_WIDE,
    1 / unit, unit };
}

Rows *
gd_box_mean (Rows *floats, Window window, Precision precision)
{
  if (gd_window_area (floats->grid, window) == 1 && window.stride_x == 1 &&
      window.stride_y == 1)
    return floats;
  return sum_to_floats (
      float_summing (floats, window, precision), window, TRUE);
}

Rows *
gd_box_sum (Rows *floats, Window window, Precision precision)
{
  return sum_to_floats (
      float_summing (floats, window, precision), window, FALSE);
}

Rows *
gd_box_proportion (Rows *floats, Window window, Precision precision, Rows *rest)
{
  Summing summing = float_summing (floats, window, precision);
  const Kernels *kernels = gd_kernels (floats);
  FloatsCall call = { .scale = (float) summing.unit };

  if (!kernels->proportion_across || summing.width != SUMS_NARROW)
    return gd_proportion (gd_box_sum (floats, window, precision), rest);
  return add_box (summing, window,
      MAP_ACROSS (kernels->proportion_across, call, WRITES (call.out),
          READS (call.b, rest)),
      1, 0);
}

Rows *
gd_box_interpolate (Rows *alphas, Window window, Precision precision,
    Rows *smooth, Rows *input, double least, int max)
{
  const Kernels *kernels = gd_kernels (alphas);
  Summing summing = float_summing (alphas, window, precision);
  RestoreCall call = { .alpha_gain = (float) (1 - least),
    .kept = (float) least,
    .scale = (float) ((double) max / input->max),
    .max = max };
  Binding out = WRITES_SAMPLES (call.out, max),
          reads_smooth = READS (call.smooth, smooth),
          reads_input = READS (call.input, input);

  if (!kernels->restore_across || summing.width != SUMS_NARROW)
    return gd_map (MAP (kernels->restore, call, out,
        READS (call.alpha, gd_box_mean (alphas, window, precision)),
        reads_smooth, reads_input));
  call.alpha_gain *= (float) summing.unit;
  return add_box (summing, window,
      MAP_ACROSS (kernels->restore_across, call, out,
          READS (call.alpha, shares_of (alphas, window)), reads_smooth,
          reads_input),
      1, 0);
}
