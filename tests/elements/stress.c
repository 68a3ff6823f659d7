/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The pairing of every frame in real pipelines, under seeks, drops, stalls and
 * changes of caps. What is dropped follows from a frame's number and the seed,
 * so the right guide is known whatever the threads do. */

#include "levels.h"

#include <glib/gstdio.h>

#define SOURCE                                                                 \
  "videotestsrc pattern=black ! "                                              \
  "video/x-raw,format=GRAY8,width=32,height=6,framerate=%d/1"

typedef struct {
  int rate;
  guint32 seed;
  guint drop_share;       /* of 100 */
  int shut_from, shut_to; /* all of these are dropped, as by a valve */
  gboolean is_guide, changes_size;
} Input;

typedef struct {
  Input main, guide;
  gint n_checked;
} Trial;

static int
number_at (const Input *input, GstClockTime time)
{
  return (int) gst_util_uint64_scale_int (
      time + GST_MSECOND, input->rate, GST_SECOND);
}

static guint
chance (const Input *input, int number)
{
  return (input->seed + number) * 2654435761U >> 8;
}

static gboolean
is_dropped (const Input *input, int number)
{
  return chance (input, number) % 100 < input->drop_share ||
      (number >= input->shut_from && number < input->shut_to);
}

static int
level_for (int number)
{
  return 101 + number % 50;
}

/* No wider than the source's frames, so that their buffers will do. */
static void
set_width (GstPad *pad, int width)
{
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (pad);
  g_autoptr (GstCaps) caps = current ? gst_caps_copy (current) : NULL;

  if (caps)
    gst_caps_set_simple (caps, "width", G_TYPE_INT, width, NULL);
  if (caps && !gst_caps_is_equal (caps, current))
    gst_pad_push_event (pad, gst_event_new_caps (caps));
}

static GstPadProbeReturn
disturb (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Input *input = data;
  int number = number_at (input, GST_BUFFER_PTS (info->data));
  GstBuffer *buffer = info->data;

  if (chance (input, number) % 29 == 0)
    g_usleep (2000);
  if (is_dropped (input, number)) {
    if (chance (input, number) % 3 == 0)
      gst_pad_push_event (pad,
          gst_event_new_gap (
              GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer)));
    return GST_PAD_PROBE_DROP;
  }
  if (input->changes_size)
    set_width (pad, 1 + (int) (chance (input, number / 7) % 32));
  info->data = buffer = gst_buffer_make_writable (buffer);
  gst_buffer_memset (
      buffer, 0, input->is_guide ? level_for (number) : MAIN_LEVEL, G_MAXSIZE);
  if (input->seed % 2)
    GST_BUFFER_DURATION (buffer) = NONE;
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
check_pairing (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Trial *trial = data;
  g_autoptr (GstEvent) event =
      gst_pad_get_sticky_event (pad, GST_EVENT_SEGMENT, 0);
  const GstSegment *segment;
  int number = number_at (&trial->guide, GST_BUFFER_PTS (info->data));

  if (!event)
    return GST_PAD_PROBE_OK;
  gst_event_parse_segment (event, &segment);
  while (number >= 0 && is_dropped (&trial->guide, number))
    number--;
  /* Until the guide's first frame after a seek, any older one may be held. */
  if (number >= number_at (&trial->guide,
                    segment->start + MS (1000 / trial->guide.rate - 2)))
    g_assert_cmpint (level_of (info->data), ==, level_for (number));
  g_atomic_int_inc (&trial->n_checked);
  return GST_PAD_PROBE_OK;
}

static void
probe (GstElement *pipeline, const char *name, GstPadProbeCallback callback,
    gpointer data)
{
  g_autoptr (GstElement) element =
      gst_bin_get_by_name (GST_BIN (pipeline), name);

  gst_pad_add_probe (
      element->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, callback, data, NULL);
}

static void
disturb_and_check (GstElement *pipeline, Trial *trial)
{
  trial->guide.is_guide = TRUE;
  probe (pipeline, "main", disturb, &trial->main);
  probe (pipeline, "guide", disturb, &trial->guide);
  probe (pipeline, "f", check_pairing, trial);
}

