/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "summary.h"

#include "filters/dehaze/airlight.h"
#include "filters/dehaze/history.h"
#include "formats/colour.h"
#include "maps.h"
#include "ops/minimum.h"
#include "ops/moments.h"
#include "ops/neighbours.h"
#include "ops/resample.h"
#include "ops/transfer.h"
#include "paint.h"

#include <math.h>

#define CELLS_ALONG 270
#define BLOCKS_ALONG 80

#define NOISE_PER_SPECKLE 1.73

/* An HDR frame is scaled until this share of it lies below this brightness.
 * What is still above white counts as blown out. */
#define SHARE_IN_RANGE 0.75
#define TOP_OF_RANGE 0.93

/* Lamps and vehicles are smaller than this patch, or outrank the band. */
#define PALE_PATCH 0.02
#define PALE_WHITE 1023
static const AirlightRule palest = {
  .from = 0.96, .to = 0.99, .blown_discount = 200, .top_bonus = 24, .stride = 2
};

/* A power of two, so that cells hold whole chroma samples. */
static int
own_cell_size (Grid grid)
{
  double ideal = (double) MAX (grid.width, grid.height) / CELLS_ALONG;

  return 1 << MAX (lround (log2 (ideal)), 0);
}

static Rows *
coded_luma (Graph *graph, const Picture *picture, Grid grid)
{
  static const Picture grey = {
    .family = FAMILY_GREY, .n_channels = 1, .max = 1
  };

  return gd_read_like (graph, picture, &grey, 0, grid);
}

/* Samples, from floats of the frame's own in shares of white. */
static Rows *
in_sdr (const FrameSummary *summary, Rows *coded)
{
  return gd_samples (gd_to_sdr (coded, summary->picture.transfer),
      WHITE / summary->headroom, 0, WHITE);
}

static void
store_mean (
    const FrameSummary *summary, Rows *cells, double scale, const Plane *plane)
{
  gd_store (
      gd_affine (gd_resample (cells, summary->whole_blocks.grid, 3 * WHITE),
          scale / WHITE, 0),
      plane);
}

static void
measure_cells (const FrameSummary *summary, Rows *luma)
{
  Window neighbours = { 1, 1, 1, 1 };

  if (summary->grain.data) {
    store_mean (summary, gd_distance (luma, gd_sample_mean (luma, neighbours)),
        1, &summary->grain);
    store_mean (
        summary, gd_window_minimum (luma, neighbours), 1, &summary->darkest);
  }
  if (summary->speckle.data)
    store_mean (summary,
        gd_distance (
            gd_speckle (luma), gd_constant (luma->graph, luma->grid, 0)),
        NOISE_PER_SPECKLE, &summary->speckle);
}

static double
samples_per_cell (const FrameSummary *summary)
{
  return summary->cells.grid.step_x * summary->cells.grid.step_y /
      summary->picture.grid.step_y;
}

static void
read_frame (Graph *graph, int part, gconstpointer data)
{
  const FrameSummary *summary = data;
  const Thumbnail *cells = &summary->cells, *blocks = &summary->whole_blocks;
  gboolean keeps_cells = summary->coded_luma.data != NULL;
  Conversion to_rgb = gd_to_rgb (&summary->picture);
  Rows *coded = coded_luma (graph, &summary->picture, cells->grid),
       *luma = in_sdr (summary, coded);
  int side = (int) (blocks->grid.step_x / cells->grid.step_x);
  Moments moments = gd_moments (luma, (Window){ 0, 0, side, side });

  gd_store (moments.mean, &blocks->luma);
  gd_store (gd_affine (gd_square_root (moments.variance), 1.0 / WHITE, 0),
      &summary->deviation);
  for (int i = 0; i < 3; i++) {
    Rows *channel = in_sdr (summary,
        gd_read_converted (graph, &summary->picture, &to_rgb, i,
            keeps_cells ? cells->grid : blocks->grid));

    gd_store (gd_resample (channel, blocks->grid, 0), &blocks->rgb[i]);
    if (keeps_cells)
      gd_store (channel, &cells->rgb[i]);
  }

  measure_cells (summary, luma);
  if (summary->reliance.past)
    gd_store (gd_noise_left (graph, summary->reliance.past, blocks->grid,
                  samples_per_cell (summary)),
        &summary->wake);
  if (keeps_cells) {
    gd_store (luma, &cells->luma);
    gd_store (gd_samples (coded, WHITE, 0, WHITE), &summary->coded_luma);
  }
}

