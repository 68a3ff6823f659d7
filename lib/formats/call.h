/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What every public filter does before its own work: check the arguments, and
 * split interlaced frames into fields. */

#pragma once

#include "picture.h"

/* Sets an error, and is FALSE. */
#define REFUSE(error, code, ...)                                               \
  (g_set_error (error, GUIDED_ERROR, GUIDED_ERROR_##code, __VA_ARGS__), FALSE)

typedef struct {
  GuidedContext *context;
  gconstpointer params;
  Picture input, output;
  Picture guide; /* for filters of two inputs */
} Job;

typedef void (*JobFunc) (const Job *job);

typedef struct {
  const char *name;
  gsize offset;
  gboolean is_double; /* else an int or an enum */
  double min, max;
} Limit;

#define INT_LIMIT(type, field, min, max)                                       \
  {                                                                            \
#field, G_STRUCT_OFFSET(type, field), FALSE, min, max                      \
  }
#define DOUBLE_LIMIT(type, field, min, max)                                    \
  {                                                                            \
#field, G_STRUCT_OFFSET(type, field), TRUE, min, max                       \
  }

/* Copies the caller's parameters over the defaults in `params` and checks them.
 * Both structs start with their size. `limits` ends with a nameless entry. */
gboolean gd_take_params (
    gpointer params, gconstpointer given, const Limit *limits, GError **error);

typedef enum {
  CALL_SAME_SIZE, /* one input */
  CALL_ENLARGING, /* one input, and an output at least as large */
  CALL_GUIDED,    /* two inputs */
} CallKind;

typedef struct {
  CallKind kind;
  JobFunc func;
  gconstpointer params;
  const GuidedImage *input, *output, *guide;
} Call;

gboolean gd_call (GuidedContext *context, const Call *call, GError **error);

/* The job that changes nothing, but for enlarging. */
void gd_copy_job (const Job *job);
