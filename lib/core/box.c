/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each row slides a running sum per column, then sums along those. */

#include "box.h"

#include "arithmetic.h"

#include <math.h>
#include <string.h>

/* Window j covers samples j stride - before to j stride + after. */
typedef struct {
  int before, after, stride;
} Span;

static Span
span_of (int radius, int stride, int length)
{
  int margin = CLAMP (radius - (stride - 1) / 2, 0, length - 1);

  return (Span){ margin, stride - 1 + margin, stride };
}

static int
span_length (Span span)
{
  return span.before + 1 + span.after;
}

static int
span_start (Span span, int j)
{
  return MAX (j * span.stride - span.before, 0);
}

static int
span_end (Span span, int j, int length)
{
  return MIN (j * span.stride + span.after + 1, length);
}

static int
span_count (Span span, int j, int length)
{
  return span_end (span, j, length) - span_start (span, j);
}

Window
gd_window (Grid grid, int radius, int stride)
{
  return (Window){ MAX (1, (int) (radius / grid.step_x)), MAX (1, (int) (radius / grid.step_y)),
    MAX (1, (int) (stride / grid.step_x)), MAX (1, (int) (stride / grid.step_y)) };
}

Window
gd_coarse_window (Window window)
{
  return (Window){ window.radius_x / window.stride_x, window.radius_y / window.stride_y, 1, 1 };
}

double
gd_window_area (Grid grid, Window window)
{
  Span x = span_of (window.radius_x, window.stride_x, grid.width);
  Span y = span_of (window.radius_y, window.stride_y, grid.height);

  return (double) MIN (span_length (x), grid.width) * MIN (span_length (y), grid.height);
}

typedef struct {
  Span x, y;
  int width, height; /* of the input */
} CountArgs;

static void
fill_counts (Stage *stage, int y)
{
  const CountArgs *args = stage->spec.args;
  gint32 *counts = gd_row (&stage->out[0], y);
  float *shares = gd_row (&stage->out[1], y);
  int rows = span_count (args->y, y, args->height), x0 = stage->x0;
  Span span = args->x;

  for (int x = 0, n = stage->width, length = args->width; x < n; x++)
    counts[x] = rows * span_count (span, x0 + x, length);
  for (int x = 0, n = stage->width; x < n; x++)
    shares[x] = 1 / (float) counts[x];
}

/* Away from the top and bottom, the ring already holds the right numbers. */
static void
run_counts (Stage *stage, int y)
{
  const CountArgs *args = stage->spec.args;
  int rows = span_count (args->y, y, args->height);

  for (int i = 0; i < 2; i++) {
    int held = y - stage->out[i].depth;

    if (held < stage->first || span_count (args->y, held, args->height) != rows) {
      fill_counts (stage, y);
      return;
    }
  }
}

Rows *
gd_window_counts (Graph *graph, Grid grid, Window window)
{
  static const StageClass klass = { .run = run_counts, .kind = STAGE_RETAINS };
  CountArgs args = { span_of (window.radius_x, window.stride_x, grid.width),
    span_of (window.radius_y, window.stride_y, grid.height), grid.width, grid.height };

  return gd_graph_add (graph, &(StageSpec){ &klass,
      gd_coarser_grid (grid, window.stride_x, window.stride_y), .n_out = 2, .type = ROW_INTS, STAGE_ARGS (args) });
}

typedef struct {
  RowKernel slide;
  AcrossKernel across;
  Span x, y;
  float slide_constant;
  float scale; /* for mean_across */
  gboolean as_mean;
} BoxArgs;

typedef struct {
  KernelCall slide;
  AcrossCall across;
  const void *zeros;
  int start, end; /* the input rows that are in the column sums */
  int n_rows;     /* for which across.scale holds */
} BoxState;

/* The state is followed by a row of zeros, the column sums between margins of
 * zeros, a row of sums to pick from, and mean_across's weights. */
