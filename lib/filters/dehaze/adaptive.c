/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The dark channel prior, trusted only as far as it deserves:
 *
 * - Only texture is evidence of haze, since a sky or a wall is pale anyway. The
 *   dark channel over textured cells is the haze level, and below some
 *   level, or at night, the frame is left alone.
 * - Contrast grows most where there is texture to reveal, and little in a sky.
 * - Bars and captions are not scenery.
 * - No pixel is pushed to black or white.
 *
 * Sizes are shares of the picture's long side, and brightness of white. */

#include "airlight.h"
#include "core/arithmetic.h"
#include "core/colour.h"
#include "core/minimum.h"
#include "core/moments.h"
#include "core/resample.h"
#include "history.h"
#include "letterbox.h"
#include "recover.h"
#include "thumbnail.h"

#include <math.h>

#define THUMBNAIL_SIZE 160
#define WHITE 1023

/* Lamps and vehicles are smaller than this patch, or outrank the band. */
#define AIRLIGHT_PATCH 0.02
static const AirlightRule airlight_rule = { .from = 0.96,
  .to = 0.99,
  .blown_discount = 4,
  .toward_grey = 0.4,
  .top_bonus = 24,
  .stride = 3 };

/* Captions span nearly black to white within this distance; haze never does. */
#define CAPTION_REACH 0.02
#define CAPTION_CONTRAST_FROM 0.8
#define CAPTION_CONTRAST_TO 0.95
#define DRAWN_BLACK 0.01

/* A cell's darkest pixels lie about this many deviations below its mean. */
#define SHADOW_DEVIATIONS 0.6
#define PALEST 0.99
#define PATCH 0.06

/* Texture is luma's deviation over a window, as a share of the airlight. */
#define TEXTURE_WINDOW 0.008
#define FLAT_DEVIATION 0.003
#define TEXTURED_DEVIATION 0.012
/* An area counts as textured once this share of the cells around it are. */
#define TEXTURE_SPREAD 0.04
#define TEXTURED_SHARE 0.45
#define SKYLINE_SPREAD 0.02
/* With less than about this share of texture, the level fades to 0. */
#define LEAST_EVIDENCE 0.003

/* In colour, most surfaces are dark in some channel. Without it the dark
 * channel lies this share of the way higher. Colour is how far the lowest
 * channel lies below luma, on average, for each share of light that the haze
 * lets through. */
#define MONOCHROME_LIFT 0.1
#define NO_COLOUR 0.003
#define SOME_COLOUR 0.01

#define CLEAR_LEVEL 0.085
#define HAZY_LEVEL 0.16
#define NIGHT_AIRLIGHT 0.2
#define DAY_AIRLIGHT 0.35

/* On a clear day shadows are not quite black. Thin haze is hard to tell from
 * that, so this much is left of it; of thick haze, less. */
#define LEFT_OF_THIN_HAZE 0.15
#define LEFT_OF_THICK_HAZE 0.02
#define THIN_LEVEL 0.25
#define THICK_LEVEL 0.45
#define HAZE_REMOVED 0.95
#define MIN_TRANSMISSION 0.2
/* Noise in a sky grows by less than 2. */
#define FLAT_TRANSMISSION 0.52
/* Luma as a share of the airlight's, from what may be sky to what is not. */
#define SKY_BRIGHTNESS 0.93
#define GROUND_BRIGHTNESS 0.8

#define REFINE_RADIUS 0.075
#define REFINE_EPSILON 0.04
#define TOLERANCE 2e-3

/* Limits on how near a pixel comes to black, and to white. That is tighter, as
 * what outshines the airlight is cloud or a lamp, behind little haze. */
#define SHADOW_ROOM_USED 0.95
#define HIGHLIGHT_ROOM_USED 0.65

/* The thumbnail-sized inputs of the haze_gain kernel */
enum {
  MAP_SLOPE,
  MAP_OFFSET,
  MAP_CEILING,
  MAP_SHADOW,
  N_MAPS
};

typedef struct {
  Dehazing *dehazing;
  Picture surveyed;
  int long_side; /* of the picture between its bars, in pixels */
  double left;   /* of the dark channel */
  double amount; /* of the estimated haze to remove */

  /* These are cropped to the picture once it is found. */
  Plane rgb[3], luma, deviation;
  Plane pale, darkest, dark, texture, maps[N_MAPS];

  Plane whole_maps[N_MAPS];
  Tally colour, textured_dark, textured;
  Penalty penalty;
} Adaptive;

