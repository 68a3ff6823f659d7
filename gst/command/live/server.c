/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each client has its own small pipeline, which only packs the stream into RTP.
 * In a shared one, a stalled client on TCP would stop those on UDP. */

#include "server.h"

#include <gst/base/gstbasesink.h>
#include <gst/rtsp-server/rtsp-server.h>
#include <string.h>

#define MOST_CLIENTS 16
/* These include connections that have asked for nothing yet. */
#define MOST_CONNECTIONS (4 * MOST_CLIENTS)
#define MOST_BACKLOG (5 * GST_SECOND)

#define SOURCE "appsrc is-live=true format=time name="
#define PAYLOADERS                                                             \
  "( " SOURCE "video ! rtph264pay name=pay0 pt=96 " SOURCE                     \
  "sound ! rtpmp4gpay name=pay1 pt=97 )"

#define URL_PATTERN                                                            \
  "^rtsp://(?:([^:/@]+):(.+)@)?(?|\\[([0-9a-f:.]+)\\]|([a-z0-9.-]*))"          \
  ":([0-9]{1,5})((?:/[\\w.~-]+)+)/?$"
enum {
  USER = 1,
  PASSWORD,
  ADDRESS,
  PORT,
  PATH
};

static GMutex lock;
static GList *outlets;
static gint wants_keyframe, n_connections;

static char **
split_url (const char *url, GError **error)
{
  g_auto (GStrv) parts = g_regex_split_simple (
      URL_PATTERN, url, G_REGEX_CASELESS | G_REGEX_RAW, 0);

  /* It is not repeated, as its password could not be told from the rest. */
  if (g_strv_length (parts) <= PATH ||
      !g_ascii_string_to_unsigned (parts[PORT], 10, 1, G_MAXUINT16, NULL, NULL))
    return REFUSE (error,
        "--serve takes a URL of the form " SERVED_FORM
        ", such as rtsp://:8554/clear");
  return g_steal_pointer (&parts);
}

gboolean
server_check_address (const char *url, GError **error)
{
  g_auto (GStrv) parts = split_url (url, error);

  return parts != NULL;
}

static void
remove_outlet (gpointer data)
{
  Outlet *outlet = data;

  g_mutex_lock (&lock);
  outlets = g_list_remove (outlets, outlet);
  g_mutex_unlock (&lock);
  for (int i = 0; i < N_MEDIA; i++)
    gst_object_unref (outlet->sources[i]);
  g_free (outlet);
}

/* Packets are due when they come. A camera's clock may run ahead of ours, and
 * waiting for that would add more delay day by day. */
static void
send_at_once (GstBin *pipeline, GstBin *bin, GstElement *element, gpointer data)
{
  if (GST_IS_BASE_SINK (element))
    gst_base_sink_set_ts_offset (GST_BASE_SINK (element), G_MININT64 / 2);
}

static void
add_outlet (GstRTSPMediaFactory *factory, GstRTSPMedia *media, gpointer data)
{
  g_autoptr (GstElement) bin = gst_rtsp_media_get_element (media);
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);
  Outlet *outlet;

  /* The client is then told that the service is unavailable. */
  if (g_list_length (outlets) >= MOST_CLIENTS) {
    warn ("A client was refused, as %d are served already", MOST_CLIENTS);
    GST_ELEMENT_ERROR (bin, RESOURCE, BUSY, (NULL), (NULL));
    return;
  }
  outlet = g_new (Outlet, 1);
  *outlet = (Outlet){ { gst_bin_get_by_name (GST_BIN (bin), "video"),
                          gst_bin_get_by_name (GST_BIN (bin), "sound") },
    MOST_BACKLOG };
  outlets = g_list_prepend (outlets, outlet);
  g_object_set_data_full (G_OBJECT (media), "outlet", outlet, remove_outlet);
  g_signal_connect (GST_OBJECT_PARENT (bin), "deep-element-added",
      G_CALLBACK (send_at_once), NULL);
  g_atomic_int_set (&wants_keyframe, TRUE);
}

static void
on_closed (GstRTSPClient *client, gpointer data)
{
  g_atomic_int_add (&n_connections, -1);
}

static void
on_connected (GstRTSPServer *server, GstRTSPClient *client, gpointer data)
{
  /* Its connection ends with its session. */
  g_object_set (client, "post-session-timeout", 1, NULL);
  g_signal_connect (client, "closed", G_CALLBACK (on_closed), NULL);
  if (g_atomic_int_add (&n_connections, 1) >= MOST_CONNECTIONS)
    g_socket_shutdown (gst_rtsp_connection_get_read_socket (
                           gst_rtsp_client_get_connection (client)),
        TRUE, TRUE, NULL);
}

