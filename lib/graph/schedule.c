/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Time is counted in frame rows: a stage makes its row y at tick
 * y step_y - lead, and within a tick stages run in the order they were added.
 * A stage's lead covers the furthest that its readers look down, and its ring
 * the furthest that they look up. Short rows would not pay for a turn each, so
 * a stage then runs a batch of ticks in its turn. */

#include "schedule.h"

#include "interleave.h"

#include <math.h>

/* Keeps whole vectors in each strip. */
#define STRIP_ALIGNMENT 32
/* A batch holds at most this many samples of any stage, to stay in cache. */
#define BATCH_SAMPLES 2048
/* Rows of up to this many samples are packed, so that a batch is one run. */
#define SHORT_ROW 480
/* Cache lines to ask for at a time; many more stall the CPU. */
#define LINES_PER_STAGE 24
/* Absorbs the rounding of positions on grids whose step is not whole. */
#define HAIR 1e-7

#define EACH_LIVE_STAGE(stage, graph)                                          \
  for (Stage *stage = (graph)->stages;                                         \
       stage < (graph)->stages + (graph)->n_stages; stage++)                   \
    if (stage->live)

static void
note_reader (Rows *rows, const Stage *reader, int index, Reach reach)
{
  Stage *writer = rows->stage;
  gboolean is_first = rows->last_reader == 0;

  writer->live = TRUE;
  writer->lead = MAX (writer->lead, reader->lead + reach.below);
  writer->lag = MAX (writer->lag, reader->lag + reach.above);
  writer->halo = MAX (writer->halo, reader->halo + reach.aside);
  rows->oldest =
      MIN (is_first ? G_MAXINT : rows->oldest, reader->lead - reach.above);
  rows->last_reader = MAX (rows->last_reader, index);
  rows->lasting |= reader->spec.grid.step_y != rows->grid.step_y;
}

static void
size_ring (Rows *rows, int batch)
{
  const Stage *writer = rows->stage;
  int span = rows->last_reader ? writer->lead - rows->oldest : 0;
  int depth = (int) ((span + batch - HAIR) / rows->grid.step_y) + 1;

  gd_set_depth (rows,
      writer->spec.klass->kind == STAGE_REPEATS
          ? 1
          : MIN (depth, rows->grid.height));
  rows->lasting |= span > 0 || writer->spec.klass->kind != STAGE_STREAMS;
}

static guint64
area_of (Grid grid)
{
  return (guint64) grid.width * grid.height;
}

/* A stage that shrinks its input still reads all of it. */
static guint64
samples_handled (const Stage *stage)
{
  const StageSpec *spec = &stage->spec;
  guint64 read = stage->n_in ? area_of (spec->in[0]->grid) : 0;

  if (!spec->klass->run)
    return 0;
  return MAX (area_of (spec->grid), read) * MAX (spec->effort, 1);
}

static int
choose_batch (const Graph *graph)
{
  double most = graph->height, samples = BATCH_SAMPLES;
  int batch = 1;

  for (const Stage *stage = graph->stages;
       stage < graph->stages + graph->n_stages; stage++)
    most =
        MIN (most, stage->spec.grid.step_y * samples / stage->spec.grid.width);
  while (2 * batch <= most)
    batch *= 2;
  return batch;
}

GraphCost
gd_graph_plan (Graph *graph)
{
  GraphCost cost = { 0 };

  graph->batch = choose_batch (graph);
  graph->reach = 0;
  for (int index = graph->n_stages - 1; index >= 0; index--) {
    Stage *stage = &graph->stages[index];

    stage->live |= stage->spec.klass->kind == STAGE_CONSUMES;
    if (!stage->live)
      continue;
    for (int i = 0; i < stage->spec.n_out; i++)
      size_ring (&stage->out[i], graph->batch);
    for (int i = 0; i < stage->n_in; i++)
      note_reader (stage->spec.in[i], stage, index, gd_input_reach (stage, i));
    cost.samples += samples_handled (stage);
    graph->reach = MAX (graph->reach, MAX (stage->lead, stage->lag));
    cost.overlap = MAX (cost.overlap, 2 * stage->lead);
  }
  return cost;
}

/* The first of `count` samples that starts at or after a frame position. */
static int
sample_from (double position, double step, int count)
{
  return (int) CLAMP (ceil (position / step - HAIR), 0, count);
}

