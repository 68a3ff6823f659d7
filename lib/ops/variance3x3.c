/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "variance3x3.h"

#include "arithmetic.h"
#include "moments.h"

#include <string.h>

/* 81 times the greatest variance of such samples fits 31 bits. */
#define MAX_WHITE 10000

/* The scratch holds a row of zeros, then the sums and the sums of squares of
 * three rows, each with zeros after it. */
static gsize
row_bytes (const Stage *stage)
{
  return gd_whole_lines ((stage->width + 1) * sizeof (guint32));
}

static guint64
scratch_size (const Stage *stage)
{
  return 3 * row_bytes (stage);
}

static void
start (Stage *stage)
{
  memset (stage->scratch, 0, scratch_size (stage));
}

static void
run (Stage *stage, int y)
{
  const Rows *input = stage->spec.in[0];
  guint32 *sums = (guint32 *) ((guint8 *) stage->scratch + row_bytes (stage)),
          *squares = sums + row_bytes (stage) / sizeof *sums;
  gboolean has_upper = y > 0, has_lower = y + 1 < input->grid.height;
  int n_rows = 1 + has_upper + has_lower, last = stage->width - 1;
  /* The whole row, then each end again with the samples that it really has. */
  const struct {
    int x, n, n_columns;
  } parts[] = { { 0, stage->width, 3 }, { 0, 1, MIN (2, stage->width) },
    { last, 1, MIN (2, stage->width) } };
  KernelCall call;

  memcpy (call.k, stage->spec.args, stage->spec.args_size);
  call.out[0] = sums;
  call.out[1] = squares;
  call.in[0] = has_upper ? gd_row (input, y - 1) : stage->scratch;
  call.in[1] = gd_row (input, y);
  call.in[2] = has_lower ? gd_row (input, y + 1) : stage->scratch;
  call.n = stage->width;
  stage->kernels->sum_moments3 (&call);

  for (guint part = 0; part < G_N_ELEMENTS (parts); part++) {
    for (int i = 0; i < 3; i++) {
      call.in[i] = sums + parts[part].x - 1 + i;
      call.in[3 + i] = squares + parts[part].x - 1 + i;
    }
    call.out[0] = (float *) gd_row (stage->out, y) + parts[part].x;
    call.max = n_rows * parts[part].n_columns;
    call.n = parts[part].n;
    stage->kernels->variance3 (&call);
  }
}

Rows *
gd_inverse_variance3x3 (double numerator, Rows *samples, double offset)
{
  static const StageClass klass = { scratch_size, start, run };
  float args[] = { (float) numerator, (float) offset };
  Rows *variance;

  if (samples->max <= MAX_WHITE)
    return gd_graph_add (samples->graph,
        &(StageSpec){ &klass, samples->grid, gd_reach (samples->grid, 1, 1),
            { samples }, .n_out = 1, STAGE_ARGS (args) });
  variance = gd_moments (samples, (Window){ 1, 1, 1, 1 }).variance;
  return numerator != 0 ? gd_reciprocal (numerator, variance, offset)
                        : variance;
}

Rows *
gd_variance3x3 (Rows *samples)
{
  return gd_inverse_variance3x3 (0, samples, 0);
}
