/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedoutput.h"

#include "gstguidedelements.h"
#include "gstguidedframe.h"

/* An input may be smaller than the output, but no larger. */
static void
allow_smaller (GstStructure *structure, const gchar *field)
{
  const GValue *value = gst_structure_get_value (structure, field);
  gint largest = GUIDED_MAX_SIZE;

  if (value && G_VALUE_HOLDS_INT (value))
    largest = g_value_get_int (value);
  else if (value && GST_VALUE_HOLDS_INT_RANGE (value))
    largest = gst_value_get_int_range_max (value);
  if (largest > 1)
    gst_structure_set (structure, field, GST_TYPE_INT_RANGE, 1, largest, NULL);
}

static gboolean
is_size_field (GQuark field, GValue *value, gpointer data)
{
  return field == g_quark_from_static_string ("width") ||
      field == g_quark_from_static_string ("height");
}

GstCaps *
gst_guided_output_query_input_caps (
    GstGuidedOutput *output, gboolean is_guide, GstCaps *filter)
{
  g_autoptr (GstCaps) supported = gst_pad_get_pad_template_caps (output->pad);
  g_autoptr (GstCaps) full_size =
      gst_caps_make_writable (gst_pad_peer_query_caps (output->pad, supported));
  g_autoptr (GstCaps) either = NULL;
  g_autoptr (GstCaps) allowed = NULL;
  GstCaps *smaller;

  for (guint i = 0; is_guide && i < gst_caps_get_size (full_size); i++) {
    gst_structure_filter_and_map_in_place (
        gst_caps_get_structure (full_size, i), is_size_field, NULL);
    gst_caps_set_features (full_size, i, gst_caps_features_new_any ());
  }

  smaller = gst_caps_copy (full_size);
  for (guint i = 0; i < gst_caps_get_size (smaller); i++) {
    GstStructure *structure = gst_caps_get_structure (smaller, i);

    allow_smaller (structure, "width");
    allow_smaller (structure, "height");
    gst_structure_remove_field (structure, "pixel-aspect-ratio");
  }

  either = gst_caps_merge (g_steal_pointer (&full_size), smaller);
  allowed =
      gst_caps_intersect_full (either, supported, GST_CAPS_INTERSECT_FIRST);
  return filter
      ? gst_caps_intersect_full (filter, allowed, GST_CAPS_INTERSECT_FIRST)
      : g_steal_pointer (&allowed);
}

static void
replace_pool (GstGuidedOutput *output, GstBufferPool *pool)
{
  GstBufferPool *old;

  GST_OBJECT_LOCK (output->element);
  old = output->pool;
  output->pool = pool;
  GST_OBJECT_UNLOCK (output->element);

  if (old) {
    gst_buffer_pool_set_active (old, FALSE);
    gst_object_unref (old);
  }
}

static gboolean
start_pool (
    GstBufferPool *pool, GstQuery *query, guint size, guint min, guint max)
{
  GstStructure *config = gst_buffer_pool_get_config (pool);
  g_autoptr (GstAllocator) allocator = NULL;
  GstAllocationParams params;
  GstCaps *caps;

  gst_query_parse_allocation (query, &caps, NULL);
  gst_buffer_pool_config_set_params (config, caps, size, min, max);
  if (gst_query_get_n_allocation_params (query) > 0) {
    gst_query_parse_nth_allocation_param (query, 0, &allocator, &params);
    gst_buffer_pool_config_set_allocator (config, allocator, &params);
  }
  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL))
    gst_buffer_pool_config_add_option (
        config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  return gst_buffer_pool_set_config (pool, config) &&
      gst_buffer_pool_set_active (pool, TRUE);
}

/* Downstream's pool if it offers one that works, else one of our own. */
static gboolean
choose_pool (GstGuidedOutput *output, GstCaps *caps)
{
  g_autoptr (GstQuery) query = gst_query_new_allocation (caps, TRUE);
  GstBufferPool *pool = NULL;
  guint size = 0, min = 0, max = 0;

  if (gst_pad_peer_query (output->pad, query) &&
      gst_query_get_n_allocation_pools (query) > 0)
    gst_query_parse_nth_allocation_pool (query, 0, &pool, &size, &min, &max);
  if (!pool ||
      !start_pool (pool, query, MAX (size, output->info.size), min, max)) {
    gst_clear_object (&pool);
    pool = gst_video_buffer_pool_new ();
    if (!start_pool (pool, query, output->info.size, 0, 0))
      gst_clear_object (&pool);
  }
  replace_pool (output, pool);
  return pool != NULL;
}

static GstCaps *
make_caps (
    GstCaps *input_caps, const GstVideoInfo *input, const GstVideoInfo *guide)
{
  GstCaps *caps = gst_caps_copy (input_caps);
  gchar *colorimetry;

  if (guide->width <= input->width && guide->height <= input->height)
    return caps;

  gst_caps_set_simple (caps, "width", G_TYPE_INT,
      MAX (input->width, guide->width), "height", G_TYPE_INT,
      MAX (input->height, guide->height), NULL);
  if (guide->width >= input->width && guide->height >= input->height)
    gst_caps_set_simple (caps, "pixel-aspect-ratio", GST_TYPE_FRACTION,
        guide->par_n, guide->par_d, NULL);

  /* The default colorimetry depends on size, but ours must not change. */
  colorimetry = GST_VIDEO_INFO_IS_YUV (input)
      ? gst_video_colorimetry_to_string (&input->colorimetry)
      : NULL;
  if (colorimetry)
    gst_caps_set_simple (caps, "colorimetry", G_TYPE_STRING, colorimetry, NULL);
  g_free (colorimetry);
  return caps;
}

