/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-agf
 * @title: agf
 *
 * Toet's alternating guided filter and its relatives, which remove small
 * structures whatever their contrast and keep large edges.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 v4l2src ! agf sigma-spatial=4 ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "gstguidedbase.h"

typedef GstGuidedBase GstAgf;
typedef GstGuidedBaseClass GstAgfClass;
typedef GuidedAgfParams Params;

GType gst_agf_get_type (void);
G_DEFINE_TYPE (GstAgf, gst_agf, GST_TYPE_GUIDED_BASE)
GST_ELEMENT_REGISTER_DEFINE (agf, "agf", GST_RANK_NONE, gst_agf_get_type ())

static GType scheme_get_type (void);
GST_GUIDED_DEFINE_ENUM (scheme_get_type, "GstAgfScheme",
    { GUIDED_SCHEME_AGF, "Alternating guided filter", "agf" },
    { GUIDED_SCHEME_RGF, "Rolling guidance filter", "rgf" },
    { GUIDED_SCHEME_SIR, "Smooth and iteratively restore", "sir" },
    { GUIDED_SCHEME_SIRMED, "Smooth and restore, with a median", "sirmed" })

static GType joint_filter_get_type (void);
GST_GUIDED_DEFINE_ENUM (joint_filter_get_type, "GstAgfFilter",
    { GUIDED_AGF_FILTER_BILATERAL, "Joint bilateral filter, as in the paper",
        "bilateral" },
    { GUIDED_AGF_FILTER_GUIDED, "Guided filter: cheaper and softer", "guided" })

static const GstGuidedProperty properties[] = {
  { "scheme", "Scheme", "The steps of each iteration",
      FIELD_ENUM (scheme, scheme_get_type) },
  { "sigma-spatial", "Spatial sigma",
      "Size in pixels of the structures to remove; higher removes larger ones",
      FIELD_DOUBLE (sigma_spatial, GUIDED_MIN_SIGMA, GUIDED_MAX_SIGMA) },
  { "sigma-range", "Range sigma",
      "Contrast, from 0 to 1, that counts as an edge; higher smooths across "
      "stronger edges",
      FIELD_DOUBLE (sigma_range, GUIDED_MIN_SIGMA_RANGE, 1) },
  { "iterations", "Iterations",
      "Number of iterations; higher restores edges further and takes longer",
      FIELD_INT (iterations, 1, GUIDED_MAX_ITERATIONS) },
  { "median-radius", "Median radius",
      "Radius in pixels of the median filter, for scheme=agf and sirmed; "
      "higher removes larger specks",
      FIELD_RADIUS (median_radius) },
  { "filter", "Filter",
      "The edge-preserving filter that each iteration applies",
      FIELD_ENUM (filter, joint_filter_get_type) },
  { "subsample", "Subsample",
      "Run all iterations but the last this many times smaller; higher is "
      "faster and less exact. 0 chooses by frame size, and is 1 up to 720p",
      FIELD_INT (subsample, 0, GUIDED_MAX_SUBSAMPLE) },
  PROPERTY_DETAIL,
  PROPERTY_CHROMA,
  { NULL },
};

static gboolean
gst_agf_filter (GstGuidedBase *self, GstBuffer *buffer,
    const GuidedImage *input, const GuidedImage *output, GError **error)
{
  return guided_agf (
      self->context, &self->active.params.agf, input, output, error);
}

static gboolean
gst_agf_changes_nothing (const GstGuidedParams *params)
{
  return params->agf.detail == 1;
}

static void
gst_agf_class_init (GstAgfClass *klass)
{
  static const GstGuidedParams defaults = { .agf = GUIDED_AGF_PARAMS_INIT };

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Alternating guided filter", "Filter/Effect/Video",
      "Removes texture and keeps large edges", GST_GUIDED_AUTHOR);
  gst_guided_base_class_install (klass, properties, &defaults);
  klass->filter = gst_agf_filter;
  klass->changes_nothing = gst_agf_changes_nothing;
}

static void
gst_agf_init (GstAgf *self)
{
}
