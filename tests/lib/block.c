/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "block.h"

#include "ops/plane.h"

#include <math.h>

typedef struct {
  Operation operation;
  gconstpointer data;
  Plane in[2], out;
} Trial;

static void
build (Graph *graph, int part, gconstpointer data)
{
  const Trial *trial = data;

  gd_store (trial->operation (gd_load (graph, &trial->in[0]),
                gd_load (graph, &trial->in[1]), trial->data),
      &trial->out);
}

Sheet
run_operation (GRand *rand, Operation operation, gconstpointer data, Sheet a,
    Sheet b, int max)
{
  g_autoptr (GuidedContext) context =
      context_splitting (backend_random (rand), ANY (1, 3));
  Grid grid = { a.width, a.height, 1, 1 };
  Sheet result = sheet_new (a.width, a.height);
  Trial trial = { operation, data };

  gd_begin_frame (context, a.width, a.height);
  for (int k = 0; k < 2; k++) {
    trial.in[k] = gd_plane_new (context, grid, max);
    EACH_PIXEL (a, x, y)
      ((guint16 *) gd_plane_row (&trial.in[k], y))[x] =
          (guint16) lround (AT (k ? b : a, x, y) * max);
  }
  trial.out = gd_plane_new (context, grid, 0);
  gd_run_pass (context, 1, build, &trial);
  g_assert_false (gd_failed (context));

  EACH_PIXEL (result, x, y)
    AT (result, x, y) =
        ((const float *) gd_plane_row (&trial.out, y))[x] / (double) max;
  return result;
}

Sheet
any_samples (GRand *rand, int largest, int *max)
{
  int width, height;

  any_size (rand, largest, &width, &height);
  *max = (int) PICK (255, 1023, 4080, 65535);
  return sheet_quantise (scene_patches (width, height, rand), *max);
}
