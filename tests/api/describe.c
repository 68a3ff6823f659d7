/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Describes the plugin's elements: as docs/elements.md, or with --promises as
 * the bare list of what pipelines may rely on. */

#include "../../gst/gstguidedelements.h"

#include <stdio.h>

static char *
default_of (GParamSpec *spec)
{
  const GValue *value = g_param_spec_get_default_value (spec);

  if (G_VALUE_HOLDS_ENUM (value))
    return g_strdup (g_enum_get_value (
        G_PARAM_SPEC_ENUM (spec)->enum_class, g_value_get_enum (value))
                         ->value_nick);
  return G_VALUE_HOLDS_DOUBLE (value)
      ? g_strdup_printf ("%g", g_value_get_double (value))
      : gst_value_serialize (value);
}

static char *
values_of (GParamSpec *spec, gboolean as_promise)
{
  GString *text = g_string_new (NULL);

  /* GStreamer's own enums grow from one version to the next. */
  if (spec->flags & G_PARAM_DEPRECATED)
    return g_string_free (g_string_assign (text, "deprecated"), FALSE);
  if (!(spec->flags & G_PARAM_WRITABLE))
    return g_string_free (g_string_assign (text, "read-only"), FALSE);
  if (G_IS_PARAM_SPEC_INT (spec))
    g_string_printf (text, "%d to %d", G_PARAM_SPEC_INT (spec)->minimum,
        G_PARAM_SPEC_INT (spec)->maximum);
  else if (G_IS_PARAM_SPEC_UINT (spec))
    g_string_printf (text, "0 to %u", G_PARAM_SPEC_UINT (spec)->maximum);
  else if (G_IS_PARAM_SPEC_UINT64 (spec))
    g_string_printf (
        text, "0 to %" G_GUINT64_FORMAT, G_PARAM_SPEC_UINT64 (spec)->maximum);
  else if (G_IS_PARAM_SPEC_DOUBLE (spec))
    g_string_printf (text, "%g to %g", G_PARAM_SPEC_DOUBLE (spec)->minimum,
        G_PARAM_SPEC_DOUBLE (spec)->maximum);
  else if (G_IS_PARAM_SPEC_BOOLEAN (spec))
    g_string_assign (text, "true, false");

  for (guint i = 0; G_IS_PARAM_SPEC_ENUM (spec) &&
       i < G_PARAM_SPEC_ENUM (spec)->enum_class->n_values;
       i++) {
    const GEnumValue *value = &G_PARAM_SPEC_ENUM (spec)->enum_class->values[i];

    if (as_promise)
      g_string_append_printf (
          text, "%s%s=%d", i ? " " : "", value->value_nick, value->value);
    else
      g_string_append_printf (text, "%s`%s`: %s", i ? "<br>" : "",
          value->value_nick, value->value_name);
  }
  return g_string_free (text, FALSE);
}

static void
print_properties (GstElement *element, const char *name, gboolean as_promise)
{
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), NULL);

  for (GParamSpec **spec = specs; *spec; spec++) {
    g_autofree char *fallback = NULL;
    g_autofree char *values = NULL;

    if ((*spec)->owner_type == GST_TYPE_OBJECT ||
        g_str_equal (g_type_name ((*spec)->owner_type), "GstBaseTransform"))
      continue;
    fallback = default_of (*spec);
    values = values_of (*spec, as_promise);
    if (as_promise)
      printf ("%s %s %s %s (%s)\n", name, (*spec)->name,
          g_type_name (G_TYPE_FUNDAMENTAL ((*spec)->value_type)), fallback,
          values);
    else
      printf ("| `%s` | %s | %s | %s |\n", (*spec)->name, fallback, values,
          g_param_spec_get_blurb (*spec));
  }
}

/* From the shipped file alone, since the element would add the user's own. */
static void
print_presets (GstElement *element, const char *name, gboolean as_promise)
{
  g_autofree char *path =
      g_strdup_printf ("%s/%s.prs", PRESET_DIR, G_OBJECT_TYPE_NAME (element));
  g_autoptr (GKeyFile) file = g_key_file_new ();
  g_auto (GStrv) groups = NULL;

  g_assert_true (g_key_file_load_from_file (file, path, G_KEY_FILE_NONE, NULL));
  groups = g_key_file_get_groups (file, NULL);
  for (char **group = groups + 1; *group; group++) {
    g_autofree char *comment =
        g_key_file_get_value (file, *group, "_meta/comment", NULL);

    if (as_promise)
      printf ("%s preset %s\n", name, *group);
    else
      printf ("| `%s` | %s |\n", *group, comment);
  }
}

static void
print_promises (GstElement *element, const char *name)
{
  printf ("%s type %s\n", name, G_OBJECT_TYPE_NAME (element));
  for (GList *pad = element->pads; pad; pad = pad->next)
    printf ("%s pad %s\n", name, GST_PAD_NAME (pad->data));
  print_properties (element, name, TRUE);
  print_presets (element, name, TRUE);
}

static void
print_section (GstElement *element, const char *name)
{
  printf ("\n## %s\n\n%s. Pads:", name,
      gst_element_get_metadata (element, GST_ELEMENT_METADATA_DESCRIPTION));
  for (GList *pad = element->pads; pad; pad = pad->next)
    printf (" `%s`%s", GST_PAD_NAME (pad->data), pad->next ? "," : ".\n");
  printf ("\n| Property | Default | Values | Meaning |\n|---|---|---|---|\n");
  print_properties (element, name, FALSE);
  printf ("\n| Preset | Use |\n|---|---|\n");
  print_presets (element, name, FALSE);
}

static void
print_heading (GstElement *element)
{
  g_autoptr (GstCaps) caps =
      gst_pad_get_pad_template_caps (element->srcpads->data);
  const GValue *formats =
      gst_structure_get_value (gst_caps_get_structure (caps, 0), "format");

  printf ("# Element reference\n\nGenerated from the plugin by "
          "`build/tests/api/describe`. [In a pipeline](pipelines.md) says how "
          "all\nthe elements treat caps, buffers and presets.\n\nFormats:");
  for (guint i = 0; i < gst_value_list_get_size (formats); i++)
    printf ("%s %s", i ? "," : "",
        g_value_get_string (gst_value_list_get_value (formats, i)));
  printf (".\n");
}

int
main (int argc, char **argv)
{
  gboolean as_promises = argc > 1 && g_str_equal (argv[1], "--promises");

#define NAME(name) #name,
  static const char *const names[] = { GST_GUIDED_ELEMENTS (NAME) };

  gst_init (NULL, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autoptr (GstElement) element = gst_element_factory_make (names[i], NULL);

    if (!element) {
      g_printerr ("%s is missing; is GST_PLUGIN_PATH set?\n", names[i]);
      return 1;
    }
    if (i == 0 && !as_promises)
      print_heading (element);
    (as_promises ? print_promises : print_section) (element, names[i]);
  }
  return 0;
}
