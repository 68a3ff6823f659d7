/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The bilateral filter: tap by tap, or into a grid and out of it. */

#include "tiles.h"

INLINED FloatLanes
tap_weight (const BilateralPair *pair, float falloff, int side, gssize x,
    FloatLanes centre)
{
  FloatLanes difference =
                 IN_MEMORY (FloatLanes, pair->guides[side] + x) - centre,
             bits = pair->peak - falloff * difference * difference;

  return (FloatLanes) __builtin_convertvector(AT_LEAST_ZERO (bits), IntLanes);
}

static void
bilateral (const BilateralCall *given)
{
  enum {
    VECTORS = 2
  };
  const BilateralCall call = *given;

  for (gssize x = 0; x < call.n; x += (gssize) VECTORS * LANES) {
    FloatLanes centres[VECTORS], sums[VECTORS], weights[VECTORS];

    UNROLLED for (gssize v = 0; v < VECTORS; v++)
    {
      centres[v] = IN_MEMORY (FloatLanes, call.guide + x + v * LANES);
      sums[v] = IN_MEMORY (FloatLanes, call.input + x + v * LANES);
      weights[v] = (FloatLanes){ 0 } + 1;
    }
    for (const BilateralPair *pair = call.pairs;
         pair < call.pairs + call.n_pairs; pair++) {
      UNROLLED for (gssize i = 0; i < (gssize) 2 * VECTORS; i++)
      {
        gssize v = i % VECTORS, at = x + v * LANES;
        FloatLanes weight = tap_weight (
            pair, call.falloff, (int) (i / VECTORS), at, centres[v]);

        sums[v] +=
            weight * IN_MEMORY (FloatLanes, pair->inputs[i / VECTORS] + at);
        weights[v] += weight;
      }
    }
    UNROLLED for (gssize v = 0; v < VECTORS; v++)
        IN_MEMORY (FloatLanes, call.out + x + v * LANES) = sums[v] / weights[v];
  }
}

/* A splatted bin has its sum in the high half, where the sign borrows nothing.
 */
#define SUM_UNIT (G_GINT64_CONSTANT (1) << 32)
#define SUM (G_BYTE_ORDER == G_LITTLE_ENDIAN)
#define WEIGHT (1 - SUM)

typedef gint32 Half __attribute__ ((may_alias));
typedef float Floats __attribute__ ((vector_size (sizeof (Words))));

/* The grid loops work out addresses for a batch of columns in vector code, and
 * visit the grid one column at a time. */
enum {
  BATCH = 128
};

/* Held to the grid, so that a wrong range cannot reach outside it. Compared as
 * integers, which takes one instruction for each limit. */
static inline float
bin_position (GridColumns columns, guint16 guide)
{
  float position = ((float) guide - columns.lowest) * columns.bins_per_level;

  return at_most (at_least (position, 0), (float) columns.depth - 2.001f);
}

INLINED void
splat_batch (
    gint64 *bins, GridColumns columns, const guint16 *samples, int start, int n)
{
  gint64 one = 1 - columns.origin * SUM_UNIT;
  guint32 bin[BATCH];

  EACH_COLUMN (x, n)
    bin[x] = columns.cell[start + x] +
        (int) (bin_position (columns, columns.guide[start + x]) + 0.5f);
  /* Neighbours often share a bin; taking every eighth column in turn saves
   * each addition from waiting for the last. */
  for (gssize phase = 0; phase < 8; phase++)
    UNROLLED for (gssize x = 0; x < BATCH;
                  x += 8) if (n == BATCH || phase + x < n)
        bins[bin[phase + x]] += one + samples[start + phase + x] * SUM_UNIT;
}

static void
grid_splat (gint64 *bins, const GridColumns *given, const guint16 *samples)
{
  const GridColumns columns = *given;
  int start = 0;

  for (; start + BATCH <= columns.n; start += BATCH)
    splat_batch (bins, columns, samples, start, BATCH);
  splat_batch (bins, columns, samples, start, columns.n - start);
}

static void
grid_blur_levels (float *out, const gint64 *bins, float weight, int n)
{
  const Half *halves = (const Half *) bins;

  /* Two neighbours hold no more samples than one cell has, so they cannot wrap.
   */
  EACH_COLUMN (i, 2 * n)
    out[i] =
        (float) halves[i] + weight * (float) (halves[i - 2] + halves[i + 2]);
}

#if BLOCKS == 2
#define ZIP_BINS(a, b, i)                                                      \
  __builtin_shufflevector (a, b, 4 * (i), 4 * (i) + 1, 4 * (i) + 8,            \
      4 * (i) + 9, 4 * (i) + 2, 4 * (i) + 3, 4 * (i) + 10, 4 * (i) + 11)
#else
#define ZIP_BINS(a, b, i)                                                      \
  __builtin_shufflevector (a, b, 2 * (i), 2 * (i) + 1, 2 * (i) + 4, 2 * (i) + 5)
#endif
#define AT(row) IN_MEMORY (Floats, (row) + i)

