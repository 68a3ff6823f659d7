/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Two inputs with wrong or restarting times, tees and odd stops. */

#include "levels.h"

#include <string.h>

#define HOUR MS (3600000)
#define N_FRAMES 12

typedef struct {
  GstHarness *guide;
  const GstClockTime *times;
} Feed;

/* From its own thread, as a file's would be. Frame k has the level 110 + k. */
static gpointer
feed_guide (gpointer data)
{
  const Feed *feed = data;

  for (int k = 0; k < N_FRAMES; k++)
    push_level (feed->guide, 110 + k, feed->times[k], MS (40));
  gst_harness_push_event (feed->guide, gst_event_new_eos ());
  return NULL;
}

static void
assert_pairs (
    const GstClockTime *main_times, const GstClockTime *guide_times, int spoilt)
{
  g_autoptr (Rig) rig = revealing_rig ();
  Feed feed = { rig->guide, guide_times };
  GThread *feeder = g_thread_new ("guide", feed_guide, &feed);

  for (int k = 0; k < N_FRAMES; k++)
    push_level (rig->harness, MAIN_LEVEL, main_times[k], MS (40));
  gst_harness_push_event (rig->harness, gst_event_new_eos ());
  for (int k = 0; k < N_FRAMES; k++) {
    g_autoptr (GstBuffer) output = gst_harness_pull (rig->harness);

    if (k != spoilt)
      g_assert_cmpint (level_of (output), ==, 110 + k);
  }
  g_thread_join (feeder);
}

TEST (one_wrong_timestamp_spoils_at_most_its_own_frame)
{
  const GstClockTime mistakes[] = { HOUR, MS (400), 0 };

  for (guint i = 0; i < 2 * G_N_ELEMENTS (mistakes); i++) {
    GstClockTime right[N_FRAMES], wrong[N_FRAMES];

    for (int k = 0; k < N_FRAMES; k++)
      right[k] = wrong[k] = MS (40 * k);
    wrong[4] = mistakes[i / 2];
    g_test_message ("mistake %u on pad %u", i / 2, i % 2);
    assert_pairs (i % 2 ? right : wrong, i % 2 ? wrong : right, 4);
  }
}

TEST (timestamps_that_start_again_on_both_pads_pair_again)
{
  GstClockTime times[N_FRAMES];

  for (int k = 0; k < N_FRAMES; k++)
    times[k] = MS (40 * (k % 6));
  assert_pairs (times, times, -1);
}

TEST (a_live_frame_from_the_future_holds_up_nothing)
{
  g_autoptr (Rig) rig = revealing_rig ();

  gst_harness_set_live (rig->harness, TRUE);
  gst_harness_set_live (rig->guide, TRUE);
  gst_harness_query_latency (rig->harness);
  push_level (rig->guide, 110, 0, MS (40));
  pair (rig, 0, 110);
  push_level (rig->guide, 111, MS (40), MS (40));
  push_main (rig, HOUR);
  push_level (rig->guide, 112, MS (80), MS (40));
  push_main (rig, MS (80));
  gst_buffer_unref (gst_harness_pull (rig->harness));
  expect (rig, MS (80), 112);
}

TEST (no_guide_frame_survives_a_flush_or_a_new_stream)
{
  for (int flushes = 0; flushes < 2; flushes++) {
    g_autoptr (Rig) rig = revealing_rig ();

    push_level (rig->guide, 110, 0, MS (40));
    pair (rig, 0, 110);
    if (flushes)
      rig_flush (rig->guide);
    else
      gst_harness_push_event (rig->guide, gst_event_new_stream_start ("next"));
    push_level (rig->guide, 120, MS (80), MS (40));
    pair (rig, MS (40), UNFILTERED);
    pair (rig, MS (80), 120);
  }
}

