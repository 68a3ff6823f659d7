/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How far `adaptive` relies on averaged frames, and the figures that depend on
 * that. deep.c has the steps that only such frames get. */

#pragma once

#include "filters/dehaze/dehaze.h"

/* Noises and deviations are in shares of white. */
typedef struct {
  double least_noise;
  double compression_step; /* blocks that an encoder leaves differ by this */
  double
      clean_deviation; /* in noises: smoothed away before luma is amplified */
  double detail_deviation; /* what deviates by less is detail, and is added
                              again */
  double detail_size;      /* its largest, as a share of the long side */
  double detail_room; /* that takes this share of the way to black or white */
} Tuning;

typedef struct {
  const Past *past; /* NULL if the frame is to be taken alone */
  /* From 0 to 1. It changes slowly, so that what depends on it does not pump.
   */
  double share;
} Reliance;

/* Averages the frame if that pays. For every frame, before it is compared with
 * the last. */
Reliance gd_rely_on_average (Dehazing *dehazing, gboolean was_hazy);

Tuning gd_tuning (Reliance reliance);

/* Sets the camera's gains since the last frame, if averaging is sure of them.
 */
gboolean gd_averaged_gains (
    const Dehazing *dehazing, Reliance reliance, double gains[3]);
