/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What is kept of the frames so far, and the steps that bring it up to date.
 * Levels and their variances are in the lanes' units. */

#pragma once

#include "average.h"
#include "ops/lanes.h"

#include <math.h>

#define PER_MACROBLOCK (MACROBLOCK / SUBBLOCK)

/* Noise is measured in up to so many zones, each by one macroblock. */
#define MAX_ZONES 384

typedef struct {
  float factor, coarseness; /* as in a Judging */
} Zone;

typedef struct {
  Trend variance;
  float least;    /* the variance is held to this, where the trend is lower */
  float usual;    /* the variance at an ordinary level */
  float highest;  /* and in the noisiest zone */
  float clumping; /* the variance of a subblock's mean, over that of a sample */
  float broad; /* the same for a macroblock, if it is more than that implies */
  float graininess; /* its grain over its deviation */
  int n_sure;       /* frames that showed those two plainly, up to a few */
  Zone zones[MAX_ZONES];
} Noise;

typedef struct {
  guint64 hash;
  int n_repeats; /* frames since it last changed, up to LONGEST_REPEAT + 1 */
} Macroblock;

/* For longer than this, a part of the view is still rather than repeated. */
#define LONGEST_REPEAT 8

typedef struct {
  Plane picture;
  Grid macroblock_grid;
  Macroblock *macroblocks;
  /* For each subblock: the share of the noise's variance that is left in the
   * picture, which is also the share of the last frame in it; and that variance
   */
  Plane uncertainty, variance_left;

  int zones_across, zones_down;
  Plane probed; /* the frame's samples in the macroblock of each zone */
  Noise noise;
  float step;     /* in which the change was counted */
  Trend exposure; /* what that frame did to the levels of the past */
} PastChannel;

/* Where the past of a macroblock lies, in 16ths of a sample. */
typedef struct {
  gint16 x, y;
} Vector;

static inline gboolean
gd_same_vector (Vector a, Vector b)
{
  return a.x == b.x && a.y == b.y;
}

static inline gboolean
gd_is_zero (Vector vector)
{
  return gd_same_vector (vector, (Vector){ 0 });
}

typedef struct {
  Vector vector;
  float blur; /* the uncertainty that following it adds */
} Motion;

struct Past {
  Picture kind; /* the format, size and colours of the frames */
  Format lanes;
  Averaging params;
  int n_channels, lead; /* luma or green leads, and the others follow it */
  PastChannel channels[3];
  Plane grain; /* the leading channel's, as in a Judging */

  /* The search has the frame and the past at half size. The shift then takes
   * their memory for two bands of each channel. */
  Plane halves[2], bands[3];
  Plane spare;          /* for the uncertainty, when that is shifted */
  int reach_x, reach_y; /* of a vector, in samples; 0 for none */
  Motion *motions, *last_motions; /* for the leading channel's macroblocks */
  Vector view, last_view;         /* the motion that most of them share */
  float view_mismatch;
  int n_until_still;
  gboolean starts_afresh, has_moved;
  gboolean is_rigid;  /* nearly all of them follow the view */
  gboolean is_still;  /* few of them have moved */
  gboolean is_outrun; /* the view moves too fast to be followed */
  gint16 taps[16][N_TAPS];

  guint n_frames;
  Findings findings;

  /* For the frame in hand */
  GuidedContext *context;
  const Picture *input;
  LaneOps ops;
};

static inline gboolean
gd_is_repeated (const Macroblock *block)
{
  return block->n_repeats > 0 && block->n_repeats <= LONGEST_REPEAT;
}

/* The deviation of a subblock's scatter over its mean, in noise that clumps so.
 */
static inline float
gd_scatter_spread (float clumping)
{
  return sqrtf (clumping + 0.07F);
}

/* Zones share out the macroblocks that are whole, if there are any. */
static inline int
gd_whole_macroblocks (int samples)
{
  return MAX (samples / MACROBLOCK, 1);
}

static inline int
gd_zone_of (int macroblock, int n_zones, int samples)
{
  return MIN (
      macroblock * n_zones / gd_whole_macroblocks (samples), n_zones - 1);
}

static inline int
gd_middle_of_zone (int zone, int n_zones, int samples)
{
  return (2 * zone + 1) * gd_whole_macroblocks (samples) / (2 * n_zones);
}

