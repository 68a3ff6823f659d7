/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-guidedfilter
 * @title: guidedfilter
 *
 * Smooths while keeping edges, with the guided filter of He, Sun and Tang.
 * Its time does not depend on the radius.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 v4l2src ! guidedfilter radius=4 epsilon=0.002 ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "gstguidedbase.h"

typedef GstGuidedBase GstGuidedFilter;
typedef GstGuidedBaseClass GstGuidedFilterClass;
typedef GuidedFilterParams Params;

GType gst_guided_filter_get_type (void);
G_DEFINE_TYPE (GstGuidedFilter, gst_guided_filter, GST_TYPE_GUIDED_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    guidedfilter, "guidedfilter", GST_RANK_NONE, gst_guided_filter_get_type ())

static const GstGuidedProperty properties[] = {
  PROPERTY_RADIUS,
  PROPERTY_EPSILON,
  { "guide", "Guide", "Whose edges each channel keeps",
      FIELD_ENUM (guide, gst_guided_guide_get_type) },
  PROPERTY_SUBSAMPLE,
  PROPERTY_DETAIL,
  PROPERTY_CHROMA,
  { NULL },
};

static gboolean
gst_guided_filter_filter (GstGuidedBase *self, GstBuffer *buffer,
    const GuidedImage *input, const GuidedImage *output, GError **error)
{
  return guided_filter (
      self->context, &self->active.params.filter, input, output, error);
}

static gboolean
gst_guided_filter_changes_nothing (const GstGuidedParams *params)
{
  return params->filter.detail == 1;
}

static void
gst_guided_filter_class_init (GstGuidedFilterClass *klass)
{
  static const GstGuidedParams defaults = { .filter =
                                                GUIDED_FILTER_PARAMS_INIT };

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Guided filter", "Filter/Effect/Video",
      "Smooths or enhances detail while keeping edges", GST_GUIDED_AUTHOR);
  gst_guided_base_class_install (klass, properties, &defaults);
  klass->filter = gst_guided_filter_filter;
  klass->changes_nothing = gst_guided_filter_changes_nothing;
}

static void
gst_guided_filter_init (GstGuidedFilter *self)
{
}
