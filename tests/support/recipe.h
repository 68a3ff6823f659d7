/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Any filter of the library with its parameters, so that one test or benchmark
 * can run them all. */

#pragma once

#include "filters/average/average.h"
#include "frame.h"

typedef enum {
  KIND_FILTER,
  KIND_GAIF,
  KIND_AGF,
  KIND_DENOISE,
  KIND_DEHAZE,
  KIND_JOINT,
  KIND_FUSION,
  N_KINDS,
} Kind;

typedef struct {
  Kind kind;
  GuidedFilterParams filter;
  GuidedGaifParams gaif;
  GuidedAgfParams agf;
  GuidedDenoiseParams denoise;
  GuidedDehazeParams dehaze;
  GuidedJointParams joint;
  GuidedFusionParams fusion;
} Recipe;

Recipe recipe_new (Kind kind);

/* A recipe of this kind, after statements that change `it`. */
#define RECIPE(kind, ...)                                                      \
  ({                                                                           \
    Recipe it = recipe_new (KIND_##kind);                                      \
    __VA_ARGS__;                                                               \
    it;                                                                        \
  })

/* Any valid parameters, with radii and sigmas up to `largest`. */
Recipe recipe_random (Kind kind, int largest, GRand *rand);

static inline gboolean
recipe_has_guide (const Recipe *recipe)
{
  return recipe->kind == KIND_JOINT || recipe->kind == KIND_FUSION;
}

gboolean recipe_try (const Recipe *recipe, GuidedContext *context,
    const GuidedImage *input, const GuidedImage *guide,
    const GuidedImage *output, GError **error);

/* Returns a new frame, and fails the test on an error. With no context it uses
 * a fresh one. */
Frame *recipe_run (const Recipe *recipe, GuidedContext *context,
    const Frame *input, const Frame *guide);

/* A context that uses several threads and strips even on a small frame. */
GuidedContext *context_splitting (GuidedBackend backend, int n_threads);

/* The frames that a context has averaged for the first filter to keep any
 * state. Each such state starts with them. */
const Average *context_average (const GuidedContext *context);

/* One of the back ends that this CPU has. */
GuidedBackend backend_random (GRand *rand);
