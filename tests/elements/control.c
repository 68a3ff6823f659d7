/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Properties, controllers, presets, messages and QoS. */

#include "kernels/kernels.h"
#include "record.h"

#include <gst/controller/controller.h>

#define INFO video_info (GST_VIDEO_FORMAT_NV12, 64, 48)

/* Each element has a property of type double that changes its output. */
static const char *
knob_of (const Element *element)
{
  return element->kind == KIND_DEHAZE || element->kind == KIND_DENOISE
      ? "strength"
      : element->kind == KIND_FUSION ? "base-weight-epsilon"
                                     : "detail";
}

/* With another picture as the guide, which fusion needs to show any change. */
static guint
next_checksum (Rig *rig)
{
  GstBuffer *buffers[] = { buffer_for (&rig->info, 1),
    rig->guide ? buffer_for (&rig->info, 2) : NULL };
  g_autoptr (GstBuffer) output = NULL;

  for (int i = rig->guide != NULL; i >= 0; i--) {
    GST_BUFFER_PTS (buffers[i]) = rig->n_pushed * FRAME_TIME;
    gst_harness_push (i ? rig->guide : rig->harness, buffers[i]);
  }
  rig->n_pushed++;
  output = gst_harness_pull (rig->harness);
  return buffer_checksum (output);
}

static guint
checksum_at (const Element *element, double value)
{
  g_autoptr (Rig) rig = rig_new (element->name);

  g_object_set (rig->element, knob_of (element), value, NULL);
  rig_set_info (rig, INFO);
  return next_checksum (rig);
}

TEST (a_controller_drives_each_frame)
{
  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);
    g_autoptr (GstControlSource) source =
        gst_interpolation_control_source_new ();

    g_object_set (source, "mode", GST_INTERPOLATION_MODE_LINEAR, NULL);
    gst_timed_value_control_source_set (
        GST_TIMED_VALUE_CONTROL_SOURCE (source), 0, 0);
    gst_timed_value_control_source_set (
        GST_TIMED_VALUE_CONTROL_SOURCE (source), 4 * FRAME_TIME, 2);
    gst_object_add_control_binding (GST_OBJECT (rig->element),
        gst_direct_control_binding_new_absolute (
            GST_OBJECT (rig->element), knob_of (element), source));
    rig_set_info (rig, INFO);

    g_assert_cmpuint (checksum_at (element, 0), !=, checksum_at (element, 0.5));
    for (int frame = 0; frame <= 4; frame++)
      g_assert_cmpuint (
          next_checksum (rig), ==, checksum_at (element, 0.5 * frame));
  }
}

typedef struct {
  GstElement *element;
  const char *knob;
  int stop;
} Meddler;

static gpointer
meddle (gpointer data)
{
  Meddler *meddler = data;

  for (guint i = 0; !g_atomic_int_get (&meddler->stop); i++) {
    g_object_set (meddler->element, meddler->knob, (double) (i % 3),
        "n-threads", i % 4, NULL);
    g_usleep (30);
  }
  return NULL;
}

TEST (changes_from_another_thread_take_effect_whole)
{
  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);
    guint allowed[] = { checksum_at (element, 0), checksum_at (element, 1),
      checksum_at (element, 2) };
    Meddler meddler = { rig->element, knob_of (element) };
    GThread *thread;

    g_object_set (rig->element, meddler.knob, 0.0, NULL);
    thread = g_thread_new ("meddler", meddle, &meddler);
    rig_set_info (rig, INFO);
    ROUNDS (100) {
      guint checksum = next_checksum (rig);

      g_assert_true (checksum == allowed[0] || checksum == allowed[1] ||
          checksum == allowed[2]);
    }
    g_atomic_int_set (&meddler.stop, TRUE);
    g_thread_join (thread);
  }
}

static void
assert_preset_applied (GstElement *element, GKeyFile *file, const char *name)
{
  g_auto (GStrv) keys = g_key_file_get_keys (file, name, NULL, NULL);

  g_assert_true (gst_preset_load_preset (GST_PRESET (element), name));
  for (char **key = keys; *key; key++) {
    g_autofree char *text = g_key_file_get_value (file, name, *key, NULL);
    g_auto (GValue) wanted = G_VALUE_INIT;
    g_auto (GValue) actual = G_VALUE_INIT;

    if (g_str_has_prefix (*key, "_meta"))
      continue;
    g_object_get_property (G_OBJECT (element), *key, &actual);
    g_assert_true (gst_value_deserialize (
        g_value_init (&wanted, G_VALUE_TYPE (&actual)), text));
    g_assert_cmpint (gst_value_compare (&wanted, &actual), ==, GST_VALUE_EQUAL);
  }
}

