/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "median.h"

#include "border.h"

#include <string.h>

/* Up to here, counting in vectors beats histograms. */
#define MAX_SELECTION_AREA 225

static gsize
sorted_row_length (const Stage *stage)
{
  return gd_whole_lines (stage->width + 2);
}

static guint64
three_scratch_size (const Stage *stage)
{
  return 6 * sorted_row_length (stage) * sizeof (guint16);
}

/* With each column of a 3x3 window sorted, its median is the middle one of the
 * highest low, the middle middle and the lowest high. */
static void
run_three (Stage *stage, int y)
{
  const Kernels *kernels = stage->kernels;
  void (*const across[]) (const SamplesCall *) = { kernels->highest3,
    kernels->middle3, kernels->lowest3 };
  guint16 *sorted[3], *candidates[3];
  const guint16 *rows[3];

  for (int i = 0; i < 3; i++) {
    rows[i] = (guint16 *) gd_nearest_row (stage->spec.in[0], y - 1 + i) - 1;
    sorted[i] = (guint16 *) stage->scratch + i * sorted_row_length (stage);
    candidates[i] = sorted[i] + 3 * sorted_row_length (stage);
  }
  kernels->sort3 (&(SortCall){ .lowest = sorted[0],
      .middle = sorted[1],
      .highest = sorted[2],
      .rows = { rows[0], rows[1], rows[2] },
      .n = stage->width + 2 });
  for (int i = 0; i < 3; i++)
    across[i](&(SamplesCall){ .out = candidates[i],
        .a = sorted[i],
        .b = sorted[i] + 1,
        .c = sorted[i] + 2,
        .n = stage->width });
  kernels->middle3 (&(SamplesCall){ .out = gd_row (stage->out, y),
      .a = candidates[0],
      .b = candidates[1],
      .c = candidates[2],
      .n = stage->width });
}

/* Points at the left edge of the first window in each of its rows. */
static int
gather_rows (const Stage *stage, int y, const void **rows)
{
  const Window *window = stage->spec.args;
  const Rows *input = stage->spec.in[0];
  int n_rows = 2 * window->radius_y + 1;

  for (int i = 0; i < n_rows; i++)
    rows[i] = (guint8 *) gd_nearest_row (input, y - window->radius_y + i) -
        window->radius_x * gd_type_size (input->type);
  return n_rows;
}

static void
run_narrow (Stage *stage, int y)
{
  const guint16 *samples = gd_row (stage->spec.in[0], y);
  gint8 *bytes = gd_row (stage->out, y);

  for (int x = -stage->spec.margin, end = stage->width - x; x < end; x++)
    bytes[x] = (gint8) (samples[x] - 128);
}

static void
run_selection (Stage *stage, int y)
{
  const Window *window = stage->spec.args;
  const void *rows[MAX_SELECTION_AREA];
  int n_rows = gather_rows (stage, y, rows);

  stage->kernels->select_median (gd_row (stage->out, y), rows, n_rows,
      2 * window->radius_x + 1, stage->spec.max, stage->width);
}

static int
count_padded_columns (const Stage *stage)
{
  return stage->width + 2 * ((const Window *) stage->spec.args)->radius_x;
}

static guint64
columns_size (const Stage *stage)
{
  return (guint64) count_padded_columns (stage) * (1 + MEDIAN_BINS) *
      MEDIAN_BINS;
}

static void
run_columns (Stage *stage, int y)
{
  const Window *window = stage->spec.args;
  const Rows *input = stage->spec.in[0];
  int n = count_padded_columns (stage), side = 2 * window->radius_x + 1,
      radius = window->radius_y;
  guint8 (*bins)[MEDIAN_BINS] = stage->scratch;
  ColumnCounts counts = { bins, bins + n, n };

  if (y == stage->first)
    memset (stage->scratch, 0, columns_size (stage));
  for (int row = y == stage->first ? y - radius : y + radius; row <= y + radius;
       row++)
    stage->kernels->count_columns (&counts,
        (guint16 *) gd_nearest_row (input, row) - window->radius_x,
        y == stage->first ? NULL
                          : (guint16 *) gd_nearest_row (input, y - radius - 1) -
                window->radius_x);
  stage->kernels->rank_columns (
      gd_row (stage->out, y), &counts, side, side * (2 * radius + 1) / 2);
}

