/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedbase.h"

#include "gstguidedframe.h"

#define GET_CLASS(self) ((GstGuidedBaseClass *) G_OBJECT_GET_CLASS (self))

G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstGuidedBase, gst_guided_base,
    GST_TYPE_VIDEO_FILTER,
    G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, gst_guided_settings_init_preset))

#define TRANSFORM_CLASS GST_BASE_TRANSFORM_CLASS (gst_guided_base_parent_class)

/* Returns whether `error` is NULL. If not, posts and frees it. */
static gboolean
check (GstGuidedBase *self, GError *error)
{
  if (!error)
    return TRUE;

  if (error->code == GUIDED_ERROR_MEMORY)
    GST_ELEMENT_ERROR (
        self, RESOURCE, NO_SPACE_LEFT, ("%s", error->message), (NULL));
  else if (error->code == GUIDED_ERROR_IMAGE)
    GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("%s", error->message), (NULL));
  else
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS, ("%s", error->message), (NULL));
  g_error_free (error);
  return FALSE;
}

static gboolean
activate_backend (GstGuidedBase *self, GuidedBackend backend)
{
  GEnumClass *backends = g_type_class_peek (gst_guided_backend_get_type ());
  GError *error = NULL;

  guided_context_set_backend (self->context, backend, &error);
  if (!check (self, error))
    return FALSE;
  GST_INFO_OBJECT (self, "using the %s back end",
      g_enum_get_value (
          backends, (gint) guided_context_get_backend (self->context))
          ->value_nick);
  return TRUE;
}

static void
log_for_library (GLogLevelFlags level, const char *message, gpointer self)
{
  GST_CAT_LEVEL_LOG (GST_CAT_DEFAULT,
      level == G_LOG_LEVEL_INFO ? GST_LEVEL_INFO : GST_LEVEL_DEBUG, self, "%s",
      message);
}

static gboolean
activate_settings (GstGuidedBase *self, gboolean is_first)
{
  GstGuidedSettings wanted;

  GST_OBJECT_LOCK (self);
  wanted = self->wanted;
  GST_OBJECT_UNLOCK (self);

  if ((is_first || wanted.backend != self->active.backend) &&
      !activate_backend (self, wanted.backend))
    return FALSE;
  if (is_first || wanted.n_threads != self->active.n_threads)
    guided_context_set_threads (self->context, wanted.n_threads);
  guided_context_set_log_func (self->context,
      gst_debug_category_get_threshold (GST_CAT_DEFAULT) >= GST_LEVEL_INFO
          ? log_for_library
          : NULL,
      self);
  self->active = wanted;
  return TRUE;
}

static gboolean
gst_guided_base_start (GstBaseTransform *transform)
{
  GstGuidedBase *self = GST_GUIDED_BASE (transform);

  GST_OBJECT_LOCK (self);
  self->load = (GstGuidedLoad){ 0 };
  GST_OBJECT_UNLOCK (self);
  self->context = guided_context_new ();
  if (!self->context)
    GST_ELEMENT_ERROR (self, RESOURCE, NO_SPACE_LEFT,
        ("Could not allocate memory for the filter"), (NULL));
  else if (!activate_settings (self, TRUE))
    g_clear_pointer (&self->context, guided_context_free);
  return self->context != NULL;
}

static gboolean
gst_guided_base_stop (GstBaseTransform *transform)
{
  g_clear_pointer (&GST_GUIDED_BASE (transform)->context, guided_context_free);
  gst_base_transform_set_passthrough (transform, FALSE);
  return TRUE;
}

static gboolean
gst_guided_base_set_info (GstVideoFilter *filter, GstCaps *in_caps,
    GstVideoInfo *in_info, GstCaps *out_caps, GstVideoInfo *out_info)
{
  GstGuidedBase *self = GST_GUIDED_BASE (filter);

  self->downstream_reads_meta = FALSE;
  return gst_guided_supports (GST_ELEMENT (self), in_info) &&
      gst_guided_check_memory (GST_ELEMENT (self), out_info);
}