TEST (every_preset_loads_and_runs)
{
  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);
    g_auto (GStrv) names =
        gst_preset_get_preset_names (GST_PRESET (rig->element));
    g_autofree char *path = g_strdup_printf (
        "%s/%s.prs", PRESET_DIR, G_OBJECT_TYPE_NAME (rig->element));
    g_autoptr (GKeyFile) file = g_key_file_new ();
    guint last = 0;

    g_assert_true (
        g_key_file_load_from_file (file, path, G_KEY_FILE_NONE, NULL));
    g_assert_cmpuint (g_strv_length (names), >=, 3);
    rig_set_info (rig, INFO);
    for (char **name = names; *name; name++) {
      guint checksum;

      if (!g_key_file_has_group (file, *name))
        continue;
      assert_preset_applied (rig->element, file, *name);
      /* A frame that comes again has no noise to remove. */
      if (element->kind == KIND_DENOISE)
        rig_start_afresh (rig, INFO);
      checksum = next_checksum (rig);
      g_assert_cmpuint (checksum, !=, last);
      last = checksum;
    }
  }
}

TEST (a_back_end_runs_or_is_a_clear_error)
{
  EACH_ELEMENT (element) {
    for (GuidedBackend backend = GUIDED_BACKEND_ORC;
         backend <= GUIDED_BACKEND_C; backend++) {
      g_autoptr (Rig) rig = rig_new (element->name);

      rig_set_info (rig, INFO);
      g_object_set (rig->element, "backend", backend, NULL);
      if (gd_kernels_for (backend)) {
        gst_buffer_unref (rig_filter (rig, buffer_for (&rig->info, 1)));
      } else {
        rig_push (rig, buffer_for (&rig->info, 1));
        assert_message (
            rig->bus, GST_MESSAGE_ERROR, "This CPU cannot run the avx");
      }
    }
  }
}

TEST (late_frames_are_dropped)
{
  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);
    g_autoptr (GstMessage) message = NULL;
    g_autoptr (GstBuffer) output = NULL;

    rig_set_info (rig, INFO);
    gst_buffer_unref (rig_filter (rig, buffer_for (&rig->info, 1)));
    gst_harness_push_upstream_event (rig->harness,
        gst_event_new_qos (GST_QOS_TYPE_UNDERFLOW, 2, 5 * FRAME_TIME / 2, 0));
    for (int frame = 1; frame < 10; frame++)
      rig_push (rig, buffer_for (&rig->info, 1));
    output = gst_harness_pull (rig->harness);
    message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_QOS);

    g_assert_cmpuint (GST_BUFFER_PTS (output), >=, 3 * FRAME_TIME);
    g_assert_nonnull (message);
  }
}

static GstMessage *
report_for (Rig *rig, GstBuffer *buffer)
{
  gst_buffer_unref (rig_filter (rig, buffer));
  return gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ELEMENT);
}

static void
assert_report (Rig *rig, GstBuffer *buffer, gboolean is_hazy, gboolean is_cut)
{
  g_autoptr (GstMessage) message = report_for (rig, buffer);
  GstClockTime timestamp, running_time, stream_time, duration;
  guint airlight;
  double level;
  gboolean cut;

  g_assert_true (gst_message_has_name (message, "dehaze"));
  g_assert_true (gst_structure_get (gst_message_get_structure (message),
      "timestamp", G_TYPE_UINT64, &timestamp, "running-time", G_TYPE_UINT64,
      &running_time, "stream-time", G_TYPE_UINT64, &stream_time, "duration",
      G_TYPE_UINT64, &duration, "airlight", G_TYPE_UINT, &airlight,
      "haze-level", G_TYPE_DOUBLE, &level, "scene-cut", G_TYPE_BOOLEAN, &cut,
      NULL));
  g_assert_true (timestamp == (rig->n_pushed - 1) * FRAME_TIME &&
      running_time == timestamp && stream_time == timestamp &&
      duration == FRAME_TIME);
  g_assert_cmpint (cut, ==, is_cut);
  g_assert_cmpint (level > 0.2, ==, is_hazy);
  g_assert_cmpuint (airlight >> 24, ==, 0xff);
  if (is_hazy)
    g_assert_cmpfloat_with_epsilon ((airlight >> 8 & 0xff) / 255.0, 0.8, 0.03);
}

