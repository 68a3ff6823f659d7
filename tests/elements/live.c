/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The two-input elements with a clock, late inputs and changing links. */

#include "levels.h"

static Rig *
live_rig (GstClockTime main_latency, GstClockTime guide_latency)
{
  Rig *rig = revealing_rig ();

  gst_harness_set_live (rig->harness, TRUE);
  gst_harness_set_live (rig->guide, TRUE);
  gst_harness_set_upstream_latency (rig->harness, main_latency);
  gst_harness_set_upstream_latency (rig->guide, guide_latency);
  g_assert_cmpuint (gst_harness_query_latency (rig->harness), ==,
      MAX (main_latency, guide_latency) + MS (20));
  return rig;
}

TEST (a_frame_is_due_at_its_time_plus_the_latency)
{
  g_autoptr (Rig) rig = live_rig (MS (200), MS (150));

  push_main (rig, MS (1000));
  g_assert_cmpuint (pass_deadline (rig), ==, MS (1220));
  expect (rig, MS (1000), UNFILTERED);
}

TEST (a_still_waits_for_a_live_guide)
{
  g_autoptr (Rig) rig = revealing_rig ();

  gst_harness_set_live (rig->guide, TRUE);
  gst_harness_query_latency (rig->harness);
  for (int k = 0; k < 10; k++) {
    push_main (rig, MS (40 * k));
    gst_harness_wait_for_clock_id_waits (rig->guide, 1, 60);
    push_level (rig->guide, 110 + k, MS (40 * k), MS (40));
    expect (rig, MS (40 * k), 110 + k);
  }
}

/* Guide frames come early, just in time, late or never, at any rate. */
TEST (each_live_frame_takes_the_best_guide_that_came_in_time)
{
  ROUNDS (40) {
    g_autoptr (Rig) rig = live_rig (MS (ANY (0, 90)), MS (ANY (0, 90)));
    int step = ANY (10, 70), next = 0, sent[200], n_sent = 0;

    for (int time = 0; time < 1200; time += 40 * ANY (1, 2)) {
      int until = time + ANY (-90, 90), best;

      if (ANY (0, 15) == 0) {
        rig_flush (rig->harness);
        set_caps (ANY (0, 1) ? rig->guide : rig->harness,
            video_info (GST_VIDEO_FORMAT_GRAY8, ANY (4, 12), ANY (4, 12)));
      }
      /* The element then knows that one thread feeds both. */
      if (time == 0)
        until = -1;
      for (; next * step <= until; next++)
        if (ANY (0, 4))
          push_level (rig->guide, 110 + (sent[n_sent++] = next),
              MS (next * step), MS (step));

      push_main (rig, MS (time));
      if (n_sent == 0 || (sent[n_sent - 1] + 1) * step <= time + 1)
        pass_deadline (rig);
      for (best = n_sent - 1; best >= 0 && sent[best] * step > time + 1;)
        best--;
      expect (rig, MS (time), best < 0 ? UNFILTERED : 110 + sent[best]);
    }
  }
}

static GstPadProbeReturn
answer_latency (GstPad *pad, GstPadProbeInfo *info, gpointer max)
{
  if (GST_QUERY_TYPE (info->data) != GST_QUERY_LATENCY)
    return GST_PAD_PROBE_OK;
  if (!max)
    return GST_PAD_PROBE_DROP;
  gst_query_set_latency (info->data, TRUE, 0, MS (GPOINTER_TO_INT (max)));
  return GST_PAD_PROBE_HANDLED;
}

TEST (the_guides_answer_on_latency_counts)
{
  for (int most = 0; most <= 100; most += 100) {
    g_autoptr (Rig) rig = revealing_rig ();
    g_autoptr (GstQuery) query = gst_query_new_latency ();
    GstClockTime max;

    gst_pad_add_probe (rig->guide->srcpad, GST_PAD_PROBE_TYPE_QUERY_UPSTREAM,
        answer_latency, GINT_TO_POINTER (most), NULL);
    g_assert_cmpint (
        gst_pad_peer_query (rig->harness->sinkpad, query), ==, most != 0);
    gst_query_parse_latency (query, NULL, NULL, &max);
    g_assert_cmpuint (max, ==, most ? MS (120) : NONE);
  }
}

