/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each frame of guided_denoise against the formulas, from the library's own
 * past. The noise, the exposure and the vectors are the library's too, and are
 * tested elsewhere. */

#include "filters/average/past.h"
#include "footage.h"
#include "reference/denoise.h"

#include <math.h>

static Sheet
sheet_of (const Plane *plane, double scale)
{
  Sheet sheet = sheet_new (plane->grid.width, plane->grid.height);

  EACH_PIXEL (sheet, x, y)
    AT (sheet, x, y) = scale *
        fabsf (plane->type == ROW_FLOATS
                ? *(float *) gd_plane_at (plane, x, y)
                : (float) *(guint16 *) gd_plane_at (plane, x, y));
  return sheet;
}

static RefPast
state_of (const Past *past, int channel)
{
  const PastChannel *own = &past->channels[channel];
  double scale = 1 / gd_lane_white (&past->kind);

  return (RefPast){ sheet_of (&own->picture, scale),
    sheet_of (&own->uncertainty, 1), sheet_of (&past->grain, scale) };
}

static RefMotion
motion_of (const Past *past)
{
  Grid grid = past->channels[past->lead].macroblock_grid;
  Sheet size = { grid.width, grid.height };

  return (RefMotion){ EACH (size, past->motions[i].vector.x / 16.0),
    EACH (size, past->motions[i].vector.y / 16.0),
    EACH (size, past->motions[i].blur) };
}

static RefFigures
figures_of (const Past *past, int channel, Sheet like)
{
  const PastChannel *own = &past->channels[channel];
  double white = gd_lane_white (&past->kind),
         scale = pow (past->params.strength, 2);
  RefFigures f = { 1.0 / past->kind.max, own->noise.variance.slope / white,
    own->noise.variance.offset / white / white,
    own->noise.least / white / white, own->noise.clumping, own->noise.broad,
    past->params.noise > 0 ? 0 : scale, scale * pow (past->params.noise, 2),
    MOST_STEPS * own->step / white,
    past->starts_afresh ? 1 : 1 / past->params.max_frames, EACH (like, 0),
    EACH (like, 0), EACH (like, 0), EACH (like, 0) };

  EACH_PIXEL (like, x, y) {
    int left = x / PER_MACROBLOCK, top = y / PER_MACROBLOCK,
        block = top * own->macroblock_grid.width + left;
    Zone zone =
        own->noise
            .zones[gd_zone_of (top, own->zones_down, own->picture.grid.height) *
                    own->zones_across +
                gd_zone_of (left, own->zones_across, own->picture.grid.width)];

    AT (f.factor, x, y) = zone.factor;
    AT (f.coarseness, x, y) = zone.coarseness;
    AT (f.is_repeated, x, y) =
        !past->starts_afresh && gd_is_repeated (&own->macroblocks[block]);
    AT (f.has_moved, x, y) =
        past->has_moved && !gd_is_zero (past->motions[block].vector);
  }
  return f;
}

static Sheet
highest_under (Sheet lead, Sheet like, Radii step)
{
  Sheet highest = EACH (like, 0);

  EACH_PIXEL (lead, x, y)
    AT (highest, x / step.x, y / step.y) =
        MAX (AT (highest, x / step.x, y / step.y), AT (lead, x, y));
  return highest;
}

static Sheet
expected_output (const Past *past, RefPast *state, const Frame *input,
    int channel, Sheet lead_gain)
{
  RefFigures figures = figures_of (past, channel, state->uncertainty);
  Trend exposure = past->channels[channel].exposure;
  double white = gd_lane_white (&past->kind);
  Sheet left;
  Radii step;

  frame_steps (input, channel, &step.x, &step.y);
  if (past->has_moved)
    ref_shift (state, motion_of (past), step, channel == past->lead);
  state->picture = EACH (state->picture,
      CLAMP (exposure.slope * state->picture.v[i] + exposure.offset / white, 0,
          1));
  if (channel != past->lead)
    figures.lead_gain = highest_under (lead_gain, state->uncertainty, step);
  left = ref_take_in (state, frame_get (input, channel), &figures);
  return ref_smooth (state->picture, left,
      input->max > NARROW_MAX ? 0 : 0.4 * pow (64 / white, 2));
}

/* In 16-bit lanes the change is counted in steps of about an eighth of the
 * noise, so the weights are that much less exact, and one on a threshold may
 * tip. */
static void
assert_near (const Frame *output, int channel, Sheet expected, double noise)
{
  Sheet got = frame_get (output, channel);

  if (output->max > NARROW_MAX) {
    assert_within_a_level (output, channel, expected);
    return;
  }
  g_assert_cmpfloat (
      sheet_max_error (got, expected), <, 1.0 / output->max + noise);
  g_assert_cmpfloat (
      footage_error (got, expected), <, 0.5 / output->max + noise / 20);
}

TEST (it_follows_the_formulas_in_every_format)
{
  int n_moved = 0;

  ROUNDS (80) {
    int width = ANY (48, 90), height = ANY (48, 70);
    g_autoptr (GuidedContext) context =
        context_splitting (backend_random (rand), ANY (1, 3));
    g_autoptr (Frame) still = NULL;
    Recipe recipe = RECIPE (DENOISE, it.denoise.strength = PICK (1, 1, 0.7, 2),
        it.denoise.max_frames = (int) PICK (1, 3, 32, 32),
        it.denoise.noise = PICK (0, 0, 0.02));
    double noise = PICK (0.01, 0.03), pan = PICK (0, 1.3);
    RefPast states[3];

    if (round_index % 3 == 2)
      any_size (rand, 70, &width, &height);
    still = any_frame_of (rand, 1 + round_index % LAST_FORMAT, width, height);
    for (int time = 0; time < 6; time++) {
      g_autoptr (Frame) input = footage_patches (still, time, pan, noise, rand);
      g_autoptr (Frame) output = recipe_run (&recipe, context, input, NULL);
      const Past *past = footage_past (context);

      n_moved += past->has_moved;
      for (int i = 0; i < input->n_channels; i++) {
        int c = (past->lead + i) % input->n_channels;

        if (time > 0 && !past->findings.is_repeat)
          assert_near (output, c,
              expected_output (
                  past, &states[c], input, c, states[past->lead].uncertainty),
              MAX (noise, recipe.denoise.noise) *
                  MAX (recipe.denoise.strength, 1));
        states[c] = state_of (past, c);
      }
    }
  }
  g_assert_cmpint (n_moved, >, 0);
}
