/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "arithmetic.h"

#include "graph/interleave.h"

#include <string.h>

typedef struct {
  RowKernel kernel;
  float k[KERNEL_MAX_CONSTANTS];
} MapArgs;

/* Most rows never move, so a call is made ready once and only patched. */
typedef struct {
  KernelCall call;
  RowKernel kernel;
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
  state->has_gaps |= rows->depth == 1 ||
      rows->pitch != state->call.n * gd_type_size (rows->type);
  if (rows->depth > 1) {
    state->moving[state->n_moving].rows = rows;
    state->moving[state->n_moving++].pointer = pointer;
  }
}

static void
start_map (Stage *stage)
{
  const MapArgs *args = stage->spec.args;
  MapState *state = stage->scratch;

  *state =
      (MapState){ { .max = stage->spec.max, .n = gd_padded_width (stage->out) },
        args->kernel };
  memcpy (state->call.k, args->k, sizeof args->k);
  for (int i = 0; i < stage->n_in; i++)
    bind (state, (void **) &state->call.in[i], stage->spec.in[i]);
  for (int i = 0; i < stage->spec.n_out; i++)
    bind (state, &state->call.out[i], &stage->out[i]);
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
  int width = state->call.n;

  for (int end = y + n, count; y < end; y += count) {
    count = state->has_gaps ? 1 : end - y;
    for (int i = 0; i < state->n_moving && count > 1; i++)
      count = MIN (count,
          state->moving[i].rows->depth -
              (int) gd_slot (state->moving[i].rows, y));
    state->call.n = count * width;
    run_map (stage, y);
  }
  state->call.n = width;
}

Rows *
gd_map (const Map *map)
{
  static const StageClass klass = { map_state_size, start_map, run_map,
    .takes = TAKES_ALIKE, .run_several = run_several_maps };
  MapArgs args = { .kernel = map->kernel };
  StageSpec spec = { &klass, map->in[0]->grid, .n_out = MAX (map->n_out, 1),
    .type = map->max ? ROW_SAMPLES : ROW_FLOATS, .max = map->max,
    STAGE_ARGS (args) };

  for (int i = 0; i < KERNEL_MAX_CONSTANTS; i++)
    args.k[i] = (float) map->k[i];
  memcpy (spec.in, map->in, sizeof spec.in);
  return gd_graph_add (map->in[0]->graph, &spec);
}

static void
fill_constant (Stage *stage)
{
  float *row = gd_row (stage->out, 0),
        value = *(const float *) stage->spec.args;

  for (int x = 0, width = gd_padded_width (stage->out); x < width; x++)
    row[x] = value;
}

Rows *
gd_constant (Graph *graph, Grid grid, double value)
{
  static const StageClass klass = {
    .start = fill_constant, .kind = STAGE_REPEATS, .takes = TAKES_ALIKE
  };
  float args = (float) value;

  return gd_graph_add (
      graph, &(StageSpec){ &klass, grid, .n_out = 1, STAGE_ARGS (args) });
}

Rows *
gd_affine (Rows *a, double scale, double offset)
{
  const Kernels *kernels = gd_kernels (a);

  if (a->type == ROW_FLOATS && scale == 1 && offset == 0)
    return a;
  return gd_map (
      &(Map){ a->type == ROW_SAMPLES ? kernels->to_float : kernels->affine,
          { a }, { scale, offset } });
}

Rows *
gd_floats (Rows *a)
{
  return gd_affine (a, 1, 0);
}

static Rows *
unary (RowKernel kernel, Rows *a, double k0, double k1)
{
  return gd_map (&(Map){ kernel, { gd_floats (a) }, { k0, k1 } });
}

static Rows *
binary (RowKernel kernel, Rows *a, Rows *b)
{
  return gd_map (&(Map){ kernel, { gd_floats (a), gd_floats (b) } });
}

Rows *
gd_samples (Rows *a, double scale, double offset, int max)
{
  if (a->type == ROW_SAMPLES && a->max == max && scale == 1 && offset == 0)
    return a;
  return gd_map (&(Map){ gd_kernels (a)->to_samples, { gd_floats (a) },
      { scale, offset }, .max = max });
}

Rows *
gd_mix2 (Rows *a, double ka, Rows *b, double kb, double offset)
{
  return gd_map (&(Map){ gd_kernels (a)->mix2, { gd_floats (a), gd_floats (b) },
      { ka, kb, offset } });
}

