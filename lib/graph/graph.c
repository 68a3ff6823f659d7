/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "graph.h"

#include "interleave.h"

#include <math.h>
#include <string.h>

void
gd_graph_begin (Graph *graph, const Kernels *kernels, int width, int height)
{
  graph->kernels = kernels;
  graph->width = width;
  graph->height = height;
  graph->overflowed = FALSE;
  graph->n_stages = graph->n_rows = graph->n_prefetches = 0;
}

static gboolean
same_stage (const StageSpec *a, const StageSpec *b)
{
  return a->klass == b->klass && a->in[0] == b->in[0] &&
      memcmp (a->in, b->in, sizeof a->in) == 0 &&
      gd_same_grid (a->grid, b->grid) && a->type == b->type &&
      a->max == b->max && a->margin == b->margin &&
      a->interleaving == b->interleaving && a->args_size == b->args_size &&
      (a->args_size == 0 || memcmp (a->args, b->args, a->args_size) == 0);
}

Rows *
gd_graph_add (Graph *graph, const StageSpec *given)
{
  StageSpec arranged = gd_arrange_inputs (given);
  const StageSpec *spec = &arranged;
  Stage *stage = graph->stages;

  /* An equal stage can only come after its inputs. */
  for (int i = 0; i < KERNEL_MAX_INPUTS && spec->in[i]; i++)
    stage = MAX (stage, spec->in[i]->stage);
  for (; stage < graph->stages + graph->n_stages; stage++)
    if (same_stage (&stage->spec, spec))
      return stage->out;

  /* Such a graph is never run, so building can carry on with any rows. */
  if (graph->n_stages == GRAPH_MAX_STAGES ||
      graph->n_rows + spec->n_out > GRAPH_MAX_ROWS ||
      spec->args_size > STAGE_MAX_ARGS) {
    graph->overflowed = TRUE;
    return graph->rows;
  }

  graph->n_stages++;
  *stage = (Stage){ .spec = *spec,
    .graph = graph,
    .kernels = graph->kernels,
    .out = graph->rows + graph->n_rows };
  graph->n_rows += spec->n_out;
  if (spec->args_size)
    stage->spec.args = memcpy (stage->args, spec->args, spec->args_size);
  while (stage->n_in < KERNEL_MAX_INPUTS && spec->in[stage->n_in])
    stage->n_in++;
  for (int i = 0; i < spec->n_out; i++)
    stage->out[i] = (Rows){ .graph = graph,
      .stage = stage,
      .grid = spec->grid,
      .type = spec->ends_in_floats && i == spec->n_out - 1 ? ROW_FLOATS
                                                           : spec->type,
      .max = spec->max,
      .interleaving = spec->interleaving };
  return stage->out;
}

Grid
gd_coarser_grid (Grid grid, int factor_x, int factor_y)
{
  return (Grid){ gd_divide_up (grid.width, factor_x),
    gd_divide_up (grid.height, factor_y), grid.step_x * factor_x,
    grid.step_y * factor_y };
}

Reach
gd_reach (Grid grid, int radius_x, int radius_y)
{
  int rows = (int) ceil (MIN (radius_y, grid.height) * grid.step_y);

  return (Reach){ rows, rows,
    (int) ceil (MIN (radius_x, grid.width) * grid.step_x) };
}
