/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Seeks, state changes, many instances and long runs. */

#include "record.h"
#include "support/memory.h"

#define SOURCE                                                                 \
  "videotestsrc pattern=ball ! "                                               \
  "video/x-raw,format=I420,width=64,height=48,framerate=25/1"

TEST (seeks)
{
  EACH_ELEMENT (element) {
    g_autoptr (Record) record =
        record_new (pipeline_around (SOURCE, element, "fakesink name=out"));
    guint first_visit = 0;

    for (int k = 0; k < 4; k++) {
      guint frame = k % 2 ? 3 : 20;

      record_seek (record, frame);
      pipeline_run_to_end (record->pipeline);
      record_assert_frames (record, frame, SEEK_END_FRAME - frame);
      if (k == 0)
        first_visit = record_at (record, 0).checksum;
      if (k == 2)
        g_assert_cmpuint (record_at (record, 0).checksum, ==, first_visit);
    }
  }
}

TEST (a_thousand_state_cycles)
{
  EACH_ELEMENT (element) {
    GstElement *pipeline =
        pipeline_around (SOURCE, element, "fakesink name=out");
    gsize settled = 0;

    ROUNDS (1000) {
      g_assert_cmpint (
          gst_element_set_state (
              pipeline, round_index % 2 ? GST_STATE_PLAYING : GST_STATE_PAUSED),
          !=, GST_STATE_CHANGE_FAILURE);
      /* Some cycles stop before the first frame is through. */
      if (round_index % 4 < 2)
        g_assert_cmpint (
            gst_element_get_state (pipeline, NULL, NULL, 60 * GST_SECOND), ==,
            GST_STATE_CHANGE_SUCCESS);
      g_assert_cmpint (gst_element_set_state (pipeline, GST_STATE_NULL), ==,
          GST_STATE_CHANGE_SUCCESS);
      if (round_index <= 100)
        settled = memory_in_use ();
    }
    g_assert_cmpuint (memory_in_use (), <=, settled + 50000);
    pipeline_free (pipeline);
  }
}

TEST (fifty_instances_at_once)
{
  Record *records[50];
  guint count = CLAMP (test_rounds (50), 2 * N_ELEMENTS, 50);

  for (guint i = 0; i < count; i++) {
    g_autoptr (GstElement) filter = NULL;

    records[i] = record_new (pipeline_around (
        "videotestsrc pattern=smpte75 num-buffers=3 ! "
        "video/x-raw,format=NV12,width=640,height=400,framerate=25/1",
        &elements[i % N_ELEMENTS], "fakesink name=out"));
    filter = gst_bin_get_by_name (GST_BIN (records[i]->pipeline), "f");
    g_object_set (filter, "n-threads", 1 + i % 3, NULL);
    gst_element_set_state (records[i]->pipeline, GST_STATE_PLAYING);
  }
  for (guint i = 0; i < count; i++) {
    pipeline_run_to_end (records[i]->pipeline);
    record_assert_frames (records[i], 0, 3);
    g_assert_cmpuint (record_at (records[i], 2).checksum, ==,
        record_at (records[i % N_ELEMENTS], 2).checksum);
  }
  for (guint i = 0; i < count; i++)
    record_free (records[i]);
}

/* Scenes of a few frames each, from a live source with no clock to wait for. */
TEST (a_hundred_thousand_live_frames)
{
  enum {
    SCENES = 4,
    SCENE_LENGTH = 50,
    CYCLE = SCENES * SCENE_LENGTH
  };
  int n_frames = MAX (2, test_rounds (100000) / CYCLE) * CYCLE;

  if (memory_tests_skipped ())
    return;
  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);
    GstBuffer *scenes[SCENES];
    guint first_cycle[CYCLE];
    gsize settled = 0;

    gst_harness_set_live (rig->harness, TRUE);
    rig_set_info (rig, video_info (GST_VIDEO_FORMAT_GRAY8, 32, 8));
    for (int k = 0; k < SCENES; k++)
      scenes[k] =
          k % 2 ? flat_buffer (&rig->info, 0.1) : buffer_for (&rig->info, k);

    for (int frame = 0; frame < n_frames; frame++) {
      g_autoptr (GstBuffer) output = rig_filter (
          rig, gst_buffer_copy (scenes[frame / SCENE_LENGTH % SCENES]));

      if (frame < CYCLE) {
        first_cycle[frame] = buffer_checksum (output);
        settled = memory_in_use ();
      } else if (frame >= n_frames - CYCLE) {
        g_assert_cmpuint (
            buffer_checksum (output), ==, first_cycle[frame % CYCLE]);
      }
    }
    g_assert_cmpuint (memory_in_use (), <, settled + 50000);
    for (int k = 0; k < SCENES; k++)
      gst_buffer_unref (scenes[k]);
  }
}

static GstPadProbeReturn
count_allocations (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  int *counts = data;

  if (GST_BUFFER_OFFSET (info->data) == 50 ||
      GST_BUFFER_OFFSET (info->data) == 250)
    counts[GST_BUFFER_OFFSET (info->data) == 250] = memory_allocations ();
  return GST_PAD_PROBE_OK;
}

/* videotestsrc allocates for itself, so the element is set against identity. */
TEST (nothing_is_allocated_per_frame)
{
  if (memory_tests_skipped ())
    return;
  EACH_ELEMENT (element) {
    int made[2];

    for (int k = 0; k < 2; k++) {
      const char *chain = !k            ? "identity"
          : element->kind >= KIND_JOINT ? "tee name=t ! f.sink t. ! f.guide"
                                        : "";
      g_autofree char *filter =
          !k ? g_strdup ("") : g_strdup_printf (" %s name=f", element->name);
      g_autofree char *description = g_strconcat (
          "videotestsrc num-buffers=260 ! video/x-raw,width=64,height=48 ! ",
          chain, filter, " ! fakesink name=out", NULL);
      GstElement *pipeline = pipeline_parse (description);
      g_autoptr (GstElement) sink =
          gst_bin_get_by_name (GST_BIN (pipeline), "out");
      int counts[2] = { 0 };

      gst_pad_add_probe (sink->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER,
          count_allocations, counts, NULL);
      pipeline_run_to_end (pipeline);
      pipeline_free (pipeline);
      made[k] = counts[1] - counts[0];
    }
    g_assert_cmpint (made[1], <, made[0] + 50);
  }
}
