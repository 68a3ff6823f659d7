/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads a frame into two small pictures: cells, about 270 along its long side,
 * and blocks of those, about 80. Both are in SDR's terms, whatever the frame's
 * format, range and transfer function. */

#pragma once

#include "filters/dehaze/dehaze.h"
#include "ops/quantile.h"

typedef struct {
  Picture picture;  /* the rows that are read */
  const Past *past; /* if they are of accumulated frames */
  double headroom;  /* how far above SDR's white the planes' white lies */

  /* A full survey alone has these. */
  Thumbnail cells;
  Plane coded_luma; /* of the cells, on the frame's own transfer function */

  Thumbnail whole_blocks;
  double palest[3]; /* the colour of the palest broad areas */
  Region region;    /* the blocks that lie between any bars */

  /* These are cropped to that region. */
  Thumbnail blocks;
  Plane deviation; /* floats: of the luma of each block's cells */
  Plane speckle;   /* floats, of a full survey: the deviation of its noise */
  /* Floats, of a full survey of accumulated frames: the variance of the cells'
   * fresh noise, which is high in the wake of what moves */
  Plane wake;
  /* A glance alone has these, which are floats too. */
  Plane darkest; /* the luma of each block's darkest cells */
  Plane grain; /* how far its cells differ from their neighbours, on average */
} Survey;

typedef enum {
  SURVEY_FULL,
  SURVEY_GLANCE, /* one row of pixels per row of cells: enough to judge by */
  SURVEY_PEEK,   /* half as many, for the blocks and the palest colour alone */
} SurveyKind;

/* The cells of a thumbnail's luma that lie between its bars, if it has any. */
Region gd_find_picture (const Plane *luma);

/* 1 for SDR. For HDR, what brings most of the frame below white. */
double gd_find_headroom (Dehazing *dehazing);

/* What follows it takes its memory from the same shelf. */
Survey gd_survey (const Dehazing *dehazing, SurveyKind kind, double headroom);

/* Without this share of its rows at the top, and at the bottom. */
Survey gd_survey_middle (const Survey *survey, double share);

/* These are for the blocks of the region. Memory is taken for the whole frame,
 * so that it does not follow the content. */
Plane gd_block_map_new (GuidedContext *context, const Survey *survey, int max);
Tally gd_block_tally_new (GuidedContext *context, const Survey *survey);
Distribution gd_block_distribution_new (
    GuidedContext *context, const Survey *survey);
