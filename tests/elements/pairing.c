/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How the two-input elements pair their streams. */

#include "levels.h"

TEST (a_slow_guide_is_held_and_a_fast_one_skipped)
{
  g_autoptr (Rig) rig = revealing_rig ();

  push_level (rig->guide, 110, 0, MS (100));
  pair (rig, 0, 110);
  pair (rig, MS (80), 110);
  push_main (rig, MS (135));
  for (int k = 0; k < 4; k++)
    push_level (rig->guide, 120 + k, MS (100 + 10 * k), MS (10));
  expect (rig, MS (135), 123);
}

TEST (without_durations_the_next_guide_frame_decides)
{
  g_autoptr (Rig) rig = revealing_rig ();

  push_level (rig->guide, 110, 0, NONE);
  pair (rig, 0, 110);
  push_main (rig, MS (40));
  push_level (rig->guide, 120, MS (30), NONE);
  push_level (rig->guide, 130, MS (60), NONE);
  expect (rig, MS (40), 120);
  /* As rounded by a container. */
  pair (rig, MS (60) - 400000, 130);
}

TEST (running_time_counts_and_not_timestamps)
{
  g_autoptr (Rig) rig = revealing_rig ();
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = MS (5000);
  gst_harness_push_event (rig->guide, gst_event_new_segment (&segment));
  push_level (rig->guide, 110, MS (5040), MS (40));
  pair (rig, 0, UNFILTERED);
  pair (rig, MS (40), 110);
}

TEST (untimed_frames_pair_one_to_one)
{
  g_autoptr (Rig) rig = revealing_rig ();

  for (int k = 0; k < 6; k++) {
    GstClockTime timestamp = k < 3 ? NONE : MS (k);

    push_main (rig, timestamp);
    push_level (rig->guide, 110 + k, NONE, NONE);
    expect (rig, timestamp, 110 + k);
  }
}

TEST (a_gap_in_the_guide_holds_its_last_frame)
{
  g_autoptr (Rig) rig = revealing_rig ();

  push_level (rig->guide, 110, 0, MS (40));
  gst_harness_push_event (rig->guide, gst_event_new_gap (MS (40), MS (500)));
  pair (rig, MS (300), 110);
}

TEST (a_guide_that_ends_is_held_even_over_a_flush)
{
  g_autoptr (Rig) rig = revealing_rig ();

  push_level (rig->guide, 110, 0, NONE);
  gst_harness_push_event (rig->guide, gst_event_new_eos ());
  pair (rig, 0, 110);
  pair (rig, MS (9000), 110);
  rig_flush (rig->harness);
  pair (rig, MS (40), 110);
  rig_flush (rig->guide);
  gst_harness_push_event (rig->guide, gst_event_new_eos ());
  pair (rig, MS (80), 110);
}

TEST (an_empty_guide_is_a_warning)
{
  g_autoptr (Rig) rig = revealing_rig ();

  gst_harness_push_event (rig->guide, gst_event_new_eos ());
  pair (rig, 0, UNFILTERED);
  assert_message (rig->bus, GST_MESSAGE_WARNING, "before its first frame");
}

TEST (the_end_of_the_main_input_ends_the_guide)
{
  g_autoptr (Rig) rig = revealing_rig ();

  push_level (rig->guide, 110, 0, MS (40));
  pair (rig, 0, 110);
  gst_harness_push_event (rig->harness, gst_event_new_eos ());
  g_assert_cmpint (
      push_level (rig->guide, 120, MS (40), MS (40)), ==, GST_FLOW_EOS);
}

TEST (a_flush_frees_a_frame_that_waits)
{
  g_autoptr (Rig) rig = revealing_rig ();

  push_level (rig->guide, 110, 0, MS (40));
  push_main (rig, MS (500));
  rig_flush (rig->harness);
  rig_flush (rig->guide);
  push_main (rig, 0);
  push_level (rig->guide, 120, 0, MS (40));
  expect (rig, 0, 120);
}