static GstPadProbeReturn
overtake_query (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Rig *rig = data;

  gst_pad_remove_probe (pad, info->id);
  gst_harness_set_live (rig->harness, TRUE);
  gst_harness_set_upstream_latency (rig->harness, MS (200));
  gst_harness_query_latency (rig->harness);
  return GST_PAD_PROBE_OK;
}

/* As when a camera starts between the answers of the two inputs. */
TEST (an_outdated_answer_on_latency_does_not_last)
{
  g_autoptr (Rig) rig = revealing_rig ();

  push_level (rig->guide, 110, 0, MS (40));
  pair (rig, 0, 110);
  rig_drain (rig);
  gst_pad_add_probe (rig->guide->srcpad, GST_PAD_PROBE_TYPE_QUERY_UPSTREAM,
      overtake_query, rig, NULL);
  gst_harness_query_latency (rig->harness);
  push_main (rig, MS (1000));
  g_assert_cmpuint (pass_deadline (rig), ==, MS (1220));
  expect (rig, MS (1000), 110);
}

TEST (the_output_has_its_size_before_a_late_guide_comes)
{
  static const char *const guides[][2] = {
    { "", "video/x-raw,width=64,height=48 !" },
    { "video/x-raw,width=64,height=48 !", "" },
  };

  for (guint k = 0; k < G_N_ELEMENTS (guides); k++) {
    g_autoptr (Record) record = record_parse (
        "videotestsrc is-live=true num-buffers=3 ! " VIDEO " ! f.sink "
        "appsrc is-live=true format=time ! %s f.guide "
        "guidedjoint name=f ! %s fakesink name=out",
        guides[k][0], guides[k][1]);

    pipeline_run_to_end (record->pipeline);
    g_assert_cmpuint (record_count (record), ==, 3);
    g_assert_cmpuint (record_at (record, 0).size, ==, (gsize) 64 * 48);
  }
}

static GstEvent *
pull_event (Rig *rig, GstEventType type)
{
  GstEvent *event = gst_harness_pull_event (rig->harness);

  g_assert_cmpstr (
      GST_EVENT_TYPE_NAME (event), ==, gst_event_type_get_name (type));
  return event;
}

TEST (the_output_is_the_stream_on_sink)
{
  static const GstEventType types[] = { GST_EVENT_STREAM_START, GST_EVENT_CAPS,
    GST_EVENT_SEGMENT, GST_EVENT_TAG, GST_EVENT_GAP, GST_EVENT_EOS };
  g_autoptr (Rig) rig = revealing_rig ();

  gst_harness_push_event (rig->harness,
      gst_event_new_tag (gst_tag_list_new (GST_TAG_TITLE, "Fog", NULL)));
  gst_harness_push_event (rig->harness, gst_event_new_gap (0, MS (40)));
  gst_harness_push_event (rig->harness, gst_event_new_eos ());
  for (guint i = 0; i < G_N_ELEMENTS (types); i++) {
    g_autoptr (GstEvent) event = pull_event (rig, types[i]);
    g_autoptr (GstEvent) sent = GST_EVENT_IS_STICKY (event)
        ? gst_pad_get_sticky_event (rig->harness->srcpad, types[i], 0)
        : NULL;

    g_assert_true (event == sent || types[i] == GST_EVENT_CAPS ||
        types[i] == GST_EVENT_GAP);
  }
}

TEST (a_new_stream_may_follow_the_end)
{
  g_autoptr (Rig) rig = revealing_rig ();
  GstSegment segment;

  push_level (rig->guide, 110, 0, MS (400));
  pair (rig, 0, 110);
  gst_harness_push_event (rig->harness, gst_event_new_eos ());
  gst_harness_push_event (rig->harness, gst_event_new_stream_start ("next"));
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_harness_push_event (rig->harness, gst_event_new_segment (&segment));
  pair (rig, MS (40), 110);
}