static void
choose_rows (Graph *graph, int from, int to)
{
  EACH_LIVE_STAGE (stage, graph) {
    Grid grid = stage->spec.grid;
    gboolean consumes = stage->spec.klass->kind == STAGE_CONSUMES;

    stage->first =
        consumes ? sample_from (from, grid.step_y, grid.height) : grid.height;
    stage->last = consumes ? sample_from (to == graph->height ? G_MAXINT : to,
                                 grid.step_y, grid.height) -
            1
                           : -1;
  }

  for (int index = graph->n_stages - 1; index >= 0; index--) {
    const Stage *reader = &graph->stages[index];

    if (!reader->live || reader->first > reader->last)
      continue;
    for (int i = 0; i < reader->n_in; i++) {
      Stage *writer = reader->spec.in[i]->stage;
      Grid grid = writer->spec.grid;
      double top = reader->first * reader->spec.grid.step_y -
          gd_input_reach (reader, i).above;
      double bottom = reader->last * reader->spec.grid.step_y +
          gd_input_reach (reader, i).below;
      int first = sample_from (top, grid.step_y, grid.height - 1);
      int last = (int) MIN (bottom / grid.step_y + HAIR, grid.height - 1);

      writer->first = MIN (writer->first, first);
      writer->last = MAX (writer->last, last);
    }
  }
}

/* Each strip is filtered as if it were the whole frame. The false borders spoil
 * only its halo, which the consumers leave out. */
typedef struct {
  int width, halo; /* in frame columns */
} Strips;

static Strips
choose_strips (Graph *graph, StripRule rule)
{
  Strips whole = { graph->width, 0 };
  int alignment = STRIP_ALIGNMENT, halo = 0, finest = G_MAXINT, count;

  /* A strip must start at a sample of every grid. */
  EACH_LIVE_STAGE (stage, graph) {
    int step = (int) stage->spec.grid.step_x, multiple = alignment;

    if (step != stage->spec.grid.step_x || alignment > graph->width ||
        stage->spec.klass->finish)
      return whole;
    while (multiple % step)
      multiple += alignment;
    alignment = multiple;
    halo = MAX (halo, stage->halo);
    finest = MIN (finest, step);
  }

  halo = gd_divide_up (halo, alignment) * alignment;
  count = (int) (0.5 +
      graph->width /
          MAX ((double) rule.width * finest, (double) rule.halos * halo));
  if (count <= 1)
    return whole;
  return (Strips){ gd_divide_up (graph->width, count * alignment) * alignment,
    halo };
}

static int
column_at (const Graph *graph, Grid grid, int frame_x)
{
  return frame_x >= graph->width
      ? grid.width
      : sample_from (frame_x, grid.step_x, grid.width);
}

static void
choose_columns (Graph *graph, int left, Strips strips)
{
  int right = left + strips.width;

  EACH_LIVE_STAGE (stage, graph) {
    Grid grid = stage->spec.grid;

    stage->x0 = column_at (graph, grid, left - strips.halo);
    stage->width = column_at (graph, grid, right + strips.halo) - stage->x0;
    stage->kept_from = column_at (graph, grid, left) - stage->x0;
    stage->kept_width =
        column_at (graph, grid, right) - stage->x0 - stage->kept_from;
  }
}

/* Hands out memory from `base`, or only measures it while that is NULL. Rows
 * that are written and read within one batch pass their memory on, which keeps
 * a long formula in the first-level cache. */
typedef struct {
  guint8 *base;
  guint64 used;
  Rows *spent[GRAPH_MAX_ROWS];
  int n_spent;
} Layout;

static guint8 *
take_memory (Layout *layout, guint64 size, gsize offset)
{
  guint8 *memory = layout->base ? layout->base + layout->used + offset : NULL;

  layout->used += gd_whole_lines (size);
  return memory;
}

static void
place_ring (Layout *layout, Rows *rows)
{
  const Stage *writer = rows->stage;
  gsize size = gd_type_size (rows->type);
  gsize margin = gd_whole_lines (writer->spec.margin * size);

  rows->pitch = gd_whole_lines (size * gd_padded_width (rows)) + 2 * margin;
  /* An odd number of lines, so that rows do not compete for one cache set.
   * Short ones gain more from being run together, which takes even pitches. */
  if (gd_padded_width (rows) > SHORT_ROW)
    rows->pitch |= CACHE_LINE;

  for (int i = layout->n_spent - 1; i >= 0 && !rows->lasting && !margin; i--) {
    if (layout->spent[i]->pitch == rows->pitch &&
        layout->spent[i]->depth == rows->depth) {
      rows->ring = layout->spent[i]->ring;
      layout->spent[i] = layout->spent[--layout->n_spent];
      return;
    }
  }
  rows->ring =
      take_memory (layout, (guint64) rows->pitch * rows->depth, margin);
}

static void
release_inputs (Layout *layout, const Stage *stage, int index)
{
  for (int i = 0; i < stage->n_in; i++) {
    Rows *rows = stage->spec.in[i];
    gboolean release = rows->last_reader == index && !rows->lasting &&
        !rows->stage->spec.margin;

    for (int earlier = 0; earlier < i; earlier++)
      release &= stage->spec.in[earlier] != rows;
    if (release)
      layout->spent[layout->n_spent++] = rows;
  }
}

