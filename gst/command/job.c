/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "job.h"

#include <gst/base/gstbasesink.h>
#include <string.h>

#define VISIBLE_HAZE 0.03

volatile sig_atomic_t interrupted;

static gboolean
load_preset (GstElement *dehaze, const char *name, GError **error)
{
  g_auto (GStrv) names = gst_preset_get_preset_names (GST_PRESET (dehaze));
  g_autofree char *list = names ? g_strjoinv (", ", names) : g_strdup ("none");

  return gst_preset_load_preset (GST_PRESET (dehaze), name) ||
      FAIL (error, "There is no preset \"%s\"; there are: %s", name, list);
}

static gboolean
apply (GstElement *dehaze, const char *setting, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (setting, "=", 2);
  g_auto (GValue) value = G_VALUE_INIT;
  GParamSpec *spec;

  if (g_strv_length (parts) != 2)
    return FAIL (error, "\"%s\" is not of the form NAME=VALUE", setting);
  if (g_str_equal (parts[0], "@preset"))
    return load_preset (dehaze, parts[1], error);
  spec = g_object_class_find_property (G_OBJECT_GET_CLASS (dehaze), parts[0]);
  if (!spec || spec->owner_type == GST_TYPE_OBJECT)
    return FAIL (error, "dehaze has no property \"%s\"; see --list-properties",
        parts[0]);
  g_value_init (&value, spec->value_type);
  if (!gst_value_deserialize (&value, parts[1]) ||
      g_param_value_validate (spec, &value))
    return FAIL (error, "%s cannot be \"%s\"; see --list-properties", parts[0],
        parts[1]);
  g_object_set_property (G_OBJECT (dehaze), parts[0], &value);
  return TRUE;
}

gboolean
dehaze_set_up (GstElement *dehaze, const Options *options, GError **error)
{
  for (char **setting = options->settings; *setting; setting++)
    if (!apply (dehaze, *setting, error))
      return FALSE;
  g_object_set (dehaze, "post-messages", TRUE, NULL);
  return TRUE;
}

void
count_verdict (Job *job, GstMessage *message)
{
  double level;

  if (gst_message_has_name (message, "dehaze") &&
      gst_structure_get_double (
          gst_message_get_structure (message), "haze-level", &level)) {
    job->n_judged++;
    job->n_hazy += level >= VISIBLE_HAZE;
  }
}

GstElement *
chain_new (GError **error, const char *format, ...)
{
  g_autofree char *description = NULL;
  GstElement *chain;
  va_list args;

  va_start (args, format);
  description = g_strdup_vprintf (format, args);
  va_end (args);
  chain = gst_parse_bin_from_description_full (
      description, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);
  if (!chain)
    g_prefix_error (error, "A GStreamer plugin is missing: ");
  return chain;
}

gboolean
fail_as (Job *job, GstMessage *message, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autofree char *debug = NULL;
  const char *detail;

  gst_message_parse_error (message, &cause, &debug);
  /* Its first line is a place in GStreamer's source. */
  detail = debug ? strrchr (g_strchomp (debug), '\n') : NULL;
  if (g_error_matches (
          cause, GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND))
    return FAIL (error, IS_NO_VIDEO);
  /* Newer GStreamer gives a file of no known type to its suffix's demuxer. */
  if (g_error_matches (cause, GST_STREAM_ERROR, GST_STREAM_ERROR_DEMUX) &&
      job->n_judged == 0)
    return FAIL (error, IS_NO_VIDEO ": %s", cause->message);
  if (g_error_matches (
          cause, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT) &&
      GST_IS_BASE_SINK (message->src))
    return FAIL (error, "The output could not be written: the disk is full");
  if (g_error_matches (
          cause, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_AUTHORIZED)) {
    job->starts_again = job->other_uri && g_strcmp0 (job->uri, job->other_uri);
    if (job->starts_again) {
      g_free (job->uri);
      job->uri = g_steal_pointer (&job->other_uri);
    }
    return FAIL (error, "The user name or password is wrong or missing");
  }
  return FAIL (error, "It could not be decoded or written: %s%s%s",
      cause->message, detail ? " " : "", detail ? detail + 1 : "");
}