static Window
window_of (const Adaptive *self, double share)
{
  Grid grid = self->luma.grid;

  return gd_window (grid, (int) (share * self->long_side + grid.step_x / 2), 1);
}

static Rows *
full_luma (Graph *graph, const Picture *input)
{
  return gd_read_luma (graph, input, input->grid, MAX (WHITE, input->max));
}

static Rows *
shares_of_white (Graph *graph, const Plane *plane)
{
  return gd_affine (gd_load (graph, plane), 1.0 / plane->max, 0);
}

static double
airlight_luma (const Dehazing *dehazing)
{
  return gd_luma_of (&dehazing->job->input, dehazing->airlight);
}

static double
ramp (double value, double zero, double one)
{
  return CLAMP ((value - zero) / (one - zero), 0, 1);
}

static void
survey (Graph *graph, int part, gconstpointer data)
{
  const Adaptive *self = data;
  const Picture *input = &self->surveyed;
  Rows *luma = full_luma (graph, input);
  int cell = (int) self->deviation.grid.step_x;
  Rows *variance =
      gd_moments (luma, (Window){ 0, 0, cell, cell / (int) input->grid.step_y })
          .variance;

  gd_thumbnail_survey (self->dehazing, input, luma);
  gd_store (gd_affine (gd_square_root (variance),
                gd_luma_scale (input, luma).scale, 0),
      &self->deviation);
}

static Regression
guides (Graph *graph, const Adaptive *self)
{
  return gd_refinement_guides (graph, &self->luma,
      SETTING (
          self->dehazing, radius, (int) (REFINE_RADIUS * self->long_side)));
}

static void
find_pale_areas (Graph *graph, int part, gconstpointer data)
{
  const Adaptive *self = data;
  Rows *rgb[] = { gd_load (graph, &self->rgb[0]),
    gd_load (graph, &self->rgb[1]), gd_load (graph, &self->rgb[2]) };
  Rows *lowest = gd_lowest (rgb);
  Regression regression = guides (graph, self);

  gd_store (gd_window_minimum (lowest, window_of (self, AIRLIGHT_PATCH)),
      &self->pale);
  gd_tally (gd_subtract (gd_load (graph, &self->luma), lowest), &self->colour);
  gd_penalty_survey (&self->penalty, &regression);
}

/* The lowest of floats from -1 to 1 in each window. */
static Rows *
lowest_nearby (Rows *floats, Window window)
{
  return gd_affine (
      gd_window_minimum (gd_samples (floats, WHITE, WHITE, 2 * WHITE), window),
      1.0 / WHITE, -1);
}

/* 1 on and around captions and drawn black shapes, 0 on scenery. */
static Rows *
find_graphics (Graph *graph, const Adaptive *self)
{
  Rows *luma = gd_load (graph, &self->luma),
       *deviation = gd_load (graph, &self->deviation);
  Rows *low = gd_mix2 (luma, 1.0 / WHITE, deviation, -1, 0),
       *minus_high = gd_mix2 (luma, -1.0 / WHITE, deviation, -1, 0);
  Window reach = window_of (self, CAPTION_REACH);
  Rows *minus_contrast =
      gd_add (lowest_nearby (low, reach), lowest_nearby (minus_high, reach));
  Rows *blackest = gd_window_minimum (luma, window_of (self, TEXTURE_WINDOW));

  return gd_maximum (
      gd_ramp (minus_contrast, -CAPTION_CONTRAST_FROM, -CAPTION_CONTRAST_TO),
      gd_ramp (blackest, DRAWN_BLACK * WHITE, 0));
}

/* From 0 where flat to 1. Blurring first keeps noise from counting. */
static Rows *
find_texture (Graph *graph, const Adaptive *self)
{
  Rows *blurred = gd_samples (
      gd_sample_mean (gd_load (graph, &self->luma), (Window){ 1, 1, 1, 1 }), 1,
      0, WHITE);
  Rows *deviation = gd_square_root (
      gd_moments (blurred, window_of (self, TEXTURE_WINDOW)).variance);
  double scale = airlight_luma (self->dehazing) * WHITE;

  return gd_ramp (
      deviation, FLAT_DEVIATION * scale, TEXTURED_DEVIATION * scale);
}

