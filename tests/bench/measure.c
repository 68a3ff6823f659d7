/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "measure.h"

#include "graph/context.h"
#include "support/scenes.h"

#include <string.h>

#define LEAST_RUNS 3
#define STREAM_FRAMES 30
/* An average takes about so many frames to settle. */
#define SETTLING_RUNS 40
#define LARGE_INPUTS 4 /* beyond 1080p, to spare memory */
#define TILE_WIDTH 1920
#define TILE_HEIGHT 1080

static Colours
hazy_town (int width, int height, double pan, double density)
{
  width = MIN (width, TILE_WIDTH);
  return scene_haze (
      scene_town (width, MIN (height, TILE_HEIGHT), 1, pan / width), density,
      (double[]){ 0.8, 0.82, 0.85 });
}

/* Larger frames repeat a 1080p one, which spares gigabytes of doubles. */
static Frame *
hazy_frame (
    GuidedFormat format, int width, int height, guint32 seed, Colours town)
{
  g_autoptr (Frame) tile =
      frame_from_rgb (format, scene_colours_with_noise (town, 0.012, seed));
  Frame *frame = frame_new (format, width, height, NULL);

  for (int plane = 0; plane < 4 && frame->memory[plane]; plane++) {
    gsize stride = frame->image.stride[plane],
          tile_stride = tile->image.stride[plane];

    for (gsize y = 0; y < frame->size[plane] / stride; y++)
      for (gsize x = 0; x < stride; x += tile_stride)
        memcpy (frame->memory[plane] + y * stride + x,
            tile->memory[plane] + y * tile_stride % tile->size[plane],
            MIN (tile_stride, stride - x));
  }
  return frame;
}

Frames
frames_for (const Workload *workload)
{
  double shrink = MAX (workload->shrink, 1);
  int width = workload->width, height = workload->height;
  Kind kind = workload->recipe.kind;
  Frames frames = { .output =
                        frame_new (workload->format, width, height, NULL) };

  frames.n_inputs = kind != KIND_DENOISE && kind != KIND_DEHAZE ? 1
      : width > TILE_WIDTH                                      ? LARGE_INPUTS
                                                                : N_INPUTS;
  for (int i = 0; i < frames.n_inputs; i++, sheets_free ())
    frames.inputs[i] = hazy_frame (workload->format, (int) (width / shrink),
        (int) (height / shrink), 1 + 2 * i,
        hazy_town ((int) (width / shrink), (int) (height / shrink),
            i * workload->pan, !workload->is_clear));
  if (recipe_has_guide (&workload->recipe))
    frames.guide = hazy_frame (
        workload->guide_format ? workload->guide_format : workload->format,
        width, height, 2, hazy_town (width, height, 0, 1));
  sheets_free ();
  return frames;
}

void
frames_clear (Frames *frames)
{
  for (int i = 0; i < N_INPUTS; i++)
    g_clear_pointer (&frames->inputs[i], frame_free);
  g_clear_pointer (&frames->guide, frame_free);
  g_clear_pointer (&frames->output, frame_free);
}

static double
working_megabytes (const GuidedContext *context)
{
  gsize bytes = context_average (context)->memory[0].size;

  for (int i = 0; i < GUIDED_MAX_THREADS && context->graphs[i]; i++)
    bytes += sizeof (Graph) + context->graphs[i]->memory.size;
  for (int arena = 0; arena < CONTEXT_ARENAS; arena++)
    for (int i = 0; i < BLOCKS_PER_ARENA; i++)
      bytes += context->blocks[arena][i].size;
  return (double) bytes / 1e6;
}

static const Frame *
input_at (const Frames *frames, int run)
{
  int last = frames->n_inputs - 1;

  return frames->inputs[last ? ABS (run % (2 * last) - last) : 0];
}

/* The best run: on a shared machine, a slower one is someone else's doing. */
Measurement
measure (const Recipe *recipe, const Frames *frames, GuidedBackend backend,
    int n_threads, double seconds)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  gint64 end = 0, best = G_MAXINT64;
  int first_timed = frames->n_inputs > 1 ? SETTLING_RUNS : 0;
  GError *error = NULL;

  if (!guided_context_set_backend (context, backend, NULL))
    return (Measurement){ 0 };
  guided_context_set_threads (context, n_threads);

  for (int run = 0;
       run < first_timed + LEAST_RUNS || g_get_monotonic_time () < end; run++) {
    const Frame *input = input_at (frames, run);
    gint64 start = g_get_monotonic_time (), taken;

    recipe_try (recipe, context, &input->image,
        frames->guide ? &frames->guide->image : NULL, &frames->output->image,
        &error);
    taken = g_get_monotonic_time () - start;
    if (run == first_timed)
      end = start + (gint64) (seconds * 1e6);
    if (run >= first_timed)
      best = MIN (best, taken);
    g_assert_no_error (error);
  }
  return (Measurement){ (double) best / 1000, working_megabytes (context) };
}

Measurement
measure_streams (const Workload *workload, int n_streams)
{
  Frames *frames = g_newa (Frames, n_streams);
  GuidedContext **contexts = g_newa (GuidedContext *, n_streams);
  Measurement taken = { 0 };
  gint64 start = 0;
  GError *error = NULL;

  for (int i = 0; i < n_streams; i++) {
    frames[i] = frames_for (workload);
    contexts[i] = guided_context_new ();
    guided_context_set_threads (contexts[i], 1);
  }
  for (int turn = -SETTLING_RUNS; turn < STREAM_FRAMES; turn++) {
    if (turn == 0)
      start = g_get_monotonic_time ();
    for (int i = 0; i < n_streams; i++) {
      recipe_try (&workload->recipe, contexts[i],
          &input_at (&frames[i], turn + SETTLING_RUNS)->image, NULL,
          &frames[i].output->image, &error);
      g_assert_no_error (error);
    }
  }
  taken.milliseconds = (double) (g_get_monotonic_time () - start) / 1000 /
      STREAM_FRAMES / n_streams;
  for (int i = 0; i < n_streams; i++) {
    taken.megabytes += working_megabytes (contexts[i]);
    guided_context_free (contexts[i]);
    frames_clear (&frames[i]);
  }
  return taken;
}

double
copy_milliseconds (const Frames *frames)
{
  g_autoptr (Frame) copy = frame_new_like (frames->output, NULL);
  gint64 best = G_MAXINT64;

  for (int run = 0; run < 50; run++) {
    gint64 start = g_get_monotonic_time (), taken;

    for (int plane = 0; plane < 4 && copy->memory[plane]; plane++)
      memcpy (copy->memory[plane], frames->output->memory[plane],
          copy->size[plane]);
    taken = g_get_monotonic_time () - start;
    best = MIN (best, taken);
  }
  return (double) MAX (best, 1) / 1000;
}
