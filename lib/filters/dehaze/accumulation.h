/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* When `adaptive` accumulates frames. That pays only while the camera stands
 * still and each frame has noise of its own. */

#pragma once

#include "filters/denoise/accumulate.h"

typedef struct Dehazing Dehazing;

typedef struct {
  const Past *past; /* NULL if the frame is to be taken alone */
  Averaging params;
  /* From 0 to 1. It changes slowly, so that what depends on it does not pump.
   */
  double reliance;
} Accumulation;

/* For every frame, before it is compared with the last. */
Accumulation gd_accumulate_haze (Dehazing *dehazing, gboolean was_hazy);
