/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each row slides a running sum per column, then sums along those. */

#include "box.h"

#include "arithmetic.h"

#include <math.h>
#include <string.h>

/* A box sums one picture, or two that its `slide` kernel makes at once. */
#define MAX_SUMS 2

typedef struct {
  RowKernel slide;
  AcrossKernel across;
  Span x, y;
  float slide_constant;
  gboolean as_mean;
  float scales[MAX_SUMS]; /* for mean_across */
} BoxArgs;

typedef struct {
  KernelCall slide;
  AcrossCall across[MAX_SUMS];
  const void *zeros;
  int start, end; /* the input rows that are in the column sums */
  int n_rows;     /* for which the scales in `across` hold */
} BoxState;

/* The state is followed by a row of zeros, the column sums between margins of
 * zeros, a row of sums to pick from, and mean_across's weights. */
typedef struct {
  gsize zeros, columns, pitch, dense, weights, end;
} BoxLayout;

static BoxLayout
box_layout (const Stage *stage)
{
  const BoxArgs *args = stage->spec.args;
  gsize size = gd_type_size (stage->spec.type),
        width = stage->spec.in[0]->stage->width;
  gsize margin = gd_whole_lines ((args->x.before + 1) * size);
  BoxLayout layout = { gd_whole_lines (sizeof (BoxState)),
    .pitch = gd_whole_lines ((width + args->x.after + 1) * size) };

  layout.columns =
      layout.zeros + gd_whole_lines (width * sizeof (float)) + margin;
  layout.dense = layout.columns + stage->spec.n_out * (layout.pitch + margin);
  layout.weights = layout.dense + layout.pitch;
  layout.end = layout.weights + layout.pitch;
  layout.pitch += margin;
  return layout;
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
  BoxState *state = stage->scratch;
  float *weights = (float *) (scratch + layout.weights);
  int width = stage->spec.in[0]->stage->width;

  state->slide.k[0] = args->slide_constant;
  state->slide.n = width;
  state->zeros = scratch + layout.zeros;
  state->start = state->end = span_start (args->y, stage->first);
  for (int i = 0; i < stage->spec.n_out; i++) {
    state->slide.out[i] = scratch + layout.columns + i * layout.pitch;
    state->across[i] =
        (AcrossCall){ scratch + layout.dense, state->slide.out[i],
          args->x.before, args->x.after, width, weights, args->scales[i] };
  }

  for (int x = 0; stage->spec.type == ROW_FLOATS && x < width; x++) {
    int count =
        args->as_mean ? span_count (args->x, x, width) : span_length (args->x);

    weights[x] = count == span_length (args->x)
        ? 1
        : (float) span_length (args->x) / (float) count;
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
    for (int i = 0; i < stage->spec.n_out; i++)
      memset (state->slide.out[i], 0,
          state->slide.n * gd_type_size (stage->spec.type));
    state->start = start;
  }

  while (state->end < end || state->start < start) {
    gboolean enters = state->end < end, leaves = state->start < start;

    for (gsize i = 0; i < (gsize) stage->n_in; i++) {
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

static inline void
sum_row (const Stage *stage, AcrossCall *call, void *out)
{
  const BoxArgs *args = stage->spec.args;
  int stride = args->x.stride;

  /* Blocks share no rows, so their column sums are not needed again. */
  if (args->x.before == 0 && args->y.before == 0 &&
      stage->spec.type == ROW_INTS) {
    stage->kernels->sum_blocks (
        &(AcrossCall){ out, call->columns, 0, stride - 1, stage->width });
    return;
  }

  if (stride == 1)
    call->out = out;
  args->across (call);

  if (stride > 1 && stage->spec.type == ROW_DOUBLES) {
    for (int x = 0; x < stage->width; x++)
      ((double *) out)[x] = ((const double *) call->out)[(gsize) x * stride];
  } else if (stride > 1) {
    stage->kernels->pick (out, call->out, stride, stage->width);
  }
}

static void
run_box (Stage *stage, int y)
{
  const BoxArgs *args = stage->spec.args;
  BoxState *state = stage->scratch;

  slide_to_row (stage, state, y);
  if (args->as_mean && state->n_rows != state->end - state->start) {
    state->n_rows = state->end - state->start;
    for (int i = 0; i < MAX_SUMS; i++)
      state->across[i].scale =
          args->scales[i] / (float) (state->n_rows * span_length (args->x));
  }
  for (int i = 0; i < stage->spec.n_out; i++)
    sum_row (stage, &state->across[i], gd_row (&stage->out[i], y));
}

/* `spec` gives the inputs, and the number and type of the outputs. */
static Rows *
add_box (BoxArgs args, Window window, StageSpec spec)
{
  static const StageClass klass = { box_scratch_size, start_box, run_box };
  Grid grid = spec.in[0]->grid;

  args.x = span_of (window.radius_x, window.stride_x, grid.width);
  args.y = span_of (window.radius_y, window.stride_y, grid.height);
  spec.klass = &klass;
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
  BoxArgs args = { kernels->slide_lines, kernels->mean_across, .as_mean = TRUE,
    .scales = { (float) slope_unit, (float) offset_unit } };

  return add_box (args, window, (StageSpec){ .in = { lines }, .n_out = 2 });
}

/* How one picture is summed, in whole steps of `unit`. */
typedef struct {
  RowKernel slide;
  SumWidth width;
  double constant, unit;
} Summing;

static Rows *
sum_to_floats (Rows *input, Window window, Summing summing, gboolean as_mean)
{
  const Kernels *kernels = gd_kernels (input);
  Graph *graph = input->graph;
  gboolean wide = summing.width != SUMS_NARROW;
  BoxArgs args = { summing.slide, .slide_constant = (float) summing.constant };
  StageSpec spec = { .in = { input }, .n_out = 1 };
  Rows *sums, *weights;

  if (!wide && window.stride_x == 1 && window.stride_y == 1) {
    args.across = kernels->mean_across;
    args.as_mean = as_mean;
    args.scales[0] = (float) summing.unit;
    return add_box (args, window, spec);
  }

  sums = add_sums (args, window, summing.width, spec);
  weights = as_mean ? &gd_window_counts (graph, input->grid, window)[1]
                    : gd_constant (graph, sums->grid, 1);
  return gd_map (&(Map){ wide ? kernels->mean_wide : kernels->mean,
      { sums, weights }, { summing.unit } });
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
