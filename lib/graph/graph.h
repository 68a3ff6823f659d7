/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A formula as a graph of stages that stream rows to one another.
 *
 * A filter calls operations, each of which adds a stage and returns the Rows
 * that it will produce. Nothing is computed until the graph is run. Equal
 * stages are merged and unused ones dropped, so a formula may name the same
 * value twice at no cost. */

#pragma once

#include "block.h"
#include "kernels/kernels.h"

#define GRAPH_MAX_STAGES 400
#define GRAPH_MAX_ROWS 500
#define GRAPH_MAX_PREFETCHES 16
#define STAGE_MAX_ARGS 144
#define PREFETCH_ROWS 2

/* Rings have room for rows rounded up to this, so that loops need no tails. */
#define WHOLE_VECTORS 32

/* Where samples lie: sample (x, y) covers step_x by step_y pixels of the frame,
 * starting at (x step_x, y step_y). Steps are at least 1. */
typedef struct {
  int width, height;
  double step_x, step_y;
} Grid;

typedef enum {
  ROW_FLOATS,
  ROW_SAMPLES, /* guint16 */
  ROW_INTS,    /* 32 bits */
  ROW_DOUBLES,
  ROW_BYTES,
} RowType;

typedef struct Graph Graph;
typedef struct Stage Stage;

/* A picture that exists only as a ring of its latest rows. */
typedef struct {
  Graph *graph;
  Stage *stage;
  Grid grid;
  RowType type;
  int max; /* the value of white, for samples */
  /* 0 if the columns are in order. Else they are interleaved, in segments whose
   * length is a multiple of this. */
  int interleaving;

  /* Set by the scheduler */
  guint8 *ring;
  gsize pitch;
  int depth;
  guint64 inverse_depth; /* 2^32 / depth, rounded up */
  int oldest;            /* the furthest back that any reader looks */
  int last_reader;       /* as an index into the graph's stages */
  gboolean lasting;      /* read in a later batch than it was written */
} Rows;

typedef enum {
  STAGE_STREAMS,  /* writes one row of each output per call */
  STAGE_RETAINS,  /* and may rely on what it left in a ring slot */
  STAGE_REPEATS,  /* fills one row in `start`, which stands for all rows */
  STAGE_BORROWS,  /* points its rings at existing memory in `start` */
  STAGE_CONSUMES, /* has no outputs: the reason that the graph runs */
} StageKind;

/* How a stage needs its inputs' columns. They are rearranged to suit. */
typedef enum {
  TAKES_IN_ORDER,
  TAKES_ALIKE, /* it works either way, and its outputs are as its inputs */
  TAKES_AS_GIVEN,
} Arrangement;

typedef struct {
  /* Each is optional. `start` precedes the rows of every strip. */
  guint64 (*scratch_size) (const Stage *stage);
  void (*start) (Stage *stage);
  void (*run) (Stage *stage, int y);
  StageKind kind;
  Arrangement takes;
  /* In place of `run`, if it can do rows y to y + n - 1 more cheaply at once */
  void (*run_several) (Stage *stage, int y, int n);
  /* Runs once all slices are done. Its pass has one part, and whole rows. */
  void (*finish) (Stage *stage);
} StageClass;

/* How far from its own position a stage reads its inputs, in frame pixels. */
typedef struct {
  int above, below, aside;
} Reach;

typedef struct {
  const StageClass *klass;
  Grid grid;
  Reach reach;
  Rows *in[KERNEL_MAX_INPUTS];
  int n_reaching; /* if given, later inputs are read with no reach */
  int n_out;
  RowType type;
  gboolean ends_in_floats; /* the last output does, whatever the type */
  int max, interleaving;
  int effort;         /* per sample, in simple kernels, if more than one */
  int margin;         /* writable columns on either side of each output row */
  gconstpointer args; /* copied, and compared bytewise: zero any padding */
  gsize args_size;
} StageSpec;

