/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Whole pictures and whole-frame totals, which carry results between passes. */

#pragma once

#include "graph/context.h"

typedef struct {
  Grid grid;
  RowType type;
  int max;
  gsize pitch;
  guint8 *data; /* NULL after a failure */
} Plane;

/* Samples if `max` is given, else floats. It lasts until the frame ends. */
Plane gd_plane_new (GuidedContext *context, Grid grid, int max);

static inline void *
gd_plane_row (const Plane *plane, int y)
{
  return plane->data + y * plane->pitch;
}

static inline void *
gd_plane_at (const Plane *plane, int x, int y)
{
  return (guint8 *) gd_plane_row (plane, y) +
      x * (gssize) gd_type_size (plane->type);
}

typedef struct {
  int x, y, width, height;
} Region;

/* A view of part of a plane. */
Plane gd_crop (const Plane *plane, Region region);

/* Repeats the edges of `region` over the rest of a plane of floats. */
void gd_extend (const Plane *floats, Region region);

/* A pass must not load a plane that it stores, unless each sample that it
 * stores depends on no other sample of that plane. */
Rows *gd_load (Graph *graph, const Plane *plane);
void gd_store (Rows *rows, const Plane *plane);

/* Stores rows of the plane's own type over those that they were made from. The
 * pass must read only the same row of the plane for each row that it makes. */
void gd_store_in_place (Rows *rows, const Plane *plane);

/* The same, but a pass of one slice makes the rows in the plane itself. Their
 * stage must be the last to read each old row, and work column by column. This
 * must be the first to read the new ones. */
void gd_overwrite (Rows *rows, const Plane *plane);

/* Figures per row, so that they add up alike however the frame was sliced. */
typedef struct {
  Grid grid;
  double *sums;
  float *lowest; /* NULL unless asked for */
} Tally;

Tally gd_tally_new (GuidedContext *context, Grid grid, gboolean find_lowest);
void gd_tally (Rows *rows, const Tally *tally);

/* These return 0 after a failure. */
double gd_tally_mean (const Tally *tally);
double gd_tally_mean_from (const Tally *tally, int first_row);
double gd_tally_lowest (const Tally *tally);

/* The range of a picture's samples, also kept per row. */
typedef struct {
  Grid grid;
  Range *rows;
} Extremes;

Extremes gd_extremes_new (GuidedContext *context, Grid grid);
void gd_find_extremes (Rows *samples, const Extremes *extremes);
Range gd_whole_range (const Extremes *extremes);
