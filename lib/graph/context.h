/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The context, and passes: a graph run over the frame on its threads.
 *
 * A failure is remembered in the context. Passes after it do nothing, so a
 * filter need check only before it touches a plane's memory itself. */

#pragma once

#include "pool.h"
#include "schedule.h"

#define CONTEXT_ARENAS 3
#define BLOCKS_PER_ARENA 48

#define CONTEXT_STATES 2

/* What a filter carries from one frame to the next. It starts as zeros. */
typedef struct {
  gsize size;
  void (*forget) (gpointer state); /* for guided_context_reset() */
  void (*clear) (gpointer state);  /* frees what it holds */
} StateClass;

struct GuidedContext {
  GuidedBackend backend;
  const Kernels *kernels;
  int n_threads;
  GuidedLogFunc log_func;
  gpointer log_data;
  Pool pool;
  Graph *graphs[GUIDED_MAX_THREADS];

  /* How work is divided. Tests lower these to split small frames. */
  StripRule strips;
  guint64 min_slice_samples;

  /* The frame in hand */
  int width, height;
  Block blocks[CONTEXT_ARENAS][BLOCKS_PER_ARENA];
  int n_blocks_used[CONTEXT_ARENAS], arena;
  guint64 missing_bytes;
  gboolean overflowed; /* a formula has more stages or planes than fit */

  struct {
    const StateClass *klass;
    gpointer data;
  } states[CONTEXT_STATES];
};

/* Adds to `graph` the stages of one of a pass's independent parts. It is called
 * on several threads at once. */
typedef void (*BuildFunc) (Graph *graph, int part, gconstpointer data);

void gd_begin_frame (GuidedContext *context, int width, int height);

/* Not from within a pass. A decision is logged when it changes, and a
 * measurement each time. */
void gd_log (const GuidedContext *context, gboolean is_decision,
    const char *format, ...) G_GNUC_PRINTF (3, 4);

/* The context's state of this class, made if need be, or NULL after a failure.
 */
gpointer gd_state (GuidedContext *context, const StateClass *klass);

/* Memory for the rest of this frame, or NULL after a failure. */
void *gd_frame_memory (GuidedContext *context, guint64 size);

/* Frames that ask for the same sizes in the same order allocate nothing. Work
 * that only some frames do keeps to that by taking from an arena of its own. */
static inline void
gd_use_arena (GuidedContext *context, int arena)
{
  context->arena = arena;
}

void gd_run_pass (
    GuidedContext *context, int n_parts, BuildFunc build, gconstpointer data);

/* Does rows `from` up to `to` of some work that needs no graph. */
typedef void (*RowsFunc) (int from, int to, gconstpointer data);

/* Shares the rows out among threads. `samples` is their cost in all, counted as
 * for a stage. */
void gd_run_rows (GuidedContext *context, int n_rows, guint64 samples,
    RowsFunc func, gconstpointer data);

static inline gboolean
gd_failed (const GuidedContext *context)
{
  return context->missing_bytes != 0 || context->overflowed;
}