static void
require_password (GstRTSPServer *server, GstRTSPMediaFactory *factory,
    const char *user, const char *typed)
{
  g_autoptr (GstRTSPAuth) auth = gst_rtsp_auth_new ();
  g_autoptr (GstRTSPToken) token = gst_rtsp_token_new (
      GST_RTSP_TOKEN_MEDIA_FACTORY_ROLE, G_TYPE_STRING, "viewer", NULL);
  g_autofree char *decoded = g_uri_unescape_string (typed, NULL);
  const char *password = decoded ? decoded : typed;
  g_autofree char *basic = gst_rtsp_auth_make_basic (user, password);

  gst_rtsp_auth_set_supported_methods (
      auth, GST_RTSP_AUTH_BASIC | GST_RTSP_AUTH_DIGEST);
  gst_rtsp_auth_add_basic (auth, basic, token);
  gst_rtsp_auth_add_digest (auth, user, password, token);
  gst_rtsp_media_factory_add_role (factory, "viewer",
      GST_RTSP_PERM_MEDIA_FACTORY_ACCESS, G_TYPE_BOOLEAN, TRUE,
      GST_RTSP_PERM_MEDIA_FACTORY_CONSTRUCT, G_TYPE_BOOLEAN, TRUE, NULL);
  gst_rtsp_server_set_auth (server, auth);
}

static gboolean
expire_sessions (gpointer server)
{
  g_autoptr (GstRTSPSessionPool) sessions =
      gst_rtsp_server_get_session_pool (server);

  gst_rtsp_session_pool_cleanup (sessions);
  return G_SOURCE_CONTINUE;
}

/* Nothing else in the program uses GLib's default context. */
static gpointer
run_server (gpointer server)
{
  g_timeout_add_seconds (2, expire_sessions, server);
  g_main_loop_run (g_main_loop_new (NULL, FALSE));
  return NULL;
}

gboolean
server_start (const char *url, GError **error)
{
  g_auto (GStrv) parts = split_url (url, error);
  const char *address = *parts[ADDRESS] ? parts[ADDRESS] : "127.0.0.1";
  g_autoptr (GstRTSPServer) server =
      g_object_new (GST_TYPE_RTSP_SERVER, "address", address, "service",
          parts[PORT], "backlog", MOST_CLIENTS, NULL);
  g_autoptr (GstRTSPMountPoints) mounts =
      gst_rtsp_server_get_mount_points (server);
  g_autoptr (GstRTSPThreadPool) threads =
      gst_rtsp_server_get_thread_pool (server);
  g_autoptr (GstRTSPMediaFactory) factory = gst_rtsp_media_factory_new ();
  g_autoptr (GSource) listener =
      gst_rtsp_server_create_source (server, NULL, error);

  if (!listener) {
    g_prefix_error (error, "Cannot serve on port %s: ", parts[PORT]);
    return FALSE;
  }
  if (*parts[USER])
    require_password (server, factory, parts[USER], parts[PASSWORD]);
  else if (!MATCHES (address, "^(127\\.[0-9.]+|::1|localhost)$"))
    warn ("Anyone who can reach %s can watch, as --serve has no password",
        address);
  gst_rtsp_media_factory_set_launch (factory, PAYLOADERS);
  gst_rtsp_media_factory_set_protocols (
      factory, GST_RTSP_LOWER_TRANS_UDP | GST_RTSP_LOWER_TRANS_TCP);
  g_signal_connect (factory, "media-configure", G_CALLBACK (add_outlet), NULL);
  g_signal_connect (
      server, "client-connected", G_CALLBACK (on_connected), NULL);
  gst_rtsp_mount_points_add_factory (
      mounts, parts[PATH], g_steal_pointer (&factory));
  /* A request waits for the stream, so each client needs its own thread. */
  gst_rtsp_thread_pool_set_max_threads (threads, -1);
  g_source_attach (listener, NULL);
  g_thread_unref (g_thread_new ("server", run_server, g_object_ref (server)));
  report (strchr (address, ':') ? "Serving rtsp://[%s]:%s%s"
                                : "Serving rtsp://%s:%s%s",
      address, parts[PORT], parts[PATH]);
  return TRUE;
}

void
server_send (Medium medium, GstSample *packet)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  for (GList *link = outlets; link; link = link->next)
    outlet_push (link->data, medium, packet);
}

gboolean
server_wants_keyframe (void)
{
  return g_atomic_int_compare_and_exchange (&wants_keyframe, TRUE, FALSE);
}

guint
server_count_clients (void)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  return g_list_length (outlets);
}

void
server_stop (void)
{
  g_mutex_lock (&lock);
  for (GList *link = outlets; link; link = link->next)
    outlet_end (link->data);
  g_mutex_unlock (&lock);
  /* The last packets get a second to leave. */
  for (int i = 0; i < 20 && server_count_clients (); i++)
    g_usleep (G_USEC_PER_SEC / 20);
}