/* Deeper samples have too many values for a histogram per column, so one slides
 * along each row. It has counts per value, and per group of 2^shift values to
 * search by. */
typedef struct {
  int *groups, *values;
  int shift;
} Histogram;

#define MAX_GROUPS 256

static guint64
histogram_size (const Stage *stage)
{
  return (MAX_GROUPS + stage->spec.max + 1) * sizeof (int);
}

static inline void
count_column (
    Histogram histogram, const void **rows, int n_rows, int x, int change)
{
  for (int i = 0; i < n_rows; i++) {
    guint16 value = ((const guint16 *) rows[i])[x];

    histogram.values[value] += change;
    histogram.groups[value >> histogram.shift] += change;
  }
}

static inline guint16
value_of_rank (Histogram histogram, int rank)
{
  int group = 0, value;

  while (rank >= histogram.groups[group])
    rank -= histogram.groups[group++];
  value = group << histogram.shift;
  while (rank >= histogram.values[value])
    rank -= histogram.values[value++];
  return (guint16) value;
}

static void
run_histogram (Stage *stage, int y)
{
  const Window *window = stage->spec.args;
  const void *rows[2 * GUIDED_MAX_RADIUS + 1];
  int n_rows = gather_rows (stage, y, rows), span = 2 * window->radius_x;
  Histogram histogram = { stage->scratch, (int *) stage->scratch + MAX_GROUPS,
    (int) (g_bit_storage (stage->spec.max) + 1) / 2 };
  guint16 *out = gd_row (stage->out, y);

  memset (stage->scratch, 0, histogram_size (stage));
  for (int x = 0; x < span; x++)
    count_column (histogram, rows, n_rows, x, 1);
  for (int x = 0; x < stage->width; x++) {
    count_column (histogram, rows, n_rows, x + span, 1);
    out[x] = value_of_rank (histogram, n_rows * (span + 1) / 2);
    count_column (histogram, rows, n_rows, x, -1);
  }
}

Rows *
gd_median (Rows *samples, Window window)
{
  static const StageClass three = { .scratch_size = three_scratch_size,
    .run = run_three };
  static const StageClass narrow = { .run = run_narrow };
  static const StageClass selection = { .run = run_selection };
  static const StageClass histogram = { .scratch_size = histogram_size,
    .run = run_histogram };
  static const StageClass columns = { .scratch_size = columns_size,
    .run = run_columns };
  gboolean fits_columns = samples->max <= G_MAXUINT8 &&
      2 * MAX (window.radius_x, window.radius_y) < MEDIAN_MAX_SIDE;
  int area = (2 * window.radius_x + 1) * (2 * window.radius_y + 1);
  const StageClass *klass = window.radius_x == 1 && window.radius_y == 1
      ? &three
      : area <= MAX_SELECTION_AREA ? &selection
      : fits_columns               ? &columns
                                   : &histogram;
  Rows *padded = gd_pad_repeating (samples, window.radius_x);

  if (klass == &selection && samples->max == G_MAXUINT8)
    padded = gd_graph_add (samples->graph,
        &(StageSpec){ &narrow, samples->grid, .in = { padded }, .n_out = 1,
            .type = ROW_BYTES, .margin = window.radius_x });
  return gd_graph_add (samples->graph,
      &(StageSpec){ klass, samples->grid,
          gd_reach (samples->grid, window.radius_x,
              window.radius_y + (klass == &columns)),
          { padded }, .n_out = 1, .effort = MIN (area, MAX_SELECTION_AREA) / 2,
          .type = ROW_SAMPLES, .max = samples->max, STAGE_ARGS (window) });
}
