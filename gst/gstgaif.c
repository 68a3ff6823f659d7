/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-gaif
 * @title: gaif
 *
 * The guided adaptive interpolation filter of Waheed, Al-nasrawi and Deng:
 * blurs, then puts the input back wherever the blur took much away.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 v4l2src ! gaif smoother=gaussian sigma=3 ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "gstguidedbase.h"

typedef GstGuidedBase GstGaif;
typedef GstGuidedBaseClass GstGaifClass;
typedef GuidedGaifParams Params;

GType gst_gaif_get_type (void);
G_DEFINE_TYPE (GstGaif, gst_gaif, GST_TYPE_GUIDED_BASE)
GST_ELEMENT_REGISTER_DEFINE (gaif, "gaif", GST_RANK_NONE, gst_gaif_get_type ())

static GType smoother_get_type (void);
GST_GUIDED_DEFINE_ENUM (smoother_get_type, "GstGaifSmoother",
    { GUIDED_SMOOTHER_BOX, "Box mean", "box" },
    { GUIDED_SMOOTHER_GAUSSIAN, "Gaussian blur", "gaussian" },
    { GUIDED_SMOOTHER_MEDIAN, "Median", "median" })

static const GstGuidedProperty properties[] = {
  { "radius", "Radius",
      "Radius in pixels of the patches in which the detail that the blur "
      "removes is summed; higher keeps more edges",
      FIELD_RADIUS (radius) },
  { "epsilon", "Epsilon",
      "Where the blur removes less detail per patch than this, for samples "
      "from 0 to 1, the blur is kept; higher smooths more",
      FIELD_DOUBLE (epsilon, 0, GUIDED_MAX_GAIF_EPSILON) },
  { "norm", "Norm", "How the detail that the blur removes is measured",
      FIELD_ENUM (norm, gst_guided_norm_get_type) },
  { "weighting", "Weighting", "How epsilon varies over the frame",
      FIELD_ENUM (weighting, gst_guided_gaif_weighting_get_type) },
  { "smoother", "Smoother", "The blur whose edges are restored",
      FIELD_ENUM (smoother, smoother_get_type) },
  { "smoother-radius", "Smoother radius",
      "Radius in pixels of the blur, for smoother=box and median; higher "
      "removes larger detail",
      FIELD_RADIUS (smoother_radius) },
  { "sigma", "Sigma",
      "Standard deviation in pixels of the blur, for smoother=gaussian; higher "
      "removes larger detail",
      FIELD_DOUBLE (sigma, GUIDED_MIN_SIGMA, GUIDED_MAX_SIGMA) },
  PROPERTY_DETAIL,
  PROPERTY_CHROMA,
  { NULL },
};

static gboolean
gst_gaif_filter (GstGuidedBase *self, GstBuffer *buffer,
    const GuidedImage *input, const GuidedImage *output, GError **error)
{
  return guided_gaif (
      self->context, &self->active.params.gaif, input, output, error);
}

static gboolean
gst_gaif_changes_nothing (const GstGuidedParams *params)
{
  return params->gaif.detail == 1;
}

static void
gst_gaif_class_init (GstGaifClass *klass)
{
  static const GstGuidedParams defaults = { .gaif = GUIDED_GAIF_PARAMS_INIT };

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Guided adaptive interpolation filter", "Filter/Effect/Video",
      "Blurs, then restores the edges", GST_GUIDED_AUTHOR);
  gst_guided_base_class_install (klass, properties, &defaults);
  klass->filter = gst_gaif_filter;
  klass->changes_nothing = gst_gaif_changes_nothing;
}

static void
gst_gaif_init (GstGaif *self)
{
}
