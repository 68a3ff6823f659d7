/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The whole formula runs on the cells. What it changes there is then fitted as
 * a line in luma by a small guided filter, and added to the pixels. Edges and
 * texture thus gain as their cells did, while noise, which is too faint to tilt
 * the line, stays as it was. */

#include "estimate.h"
#include "filters/dehaze/recover.h"
#include "formats/colour.h"
#include "model.h"
#include "ops/regression.h"
#include "ops/resample.h"
#include "ops/transfer.h"

#include <float.h>
#include <math.h>

#define LEAST_ROOM 0.001

/* Colour gains as luma does up to this, if it differs from the haze's by more
 * than blotches do. */
#define MOST_COLOUR_GAIN 3.5
#define SURE_COLOUR 0.045
#define COLOUR_LIFT 0.5
/* What was grey gets at most this much colour. */
#define NEW_COLOUR 0.004

/* In noises: what is too faint to tilt the line. */
#define FAINT_DEVIATION 2
#define LEAST_DEVIATION 0.001
/* Where haze lies, HDR's curves are less steep than SDR's. */
#define PQ_SLOPE 0.35
#define HLG_SLOPE 0.65

/* Nothing is taken darker or brighter than these. */
#define BLACK 0.012
#define NEAR_WHITE 0.99

typedef struct {
  const Dehazing *dehazing;
  const FrameSummary *summary;
  const Haze *haze;
  const Picture *source; /* the frame, or the averaged picture */
  /* Of the cells, in the frame's channels. WHITE stands for no change. */
  Plane changes[3];
} Rendering;

static Rows *
map_of (Graph *graph, const Rendering *self, HazeMap map)
{
  return gd_enlarge (
      gd_load (graph, &self->haze->maps[map]), self->summary->cells.grid);
}

static Rows *
along (const Rendering *self, HazeMap line, Rows *luma)
{
  return gd_multiply_add (1, map_of (luma->graph, self, line), luma,
      map_of (luma->graph, self, line + 1));
}

static Rows *
with_more_detail (const Rendering *self, Rows *luma, Rows *base)
{
  Graph *graph = luma->graph;
  double room = self->haze->tuning.detail_room;
  Rows *detail = gd_subtract (luma, base);
  Rows *darker = gd_multiply (
      gd_clamp_affine (detail, -1, 0, 0, 1), map_of (graph, self, MAP_DARKEN));
  Rows *brighter =
      gd_multiply (gd_clamp (detail, 0, 1), map_of (graph, self, MAP_BRIGHTEN));

  return gd_mix3 ((Rows *[]){ luma, gd_soften (darker, luma, room, LEAST_ROOM),
                      gd_soften (brighter, luma, -room, room + LEAST_ROOM) },
      (double[]){ 1, -1, 1 }, 0);
}

/* The steps of the formula, for each cell. */
typedef struct {
  Rows *rgb[3], *luma, *airlight;
  Rows *tint[3], *own[3]; /* a cell's colour is luma x tint + own */
  Rows *clean;            /* luma without its noise */
  Rows *haze, *unveiled, *cleared;
} Steps;

static Steps
clear_luma (Graph *graph, const Rendering *self)
{
  const GuidedDehazeParams *params = self->dehazing->params;
  const Thumbnail *cells = &self->summary->cells;
  Steps s = { .luma = gd_load_shares (graph, &cells->luma),
    .airlight = map_of (graph, self, MAP_AIRLIGHT),
    .tint = { map_of (graph, self, MAP_TINT), NULL,
        map_of (graph, self, MAP_TINT + 1) } };
  Rows *detailed, *pivot;

  s.tint[1] = gd_green_of (&self->summary->picture, s.tint[0], s.tint[2], 1);
  for (int i = 0; i < 3; i++) {
    s.rgb[i] = gd_load_shares (graph, &cells->rgb[i]);
    s.own[i] = gd_multiply_add (-1, s.luma, s.tint[i], s.rgb[i]);
  }
  s.clean = params->denoise > 0 ? along (self, MAP_CLEAN, s.luma) : s.luma;
  detailed = params->clarity > 0
      ? with_more_detail (self, s.clean, along (self, MAP_BASE, s.luma))
      : s.clean;
  s.haze = along (self, MAP_HAZE, s.clean);
  pivot = params->clarity > 0 ? gd_pivot (along (self, MAP_BASE, s.luma),
                                    s.haze, s.airlight, params->clarity)
                              : s.airlight;
  s.haze = gd_haze_over (s.haze, gd_add (detailed, gd_least_of (s.own)), pivot,
      self->haze->most_haze);
  s.unveiled = gd_unveil (detailed, s.haze, pivot, s.airlight);
  s.cleared = gd_bend (s.unveiled,
      gd_affine (map_of (graph, self, MAP_GLOW),
          self->haze->dimming - self->haze->lift, self->haze->lift));
  return s;
}

