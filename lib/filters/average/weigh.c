/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How much of the past each subblock keeps. */

#include "ops/regression.h"
#include "past.h"

#include <string.h>

/* Texture that moved shows in the scatter of the change, and a faint thing only
 * in its mean. Each is held against what noise would give, for one subblock and
 * for the nine around it, and counts from this many of its own deviations. */
#define SCATTER_FROM 3.2F
#define WIDE_SCATTER_FROM 2.6F
#define MEAN_FROM 3.6F
#define WIDE_MEAN_FROM 2.9F
/* What is beyond that adds this much to the uncertainty. */
#define SCATTER_WEIGHT 2.0F
#define WIDE_SCATTER_WEIGHT 2.5F
#define MEAN_WEIGHT 0.5F
#define WIDE_MEAN_WEIGHT 0.2F
/* Where something has just moved, it is likely to move on. A lesser mean counts
 * there, or a faint thing would leave a trail. */
#define ALERTNESS 0.4F
/* A single sample is taken as it comes from this many deviations, and from
 * fewer as its subblock's gain rises. That keeps rain and other thin things. */
#define OUTLIER_DEVIATIONS 12.0F
#define OUTLIER_RISE 1.2F
/* The most motion that the scatter of its neighbours can lend a subblock */
#define MOST_WIDE 3
/* Blotches clump this much more over nine subblocks than over a macroblock. */
#define BROADER 1.4F
#define LEAST_GRAIN 0.15F /* in levels */

/* Where the noise vanishes, the view has been painted over, and nothing of the
 * past may show however small the difference. That can be told only well inside
 * a mask, so the past is dropped for so many subblocks around a new one. It is
 * new where no more than this share of the grain is left. */
#define RIM 3
#define GRAIN_LEFT 0.6F

static JudgingRule
rule_for (const Past *past, const PastChannel *own)
{
  const Averaging *params = &past->params;
  float unit = gd_lane_unit (&past->kind), c = own->noise.clumping,
        vigilance = (float) params->vigilance;
  float scale = (float) (params->strength * params->strength),
        given = (float) params->noise * gd_lane_white (&past->kind);
  /* The latter is the clumping over nine subblocks. */
  float spread = gd_scatter_spread (c),
        wide = MAX (c / (9 - 8 * c), MIN (BROADER * own->noise.broad, c));

  return (JudgingRule){ own->noise.variance, own->noise.least,
    LEAST_GRAIN * unit, given > 0 ? 0 : scale,
    scale * given * given + (float) LEAST_EPSILON * LANE_RANGE * LANE_RANGE,
    { (1 - c) * (1 + SCATTER_FROM * spread), SCATTER_WEIGHT / (1 - c) },
    { (1 - c) * (1 + WIDE_SCATTER_FROM * spread / 3),
        WIDE_SCATTER_WEIGHT / (1 - c) },
    { MEAN_FROM * MEAN_FROM * c / vigilance, vigilance * MEAN_WEIGHT / c },
    { WIDE_MEAN_FROM * WIDE_MEAN_FROM * wide,
        vigilance * WIDE_MEAN_WEIGHT / wide },
    MOST_WIDE, ALERTNESS };
}

#define N_SCRATCH_ROWS 5

/* Each row has room on either side. */
static guint64
scratch_size (const Stage *stage)
{
  return N_SCRATCH_ROWS *
      (CACHE_LINE +
          gd_whole_lines (sizeof (float) * (stage->width + PER_MACROBLOCK)));
}

static float *
scratch_row (const Stage *stage, int index)
{
  return (float *) ((guint8 *) stage->scratch + CACHE_LINE +
      index * scratch_size (stage) / N_SCRATCH_ROWS);
}

