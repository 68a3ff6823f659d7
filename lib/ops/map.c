/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "map.h"

#include "graph/interleave.h"

#include <string.h>

static guint8
place_of (const Map *map, const Binding *binding, int i)
{
  const gpointer *row = (const gpointer *) binding->member + i;

  EXPECT (row >= (const gpointer *) map->call && (const int *) row < map->n);
  return (guint8) (row - (const gpointer *) map->call);
}

Plan
gd_plan (const Map *map, StageSpec *spec)
{
  Plan plan = { map->kernel,
    (const guint8 *) map->n - (const guint8 *) map->call };
  gsize size = MIN (plan.n_at, sizeof plan.constants);
  int n_in = 0;

  /* The rows are all NULL so far, and the constants must fit. */
  for (gsize i = 0; i < plan.n_at - size; i++)
    EXPECT (((const guint8 *) map->call)[i] == 0);
  memcpy (plan.constants, (const guint8 *) map->n - size, size);
  while (spec->in[n_in])
    n_in++;
  for (const Binding *bound = map->bindings; bound->member; bound++) {
    for (int i = 0; i < bound->count && bound->from; i++) {
      EXPECT (n_in < KERNEL_MAX_INPUTS &&
          gd_has_type (bound->from[i], bound->type));
      plan.in[n_in] = place_of (map, bound, i);
      spec->in[n_in++] = bound->from[i];
    }
    for (int i = 0; i < bound->count && !bound->from; i++) {
      if (spec->n_out == 0)
        spec->type = bound->type;
      spec->ends_in_floats = bound->type != spec->type;
      spec->max = bound->max;
      EXPECT (bound->type == spec->type || bound->type == ROW_FLOATS);
      plan.out[spec->n_out++] = place_of (map, bound, i);
    }
  }
  return plan;
}

int *
gd_start_call (AnyCall *call, const Plan *plan, int n)
{
  gsize size = MIN (plan->n_at, sizeof plan->constants);

  memset (call, 0, sizeof *call);
  memcpy (call->bytes + plan->n_at - size, plan->constants, size);
  return memcpy (call->bytes + plan->n_at, &n, sizeof n);
}

/* Most rows never move, so a call is made ready once and only patched. */
typedef struct {
  AnyCall call;
  RowKernel kernel;
  int *n;
  int n_moving;
  gboolean has_gaps; /* between the rows of some input or output */
  struct {
    const Rows *rows;
    void **pointer;
  } moving[KERNEL_MAX_INPUTS + KERNEL_MAX_OUTPUTS];
} MapState;

static guint64
map_state_size (const Stage *stage)
{
  return sizeof (MapState);
}

static void
bind (MapState *state, void **pointer, const Rows *rows)
{
  *pointer = rows->ring;
  state->has_gaps |=
      rows->depth == 1 || rows->pitch != *state->n * gd_type_size (rows->type);
  if (rows->depth > 1) {
    state->moving[state->n_moving].rows = rows;
    state->moving[state->n_moving++].pointer = pointer;
  }
}

static void
start_map (Stage *stage)
{
  const Plan *plan = stage->spec.args;
  MapState *state = stage->scratch;

  *state = (MapState){ .kernel = (RowKernel) plan->kernel };
  state->n = gd_start_call (&state->call, plan, gd_padded_width (stage->out));
  for (int i = 0; i < stage->n_in; i++)
    bind (state, &state->call.rows[plan->in[i]], stage->spec.in[i]);
  for (int i = 0; i < stage->spec.n_out; i++)
    bind (state, &state->call.rows[plan->out[i]], &stage->out[i]);
}

static void
run_map (Stage *stage, int y)
{
  MapState *state = stage->scratch;

  for (int i = 0; i < state->n_moving; i++)
    *state->moving[i].pointer = gd_row (state->moving[i].rows, y);
  state->kernel (&state->call);
}

/* Rows that follow one another in every ring are one long row. */
static void
run_several_maps (Stage *stage, int y, int n)
{
  MapState *state = stage->scratch;
  int width = *state->n;

  for (int end = y + n, count; y < end; y += count) {
    count = state->has_gaps ? 1 : end - y;
    for (int i = 0; i < state->n_moving && count > 1; i++)
      count = MIN (count,
          state->moving[i].rows->depth -
              (int) gd_slot (state->moving[i].rows, y));
    *state->n = count * width;
    run_map (stage, y);
  }
  *state->n = width;
}

Rows *
gd_map (const Map *map)
{
  static const StageClass klass = { map_state_size, start_map, run_map,
    .takes = TAKES_ALIKE, .run_several = run_several_maps };
  Plan plan;
  StageSpec spec = { &klass, STAGE_ARGS (plan) };

  plan = gd_plan (map, &spec);
  g_assert (spec.in[0]);
  spec.grid = spec.in[0]->grid;
  for (int i = 1; i < KERNEL_MAX_INPUTS && spec.in[i]; i++)
    EXPECT (gd_same_grid (spec.in[i]->grid, spec.grid) ||
        spec.in[0]->graph->overflowed);
  return gd_graph_add (spec.in[0]->graph, &spec);
}
