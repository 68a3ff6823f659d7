/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "copies.h"

#include "reference/blocks.h"
#include "support/scenes.h"
#include "support/test.h"

#include <math.h>

const CopyKind copy_kinds[N_COPIES] = {
  [COPY_PLAIN] = { "plain", 0.2 },
  [COPY_GREY] = { "grey", 0.1 },
  [COPY_LARGE] = { "large", 0.08 },
  [COPY_SMALL] = { "small", 0.08 },
  [COPY_LETTERBOXED] = { "bars", 0.04 },
  [COPY_CAPTIONED] = { "caption", 0.1 },
  [COPY_CROPPED] = { "crop", 0.15 },
  [COPY_ZOOMED] = { "zoom", 0.04 },
  [COPY_DIM] = { "dim", 0.08 },
  [COPY_LAMPLIT] = { "lamps", 0.05 },
  [COPY_NOISY] = { "noisy", 0.08 },
  [COPY_BLOCKED] = { "blocked", 0.1 },
  [COPY_MISTED] = { "mist", 0.08 },
  [COPY_CLOUDED] = { "clouds", 0.08 },
  [COPY_FOGGED] = { "fog", 0.1 },
  [COPY_FOGGED_AND_LAMPLIT] = { "fog+la.", 0.06 },
  [COPY_FOGGED_AND_BLOCKED] = { "fog+bl.", 0.06 },
};

static Colours
resized (Colours photo, double long_side)
{
  Sheet size = photo.c[0];
  double factor = long_side / MAX (size.width, size.height);

  for (int c = 0; c < 3; c++)
    photo.c[c] = ref_stretch (
        factor < 0.7 ? ref_block_means (photo.c[c], 2, 2) : photo.c[c],
        (int) ceil (size.width * factor), (int) ceil (size.height * factor));
  return photo;
}

static Colours
cropped (Colours photo, double least, double most, GRand *rand)
{
  Sheet size = photo.c[0];
  int width = (int) ceil (size.width * BETWEEN (least, most)),
      height = (int) ceil (size.height * BETWEEN (least, most));
  int left = ANY (0, size.width - width);

  return colours_crop (
      photo, left, ANY (0, size.height - height), width, height);
}

/* A caption, mostly near the top or the bottom, and at times a privacy mask. */
static Colours
captioned (Colours photo, GRand *rand)
{
  double left = BETWEEN (0, 0.55), anywhere = BETWEEN (0.1, 0.85);

  photo = scene_exposed (photo, 1);
  scene_caption (photo, left, PICK (0.02, 0.04, 0.88, 0.92, anywhere));
  if (ANY (0, 2) == 0)
    scene_paint (photo, 0.75 * left, anywhere - 0.2, 0.75 * left + 0.25,
        anywhere + 0.2, PICK (0, 0, 0.5));
  return photo;
}

/* A dark or colourful thing reaches in from a side or from below. */
static Colours
blocked (Colours photo, const Frame *prop, GRand *rand)
{
  Sheet size = photo.c[0], outline = scene_hills (size, ANY (3, 12), rand);
  Colours thing = frame_get_rgb (prop);
  double angle = BETWEEN (-0.2, G_PI + 0.2), across = cos (angle),
         down = sin (angle), edge = BETWEEN (0.05, 0.3);
  double light = PICK (0.1, 0.25, 0.5, 0.9) * (sheet_mean (photo.c[1]) + 0.3);

  for (int c = 0; c < 3; c++) {
    Sheet near = ref_stretch (thing.c[c], size.width, size.height);

    EACH_PIXEL (size, x, y) {
      double reach = across * ((double) x / size.width - 0.5) +
          down * ((double) y / size.height - 0.5) +
          0.3 * (AT (outline, x, y) - 0.5);

      AT (near, x, y) =
          reach > edge ? light * AT (near, x, y) : AT (photo.c[c], x, y);
    }
    photo.c[c] = near;
  }
  return photo;
}

/* Of fog, dust, or blue or green water; even, or thickening upward. What is
 * sunlit may outshine it. */
static Colours
fogged (Colours photo, double density, GRand *rand)
{
  static const double hues[][3] = { { 1, 1, 1 }, { 1, 1, 1 }, { 1, 1, 1 },
    { 1, 1, 1 }, { 0.88, 0.92, 1 }, { 1, 0.75, 0.4 }, { 0.25, 0.7, 1 },
    { 0.35, 1, 0.75 } };
  const double *hue = hues[g_rand_int_range (rand, 0, G_N_ELEMENTS (hues))];
  Town town = { photo };
  double light = BETWEEN (0.5, 0.92), exposure = BETWEEN (light, 1.2),
         rise = BETWEEN (-1, 2), airlight[3];
  Sheet size = photo.c[0];

  town.depth = EACH (size, 1 + MAX (rise, 0) * (1 - (double) i / SIZE (size)));
  for (int c = 0; c < 3; c++) {
    double gain = sqrt (hue[c]) * exposure;

    airlight[c] = light * hue[c];
    town.clear.c[c] = EACH (size, gain * photo.c[c].v[i]);
  }
  return scene_haze (town, density, airlight);
}