TEST (the_source_pad_may_be_linked_again)
{
  g_autoptr (Rig) rig = revealing_rig ();
  g_autoptr (GstPad) source = gst_pad_get_peer (rig->harness->sinkpad);

  push_level (rig->guide, 110, 0, MS (400));
  pair (rig, 0, 110);
  gst_pad_unlink (source, rig->harness->sinkpad);
  for (int k = 1; k < 3; k++) {
    GstFlowReturn flow =
        push_level (rig->harness, MAIN_LEVEL, MS (40 * k), NONE);

    g_assert_true (k == 1 || flow == GST_FLOW_NOT_LINKED);
    rig_drain (rig);
  }
  gst_pad_link (source, rig->harness->sinkpad);
  push_level (rig->harness, MAIN_LEVEL, MS (120), NONE);
  expect (rig, MS (120), 110);
}

/* Each stop races with the task, which the unlinking has woken. */
TEST (no_timer_outlives_a_stop)
{
  for (int k = 0; k < 300; k++) {
    Rig *rig = revealing_rig ();
    GstPad *guide = gst_element_get_static_pad (rig->element, "guide");

    push_level (rig->guide, 110, 0, MS (40));
    pair (rig, 0, 110);
    push_main (rig, MS (500));
    gst_pad_unlink (rig->guide->srcpad, guide);
    gst_pad_set_active (GST_PAD_PEER (rig->harness->sinkpad), FALSE);
    rig_free (rig);
    g_assert_cmpint (GST_OBJECT_REFCOUNT_VALUE (guide), ==, 1);
    gst_object_unref (guide);
  }
}

TEST (a_guide_that_is_unlinked_is_held)
{
  g_autoptr (Rig) rig = revealing_rig ();
  g_autoptr (GstPad) guide = gst_pad_get_peer (rig->guide->srcpad);

  push_level (rig->guide, 110, 0, MS (40));
  push_main (rig, MS (500));
  gst_pad_unlink (rig->guide->srcpad, guide);
  expect (rig, MS (500), 110);
  gst_pad_link (rig->guide->srcpad, guide);
  push_main (rig, MS (540));
  push_level (rig->guide, 120, MS (540), MS (40));
  expect (rig, MS (540), 120);
}

static void
note_selection (GstElement *element, GstSegment *segment, guint64 timestamp,
    guint64 decoding_time, guint64 duration, GstStructure *info, gpointer seen)
{
  *(guint64 *) seen = timestamp;
}

TEST (the_properties_and_the_signal_of_an_aggregator_still_work)
{
  g_autoptr (Rig) rig =
      rig_new (REVEALING " start-time-selection=set start-time=5 "
                         "emit-signals=true min-upstream-latency=300000000");
  guint64 seen = 0;

  rig_set_info (rig, SMALL);
  g_signal_connect (
      rig->element, "samples-selected", G_CALLBACK (note_selection), &seen);
  gst_harness_set_live (rig->guide, TRUE);
  g_assert_cmpuint (gst_harness_query_latency (rig->harness), ==, MS (320));
  push_main (rig, MS (1000));
  g_assert_cmpuint (pass_deadline (rig), ==, MS (1320));
  expect (rig, MS (1000), UNFILTERED);
  g_assert_cmpuint (seen, ==, MS (1000));
}

TEST (events_keep_their_place_behind_a_frame_that_waits)
{
  g_autoptr (Rig) rig = revealing_rig ();

  push_level (rig->guide, 110, 0, MS (40));
  pair (rig, 0, 110);
  push_main (rig, MS (40));
  gst_harness_push_event (rig->harness, gst_event_new_eos ());
  g_assert_cmpuint (gst_harness_events_received (rig->harness), ==, 3);
  push_level (rig->guide, 120, MS (40), MS (40));
  expect (rig, MS (40), 120);
  for (int i = 0; i < 3; i++)
    gst_event_unref (gst_harness_pull_event (rig->harness));
  gst_event_unref (pull_event (rig, GST_EVENT_EOS));
}
