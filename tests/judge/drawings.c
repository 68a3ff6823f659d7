/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "drawings.h"

#include "support/scenes.h"
#include "support/test.h"

/* The tests have lower seeds. */
#define FIRST_SEED 1000

static Colours
town (Sheet size, int n, GRand *rand)
{
  Colours clear = scene_town (size.width, size.height, FIRST_SEED + n, 0).clear;
  Sheet *channel = &clear.c[n / 3 % 3];
  double black = BETWEEN (0, 0.25);

  *channel = EACH (size, black + (1 - black) * channel->v[i]);
  return clear;
}

static Colours
card (Sheet size, int n, GRand *rand)
{
  double paper[3], ink[3], light = BETWEEN (0.3, 0.9);

  for (int c = 0; c < 3; c++) {
    paper[c] = light * BETWEEN (n % 4 ? 0.2 : 0.9, 1.1);
    ink[c] = n % 2 ? 1 : 0.3 * paper[c];
  }
  return scene_card (size.width, size.height, paper, ink, FIRST_SEED + n);
}

/* Unevenly lit and gritty, with a few things on it. */
static Colours
surface (Sheet size, int n, GRand *rand)
{
  Sheet light = scene_hills (size, 3, rand),
        stains = scene_hills (size, 40, rand),
        grit = scene_with_noise (scene_flat (size.width, size.height, 1),
            BETWEEN (0.02, 0.12), FIRST_SEED + n);
  double level = BETWEEN (0.3, 0.75), warmth = BETWEEN (-0.04, 0.12);
  Colours colours;

  for (int c = 0; c < 3; c++)
    colours.c[c] = EACH (size,
        level * (1 + warmth * (1 - c)) * grit.v[i] *
            (0.85 + 0.2 * light.v[i] + 0.05 * stains.v[i]));
  for (int thing = ANY (2, 6); thing > 0; thing--) {
    double left = BETWEEN (0, 0.9), top = BETWEEN (0.1, 0.8),
           width = PICK (0.02, 0.06, 0.15);

    scene_paint (colours, left, top, left + width, top + 0.01 / width,
        thing % 2 ? 0.15 * level : 0.9);
  }
  return colours;
}

Colours
drawing_new (int n, GRand *rand)
{
  Sheet size = { 320 + 5 * n, 270 + 2 * n };

  return (n % 3 == 0 ? town : n % 3 == 1 ? card : surface) (size, n, rand);
}
