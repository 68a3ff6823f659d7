/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Turns a row kernel into a stage. An operation fills in the constants of the
 * kernel's arguments, and says by name which picture each row is taken from:
 *
 *   FloatsCall call = { .scale = 2 };
 *
 *   gd_map (MAP (kernels->affine, call, WRITES (call.out), READS (call.a, a)));
 *
 * The compiler checks the arguments against the kernel, and each picture must
 * have the type of its row. Outputs are returned in the order given. */

#pragma once

#include "graph/graph.h"

typedef struct {
  gconstpointer member; /* of the arguments: a row, or an array of them */
  RowType type;
  int count;
  Rows *const *from; /* NULL for an output */
  int max;           /* of an output of samples */
} Binding;

#define TYPE_READ(row)                                                         \
  _Generic ((row), const float *: ROW_FLOATS, const guint16 *: ROW_SAMPLES, const guint32 *: ROW_INTS, const double *: ROW_DOUBLES)
#define TYPE_WRITTEN(row)                                                      \
  _Generic ((row), float *: ROW_FLOATS, guint32 *: ROW_INTS, double *: ROW_DOUBLES)

#define READS(row, rows)                                                       \
  ((Binding){ &(row), TYPE_READ (row), 1, (Rows *[]){ rows } })
#define READS_EACH(array, rows)                                                \
  ((Binding){ array, TYPE_READ (*(array)), G_N_ELEMENTS (array), rows })
#define WRITES(row) ((Binding){ &(row), TYPE_WRITTEN (row), 1 })
#define WRITES_EACH(array)                                                     \
  ((Binding){ array, TYPE_WRITTEN (*(array)), G_N_ELEMENTS (array) })
#define WRITES_SAMPLES(row, white)                                             \
  ((Binding){ &(row),                                                          \
      _Generic((row), guint16 *                                                \
               : ROW_SAMPLES),                                                 \
      1, NULL, white })

typedef struct {
  void (*kernel) (void);
  gconstpointer call;
  const int *n;
  const Binding *bindings; /* up to one with no member */
} Map;

/* `check` is a call of the kernel, which is compiled but not run. */
#define CHECKED_MAP(check, kernel, call, ...)                                  \
  (&(Map){ ((void) sizeof ((check), 0), (void (*) (void)) (kernel)), &(call),  \
      &(call).n, (Binding[]){ __VA_ARGS__, { NULL } } })
#define MAP(kernel, call, ...)                                                 \
  CHECKED_MAP ((kernel) (&(call)), kernel, call, __VA_ARGS__)
#define MAP_ACROSS(kernel, call, ...)                                          \
  CHECKED_MAP ((kernel) (NULL, &(call)), kernel, call, __VA_ARGS__)

/* Runs a kernel pixel by pixel, on pictures that share one grid. */
Rows *gd_map (const Map *map);

static inline const Kernels *
gd_kernels (const Rows *rows)
{
  return rows->graph->kernels;
}

/* A graph that has overflowed returns any rows, and is never run. */
static inline gboolean
gd_has_type (const Rows *rows, RowType type)
{
  return rows && (rows->type == type || rows->graph->overflowed);
}

/* What any stage keeps of a Map in its arguments. */
typedef struct {
  void (*kernel) (void);
  gsize n_at;           /* the offset of `n` */
  guint8 constants[48]; /* the bytes before that */
  guint8 in[KERNEL_MAX_INPUTS], out[KERNEL_MAX_OUTPUTS]; /* in AnyCall.rows */
} Plan;

/* Adds the map's inputs to those of `spec`, and describes its outputs there. */
Plan gd_plan (const Map *map, StageSpec *spec);

/* Fills in all but the rows, and returns the place of `n`. */
int *gd_start_call (AnyCall *call, const Plan *plan, int n);
