/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The caps of a two-input element. */

#include "gstguidedframe.h"
#include "gstguidedpair.h"

#define SOURCE(self) GST_BASE_TRANSFORM_SRC_PAD (self)

/* The frames of one input that are held at a time */
#define FRAMES_HELD 2

/* An input may be smaller than the output, but no larger. */
static void
allow_smaller (
    GstStructure *structure, const gchar *field, GstPadDirection from)
{
  gint largest = GUIDED_MAX_SIZE;

  if (from == GST_PAD_SRC && gst_structure_has_field (structure, field)) {
    gst_structure_fixate_field_nearest_int (structure, field, largest);
    gst_structure_get_int (structure, field, &largest);
  }
  if (largest > 1)
    gst_structure_set (structure, field, GST_TYPE_INT_RANGE, 1, largest, NULL);
}

/* The output may be of any size, as it may be the guide's. */
static GstCaps *
transform_caps (GstBaseTransform *transform, GstPadDirection direction,
    GstCaps *caps, GstCaps *filter)
{
  g_autoptr (GstCaps) either = NULL;
  GstCaps *others = gst_caps_copy (caps);

  for (guint i = 0; i < gst_caps_get_size (others); i++) {
    GstStructure *structure = gst_caps_get_structure (others, i);

    gst_structure_remove_field (structure, "pixel-aspect-ratio");
    allow_smaller (structure, "width", direction);
    allow_smaller (structure, "height", direction);
  }
  either = gst_caps_merge (gst_caps_ref (caps), others);
  return filter
      ? gst_caps_intersect_full (filter, either, GST_CAPS_INTERSECT_FIRST)
      : g_steal_pointer (&either);
}

/* The base class compares the long lists of formats six times for each element
 * that a query passes, and every element of a chain asks all the others. Here
 * the filter is not passed on, so they are compared once. */
gboolean
gst_guided_pair_query_caps (
    GstGuidedPair *self, GstPadDirection direction, GstQuery *query)
{
  GstPad *other = direction == GST_PAD_SRC ? self->sink_pad : SOURCE (self);
  g_autoptr (GstCaps) supported = gst_pad_get_pad_template_caps (other),
                      offered = gst_pad_peer_query_caps (other, NULL),
                      usable = gst_caps_intersect_full (
                          offered, supported, GST_CAPS_INTERSECT_FIRST),
                      result = NULL;
  GstCaps *filter;

  gst_query_parse_caps (query, &filter);
  result = transform_caps (NULL, GST_PAD_DIRECTION (other), usable, filter);
  gst_query_set_caps_result (query, result);
  return TRUE;
}

/* Only the size that downstream takes matters to the guide. */
gboolean
gst_guided_pair_query_guide_caps (GstGuidedPair *self, GstQuery *query)
{
  g_autoptr (GstCaps) supported = gst_pad_get_pad_template_caps (SOURCE (self));
  g_autoptr (GstCaps) offered = gst_pad_peer_query_caps (SOURCE (self), NULL),
                      taken = gst_caps_intersect_full (
                          offered, supported, GST_CAPS_INTERSECT_FIRST);
  g_autoptr (GstCaps) sizes = gst_caps_new_empty (), allowed = NULL;
  GstCaps *filter;

  for (guint i = 0; i < gst_caps_get_size (taken); i++) {
    const GstStructure *structure = gst_caps_get_structure (taken, i);
    GstCaps *size = gst_caps_copy (supported);

    gst_caps_set_value (
        size, "width", gst_structure_get_value (structure, "width"));
    gst_caps_set_value (
        size, "height", gst_structure_get_value (structure, "height"));
    sizes = gst_caps_merge (sizes, size);
  }
  gst_query_parse_caps (query, &filter);
  allowed = transform_caps (NULL, GST_PAD_SRC, sizes, filter);
  gst_query_set_caps_result (query, allowed);
  return TRUE;
}

gboolean
gst_guided_pair_accepts (GstGuidedPair *self, GstEvent *event)
{
  GstVideoInfo info;
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) != GST_EVENT_CAPS)
    return TRUE;
  gst_event_parse_caps (event, &caps);
  return gst_video_info_from_caps (&info, caps) &&
      gst_guided_supports (GST_ELEMENT (self), &info);
}