static void
preroll (GstElement *pipeline)
{
  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  g_assert_cmpint (
      gst_element_get_state (pipeline, NULL, NULL, 60 * GST_SECOND), ==,
      GST_STATE_CHANGE_SUCCESS);
}

static void
seek (GstElement *pipeline, GstSeekFlags flags, GstClockTime from,
    GstClockTime to)
{
  g_assert_true (gst_element_seek (pipeline, 1, GST_FORMAT_TIME, flags,
      GST_SEEK_TYPE_SET, (gint64) from, GST_SEEK_TYPE_SET, (gint64) to));
}

static guint
count_kept (const Input *input, int from, int to)
{
  guint count = 0;

  for (int number = from; number < to; number++)
    count += !is_dropped (input, number);
  return count;
}

static Input
any_input (GRand *rand, int rate)
{
  int shut = ANY (1, 150);

  return (Input){ rate, g_rand_int (rand), (guint) PICK (0, 10, 60), shut,
    shut + (int) PICK (0, 0, 30, 90), .changes_size = ANY (0, 1) };
}

TEST (random_seeks_drops_stalls_and_changes)
{
  ROUNDS (60) {
    gboolean is_tee = ANY (0, 1);
    const char *queues[] = { "", "queue !", "queue max-size-buffers=2 !" };
    int queued = ANY (0, 2), last = ANY (0, 100);
    Trial trial = { any_input (rand, 25),
      any_input (rand, is_tee ? 25 : (int) PICK (10, 25, 50)) };
    g_autoptr (Record) record = NULL;
    g_autofree char *guide = NULL;

    /* A tee cannot deliver a guide frame that lies far beyond a waiting one. */
    if (is_tee)
      trial.guide = (Input){ 25, g_rand_int (rand), .changes_size = TRUE };
    else if (ANY (0, 3) == 0)
      trial.guide.shut_to = 1000; /* so that it ends early */
    guide =
        is_tee ? g_strdup ("t.") : g_strdup_printf (SOURCE, trial.guide.rate);
    record =
        record_parse (SOURCE " ! tee name=t ! %s identity name=main ! f.sink "
                             "%s ! %s identity name=guide ! f.guide " REVEALING
                             " name=f ! fakesink name=out",
            25, queues[queued], guide, queues[is_tee ? queued : ANY (0, 2)]);
    disturb_and_check (record->pipeline, &trial);
    preroll (record->pipeline);

    for (int step = 0; step < 12; step++) {
      int action = step == 0 ? 0 : ANY (0, 3);

      if (action <= 1)
        seek (record->pipeline,
            GST_SEEK_FLAG_FLUSH | (action ? GST_SEEK_FLAG_KEY_UNIT : 0),
            MS (200 * ANY (0, 30)), MS (8000));
      else
        gst_element_set_state (record->pipeline,
            ANY (0, 3) ? GST_STATE_PLAYING : GST_STATE_PAUSED);
      g_usleep ((gulong) ANY (0, 1) * ANY (0, 3000));
    }

    preroll (record->pipeline);
    gst_bus_set_flushing (GST_ELEMENT_BUS (record->pipeline), TRUE);
    gst_bus_set_flushing (GST_ELEMENT_BUS (record->pipeline), FALSE);
    seek (record->pipeline, GST_SEEK_FLAG_FLUSH, MS (40 * last), MS (7990));
    pipeline_run_to_end (record->pipeline);
    g_assert_cmpuint (
        record_count (record), ==, count_kept (&trial.main, last, 200));
  }
}

/* For longer than the guide may get ahead. */
TEST (a_branch_of_a_tee_may_be_shut)
{
  for (int queued = 0; queued < 2; queued++) {
    Trial trial = { { 25, 2, 0, 5, 400 }, { 25, 2 } };
    g_autoptr (Record) record = record_parse (
        "videotestsrc num-buffers=420 ! " VIDEO " ! tee name=t "
        "t. ! %s identity name=main ! f.sink t. ! %s identity name=guide ! "
        "f.guide " REVEALING " name=f ! fakesink name=out",
        queued ? "queue !" : "", queued ? "queue !" : "");

    disturb_and_check (record->pipeline, &trial);
    pipeline_run_to_end (record->pipeline);
    g_assert_cmpint (trial.n_checked, ==, 25);
  }
}