Rows *
gd_mix3 (Rows *const rows[3], const double k[3], double offset)
{
  int used[3] = { 0 }, n_used = 0;

  for (int i = 0; i < 3; i++)
    if (k[i] != 0)
      used[n_used++] = i;

  if (n_used <= 1)
    return gd_affine (rows[used[0]], k[used[0]], offset);
  if (n_used == 2)
    return gd_mix2 (
        rows[used[0]], k[used[0]], rows[used[1]], k[used[1]], offset);
  return gd_map (&(Map){ gd_kernels (rows[0])->mix3,
      { gd_floats (rows[0]), gd_floats (rows[1]), gd_floats (rows[2]) },
      { k[0], k[1], k[2], offset } });
}

Rows *
gd_add (Rows *a, Rows *b)
{
  return gd_mix2 (a, 1, b, 1, 0);
}

Rows *
gd_subtract (Rows *a, Rows *b)
{
  return gd_mix2 (a, 1, b, -1, 0);
}

Rows *
gd_multiply (Rows *a, Rows *b)
{
  return binary (gd_kernels (a)->multiply, a, b);
}

Rows *
gd_multiply_add (double k, Rows *a, Rows *b, Rows *c)
{
  return gd_map (&(Map){ gd_kernels (a)->multiply_add,
      { gd_floats (a), gd_floats (b), gd_floats (c) }, { k } });
}

Rows *
gd_divide (Rows *a, Rows *b)
{
  return binary (gd_kernels (a)->divide, a, b);
}

Rows *
gd_reciprocal (double numerator, Rows *a, double offset)
{
  return unary (gd_kernels (a)->reciprocal, a, numerator, offset);
}

Rows *
gd_proportion (Rows *a, Rows *b)
{
  return binary (gd_kernels (a)->proportion, a, b);
}

Rows *
gd_blend (Rows *from, Rows *to, Rows *share)
{
  return gd_multiply_add (1, share, gd_subtract (to, from), from);
}

Rows *
gd_minimum (Rows *a, Rows *b)
{
  return binary (gd_kernels (a)->minimum, a, b);
}

Rows *
gd_maximum (Rows *a, Rows *b)
{
  return binary (gd_kernels (a)->maximum, a, b);
}

Rows *
gd_clamp_affine (Rows *a, double scale, double offset, double low, double high)
{
  return gd_map (&(Map){
      gd_kernels (a)->clamp, { gd_floats (a) }, { low, high, scale, offset } });
}

Rows *
gd_clamp (Rows *a, double low, double high)
{
  return gd_clamp_affine (a, 1, 0, low, high);
}

Rows *
gd_ramp (Rows *a, double zero, double one)
{
  return gd_clamp_affine (a, 1 / (one - zero), -zero / (one - zero), 0, 1);
}

Rows *
gd_soften (Rows *a, Rows *b, double scale, double offset)
{
  return gd_map (&(Map){ gd_kernels (a)->soften,
      { gd_floats (a), gd_floats (b) }, { scale, offset } });
}

Rows *
gd_distance (Rows *a, Rows *b)
{
  return binary (gd_kernels (a)->distance, a, b);
}

Rows *
gd_square_root (Rows *a)
{
  return unary (gd_kernels (a)->square_root, a, 0, 0);
}

Rows *
gd_step (Rows *a, double edge, double above, double below)
{
  return gd_map (&(Map){
      gd_kernels (a)->step, { gd_floats (a) }, { edge, above, below } });
}

Rows *
gd_exp (Rows *a, double scale, double offset)
{
  /* Far enough to mean zero or infinity, near enough to multiply safely. */
  Rows *exponent = gd_clamp_affine (a, scale / G_LN2, offset / G_LN2, -60, 60);

  return unary (gd_kernels (a)->exp2, exponent, 0, 0);
}

Rows *
gd_log2 (Rows *a)
{
  return unary (gd_kernels (a)->log2, a, 0, 0);
}

Rows *
gd_tanh (Rows *a, double scale)
{
  return unary (gd_kernels (a)->tanh, a, scale, 0);
}

Rows *
gd_logistic (Rows *a, double scale, double offset)
{
  return gd_reciprocal (1, gd_exp (a, -scale, -offset), 1);
}

Rows *
gd_lowest (Rows *const samples[3])
{
  return gd_map (&(Map){ gd_kernels (samples[0])->lowest3,
      { samples[0], samples[1], samples[2] }, .max = samples[0]->max });
}
