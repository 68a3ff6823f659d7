/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedsettings.h"

/* Kept on each concrete element type. */
typedef struct {
  gsize offset;
  const GstGuidedProperty *properties;
  const GstGuidedParams *defaults;
} ClassData;

/* These describe the machine, not the picture, so presets leave them out. */
typedef GstGuidedSettings Params;
static const GstGuidedProperty machine_properties[] = {
  { "n-threads", "Threads",
      "Most threads to use; 0 takes as many as help, up to one per core. Never "
      "changes the output",
      FIELD_UINT (n_threads, GUIDED_MAX_THREADS) },
  { "backend", "Back end", "Which SIMD code to run",
      FIELD_ENUM (backend, gst_guided_backend_get_type) },
};

/* Property ids count through the machine's properties, then the element's. */
#define FIRST_OWN_ID (G_N_ELEMENTS (machine_properties) + 1)

static GQuark
class_data_quark (void)
{
  return g_quark_from_static_string ("gst-guided-class-data");
}

static const ClassData *
class_data_of (GType type)
{
  while (!g_type_get_qdata (type, class_data_quark ()))
    type = g_type_parent (type);
  return g_type_get_qdata (type, class_data_quark ());
}

static const GstGuidedProperty *
find_property (GObject *object, guint id, gpointer *fields)
{
  const ClassData *data = class_data_of (G_OBJECT_TYPE (object));
  GstGuidedSettings *settings = G_STRUCT_MEMBER_P (object, data->offset);

  *fields = id < FIRST_OWN_ID ? (gpointer) settings : &settings->params;
  return id < FIRST_OWN_ID ? &machine_properties[id - 1]
                           : &data->properties[id - FIRST_OWN_ID];
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  gpointer fields;
  const GstGuidedProperty *property = find_property (object, id, &fields);

  GST_OBJECT_LOCK (object);
  gst_guided_property_set (property, fields, value);
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  gpointer fields;
  const GstGuidedProperty *property = find_property (object, id, &fields);

  GST_OBJECT_LOCK (object);
  gst_guided_property_get (property, fields, value);
  GST_OBJECT_UNLOCK (object);
}

void
gst_guided_settings_install (GstElementClass *klass, gsize offset,
    const GstGuidedProperty *properties, const GstGuidedParams *defaults)
{
  static const GstGuidedSettings machine_defaults = { GUIDED_BACKEND_AUTO, 0 };
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  ClassData *data = g_new (ClassData, 1);
  guint id = 1;

  *data = (ClassData){ offset, properties, defaults };
  g_type_set_qdata (G_TYPE_FROM_CLASS (klass), class_data_quark (), data);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  for (; id < FIRST_OWN_ID; id++)
    g_object_class_install_property (object_class, id,
        gst_guided_property_make_spec (
            &machine_properties[id - 1], &machine_defaults));
  for (; properties->name; id++, properties++)
    g_object_class_install_property (
        object_class, id, gst_guided_property_make_spec (properties, defaults));
}

GstGuidedSettings
gst_guided_settings_defaults (GType type)
{
  return (GstGuidedSettings){ GUIDED_BACKEND_AUTO, 0,
    *class_data_of (type)->defaults };
}

static gchar **
get_preset_properties (GstPreset *preset)
{
  const GstGuidedProperty *property =
      class_data_of (G_OBJECT_TYPE (preset))->properties;
  GPtrArray *names = g_ptr_array_new ();

  for (; property->name; property++)
    if (!property->is_read_only)
      g_ptr_array_add (names, g_strdup (property->name));
  g_ptr_array_add (names, NULL);
  return (gchar **) g_ptr_array_free (names, FALSE);
}

void
gst_guided_settings_init_preset (gpointer interface, gpointer data)
{
  ((GstPresetInterface *) interface)->get_property_names =
      get_preset_properties;
}
