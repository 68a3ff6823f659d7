/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The ORC entries for the kernels that work in 16-bit integers. */

#include "kernels/tier.h"

#include "orc-averaging.h"

#include <string.h>

#define IN(row) (const void *) (row)
#define OUT(row) (void *) (row)

static void
sum_columns (const ColumnSums *sums, const Comparison *rows, int n)
{
  for (gssize i = 0; i < 2; i++)
    gd_orc_sum_columns (OUT (sums->frame), OUT (sums->past),
        OUT (sums->squares), OUT (sums->rises[i]), rows->frame[2 * i],
        rows->frame[2 * i + 1], IN (rows->past[2 * i]),
        IN (rows->past[2 * i + 1]), (int) rows->unit, (int) (rows->step / 2),
        (int) MIN (65536 / rows->step, G_MAXINT16), (int) -i, n);
}

static void
take_in (Lanes *out, const Intake *rows, int n)
{
  if (out != rows->past)
    memcpy (out, rows->past, n * sizeof (gint16));
  gd_orc_take_in (OUT (out), rows->frame, IN (rows->keep.near),
      IN (rows->keep.next), IN (rows->outlier_factor), IN (rows->headroom),
      (int) rows->keep.fraction, (int) rows->unit, rows->carry, n);
}

#define TAP(i) IN ((const guint8 *) b->in + (gssize) (i) *b->apart), b->in_pitch

static void
interpolate (const Interpolation *b)
{
  gd_orc_interpolate_taps (OUT (b->out), b->out_pitch, TAP (-2), TAP (-1),
      TAP (0), TAP (1), TAP (2), TAP (3), b->taps[0], b->taps[1], b->taps[2],
      b->taps[3], b->taps[4], b->taps[5], (int) b->white, b->width, b->height);
}

static void
sum_roughness (Lanes *sums, const Neighbours rows[SUBBLOCK], int n)
{
  for (const Neighbours *r = rows; r < rows + SUBBLOCK; r += 2)
    gd_orc_sum_roughness (OUT (sums), IN (r[0].before), IN (r[0].at),
        IN (r[0].after), IN (r[1].before), IN (r[1].at), IN (r[1].after),
        r == rows ? 0 : -1, n);
}

static void
smooth_to_samples (guint16 *out, const Neighbours *rows, const Lanes *shares,
    float unit, int n)
{
  gd_orc_smooth (out, IN (rows->before), IN (rows->at), IN (rows->after),
      IN (shares), (int) unit, (int) (32768 / unit), n);
}

static void
smooth (Lanes *out, const Neighbours *rows, const Lanes *shares, int n)
{
  smooth_to_samples (OUT (out), rows, shares, 1, n);
}

static void
add_line (guint16 *out, const LineRows *rows, int n)
{
  gd_orc_add_line (out, rows->slope, rows->next_slope, rows->offset,
      rows->next_offset, rows->guide, rows->input, rows->fraction,
      rows->guide_up, rows->input_up,
      LINE_ZERO + LINE_ONE / 2 / (rows->max + 1),
      65536 / LINE_ONE * (rows->max + 1), rows->max, n);
}

void
gd_fill_averaging_orc (Kernels *table)
{
  gd_orc_init_averaging ();
  table->averaging.sum_columns = sum_columns;
  table->averaging.take_in = take_in;
  table->averaging.interpolate = interpolate;
  table->averaging.sum_roughness = sum_roughness;
  table->averaging.smooth = smooth;
  table->averaging.smooth_to_samples = smooth_to_samples;
  table->add_line = add_line;
}