static guint64
lay_out (Graph *graph, guint8 *base)
{
  Layout layout;

  layout.base = base;
  layout.used = layout.n_spent = 0;
  EACH_LIVE_STAGE (stage, graph) {
    const StageClass *klass = stage->spec.klass;

    if (klass->scratch_size)
      stage->scratch = take_memory (&layout, klass->scratch_size (stage), 0);
    for (int i = 0; i < stage->spec.n_out && klass->kind != STAGE_BORROWS; i++)
      place_ring (&layout, &stage->out[i]);
    release_inputs (&layout, stage, (int) (stage - graph->stages));
  }
  return layout.used + KERNEL_OVERREAD * sizeof (float);
}

static inline void
prefetch_some (Graph *graph)
{
  int n_lines = LINES_PER_STAGE;

  while (graph->n_prefetches > 0 && n_lines > 0) {
    Prefetch *wanted = &graph->prefetches[graph->n_prefetches - 1];
    const guint8 *line = wanted->next;

    for (; line < wanted->end && n_lines > 0; line += CACHE_LINE, n_lines--)
      if (wanted->to_write)
        __builtin_prefetch (line, 1);
      else
        __builtin_prefetch (line);
    wanted->next = line;
    graph->n_prefetches -= line >= wanted->end;
  }
}

/* Stages that follow one another and have the same rows due at each tick */
typedef struct {
  Stage **stages;
  int n_stages;
  int next, due; /* a row, and its tick */
} Team;

static gboolean
keep_pace (const Stage *a, const Stage *b)
{
  return a->spec.grid.step_y == b->spec.grid.step_y && a->lead == b->lead &&
      a->first == b->first && a->last == b->last;
}

static inline void
move_to_row (Team *team, int y)
{
  const Stage *stage = team->stages[0];

  team->next = y;
  team->due = y > stage->last
      ? G_MAXINT
      : (int) (y * stage->spec.grid.step_y + HAIR) - stage->lead;
}

/* Runs the rows that are due before `end`. */
static inline void
run_until (Graph *graph, Team *team, int end)
{
  int first = team->next, n;

  while (team->due < end)
    move_to_row (team, team->next + 1);
  n = team->next - first;
  for (int i = 0; i < team->n_stages; i++) {
    Stage *stage = team->stages[i];
    const StageClass *klass = stage->spec.klass;

    if (n > 1 && klass->run_several)
      klass->run_several (stage, first, n);
    else
      for (int y = first; y < first + n; y++)
        klass->run (stage, y);
    prefetch_some (graph);
  }
}

static void
run_strip (Graph *graph)
{
  Stage *running[GRAPH_MAX_STAGES];
  Team teams[GRAPH_MAX_STAGES];
  int n_running = 0, n_teams = 0, tick = G_MININT;

  EACH_LIVE_STAGE (stage, graph) {
    if (stage->first > stage->last || stage->width == 0)
      continue;
    if (stage->spec.klass->start)
      stage->spec.klass->start (stage);
    if (!stage->spec.klass->run)
      continue;
    running[n_running] = stage;
    if (n_running == 0 || !keep_pace (stage, running[n_running - 1])) {
      teams[n_teams] = (Team){ running + n_running };
      move_to_row (&teams[n_teams++], stage->first);
    }
    teams[n_teams - 1].n_stages++;
    n_running++;
  }

  while (tick != G_MAXINT) {
    int end = tick + graph->batch;

    tick = G_MAXINT;
    for (Team *team = teams; team < teams + n_teams; team++) {
      if (team->due < end)
        run_until (graph, team, end);
      tick = MIN (tick, team->due);
    }
  }
}

guint64
gd_graph_run (Graph *graph, int from, int to, StripRule rule)
{
  Strips strips = choose_strips (graph, rule), whole = { graph->width, 0 };

  graph->from = from;
  graph->to = to;
  choose_rows (graph, from, to);
  if (strips.width < whole.width) {
    choose_columns (graph, 0, whole);
    if (lay_out (graph, NULL) <= rule.whole_bytes)
      strips = whole;
  }
  for (int left = 0; left < graph->width; left += strips.width) {
    guint64 size;

    choose_columns (graph, left, strips);
    size = lay_out (graph, NULL);
    if (!gd_block_reserve (&graph->memory, size))
      return size;
    lay_out (graph, graph->memory.data);
    run_strip (graph);
  }
  return 0;
}

void
gd_graph_finish (Graph *graph)
{
  EACH_LIVE_STAGE (stage, graph)
    if (stage->spec.klass->finish && stage->first <= stage->last)
      stage->spec.klass->finish (stage);
}
