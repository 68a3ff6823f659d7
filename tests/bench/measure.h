/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "support/recipe.h"

typedef struct {
  Recipe recipe;
  GuidedFormat format;
  int width, height;
  /* For two inputs: the guide's format if it differs, and how many times
   * smaller than the guide the input is. */
  GuidedFormat guide_format;
  double shrink;
  gboolean is_clear; /* the scene has no haze */
  double pan;        /* in pixels a frame */
} Workload;

/* Inputs differ in their noise, as a camera's frames do. They are played
 * forth and back. */
#define N_INPUTS 12

typedef struct {
  Frame *inputs[N_INPUTS], *guide, *output;
  int n_inputs;
} Frames;

/* A hazy town with sensor noise. */
Frames frames_for (const Workload *workload);
void frames_clear (Frames *frames);

typedef struct {
  double milliseconds; /* 0 if the CPU lacks the back end */
  double megabytes;    /* of working memory, on all threads */
} Measurement;

Measurement measure (const Recipe *recipe, const Frames *frames,
    GuidedBackend backend, int n_threads, double seconds);

/* So many cameras take turns on one thread, each with its own context and
 * frames. The time is the mean for one frame, and the memory is that of them
 * all. */
Measurement measure_streams (const Workload *workload, int n_streams);

double copy_milliseconds (const Frames *frames);
