/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-guidedfusion
 * @title: guidedfusion
 *
 * Merges two aligned views of one scene: two focus distances, visible with
 * infrared, or an ambient shot on `sink` with a flash shot on `guide`.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 guidedfusion name=f ! videoconvert ! autovideosink \
 *     v4l2src device=/dev/video0 ! f.sink \
 *     v4l2src device=/dev/video1 ! f.guide
 * ]|
 */

#include "pair/gstguidedpair.h"

typedef GstGuidedPair GstGuidedFusion;
typedef GstGuidedPairClass GstGuidedFusionClass;
typedef GuidedFusionParams Params;

GType gst_guided_fusion_get_type (void);
G_DEFINE_TYPE (GstGuidedFusion, gst_guided_fusion, GST_TYPE_GUIDED_PAIR)
GST_ELEMENT_REGISTER_DEFINE (
    guidedfusion, "guidedfusion", GST_RANK_NONE, gst_guided_fusion_get_type ())

static GType method_get_type (void);
GST_GUIDED_DEFINE_ENUM (method_get_type, "GstGuidedFusionMethod",
    { GUIDED_FUSION_GFF, "Take each area from the view with more detail there",
        "gff" },
    { GUIDED_FUSION_MGIF, "Filter sink, guided by the luma of both views",
        "mgif" },
    { GUIDED_FUSION_FLASH,
        "The light of sink with the detail of the flash shot on guide",
        "flash" })

static const GstGuidedProperty properties[] = {
  { "method", "Method", "How the views are merged",
      FIELD_ENUM (method, method_get_type) },
  { "base-radius", "Base radius",
      "For method=gff: radius in pixels of the mean that splits base from "
      "detail; higher counts larger features as detail",
      FIELD_RADIUS (base_radius) },
  { "saliency-radius", "Saliency radius",
      "For method=gff: radius in pixels at which the saliency blur is cut off; "
      "higher takes in more of it",
      FIELD_RADIUS (saliency_radius) },
  { "saliency-sigma", "Saliency sigma",
      "For method=gff: standard deviation in pixels of the saliency blur; "
      "higher gives larger areas to one view",
      FIELD_DOUBLE (saliency_sigma, GUIDED_MIN_SIGMA, GUIDED_MAX_SIGMA) },
  { "base-weight-radius", "Base weight radius",
      "For method=gff: radius in pixels of the guided filter that smooths the "
      "weights of the base layers; higher blends brightness more gradually",
      FIELD_RADIUS (base_weight_radius) },
  { "base-weight-epsilon", "Base weight epsilon",
      "For method=gff: epsilon, a variance of samples from 0 to 1, of the "
      "filter that smooths the base layers' weights; higher makes them follow "
      "edges less",
      FIELD_DOUBLE (base_weight_epsilon, 0, GUIDED_MAX_EPSILON) },
  { "detail-weight-radius", "Detail weight radius",
      "For method=gff: radius in pixels of the guided filter that smooths the "
      "weights of the detail layers; higher blends detail more gradually",
      FIELD_RADIUS (detail_weight_radius) },
  { "detail-weight-epsilon", "Detail weight epsilon",
      "For method=gff: epsilon, a variance of samples from 0 to 1, of the "
      "filter that smooths the detail layers' weights; higher makes them "
      "follow edges less",
      FIELD_DOUBLE (detail_weight_epsilon, 0, GUIDED_MAX_EPSILON) },
  { "radius", "Radius",
      "For method=mgif: window radius in pixels; higher transfers larger "
      "structures",
      FIELD_RADIUS (radius) },
  PROPERTY_LAMBDA1,
  PROPERTY_LAMBDA2,
  { "smoother-radius", "Smoother radius",
      "For method=flash: radius in pixels of the box mean under both views; "
      "higher takes larger detail from the flash view",
      FIELD_RADIUS (smoother_radius) },
  { "ambient-radius", "Ambient radius",
      "For method=flash: patch radius in pixels for the ambient view; higher "
      "keeps more of its edges",
      FIELD_RADIUS (ambient_radius) },
  { "ambient-epsilon", "Ambient epsilon",
      "For method=flash: detail per patch, of samples from 0 to 1, below which "
      "the ambient view is smoothed; higher removes more of its noise",
      FIELD_DOUBLE (ambient_epsilon, 0, GUIDED_MAX_GAIF_EPSILON) },
  { "flash-radius", "Flash radius",
      "For method=flash: patch radius in pixels for the flash view; higher "
      "takes fewer of its edges as detail",
      FIELD_RADIUS (flash_radius) },
  { "flash-epsilon", "Flash epsilon",
      "For method=flash: detail per patch, of samples from 0 to 1, below which "
      "it is taken from the flash view; higher transfers stronger detail",
      FIELD_DOUBLE (flash_epsilon, 0, GUIDED_MAX_GAIF_EPSILON) },
  { "flash-offset", "Flash offset",
      "For method=flash: offset, on a scale of 0 to 1, that is added to the "
      "flash view before it is divided by its smoothed copy; higher takes less "
      "from its shadows",
      FIELD_DOUBLE (flash_offset, GUIDED_MIN_FLASH_OFFSET, 1) },
  { NULL },
};

static gboolean
gst_guided_fusion_filter (GuidedContext *context, const GstGuidedParams *params,
    const GuidedImage *input, const GuidedImage *guide,
    const GuidedImage *output, GError **error)
{
  return guided_fusion (context, &params->fusion, input, guide, output, error);
}

static void
gst_guided_fusion_class_init (GstGuidedFusionClass *klass)
{
  static const GstGuidedParams defaults = { .fusion =
                                                GUIDED_FUSION_PARAMS_INIT };

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Guided fusion", "Filter/Effect/Video", "Merges two views of one scene",
      GST_GUIDED_AUTHOR);
  gst_guided_base_class_install (&klass->parent_class, properties, &defaults);
  klass->filter = gst_guided_fusion_filter;
}

static void
gst_guided_fusion_init (GstGuidedFusion *self)
{
}
