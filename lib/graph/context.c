/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "context.h"

#include "cpus.h"

#include <string.h>

/* Rows of this many samples keep a pass's rings in the second-level cache. */
#define STRIP_WIDTH 1600
/* So the columns that two strips share add at most an eighth. */
#define HALOS_PER_STRIP 16
/* This much stays in the second-level cache, and frames are read faster in
 * whole rows. */
#define WHOLE_ROWS_BYTES (448 << 10)
/* About 0.1 ms of work: waking a thread for less gains nothing. */
#define MIN_SLICE_SAMPLES 1500000

GQuark
guided_error_quark (void)
{
  return g_quark_from_static_string ("guided-error-quark");
}

GuidedContext *
guided_context_new (void)
{
  GuidedContext *context = g_try_new0 (GuidedContext, 1);

  if (!context)
    return NULL;
  gd_pool_init (&context->pool);
  context->strips =
      (StripRule){ STRIP_WIDTH, HALOS_PER_STRIP, WHOLE_ROWS_BYTES };
  context->min_slice_samples = MIN_SLICE_SAMPLES;
  guided_context_set_backend (context, GUIDED_BACKEND_AUTO, NULL);
  guided_context_set_threads (context, 0);
  return context;
}

void
guided_context_free (GuidedContext *context)
{
  if (!context)
    return;
  gd_pool_clear (&context->pool);
  for (int i = 0; i < GUIDED_MAX_THREADS; i++) {
    if (context->graphs[i])
      gd_block_clear (&context->graphs[i]->memory);
    g_free (context->graphs[i]);
  }
  for (int arena = 0; arena < CONTEXT_ARENAS; arena++)
    for (int i = 0; i < BLOCKS_PER_ARENA; i++)
      gd_block_clear (&context->blocks[arena][i]);
  for (int i = 0; i < CONTEXT_STATES && context->states[i].data; i++) {
    context->states[i].klass->clear (context->states[i].data);
    g_free (context->states[i].data);
  }
  g_free (context);
}

gboolean
guided_context_set_backend (
    GuidedContext *context, GuidedBackend backend, GError **error)
{
  GuidedBackend chosen = gd_resolve_backend (backend);

  if (!gd_cpu_has (chosen)) {
    g_set_error (error, GUIDED_ERROR, GUIDED_ERROR_BACKEND,
        "This CPU cannot run the %s back end",
        backend == GUIDED_BACKEND_AVX2         ? "avx2"
            : backend == GUIDED_BACKEND_AVX512 ? "avx512"
                                               : "requested");
    return FALSE;
  }
  context->backend = backend == GUIDED_BACKEND_AUTO ? backend : chosen;
  return TRUE;
}

GuidedBackend
guided_context_get_backend (const GuidedContext *context)
{
  return gd_resolve_backend (context->backend);
}

void
guided_context_set_threads (GuidedContext *context, guint n_threads)
{
  if (n_threads == 0)
    n_threads = gd_usable_cpus ();
  context->n_threads = (int) MIN (n_threads, GUIDED_MAX_THREADS);
}

void
guided_context_set_log_func (
    GuidedContext *context, GuidedLogFunc func, gpointer data)
{
  context->log_func = func;
  context->log_data = data;
}

void
gd_log (
    const GuidedContext *context, gboolean is_decision, const char *format, ...)
{
  char message[256];
  va_list args;

  if (!context->log_func)
    return;
  va_start (args, format);
  g_vsnprintf (message, sizeof message, format, args);
  va_end (args);
  context->log_func (is_decision ? G_LOG_LEVEL_INFO : G_LOG_LEVEL_DEBUG,
      message, context->log_data);
}

void
guided_context_reset (GuidedContext *context)
{
  for (int i = 0; i < CONTEXT_STATES && context->states[i].data; i++)
    context->states[i].klass->forget (context->states[i].data);
}

gpointer
gd_state (GuidedContext *context, const StateClass *klass)
{
  for (int i = 0; i < CONTEXT_STATES; i++) {
    if (!context->states[i].data) {
      context->states[i].klass = klass;
      context->states[i].data = g_try_malloc0 (klass->size);
      context->missing_bytes = context->states[i].data ? 0 : klass->size;
    }
    if (context->states[i].klass == klass)
      return context->states[i].data;
  }
  context->overflowed = TRUE;
  return NULL;
}

void
gd_begin_frame (GuidedContext *context, int width, int height)
{
  /* Not before, so that no code is generated for a back end that is not used.
   */
  context->kernels = gd_kernels_for (context->backend);
  context->width = width;
  context->height = height;
  memset (context->n_blocks_used, 0, sizeof context->n_blocks_used);
  context->arena = 0;
  context->missing_bytes = 0;
  context->overflowed = FALSE;
}

void *
gd_frame_memory (GuidedContext *context, guint64 size)
{
  Block *blocks = context->blocks[context->arena];
  int index = context->n_blocks_used[context->arena]++;

  context->overflowed |= index >= BLOCKS_PER_ARENA;
  if (gd_failed (context))
    return NULL;
  if (!gd_block_reserve (&blocks[index], size)) {
    context->missing_bytes = size;
    return NULL;
  }
  return blocks[index].data;
}
