/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "filter.h"

#include <guided/guided.h>
#include <stdio.h>

#define FILTERS "dehaze, guideddenoise, guidedfilter, wgif, gaif, agf"

static gboolean
load_preset (GstElement *filter, const char *name, GError **error)
{
  g_auto (GStrv) names = gst_preset_get_preset_names (GST_PRESET (filter));
  g_autofree char *list = names ? g_strjoinv (", ", names) : g_strdup ("none");

  return gst_preset_load_preset (GST_PRESET (filter), name) ||
      FAIL (error, "There is no preset \"%s\"; there are: %s", name, list);
}

static gboolean
apply (GstElement *filter, const char *setting, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (setting, "=", 2);
  g_auto (GValue) value = G_VALUE_INIT;
  GParamSpec *spec;

  if (g_strv_length (parts) != 2)
    return FAIL (error, "\"%s\" is not of the form NAME=VALUE", setting);
  if (g_str_equal (parts[0], "@preset"))
    return load_preset (filter, parts[1], error);
  spec = g_object_class_find_property (G_OBJECT_GET_CLASS (filter), parts[0]);
  if (!spec || spec->owner_type == GST_TYPE_OBJECT)
    return FAIL (error, "%s has no property \"%s\"; see --list-properties",
        GST_OBJECT_NAME (gst_element_get_factory (filter)), parts[0]);
  if (!(spec->flags & G_PARAM_WRITABLE))
    return FAIL (error, "%s can only be read", parts[0]);
  g_value_init (&value, spec->value_type);
  if (!gst_value_deserialize (&value, parts[1]) ||
      g_param_value_validate (spec, &value))
    return FAIL (error, "%s cannot be \"%s\"; see --list-properties", parts[0],
        parts[1]);
  g_object_set_property (G_OBJECT (filter), parts[0], &value);
  /* The element itself could only object once it has a frame. */
  g_object_get_property (G_OBJECT (filter), parts[0], &value);
  return !g_str_equal (parts[0], "ignore") ||
      guided_dehaze_set_ignore (
          (GuidedDehazeParams[]){ GUIDED_DEHAZE_PARAMS_INIT },
          g_value_get_string (&value), error);
}

gboolean
filter_set_up (GstElement *filter, const Options *options, GError **error)
{
  for (char **setting = options->settings; *setting; setting++)
    if (!apply (filter, *setting, error))
      return FALSE;
  if (g_str_equal (options->filter, "dehaze"))
    g_object_set (filter, "post-messages", TRUE, NULL);
  return TRUE;
}

GstElement *
filter_new (const Options *options, GError **error)
{
  g_auto (GStrv) names = g_strsplit (FILTERS, ", ", 0);
  g_autoptr (GstElement) filter = NULL;

  if (!g_strv_contains ((const char **) names, options->filter))
    return REFUSE (error,
        "There is no filter \"%s\" with one input; there are: " FILTERS,
        options->filter);
  filter =
      gst_object_ref_sink (gst_element_factory_make (options->filter, NULL));
  return filter_set_up (filter, options, error) ? g_steal_pointer (&filter)
                                                : NULL;
}

static gboolean
is_setting (GstElement *filter, const GParamSpec *spec)
{
  return spec->owner_type == G_OBJECT_TYPE (filter) &&
      spec->flags & G_PARAM_WRITABLE;
}

void
filter_update (GstElement *filter, const Options *options)
{
  g_autoptr (GstElement) model = filter_new (options, NULL);
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (filter), NULL);

  for (GParamSpec **spec = specs; model && *spec; spec++) {
    g_auto (GValue) value = G_VALUE_INIT;

    if (!is_setting (filter, *spec))
      continue;
    g_object_get_property (G_OBJECT (model), (*spec)->name, &value);
    g_object_set_property (G_OBJECT (filter), (*spec)->name, &value);
  }
}

void
filter_list_properties (const Options *options)
{
  g_autoptr (GstElement) filter = filter_new (options, NULL);
  g_auto (GStrv) presets = gst_preset_get_preset_names (GST_PRESET (filter));
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (filter), NULL);

  for (GParamSpec **spec = specs; *spec; spec++) {
    g_autofree char *value = NULL;

    if (!is_setting (filter, *spec))
      continue;
    value = gst_value_serialize (g_param_spec_get_default_value (*spec));
    if (G_IS_PARAM_SPEC_DOUBLE (*spec))
      printf ("%s=%g (%g to %g)", (*spec)->name,
          G_PARAM_SPEC_DOUBLE (*spec)->default_value,
          G_PARAM_SPEC_DOUBLE (*spec)->minimum,
          G_PARAM_SPEC_DOUBLE (*spec)->maximum);
    else
      printf ("%s=%s", (*spec)->name, value);
    for (guint i = 0; G_IS_PARAM_SPEC_ENUM (*spec) &&
         i < G_PARAM_SPEC_ENUM (*spec)->enum_class->n_values;
         i++)
      printf ("%s%s", i ? ", " : ", of: ",
          G_PARAM_SPEC_ENUM (*spec)->enum_class->values[i].value_nick);
    printf ("\n    %s\n", g_param_spec_get_blurb (*spec));
  }
  for (char **name = presets; name && *name; name++)
    printf ("%s %s", name == presets ? "\nPresets:" : ",", *name);
  printf ("\n");
}