static void
grid_blur_places (const GridBlurCall *given)
{
  const GridBlurCall call = *given;

  for (gsize i = 0; i < (gsize) 2 * call.n; i += (gsize) 4 * BLOCKS) {
    Floats lowest = AT (call.centre) +
        call.weight * (AT (call.left) + AT (call.right)),
           next = AT (call.middle) + call.weight * (AT (call.highest) + lowest),
           last = AT (call.blurred);

    AT (call.lowest) = lowest;
    AT (call.blurred) = next;
    AT (call.band + i) = ZIP_BINS (last, next - last, 0);
    AT (call.band + i + (gsize) 4 * BLOCKS) = ZIP_BINS (last, next - last, 1);
  }
}

typedef struct {
  Floats sum, weight;
} Bins;

/* In each block, floats i and k of `a`, and then those of `b` */
#if BLOCKS == 2
#define PICK(a, b, i, k)                                                       \
  __builtin_shufflevector (                                                    \
      a, b, i, k, (i) + 8, (k) + 8, (i) + 4, (k) + 4, (i) + 12, (k) + 12)
#else
#define PICK(a, b, i, k) __builtin_shufflevector (a, b, i, k, (i) + 4, (k) + 4)
#endif

/* Four columns' bins, and in any second block the bins above those. Each column
 * has a scale of its own, which cancels when its sum is divided by its weight.
 */
INLINED Bins
four_bins (const float *lefts, const float *rights, const guint32 *bin,
    const float *odds, float down)
{
  /* The loads are the limit, so the odds are spread by shuffles. */
  Floats four = (Floats) in_every_block (odds), at[4], pairs[2],
         each[4] = { PICK (four, four, 0, 0), PICK (four, four, 1, 1),
           PICK (four, four, 2, 2), PICK (four, four, 3, 3) };

  UNROLLED for (gsize i = 0; i < 4; i++) at[i] =
      IN_MEMORY (Floats, lefts + bin[i]) +
      each[i] * IN_MEMORY (Floats, rights + bin[i]);
  UNROLLED for (gsize i = 0; i < 2; i++) pairs[i] =
      PICK (at[2 * i], at[2 * i + 1], 0, 1) +
      down * PICK (at[2 * i], at[2 * i + 1], 2, 3);
  return (Bins){ PICK (pairs[0], pairs[1], SUM, SUM + 2),
    PICK (pairs[0], pairs[1], WEIGHT, WEIGHT + 2) };
}

/* From two results of four_bins(), the lower and the upper bins of a vector of
 * columns. With one block in a vector, they are that already. */
#if BLOCKS == 2
#define LOWER(a, b) __builtin_shufflevector (a, b, 0, 1, 2, 3, 8, 9, 10, 11)
#define UPPER(a, b) __builtin_shufflevector (a, b, 4, 5, 6, 7, 12, 13, 14, 15)
#else
#define LOWER(a, b) (a)
#define UPPER(a, b) (b)
#endif
#define BETWEEN(a, b, up) (LOWER (a, b) + (up) * (UPPER (a, b) - LOWER (a, b)))

INLINED void
slice_batch (float *out, GridColumns columns, GridSlice slice, int start, int n)
{
  const float *odds = slice.odds + start;
  guint32 bin[BATCH];
  float up[BATCH];
  Bins found[BATCH / 2 / BLOCKS];

  EACH_COLUMN (x, n) {
    float level = bin_position (columns, columns.guide[start + x]);

    bin[x] = 4 * (columns.cell[start + x] + (int) level);
    up[x] = level - (float) (int) level;
  }
  for (int x = n; x % (4 * BLOCKS); x++)
    up[x] = (float) (bin[x] = 0);
  for (gsize x = 0, i = 0; x < (gsize) n; x += 4, i += 2 / BLOCKS) {
    found[i] =
        four_bins (slice.band, slice.next_cell, bin + x, odds + x, slice.down);
    if (BLOCKS == 1)
      found[i + 1] = four_bins (
          slice.band + 4, slice.next_cell + 4, bin + x, odds + x, slice.down);
  }
  if (BLOCKS == 2 && (n + 3) / 4 % 2)
    found[(n + 3) / 4] = found[0];
  /* In the same loop, the division would wait for all that precedes it. */
  for (gsize x = 0, i = 0; x < (gsize) n; x += (gsize) 4 * BLOCKS, i += 2) {
    Floats rise = IN_MEMORY (Floats, up + x);

    IN_MEMORY (Floats, out + start + x) = (float) columns.origin +
        BETWEEN (found[i].sum, found[i + 1].sum, rise) /
            BETWEEN (found[i].weight, found[i + 1].weight, rise);
  }
}

static void
grid_slice (float *out, const GridColumns *columns, const GridSlice *slice)
{
  for (int start = 0; start < columns->n; start += BATCH)
    slice_batch (out, *columns, *slice, start, MIN (BATCH, columns->n - start));
}

void
TIERED (gd_fill_bilateral) (Kernels *table)
{
  table->bilateral = bilateral;
  table->grid_splat = grid_splat;
  table->grid_blur_levels = grid_blur_levels;
  table->grid_blur_places = grid_blur_places;
  table->grid_slice = grid_slice;
}