static GstPadProbeReturn
mark_keys (GstPad *pad, GstPadProbeInfo *info, gpointer distance)
{
  if (GST_BUFFER_OFFSET (info->data) % GPOINTER_TO_INT (distance))
    GST_BUFFER_FLAG_SET (info->data, GST_BUFFER_FLAG_DELTA_UNIT);
  return GST_PAD_PROBE_OK;
}

/* Its frames have the levels of a guide, exactly. */
static char *
make_file (Input input, int n_frames, int key_distance)
{
  g_autofree char *description = NULL;
  GstElement *pipeline;
  char *path;

  g_close (g_file_open_tmp ("XXXXXX.mkv", &path, NULL), NULL);
  description = g_strdup_printf (
      "videotestsrc num-buffers=%d ! "
      "video/x-raw,format=GRAY8,width=16,height=16,framerate=%d/1 ! "
      "identity name=main ! matroskamux min-index-interval=0 ! filesink "
      "location=%s",
      n_frames, input.rate, path);
  pipeline = pipeline_parse (description);
  probe (pipeline, "main", disturb, &input);
  probe (pipeline, "main", mark_keys, GINT_TO_POINTER (key_distance));
  pipeline_run_to_end (pipeline);
  pipeline_free (pipeline);
  return path;
}

static Record *
play_files (Trial *trial, const int n_frames[2], const int key_distance[2])
{
  g_autofree char *main = make_file (trial->main, n_frames[0], key_distance[0]);
  g_autofree char *guide =
      make_file (trial->guide, n_frames[1], key_distance[1]);
  Record *record = record_parse (
      "filesrc location=%s ! matroskademux ! queue ! f.sink "
      "filesrc location=%s ! matroskademux ! queue max-size-buffers=3 ! "
      "f.guide " REVEALING " name=f ! fakesink name=out",
      main, guide);

  probe (record->pipeline, "f", check_pairing, trial);
  preroll (record->pipeline);
  g_unlink (main);
  g_unlink (guide);
  return record;
}

TEST (files_with_different_key_frames_stay_together)
{
  ROUNDS (8) {
    Trial trial = { { 25, 2 }, { 25, 2, .is_guide = TRUE } };
    g_autoptr (Record) record = play_files (
        &trial, (int[]){ 100, 100 }, (int[]){ ANY (1, 30), ANY (1, 30) });

    seek (record->pipeline, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_KEY_UNIT,
        MS (ANY (0, 3000)), NONE);
    pipeline_run_to_end (record->pipeline);
    g_assert_cmpuint (record_count (record), >=, 25);
  }
}

TEST (files_of_different_lengths_loop_together)
{
  ROUNDS (8) {
    int rate = (int) PICK (10, 25, 30), length = ANY (5, 40);
    Trial trial = { { 25, 2 }, { rate, 2, 0, length, G_MAXINT, TRUE } };
    g_autoptr (Record) record =
        play_files (&trial, (int[]){ 30, length }, (int[]){ 1, 1 });

    for (int lap = 0; lap < 4; lap++) {
      seek (record->pipeline,
          (lap ? 0 : GST_SEEK_FLAG_FLUSH) |
              (lap < 3 ? GST_SEEK_FLAG_SEGMENT : 0),
          0, NONE);
      gst_element_set_state (record->pipeline, GST_STATE_PLAYING);
      if (lap < 3) {
        g_autoptr (GstMessage) done =
            gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (record->pipeline),
                60 * GST_SECOND, GST_MESSAGE_SEGMENT_DONE);

        g_assert_nonnull (done);
      }
    }
    pipeline_run_to_end (record->pipeline);
    g_assert_cmpuint (record_count (record), ==, 120);
  }
}