TEST (an_allocation_query_gives_a_device_its_buffers_back)
{
  for (int is_guide = 0; is_guide < 2; is_guide++) {
    g_autoptr (Rig) rig = revealing_rig ();
    GstVideoInfo info = SMALL;
    GstHarness *input = is_guide ? rig->guide : rig->harness;
    g_autoptr (GstBuffer) buffer = flat_buffer (&info, 0.5);
    g_autoptr (GstCaps) caps = gst_video_info_to_caps (&info);
    g_autoptr (GstQuery) query = gst_query_new_allocation (caps, FALSE);

    GST_BUFFER_PTS (buffer) = 0;
    gst_harness_push (input, gst_buffer_ref (buffer));
    g_assert_true (gst_pad_peer_query (input->srcpad, query));
    g_assert_cmpint (GST_MINI_OBJECT_REFCOUNT_VALUE (buffer), ==, 1);
  }
}

static GstPadProbeReturn
stop_at_end (GstPad *pad, GstPadProbeInfo *info, gpointer stopped)
{
  if (GST_EVENT_TYPE (info->data) != GST_EVENT_EOS)
    return GST_PAD_PROBE_OK;
  gst_element_set_state (GST_PAD_PARENT (pad), GST_STATE_NULL);
  g_async_queue_push (stopped, stopped);
  return GST_PAD_PROBE_DROP;
}

TEST (it_can_be_stopped_from_the_probe_that_sees_its_end)
{
  g_autoptr (GAsyncQueue) stopped = g_async_queue_new ();
  g_autoptr (Rig) rig = revealing_rig ();

  gst_pad_add_probe (rig->element->srcpads->data,
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, stop_at_end, stopped, NULL);
  push_main (rig, 0);
  gst_harness_push_event (rig->harness, gst_event_new_eos ());
  push_level (rig->guide, 110, 0, MS (40));
  g_async_queue_pop (stopped);
  expect (rig, 0, 110);
  /* The thread lets go of the element as it ends. */
  GST_PAD_STREAM_LOCK (GST_PAD_PEER (rig->harness->srcpad));
  GST_PAD_STREAM_UNLOCK (GST_PAD_PEER (rig->harness->srcpad));
  g_usleep (G_USEC_PER_SEC / 10);
  gst_element_set_state (rig->element, GST_STATE_PLAYING);
}

TEST (a_branch_of_a_tee_may_hold_frames_back)
{
  static const char *const branches[] = { "videorate", "queue ! videorate",
    "videorate ! videorate ! videorate" };

  for (guint i = 0; i < G_N_ELEMENTS (branches); i++) {
    g_autoptr (Record) record =
        record_parse (MAIN " ! tee name=t ! f.sink t. ! %s ! f.guide "
                           "guidedjoint name=f ! fakesink name=out",
            branches[i]);

    pipeline_run_to_end (record->pipeline);
    record_assert_frames (record, 0, 30);
  }
}

TEST (one_that_gives_nothing_is_an_error_that_asks_for_a_queue)
{
  g_autoptr (Record) record = record_parse (
      "videotestsrc ! " VIDEO " ! tee name=t ! f.sink t. ! valve drop=true "
      "drop-mode=forward-sticky-events "
      "! f.guide guidedjoint name=f ! fakesink name=out");
  g_autoptr (GstMessage) message = NULL;
  g_autoptr (GError) error = NULL;

  gst_element_set_state (record->pipeline, GST_STATE_PLAYING);
  message = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (record->pipeline), 60 * GST_SECOND, GST_MESSAGE_ERROR);
  gst_message_parse_error (message, &error, NULL);
  g_assert_nonnull (strstr (error->message, "queue"));
}

TEST (the_longest_latency_does_not_wrap_around)
{
  g_autoptr (Rig) rig = revealing_rig ();

  g_object_set (rig->element, "min-upstream-latency", G_MAXUINT64, NULL);
  g_assert_cmpuint (gst_harness_query_latency (rig->harness), >, 1000 * HOUR);
  g_assert_true (
      GST_CLOCK_TIME_IS_VALID (gst_harness_query_latency (rig->harness)));
}
