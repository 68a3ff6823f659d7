/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A plane of doubles, in which tests state what they expect. Sheets live until
 * sheets_free(), so formulas can nest. */

#pragma once

#include <glib.h>

typedef struct {
  int width, height;
  double *v;
} Sheet;

#define AT(sheet, x, y) ((sheet).v[(gsize) (y) * (sheet).width + (x)])
#define SIZE(sheet) ((sheet).width * (sheet).height)

#define EACH_PIXEL(sheet, x, y)                                                \
  for (int y = 0; y < (sheet).height; y++)                                     \
    for (int x = 0; x < (sheet).width; x++)

/* A new sheet the size of `like`, holding `formula` at each index i. */
#define EACH(like, formula)                                                    \
  ({                                                                           \
    Sheet each = sheet_new ((like).width, (like).height);                      \
    for (int i = 0; i < SIZE (each); i++)                                      \
      each.v[i] = (formula);                                                   \
    each;                                                                      \
  })

typedef struct {
  Sheet c[3];
} Colours;

Sheet sheet_new (int width, int height);
void sheets_free (void);

Sheet sheet_crop (Sheet sheet, int left, int top, int width, int height);
/* Rounded to the levels 0..max, and still from 0 to 1. */
Sheet sheet_quantise (Sheet sheet, int max);

/* The nearest pixel inside the sheet. */
double sheet_near (Sheet sheet, int x, int y);

double sheet_mean (Sheet sheet);
double sheet_min (Sheet sheet);
double sheet_max (Sheet sheet);
double sheet_deviation (Sheet sheet);
double sheet_max_error (Sheet a, Sheet b);
double sheet_mean_error (Sheet a, Sheet b);
/* At most 100 dB. */
double sheet_psnr (Sheet a, Sheet b);
double colours_psnr (Colours a, Colours b);

Colours colours_crop (
    Colours colours, int left, int top, int width, int height);
Sheet colours_luma (Colours colours);
