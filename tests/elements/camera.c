/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* dehaze behind live sources: a test source, and an RTSP server on loopback. */

#include "record.h"

#include <gst/rtsp-server/rtsp-server.h>

/* Colour bars under a grey veil. */
#define FOGGY_SOURCE                                                           \
  "videotestsrc is-live=true pattern=smpte75 horizontal-speed=1 ! "            \
  "video/x-raw,format=I420,width=320,height=240,framerate=25/1 ! "             \
  "videobalance contrast=0.4 brightness=0.4 saturation=0.4"

#define FRAMES 15

static void
assert_haze_is_found (Record *record)
{
  gst_element_set_state (record->pipeline, GST_STATE_PLAYING);
  for (int frame = 0; frame <= FRAMES; frame++) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (record->pipeline),
            60 * GST_SECOND, GST_MESSAGE_ELEMENT | GST_MESSAGE_ERROR);
    double level;

    g_assert_nonnull (message);
    g_assert_cmpint (GST_MESSAGE_TYPE (message), ==, GST_MESSAGE_ELEMENT);
    if (!gst_message_has_name (message, "dehaze")) {
      frame--;
      continue;
    }
    g_assert_true (gst_structure_get_double (
        gst_message_get_structure (message), "haze-level", &level));
    g_assert_cmpfloat (level, >, 0.2);
  }
  g_assert_cmpuint (record_count (record), >=, FRAMES);
}

static GstClockTime
latency_of (Record *record)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime latency;

  g_assert_true (gst_element_query (record->pipeline, query));
  gst_query_parse_latency (query, NULL, &latency, NULL);
  return latency;
}

TEST (a_live_source_gets_no_more_latency)
{
  g_autoptr (Record) record =
      record_parse (FOGGY_SOURCE " ! dehaze post-messages=true ! fakesink "
                                 "name=out sync=true processing-deadline=0");

  assert_haze_is_found (record);
  g_assert_cmpuint (latency_of (record), ==, FRAME_TIME);
}

static gpointer
serve (gpointer loop)
{
  g_main_loop_run (loop);
  return NULL;
}

/* Closing a client from here would race with the thread that reads from it. */
static void
wait_for_clients_to_leave (GstRTSPServer *server)
{
  GList *clients;

  while ((clients = gst_rtsp_server_client_filter (server, NULL, NULL))) {
    g_list_free_full (clients, g_object_unref);
    g_usleep (10 * G_TIME_SPAN_MILLISECOND);
  }
}

TEST (an_rtsp_camera)
{
  g_autoptr (GstRTSPServer) server = gst_rtsp_server_new ();
  g_autoptr (GstRTSPMountPoints) mounts =
      gst_rtsp_server_get_mount_points (server);
  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);
  GstRTSPMediaFactory *factory = gst_rtsp_media_factory_new ();
  Record *record;
  GThread *thread;
  guint source;

  gst_rtsp_media_factory_set_launch (
      factory, "( " FOGGY_SOURCE " ! jpegenc ! rtpjpegpay name=pay0 )");
  gst_rtsp_media_factory_set_protocols (factory, GST_RTSP_LOWER_TRANS_TCP);
  gst_rtsp_mount_points_add_factory (mounts, "/camera", factory);
  g_object_set (server, "address", "127.0.0.1", "service", "0", NULL);
  source = gst_rtsp_server_attach (server, NULL);
  g_assert_cmpuint (source, >, 0);
  thread = g_thread_new ("server", serve, loop);

  record = record_parse (
      "rtspsrc location=rtsp://127.0.0.1:%d/camera protocols=tcp latency=100 ! "
      "decodebin ! dehaze post-messages=true ! fakesink name=out",
      gst_rtsp_server_get_bound_port (server));
  assert_haze_is_found (record);
  record_free (record);

  wait_for_clients_to_leave (server);
  g_source_remove (source);
  g_main_loop_quit (loop);
  g_thread_join (thread);
  gst_rtsp_thread_pool_cleanup ();
}
