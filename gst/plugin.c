/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedelements.h"

GST_DEBUG_CATEGORY (gst_guided_debug);

static void
log_for_library (const gchar *domain, GLogLevelFlags level,
    const gchar *message, gpointer data)
{
  GST_WARNING ("%s", message);
}

static gboolean
plugin_init (GstPlugin *plugin)
{
  GST_DEBUG_CATEGORY_INIT (gst_guided_debug, "guided", 0, "Guided filters");
  g_log_set_handler ("guided", G_LOG_LEVEL_INFO, log_for_library, NULL);

#define REGISTER(name) GST_ELEMENT_REGISTER (name, plugin) &&
  return GST_GUIDED_ELEMENTS (REGISTER) TRUE;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, guided,
    "Edge-preserving video filters and dehazing", plugin_init, VERSION, "LGPL",
    PACKAGE, PACKAGE_ORIGIN)
