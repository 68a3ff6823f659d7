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
} Guidance;

void gd_run_guided (const Job *job, const Guidance *guidance);
