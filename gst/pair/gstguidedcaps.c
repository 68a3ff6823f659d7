/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The caps and the pool of a two-input element. */

#include "gstguidedframe.h"
#include "gstguidedoutput.h"

#define SOURCE(self) GST_AGGREGATOR_SRC_PAD (self)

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
gst_guided_pair_query_input_caps (
    GstGuidedPair *self, gboolean is_guide, GstCaps *filter)
{
  g_autoptr (GstCaps) supported = gst_pad_get_pad_template_caps (SOURCE (self));
  g_autoptr (GstCaps) full_size = gst_caps_make_writable (
      gst_pad_peer_query_caps (SOURCE (self), supported));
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

static gboolean
configure_pool (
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
  return gst_buffer_pool_set_config (pool, config);
}

/* Downstream's pool if it offers one that works, else one of our own. */
gboolean
gst_guided_pair_decide_allocation (GstAggregator *aggregator, GstQuery *query)
{
  guint needed = (guint) GST_GUIDED_PAIR (aggregator)->output_info.size;
  g_autoptr (GstBufferPool) old = gst_aggregator_get_buffer_pool (aggregator);
  g_autoptr (GstBufferPool) pool = NULL;
  guint size = 0, min = 0, max = 0;

  /* The same one may be offered again. */
  if (old)
    gst_buffer_pool_set_active (old, FALSE);
  if (gst_query_get_n_allocation_pools (query) == 0)
    gst_query_add_allocation_pool (query, NULL, 0, 0, 0);
  gst_query_parse_nth_allocation_pool (query, 0, &pool, &size, &min, &max);
  if (!pool || !configure_pool (pool, query, MAX (size, needed), min, max)) {
    gst_clear_object (&pool);
    pool = gst_video_buffer_pool_new ();
    if (!configure_pool (pool, query, needed, 0, 0))
      return FALSE;
  }
  gst_query_set_nth_allocation_pool (query, 0, pool, size, min, max);
  return TRUE;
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

/* Until the guide has caps, its size is taken to be the one that upstream will
 * send, or else the nearest to the input's that downstream takes. */
static GstVideoInfo
expect_guide (GstGuidedPair *self)
{
  GstPad *pad = GST_PAD (self->guide.pad);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GstCaps) taken = NULL;
  GstVideoInfo info = self->stream.info;
  gint width, height;

  if (caps && gst_video_info_from_caps (&info, caps))
    return info;
  gst_caps_take (&caps, gst_pad_peer_query_caps (pad, NULL));
  if (gst_caps_get_size (caps) == 1 &&
      gst_structure_get (gst_caps_get_structure (caps, 0), "width", G_TYPE_INT,
          &width, "height", G_TYPE_INT, &height, NULL)) {
    info.width = width;
    info.height = height;
    return info;
  }

  taken = gst_pad_peer_query_caps (SOURCE (self), NULL);
  if (!gst_caps_is_empty (taken) &&
      !gst_caps_can_intersect (taken, self->input_caps)) {
    g_autoptr (GstStructure) first =
        gst_structure_copy (gst_caps_get_structure (taken, 0));

    gst_structure_fixate_field_nearest_int (first, "width", info.width);
    gst_structure_fixate_field_nearest_int (first, "height", info.height);
    gst_structure_get_int (first, "width", &info.width);
    gst_structure_get_int (first, "height", &info.height);
  }
  return info;
}

GstFlowReturn
gst_guided_pair_negotiate (GstGuidedPair *self, const GstVideoInfo *known)
{
  GstAggregatorClass *base = g_type_class_peek (GST_TYPE_AGGREGATOR);
  const GstVideoInfo *input = &self->stream.info;
  GstVideoInfo guide = known ? *known : expect_guide (self);
  GstEvent *event;

  /* To whole frames, a field is a picture whose pixels are twice as tall. */
  if (gst_guided_is_alternate (&guide) && !gst_guided_is_alternate (input)) {
    guide.height = GST_VIDEO_INFO_FIELD_HEIGHT (&guide);
    guide.par_d *= 2;
  }
  if (!self->must_negotiate &&
      self->output_info.width == MAX (input->width, guide.width) &&
      self->output_info.height == MAX (input->height, guide.height))
    return GST_FLOW_OK;

  self->must_negotiate = TRUE;
  gst_caps_take (
      &self->output_caps, make_caps (self->input_caps, input, &guide));
  if (!gst_video_info_from_caps (&self->output_info, self->output_caps))
    return GST_FLOW_NOT_NEGOTIATED;
  if (!gst_guided_check_memory (GST_ELEMENT (self), &self->output_info))
    return GST_FLOW_ERROR;
  if (gst_pad_peer_query_accept_caps (SOURCE (self), self->output_caps) &&
      base->negotiate (GST_AGGREGATOR (self)) &&
      !GST_PAD_IS_FLUSHING (SOURCE (self))) {
    self->must_negotiate = FALSE;
    while ((event = g_queue_pop_head (&self->early_events)))
      gst_pad_push_event (SOURCE (self), event);
    return GST_FLOW_OK;
  }

  if (GST_PAD_IS_FLUSHING (SOURCE (self)))
    return GST_FLOW_FLUSHING;
  GST_ELEMENT_ERROR (self, CORE, NEGOTIATION,
      ("Downstream does not take %dx%d %s: the output has the format of the "
       "sink pad and the size of the larger input",
          self->output_info.width, self->output_info.height,
          GST_VIDEO_INFO_NAME (input)),
      ("%" GST_PTR_FORMAT, (gpointer) self->output_caps));
  return GST_FLOW_NOT_NEGOTIATED;
}