static gboolean
gst_guided_base_decide_allocation (GstBaseTransform *transform, GstQuery *query)
{
  GST_GUIDED_BASE (transform)->downstream_reads_meta =
      gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRANSFORM_CLASS->decide_allocation (transform, query);
}

static gboolean
gst_guided_base_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  GuidedContext *context = GST_GUIDED_BASE (transform)->context;

  if (context &&
      (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP ||
          GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START))
    guided_context_reset (context);
  return TRANSFORM_CLASS->sink_event (transform, event);
}

static gboolean
gst_guided_base_src_event (GstBaseTransform *transform, GstEvent *event)
{
  GstGuidedLoad *load = &GST_GUIDED_BASE (transform)->load, now;
  gboolean has_changed;

  if (GST_EVENT_TYPE (event) == GST_EVENT_QOS &&
      gst_base_transform_is_qos_enabled (transform)) {
    GST_OBJECT_LOCK (transform);
    has_changed = gst_guided_load_observe (load, event);
    now = *load;
    GST_OBJECT_UNLOCK (transform);
    if (has_changed)
      GST_INFO_OBJECT (transform,
          "shedding %u of %u steps of work (the search for motion goes first, "
          "then averaging), with a frame %" GST_STIME_FORMAT " late",
          now.level, now.n_steps, GST_STIME_ARGS (now.lateness));
  }
  return TRANSFORM_CLASS->src_event (transform, event);
}

static void
shed_work (GstGuidedBase *self)
{
  gboolean is_allowed =
      gst_base_transform_is_qos_enabled (GST_BASE_TRANSFORM (self));

  GST_OBJECT_LOCK (self);
  self->load.level =
      is_allowed ? MIN (self->load.level, self->load.n_steps) : 0;
  self->load.n_steps =
      GET_CLASS (self)->shed (&self->active.params, self->load.level);
  GST_OBJECT_UNLOCK (self);
}

/* Upstream chose its layout while this element read the buffers. If they now
 * pass by, downstream must be able to read them too; else they are copied. */
static gboolean
can_pass_by (GstGuidedBase *self, GstBuffer *buffer)
{
  return gst_guided_is_plain_buffer (&self->parent.in_info, buffer) ||
      (self->downstream_reads_meta && gst_buffer_get_video_meta (buffer) &&
          !gst_buffer_get_video_crop_meta (buffer));
}

static void
gst_guided_base_before_transform (
    GstBaseTransform *transform, GstBuffer *buffer)
{
  GstGuidedBase *self = GST_GUIDED_BASE (transform);
  GstClockTime time = transform->segment.format == GST_FORMAT_TIME
      ? gst_segment_to_stream_time (
            &transform->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer))
      : GST_CLOCK_TIME_NONE;
  gboolean passthrough;

  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_object_sync_values (GST_OBJECT (self), time);
  self->settings_failed = !activate_settings (self, FALSE);
  if (GET_CLASS (self)->shed && !self->settings_failed)
    shed_work (self);
  self->unchanged = !self->settings_failed &&
      GET_CLASS (self)->changes_nothing &&
      GET_CLASS (self)->changes_nothing (&self->active.params);
  /* What the library knows of the stream goes stale while it sees no frames. */
  if (self->unchanged)
    guided_context_reset (self->context);
  passthrough = self->unchanged && can_pass_by (self, buffer);
  if (passthrough == gst_base_transform_is_passthrough (transform))
    return;

  gst_base_transform_set_passthrough (transform, passthrough);
  /* No pool is negotiated in passthrough. */
  if (!passthrough)
    gst_base_transform_reconfigure_src (transform);
}

