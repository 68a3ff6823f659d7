/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-guidedjoint
 * @title: guidedjoint
 *
 * Filters the video on `sink` with the structure of that on `guide`: to feather
 * masks, to upsample depth, or to denoise with a flash shot.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 guidedjoint name=j radius=16 epsilon=1e-4 ! \
 *     videoconvert ! autovideosink \
 *     filesrc location=mask.png ! pngdec ! imagefreeze ! j.sink \
 *     v4l2src ! j.guide
 * ]|
 */

#include "pair/gstguidedpair.h"

typedef GstGuidedPair GstGuidedJoint;
typedef GstGuidedPairClass GstGuidedJointClass;
typedef GuidedJointParams Params;

GType gst_guided_joint_get_type (void);
G_DEFINE_TYPE (GstGuidedJoint, gst_guided_joint, GST_TYPE_GUIDED_PAIR)
GST_ELEMENT_REGISTER_DEFINE (
    guidedjoint, "guidedjoint", GST_RANK_NONE, gst_guided_joint_get_type ())

static GType method_get_type (void);
GST_GUIDED_DEFINE_ENUM (method_get_type, "GstGuidedJointMethod",
    { GUIDED_JOINT_GUIDED, "Guided filter", "guided" },
    { GUIDED_JOINT_WGIF, "Weighted guided filter; takes guide=color as luma",
        "wgif" },
    { GUIDED_JOINT_GDGIF,
        "Gradient-domain guided filter; takes guide=color as luma", "gdgif" },
    { GUIDED_JOINT_MGIF, "Multichannel guided filter", "mgif" },
    { GUIDED_JOINT_GAIF,
        "Restore the edges that the guide, a blurred copy, has lost", "gaif" })

static const GstGuidedProperty properties[] = {
  { "method", "Method", "The filter that transfers the guide's structure",
      FIELD_ENUM (method, method_get_type) },
  { "guide", "Guide", "Which of the guide's channels steer each channel",
      FIELD_ENUM (guide, gst_guided_guide_get_type) },
  PROPERTY_RADIUS,
  { "epsilon", "Epsilon",
      "Variance of the guide, for samples from 0 to 1, below which its "
      "structure is ignored; higher smooths more. For method=gaif it is the "
      "detail lost per patch below which that stays lost",
      FIELD_DOUBLE (epsilon, 0, GUIDED_MAX_GAIF_EPSILON) },
  PROPERTY_SUBSAMPLE,
  PROPERTY_LAMBDA1,
  PROPERTY_LAMBDA2,
  { "norm", "Norm",
      "For method=gaif: how the detail that the blurred guide has lost is "
      "measured",
      FIELD_ENUM (norm, gst_guided_norm_get_type) },
  { "weighting", "Weighting",
      "For method=gaif: how epsilon varies over the frame",
      FIELD_ENUM (weighting, gst_guided_gaif_weighting_get_type) },
  PROPERTY_DETAIL,
  { "zero-is-unknown", "Zero is unknown",
      "Leave out samples of 0, as depth cameras give for holes, and fill them "
      "from up to twice the radius around. It has no effect with method=gaif",
      FIELD_BOOLEAN (zero_is_unknown) },
  { "contrast", "Contrast",
      "Steepens the result about mid-grey; higher turns a feathered mask into "
      "a firmer matte",
      FIELD_DOUBLE (contrast, 1, GUIDED_MAX_CONTRAST) },
  { NULL },
};

static gboolean
gst_guided_joint_filter (GuidedContext *context, const GstGuidedParams *params,
    const GuidedImage *input, const GuidedImage *guide,
    const GuidedImage *output, GError **error)
{
  return guided_joint (context, &params->joint, input, guide, output, error);
}

static void
gst_guided_joint_class_init (GstGuidedJointClass *klass)
{
  static const GstGuidedParams defaults = { .joint = GUIDED_JOINT_PARAMS_INIT };

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Joint guided filter", "Filter/Effect/Video",
      "Filters one video with the structure of another", GST_GUIDED_AUTHOR);
  gst_guided_base_class_install (&klass->parent_class, properties, &defaults);
  klass->filter = gst_guided_joint_filter;
}

static void
gst_guided_joint_init (GstGuidedJoint *self)
{
}
