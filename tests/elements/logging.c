/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What GST_DEBUG shows of the filters' decisions. */

#include "record.h"

#include <string.h>

#define NOISY_FOG                                                              \
  "videotestsrc pattern=snow num-buffers=30 ! "                                \
  "video/x-raw,format=GRAY8,width=320,height=240 ! videoconvert ! "            \
  "video/x-raw,format=I420 ! videobalance contrast=0.04 brightness=0.7"

static GMutex lock;

static void
collect (GstDebugCategory *category, GstDebugLevel level, const gchar *file,
    const gchar *function, gint line, GObject *object, GstDebugMessage *message,
    gpointer log)
{
  g_mutex_lock (&lock);
  if (g_str_equal (gst_debug_category_get_name (category), "guided"))
    g_string_append_printf (log, "%s %s\n",
        object ? GST_OBJECT_NAME (object) : "",
        gst_debug_message_get (message));
  g_mutex_unlock (&lock);
}

static char *
log_of (GstDebugLevel level, const char *description)
{
  g_autoptr (Record) record = record_parse ("%s", description);
  g_autoptr (GstMessage) end = NULL;
  GString *log = g_string_new (NULL);

  gst_debug_remove_log_function (gst_debug_log_default);
  gst_debug_add_log_function (collect, log, NULL);
  gst_debug_set_threshold_for_name ("guided", level);
  gst_element_set_state (record->pipeline, GST_STATE_PLAYING);
  end = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (record->pipeline),
      GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_element_set_state (record->pipeline, GST_STATE_NULL);
  gst_debug_unset_threshold_for_name ("guided");
  gst_debug_remove_log_function (collect);
  g_assert_cmpint (GST_MESSAGE_TYPE (end), ==, GST_MESSAGE_EOS);
  g_test_message ("%s", log->str);
  return g_string_free (log, FALSE);
}

static int
count (const char *log, const char *text)
{
  int n = 0;

  for (; (log = strstr (log, text)); log++)
    n++;
  return n;
}

TEST (decisions_are_logged_once_with_their_reasons)
{
  g_autofree char *log = log_of (GST_LEVEL_INFO,
      "concat name=c ! dehaze name=fog ! fakesink name=out " NOISY_FOG " ! c. "
      "videotestsrc pattern=circular num-buffers=5 ! "
      "video/x-raw,format=I420,width=320,height=240 ! c.");

  g_assert_cmpint (count (log, "fog the view looks hazy, by "), ==, 1);
  g_assert_cmpint (count (log, "fog dehazing begins"), ==, 1);
  g_assert_cmpint (count (log, "fog averaging begins"), ==, 1);
  g_assert_cmpint (
      count (log, "fog the view looks clear, by the classifier"), ==, 1);
  g_assert_cmpint (count (log, "fog noise"), ==, 0);
}

/* Noise that is spread evenly over 0.04 of the range deviates by 2.5 levels. */
TEST (the_measured_noise_is_logged)
{
  g_autofree char *log = log_of (GST_LEVEL_DEBUG,
      NOISY_FOG " ! guideddenoise name=calm ! fakesink name=out");

  g_assert_cmpint (count (log, "calm noise "), ==, 29);
  g_assert_cmpfloat_with_epsilon (
      g_ascii_strtod (
          g_strrstr (log, "calm noise ") + strlen ("calm noise "), NULL),
      2.5, 0.4);
}

TEST (the_paired_guide_frame_is_logged)
{
  g_autofree char *log = log_of (GST_LEVEL_DEBUG,
      "videotestsrc num-buffers=4 ! video/x-raw,framerate=2/1 ! guidedjoint "
      "name=j ! fakesink name=out "
      "videotestsrc num-buffers=2 ! video/x-raw,framerate=1/1 ! j.guide");

  g_assert_cmpint (count (log,
                       "j frame +0:00:01.500000000 of lap 0 takes guide frame "
                       "+0:00:01.000000000"),
      ==, 1);
}