typedef struct {
  gsize zeros, columns, dense, weights, end;
} BoxLayout;

static BoxLayout
box_layout (const Stage *stage)
{
  const BoxArgs *args = stage->spec.args;
  gsize size = gd_type_size (stage->spec.type), width = stage->spec.in[0]->stage->width;
  gsize row = gd_whole_lines ((width + args->x.after + 1) * size);
  gsize margin = gd_whole_lines ((args->x.before + 1) * size);
  gsize zeros = gd_whole_lines (sizeof (BoxState)), columns = zeros + gd_whole_lines (width * sizeof (float)) + margin;

  return (BoxLayout){ zeros, columns, columns + row, columns + 2 * row, columns + 3 * row };
}

static guint64
box_scratch_size (const Stage *stage)
{
  return box_layout (stage).end;
}

static void
start_box (Stage *stage)
{
  const BoxArgs *args = stage->spec.args;
  BoxLayout layout = box_layout (stage);
  guint8 *scratch = memset (stage->scratch, 0, layout.dense);
  int width = stage->spec.in[0]->stage->width, top = span_start (args->y, stage->first);
  float *weights = (float *) (scratch + layout.weights);

  *(BoxState *) stage->scratch = (BoxState){
    { { scratch + layout.columns }, .k = { args->slide_constant }, .n = width },
    { scratch + layout.dense, scratch + layout.columns, args->x.before, args->x.after, width,
      weights, args->scale },
    scratch + layout.zeros, top, top };
  for (int x = 0; stage->spec.type == ROW_FLOATS && x < width; x++)
    weights[x] = args->as_mean ? (float) span_length (args->x) / (float) span_count (args->x, x, width) : 1;
}

static inline void
slide_to_row (const Stage *stage, BoxState *state, int y)
{
  const BoxArgs *args = stage->spec.args;
  int start = span_start (args->y, y), end = span_end (args->y, y, stage->spec.in[0]->grid.height);

  /* Blocks share no rows, so clearing does for taking them away. */
  if (start == state->end) {
    memset (state->slide.out[0], 0, state->slide.n * gd_type_size (stage->spec.type));
    state->start = start;
  }

  while (state->end < end || state->start < start) {
    gboolean enters = state->end < end, leaves = state->start < start;

    for (gsize i = 0; i < (gsize) stage->n_in; i++) {
      state->slide.in[2 * i] = enters ? gd_row (stage->spec.in[i], state->end) : state->zeros;
      state->slide.in[2 * i + 1] = leaves ? gd_row (stage->spec.in[i], state->start) : state->zeros;
    }
    args->slide (&state->slide);
    state->end += enters;
    state->start += leaves;
  }
}

static void
run_box (Stage *stage, int y)
{
  const BoxArgs *args = stage->spec.args;
  BoxState *state = stage->scratch;
  void *out = gd_row (stage->out, y);
  int stride = args->x.stride;

  slide_to_row (stage, state, y);
  if (args->as_mean && state->n_rows != state->end - state->start) {
    state->n_rows = state->end - state->start;
    state->across.scale = args->scale / (float) (state->n_rows * span_length (args->x));
  }
  if (stride == 1)
    state->across.out = out;
  args->across (&state->across);

  if (stride > 1 && stage->spec.type == ROW_DOUBLES) {
    for (int x = 0; x < stage->width; x++)
      ((double *) out)[x] = ((const double *) state->across.out)[(gsize) x * stride];
  } else if (stride > 1) {
    stage->kernels->pick (out, state->across.out, stride, stage->width);
  }
}

