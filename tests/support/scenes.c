/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scenes.h"

#include "reference/blocks.h"

#include <math.h>

Sheet
scene_patches (int width, int height, GRand *rand)
{
  Sheet sheet = sheet_new (width, height);

  for (int patch = 0; patch < 12; patch++) {
    int left = patch ? g_rand_int_range (rand, 0, width) : 0,
        top = patch ? g_rand_int_range (rand, 0, height) : 0;
    int right =
        patch ? left + g_rand_int_range (rand, 1, width / 2 + 2) : width;
    int bottom =
        patch ? top + g_rand_int_range (rand, 1, height / 2 + 2) : height;
    double level = g_rand_double_range (rand, -0.1, 1.1),
           slope = patch % 3 ? 0 : g_rand_double_range (rand, -0.3, 0.3);
    double noise = patch % 2 ? 0 : pow (g_rand_double (rand), 2) * 0.2;

    for (int y = top; y < MIN (bottom, height); y++)
      for (int x = left; x < MIN (right, width); x++) {
        double value = level + slope * (x - left) / width +
            noise * g_rand_double_range (rand, -1, 1);

        AT (sheet, x, y) = CLAMP (value, 0, 1);
      }
  }
  return sheet;
}

Sheet
scene_flat (int width, int height, double value)
{
  Sheet size = { width, height };

  return EACH (size, value);
}

Sheet
scene_with_noise (Sheet sheet, double deviation, guint32 seed)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);

  /* Three uniform numbers add up to nearly a Gaussian of deviation 0.5. */
  return EACH (sheet,
      sheet.v[i] +
          2 * deviation *
              ((g_rand_int (rand) / 0x1p32 + g_rand_int (rand) / 0x1p32 +
                   g_rand_int (rand) / 0x1p32) -
                  1.5));
}

Colours
scene_colours_with_noise (Colours colours, double deviation, guint32 seed)
{
  for (int c = 0; c < 3; c++)
    colours.c[c] = scene_with_noise (colours.c[c], deviation, 3 * seed + c);
  return colours;
}

/* A repeatable number from 0 to 1. */
static double
chance (guint32 seed, int a, int b)
{
  guint32 hash = seed * 0x9e3779b1U ^ (guint32) a * 0x85ebca6bU ^
      (guint32) b * 0xc2b2ae35U;

  hash = (hash ^ hash >> 15) * 0x2c1b3c6dU;
  hash = (hash ^ hash >> 12) * 0x297a2d39U;
  return (hash ^ hash >> 15) / 0x1p32;
}

#define N_STREETS 5

/* Returns the depth, and the colour in `rgb`. */
static double
town_at (double u, double v, guint32 seed, double rgb[3])
{
  for (int street = 0; street < N_STREETS; street++) {
    double frontage = 0.14 - 0.018 * street,
           along = u / frontage + 100.37 * (street + 1);
    int house = (int) along;
    double roof = 0.86 - 0.115 * street - 0.06 * chance (seed, street, house);
    double across = (along - house) * 4, down = (v - roof) / frontage * 2.5;
    gboolean window =
        across - floor (across) > 0.5 && down - floor (down) > 0.5;
    double shade = window
        ? 0.1 * chance (seed, (int) across + 7 * house, (int) down)
        : 0.85 + 0.15 * sin (40 * along);

    if (v < roof)
      continue;
    for (int c = 0; c < 3; c++)
      rgb[c] = shade *
          (0.25 + 0.35 * chance (seed + 9, street, house) +
              0.25 * chance (seed + c + 1, street, house));
    return 0.3 + 0.7 * street / (N_STREETS - 1);
  }
  rgb[0] = 0.55 + 0.4 * v;
  rgb[1] = 0.68 + 0.3 * v;
  rgb[2] = 0.9;
  return 4;
}

Town
scene_town (int width, int height, guint32 seed, double pan)
{
  Town town = { { { sheet_new (width, height), sheet_new (width, height),
                    sheet_new (width, height) } },
    sheet_new (width, height) };

  EACH_PIXEL (town.depth, x, y) {
    double rgb[3];

    AT (town.depth, x, y) =
        town_at ((x + 0.5) / width + pan, (y + 0.5) / height, seed, rgb);
    for (int c = 0; c < 3; c++)
      AT (town.clear.c[c], x, y) = rgb[c];
  }
  return town;
}

Colours
scene_haze (Town town, double density, const double airlight[3])
{
  Sheet t = EACH (town.depth, exp (-density * town.depth.v[i]));
  Colours hazy;

  for (int c = 0; c < 3; c++)
    hazy.c[c] =
        EACH (t, town.clear.c[c].v[i] * t.v[i] + airlight[c] * (1 - t.v[i]));
  return hazy;
}

void
scene_paint (Colours colours, double left, double top, double right,
    double bottom, double grey)
{
  Sheet size = colours.c[0];

  EACH_PIXEL (size, x, y) {
    double u = (x + 0.5) / size.width, v = (y + 0.5) / size.height;

    for (int c = 0; c < 3 && u >= left && u < right && v >= top && v < bottom;
         c++)
      AT (colours.c[c], x, y) = grey;
  }
}

void
scene_caption (Colours colours, double left, double top)
{
  scene_paint (colours, left, top, left + 0.55, top + 0.07, 0);
  for (int stroke = 0; stroke < 35; stroke++)
    scene_paint (colours, left + 0.015 * stroke + 0.01, top + 0.01,
        left + 0.015 * stroke + 0.016, top + 0.06, 1);
}

Colours
scene_card (int width, int height, const double paper[3], const double ink[3],
    guint32 seed)
{
  Sheet size = { width, height };
  double line_height = 0.07 + 0.1 * chance (seed, 0, 0),
         margin = 0.1 + 0.3 * chance (seed, 0, 1);
  Sheet inked = sheet_new (width, height);
  Colours card;

  /* Each letter is three by five dots. */
  EACH_PIXEL (size, x, y) {
    double u = (x + 0.5) / width, v = (y + 0.5) / height;
    int across = (int) (u / line_height * 12),
        down = (int) (v / line_height * 8);

    AT (inked, x, y) = fabs (u - 0.5) < 0.4 && fabs (v - 0.5) < 0.5 - margin &&
        across % 4 < 3 && down % 8 < 5 && chance (seed, across, down) < 0.6;
  }
  for (int c = 0; c < 3; c++)
    card.c[c] = EACH (size, inked.v[i] ? ink[c] : paper[c]);
  return card;
}

Colours
scene_exposed (Colours picture, double factor)
{
  for (int c = 0; c < 3; c++)
    picture.c[c] = EACH (picture.c[c], factor * picture.c[c].v[i]);
  return picture;
}

Colours
scene_framed (Colours picture, int left, int top)
{
  for (int c = 0; c < 3; c++) {
    Sheet in = picture.c[c],
          out = sheet_new (in.width + 2 * left, in.height + 2 * top);

    EACH_PIXEL (in, x, y)
      AT (out, x + left, y + top) = AT (in, x, y);
    picture.c[c] = out;
  }
  return picture;
}

Sheet
scene_hills (Sheet size, int count, GRand *rand)
{
  Sheet few = { count, count };

  return ref_stretch (
      EACH (few, g_rand_double (rand)), size.width, size.height);
}
