/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Denoising over time, for `guided_denoise` and for dehazing. */

#pragma once

#include "past.h"

/* As in GuidedDenoiseParams. */
typedef struct {
  double strength, noise, max_frames;
  gboolean chroma;
} Averaging;

/* Takes a frame into the context's past. Returns NULL after a failure. */
const Past *gd_accumulate (
    GuidedContext *context, const Averaging *params, const Picture *input);

/* A channel of the accumulated picture, as samples with more bits. */
Rows *gd_accumulated (Graph *graph, const Past *past, int channel);

/* Accumulated `samples` without most of the noise that is left in `channel`, as
 * samples whose white is `max`. `smoothing`, from 0 to 1, scales the epsilon of
 * the guided filter that removes it. */
Rows *gd_denoised (Rows *samples, const Averaging *params, const Past *past,
    int channel, double smoothing, int max);

/* Floats on `grid`: about how much variance the first channel's noise leaves in
 * a mean of so many accumulated samples, in whites squared. */
Rows *gd_noise_left (
    Graph *graph, const Past *past, Grid grid, double n_samples);
