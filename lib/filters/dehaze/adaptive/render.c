/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The whole formula runs on the cells. What it changes there is then fitted as
 * a line in luma by a small guided filter, and added to the pixels. Edges and
 * texture thus gain as their cells did, while noise, which is too faint to tilt
 * the line, stays as it was. */

#include "estimate.h"
#include "filters/dehaze/recover.h"
#include "formats/colour.h"
#include "maps.h"
#include "ops/haze.h"
#include "ops/neighbours.h"
#include "ops/resample.h"
#include "ops/transfer.h"

#include <math.h>

/* Colour gains as luma does up to this, if it differs from the haze's by more
 * than blotches do. */
#define MOST_COLOUR_GAIN 3.5
#define SURE_COLOUR 0.045
#define COLOUR_LIFT 0.5
/* In averaged frames it gains more, if it differs by so many noises. */
#define DEEP_SURE_COLOUR 1.2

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

static Cells
cells_of (Graph *graph, const Rendering *self)
{
  const Thumbnail *planes = &self->summary->cells;
  Cells cells = { .luma = gd_load_shares (graph, &planes->luma),
    .tint = { map_of (graph, self, MAP_TINT),
        map_of (graph, self, MAP_TINT + 1) },
    .luma_weights = gd_luma_weights (&self->summary->picture) };

  for (int i = 0; i < 3; i++)
    cells.rgb[i] = gd_load_shares (graph, &planes->rgb[i]);
  return cells;
}

/* Luma without its noise */
static Rows *
clean_luma (const Rendering *self, const Cells *cells)
{
  return self->dehazing->params->denoise > 0
      ? along (self, MAP_CLEAN, cells->luma)
      : cells->luma;
}

/* Two outputs: the haze that is removed, and the cleared luma. Without clarity,
 * no detail is added and the pivot is the airlight. */
static Rows *
clear_luma (Graph *graph, const Rendering *self)
{
  const Haze *haze = self->haze;
  gboolean has_clarity = self->dehazing->params->clarity > 0;
  Cells cells = cells_of (graph, self);
  Rows *airlight = map_of (graph, self, MAP_AIRLIGHT),
       *none = gd_constant (graph, airlight->grid, 0);
  Detail detail = { .clean = clean_luma (self, &cells),
    .base = has_clarity ? along (self, MAP_BASE, cells.luma) : airlight,
    .darken = has_clarity ? map_of (graph, self, MAP_DARKEN) : none,
    .brighten = has_clarity ? map_of (graph, self, MAP_BRIGHTEN) : none,
    .room = haze->tuning.detail_room };
  Rows *detailed = gd_add_detail (&cells, &detail);

  return gd_unveil (&(Veil){ .luma = &detailed[0],
      .airlight = airlight,
      .mapped = along (self, MAP_HAZE, detail.clean),
      .darkest = &detailed[1],
      .most_haze = haze->most_haze,
      .base = detail.base,
      .shadow_loss = haze->shadow_loss,
      .glow = map_of (graph, self, MAP_GLOW),
      .lift = haze->lift,
      .dimming = haze->dimming });
}

/* Three outputs: red, green and blue */
static Rows *
clear_colours (Graph *graph, const Rendering *self)
{
  const Haze *haze = self->haze;
  const double *airlight = self->dehazing->airlight;
  double denoise = self->dehazing->params->denoise,
         white = gd_luma_of (&self->summary->picture, airlight) + LEAST_LIGHT;
  Cells cells = cells_of (graph, self);
  Rows *unveiled = clear_luma (graph, self);

  return gd_recolour (&cells,
      &(Recolouring){ .clean = clean_luma (self, &cells),
          .cleared = &unveiled[1],
          .haze = &unveiled[0],
          .sure = SURE_COLOUR * denoise,
          .gain = 1 + COLOUR_LIFT * haze->lift,
          .most_gain = MIN (MOST_COLOUR_GAIN, 1 / (1 - haze->most_haze)),
          .cast = { haze->cast[0], haze->cast[2] },
          .red_kept = haze->red_kept,
          .deepening = haze->deepens ? map_of (graph, self, MAP_DEEPEN) : NULL,
          .deep_sure = DEEP_SURE_COLOUR * denoise * haze->noise,
          .frame_tint = { (airlight[0] + LEAST_LIGHT) / white,
              (airlight[2] + LEAST_LIGHT) / white } });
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
  Rows *cleared = clear_colours (graph, self), *changes[3];

  /* Tempered here too, since the pixels of YUV are tempered in luma alone. */
  for (int i = 0; i < 3; i++) {
    Rows *before = gd_load (graph, &cells->rgb[i]);
    Rows *after = temper (gd_samples (&cleared[i], WHITE, 0, WHITE), before,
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

/* Two outputs: the change of one channel in each window, as a slope and an
 * offset in the cells' luma. */
static Rows *
fit_change (Graph *graph, const Rendering *self, int channel)
{
  double faint = WHITE * self->summary->headroom *
      MAX (LEAST_DEVIATION,
          FAINT_DEVIATION * self->dehazing->params->denoise *
              self->haze->noise);

  if (self->summary->picture.transfer != GUIDED_TRANSFER_SDR)
    faint *= self->summary->picture.transfer == GUIDED_TRANSFER_PQ ? PQ_SLOPE
                                                                   : HLG_SLOPE;
  return gd_fit_neighbours (gd_load (graph, &self->summary->coded_luma),
      gd_load (graph, &self->changes[channel]), faint * faint);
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
  Rows *lines = fit_change (graph, self, channel),
       *slope = gd_mean_of_neighbours (&lines[0]),
       *offset = gd_mean_of_neighbours (&lines[1]);
  Rows *result = gd_add_line (input, luma,
      gd_affine (slope, to_white.scale * luma->max, 0),
      gd_mix2 (slope, to_white.offset, offset, 1.0 / WHITE, -1), picture->max);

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

  return gd_affine (clear_luma (graph, self), -1, 1);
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