TEST (a_live_guide_that_stalls_does_not_stall_the_output)
{
  g_autoptr (Rig) rig = revealing_rig ();

  gst_harness_set_live (rig->guide, TRUE);
  g_assert_cmpuint (gst_harness_query_latency (rig->harness), ==, MS (20));
  pair_when_due (rig, 0, UNFILTERED);
  push_level (rig->guide, 110, MS (40), MS (40));
  pair (rig, MS (40), 110);
  for (int k = 2; k < 50; k++)
    pair_when_due (rig, MS (40 * k), 110);

  /* Once back, it is waited for again. */
  g_object_set (rig->element, "latency", 50 * GST_SECOND, NULL);
  gst_harness_query_latency (rig->harness);
  push_level (rig->guide, 120, MS (1960), MS (40));
  push_main (rig, MS (2000));
  gst_harness_wait_for_clock_id_waits (rig->guide, 1, 60);
  push_level (rig->guide, 130, MS (2000), MS (40));
  expect (rig, MS (2000), 130);
}

static void
assert_output_size (Rig *rig, GstClockTime timestamp, int level,
    GstVideoFormat format, int width, int height)
{
  g_autoptr (GstCaps) caps = NULL;
  GstVideoInfo info;

  pair (rig, timestamp, level);
  caps = gst_pad_get_current_caps (rig->harness->sinkpad);
  g_assert_true (gst_video_info_from_caps (&info, caps));
  g_assert_true (GST_VIDEO_INFO_FORMAT (&info) == format &&
      info.width == width && info.height == height);
}

TEST (caps_change_on_either_pad)
{
  g_autoptr (Rig) rig = revealing_rig ();

  push_level (rig->guide, 110, 0, MS (80));
  assert_output_size (rig, 0, 110, GST_VIDEO_FORMAT_GRAY8, 8, 6);
  set_caps (rig->guide, video_info (GST_VIDEO_FORMAT_RGB, 20, 4));
  push_level (rig->guide, 120, MS (80), MS (80));
  /* The held frame keeps its own caps. */
  assert_output_size (rig, MS (40), 110, GST_VIDEO_FORMAT_GRAY8, 8, 6);
  assert_output_size (rig, MS (80), 120, GST_VIDEO_FORMAT_GRAY8, 20, 6);
  set_caps (rig->harness, video_info (GST_VIDEO_FORMAT_BGR, 32, 10));
  assert_output_size (rig, MS (120), 120, GST_VIDEO_FORMAT_BGR, 32, 10);
}

TEST (regions_of_interest_grow_with_the_picture)
{
  g_autoptr (Rig) rig = revealing_rig ();
  g_autoptr (GstBuffer) output = NULL;
  GstBuffer *input = flat_buffer (&rig->info, 0.5);

  set_caps (rig->guide, video_info (GST_VIDEO_FORMAT_GRAY8, 32, 24));
  push_level (rig->guide, 110, NONE, NONE);
  gst_buffer_add_video_region_of_interest_meta (input, "face", 1, 2, 3, 4);
  output = gst_harness_push_and_pull (rig->harness, input);
  g_assert_cmpuint (
      gst_buffer_get_video_region_of_interest_meta (output)->w, ==, 12);
}

#define EACH_PAIR(name)                                                        \
  for (const char *const *name =                                               \
           (const char *const[]){ "guidedjoint", "guidedfusion", NULL };       \
       *name; name++)