/* A channel of the cells, less the haze's colour. That is known too roughly to
 * be amplified, so only what differs from both of its estimates counts. */
static Rows *
against_haze (const Rendering *self, const Steps *s, int i)
{
  const double *airlight = self->dehazing->airlight;
  Rows *own = gd_mix2 (s->rgb[i], 1, s->luma,
      -(airlight[i] + LEAST_LIGHT) /
          (gd_luma_of (&self->summary->picture, airlight) + LEAST_LIGHT),
      0);

  return gd_maximum (gd_minimum (own, s->own[i]),
      gd_clamp (gd_maximum (own, s->own[i]), -1, 0));
}

/* Red or blue of the cleared cells, less their luma. */
static Rows *
clear_colour (const Rendering *self, const Steps *s, int i)
{
  Rows *sure = gd_ramp (gd_subtract (gd_most_of (s->own), gd_least_of (s->own)),
      0, SURE_COLOUR * self->dehazing->params->denoise + FLT_EPSILON);
  Rows *gain = gd_multiply (sure,
      gd_clamp_affine (gd_reciprocal (-1, s->haze, -1),
          1 + COLOUR_LIFT * self->haze->lift, -1, 0,
          MIN (MOST_COLOUR_GAIN, 1 / (1 - self->haze->most_haze)) - 1));
  Rows *before = gd_subtract (s->rgb[i], s->luma);
  Rows *added = gd_multiply_add (1, s->own[i], gain,
      gd_multiply (
          gd_affine (s->tint[i], 1, -1), gd_subtract (s->cleared, s->clean)));
  Rows *after = gd_mix3 ((Rows *[]){ before, added, s->cleared },
           (double[]){ 1, 1, -self->haze->cast[i] }, 0),
       *strongest;
  double red_kept = self->haze->red_kept;

  if (self->haze->deepens) {
    Rows *own[3] = { against_haze (self, s, 0), against_haze (self, s, 1),
      against_haze (self, s, 2) };
    Rows *deeper = gd_deepen_colour (own,
        gd_subtract (map_of (gain->graph, self, MAP_DEEPEN), gain),
        self->dehazing->params->denoise * self->haze->noise);

    after = gd_multiply_add (1, deeper, own[i], after);
    gain = gd_add (gain, deeper);
  }
  strongest = gd_multiply_add (1, before, gain, before);
  /* Water keeps some of its lack of red, or turquoise would turn olive. */
  if (red_kept > 0 && i == 0)
    after = gd_minimum (
        after, gd_maximum (strongest, gd_affine (before, red_kept, 0)));
  /* Colours may grow or fade, but grey stays grey, whatever the haze's tint. */
  return gd_maximum (
      gd_minimum (
          after, gd_clamp_affine (strongest, 1, NEW_COLOUR, NEW_COLOUR, 1)),
      gd_clamp_affine (strongest, 1, -NEW_COLOUR, -1, -NEW_COLOUR));
}

/* Holds samples short of black and white, and black itself as it is. */
static Rows *
temper (Rows *result, Rows *input, Levels levels, Rows *luma, double luma_black)
{
  return gd_temper (result, input,
      (int) ceil (levels.zero + BLACK * levels.span),
      (int) floor (levels.zero + NEAR_WHITE * levels.span), luma,
      (int) luma_black);
}

static Rows *
as_coded (const Rendering *self, Rows *samples)
{
  return gd_from_sdr (gd_affine (samples, self->summary->headroom / WHITE, 0),
      self->summary->picture.transfer);
}

static void
clear_cells (Graph *graph, int part, gconstpointer data)
{
  const Rendering *self = data;
  const Picture *picture = &self->summary->picture;
  const Thumbnail *cells = &self->summary->cells;
  Conversion from_rgb = gd_from_rgb (picture);
  Steps steps = clear_luma (graph, self);
  Rows *luma = gd_add (steps.luma, gd_subtract (steps.cleared, steps.clean));
  Rows *colours[3] = { clear_colour (self, &steps, 0), NULL,
    clear_colour (self, &steps, 2) };
  Rows *changes[3];

  colours[1] = gd_green_of (picture, colours[0], colours[2], 0);
  /* Tempered here too, since the pixels of YUV are tempered in luma alone. */
  for (int i = 0; i < 3; i++) {
    Rows *before = gd_load (graph, &cells->rgb[i]);
    Rows *after =
        temper (gd_samples (gd_add (luma, colours[i]), WHITE, 0, WHITE), before,
            (Levels){ 0, WHITE }, gd_load (graph, &cells->luma), 0);

    changes[i] = gd_subtract (as_coded (self, after), as_coded (self, before));
  }
  for (int channel = 0; channel < picture->n_channels; channel++) {
    double weights[3];

    for (int i = 0; i < 3; i++)
      weights[i] = WHITE * from_rgb.matrix[channel][i] / picture->max;
    gd_store (gd_mix3 (changes, weights, WHITE), &self->changes[channel]);
  }
}

