/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "filters.h"

#include <math.h>

static Sheet
darkest (Colours rgb)
{
  return EACH (
      rgb.c[0], fmin (fmin (rgb.c[0].v[i], rgb.c[1].v[i]), rgb.c[2].v[i]));
}

/* The lowest value that is at or above the 99.9th percentile. */
static double
percentile (Sheet sheet)
{
  double threshold = INFINITY, rank = ceil (0.999 * (SIZE (sheet) - 1));
  int below;

  do {
    threshold =
        sheet_max (EACH (sheet, sheet.v[i] < threshold ? sheet.v[i] : -1));
    below = (int) lround (
        sheet_mean (EACH (sheet, sheet.v[i] < threshold)) * SIZE (sheet));
  } while (below > rank);
  return threshold;
}

static Sheet
recover (Sheet hazy, double airlight, Sheet t)
{
  return EACH (
      t, fmin (fmax ((hazy.v[i] - airlight) / t.v[i] + airlight, 0), 1));
}

Colours
ref_dark_channel (Colours hazy, gboolean weighted)
{
  Sheet dark = ref_minimum (darkest (hazy), SQUARE (7)),
        luma = colours_luma (hazy), t;
  double threshold = percentile (dark), airlight[3], weakest = 1;
  Sheet chosen = EACH (dark, dark.v[i] >= threshold);

  for (int c = 0; c < 3; c++) {
    airlight[c] = fmax (sheet_mean (EACH (dark, chosen.v[i] * hazy.c[c].v[i])) /
            sheet_mean (chosen),
        1.0 / 255);
    weakest = fmin (weakest, airlight[c]);
  }
  t = EACH (dark, 1 - 31.0 / 32 * dark.v[i] / weakest);
  t = weighted ? ref_wgif (t, luma, SQUARE (60), 0.001)
               : ref_guided (t, one_guide (luma), SQUARE (60), 0.001);
  t = EACH (t, CLAMP (t.v[i], 0.1, 1));
  for (int c = 0; c < 3; c++)
    hazy.c[c] = recover (hazy.c[c], airlight[c], t);
  return hazy;
}

static Sheet
log_grey_of_bottom_third (Colours rgb)
{
  Sheet logs = EACH (rgb.c[0],
      log ((rgb.c[0].v[i] + rgb.c[1].v[i] + rgb.c[2].v[i]) / 3 + 0.5 / 255));
  int top = 2 * logs.height / 3;

  return sheet_crop (logs, 0, top, logs.width, logs.height - top);
}

static Colours
tone_mapped (Colours hazy, Colours restored)
{
  Sheet before = log_grey_of_bottom_third (hazy),
        after = log_grey_of_bottom_third (restored);
  double g = 1.3 * sheet_deviation (before) / sheet_deviation (after),
         gain = exp (sheet_mean (before) - g * sheet_mean (after)), peak = 0;
  Colours u;

  for (int c = 0; c < 3; c++) {
    u.c[c] = EACH (hazy.c[c], pow (restored.c[c].v[i], g) * gain);
    peak = fmax (peak, sheet_max (u.c[c]));
  }
  for (int c = 0; c < 3; c++)
    u.c[c] = EACH (hazy.c[c], u.c[c].v[i] / (1 + (1 - 1 / peak) * u.c[c].v[i]));
  return u;
}

Colours
ref_veil (Colours hazy, gboolean tone_map)
{
  Sheet w = darkest (hazy), median = ref_median (w, SQUARE (5));
  Sheet spread = ref_median (EACH (w, fabs (w.v[i] - median.v[i])), SQUARE (5));
  Sheet veil =
      EACH (w, 0.95 * fmax (fmin (w.v[i], median.v[i] - spread.v[i]), 0));
  Colours restored;

  veil = ref_gaif (veil, ref_mean (veil, SQUARE (5)), SQUARE (2), 0.04,
      GUIDED_NORM_L2, GUIDED_GAIF_WEIGHTING_NONE, SQUARE (1));
  for (int c = 0; c < 3; c++)
    restored.c[c] = recover (hazy.c[c], 1, EACH (veil, 1 - veil.v[i]));
  return tone_map ? tone_mapped (hazy, restored) : restored;
}

double
ref_hdr_encode (double sdr, GuidedTransfer transfer)
{
  double nits = 203 * pow (sdr, 2.4), scene = pow (nits / 1000, 1 / 1.2),
         y = pow (nits / 10000, 2610.0 / 16384);

  if (transfer == GUIDED_TRANSFER_PQ)
    return pow ((3424 + 32 * 2413 * y) / (4096 + 32 * 2392 * y), 2523.0 / 32);
  return scene <= 1.0 / 12
      ? sqrt (3 * scene)
      : 0.17883277 * log (12 * scene - 0.28466892) + 0.55991073;
}

double
ref_hdr_decode (double coded, GuidedTransfer transfer)
{
  double sdr = 0;

  for (int bit = 2; bit > -12; bit--)
    if (ref_hdr_encode (sdr + exp2 (bit), transfer) <= coded)
      sdr += exp2 (bit);
  return sdr;
}