static gboolean
forward_waiting_event (GstPad *sink, GstEvent **event, gpointer source)
{
  if (GST_EVENT_TYPE (*event) > GST_EVENT_CAPS &&
      GST_EVENT_TYPE (*event) != GST_EVENT_EOS)
    gst_pad_push_event (source, gst_event_ref (*event));
  return TRUE;
}

static gboolean
announce_caps (GstGuidedOutput *output, GstPad *sink, GstCaps *caps)
{
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (output->pad);

  if (current && gst_caps_is_equal (current, caps))
    return TRUE;
  if (!gst_pad_peer_query_accept_caps (output->pad, caps) ||
      !gst_pad_push_event (output->pad, gst_event_new_caps (caps)))
    return FALSE;
  if (!current)
    gst_pad_sticky_events_foreach (sink, forward_waiting_event, output->pad);
  return TRUE;
}

GstFlowReturn
gst_guided_output_negotiate (GstGuidedOutput *output, GstPad *sink,
    const GstVideoInfo *input, const GstVideoInfo *guide)
{
  g_autoptr (GstCaps) input_caps = gst_pad_get_current_caps (sink);
  g_autoptr (GstCaps) caps = NULL;
  gboolean reconfigure = gst_pad_check_reconfigure (output->pad);

  if (!input_caps)
    return GST_PAD_IS_FLUSHING (sink) ? GST_FLOW_FLUSHING
                                      : GST_FLOW_NOT_NEGOTIATED;
  guide = guide ? guide : input;
  if (!reconfigure && input_caps == output->input_caps &&
      output->info.width == MAX (input->width, guide->width) &&
      output->info.height == MAX (input->height, guide->height))
    return GST_FLOW_OK;

  gst_guided_output_clear (output);
  caps = make_caps (input_caps, input, guide);
  if (!gst_video_info_from_caps (&output->info, caps))
    return GST_FLOW_NOT_NEGOTIATED;
  if (!gst_guided_check_memory (output->element, &output->info))
    return GST_FLOW_ERROR;
  if (announce_caps (output, sink, caps) && choose_pool (output, caps)) {
    output->input_caps = g_steal_pointer (&input_caps);
    return GST_FLOW_OK;
  }

  if (GST_PAD_IS_FLUSHING (output->pad))
    return GST_FLOW_FLUSHING;
  GST_ELEMENT_ERROR (output->element, CORE, NEGOTIATION,
      ("Downstream does not take %dx%d %s: the output has the format of the "
       "sink pad and the size of the larger input",
          output->info.width, output->info.height, GST_VIDEO_INFO_NAME (input)),
      ("%" GST_PTR_FORMAT, (gpointer) caps));
  return GST_FLOW_NOT_NEGOTIATED;
}

/* Metas that hold positions are scaled with the picture. */
static void
copy_meta (
    GstMeta *meta, GstBuffer *from, GstBuffer *to, GstVideoMetaTransform *sizes)
{
  GstMetaTransformFunction transform = meta->info->transform_func;
  GstMetaTransformCopy whole = { FALSE, 0, -1 };
  gboolean is_enlarged = sizes->in_info->width != sizes->out_info->width ||
      sizes->in_info->height != sizes->out_info->height;

  if (!transform || !gst_guided_meta_survives (sizes->in_info, meta))
    return;
  if (is_enlarged &&
      gst_meta_api_type_has_tag (meta->info->api,
          g_quark_from_static_string (GST_META_TAG_VIDEO_SIZE_STR)))
    transform (
        to, meta, from, gst_video_meta_transform_scale_get_quark (), sizes);
  else
    transform (to, meta, from, g_quark_from_static_string ("gst-copy"), &whole);
}

GstFlowReturn
gst_guided_output_acquire (GstGuidedOutput *output, GstBuffer *input,
    const GstVideoInfo *info, GstBuffer **buffer)
{
  GstFlowReturn flow =
      gst_buffer_pool_acquire_buffer (output->pool, buffer, NULL);
  GstVideoMetaTransform sizes = { (GstVideoInfo *) info, &output->info };
  gpointer state = NULL;
  GstMeta *meta;

  if (flow != GST_FLOW_OK)
    return flow;
  gst_buffer_copy_into (*buffer, input,
      GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  while ((meta = gst_buffer_iterate_meta (input, &state)))
    copy_meta (meta, input, *buffer, &sizes);
  return GST_FLOW_OK;
}

void
gst_guided_output_set_flushing (GstGuidedOutput *output, gboolean flushing)
{
  g_autoptr (GstBufferPool) pool = NULL;

  GST_OBJECT_LOCK (output->element);
  pool = output->pool ? gst_object_ref (output->pool) : NULL;
  GST_OBJECT_UNLOCK (output->element);
  if (pool)
    gst_buffer_pool_set_flushing (pool, flushing);
}

void
gst_guided_output_clear (GstGuidedOutput *output)
{
  gst_clear_caps (&output->input_caps);
  replace_pool (output, NULL);
}