#define STAGE_ARGS(value) .args = &(value), .args_size = sizeof (value)

struct Stage {
  StageSpec spec;
  Graph *graph;
  const Kernels *kernels;
  int n_in;
  Rows *out;

  /* Set by the scheduler */
  gboolean live;
  int lead;        /* how many frame rows it runs ahead of the consumers */
  int lag;         /* how many above them it starts */
  int halo;        /* and how many frame columns beyond them */
  int first, last; /* its rows in this slice */
  int x0, width;   /* its columns in this strip */
  int kept_from, kept_width; /* those of them that are not halo, from x0 */
  void *scratch;

  gint64 args[STAGE_MAX_ARGS / sizeof (gint64)];
};

typedef struct {
  const guint8 *next, *end;
  gboolean to_write; /* which also takes the lines from other cores */
} Prefetch;

struct Graph {
  const Kernels *kernels;
  int width, height; /* of the frame */
  int batch; /* the ticks that each stage runs before the next has its turn */
  int from, to; /* the frame rows of its slice */
  int reach;    /* how far beyond them any stage may work */
  gboolean overflowed;
  Block memory;
  /* Frame rows that will soon be needed. The scheduler asks for a few lines
   * after each stage, so that memory works while the CPU does. */
  Prefetch prefetches[GRAPH_MAX_PREFETCHES];
  int n_prefetches;
  int n_stages, n_rows;
  Stage stages[GRAPH_MAX_STAGES];
  Rows rows[GRAPH_MAX_ROWS];
};

void gd_graph_begin (
    Graph *graph, const Kernels *kernels, int width, int height);

/* Returns the stage's outputs, as an array. */
Rows *gd_graph_add (Graph *graph, const StageSpec *given);

static inline gsize
gd_type_size (RowType type)
{
  static const guint8 sizes[] = { [ROW_FLOATS] = 4,
    [ROW_SAMPLES] = 2,
    [ROW_INTS] = 4,
    [ROW_DOUBLES] = 8,
    [ROW_BYTES] = 1 };

  return sizes[type];
}

static inline void
gd_set_depth (Rows *rows, int depth)
{
  rows->depth = depth;
  rows->inverse_depth = G_MAXUINT32 / depth + G_GUINT64_CONSTANT (1);
}

/* y modulo depth, without the cost of a division */
static inline guint64
gd_slot (const Rows *rows, int y)
{
  return (guint64) (guint32) (y * rows->inverse_depth) * rows->depth >> 32;
}

static inline void *
gd_row (const Rows *rows, int y)
{
  return rows->ring + gd_slot (rows, y) * rows->pitch;
}

static inline void
gd_prefetch (Graph *graph, const guint8 *memory, gsize size, gboolean to_write)
{
  /* With a full queue, memory is the limit anyway. */
  if (graph->n_prefetches == GRAPH_MAX_PREFETCHES)
    graph->n_prefetches = 0;
  graph->prefetches[graph->n_prefetches++] =
      (Prefetch){ memory, memory + size, to_write };
}

static inline Reach
gd_input_reach (const Stage *stage, int input)
{
  return stage->spec.n_reaching && input >= stage->spec.n_reaching
      ? (Reach){ 0 }
      : stage->spec.reach;
}

/* Row y, with the top and bottom rows repeated outside the picture. */
static inline void *
gd_nearest_row (const Rows *rows, int y)
{
  return gd_row (rows, CLAMP (y, 0, rows->grid.height - 1));
}

static inline gboolean
gd_same_grid (Grid a, Grid b)
{
  return a.width == b.width && a.height == b.height && a.step_x == b.step_x &&
      a.step_y == b.step_y;
}

/* The grid whose samples each cover a block of those of `grid`. */
Grid gd_coarser_grid (Grid grid, int factor_x, int factor_y);

/* The reach of a window with these radii, counted in samples of `grid`. */
Reach gd_reach (Grid grid, int radius_x, int radius_y);
