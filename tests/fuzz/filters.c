/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A libFuzzer target over formats, sizes, strides, parameters and pixels. */

#include "support/recipe.h"

#include <string.h>

int LLVMFuzzerTestOneInput (const guint8 *data, gsize size);

typedef struct {
  guint8 format, width, height, interlaced;
} Shape;

typedef struct {
  Shape shapes[2];
  guint8 kind, threads;
  /* One byte of the parameters is set raw, which mostly makes them wrong. */
  guint8 damage_at, damage;
  guint32 seed;
} Header;

static Frame *
frame_of (Shape shape, GRand *rand, const guint8 *pixels, gsize size)
{
  Frame *frame = frame_new (1 + shape.format % LAST_FORMAT, 1 + shape.width,
      1 + shape.height % 64, rand);

  frame->image.interlaced = shape.interlaced & 1;
  frame->image.range = (shape.interlaced >> 1) % 3;
  frame->image.transfer = (shape.interlaced >> 4) % 3;
  for (int plane = 0; plane < 4; plane++)
    for (gsize i = 0; i < frame->size[plane]; i++)
      frame->memory[plane][i] = pixels[(i + plane) % size];
  return frame;
}

/* Valid settings that would only make a run slow. */
static gboolean
is_slow (const Recipe *recipe)
{
  return recipe->agf.median_radius > 16 || recipe->dehaze.patch_radius > 16 ||
      (recipe->gaif.smoother == GUIDED_SMOOTHER_MEDIAN &&
          recipe->gaif.smoother_radius > 16);
}

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  g_autoptr (GRand) rand = NULL;
  g_autoptr (GuidedContext) context = NULL;
  g_autoptr (Frame) input = NULL;
  g_autoptr (Frame) guide = NULL;
  g_autoptr (Frame) output = NULL;
  g_autoptr (GError) error = NULL;
  const GuidedImage *other;
  Header header;
  Recipe recipe;

  if (size <= sizeof header)
    return 0;
  memcpy (&header, data, sizeof header);
  rand = g_rand_new_with_seed (header.seed);
  recipe = recipe_random (header.kind % N_KINDS, GUIDED_MAX_RADIUS, rand);
  ((guint8 *) &recipe.filter)[(gsize) header.damage_at * 2 %
      (sizeof recipe - G_STRUCT_OFFSET (Recipe, filter))] = header.damage;
  if (is_slow (&recipe))
    return 0;

  context = context_splitting (backend_random (rand), 1 + header.threads % 3);
  input = frame_of (
      header.shapes[0], rand, data + sizeof header, size - sizeof header);
  guide = frame_of (header.shapes[1], rand, data, size);
  other = recipe_has_guide (&recipe) ? &guide->image : &input->image;
  output =
      frame_new (input->image.format, MAX (input->image.width, other->width),
          MAX (input->image.height, other->height), rand);

  if (!recipe_try (
          &recipe, context, &input->image, other, &output->image, &error))
    g_assert_error (error, GUIDED_ERROR, GUIDED_ERROR_PARAMETER);
  frame_assert_padding_intact (output);
  return 0;
}