static void
measure_haze (Graph *graph, int part, gconstpointer data)
{
  const Adaptive *self = data;
  const Dehazing *dehazing = self->dehazing;
  Window patch = dehazing->params->patch_radius
      ? gd_window (self->luma.grid, dehazing->params->patch_radius, 1)
      : window_of (self, PATCH);
  Rows *graphics = find_graphics (graph, self),
       *texture = find_texture (graph, self), *darkest = NULL, *shadows, *dark;

  for (int i = 0; i < 3; i++) {
    Rows *relative = gd_affine (
        gd_load (graph, &self->rgb[i]), 1 / (WHITE * dehazing->airlight[i]), 0);

    darkest = darkest ? gd_minimum (darkest, relative) : relative;
  }
  shadows = gd_mix2 (darkest, 1, gd_load (graph, &self->deviation),
      -SHADOW_DEVIATIONS / airlight_luma (dehazing), 0);
  dark = lowest_nearby (
      gd_maximum (gd_clamp (shadows, 0, PALEST), graphics), patch);
  /* Where a patch holds nothing but graphics, assume no haze. */
  dark = gd_multiply (dark, gd_step (dark, (PALEST + 1) / 2, 0, 1));
  texture = gd_multiply_add (-1, texture, graphics, texture);

  gd_store (darkest, &self->darkest);
  gd_store (dark, &self->dark);
  gd_store (texture, &self->texture);
  gd_tally (gd_multiply (texture, dark), &self->textured_dark);
  gd_tally (texture, &self->textured);
}

static double
most_haze (const Adaptive *self)
{
  return 1 - gd_min_transmission (self->dehazing, MIN_TRANSMISSION);
}

/* The most haze to remove, by the texture within `spread`. */
static Rows *
ceiling (Graph *graph, const Adaptive *self, double spread)
{
  Rows *around = gd_box_mean (gd_load (graph, &self->texture),
      window_of (self, spread), (Precision){ 1, TOLERANCE });
  double most = most_haze (self), if_flat = MIN (most, 1 - FLAT_TRANSMISSION);

  return gd_clamp (gd_affine (gd_ramp (around, 0, TEXTURED_SHARE),
                       self->amount * (most - if_flat), self->amount * if_flat),
      0, most);
}

/* Maps haze, 1 - t, as a line in luma, and the limits that it is held to. */
static void
map_haze (Graph *graph, int part, gconstpointer data)
{
  const Adaptive *self = data;
  Regression regression = guides (graph, self);
  double removed = self->amount * HAZE_REMOVED / (1 - self->left),
         airlight = airlight_luma (self->dehazing);
  Rows *haze = gd_minimum (
      gd_affine (gd_load (graph, &self->dark), removed, -removed * self->left),
      ceiling (graph, self, TEXTURE_SPREAD));
  Rows *luma = shares_of_white (graph, &self->luma);
  Rows *ground =
      gd_ramp (luma, SKY_BRIGHTNESS * airlight, GROUND_BRIGHTNESS * airlight);
  Model model;

  gd_penalty_apply (&self->penalty, &regression);
  model =
      gd_fit_model (&regression, gd_samples (haze, WHITE, 0, WHITE), TOLERANCE);

  gd_store (model.slopes[0], &self->maps[MAP_SLOPE]);
  gd_store (gd_affine (model.offset, 1.0 / WHITE, 0), &self->maps[MAP_OFFSET]);
  /* Refining blurs the ceiling, which a sky must still keep to. On darker
   * ground its outline would show. */
  gd_store (gd_blend (ceiling (graph, self, SKYLINE_SPREAD),
                gd_constant (graph, luma->grid, most_haze (self)), ground),
      &self->maps[MAP_CEILING]);
  /* A pixel's darkest channel lies as far below its luma as its cell's does. */
  gd_store (gd_mix2 (gd_load (graph, &self->darkest), SHADOW_ROOM_USED, luma,
                -SHADOW_ROOM_USED / airlight, 0),
      &self->maps[MAP_SHADOW]);
}

static Rows *
gain (Graph *graph, gconstpointer data)
{
  const Adaptive *self = data;
  const Picture *input = &self->dehazing->job->input;
  Rows *luma = full_luma (graph, input);
  LumaScale to_white = gd_luma_scale (input, luma);
  double airlight = airlight_luma (self->dehazing);
  Map map = { graph->kernels->haze_gain, { [N_MAPS] = luma },
    { to_white.scale, to_white.offset, SHADOW_ROOM_USED / airlight,
        HIGHLIGHT_ROOM_USED / MAX (1 - airlight, 1.0 / WHITE) } };

  for (int i = 0; i < N_MAPS; i++)
    map.in[i] = gd_load (graph, &self->whole_maps[i]);
  return gd_map_enlarging (&map, N_MAPS, input->grid);
}