/* The change of one channel, as a line in the cells' luma. */
static Model
fit_change (Graph *graph, const Rendering *self, int channel)
{
  Regression regression = { 1, { gd_load (graph, &self->summary->coded_luma) },
    { 1, 1, 1, 1 } };
  double faint = self->summary->headroom *
      MAX (LEAST_DEVIATION,
          FAINT_DEVIATION * self->dehazing->params->denoise *
              self->haze->noise);

  if (self->summary->picture.transfer != GUIDED_TRANSFER_SDR)
    faint *= self->summary->picture.transfer == GUIDED_TRANSFER_PQ ? PQ_SLOPE
                                                                   : HLG_SLOPE;
  gd_penalise_evenly (&regression, faint * faint);
  return gd_fit_model (
      &regression, gd_load (graph, &self->changes[channel]), FIT_TOLERANCE);
}

/* The white of samples that keep the precision of averaged frames. */
static int
averaged_white (const Picture *picture)
{
  return picture->max *
      ((picture->max > NARROW_MAX ? 4 : 1) * LANE_RANGE / (picture->max + 1));
}

/* Samples to be dehazed, which have more bits if they are averaged. */
static Rows *
read_pixels (Graph *graph, const Rendering *self, int channel)
{
  const Picture *source = self->source;
  Rows *rows = gd_read (graph, source, channel);

  return rows->type == ROW_SAMPLES
      ? rows
      : gd_samples (rows, 4, 0, averaged_white (source));
}

/* Only luma is amplified pixel by pixel, so only luma is worth smoothing where
 * things have moved. Most of the luma of RGB is green. */
static Rows *
read_luma (Graph *graph, const Rendering *self)
{
  const Past *past = self->summary->reliance.past;
  const Picture *source = self->source;
  Rows *luma = gd_read_luma (graph, source, source->grid,
      past ? gd_lane_plane (source, source->grid).max
           : gd_fine_white (source->max));

  return past ? gd_smooth_averaged (luma, past, source->family == FAMILY_RGB,
                    averaged_white (source))
              : luma;
}

static Rows *
change_pixels (Graph *graph, int channel, gconstpointer data)
{
  const Rendering *self = data;
  const Picture *picture = &self->dehazing->job->input;
  Rows *full_luma = read_luma (graph, self);
  Rows *input = channel == 0 && picture->family != FAMILY_RGB
      ? full_luma
      : read_pixels (graph, self, channel),
       *luma = gd_samples_on (full_luma, input->grid);
  LumaScale to_white = gd_luma_scale (picture, luma);
  Model model = fit_change (graph, self, channel);
  Rows *result = gd_add_line (input, luma,
      gd_affine (model.slopes[0], to_white.scale * luma->max, 0),
      gd_mix2 (model.slopes[0], to_white.offset, model.offset, 1.0 / WHITE, -1),
      picture->max);

  if (picture->family == FAMILY_YUV && channel > 0)
    return result;
  return temper (result, gd_read (graph, picture, channel),
      gd_levels (picture, channel), luma,
      round (-to_white.offset / to_white.scale));
}

static Rows *
transmission (Graph *graph, gconstpointer data)
{
  const Rendering *self = data;

  return gd_affine (clear_luma (graph, self).haze, -1, 1);
}

void
gd_render (
    const Dehazing *dehazing, const FrameSummary *summary, const Haze *haze)
{
  GuidedContext *context = dehazing->job->context;
  const Past *past = summary->reliance.past;
  /* Reads of one Picture are merged, but not those of a copy. */
  Rendering self = { dehazing, summary, haze,
    past ? (Picture[]){ gd_averaged (past) } : &dehazing->job->input };

  for (int channel = 0; channel < summary->picture.n_channels; channel++)
    self.changes[channel] =
        gd_plane_new (context, summary->cells.grid, 2 * WHITE);
  if (dehazing->params->view != GUIDED_VIEW_TRANSMISSION &&
      dehazing->params->strength > 0)
    gd_run_pass (context, 1, clear_cells, &self);
  gd_write_view (dehazing, &(Views){ change_pixels, transmission, &self });
}
