/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The guided filter family over a whole picture. */

#pragma once

#include "formats/call.h"
#include "penalty.h"

typedef struct {
  const Picture *guide;
  const Picture *second_guide; /* if given, the two lumas guide together */
  GuidedGuide mode;
  int radius, subsample;
  Penalty penalty;
  double detail;
  int n_channels;
  gboolean zero_is_unknown;
  double contrast; /* up to 1 leaves the result as it is */
} Guidance;

void gd_run_guided (const Job *job, const Guidance *guidance);

/* A result that is to be steepened is made with this white, which is finer than
 * the output's. The second function turns it into the output's samples. */
int gd_white_for_contrast (const Picture *output, double contrast);
Rows *gd_steepen (
    Rows *result, const Picture *output, int channel, double contrast);
