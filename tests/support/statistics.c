/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "statistics.h"

#include "scenes.h"

#define N_PICTURES 4

static void
measure_job (const Job *job)
{
  static const GuidedDehazeParams params = GUIDED_DEHAZE_PARAMS_INIT;
  Statistics *statistics = *(Statistics *const *) job->params;
  FrameSummary summary =
      gd_summarise_frame (&(Dehazing){ job, &params, .knows_paint = TRUE },
          SUMMARY_FOR_JUDGING, 1, (Reliance){ NULL });

  if (!gd_failed (job->context))
    *statistics = gd_haze_statistics (job->context, &summary);
}

Statistics
statistics_of (GuidedContext *context, const Frame *frame)
{
  g_autoptr (Frame) unused = frame_new_like (frame, NULL);
  Statistics statistics = { 0 };

  g_assert_true (gd_call (context,
      &(Call){ CALL_SAME_SIZE, measure_job, (Statistics *[]){ &statistics },
          &frame->image, &unused->image },
      NULL));
  return statistics;
}

Statistics
statistics_fingerprint (void)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  Statistics means = { 0 };

  for (int n = 0; n < N_PICTURES; n++) {
    Colours hazy = scene_haze (scene_town (320 + 160 * n, 240 + 60 * n, n, 0),
        0.5 * n, (double[]){ 0.8, 0.75, 0.9 - 0.15 * n });
    g_autoptr (Frame) frame = frame_from_rgb (GUIDED_FORMAT_RGB,
        scene_colours_with_noise (
            scene_exposed (hazy, 1.3 - 0.25 * n), 0.01, n));
    Statistics statistics = statistics_of (context, frame);

    for (int i = 0; i < N_STATISTICS; i++)
      means.values[i] += statistics.values[i] / N_PICTURES;
  }
  return means;
}
