/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Shares a pass out among threads as horizontal slices. */

#include "context.h"
#include "kernels/float-mode.h"

typedef struct {
  GuidedContext *context;
  int n_parts, n_slices;
  BuildFunc build;
  gconstpointer data;
  guint64 missing_bytes[GUIDED_MAX_THREADS];
} Pass;

static GraphCost
build_part (const Pass *pass, Graph *graph, int part)
{
  const GuidedContext *context = pass->context;

  gd_graph_begin (graph, context->kernels, context->width, context->height);
  pass->build (graph, part, pass->data);
  return gd_graph_plan (graph);
}

static void
run_slice (int slice, gpointer data)
{
  Pass *pass = data;
  const GuidedContext *context = pass->context;
  Graph *graph = context->graphs[slice];
  int from = context->height * slice / pass->n_slices;
  int to = context->height * (slice + 1) / pass->n_slices;
  guint64 missing = 0;
  fenv_t float_mode;

  gd_float_mode_enter (&float_mode);
  for (int part = 0; part < pass->n_parts && !missing; part++) {
    if (slice > 0 || part > 0)
      build_part (pass, graph, part);
    if (graph->overflowed)
      break;
    missing = gd_graph_run (graph, from, to, context->strips);
  }
  gd_float_mode_leave (&float_mode);
  pass->missing_bytes[slice] = missing;
}

static gboolean
provide_graphs (GuidedContext *context, int count)
{
  for (int i = 0; i < count; i++) {
    if (!context->graphs[i])
      context->graphs[i] = g_try_new0 (Graph, 1);
    if (!context->graphs[i]) {
      context->missing_bytes = sizeof (Graph);
      return FALSE;
    }
  }
  return TRUE;
}

static int
count_helpful_slices (const GuidedContext *context, GraphCost cost)
{
  guint64 by_work = cost.samples / context->min_slice_samples;
  /* A slice much thinner than its overlap mostly repeats its neighbours. */
  int by_overlap = MAX (2, 4 * context->height / (cost.overlap + 4));

  return (int) CLAMP (
      by_work, 1, (guint64) MIN (context->n_threads, by_overlap));
}

void
gd_run_pass (
    GuidedContext *context, int n_parts, BuildFunc build, gconstpointer data)
{
  Pass pass = {
    .context = context, .n_parts = n_parts, .build = build, .data = data
  };

  if (gd_failed (context) || !provide_graphs (context, 1))
    return;
  /* The first slice goes on to run this graph. */
  pass.n_slices =
      count_helpful_slices (context, build_part (&pass, context->graphs[0], 0));
  if (!provide_graphs (context, pass.n_slices))
    return;
  gd_pool_run (&context->pool, pass.n_slices, run_slice, &pass);
  context->overflowed = context->graphs[0]->overflowed;
  for (int i = 0; i < pass.n_slices; i++)
    context->missing_bytes =
        MAX (context->missing_bytes, pass.missing_bytes[i]);
  for (int i = 0; i < pass.n_slices && !gd_failed (context); i++)
    gd_graph_finish (context->graphs[i]);
}

typedef struct {
  RowsFunc func;
  gconstpointer data;
  int n_rows, n_slices;
} RowWork;

static void
run_rows (int slice, gpointer data)
{
  const RowWork *work = data;
  fenv_t float_mode;

  gd_float_mode_enter (&float_mode);
  work->func (work->n_rows * slice / work->n_slices,
      work->n_rows * (slice + 1) / work->n_slices, work->data);
  gd_float_mode_leave (&float_mode);
}

void
gd_run_rows (GuidedContext *context, int n_rows, guint64 samples, RowsFunc func,
    gconstpointer data)
{
  RowWork work = { func, data, n_rows,
    MIN (count_helpful_slices (context, (GraphCost){ samples }), n_rows) };

  if (!gd_failed (context) && n_rows > 0)
    gd_pool_run (&context->pool, work.n_slices, run_rows, &work);
}
