/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Noise is the change in the quietest blocks of cells, which is taken apart for
 * the darker and the brighter half of the frame. */

#include "probe.h"

#include "ops/quantile.h"

#include <math.h>

#define BLOCK_SIDE 4
#define N_ALONG 24
#define N_BLOCKS (N_ALONG * N_ALONG)

#define QUIET_SHARE 0.25
#define FLAT_SHARE 0.05
/* The variance there, over the noise's own */
#define QUIET_VARIANCE 0.92
#define QUIET_BETWEEN 0.73
/* Beyond the two halves, the trend may fall to this share of the lower. */
#define LEAST_SHARE 0.5
/* In levels squared; rounding alone leaves about 0.08. */
#define LEAST_VARIANCE 0.01
/* Samples are clipped this near to either end of their range. */
#define CLIPPED 0.02
/* If fewer blocks can have noise, what changes in them is something moving. */
#define LEAST_NOISY_SHARE 0.2
/* The halves must be this far apart, in shares of white, to show a trend. */
#define LEAST_SPREAD 0.05

/* The clumping of white noise. Above the second it is motion. */
#define LEAST_CLUMPING (1.0 / (CELL * CELL))
#define MOST_CLUMPING 0.4

/* A frame counts for this share of the noise, and for at most so many times the
 * variance so far, which a cut would exceed. A first frame shows only the
 * finest of its noise, so the second may show much more. */
#define NOISE_UPTAKE 0.2
#define MOST_RISE 2.5
#define MOST_FIRST_RISE 16

/* A region has shifted if that is by this many samples, and by this many
 * deviations of what noise could explain. Traffic shifts some regions, so the
 * camera moves only if a row of them has, and three more for each that has not.
 */
#define N_REGIONS 4
#define SHIFTED_PER_STILL 3
#define LEAST_SHIFT 0.4
#define SURE_SHIFT 4

typedef struct {
  float level, relief, change;
  float within, between; /* variances of the change, within cells and of them */
  gboolean can_have_noise;
} CellBlock;

/* The sums that fit the change to the picture's slope, across and down. */
typedef struct {
  double products[2], squares[2];
} Shift;

typedef struct {
  CellBlock blocks[N_BLOCKS];
  int n_blocks;
  Shift shifts[N_REGIONS * N_REGIONS];
} Probe;

static float
cell_at (const Plane *plane, int x, int y)
{
  return ((const float *) gd_plane_row (plane, y))[x];
}

static void
add_shift (
    const PastChannel *own, int left, int top, float mean_change, Shift *shift)
{
  const Plane *level = &own->level;

  for (int y = MAX (top, 1); y < MIN (top + BLOCK_SIDE, level->grid.height - 1);
       y++) {
    for (int x = MAX (left, 1);
         x < MIN (left + BLOCK_SIDE, level->grid.width - 1); x++) {
      float rises[] = { cell_at (level, x + 1, y) - cell_at (level, x - 1, y),
        cell_at (level, x, y + 1) - cell_at (level, x, y - 1) };

      for (int axis = 0; axis < 2; axis++) {
        shift->products[axis] +=
            rises[axis] * (cell_at (&own->change, x, y) - mean_change);
        shift->squares[axis] += rises[axis] * rises[axis];
      }
    }
  }
}

