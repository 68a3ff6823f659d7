/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* GAIF with the past as its smoother: past + alpha (frame - past). Alpha is the
 * gain of a Kalman filter, which is small where the frame differs from the past
 * only by noise, and 1 where something moved. */

#include "accumulate.h"

#include "formats/colour.h"
#include "ops/convolve.h"
#include "ops/regression.h"
#include "ops/resample.h"
#include "probe.h"

#include <math.h>

/* Texture that moved shows in the squares of the change, and a faint thing only
 * in its mean. Each is held against what noise would give, for one cell and for
 * the nine around it, and counts from this many of its own deviations. */
#define CELL_SQUARES 3.5
#define WIDE_SQUARES 2.5
#define CELL_MEAN 3.0
#define WIDE_MEAN 2.8
/* What is beyond that adds this much to the uncertainty. */
#define CELL_SQUARES_WEIGHT 1.0
#define WIDE_SQUARES_WEIGHT 1.0
#define CELL_MEAN_WEIGHT 10.0
#define WIDE_MEAN_WEIGHT 80.0
/* Where something has just moved, it is likely to move on. A lesser mean counts
 * there, or a faint thing would leave a trail. */
#define ALERTNESS 0.4
/* Changes are held to this, in deviations of the noise or their squares. */
#define GREAT_CHANGE 16.0
#define MOST_SQUARES 16.0
#define LEAST_SCATTER 0.06
/* A single sample is taken as it comes over this range of squared deviations.
 */
#define OUTLIER_FROM 12.0
#define OUTLIER 28.0
/* The uncertainty that a frame adds while the camera moves */
#define SHIFT_UNCERTAINTY 0.1

/* The guided filter's epsilon, over the variance that is left */
#define SMOOTHING 2.0
/* In levels squared. It hardly shows, and allows a quicker fit. */
#define LEAST_PENALTY 0.016

typedef struct {
  const Averaging *params;
  const Picture *input;
  const Past *past;
} Accumulating;

/* A first frame has no past, so its finest detail stands for its change. */
static void
compare (Graph *graph, int channel, gconstpointer data)
{
  const Accumulating *self = data;
  const PastChannel *own = &self->past->channels[channel];
  Rows *frame = gd_read (graph, self->input, channel);
  Rows *cells = gd_compare_cells (frame,
      self->past->n_frames == 0 ? gd_subtract (frame, gd_speckle (frame))
                                : gd_load (graph, &own->picture));

  gd_store (&cells[0], &own->level);
  gd_store (&cells[1], &own->change);
  gd_store (&cells[2], &own->square);
}

static Noise
assumed_noise (const Averaging *params, const Past *past, int channel)
{
  Noise noise = past->channels[channel].noise;
  double given = params->noise * past->kind.max,
         scale = params->strength * params->strength;

  if (given > 0)
    noise = (Noise){ { 0, given * given }, 0, noise.clumping };
  return (
      Noise){ { scale * noise.variance.slope, scale * noise.variance.offset },
    MAX (scale * noise.least, LEAST_EPSILON * past->kind.max * past->kind.max),
    noise.clumping };
}

static Rows *
variance_at (Rows *level, Noise noise, double scale)
{
  return gd_clamp_affine (level, scale * noise.variance.slope,
      scale * noise.variance.offset, scale * noise.least, G_MAXFLOAT);
}

static Rows *
beyond (Rows *value, double usual, double weight)
{
  return gd_clamp_affine (value, weight, -weight * usual, 0, G_MAXFLOAT);
}

static Rows *
wide_mean (Rows *cells)
{
  return gd_box_mean (
      cells, (Window){ 1, 1, 1, 1 }, (Precision){ GREAT_CHANGE, 1e-4 });
}

/* How much of each cell's change is no noise, in variances of the noise. */
static Rows *
motion_of (Graph *graph, const Accumulating *self, int channel)
{
  const PastChannel *own = &self->past->channels[channel];
  Noise noise = assumed_noise (self->params, self->past, channel);
  Rows *level = gd_load (graph, &own->level),
       *change = gd_load (graph, &own->change);
  Rows *variance = variance_at (level, noise, 1),
       *expected = gd_multiply_add (
           1, variance, gd_load (graph, &own->uncertainty), variance);
  Rows *mean = gd_clamp (
      gd_divide (
          gd_mix2 (change, 1, level, -own->drift.slope, -own->drift.offset),
          gd_square_root (gd_multiply_add (-ALERTNESS, variance,
              gd_load (graph, &own->uncertainty), variance))),
      -GREAT_CHANGE, GREAT_CHANGE);
  Rows *within = gd_divide (
      gd_multiply_add (-1, change, change, gd_load (graph, &own->square)),
      expected);
  Rows *mean_squared = gd_multiply (mean, mean),
       *squares = gd_add (within, mean_squared), *wide = wide_mean (mean);
  /* The deviation of a cell's mean square, for noise that clumps so much */
  double scatter = sqrt (noise.clumping + LEAST_SCATTER);

  return gd_maximum (
      gd_maximum (
          beyond (squares, 1 + CELL_SQUARES * scatter, CELL_SQUARES_WEIGHT),
          beyond (wide_mean (gd_clamp (squares, 0, MOST_SQUARES)),
              1 + WIDE_SQUARES * scatter / 3, WIDE_SQUARES_WEIGHT)),
      gd_maximum (beyond (mean_squared, CELL_MEAN * CELL_MEAN * noise.clumping,
                      CELL_MEAN_WEIGHT),
          beyond (gd_multiply (wide, wide),
              WIDE_MEAN * WIDE_MEAN * noise.clumping / 9, WIDE_MEAN_WEIGHT)));
}