/* As seen from the air: thin haze all over, and banks of cloud. */
static Colours
clouded (Colours photo, GRand *rand)
{
  Sheet size = photo.c[0], banks = scene_hills (size, ANY (4, 9), rand),
        wisps = scene_hills (size, 30, rand);
  double light = BETWEEN (0.55, 0.9), edge = BETWEEN (0.45, 0.7),
         thinnest = BETWEEN (0.2, 0.5);
  Town town = { scene_exposed (photo, light * BETWEEN (0.8, 1.3)),
    EACH (size,
        thinnest + 8 * fmax (0.8 * banks.v[i] + 0.2 * wisps.v[i] - edge, 0)) };

  return scene_haze (
      town, 1, (double[]){ light, light, light * BETWEEN (1, 1.08) });
}

/* By night, under a few lamps, each with this much glow around it. */
static Colours
lamplit (Colours photo, double glow, GRand *rand)
{
  Sheet size = photo.c[0], lamps = sheet_new (size.width, size.height);
  double warmth = BETWEEN (-0.1, 0.4), ambient = BETWEEN (0.1, 0.35);

  for (int n = ANY (1, 4); n > 0; n--) {
    double left = BETWEEN (0, size.width), top = BETWEEN (0, 0.6 * size.height),
           reach = BETWEEN (0.05, 0.15) * size.width;

    EACH_PIXEL (size, x, y)
      AT (lamps, x, y) += 1 /
          (1 +
              ((x - left) * (x - left) + (y - top) * (y - top)) /
                  (reach * reach));
  }
  for (int c = 0; c < 3; c++)
    photo.c[c] = EACH (size,
        (1 + warmth * (1 - c)) *
            (photo.c[c].v[i] * (ambient + 0.5 * lamps.v[i]) +
                glow * lamps.v[i] * lamps.v[i]));
  return photo;
}

static Colours
altered (Colours photo, Copy copy, const Frame *prop, GRand *rand)
{
  int bar = (int) (photo.c[0].height * BETWEEN (0.08, 0.4));

  switch (copy) {
    case COPY_LARGE:
      return resized (photo, BETWEEN (900, 1400));
    case COPY_SMALL:
      return resized (photo, BETWEEN (240, 420));
    case COPY_LETTERBOXED:
      return g_rand_boolean (rand) ? scene_framed (photo, bar, 0)
                                   : scene_framed (photo, 0, bar);
    case COPY_CAPTIONED:
      return captioned (photo, rand);
    case COPY_CROPPED:
      photo = cropped (photo, 0.65, 0.95, rand);
      return scene_exposed (photo, BETWEEN (0.9, 1.15));
    case COPY_ZOOMED:
      return resized (cropped (photo, 0.35, 0.55, rand), 400);
    case COPY_DIM:
      return scene_exposed (photo, BETWEEN (0.35, 0.8));
    case COPY_LAMPLIT:
      return lamplit (photo, 0, rand);
    case COPY_NOISY:
      return scene_colours_with_noise (photo, BETWEEN (0.005, 0.035), 1);
    case COPY_BLOCKED:
      return blocked (photo, prop, rand);
    case COPY_MISTED:
      return fogged (photo, BETWEEN (0.3, 0.6), rand);
    case COPY_CLOUDED:
      return clouded (photo, rand);
    case COPY_FOGGED_AND_LAMPLIT:
      photo = fogged (photo, BETWEEN (0.5, 1.5), rand);
      return lamplit (photo, BETWEEN (0.1, 0.6), rand);
    case COPY_FOGGED:
      photo = fogged (photo, BETWEEN (0.6, 2.2), rand);
      return scene_colours_with_noise (photo, PICK (0, 0.004, 0.012), 1);
    case COPY_FOGGED_AND_BLOCKED:
      return blocked (fogged (photo, BETWEEN (0.7, 1.8), rand), prop, rand);
    default:
      return photo;
  }
}

Frame *
copy_new (Colours photo, Copy copy, const Frame *prop, GRand *rand)
{
  GuidedFormat format = copy == COPY_GREY ? GUIDED_FORMAT_GRAY8
      : copy == COPY_PLAIN                ? GUIDED_FORMAT_RGB
                           : (GuidedFormat) PICK (GUIDED_FORMAT_RGB,
                                 GUIDED_FORMAT_NV12, GUIDED_FORMAT_P010_10LE);

  return frame_from_rgb (format, altered (photo, copy, prop, rand));
}
