/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Plays a video through dehaze, and sets its strength by the haze it reports.
 * Usage: player FILE-OR-URI [VIDEO-SINK] */

#include <gst/gst.h>

#define THICK_HAZE 0.35

static void
follow_haze (GstElement *dehaze, const GstStructure *report)
{
  gdouble level, strength, wanted;

  gst_structure_get_double (report, "haze-level", &level);
  g_object_get (dehaze, "strength", &strength, NULL);
  wanted = level > THICK_HAZE ? 1.3 : 1.0;
  if (wanted != strength) {
    g_print ("haze level %.2f: strength %.1f\n", level, wanted);
    g_object_set (dehaze, "strength", wanted, NULL);
  }
}

/* Returns whether the stream played to its end. */
static gboolean
watch (GstBus *bus, GstElement *dehaze)
{
  for (;;) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE,
            GST_MESSAGE_ELEMENT | GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
    g_autoptr (GError) error = NULL;

    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
      return TRUE;
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
      gst_message_parse_error (message, &error, NULL);
      g_printerr ("%s\n", error->message);
      return FALSE;
    }
    if (gst_message_has_name (message, "dehaze"))
      follow_haze (dehaze, gst_message_get_structure (message));
  }
}

int
main (int argc, char **argv)
{
  g_autoptr (GstElement) playbin = NULL;
  g_autofree gchar *uri = NULL;
  GstElement *dehaze;
  gboolean played;

  gst_init (&argc, &argv);
  if (argc < 2) {
    g_printerr ("Usage: %s FILE-OR-URI [VIDEO-SINK]\n", argv[0]);
    return 2;
  }
  playbin = gst_element_factory_make ("playbin", NULL);
  dehaze = gst_element_factory_make ("dehaze", NULL);
  if (!playbin || !dehaze) {
    g_printerr ("playbin or dehaze is missing; is GST_PLUGIN_PATH set?\n");
    return 1;
  }

  uri = gst_uri_is_valid (argv[1]) ? g_strdup (argv[1])
                                   : gst_filename_to_uri (argv[1], NULL);
  g_object_set (dehaze, "post-messages", TRUE, NULL);
  g_object_set (playbin, "uri", uri, "video-filter", dehaze, NULL);
  if (argc > 2)
    g_object_set (
        playbin, "video-sink", gst_element_factory_make (argv[2], NULL), NULL);

  gst_element_set_state (playbin, GST_STATE_PLAYING);
  played = watch (GST_ELEMENT_BUS (playbin), dehaze);
  gst_element_set_state (playbin, GST_STATE_NULL);
  return played ? 0 : 1;
}