/* What moves in luma has moved in chroma, however little that shows. */
static Rows *
shared_motion (Graph *graph, const Accumulating *self, int channel)
{
  Rows *motion = motion_of (graph, self, channel);
  int n_shared = self->input->family == FAMILY_RGB ? 3 : MIN (channel, 1);

  for (int other = 0; other < n_shared; other++)
    motion = gd_maximum (
        motion, gd_resample (motion_of (graph, self, other), motion->grid, 0));
  return motion;
}

static void
weigh (Graph *graph, int part, gconstpointer data)
{
  const Accumulating *self = data;
  const Past *past = self->past;
  double least = 1.0 / self->params->max_frames;

  for (int channel = 0; channel < past->n_channels; channel++) {
    const PastChannel *own = &past->channels[channel];
    Rows *uncertainty = past->n_frames == 0
        ? gd_constant (graph, own->uncertainty.grid, 1)
        : gd_clamp_affine (gd_reciprocal (1,
                               gd_add (gd_load (graph, &own->uncertainty),
                                   shared_motion (graph, self, channel)),
                               1 + past->camera_moves * SHIFT_UNCERTAINTY),
              -1, 1, least, 1);

    gd_store (uncertainty, &own->next_uncertainty);
  }
}

static void
take_in (Graph *graph, int channel, gconstpointer data)
{
  const Accumulating *self = data;
  const PastChannel *own = &self->past->channels[channel];
  Rows *frame = gd_read (graph, self->input, channel);
  Rows *precision = gd_reciprocal (1 / (OUTLIER - OUTLIER_FROM),
      variance_at (gd_load (graph, &own->level),
          assumed_noise (self->params, self->past, channel), 1),
      0);
  Map map = { graph->kernels->take_in,
    { gd_load (graph, &own->uncertainty), precision, frame,
        gd_load (graph, &own->picture) },
    { 1 + own->drift.slope, own->drift.offset,
        OUTLIER_FROM / (OUTLIER - OUTLIER_FROM) } };

  gd_store (self->past->n_frames == 0 ? frame
                                      : gd_map_enlarging (&map, 2, frame->grid),
      &own->picture);
}

const Past *
gd_accumulate (
    GuidedContext *context, const Averaging *params, const Picture *input)
{
  Past *past = gd_past_of (
      context, input, gd_channels_to_filter (input, params->chroma));
  Accumulating self = { params, input, past };

  if (!past)
    return NULL;
  gd_run_pass (context, past->n_channels, compare, &self);
  if (!gd_failed (context))
    gd_probe (past);
  gd_run_pass (context, 1, weigh, &self);
  for (PastChannel *own = past->channels;
       own < past->channels + past->n_channels; own++) {
    Plane spent = own->uncertainty;

    own->uncertainty = own->next_uncertainty;
    own->next_uncertainty = spent;
  }
  gd_run_pass (context, past->n_channels, take_in, &self);
  past->n_frames = MIN (past->n_frames + 1, 2);
  context->has_past[input->parity] = !gd_failed (context);
  return gd_failed (context) ? NULL : past;
}

Rows *
gd_accumulated (Graph *graph, const Past *past, int channel)
{
  int white = gd_past_white (past);

  return gd_samples (gd_load (graph, &past->channels[channel].picture),
      (double) white / past->kind.max, 0, white);
}

Rows *
gd_denoised (Rows *samples, const Averaging *params, const Past *past,
    int channel, double smoothing, int max)
{
  Graph *graph = samples->graph;
  const PastChannel *own = &past->channels[channel];
  int white = samples->max;
  double scale = (double) white / past->kind.max,
         least = LEAST_PENALTY * scale * scale;
  Rows *left = gd_multiply (gd_load (graph, &own->uncertainty),
      variance_at (gd_load (graph, &own->level),
          assumed_noise (params, past, channel),
          smoothing * SMOOTHING * scale * scale));
  Regression regression = { 1, { samples }, { 1, 1, 1, 1 },
    .penalties = { gd_enlarge_interleaved (
        gd_clamp (left, least, G_MAXFLOAT), samples->grid) },
    .least_divisor = least / white / white,
    .tolerance = gd_tolerance (past->kind.max, 0) };

  return gd_regress_to_samples (&regression, samples, 0, max);
}

Rows *
gd_noise_left (Graph *graph, const Past *past, Grid grid, double n_samples)
{
  const PastChannel *own = &past->channels[0];
  double share = MIN (own->noise.clumping * CELL * CELL / n_samples, 1);

  return gd_affine (gd_resample (gd_load (graph, &own->uncertainty), grid, 1),
      share * own->noise.usual / past->kind.max / past->kind.max, 0);
}
