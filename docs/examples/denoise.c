/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* libguided on its own: denoises a grey picture with an edge in it. */

#include <guided/guided.h>
#include <stdlib.h>

enum {
  WIDTH = 320,
  HEIGHT = 240
};

static guint8 clean[HEIGHT][WIDTH], noisy[HEIGHT][WIDTH], result[HEIGHT][WIDTH];

static double
mean_error (guint8 picture[HEIGHT][WIDTH])
{
  double sum = 0;

  for (int y = 0; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++)
      sum += abs (picture[y][x] - clean[y][x]);
  return sum / (WIDTH * HEIGHT);
}

int
main (void)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  g_autoptr (GError) error = NULL;
  GuidedFilterParams params = GUIDED_FILTER_PARAMS_INIT;
  GuidedImage input = { .format = GUIDED_FORMAT_GRAY8,
    .width = WIDTH,
    .height = HEIGHT,
    .data = { noisy },
    .stride = { WIDTH } };
  GuidedImage output = input;

  for (int y = 0; y < HEIGHT; y++) {
    for (int x = 0; x < WIDTH; x++) {
      clean[y][x] = x < WIDTH / 2 ? 60 : 200;
      noisy[y][x] = clean[y][x] + g_random_int_range (-12, 13);
    }
  }

  output.data[0] = result;
  params.radius = 4;
  if (!guided_filter (context, &params, &input, &output, &error)) {
    g_printerr ("%s\n", error->message);
    return 1;
  }
  g_print ("mean error: %.1f levels before, %.1f after\n", mean_error (noisy),
      mean_error (result));
  return mean_error (result) < mean_error (noisy) / 2 ? 0 : 1;
}
