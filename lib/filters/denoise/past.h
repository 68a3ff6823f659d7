/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What is kept of the frames so far. All planes are floats, in the frame's own
 * levels. */

#pragma once

#include "formats/picture.h"
#include "ops/plane.h"

/* A figure that depends on a sample's level. */
typedef struct {
  double slope, offset;
} Trend;

typedef struct {
  Trend variance;
  double least;    /* the variance is held to this, where the trend is lower */
  double clumping; /* the variance of a cell's mean, over that of a sample */
  double usual;    /* the variance at an ordinary level */
  /* What the last frame alone showed where the picture is flattest, and texture
   * that drifts cannot pass for noise */
  double latest;
} Noise;

typedef struct {
  Plane picture;
  /* The rest are of cells, CELL samples a side. The share of the noise's
   * variance that is left in the picture is also the share of the last frame in
   * it. */
  Plane uncertainty, next_uncertainty;
  /* The picture's mean, and the mean of the frame's difference from it and of
   * that squared */
  Plane level, change, square;

  Noise noise;
  Trend drift; /* the part of the change that the whole frame shares */
} PastChannel;

typedef struct {
  PastChannel channels[3];
  int n_channels;
  Picture kind; /* the format, size and colours of the frames */
  Format floats;
  int n_frames; /* counts up to 2 */
  gboolean camera_moves;
} Past;

/* The context's past for this picture or field. It starts afresh if the frames
 * so far were of another kind. Returns NULL after a failure. */
Past *gd_past_of (GuidedContext *context, const Picture *input, int n_channels);

/* The white of samples that keep most of the past's precision. */
int gd_past_white (const Past *past);

/* The accumulated picture, which is read as floats. */
Picture gd_past_picture (const Past *past);