static Rows *
add_box (BoxArgs args, Window window, RowType type, Rows *first, Rows *second)
{
  static const StageClass klass = { box_scratch_size, start_box, run_box };
  Grid grid = first->grid;
  Reach reach;

  args.x = span_of (window.radius_x, window.stride_x, grid.width);
  args.y = span_of (window.radius_y, window.stride_y, grid.height);
  reach = gd_reach (grid, args.x.before, args.y.after);
  /* The rows that leave the window lie one stride above it. */
  reach.above = args.y.before ? (int) ceil ((args.y.before + args.y.stride) * grid.step_y) : 0;
  return gd_graph_add (first->graph, &(StageSpec){ &klass, gd_coarser_grid (grid, window.stride_x, window.stride_y),
      reach, { first, second }, .n_out = 1, .type = type, STAGE_ARGS (args) });
}

static Rows *
add_sums (RowKernel slide, double constant, Rows *a, Rows *b, Window window, gboolean wide)
{
  const Kernels *kernels = gd_kernels (a);
  BoxArgs args = { slide, wide ? kernels->sum_across_wide : kernels->sum_across,
    .slide_constant = (float) constant };

  return add_box (args, window, wide ? ROW_DOUBLES : ROW_INTS, a, b);
}

Rows *
gd_window_sums (Rows *a, Rows *b, Window window, gboolean wide)
{
  const Kernels *kernels = gd_kernels (a);

  if (!b)
    return add_sums (wide ? kernels->slide_samples_wide : kernels->slide_samples, 0, a, NULL, window, wide);
  if (a == b && !wide)
    return add_sums (kernels->slide_squares, 0, a, NULL, window, wide);
  return add_sums (wide ? kernels->slide_products_wide : kernels->slide_products, 0, a, b, window, wide);
}

/* How one picture is summed, in whole steps of `unit`. */
typedef struct {
  RowKernel slide;
  double constant, unit;
  gboolean wide;
} Summing;

static Rows *
sum_to_floats (Rows *input, Window window, Summing summing, gboolean as_mean)
{
  const Kernels *kernels = gd_kernels (input);
  Graph *graph = input->graph;
  Rows *sums, *weights;

  if (!summing.wide && window.stride_x == 1 && window.stride_y == 1) {
    BoxArgs args = { summing.slide, kernels->mean_across, .slide_constant = (float) summing.constant,
      .scale = (float) summing.unit, .as_mean = as_mean };

    return add_box (args, window, ROW_FLOATS, input, NULL);
  }

  sums = add_sums (summing.slide, summing.constant, input, NULL, window, summing.wide);
  weights = as_mean ? &gd_window_counts (graph, input->grid, window)[1] : gd_constant (graph, sums->grid, 1);
  return gd_map (&(Map){ summing.wide ? kernels->mean_wide : kernels->mean, { sums, weights }, { summing.unit } });
}

Rows *
gd_sample_mean (Rows *samples, Window window)
{
  const Kernels *kernels = gd_kernels (samples);
  gboolean wide = gd_window_area (samples->grid, window) * samples->max > G_MAXINT32;

  return sum_to_floats (samples, window, (Summing){ wide ? kernels->slide_samples_wide : kernels->slide_samples, 0, 1, wide }, TRUE);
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
  /* Rounding by a bias gives 2^22 steps; a little is left for overshoot. */
  double steps = 0.999 * MIN (G_MAXINT32 / gd_window_area (floats->grid, window), 1 << 22);
  double unit = unit_for (precision.bound, steps);

  if (unit <= precision.resolution)
    return (Summing){ gd_kernels (floats)->slide_floats, unit * ROUNDING_BIAS, unit, FALSE };
  unit = unit_for (precision.bound, 0.999 * (1 << 30));
  return (Summing){ gd_kernels (floats)->slide_floats_wide, 1 / unit, unit, TRUE };
}

Rows *
gd_box_mean (Rows *floats, Window window, Precision precision)
{
  if (gd_window_area (floats->grid, window) == 1 && window.stride_x == 1 && window.stride_y == 1)
    return floats;
  return sum_to_floats (floats, window, float_summing (floats, window, precision), TRUE);
}

Rows *
gd_box_sum (Rows *floats, Window window, Precision precision)
{
  return sum_to_floats (floats, window, float_summing (floats, window, precision), FALSE);
}