static CellBlock
block_at (const Past *past, const PastChannel *own, int left, int top)
{
  int right = MIN (left + BLOCK_SIDE, own->level.grid.width),
      bottom = MIN (top + BLOCK_SIDE, own->level.grid.height);
  double n = (right - left) * (bottom - top), max = past->kind.max;
  double level = 0, relief = 0, change = 0, clumps = 0, square = 0,
         uncertainty = 0, expected;

  for (int y = top; y < bottom; y++) {
    for (int x = left; x < right; x++) {
      double cell = cell_at (&own->change, x, y);

      level += cell_at (&own->level, x, y);
      relief += fabsf (
          cell_at (&own->level, x, y) - cell_at (&own->level, left, top));
      change += cell;
      clumps += cell * cell;
      square += cell_at (&own->square, x, y);
      uncertainty += cell_at (&own->uncertainty, x, y);
    }
  }
  expected = 1 + (past->n_frames ? uncertainty / n : 0);
  /* A mask is flat and still. Scenery that is as still shows a lack of noise.
   */
  return (CellBlock){ (float) (level / n), (float) relief, (float) (change / n),
    (float) (MAX (square - clumps, 0) / n / expected),
    (float) ((clumps - change * change / n) / MAX (n - 1, 1) / expected),
    fabs (level / n / max - 0.5) < 0.5 - CLIPPED &&
        (square - clumps > n * LEAST_VARIANCE || relief > n) };
}

static void
sample_blocks (const Past *past, const PastChannel *own, Probe *probe)
{
  Grid grid = own->level.grid;
  int across = CLAMP (grid.width / BLOCK_SIDE, 1, N_ALONG),
      down = CLAMP (grid.height / BLOCK_SIDE, 1, N_ALONG);

  *probe = (Probe){ .n_blocks = across * down };
  for (int i = 0; i < probe->n_blocks; i++) {
    int x = i % across, y = i / across;
    int left = x * grid.width / across, top = y * grid.height / down;

    probe->blocks[i] = block_at (past, own, left, top);
    if (own == past->channels)
      add_shift (own, left, top, probe->blocks[i].change,
          &probe->shifts[y * N_REGIONS / down * N_REGIONS +
              x * N_REGIONS / across]);
  }
}

#define QUANTILE(blocks, n, field, share)                                      \
  quantile_of (blocks, n, G_STRUCT_OFFSET (CellBlock, field), share)

static double
quantile_of (const CellBlock *blocks, int n, gsize offset, double share)
{
  float values[N_BLOCKS];

  for (int i = 0; i < n; i++)
    values[i] = G_STRUCT_MEMBER (float, &blocks[i], offset);
  return n > 0 ? gd_select (values, n, (int) (share * n)) : 0;
}

/* Moves the blocks that can have noise, and are darker than `level`, to the
 * front. Returns how many there are. */
static int
gather (CellBlock *blocks, int n, double level)
{
  int n_gathered = 0;

  for (int i = 0; i < n; i++) {
    CellBlock block = blocks[i];

    if (block.can_have_noise && block.level < level) {
      blocks[i] = blocks[n_gathered];
      blocks[n_gathered++] = block;
    }
  }
  return n_gathered;
}

typedef struct {
  double level, change, within, between;
  double quiet_level; /* where noise grows with the level, this is the lower */
} Summary;

static Summary
summarise (const CellBlock *blocks, int n)
{
  double usual = QUANTILE (blocks, n, within, 2 * QUIET_SHARE), levels = 0;
  int n_quiet = 0;

  for (int i = 0; i < n; i++) {
    n_quiet += blocks[i].within <= usual;
    levels += blocks[i].within <= usual ? blocks[i].level : 0;
  }
  return (Summary){ QUANTILE (blocks, n, level, 0.5),
    QUANTILE (blocks, n, change, 0.5),
    QUANTILE (blocks, n, within, QUIET_SHARE) / QUIET_VARIANCE,
    QUANTILE (blocks, n, between, QUIET_SHARE) / QUIET_BETWEEN,
    levels / MAX (n_quiet, 1) };
}

static double
change_where_flat (const CellBlock *blocks, int n)
{
  double flat = QUANTILE (blocks, n, relief, FLAT_SHARE);
  float values[N_BLOCKS];
  int n_flat = 0;

  for (int i = 0; i < n; i++)
    if (blocks[i].relief <= flat)
      values[n_flat++] = blocks[i].within;
  return n_flat ? gd_select (values, n_flat, n_flat / 2) : 0;
}

