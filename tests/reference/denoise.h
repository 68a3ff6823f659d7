/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The accumulation as docs/algorithms.md states it, on samples from 0 to 1. */

#pragma once

#include "blocks.h"

typedef struct {
  Sheet picture, uncertainty; /* the latter for each cell */
  /* What is measured of the whole frame */
  double noise_slope, noise_offset, least_noise, clumping;
  double drift_slope, drift_offset;
  double least_penalty;
} RefPast;

/* For each cell. */
Sheet ref_motion (const RefPast *past, Sheet frame);

/* Takes the frame into the past, and returns the output. */
Sheet ref_denoise (RefPast *past, Sheet frame, Sheet motion, int max_frames);
