/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "haze.h"

#include "map.h"

#include <float.h>

#define READS_CELLS(rows, from)                                                \
  READS_EACH ((rows).rgb, (from)->rgb), READS ((rows).luma, (from)->luma),     \
      READS_EACH ((rows).tint, (from)->tint)

static float
green_for (const Cells *cells, int channel)
{
  return (float) (-cells->luma_weights[channel] / cells->luma_weights[1]);
}

Rows *
gd_add_detail (const Cells *cells, const Detail *detail)
{
  DetailCall call = { .green = { green_for (cells, 0), green_for (cells, 2) },
    .room = (float) detail->room };

  return gd_map (MAP (gd_kernels (cells->luma)->add_detail, call,
      WRITES (call.detailed), WRITES (call.darkest),
      READS_CELLS (call.cells, cells), READS (call.clean, detail->clean),
      READS (call.base, detail->base), READS (call.darken, detail->darken),
      READS (call.brighten, detail->brighten)));
}

Rows *
gd_unveil (const Veil *veil)
{
  UnveilCall call = { .most_haze = (float) veil->most_haze,
    .shadow_loss = (float) veil->shadow_loss,
    .lift = (float) veil->lift,
    .dimming = (float) veil->dimming };

  return gd_map (MAP (gd_kernels (veil->luma)->unveil, call, WRITES (call.haze),
      WRITES (call.cleared), READS (call.luma, veil->luma),
      READS (call.airlight, veil->airlight), READS (call.mapped, veil->mapped),
      READS (call.darkest, veil->darkest), READS (call.base, veil->base),
      READS (call.glow, veil->glow)));
}

Rows *
gd_recolour (const Cells *cells, const Recolouring *how)
{
  RecolourCall call = { .green = { green_for (cells, 0), green_for (cells, 2) },
    .sureness = (float) (1 / (how->sure + FLT_EPSILON)),
    .gain = (float) how->gain,
    .most_gain = (float) (how->most_gain - 1),
    .cast = { (float) how->cast[0], (float) how->cast[1] },
    .red_kept = (float) how->red_kept,
    .deep_sureness =
        how->deepening ? (float) (1 / (how->deep_sure + FLT_EPSILON)) : 0,
    .frame_tint = { (float) how->frame_tint[0], (float) how->frame_tint[1] } };

  return gd_map (
      MAP (gd_kernels (cells->luma)->recolour, call, WRITES_EACH (call.rgb),
          READS_CELLS (call.cells, cells), READS (call.clean, how->clean),
          READS (call.cleared, how->cleared), READS (call.haze, how->haze),
          READS (call.deepening, how->deepening ? how->deepening : how->haze)));
}
