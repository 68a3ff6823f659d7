/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Averaging frames along their motion, for `guided_denoise` and for dehazing.
 */

#pragma once

#include "formats/picture.h"

typedef struct {
  double strength, noise, max_frames; /* as in GuidedDenoiseParams */
  double smoothing; /* from 0 to 1, scales the variance that is smoothed away */
  double vigilance; /* from 1 up: higher takes a fainter change for motion */
  gboolean chroma, follow_motion;
  const Regions *ignored; /* count in no figure for the whole frame; or NULL */
} Averaging;

typedef struct Past Past;

/* The frames so far. It starts as zeros. */
typedef struct {
  Block memory[2]; /* for each field */
  gboolean has_past[2];
} Average;

/* As a StateClass needs them */
void gd_average_forget (gpointer state);
void gd_average_clear (gpointer state);

/* Takes a frame in, and writes the denoised result unless `output` is NULL. The
 * average starts afresh if the frames so far were of another kind. Returns NULL
 * after a failure. */
const Past *gd_average (GuidedContext *context, Average *average,
    const Averaging *params, const Picture *input, const Picture *output);

/* What was found in the last frame. */
typedef struct {
  gboolean is_first, is_repeat, is_cut;
  gboolean has_news; /* enough was new for the rest to be measured again */
  double noise;      /* the deviation that is new in each frame, over white */
  double matched;    /* the share of the past that was fit to be kept */
  /* In the channels' levels: an ordinary colour, and what that was before the
   * exposure changed */
  double colour[3], last_colour[3];
} Findings;

const Findings *gd_findings (const Past *past);

/* The averaged picture, which is read as lanes. */
Picture gd_averaged (const Past *past);

/* Samples whose white is `max`, from lanes like those of `channel`, without
 * most of the noise that is left in that. */
Rows *gd_smooth_averaged (Rows *lanes, const Past *past, int channel, int max);

/* Floats on `grid`: about how much variance the noise leaves in a mean of so
 * many averaged samples of luma or green, in whites squared. */
Rows *gd_noise_left (
    Graph *graph, const Past *past, Grid grid, double n_samples);

/* The median of that. */
double gd_usual_noise_left (const Past *past, double n_samples);
