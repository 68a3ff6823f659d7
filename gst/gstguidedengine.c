/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedengine.h"

/* Kept on each concrete element type. */
typedef struct {
  gsize engine_offset;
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
  GstGuidedEngine *engine = G_STRUCT_MEMBER_P (object, data->engine_offset);

  *fields =
      id < FIRST_OWN_ID ? (gpointer) &engine->wanted : &engine->wanted.params;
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
gst_guided_engine_install (GstElementClass *klass, gsize engine_offset,
    const GstGuidedProperty *properties, const GstGuidedParams *defaults)
{
  static const GstGuidedSettings machine_defaults = { GUIDED_BACKEND_AUTO, 0 };
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  ClassData *data = g_new (ClassData, 1);
  guint id = 1;

  *data = (ClassData){ engine_offset, properties, defaults };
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

void
gst_guided_engine_init (GstGuidedEngine *engine, GstElement *element)
{
  engine->element = element;
  engine->wanted.params = *class_data_of (G_OBJECT_TYPE (element))->defaults;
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
gst_guided_engine_init_preset (gpointer interface, gpointer data)
{
  ((GstPresetInterface *) interface)->get_property_names =
      get_preset_properties;
}

gboolean
gst_guided_engine_check (GstGuidedEngine *engine, GError *error)
{
  if (!error)
    return TRUE;

  if (error->code == GUIDED_ERROR_MEMORY)
    GST_ELEMENT_ERROR (engine->element, RESOURCE, NO_SPACE_LEFT,
        ("%s", error->message), (NULL));
  else if (error->code == GUIDED_ERROR_IMAGE)
    GST_ELEMENT_ERROR (
        engine->element, STREAM, FORMAT, ("%s", error->message), (NULL));
  else
    GST_ELEMENT_ERROR (
        engine->element, LIBRARY, SETTINGS, ("%s", error->message), (NULL));
  g_error_free (error);
  return FALSE;
}

static gboolean
activate_backend (GstGuidedEngine *engine, GuidedBackend backend)
{
  GEnumClass *backends = g_type_class_peek (gst_guided_backend_get_type ());
  GError *error = NULL;

  guided_context_set_backend (engine->context, backend, &error);
  if (!gst_guided_engine_check (engine, error))
    return FALSE;
  GST_INFO_OBJECT (engine->element, "using the %s back end",
      g_enum_get_value (
          backends, (gint) guided_context_get_backend (engine->context))
          ->value_nick);
  return TRUE;
}

static gboolean
activate_settings (GstGuidedEngine *engine, gboolean is_first)
{
  GstGuidedSettings wanted;

  GST_OBJECT_LOCK (engine->element);
  wanted = engine->wanted;
  GST_OBJECT_UNLOCK (engine->element);

  if ((is_first || wanted.backend != engine->active.backend) &&
      !activate_backend (engine, wanted.backend))
    return FALSE;
  if (is_first || wanted.n_threads != engine->active.n_threads)
    guided_context_set_threads (engine->context, wanted.n_threads);
  engine->active = wanted;
  return TRUE;
}

gboolean
gst_guided_engine_start (GstGuidedEngine *engine)
{
  engine->context = guided_context_new ();
  if (!engine->context)
    GST_ELEMENT_ERROR (engine->element, RESOURCE, NO_SPACE_LEFT,
        ("Could not allocate memory for the filter"), (NULL));
  else if (!activate_settings (engine, TRUE))
    gst_guided_engine_stop (engine);
  return engine->context != NULL;
}

void
gst_guided_engine_stop (GstGuidedEngine *engine)
{
  g_clear_pointer (&engine->context, guided_context_free);
}

gboolean
gst_guided_engine_prepare (
    GstGuidedEngine *engine, const GstSegment *segment, GstBuffer *buffer)
{
  if (segment->format == GST_FORMAT_TIME) {
    GstClockTime time = gst_segment_to_stream_time (
        segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));

    if (GST_CLOCK_TIME_IS_VALID (time))
      gst_object_sync_values (GST_OBJECT (engine->element), time);
  }
  return activate_settings (engine, FALSE);
}