static Region
crop_to_picture (Adaptive *self)
{
  const Thumbnail *thumbnail = &self->dehazing->thumbnail;
  Region picture = gd_find_picture (&thumbnail->luma);
  Plane *own[] = { &self->deviation, &self->pale, &self->darkest, &self->dark,
    &self->texture };

  for (guint i = 0; i < G_N_ELEMENTS (own); i++)
    *own[i] = gd_crop (own[i], picture);
  for (int i = 0; i < 3; i++)
    self->rgb[i] = gd_crop (&thumbnail->rgb[i], picture);
  for (int i = 0; i < N_MAPS; i++)
    self->maps[i] = gd_crop (&self->whole_maps[i], picture);
  self->luma = gd_crop (&thumbnail->luma, picture);
  self->colour.grid = self->textured.grid = self->textured_dark.grid =
      self->penalty.tallies[0].grid = self->luma.grid;
  self->long_side =
      MAX (picture.width, picture.height) * (int) thumbnail->grid.step_x;
  return picture;
}

/* All at full thumbnail size, so that memory does not follow the content. */
static void
prepare (Adaptive *self)
{
  Dehazing *dehazing = self->dehazing;
  GuidedContext *context = dehazing->job->context;
  Plane *floats[] = { &self->deviation, &self->darkest, &self->dark,
    &self->texture };
  Grid grid;

  gd_thumbnail_prepare (dehazing, THUMBNAIL_SIZE, G_MAXINT, WHITE);
  grid = dehazing->thumbnail.grid;
  /* Half of a large cell tells as much as all of it. */
  self->surveyed = grid.step_y >= 8 && (int) grid.step_y % 4 == 0
      ? gd_even_rows (&dehazing->job->input)
      : dehazing->job->input;
  for (guint i = 0; i < G_N_ELEMENTS (floats); i++)
    *floats[i] = gd_plane_new (context, grid, 0);
  for (int i = 0; i < N_MAPS; i++)
    self->whole_maps[i] = gd_plane_new (context, grid, 0);
  self->pale = gd_plane_new (context, grid, WHITE);
  self->colour = gd_tally_new (context, grid, FALSE);
  self->textured_dark = gd_tally_new (context, grid, FALSE);
  self->textured = gd_tally_new (context, grid, FALSE);
  self->penalty =
      gd_refinement (dehazing, &dehazing->thumbnail.luma, REFINE_EPSILON);
}

/* Sets how much haze to remove, and returns the haze level. */
static double
judge_haze (Adaptive *self)
{
  Dehazing *dehazing = self->dehazing;
  double colour = gd_smooth_over_time (
      dehazing, ESTIMATE_COLOUR, gd_tally_mean (&self->colour) / WHITE);
  double dark = gd_smooth_over_time (dehazing, ESTIMATE_LEVEL,
      gd_tally_mean (&self->textured_dark) /
          (gd_tally_mean (&self->textured) + LEAST_EVIDENCE));
  double lift =
      MONOCHROME_LIFT * ramp (colour / (1 - dark), SOME_COLOUR, NO_COLOUR);
  double level = MAX (dark - lift, 0) / (1 - lift);
  double need = ramp (level, CLEAR_LEVEL, HAZY_LEVEL) *
      ramp (airlight_luma (dehazing), NIGHT_AIRLIGHT, DAY_AIRLIGHT);
  double left = LEFT_OF_THIN_HAZE +
      (LEFT_OF_THICK_HAZE - LEFT_OF_THIN_HAZE) *
          ramp (level, THIN_LEVEL, THICK_LEVEL);

  self->left = lift + (1 - lift) * left;
  self->amount = need * dehazing->params->strength;
  return need * level;
}

double
gd_dehaze_adaptive (Dehazing *dehazing)
{
  GuidedContext *context = dehazing->job->context;
  Adaptive self = { dehazing };
  Region picture;
  double level;

  prepare (&self);
  gd_run_pass (context, 1, survey, &self);
  if (gd_failed (context))
    return 0;
  gd_history_compare (dehazing);
  picture = crop_to_picture (&self);

  gd_run_pass (context, 1, find_pale_areas, &self);
  gd_penalty_conclude (&self.penalty);
  gd_find_airlight (dehazing, &self.pale, self.rgb, &airlight_rule);

  gd_run_pass (context, 1, measure_haze, &self);
  level = judge_haze (&self);

  gd_run_pass (context, 1, map_haze, &self);
  for (int i = 0; i < N_MAPS; i++)
    gd_extend (&self.whole_maps[i], picture);
  gd_recover (dehazing, &(Recovery){ .gain = gain, .data = &self });
  return level;
}
