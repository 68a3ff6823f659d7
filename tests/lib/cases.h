/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Random frames, and the bounds that results are held to. */

#pragma once

#include "reference/filters.h"
#include "support/recipe.h"
#include "support/scenes.h"
#include "support/test.h"

/* Mostly odd and small; now and then a single row, column or pixel. */
void any_size (GRand *rand, int largest, int *width, int *height);

/* Patches in every channel, with random strides. */
Frame *any_frame_of (GRand *rand, GuidedFormat format, int width, int height);
Frame *any_frame (GRand *rand, int largest);

/* Mostly small, and now and then beyond the frame. */
int any_radius (GRand *rand);

/* A radius as it is scaled for a channel. */
Radii channel_radii (const Frame *frame, int channel, int radius);

/* A channel on the grid of another, with resampling's two extra bits. */
Sheet channel_like (const Frame *frame, int channel, int like);
Sheet luma_like (const Frame *frame, int like);

/* Runs on a random back end, split into slices and strips. */
Frame *run_anyhow (
    GRand *rand, const Recipe *recipe, const Frame *input, const Frame *guide);

/* One level, or 16 at 16 bits. */
void assert_within_a_level (const Frame *output, int channel, Sheet expected);
void assert_psnr (
    const Frame *output, int channel, Sheet expected, double decibels);