static Thumbnail
thumbnail_new (GuidedContext *context, Grid grid)
{
  Thumbnail thumbnail = { grid, .luma = gd_plane_new (context, grid, WHITE) };

  for (int i = 0; i < 3; i++)
    thumbnail.rgb[i] = gd_plane_new (context, grid, WHITE);
  return thumbnail;
}

static FrameSummary
summary_new (const Dehazing *dehazing, SummaryKind kind, double headroom,
    Reliance reliance)
{
  GuidedContext *context = dehazing->job->context;
  gboolean is_full = kind == SUMMARY_FOR_RENDERING;
  const Past *past = is_full ? reliance.past : NULL;
  Picture source = past ? gd_averaged (past) : dehazing->job->input;
  const Picture *input = &source;
  int own = own_cell_size (input->grid) * (kind == SUMMARY_FOR_CUTS ? 2 : 1),
      cell = is_full ? SETTING (dehazing, subsample, own) : own;
  /* A few rows of a large cell tell as much as all of them. */
  int apart = !is_full ? cell : cell % 8 == 0 ? cell / 4 : 1;
  Grid cells = gd_coarser_grid (input->grid, cell, cell);
  int side = MAX (
      2, (MAX (cells.width, cells.height) + BLOCKS_ALONG / 2) / BLOCKS_ALONG);
  Grid blocks = gd_coarser_grid (cells, side, side);
  FrameSummary summary = { gd_every_nth_row (input, apart, is_full),
    { past, past ? reliance.share : 0 }, headroom, { cells } };

  summary.whole_blocks = thumbnail_new (context, blocks);
  summary.deviation = gd_plane_new (context, blocks, 0);
  if (is_full) {
    summary.cells = thumbnail_new (context, cells);
    summary.coded_luma = gd_plane_new (context, cells, WHITE);
    summary.speckle = gd_plane_new (context, blocks, 0);
    summary.wake = gd_plane_new (context, blocks, 0);
  } else if (kind == SUMMARY_FOR_JUDGING) {
    summary.darkest = gd_plane_new (context, blocks, 0);
    summary.grain = gd_plane_new (context, blocks, 0);
  }
  return summary;
}

/* `region` is counted from the corner of the summary's present one. */
static void
crop (FrameSummary *summary, Region region)
{
  Plane *planes[] = { &summary->blocks.luma, &summary->blocks.rgb[0],
    &summary->blocks.rgb[1], &summary->blocks.rgb[2], &summary->deviation,
    &summary->speckle, &summary->wake, &summary->darkest, &summary->grain };

  for (guint i = 0; i < G_N_ELEMENTS (planes); i++)
    if (planes[i]->data)
      *planes[i] = gd_crop (planes[i], region);
  summary->blocks.grid = summary->blocks.luma.grid;
  summary->region = (Region){ summary->region.x + region.x,
    summary->region.y + region.y, region.width, region.height };
}

FrameSummary
gd_summary_middle (const FrameSummary *summary, double share)
{
  FrameSummary middle = *summary;
  int height = summary->region.height, margin = (int) (share * height + 0.5);

  crop (&middle,
      (Region){ 0, margin, summary->region.width, height - 2 * margin });
  return middle;
}

Plane
gd_block_map_new (GuidedContext *context, const FrameSummary *summary, int max)
{
  Plane whole = gd_plane_new (context, summary->whole_blocks.grid, max);

  return whole.data ? gd_crop (&whole, summary->region) : whole;
}

Tally
gd_block_tally_new (GuidedContext *context, const FrameSummary *summary)
{
  Tally tally = gd_tally_new (context, summary->whole_blocks.grid, FALSE);

  tally.grid = summary->blocks.grid;
  return tally;
}

Distribution
gd_block_distribution_new (GuidedContext *context, const FrameSummary *summary)
{
  Distribution all = gd_distribution_new (context, summary->whole_blocks.grid);

  all.bins.grid = summary->blocks.grid;
  return all;
}

typedef struct {
  const FrameSummary *summary;
  Plane pale;
} Paleness;

static void
find_pale_areas (Graph *graph, int part, gconstpointer data)
{
  const Paleness *self = data;
  Rows *luma = gd_load (graph, &self->summary->blocks.luma);

  gd_store (gd_samples (
                gd_window_minimum (luma, gd_window_of (luma->grid, PALE_PATCH)),
                (double) PALE_WHITE / WHITE, 0, PALE_WHITE),
      &self->pale);
}