static Trend
trend_through (
    double dark_level, double dark, double bright_level, double bright)
{
  double spread = bright_level - dark_level,
         slope = spread > 0 ? (bright - dark) / spread : 0;

  return (Trend){ slope, dark - slope * dark_level };
}

static void
follow_noise (const Past *past, Noise *noise, const Summary halves[2])
{
  double uptake = past->n_frames < 2 ? 1 : NOISE_UPTAKE, variances[2];
  double rise = past->n_frames < 2 ? MOST_FIRST_RISE
      : past->camera_moves         ? 1
                                   : MOST_RISE;
  double between = halves[0].between + halves[1].between,
         clumping = between /
      (between + halves[0].within + halves[1].within + LEAST_VARIANCE);

  clumping = CLAMP (clumping, LEAST_CLUMPING, MOST_CLUMPING);
  if (past->n_frames == 0)
    noise->clumping = LEAST_CLUMPING;
  else
    noise->clumping +=
        uptake * (MIN (clumping, rise * noise->clumping) - noise->clumping);

  for (int i = 0; i < 2; i++) {
    double known = MAX (
        noise->variance.offset + noise->variance.slope * halves[i].quiet_level,
        noise->least);
    double seen =
        MAX (halves[i].within / (1 - noise->clumping), LEAST_VARIANCE);

    variances[i] = past->n_frames
        ? known + uptake * (MIN (seen, rise * known) - known)
        : seen;
  }
  noise->variance = trend_through (
      halves[0].quiet_level, variances[0], halves[1].quiet_level, variances[1]);
  noise->usual = (variances[0] + variances[1]) / 2;
  noise->least =
      MAX (LEAST_SHARE * MIN (variances[0], variances[1]), LEAST_VARIANCE);
}

static gboolean
has_shifted (const Probe *probe, double cell_variance)
{
  int n_shifted = 0, n_still = 0;

  for (int i = 0; i < N_REGIONS * N_REGIONS; i++) {
    gboolean shifted = FALSE, could_tell = TRUE;

    for (int axis = 0; axis < 2; axis++) {
      double product = fabs (probe->shifts[i].products[axis]),
             square = probe->shifts[i].squares[axis];
      double of_one_sample = square / (2 * CELL),
             of_noise = SURE_SHIFT * sqrt (square * cell_variance);

      shifted |= product > MAX (LEAST_SHIFT * of_one_sample, of_noise);
      could_tell &= of_one_sample > of_noise;
    }
    n_shifted += shifted;
    n_still += could_tell && !shifted;
  }
  return n_shifted >= N_REGIONS + SHIFTED_PER_STILL * n_still;
}

void
gd_probe (Past *past)
{
  for (PastChannel *own = past->channels;
       own < past->channels + past->n_channels; own++) {
    Probe probe;
    CellBlock *blocks = probe.blocks;
    Summary halves[2];
    int n, n_dark;

    sample_blocks (past, own, &probe);
    n = gather (blocks, probe.n_blocks, G_MAXDOUBLE);
    n = n < LEAST_NOISY_SHARE * probe.n_blocks ? 0 : n;
    n_dark = gather (blocks, n, QUANTILE (blocks, n, level, 0.5));
    halves[0] = summarise (blocks, n_dark);
    halves[1] = summarise (blocks + n_dark, n - n_dark);
    if (4 * n_dark < n ||
        halves[1].level - halves[0].level < LEAST_SPREAD * past->kind.max)
      halves[0] = halves[1] = summarise (blocks, n);

    if (own == past->channels)
      past->camera_moves = past->n_frames &&
          has_shifted (&probe,
              MAX (halves[0].between + halves[1].between, LEAST_VARIANCE));
    own->drift = n
        ? trend_through (halves[0].level, halves[0].change, halves[1].level,
              halves[1].change)
        : (Trend){ 0, QUANTILE (blocks, probe.n_blocks, change, 0.5) };
    follow_noise (past, &own->noise, halves);
    own->noise.latest =
        change_where_flat (blocks, n) / (1 - own->noise.clumping);
  }
}