/* The rows of a channel's two bands, for vectors that reach so many samples */
static inline int
gd_bands_height (const Past *past, int channel, int reach)
{
  return 2 * gd_divide_up (reach + N_TAPS, MACROBLOCK) * MACROBLOCK /
      (int) past->channels[channel].picture.grid.step_y;
}

/* What a stage of one channel is given. */
typedef struct {
  const Past *past;
  const PastChannel *own;
} Channel;

/* For one of the channel's macroblocks */
static inline gboolean
gd_is_ignored (Channel channel, int x, int y)
{
  int width = MACROBLOCK * (int) channel.own->picture.grid.step_x,
      height = MACROBLOCK * (int) channel.own->picture.grid.step_y;

  return channel.past->params.ignored &&
      gd_touches (channel.past->params.ignored,
          (Region){ x * width, y * height, width, height });
}

/* past.c. The first returns NULL after a failure. The second repeats a row's
 * first and last values in the columns beside them. The third gives a region of
 * a plane, in `spare` if the border must be repeated for it. */
Past *gd_past_of (GuidedContext *context, Average *average,
    const Picture *input, int n_channels);
void gd_pad_row (void *row, RowType type, int width);
Plane gd_fetch (const Plane *plane, Region region, void *spare);

/* look.c hashes the macroblocks, keeps those of the zones and halves the frame.
 * It returns whether the whole frame repeats the last. */
gboolean gd_look (Past *past, gboolean halve);

/* search.c and shift.c */
void gd_search (Past *past);
void gd_make_taps (gint16 taps[16][N_TAPS]);
void gd_shift (Past *past);

/* probe.c compares the zones' macroblocks with the past. */
typedef struct {
  float level, change, grain;
  float scatter, between; /* of the change, within subblocks and among them */
  float unevenness,
      least_scatter; /* the variance of the scatter, and its lowest */
  float relief;      /* the variance of the frame's levels */
  float pattern,
      gone; /* that of the past's, and its covariance with their fall */
  float uncertainty;
  float broad; /* the square of the mean change */
  gboolean is_repeated;
} Probe;

void gd_probe (
    const Past *past, const PastChannel *own, Probe probes[MAX_ZONES]);

/* Some of the probes */
typedef struct {
  const Probe *probes[MAX_ZONES];
  int n;
} Set;

/* Fills `set` with those probes `it` of `all` for which the condition holds. */
#define SELECT(set, all, condition)                                            \
  for (int k = (set)->n = 0; k < (all)->n; k++) {                              \
    const Probe *it = (set)->probes[(set)->n] = (all)->probes[k];              \
                                                                               \
    (set)->n += (condition) ? 1 : 0;                                           \
  }

#define QUANTILE(set, field, share)                                            \
  gd_quantile_of (set, G_STRUCT_OFFSET (Probe, field), share)
float gd_quantile_of (const Set *set, gsize offset, float share);

/* The darker and the brighter half, or the whole twice if those are alike. */
void gd_split_by_level (const Set *set, Set halves[2]);
Trend gd_trend_through (const float levels[2], const float values[2]);

/* measure.c follows the exposure and finds cuts, and noise.c the noise. */
void gd_measure_channel (Past *past, int channel);
void gd_start_noise (Noise *noise);
void gd_follow_noise (Past *past, PastChannel *own, const Set halves[2],
    const Probe *probes, gboolean is_alone);
float gd_noise_between (const Set *set);

static inline float
gd_variance_at (const Noise *noise, float level)
{
  return MAX (
      noise->variance.offset + noise->variance.slope * level, noise->least);
}

/* The rest are operations. compare.c gives the rows of ColumnSums and of
 * Subblocks, and weigh.c the four outputs of a Weighing. */
Rows *gd_sum_columns (Graph *graph, Channel channel);
Rows *gd_compare (Graph *graph, Channel channel);
Rows *gd_weigh (Graph *graph, Channel channel);

/* update.c gives the new picture, and stores all that is kept. */
Rows *gd_take_in (Graph *graph, Channel channel);

/* smooth.c */
Rows *gd_smooth (const Past *past, Rows *lanes, Rows *variance_left, int max);