/* Some figures of a block reach a cell further, and chroma a pixel. */
static Regions
hide (const FrameSummary *summary, const Regions *regions)
{
  const Thumbnail *cells = &summary->cells, *blocks = &summary->whole_blocks;
  const Plane *of_cells[] = { &cells->luma, &cells->rgb[0], &cells->rgb[1],
    &cells->rgb[2], &summary->coded_luma };
  const Plane *of_blocks[] = { &blocks->luma, &blocks->rgb[0], &blocks->rgb[1],
    &blocks->rgb[2], &summary->deviation, &summary->speckle, &summary->wake,
    &summary->darkest, &summary->grain };
  Regions on_cells = gd_regions_on (regions, cells->grid, 2),
          on_blocks = gd_regions_on (
              regions, blocks->grid, (int) cells->grid.step_x + 2);

  for (guint i = 0; i < G_N_ELEMENTS (of_cells); i++)
    gd_mirror_over (of_cells[i], &on_cells);
  for (guint i = 0; i < G_N_ELEMENTS (of_blocks); i++)
    gd_mirror_over (of_blocks[i], &on_blocks);
  return on_blocks;
}

/* Takes what is ignored, black bars and painted boxes out of the summary. */
static void
keep_to_scene (Dehazing *dehazing, FrameSummary *summary)
{
  Grid grid = summary->whole_blocks.grid;
  Regions covered = hide (summary, &dehazing->ignored),
          masks = dehazing->ignored;
  Region uncovered = gd_uncovered (&covered, grid), picture;
  Plane luma = gd_crop (&summary->whole_blocks.luma, uncovered);

  picture = gd_find_picture (&luma);
  picture.x += uncovered.x;
  picture.y += uncovered.y;
  if (!dehazing->knows_paint)
    gd_find_paint (dehazing, &summary->whole_blocks, &summary->deviation);
  dehazing->knows_paint = TRUE;
  for (int i = 0; i < dehazing->painted.n && masks.n < MAX_REGIONS; i++)
    masks.at[masks.n++] = dehazing->painted.at[i];
  if (dehazing->painted.n)
    hide (summary, &masks);
  summary->blocks = summary->whole_blocks;
  crop (summary, picture);
}

FrameSummary
gd_summarise_frame (
    Dehazing *dehazing, SummaryKind kind, double headroom, Reliance reliance)
{
  GuidedContext *context = dehazing->job->context;
  FrameSummary summary;
  Paleness paleness = { &summary };

  gd_use_arena (context, kind);
  summary = summary_new (dehazing, kind, headroom, reliance);
  gd_run_pass (context, 1, read_frame, &summary);
  if (gd_failed (context))
    return summary;
  if (summary.reliance.past)
    summary.usual_wake =
        gd_usual_noise_left (reliance.past, samples_per_cell (&summary));
  keep_to_scene (dehazing, &summary);

  paleness.pale = gd_block_map_new (context, &summary, PALE_WHITE);
  gd_run_pass (context, 1, find_pale_areas, &paleness);
  gd_find_airlight (
      context, &paleness.pale, summary.blocks.rgb, &palest, summary.palest);
  return summary;
}

typedef struct {
  Picture picture;
  Distribution luma;
} Exposure;

static void
read_exposure (Graph *graph, int part, gconstpointer data)
{
  const Exposure *self = data;

  gd_distribute (
      gd_to_sdr (coded_luma (graph, &self->picture, self->luma.bins.grid),
          self->picture.transfer),
      LEAST_LIGHT, &self->luma);
}

double
gd_find_headroom (Dehazing *dehazing)
{
  const Job *job = dehazing->job;
  int side = 4 * own_cell_size (job->input.grid);
  Exposure self = { gd_every_nth_row (&job->input, side, FALSE) };

  if (job->input.transfer == GUIDED_TRANSFER_SDR)
    return 1;
  self.luma = gd_distribution_new (
      job->context, gd_coarser_grid (job->input.grid, side, side));
  gd_run_pass (job->context, 1, read_exposure, &self);
  if (gd_failed (job->context))
    return 1;
  gd_mirror_over (&self.luma.bins,
      (Regions[]){
          gd_regions_on (&dehazing->ignored, self.luma.bins.grid, 2) });
  return gd_smooth_over_time (dehazing, ESTIMATE_HEADROOM,
      MAX (1, gd_quantile (&self.luma, SHARE_IN_RANGE) / TOP_OF_RANGE));
}
