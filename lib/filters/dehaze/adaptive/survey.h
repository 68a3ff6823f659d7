/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads a frame into two small pictures: cells, about 270 along its long side,
 * and blocks of those, about 80. Both are in SDR's terms, whatever the frame's
 * format, range and transfer function. */

#pragma once

#include "filters/dehaze/dehaze.h"
#include "letterbox.h"

typedef struct {
  Picture picture; /* the rows that are read */
  double headroom; /* how far above SDR's white the planes' white lies */

  /* A full survey alone has these. */
  Thumbnail cells;
  Plane coded_luma; /* of the cells, on the frame's own transfer function */

  Thumbnail whole_blocks;
  double palest[3]; /* the colour of the palest broad areas */
  Region region;    /* the blocks that lie between any bars */

  /* These are cropped to that region. */
  Thumbnail blocks;
  Plane deviation; /* floats: of the luma of each block's cells */
  /* A glance alone has these, which are floats too. */
  Plane darkest; /* the luma of each block's darkest cells */
  Plane grain; /* how far its cells differ from their neighbours, on average */
} Survey;

/* 1 for SDR. For HDR, what brings most of the frame below white. */
double gd_find_headroom (Dehazing *dehazing);

Survey gd_survey (const Dehazing *dehazing, double headroom);

/* Reads one row of pixels per row of cells, which is enough to judge by. */
Survey gd_glance (const Dehazing *dehazing, double headroom);

/* Reads half as many, and gives the blocks and the palest colour alone. */
Survey gd_peek (const Dehazing *dehazing, double headroom);

/* Without this share of its rows at the top, and at the bottom. */
Survey gd_survey_middle (const Survey *survey, double share);

/* Floats for the blocks of the region. Memory is taken for the whole frame, so
 * that it does not follow the content. */
Plane gd_block_map_new (GuidedContext *context, const Survey *survey, int max);
