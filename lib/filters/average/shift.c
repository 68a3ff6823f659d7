/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Moves the past by its macroblocks' vectors. It is shifted in place, a band at
 * a time: a band is higher than any vector, and is put back once the next one
 * has been made. */

#include "past.h"

#include <math.h>
#include <string.h>

/* Neighbours with one vector are shifted together, up to this many samples. */
#define LONGEST_RUN 256
#define MARGIN (N_TAPS - 1)
/* In 16ths of a sample: the border may be repeated this far unnoticed. */
#define SLACK 8

/* The past is filtered anew in every frame. Lagrange's polynomial would blur
 * it, and Lanczos' window amplify its finer noise, so the taps lie between. */
#define SHARPNESS 0.9F

void
gd_make_taps (gint16 taps[16][N_TAPS])
{
  for (int phase = 1; phase < 16; phase++) {
    double lanczos[N_TAPS], sum = 0, at = 2 + phase / 16.0;

    for (int i = 0; i < N_TAPS; i++) {
      double x = G_PI * (i - at);

      sum += lanczos[i] = sin (x) * sin (x / 3) / (x * x);
    }
    for (int i = 0; i < N_TAPS; i++) {
      int tap = i == 2 ? 3 : i;
      double lagrange = 1;

      for (int k = 0; k < N_TAPS; k++)
        lagrange *= k == tap ? 1 : (at - k) / (tap - k);
      taps[phase][i] = (gint16) lround ((tap == 3 ? 32768 : 65536) *
          (lagrange + SHARPNESS * (lanczos[tap] / sum - lagrange)));
    }
  }
}

/* From 16ths of a luma sample to those of a channel with this step. */
static int
scaled (int component, int step)
{
  return (component + (component > 0 ? step / 2 : -step / 2)) / step;
}

static void
shift_run (const Past *past, int channel, Region run, Vector vector)
{
  const Plane *plane = &past->channels[channel].picture,
              *bands = &past->bands[channel];
  int size = (int) gd_type_size (plane->type);
  int x = scaled (vector.x, (int) plane->grid.step_x),
      y = scaled (vector.y, (int) plane->grid.step_y);
  float spare[(LONGEST_RUN + MARGIN) * (MACROBLOCK + MARGIN)],
      across[LONGEST_RUN * (MACROBLOCK + MARGIN)];
  Plane in = gd_fetch (plane,
      (Region){ run.x + (x >> 4) - 2, run.y + (y >> 4) - 2, run.width + MARGIN,
          run.height + MARGIN },
      spare);
  int pitch = (int) in.pitch;
  float white = gd_lane_white (&past->kind);
  Interpolation block = { gd_plane_at (
                              bands, run.x, run.y % bands->grid.height),
    gd_plane_at (&in, 2, 2), (int) bands->pitch, pitch, y & 15 ? pitch : size,
    run.width, run.height, past->taps[y & 15 ? y & 15 : x & 15], white };

  /* The next row of macroblocks will hardly be in the cache. */
  for (int i = run.y + (y >> 4) + MARGIN - 2 + run.height,
           end = MIN (i + run.height, plane->grid.height);
       i < end; i++)
    for (int column = 0; column < run.width * size && i >= 0;
         column += CACHE_LINE)
      __builtin_prefetch ((guint8 *) gd_plane_at (plane, run.x, i) + column);
  if (x & 15 && y & 15) {
    gd_lanes_interpolate (past->ops,
        &(Interpolation){ (Lanes *) across, gd_plane_at (&in, 2, 0),
            run.width * size, pitch, size, run.width, run.height + MARGIN,
            past->taps[x & 15], white });
    block.in_pitch = block.apart = run.width * size;
    block.in = (Lanes *) ((guint8 *) across + (gssize) 2 * block.apart);
  }
  gd_lanes_interpolate (past->ops, &block);
}

static void
put_back (const Past *past, int channel, Region run)
{
  const Plane *plane = &past->channels[channel].picture,
              *bands = &past->bands[channel];

  for (int y = run.y; y < run.y + run.height; y++)
    memcpy (gd_plane_at (plane, run.x, y),
        gd_plane_at (bands, run.x, y % bands->grid.height),
        run.width * gd_type_size (plane->type));
}

typedef struct {
  const Past *past;
  int first_row;
  gboolean puts_back;
} Band;

