/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The lowest of three neighbouring windows is that of one three times as long,
 * so a few cheap steps per axis cover any radius. */

#include "minimum.h"

#include "border.h"

static void
run_across (Stage *stage, int y)
{
  const guint16 *row = gd_row (stage->spec.in[0], y);
  int apart = *(const int *) stage->spec.args;

  stage->kernels->lowest3 (&(SamplesCall){ .out = gd_row (stage->out, y),
      .a = row - apart,
      .b = row,
      .c = row + apart,
      .n = stage->width });
}

static void
run_down (Stage *stage, int y)
{
  const Rows *input = stage->spec.in[0];
  int apart = *(const int *) stage->spec.args;

  stage->kernels->lowest3 (&(SamplesCall){ .out = gd_row (stage->out, y),
      .a = gd_nearest_row (input, y - apart),
      .b = gd_row (input, y),
      .c = gd_nearest_row (input, y + apart),
      .n = stage->width });
}

static Rows *
along_axis (Rows *samples, int radius, gboolean is_across)
{
  static const StageClass across = { .run = run_across },
                          down = { .run = run_down };

  for (int covered = 0, apart; covered < radius; covered += apart) {
    apart = MIN (2 * covered + 1, radius - covered);
    samples = gd_graph_add (samples->graph,
        &(StageSpec){ is_across ? &across : &down, samples->grid,
            gd_reach (
                samples->grid, is_across ? apart : 0, is_across ? 0 : apart),
            { is_across ? gd_pad_repeating (samples, apart) : samples },
            .n_out = 1, .type = ROW_SAMPLES, .max = samples->max,
            STAGE_ARGS (apart) });
  }
  return samples;
}

Rows *
gd_window_minimum (Rows *samples, Window window)
{
  return along_axis (
      along_axis (samples, window.radius_x, TRUE), window.radius_y, FALSE);
}
