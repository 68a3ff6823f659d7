/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

G_BEGIN_DECLS

#if defined(GUIDED_BUILDING_SHARED) && defined(__GNUC__)
#define GUIDED_API __attribute__ ((visibility ("default")))
#else
#define GUIDED_API
#endif

#define GUIDED_MAX_THREADS 64

#define GUIDED_ERROR (guided_error_quark ())

typedef enum {
  GUIDED_ERROR_IMAGE,     /* an image is malformed, too large or mismatched */
  GUIDED_ERROR_PARAMETER, /* a parameter is out of range */
  GUIDED_ERROR_BACKEND,   /* this CPU lacks the back end */
  GUIDED_ERROR_MEMORY,    /* working memory could not be had */
} GuidedError;

typedef enum {
  GUIDED_BACKEND_AUTO, /* the fastest that this CPU has */
  GUIDED_BACKEND_ORC,
  GUIDED_BACKEND_AVX2,
  GUIDED_BACKEND_AVX512,
  GUIDED_BACKEND_C,
} GuidedBackend;

/* The threads, working memory and history of one stream of frames.
 * Use a context from one thread at a time. */
typedef struct GuidedContext GuidedContext;

GUIDED_API GQuark guided_error_quark (void);

/* Returns NULL if memory could not be had. */
GUIDED_API GuidedContext *guided_context_new (void);

GUIDED_API void guided_context_free (GuidedContext *context);

GUIDED_API gboolean guided_context_set_backend (
    GuidedContext *context, GuidedBackend backend, GError **error);

/* The back end in use, which is never GUIDED_BACKEND_AUTO. */
GUIDED_API GuidedBackend guided_context_get_backend (
    const GuidedContext *context);

/* The most threads to use, the caller's included, up to GUIDED_MAX_THREADS.
 * 0, the default, allows one per core. Results do not depend on it. */
GUIDED_API void guided_context_set_threads (
    GuidedContext *context, guint n_threads);

/* Receives a line of English for a log, on the thread that called the filter.
 * G_LOG_LEVEL_INFO marks a decision, such as a cut or a new verdict on the
 * haze, and G_LOG_LEVEL_DEBUG what was measured. The wording may change. */
typedef void (*GuidedLogFunc) (
    GLogLevelFlags level, const char *message, gpointer data);

/* Without one, which is the default, nothing is reported. */
GUIDED_API void guided_context_set_log_func (
    GuidedContext *context, GuidedLogFunc func, gpointer data);

/* Forgets earlier frames, as after a seek. */
GUIDED_API void guided_context_reset (GuidedContext *context);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GuidedContext, guided_context_free)

G_END_DECLS
