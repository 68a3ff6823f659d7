/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads a frame into two small pictures: cells, about 270 along its long side,
 * and blocks of those, about 80. Both are in SDR's terms, whatever the frame's
 * format, range and transfer function. Where the frame is ignored or painted
 * over, they hold mirror images of the scene. */

#pragma once

#include "ops/quantile.h"
#include "reliance.h"

typedef struct {
  Picture picture;   /* the rows that are read */
  Reliance reliance; /* on them, if they are of averaged frames */
  double headroom;   /* how far above SDR's white the planes' white lies */

  /* Only a summary for rendering has these. */
  Thumbnail cells;
  Plane coded_luma; /* of the cells, on the frame's own transfer function */

  Thumbnail whole_blocks;
  double palest[3]; /* the colour of the palest broad areas */
  Region region;    /* the blocks that lie between any bars */

  /* These are cropped to that region. */
  Thumbnail blocks;
  Plane deviation; /* floats: of the luma of each block's cells */
  Plane speckle;   /* floats, for rendering: the deviation of its noise */
  /* Floats, for rendering averaged frames: the variance of the cells'
   * fresh noise, which is high in the wake of what moves */
  Plane wake;
  double usual_wake;
  /* Only a summary for judging has these, which are floats too. */
  Plane darkest; /* the luma of each block's darkest cells */
  Plane grain; /* how far its cells differ from their neighbours, on average */
} FrameSummary;

typedef enum {
  SUMMARY_FOR_RENDERING,
  SUMMARY_FOR_JUDGING, /* one row of pixels per row of cells */
  SUMMARY_FOR_CUTS, /* half as many, for the blocks and the palest colour alone
                     */
} SummaryKind;

/* The cells of a thumbnail's luma that lie between its bars, if it has any. */
Region gd_find_picture (const Plane *luma);

/* 1 for SDR. For HDR, what brings most of the frame below white. */
double gd_find_headroom (Dehazing *dehazing);

/* What follows it takes its memory from the same arena. */
FrameSummary gd_summarise_frame (
    Dehazing *dehazing, SummaryKind kind, double headroom, Reliance reliance);

/* Without this share of its rows at the top, and at the bottom. */
FrameSummary gd_summary_middle (const FrameSummary *summary, double share);

/* These are for the blocks of the region. Memory is taken for the whole frame,
 * so that it does not follow the content. */
Plane gd_block_map_new (
    GuidedContext *context, const FrameSummary *summary, int max);
Tally gd_block_tally_new (GuidedContext *context, const FrameSummary *summary);
Distribution gd_block_distribution_new (
    GuidedContext *context, const FrameSummary *summary);
