/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Writes a generated landscape in fog, as raw RGB, to standard output.
 * Usage: foggy-scene WIDTH HEIGHT [FRAMES]
 * With FRAMES the fog is dense, and each frame has a sensor's noise. */

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define N_RIDGES 6
#define FOG_DENSITY 1.7
#define DENSE_FOG 3.9
#define NOISE_LEVELS 2.5

static const double fog[3] = { 0.78, 0.81, 0.84 };

/* A repeatable number from 0 to 1. */
static double
lattice (int x, int y)
{
  uint32_t hash = (uint32_t) x * 374761393U + (uint32_t) y * 668265263U;

  hash = (hash ^ hash >> 13) * 1274126177U;
  return (hash ^ hash >> 16) / 4294967296.0;
}

/* Smooth noise with finer and finer detail, from 0 to 1. */
static double
roughness (double x, double y)
{
  double sum = 0;

  for (int octave = 0; octave < 5; octave++) {
    double u = ldexp (x, octave), v = ldexp (y, octave);
    int left = (int) floor (u), top = (int) floor (v);
    double across = u - left, down = v - top;

    sum += ldexp ((1 - down) *
                ((1 - across) * lattice (left, top) +
                    across * lattice (left + 1, top)) +
            down *
                ((1 - across) * lattice (left, top + 1) +
                    across * lattice (left + 1, top + 1)),
        -1 - octave);
  }
  return sum;
}

/* Colours a point of one wooded ridge, if the ridge covers it. */
static int
paint_ridge (double u, double v, int ridge, double rgb[3])
{
  double spacing = 0.045 / (1 + 0.7 * ridge), along = u / spacing, light;
  int tree = (int) along;
  double crest = 0.98 - 0.115 * ridge -
      0.3 * roughness (u * (1.5 + 0.4 * ridge), 17 * ridge);
  double height = spacing * (2 + 3 * lattice (tree, ridge)) *
      (roughness (tree * 0.15, ridge) > 0.42);
  double side = 2 * (along - tree) - 1,
         grain = roughness (u / spacing * 4, v / spacing * 5);
  double field = roughness (u * 7 + ridge, v * 22),
         bush = roughness (u / spacing * 1.2, v / spacing * 1.4);

  if (v < crest - height * (1 - fabs (side)) * (0.7 + 0.6 * grain))
    return 0;

  if (v < crest || bush > 0.6) {
    light = fmax (0, 2.2 * grain - 0.55 - (v < crest ? 0.3 * side : 0));
    rgb[0] = 0.14 * light;
    rgb[1] = 0.36 * light;
    rgb[2] = 0.12 * light;
  } else {
    light = 0.55 + 0.9 * grain;
    rgb[0] = (0.1 + 0.75 * field) * light;
    rgb[1] = (0.42 + 0.2 * field) * light;
    rgb[2] = 0.12 * light;
  }
  return 1;
}

/* Returns the distance of what is seen at this point. */
static double
paint (double u, double v, double rgb[3])
{
  double cloud = roughness (u * 4, v * 14);

  for (int ridge = 0; ridge < N_RIDGES; ridge++)
    if (paint_ridge (u, v, ridge, rgb))
      return 0.3 + 0.14 * ridge;
  rgb[0] = 0.35 + 0.7 * cloud;
  rgb[1] = 0.55 + 0.45 * cloud;
  rgb[2] = 0.95;
  return 1.2;
}

/* Nearly normal, with a deviation of 1. */
static double
noise (int pixel, int frame)
{
  double sum = -1.5;

  for (int i = 0; i < 3; i++)
    sum += lattice (pixel, (int) (1e6 * lattice (3 * frame + i, pixel)));
  return 2 * sum;
}

static void
write_frame (int width, int height, double density, double deviation, int frame)
{
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++) {
      double rgb[3], grain = deviation * noise (y * width + x, frame),
                     transmission = exp (-density *
                         paint ((double) x / width, (double) y / height, rgb));

      for (int c = 0; c < 3; c++)
        putchar ((int) lround (grain +
            255 *
                (fmin (rgb[c], 1) * transmission +
                    fog[c] * (1 - transmission))));
    }
  }
}

int
main (int argc, char **argv)
{
  int numbers[3] = { 0, 0, 1 };

  for (int i = 1; i < argc && argc <= 4; i++)
    numbers[i - 1] = (int) strtol (argv[i], NULL, 10);
  if (numbers[0] < 1 || numbers[1] < 1) {
    (void) fputs ("Usage: foggy-scene WIDTH HEIGHT [FRAMES]\n", stderr);
    return 2;
  }

  for (int frame = 0; frame < numbers[2]; frame++)
    write_frame (numbers[0], numbers[1], argc == 4 ? DENSE_FOG : FOG_DENSITY,
        argc == 4 ? NOISE_LEVELS : 0, frame);
  return fflush (stdout) != 0;
}
