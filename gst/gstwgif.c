/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-wgif
 * @title: wgif
 *
 * The guided filter with less regularisation at edges, which leaves less halo
 * around them: WGIF, or its gradient-domain variant GDGIF.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 v4l2src ! wgif radius=16 detail=3 ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "gstguidedbase.h"

typedef GstGuidedBase GstWgif;
typedef GstGuidedBaseClass GstWgifClass;
typedef GuidedFilterParams Params;

GType gst_wgif_get_type (void);
G_DEFINE_TYPE (GstWgif, gst_wgif, GST_TYPE_GUIDED_BASE)
GST_ELEMENT_REGISTER_DEFINE (wgif, "wgif", GST_RANK_NONE, gst_wgif_get_type ())

static GType guide_get_type (void);
GST_GUIDED_DEFINE_ENUM (guide_get_type, "GstWgifGuide",
    { GUIDED_GUIDE_CHANNEL, "Each channel guides itself", "channel" },
    { GUIDED_GUIDE_LUMA, "Luma guides every channel", "luma" })

static GType weighting_get_type (void);
GST_GUIDED_DEFINE_ENUM (weighting_get_type, "GstWgifWeighting",
    { GUIDED_WEIGHTING_VARIANCE, "By local variance (WGIF)", "variance" },
    { GUIDED_WEIGHTING_GRADIENT, "In the gradient domain (GDGIF)", "gradient" })

static const GstGuidedProperty properties[] = {
  PROPERTY_RADIUS,
  PROPERTY_EPSILON,
  { "guide", "Guide", "Whose edges each channel keeps",
      FIELD_ENUM (guide, guide_get_type) },
  { "weighting", "Weighting", "How epsilon is lowered at edges",
      FIELD_ENUM (weighting, weighting_get_type) },
  PROPERTY_SUBSAMPLE,
  PROPERTY_DETAIL,
  PROPERTY_CHROMA,
  { NULL },
};

static gboolean
gst_wgif_filter (GstGuidedBase *self, GstBuffer *buffer,
    const GuidedImage *input, const GuidedImage *output, GError **error)
{
  return guided_filter (
      self->context, &self->active.params.filter, input, output, error);
}

static gboolean
gst_wgif_changes_nothing (const GstGuidedParams *params)
{
  return params->filter.detail == 1;
}

static void
gst_wgif_class_init (GstWgifClass *klass)
{
  static GstGuidedParams defaults = { .filter = GUIDED_FILTER_PARAMS_INIT };

  defaults.filter.weighting = GUIDED_WEIGHTING_VARIANCE;

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Weighted guided filter", "Filter/Effect/Video",
      "Smooths or enhances detail with little halo at edges",
      GST_GUIDED_AUTHOR);
  gst_guided_base_class_install (klass, properties, &defaults);
  klass->filter = gst_wgif_filter;
  klass->changes_nothing = gst_wgif_changes_nothing;
}

static void
gst_wgif_init (GstWgif *self)
{
}
