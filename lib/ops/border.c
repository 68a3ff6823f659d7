/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "border.h"

#include "graph/interleave.h"

#include <string.h>

static void
run_pad (Stage *stage, int y)
{
  void *row = gd_row (stage->out, y);
  int last = stage->width - 1, margin = stage->spec.margin;

  if (stage->spec.in[0]->type != stage->spec.type)
    stage->kernels->to_float (&(ToFloatCall){ .out = row,
        .a = gd_row (stage->spec.in[0], y),
        .scale = 1,
        .n = stage->width });
  else
    memcpy (row, gd_row (stage->spec.in[0], y),
        stage->width * gd_type_size (stage->spec.type));
  if (stage->spec.type == ROW_SAMPLES) {
    guint16 *samples = row;

    for (int i = 1; i <= margin; i++) {
      samples[-i] = samples[0];
      samples[last + i] = samples[last];
    }
  } else {
    const float *value = stage->spec.args;
    float *floats = row;

    for (int i = 1; i <= margin; i++) {
      floats[-i] = value ? *value : floats[0];
      floats[last + i] = value ? *value : floats[last];
    }
  }
}

static Rows *
pad (Rows *rows, int margin, RowType type, const float *value)
{
  static const StageClass klass = { .run = run_pad };

  return gd_graph_add (rows->graph,
      &(StageSpec){ &klass, rows->grid, .in = { rows }, .n_out = 1,
          .type = type, .max = type == ROW_FLOATS ? 0 : rows->max,
          .margin = margin, .args = value,
          .args_size = value ? sizeof *value : 0 });
}

Rows *
gd_pad_repeating (Rows *rows, int margin)
{
  return pad (rows, margin, rows->type, NULL);
}

Rows *
gd_pad_as_floats (Rows *rows, int margin)
{
  return pad (rows, margin, ROW_FLOATS, NULL);
}

Rows *
gd_pad_with (Rows *rows, int margin, float value)
{
  return pad (rows, margin, ROW_FLOATS, &value);
}

static void
run_pad_segments (Stage *stage, int y)
{
  gssize length = gd_segment_length (stage->width, 1), last = stage->width - 1;
  const float *in = gd_row (stage->spec.in[0], y);
  float *row = gd_row (stage->out, y),
        *end = row + last % length * SEGMENTS + last / length;

  memcpy (row, in, length * SEGMENTS * sizeof *row);
  memcpy (row - SEGMENTS + 1, in + (length - 1) * SEGMENTS,
      (SEGMENTS - 1) * sizeof *row);
  memcpy (row + length * SEGMENTS, in + 1, (SEGMENTS - 1) * sizeof *row);
  row[-SEGMENTS] = row[0];
  end[SEGMENTS] = *end;
}

Rows *
gd_pad_segments (Rows *floats)
{
  static const StageClass klass = { .run = run_pad_segments,
    .takes = TAKES_AS_GIVEN };

  return gd_graph_add (floats->graph,
      &(StageSpec){ &klass, floats->grid, gd_reach (floats->grid, 1, 0),
          { gd_interleaved (floats, 1) }, .n_out = 1, .interleaving = 1,
          .margin = SEGMENTS });
}
