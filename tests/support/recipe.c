/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "recipe.h"

#include "graph/context.h"

#include <math.h>

Recipe
recipe_new (Kind kind)
{
  return (Recipe){ kind, GUIDED_FILTER_PARAMS_INIT, GUIDED_GAIF_PARAMS_INIT,
    GUIDED_AGF_PARAMS_INIT, GUIDED_DENOISE_PARAMS_INIT,
    GUIDED_DEHAZE_PARAMS_INIT, GUIDED_JOINT_PARAMS_INIT,
    GUIDED_FUSION_PARAMS_INIT };
}

/* Even on a log scale, and now and then exactly at either end. */
static double
between (GRand *rand, double low, double high)
{
  int choice = g_rand_int_range (rand, 0, 8);

  if (choice < 2)
    return choice ? high : low;
  low = MAX (low, high * 1e-8);
  return MIN (low * pow (high / low, g_rand_double (rand)), high);
}

#define UP_TO(last) g_rand_int_range (rand, 0, (last) + 1)
#define RADIUS ((int) between (rand, 1, largest))
#define SIGMA between (rand, GUIDED_MIN_SIGMA, MIN (largest, GUIDED_MAX_SIGMA))
#define EPSILON between (rand, 0, GUIDED_MAX_EPSILON)
#define GAIF_EPSILON between (rand, 0, GUIDED_MAX_GAIF_EPSILON)
#define SUBSAMPLE (UP_TO (1) ? 1 : 1 + UP_TO (GUIDED_MAX_SUBSAMPLE - 1))
#define DETAIL (UP_TO (1) ? 0 : g_rand_double (rand) * GUIDED_MAX_DETAIL)
/* Medians take time with their radius, even on a tiny frame. */
#define MEDIAN_RADIUS ((int) between (rand, 1, MIN (largest, 12)))

Recipe
recipe_random (Kind kind, int largest, GRand *rand)
{
  Recipe it = { kind,
    { sizeof it.filter, RADIUS, SUBSAMPLE, EPSILON, UP_TO (2), UP_TO (2),
        UP_TO (3) > 0, DETAIL },
    { sizeof it.gaif, RADIUS, GAIF_EPSILON, UP_TO (1), UP_TO (2), UP_TO (2),
        RADIUS, SIGMA, UP_TO (3) > 0, DETAIL },
    { sizeof it.agf, UP_TO (3), UP_TO (1), SIGMA,
        between (rand, GUIDED_MIN_SIGMA_RANGE, 1), 1 + UP_TO (3), MEDIAN_RADIUS,
        SUBSAMPLE * UP_TO (1), UP_TO (3) > 0, DETAIL },
    { sizeof it.denoise, between (rand, 0, GUIDED_MAX_DENOISE_STRENGTH),
        UP_TO (1) * between (rand, 0, 1),
        (int) between (rand, 1, GUIDED_MAX_FRAMES), UP_TO (3) > 0 },
    { sizeof it.dehaze, UP_TO (2), UP_TO (4) * 0.5, MEDIAN_RADIUS * UP_TO (1),
        RADIUS * UP_TO (1), EPSILON, between (rand, 0, 1),
        SUBSAMPLE * UP_TO (1), UP_TO (1), UP_TO (2) ? 0 : g_rand_int (rand),
        UP_TO (1), UP_TO (2), between (rand, 0, 10), UP_TO (4) * 0.5,
        UP_TO (4) * 0.5, UP_TO (2) * 0.5, UP_TO (3) == 0,
        UP_TO (3) ? 0 : UP_TO (16), UP_TO (3) > 0, .split_position = 0.5 },
    { sizeof it.joint, UP_TO (4), UP_TO (2), RADIUS, SUBSAMPLE, GAIF_EPSILON,
        EPSILON, EPSILON, UP_TO (1), UP_TO (2), DETAIL, .contrast = 1 },
    { sizeof it.fusion, UP_TO (2), RADIUS, RADIUS, SIGMA, RADIUS, EPSILON,
        RADIUS, EPSILON, RADIUS, EPSILON, EPSILON, RADIUS, RADIUS, GAIF_EPSILON,
        RADIUS, GAIF_EPSILON, between (rand, GUIDED_MIN_FLASH_OFFSET, 1) } };

  if (it.gaif.smoother == GUIDED_SMOOTHER_MEDIAN)
    it.gaif.smoother_radius = MEDIAN_RADIUS;
  return it;
}

gboolean
recipe_try (const Recipe *recipe, GuidedContext *context,
    const GuidedImage *input, const GuidedImage *guide,
    const GuidedImage *output, GError **error)
{
  switch (recipe->kind) {
    case KIND_FILTER:
      return guided_filter (context, &recipe->filter, input, output, error);
    case KIND_GAIF:
      return guided_gaif (context, &recipe->gaif, input, output, error);
    case KIND_AGF:
      return guided_agf (context, &recipe->agf, input, output, error);
    case KIND_DENOISE:
      return guided_denoise (context, &recipe->denoise, input, output, error);
    case KIND_DEHAZE:
      return guided_dehaze (
          context, &recipe->dehaze, input, output, GUIDED_TIME_NONE, error);
    case KIND_JOINT:
      return guided_joint (
          context, &recipe->joint, input, guide, output, error);
    default:
      return guided_fusion (
          context, &recipe->fusion, input, guide, output, error);
  }
}

Frame *
recipe_run (const Recipe *recipe, GuidedContext *context, const Frame *input,
    const Frame *guide)
{
  g_autoptr (GuidedContext) fresh = context ? NULL : guided_context_new ();
  g_autoptr (GRand) rand = g_rand_new_with_seed (input->size[0]);
  const GuidedImage *other =
      recipe_has_guide (recipe) ? &guide->image : &input->image;
  Frame *output =
      frame_new (input->image.format, MAX (input->image.width, other->width),
          MAX (input->image.height, other->height), rand);
  GError *error = NULL;

  output->image.matrix = input->image.matrix;
  output->image.range = input->image.range;
  recipe_try (recipe, context ? context : fresh, &input->image, other,
      &output->image, &error);
  g_assert_no_error (error);
  frame_assert_padding_intact (output);
  return output;
}

GuidedContext *
context_splitting (GuidedBackend backend, int n_threads)
{
  GuidedContext *context = guided_context_new ();

  g_assert_true (guided_context_set_backend (context, backend, NULL));
  guided_context_set_threads (context, n_threads);
  context->min_slice_samples = 1;
  context->strips = (StripRule){ 32, 1 };
  return context;
}

GuidedBackend
backend_random (GRand *rand)
{
  GuidedBackend backend =
      g_rand_int_range (rand, GUIDED_BACKEND_ORC, GUIDED_BACKEND_C + 1);

  return gd_kernels_for (backend) ? backend : GUIDED_BACKEND_ORC;
}

const Average *
context_average (const GuidedContext *context)
{
  static const Average none;

  return context->states[0].data ? context->states[0].data : &none;
}
