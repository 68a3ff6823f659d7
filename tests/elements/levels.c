/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "levels.h"

#include <gst/check/gsttestclock.h>

GstFlowReturn
push_level (GstHarness *harness, int level, GstClockTime timestamp,
    GstClockTime duration)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (harness->srcpad);
  GstVideoInfo info;
  GstBuffer *buffer;

  gst_video_info_from_caps (&info, caps);
  buffer = flat_buffer (&info, level / 255.0);
  GST_BUFFER_PTS (buffer) = timestamp;
  GST_BUFFER_DURATION (buffer) = duration;
  return gst_harness_push (harness, buffer);
}

void
push_main (Rig *rig, GstClockTime timestamp)
{
  g_assert_cmpint (
      push_level (rig->harness, MAIN_LEVEL, timestamp, NONE), ==, GST_FLOW_OK);
}

void
expect (Rig *rig, GstClockTime timestamp, int level)
{
  g_autoptr (GstBuffer) output = gst_harness_pull (rig->harness);

  g_assert_nonnull (output);
  g_assert_cmpuint (GST_BUFFER_PTS (output), ==, timestamp);
  g_assert_cmpint (level_of (output), ==, level);
}

void
pair (Rig *rig, GstClockTime timestamp, int level)
{
  push_main (rig, timestamp);
  expect (rig, timestamp, level);
}

Rig *
revealing_rig (void)
{
  Rig *rig = rig_new (REVEALING);

  rig_set_info (rig, SMALL);
  return rig;
}

void
set_caps (GstHarness *harness, GstVideoInfo info)
{
  gst_harness_set_src_caps (harness, gst_video_info_to_caps (&info));
}

int
level_of (GstBuffer *buffer)
{
  guint8 first;

  gst_buffer_extract (buffer, 0, &first, 1);
  return first;
}

GstClockTime
pass_deadline (Rig *rig)
{
  g_autoptr (GstTestClock) clock = gst_harness_get_testclock (rig->guide);
  GstClockTime deadline;
  GstClockID id;

  /* Any news from an input makes the element look again, and wait anew. */
  do {
    gst_test_clock_wait_for_next_pending_id (clock, &id);
    deadline = gst_clock_id_get_time (id);
    gst_test_clock_set_time (
        clock, MAX (deadline, gst_clock_get_time (GST_CLOCK (clock))));
    gst_clock_id_unref (id);
    id = gst_test_clock_process_next_clock_id (clock);
  } while (!id);
  gst_clock_id_unref (id);
  return deadline;
}

void
pair_when_due (Rig *rig, GstClockTime timestamp, int level)
{
  push_main (rig, timestamp);
  pass_deadline (rig);
  expect (rig, timestamp, level);
}
