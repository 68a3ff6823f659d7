/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedproperty.h"

#define FIELD(type, fields) G_STRUCT_MEMBER (type, fields, property->offset)

GParamSpec *
gst_guided_property_make_spec (
    const GstGuidedProperty *property, gconstpointer defaults)
{
  const gchar *name = property->name, *nick = property->nick,
              *blurb = property->blurb;
  GParamFlags flags = G_PARAM_READABLE | G_PARAM_STATIC_STRINGS;

  if (!property->is_read_only)
    flags |=
        G_PARAM_WRITABLE | GST_PARAM_MUTABLE_PLAYING | GST_PARAM_CONTROLLABLE;
  switch (property->type) {
    case G_TYPE_INT:
      return g_param_spec_int (name, nick, blurb, (gint) property->min,
          (gint) property->max, FIELD (gint, defaults), flags);
    case G_TYPE_UINT:
      return g_param_spec_uint (name, nick, blurb, 0, (guint) property->max,
          FIELD (guint, defaults), flags);
    case G_TYPE_DOUBLE:
      return g_param_spec_double (name, nick, blurb, property->min,
          property->max, FIELD (gdouble, defaults), flags);
    case G_TYPE_BOOLEAN:
      return g_param_spec_boolean (
          name, nick, blurb, FIELD (gboolean, defaults), flags);
    case G_TYPE_STRING:
      return g_param_spec_string (
          name, nick, blurb, "", flags & ~GST_PARAM_CONTROLLABLE);
    default:
      gst_type_mark_as_plugin_api (property->get_enum_type (), 0);
      return g_param_spec_enum (name, nick, blurb, property->get_enum_type (),
          FIELD (gint, defaults), flags);
  }
}

/* A text that is cut short could mean something else. */
static void
set_string (gchar *field, const gchar *text, gsize size)
{
  if (g_strlcpy (field, text ? text : "", size) >= size)
    g_snprintf (field, size, "(more than %d characters)", (gint) size - 1);
}

void
gst_guided_property_set (
    const GstGuidedProperty *property, gpointer fields, const GValue *value)
{
  switch (property->type) {
    case G_TYPE_INT:
      FIELD (gint, fields) = g_value_get_int (value);
      break;
    case G_TYPE_UINT:
      FIELD (guint, fields) = g_value_get_uint (value);
      break;
    case G_TYPE_DOUBLE:
      FIELD (gdouble, fields) = g_value_get_double (value);
      break;
    case G_TYPE_BOOLEAN:
      FIELD (gboolean, fields) = g_value_get_boolean (value);
      break;
    case G_TYPE_STRING:
      set_string (&FIELD (gchar, fields), g_value_get_string (value),
          (gsize) property->max);
      break;
    default:
      FIELD (gint, fields) = g_value_get_enum (value);
  }
}

void
gst_guided_property_get (
    const GstGuidedProperty *property, gconstpointer fields, GValue *value)
{
  switch (property->type) {
    case G_TYPE_INT:
      g_value_set_int (value, FIELD (gint, fields));
      break;
    case G_TYPE_UINT:
      g_value_set_uint (value, FIELD (guint, fields));
      break;
    case G_TYPE_DOUBLE:
      g_value_set_double (value, FIELD (gdouble, fields));
      break;
    case G_TYPE_BOOLEAN:
      g_value_set_boolean (value, FIELD (gboolean, fields));
      break;
    case G_TYPE_STRING:
      g_value_set_string (value, &FIELD (gchar, fields));
      break;
    default:
      g_value_set_enum (value, FIELD (gint, fields));
  }
}
