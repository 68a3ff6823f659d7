/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The filters as docs/algorithms.md states them, on samples from 0 to 1. */

#pragma once

#include "blocks.h"

#include <guided/guided.h>

typedef struct {
  int n;
  Sheet g[3];
} Guides;

/* Only the first is read, but clang-tidy cannot tell. */
static inline Guides
one_guide (Sheet sheet)
{
  return (Guides){ 1, { sheet, sheet, sheet } };
}

Sheet ref_guided (Sheet p, Guides guides, Radii r, double epsilon);
Sheet ref_wgif (Sheet p, Sheet guide, Radii r, double epsilon);
Sheet ref_gdgif (Sheet p, Sheet guide, Radii r, double epsilon);
Sheet ref_mgif (
    Sheet p, Guides guides, Radii r, double lambda1, double lambda2);

/* `step` is how many pixels a sample spans, which scales the median stack. */
Sheet ref_gaif (Sheet in, Sheet smooth, Radii r, double epsilon,
    GuidedNorm norm, GuidedGaifWeighting weighting, Radii step);
Sheet ref_agf (Sheet in, const GuidedAgfParams *params);

/* One channel of the fusion of two views with these lumas. */
Sheet ref_gff (Sheet first, Sheet second, Sheet first_luma, Sheet second_luma,
    const GuidedFusionParams *params);
Sheet ref_flash (Sheet ambient, Sheet flash, const GuidedFusionParams *params);

Colours ref_dark_channel (Colours hazy, gboolean weighted);
Colours ref_veil (Colours hazy, gboolean tone_map);

/* Between an SDR value, whose white is 203 nits, and BT.2100's. */
double ref_hdr_encode (double sdr, GuidedTransfer transfer);
double ref_hdr_decode (double coded, GuidedTransfer transfer);