static void
do_row (const Band *band, int channel, int y)
{
  const Past *past = band->past;
  Grid grid = past->channels[channel].picture.grid;
  int n = past->channels[past->lead].macroblock_grid.width;
  int width = MACROBLOCK / (int) grid.step_x,
      height = MACROBLOCK / (int) grid.step_y;
  const Motion *row = past->motions + (gssize) y * n;

  for (int x = 0, end; x < n; x = end) {
    Vector vector = row[x].vector;
    Region run;

    for (end = x + 1; end < n; end++)
      if (band->puts_back ? gd_is_zero (vector) != gd_is_zero (row[end].vector)
                          : (end - x) * width == LONGEST_RUN ||
                  !gd_same_vector (row[end].vector, vector))
        break;
    run = (Region){ x * width, y * height, (end - x) * width,
      MIN (height, grid.height - y * height) };
    if (!gd_is_zero (vector) && band->puts_back)
      put_back (past, channel, run);
    else if (!gd_is_zero (vector))
      shift_run (past, channel, run, vector);
  }
}

static void
do_rows (int from, int to, gconstpointer data)
{
  const Band *band = data;

  for (int y = from; y < to; y++)
    for (int channel = 0; channel < band->past->n_channels; channel++)
      do_row (band, channel, band->first_row + y);
}

/* Whether a subblock's past lies wholly within so many of them. */
static gboolean
is_inside (int index, int component, int count)
{
  return (guint) (index * 64 + component + SLACK) <=
      (guint) ((count - 1) * 64 + 2 * SLACK);
}

/* The other channels take theirs from
 * the leading one. What comes in from beyond the border is unknown. */
static void
shift_uncertainty (int from, int to, gconstpointer data)
{
  const Past *past = data;
  const PastChannel *own = &past->channels[past->lead];
  Grid grid = own->uncertainty.grid;

  for (int y = from; y < to; y++) {
    const Motion *motion = past->motions +
        (gssize) (y / PER_MACROBLOCK) * own->macroblock_grid.width;
    float *out = gd_plane_row (&past->spare, y);

    for (int left = 0; left < grid.width; left += PER_MACROBLOCK, motion++) {
      Motion m = *motion;
      gssize offset = ((m.vector.y + 32) >> 6) *
              (gssize) (own->uncertainty.pitch / sizeof (float)) +
          ((m.vector.x + 32) >> 6);
      const float *in = gd_plane_row (&own->uncertainty, y);
      gboolean has_row = is_inside (y, m.vector.y, grid.height);
      int last = left + PER_MACROBLOCK - 1;

      if (has_row && is_inside (left, m.vector.x, grid.width) &&
          is_inside (last, m.vector.x, grid.width)) {
        float moved[PER_MACROBLOCK];

        memcpy (moved, in + left + offset, sizeof moved);
        for (int i = 0; i < PER_MACROBLOCK; i++)
          out[left + i] = moved[i] + m.blur;
        continue;
      }
      for (int x = left; x <= last; x++)
        out[x] = has_row && is_inside (x, m.vector.x, grid.width)
            ? in[x + offset] + m.blur
            : 1;
    }
  }
}

/* Low bands stay in the cache, but several threads need rows to share out. */
static void
choose_bands (Past *past)
{
  Grid grid = past->channels[past->lead].macroblock_grid;
  int reach = past->context->n_threads > 1 ? past->reach_y : 0;

  for (int i = 0; i < grid.width * grid.height && reach < past->reach_y; i++)
    reach = MAX (reach, gd_divide_up (ABS (past->motions[i].vector.y), 16));
  for (int i = 0; i < past->n_channels; i++)
    past->bands[i].grid.height =
        gd_bands_height (past, i, MIN (reach, past->reach_y));
}

void
gd_shift (Past *past)
{
  PastChannel *own = &past->channels[past->lead];
  Plane spent = own->uncertainty;
  int n_rows = own->macroblock_grid.height, per_band;
  guint64 row_samples = (guint64) MACROBLOCK * own->picture.grid.width;

  choose_bands (past);
  per_band = past->bands[past->lead].grid.height / (2 * MACROBLOCK);
  for (int y = 0; y < n_rows + per_band; y += per_band) {
    gd_run_rows (past->context, MIN (per_band, n_rows - y),
        24 * row_samples * per_band, do_rows, &(Band){ past, y, FALSE });
    if (y > 0)
      gd_run_rows (past->context, MIN (per_band, n_rows - y + per_band),
          24 * row_samples * per_band, do_rows,
          &(Band){ past, y - per_band, TRUE });
  }
  gd_run_rows (past->context, spent.grid.height, 2 * row_samples * n_rows,
      shift_uncertainty, past);
  own->uncertainty = past->spare;
  past->spare = spent;
}