TEST (dehaze_reports_each_frame_when_asked)
{
  g_autoptr (Rig) rig = rig_new ("dehaze");
  const GstVideoInfo *info = &rig->info;

  rig_set_info (rig, video_info (GST_VIDEO_FORMAT_NV12, 320, 180));
  g_assert_null (report_for (rig, buffer_for (info, 1)));
  g_object_set (rig->element, "post-messages", TRUE, NULL);
  assert_report (rig, buffer_for (info, 1), TRUE, FALSE);
  assert_report (rig, flat_buffer (info, 0.2), FALSE, TRUE);
  /* After a flush there is no scene to cut from. */
  rig_flush (rig->harness);
  assert_report (rig, buffer_for (info, 1), TRUE, FALSE);
  g_object_set (rig->element, "strength", 0.0, NULL);
  assert_report (rig, buffer_for (info, 1), TRUE, FALSE);
}

typedef struct {
  int frame_rate;
  GstClockTime duration;
  gboolean resizes;
} Timing;

/* The haze level after a second frame, in which the haze is thicker. Neither
 * has a timestamp. */
static double
level_after (Timing timing)
{
  g_autoptr (Rig) rig = rig_new ("dehaze post-messages=true");
  double level = 0;

  for (int k = 0; k < 2; k++) {
    int width = timing.resizes && k ? 480 : 320, height = width * 9 / 16;
    GstVideoInfo info = video_info (GST_VIDEO_FORMAT_RGB, width, height);
    g_autoptr (Frame) frame = frame_from_rgb (GUIDED_FORMAT_RGB,
        scene_haze (scene_town (width, height, 1, 0), 1 + 0.3 * k,
            (double[]){ 0.8, 0.8, 0.8 }));
    GstBuffer *buffer = buffer_from_frame (&info, frame);
    g_autoptr (GstMessage) message = NULL;

    info.fps_n = timing.frame_rate;
    rig_set_info (rig, info);
    GST_BUFFER_DURATION (buffer) = timing.duration;
    gst_buffer_unref (gst_harness_push_and_pull (rig->harness, buffer));
    message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ELEMENT);
    g_assert_true (gst_structure_get_double (
        gst_message_get_structure (message), "haze-level", &level));
  }
  return level;
}

TEST (dehaze_goes_by_durations_or_the_frame_rate_without_timestamps)
{
  double after_a_second = level_after ((Timing){ 30, GST_SECOND }),
         at_once = level_after ((Timing){ 0, GST_SECOND / 30 });

  g_assert_cmpfloat (after_a_second, >, at_once + 0.03);
  g_assert_cmpfloat_with_epsilon (
      level_after ((Timing){ 1, GST_CLOCK_TIME_NONE }), after_a_second, 1e-6);
  g_assert_cmpfloat_with_epsilon (
      level_after ((Timing){ 0, GST_CLOCK_TIME_NONE }), at_once, 1e-6);
  /* New caps do not make it start afresh. */
  g_assert_cmpfloat_with_epsilon (
      level_after ((Timing){ 30, GST_CLOCK_TIME_NONE, TRUE }), at_once, 0.01);
}

static void
count_call (gpointer count)
{
  ++*(int *) count;
}

TEST (hazy_notifies_when_it_changes)
{
  g_autoptr (Rig) rig = rig_new ("dehaze");
  GstVideoInfo info = video_info (GST_VIDEO_FORMAT_I420, 320, 180);
  gboolean is_hazy;
  double level;
  int n_changes = 0;

  g_signal_connect_swapped (
      rig->element, "notify::hazy", G_CALLBACK (count_call), &n_changes);
  rig_set_info (rig, info);
  for (int time = 0; time < 6; time++) {
    if (time == 3)
      rig_start_afresh (rig, info);
    gst_buffer_unref (rig_filter (
        rig, time < 3 ? buffer_for (&info, 1) : flat_buffer (&info, 0.5)));
    g_object_get (rig->element, "hazy", &is_hazy, "haze-level", &level, NULL);
    g_assert_cmpint (is_hazy, ==, time < 3);
    g_assert_cmpint (level > 0.18, ==, time < 3);
    g_assert_cmpint (n_changes, ==, 1 + time / 3);
  }
}

TEST (a_malformed_ignore_is_an_error_that_names_it)
{
  g_autoptr (Rig) rig = rig_new ("dehaze strength=0 ignore=10,20,30,40");

  rig_set_info (rig, video_info (GST_VIDEO_FORMAT_I420, 32, 18));
  g_assert_cmpint (
      rig_push (rig, buffer_for (&rig->info, 1)), ==, GST_FLOW_ERROR);
  assert_message (rig->bus, GST_MESSAGE_ERROR, "10,20,30,40");
}
