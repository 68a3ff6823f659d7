/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "interleave.h"

/* Doubles are only ever the sums over windows, which are read as they come. */
static void
run_transposing (Stage *stage, int y)
{
  gboolean interleaves = stage->spec.interleaving != 0;
  const Rows *interleaved = interleaves ? stage->out : stage->spec.in[0];
  const Transposer *transposers =
      interleaves ? stage->kernels->interleave : stage->kernels->deinterleave;

  transposers[gd_type_size (stage->spec.type) / 2](gd_row (stage->out, y),
      gd_row (stage->spec.in[0], y),
      gd_segment_length (stage->width, interleaved->interleaving));
}

static const StageClass transposing = { .run = run_transposing,
  .takes = TAKES_AS_GIVEN };

static Rows *
transpose (Rows *rows, int interleaving)
{
  /* Longer segments hold more filling than a row in order has room for. */
  int margin = rows->interleaving > 1 ? SEGMENTS * rows->interleaving : 0;

  return gd_graph_add (rows->graph,
      &(StageSpec){ &transposing, rows->grid, .in = { rows }, .n_out = 1,
          .type = rows->type, .max = rows->max, .interleaving = interleaving,
          .margin = margin });
}

/* One row for all, in whatever arrangement, is one value everywhere. */
gboolean
gd_is_uniform (const Rows *rows)
{
  const StageClass *klass = rows->stage->spec.klass;

  return klass->takes == TAKES_ALIKE && klass->kind == STAGE_REPEATS;
}

static Rows *
in_order (Rows *rows)
{
  if (!rows->interleaving)
    return rows;
  return rows->stage->spec.klass == &transposing ? rows->stage->spec.in[0]
                                                 : transpose (rows, 0);
}

/* Frames and samples are cheaper to move than what is made of them. */
static gboolean
is_better_remade (const Rows *rows, int multiple)
{
  const Stage *writer = rows->stage;

  return writer->spec.klass->takes == TAKES_ALIKE &&
      (writer->n_in == 0 ||
          (writer->n_in == 1 && writer->spec.in[0]->type == ROW_SAMPLES &&
              multiple == 1));
}

/* It recurses once for each stage in a chain of those that take samples. */
Rows * // NOLINTNEXTLINE(misc-no-recursion)
gd_interleaved (Rows *rows, int multiple)
{
  StageSpec spec;

  if (rows->interleaving != multiple && rows->stage->spec.klass == &transposing)
    rows = rows->stage->spec.in[0];
  if (rows->interleaving == multiple || (multiple == 1 && gd_is_uniform (rows)))
    return rows;
  if (!is_better_remade (rows, multiple))
    return transpose (in_order (rows), multiple);

  spec = rows->stage->spec;
  spec.interleaving = multiple;
  if (spec.in[0])
    spec.in[0] = gd_interleaved (spec.in[0], 1);
  return gd_graph_add (rows->graph, &spec) + (rows - rows->stage->out);
}

StageSpec
gd_arrange_inputs (const StageSpec *given)
{
  StageSpec spec = *given;
  Arrangement takes = spec.klass->takes;

  if (takes == TAKES_AS_GIVEN || !spec.in[0])
    return spec;
  spec.interleaving = 0;
  for (int i = 0; i < KERNEL_MAX_INPUTS && spec.in[i]; i++)
    if (takes == TAKES_ALIKE)
      spec.interleaving = MAX (spec.interleaving, spec.in[i]->interleaving);
  for (int i = 0; i < KERNEL_MAX_INPUTS && spec.in[i]; i++)
    spec.in[i] = spec.interleaving
        ? gd_interleaved (spec.in[i], spec.interleaving)
        : in_order (spec.in[i]);
  return spec;
}