static void
spread_zones (const Stage *stage, const PastChannel *own, int y)
{
  Grid grid = own->picture.grid;
  int zone_y = gd_zone_of (y / PER_MACROBLOCK, own->zones_down, grid.height),
      n_whole = gd_whole_macroblocks (grid.width);
  const Zone *zones = own->noise.zones + (gssize) zone_y * own->zones_across;
  float *factor = scratch_row (stage, 0), *coarseness = scratch_row (stage, 1);

  if (y != stage->first &&
      zone_y ==
          gd_zone_of ((y - 1) / PER_MACROBLOCK, own->zones_down, grid.height))
    return;
  for (int i = 0, x = 0; i < own->zones_across; i++) {
    int end = i + 1 == own->zones_across
        ? stage->width
        : PER_MACROBLOCK * gd_divide_up ((i + 1) * n_whole, own->zones_across);

    for (; x < end; x++) {
      factor[x] = zones[i].factor;
      coarseness[x] = zones[i].coarseness;
    }
  }
}

/* Sets 1 within RIM of a new mask, and of any that the past was shifted under.
 * Returns whether there is one. */
static gboolean
find_masks (const Past *past, const float *grain, const float *before, int y,
    float *masks)
{
  const PastChannel *own = &past->channels[past->lead];
  const Motion *motions = past->motions +
      (gssize) (y / PER_MACROBLOCK) * own->macroblock_grid.width;
  int width = own->uncertainty.grid.width, end = 0;

  memset (masks, 0, width * sizeof *masks);
  for (int x = 0; x < width; x++) {
    Vector vector = motions[x / PER_MACROBLOCK].vector;

    if (signbit (grain[x]) &&
        (-grain[x] < GRAIN_LEFT * fabsf (before[x]) ||
            (past->has_moved && !gd_is_zero (vector))))
      for (end = MAX (end, x - RIM); end < MIN (x + RIM + 1, width); end++)
        masks[end] = 1;
  }
  return end > 0;
}

static void
run_judge (Stage *stage, int y)
{
  const Channel *channel = stage->spec.args;
  const Past *past = channel->past;
  Rows *const *in = stage->spec.in, *out = stage->out;
  JudgingRule rule = rule_for (past, channel->own);
  Judging rows = { .factor = scratch_row (stage, 0),
    scratch_row (stage, 1),
    gd_row (in[4], y),
    gd_row (&out[0], y),
    gd_row (&out[1], y),
    gd_row (&out[2], y),
    { scratch_row (stage, 2), scratch_row (stage, 3),
        scratch_row (stage, 4) } };
  float *masks = gd_row (&out[3], y);

  spread_zones (stage, channel->own, y);
  for (int i = 0; i < 3; i++)
    rows.rows[i] = (Subblocks){ gd_row (in[3], y),
      gd_nearest_row (in[0], y + i - 1), gd_nearest_row (in[1], y + i - 1),
      gd_nearest_row (in[2], y + i - 1) };
  /* The margin says whether the row holds any masks. */
  masks[-1] = gd_lanes_judge (past->ops, &rows, &rule, stage->width) && in[5] &&
          find_masks (past, rows.grain, gd_row (in[5], y), y, masks)
      ? 1
      : 0;
}

/* Adds to the motion, since a mask counts in a repeated macroblock too. */
static const float *
with_masks (const float *motion, const Rows *masks, int y, float *sum, int n)
{
  for (int i = y - RIM; i <= y + RIM; i++) {
    const float *row = gd_nearest_row (masks, i);

    if (row[-1] == 0)
      continue;
    for (int x = 0; x < n; x++)
      sum[x] = motion[x] + row[x] * UNCOUNTED;
    motion = sum;
  }
  return motion;
}

/* What moves in luma has moved in chroma, however little that shows. */
static void
take_lead (float *restrict least, const Rows *lead, Grid grid, int y)
{
  int down = (int) (grid.step_y / lead->grid.step_y);
  const float *upper = gd_row (lead, y * down),
              *lower = gd_nearest_row (lead, (y + 1) * down - 1);
  gssize n_pairs = grid.step_x > lead->grid.step_x ? lead->grid.width / 2 : 0;

  for (gssize x = 0; x < n_pairs; x++) {
    float first = MAX (upper[2 * x], lower[2 * x]),
          second = MAX (upper[2 * x + 1], lower[2 * x + 1]);

    least[x] = MAX (first, second);
  }
  for (gssize x = n_pairs, skipped = lead->grid.width - grid.width;
       x < grid.width; x++)
    least[x] = MAX (upper[x + skipped], lower[x + skipped]);
}

