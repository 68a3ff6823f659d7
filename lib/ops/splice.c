/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "splice.h"

#include <string.h>

static void
run_splice (Stage *stage, int y)
{
  int column =
      (int) (*(const int *) stage->spec.args / stage->spec.grid.step_x) -
      stage->x0;
  gsize size = gd_type_size (stage->spec.type),
        seam = CLAMP (column, 0, stage->width) * size;
  guint8 *out = gd_row (stage->out, y);

  memcpy (out, gd_row (stage->spec.in[0], y), seam);
  memcpy (out + seam, (guint8 *) gd_row (stage->spec.in[1], y) + seam,
      stage->width * size - seam);
}

Rows *
gd_splice (Rows *left, Rows *right, int frame_column)
{
  static const StageClass klass = { .run = run_splice };

  return gd_graph_add (left->graph,
      &(StageSpec){ &klass, left->grid, .in = { left, right }, .n_out = 1,
          .type = left->type, .max = left->max, STAGE_ARGS (frame_column) });
}