/* Metas that hold positions are scaled with the picture. */
static gboolean
gst_guided_base_transform_meta (GstBaseTransform *transform, GstBuffer *output,
    GstMeta *meta, GstBuffer *input)
{
  GstVideoFilter *filter = GST_VIDEO_FILTER (transform);
  GstVideoMetaTransform sizes = { &filter->in_info, &filter->out_info };

  if (!gst_guided_meta_survives (sizes.in_info, meta))
    return FALSE;
  if ((sizes.in_info->width == sizes.out_info->width &&
          sizes.in_info->height == sizes.out_info->height) ||
      !meta->info->transform_func ||
      !gst_meta_api_type_has_tag (meta->info->api,
          g_quark_from_static_string (GST_META_TAG_VIDEO_SIZE_STR)))
    return TRUE;
  meta->info->transform_func (
      output, meta, input, gst_video_meta_transform_scale_get_quark (), &sizes);
  return FALSE;
}

/* GstVideoFilter's own would push the unwritten output if mapping failed. */
static GstFlowReturn
gst_guided_base_transform (
    GstBaseTransform *transform, GstBuffer *in_buffer, GstBuffer *out_buffer)
{
  GstGuidedBase *self = GST_GUIDED_BASE (transform);
  GstElement *element = GST_ELEMENT (self);
  g_auto (GstGuidedMapping) input = { 0 };
  g_auto (GstGuidedMapping) output = { 0 };
  GError *error = NULL;

  if (self->settings_failed)
    return GST_FLOW_ERROR;
  if (!self->parent.negotiated)
    return GST_FLOW_NOT_NEGOTIATED;
  if (!gst_guided_map (
          element, &input, &self->parent.in_info, in_buffer, GST_MAP_READ) ||
      !gst_guided_map (
          element, &output, &self->parent.out_info, out_buffer, GST_MAP_WRITE))
    return GST_BASE_TRANSFORM_FLOW_DROPPED;

  if (self->unchanged)
    guided_enlarge (self->context, &input.image, &output.image, &error);
  else
    GET_CLASS (self)->filter (
        self, in_buffer, &input.image, &output.image, &error);
  return check (self, error) ? GST_FLOW_OK : GST_FLOW_ERROR;
}

static void
gst_guided_base_constructed (GObject *object)
{
  GST_GUIDED_BASE (object)->wanted =
      gst_guided_settings_defaults (G_OBJECT_TYPE (object));
  G_OBJECT_CLASS (gst_guided_base_parent_class)->constructed (object);
}

static void
gst_guided_base_class_init (GstGuidedBaseClass *klass)
{
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);
  GstVideoFilterClass *filter_class = GST_VIDEO_FILTER_CLASS (klass);

  G_OBJECT_CLASS (klass)->constructed = gst_guided_base_constructed;

  gst_guided_add_pad_template (GST_ELEMENT_CLASS (klass), "sink", GST_PAD_SINK);
  gst_guided_add_pad_template (GST_ELEMENT_CLASS (klass), "src", GST_PAD_SRC);

  transform_class->start = gst_guided_base_start;
  transform_class->stop = gst_guided_base_stop;
  transform_class->decide_allocation = gst_guided_base_decide_allocation;
  transform_class->sink_event = gst_guided_base_sink_event;
  transform_class->src_event = gst_guided_base_src_event;
  transform_class->before_transform = gst_guided_base_before_transform;
  transform_class->transform_meta = gst_guided_base_transform_meta;
  transform_class->transform = gst_guided_base_transform;
  transform_class->transform_ip = NULL;
  transform_class->transform_ip_on_passthrough = FALSE;
  filter_class->set_info = gst_guided_base_set_info;

  gst_type_mark_as_plugin_api (GST_TYPE_GUIDED_BASE, 0);
}

static void
gst_guided_base_init (GstGuidedBase *self)
{
}

void
gst_guided_base_class_install (GstGuidedBaseClass *klass,
    const GstGuidedProperty *properties, const GstGuidedParams *defaults)
{
  gst_guided_settings_install (GST_ELEMENT_CLASS (klass),
      G_STRUCT_OFFSET (GstGuidedBase, wanted), properties, defaults);
}