gboolean
gst_guided_pair_propose_allocation (GstQuery *query)
{
  GstVideoInfo info;
  GstCaps *caps;

  gst_query_parse_allocation (query, &caps, NULL);
  if (!caps || !gst_video_info_from_caps (&info, caps))
    return FALSE;
  gst_query_add_allocation_pool (query, NULL, info.size, FRAMES_HELD, 0);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static GstCaps *
make_caps (
    GstCaps *input_caps, const GstVideoInfo *input, const GstVideoInfo *guide)
{
  GstCaps *caps = gst_caps_copy (input_caps);
  g_autofree gchar *colorimetry = NULL;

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
  return caps;
}

static GstCaps *
fixate_caps (GstBaseTransform *transform, GstPadDirection direction,
    GstCaps *caps, GstCaps *taken)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (transform);
  gst_caps_unref (taken);
  return make_caps (caps, &self->main.stream.info, &self->output.guide_info);
}

/* Until the guide has caps, its size is taken to be the one that upstream will
 * send, or else the nearest to the input's that downstream takes. */
static GstVideoInfo
expect_guide (GstGuidedPair *self)
{
  GstPad *pad = self->guide_pad;
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad), taken = NULL;
  GstVideoInfo info = self->main.stream.info;

  if (caps && gst_video_info_from_caps (&info, caps))
    return info;
  gst_caps_take (&caps, gst_pad_peer_query_caps (pad, NULL));
  if (gst_caps_get_size (caps) == 1 &&
      gst_structure_get (gst_caps_get_structure (caps, 0), "width", G_TYPE_INT,
          &info.width, "height", G_TYPE_INT, &info.height, NULL))
    return info;

  taken = gst_pad_peer_query_caps (SOURCE (self), NULL);
  if (!gst_caps_is_empty (taken) &&
      !gst_caps_can_intersect (taken, self->output.input_caps)) {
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
  GstBaseTransform *transform = GST_BASE_TRANSFORM (self);
  GstVideoFilter *filter = GST_VIDEO_FILTER (self);
  const GstVideoInfo *input = &self->main.stream.info;
  GstVideoInfo guide = known ? *known : expect_guide (self);
  gint width = MAX (input->width, guide.width), height;
  GstEvent *event;

  /* To whole frames, a field is a picture whose pixels are twice as tall. */
  if (gst_guided_is_alternate (&guide) && !gst_guided_is_alternate (input)) {
    guide.height = GST_VIDEO_INFO_FIELD_HEIGHT (&guide);
    guide.par_d *= 2;
  }
  height = MAX (input->height, guide.height);
  if (!self->output.must_negotiate && filter->out_info.width == width &&
      filter->out_info.height == height)
    return GST_FLOW_OK;

  self->output.guide_info = guide;
  self->output.must_negotiate = !GST_GUIDED_PAIR_BASE_CLASS->sink_event (
      transform, gst_event_new_caps (self->output.input_caps));
  /* set_caps is not called if the output's caps stay the same. */
  filter->in_info = *input;
  while (!self->output.must_negotiate &&
      (event = g_queue_pop_head (&self->output.early_events)))
    GST_GUIDED_PAIR_BASE_CLASS->sink_event (transform, event);
  if (!self->output.must_negotiate || GST_PAD_IS_FLUSHING (SOURCE (self)))
    return self->output.must_negotiate ? GST_FLOW_FLUSHING : GST_FLOW_OK;
  GST_ELEMENT_ERROR (self, CORE, NEGOTIATION,
      ("Downstream does not take %dx%d %s: the output has the format of the "
       "sink pad and the size of the larger input",
          width, height, GST_VIDEO_INFO_NAME (input)),
      (NULL));
  return GST_FLOW_NOT_NEGOTIATED;
}

void
gst_guided_pair_install_caps (GstBaseTransformClass *klass)
{
  klass->transform_caps = transform_caps;
  klass->fixate_caps = fixate_caps;
}