TEST (no_main_frame_is_dropped_or_retimed)
{
  static const char *const layouts[] = {
    MAIN " ! f.sink videotestsrc ! "
         "video/x-raw,format=RGB,width=64,height=48,framerate=60/1 ! f.guide",
    MAIN " ! f.sink videotestsrc num-buffers=2 ! "
         "video/x-raw,width=16,height=12,framerate=7/1 ! f.guide",
    MAIN
    " ! f.sink videotestsrc num-buffers=1 ! video/x-raw,framerate=0/1 ! pngenc "
    "! decodebin ! f.guide",
    MAIN " ! tee name=t ! f.sink t. ! f.guide",
    MAIN " ! tee name=t ! f.guide t. ! f.sink",
    MAIN " ! tee name=t ! queue ! f.sink t. ! queue ! videorate ! "
         "video/x-raw,framerate=5/1 ! f.guide",
    MAIN " ! f.sink appsrc is-live=true format=time caps=" VIDEO " ! f.guide",
  };

  EACH_PAIR (name) {
    for (guint k = 0; k < G_N_ELEMENTS (layouts); k++) {
      g_autoptr (Record) record =
          record_parse ("%s %s name=f ! fakesink name=out", layouts[k], *name);

      pipeline_run_to_end (record->pipeline);
      record_assert_frames (record, 0, 30);
    }
  }
}

TEST (two_live_sources)
{
  EACH_PAIR (name) {
    g_autoptr (Record) record = record_parse (
        "videotestsrc is-live=true num-buffers=12 ! " VIDEO " ! f.sink "
        "videotestsrc is-live=true ! " VIDEO
        " ! valve drop=true ! f.guide %s name=f ! fakesink name=out sync=true",
        *name);

    pipeline_run_to_end (record->pipeline);
    g_assert_cmpuint (record_count (record), ==, 12);
  }
}

TEST (seeks_keep_the_streams_together)
{
  static const char *const guides[] = { "videotestsrc pattern=ball",
    "videotestsrc num-buffers=1 pattern=circular" };

  for (guint k = 0; k < G_N_ELEMENTS (guides); k++) {
    g_autoptr (Record) record = record_parse (
        "videotestsrc pattern=smpte75 ! " VIDEO " ! f.sink %s ! " VIDEO
        " ! f.guide guidedfusion name=f ! fakesink name=out",
        guides[k]);
    guint checksums[SEEK_END_FRAME];

    ROUNDS (20) {
      guint first = round_index ? ANY (0, SEEK_END_FRAME - 1) : 0;

      record_seek (record, first);
      pipeline_run_to_end (record->pipeline);
      record_assert_frames (record, first, SEEK_END_FRAME - first);
      for (guint frame = first; frame < SEEK_END_FRAME; frame++) {
        if (round_index == 0)
          checksums[frame] = record_at (record, frame).checksum;
        g_assert_cmpuint (
            record_at (record, frame - first).checksum, ==, checksums[frame]);
      }
    }
  }
}

TEST (an_unlinked_guide_is_an_error)
{
  static const char *const sources[] = { "", "is-live=true",
    "is-live=true num-buffers=2" };
  Record *records[G_N_ELEMENTS (sources)];

  for (guint k = 0; k < G_N_ELEMENTS (sources); k++) {
    records[k] =
        record_parse ("videotestsrc %s ! " VIDEO
                      " ! f.sink guidedjoint name=f ! fakesink name=out",
            sources[k]);
    gst_element_set_state (records[k]->pipeline, GST_STATE_PLAYING);
  }
  for (guint k = 0; k < G_N_ELEMENTS (sources); k++) {
    assert_message (GST_ELEMENT_BUS (records[k]->pipeline), GST_MESSAGE_ERROR,
        "guide pad is not linked");
    record_free (records[k]);
  }
}

TEST (a_size_that_downstream_refuses_is_an_error)
{
  g_autoptr (Record) record =
      record_parse ("videotestsrc ! " VIDEO " ! f.sink videotestsrc ! " VIDEO
                    " ! f.guide guidedjoint name=f ! video/x-raw,width=64 ! "
                    "fakesink name=out");

  gst_element_set_state (record->pipeline, GST_STATE_PLAYING);
  assert_message (GST_ELEMENT_BUS (record->pipeline), GST_MESSAGE_ERROR,
      "Downstream does not take 32x24");
}