static void
run_weigh (Stage *stage, int y)
{
  const Channel *channel = stage->spec.args;
  const Past *past = channel->past;
  Rows *const *in = stage->spec.in, *out = stage->out;
  float *is_fresh = scratch_row (stage, 0), *least = scratch_row (stage, 1);
  const float *motion = gd_row (in[1], y);
  const Macroblock *blocks = channel->own->macroblocks +
      (gssize) (y / PER_MACROBLOCK) * channel->own->macroblock_grid.width;
  int n = stage->width;

  if (y == stage->first)
    memset (least, 0, n * sizeof *least);
  for (int x = 0; x < n && (y == stage->first || y % PER_MACROBLOCK == 0);
       x += PER_MACROBLOCK) {
    float fresh = past->starts_afresh ||
            !(past->findings.is_repeat || gd_is_repeated (blocks++))
        ? 1
        : 0;

    for (int i = 0; i < PER_MACROBLOCK; i++)
      is_fresh[x + i] = fresh;
  }
  if (channel->own == &past->channels[past->lead])
    motion = with_masks (motion, in[0], y, scratch_row (stage, 2), n);
  else
    take_lead (least, in[0], stage->spec.grid, y);
  gd_lanes_weigh (past->ops,
      &(Weighing){ motion, gd_row (in[2], y), gd_row (in[3], y), is_fresh,
          least, past->starts_afresh ? 1 : 1 / (float) past->params.max_frames,
          OUTLIER / OUTLIER_DEVIATIONS,
          OUTLIER_RISE * OUTLIER / OUTLIER_DEVIATIONS, gd_row (&out[0], y),
          gd_row (&out[1], y), gd_row (&out[2], y), gd_row (&out[3], y) },
      stage->width);
  for (int i = 2; i < 4; i++)
    gd_pad_row (gd_row (&out[i], y), channel->own->picture.type, n);
}

Rows * // NOLINTNEXTLINE(misc-no-recursion)
gd_weigh (Graph *graph, Channel channel)
{
  static const StageClass judging = { scratch_size, NULL, run_judge },
                          weighing = { scratch_size, NULL, run_weigh };
  const Past *past = channel.past;
  Channel lead = { past, &past->channels[past->lead] };
  gboolean leads = channel.own == lead.own;
  Grid grid = channel.own->uncertainty.grid;
  Rows *compared = gd_compare (graph, channel),
       *uncertainty = gd_load (graph, &channel.own->uncertainty);
  Rows *judged = gd_graph_add (graph,
      &(StageSpec){ &judging, grid, gd_reach (grid, 0, 1),
          { &compared[1], &compared[2], &compared[3], &compared[0], uncertainty,
              leads ? gd_load (graph, &past->grain) : NULL },
          .n_reaching = 3, .n_out = 4, .effort = 2, .margin = 1,
          STAGE_ARGS (channel) });

  if (leads)
    gd_store_in_place (&judged[2], &past->grain);
  return gd_graph_add (graph,
      &(StageSpec){ &weighing, grid,
          leads ? gd_reach (grid, 0, RIM)
                : (Reach){ .below = (int) (grid.step_y -
                               lead.own->uncertainty.grid.step_y) },
          { leads ? &judged[3]
                  : gd_is_planar (past->input)
                  ? gd_load (graph, &lead.own->uncertainty)
                  : gd_weigh (graph, lead),
              &judged[0], &judged[1], uncertainty },
          .n_reaching = 1, .n_out = 4, .margin = 1, STAGE_ARGS (channel) });
}
