/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-guideddenoise
 * @title: guideddenoise
 *
 * Removes noise by averaging each frame with those before it, along their
 * motion. It measures the noise itself, and adds no latency.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 v4l2src ! guideddenoise ! videoconvert ! autovideosink
 * ]|
 */

#include "gstguidedbase.h"

typedef GstGuidedBase GstGuidedDenoise;
typedef GstGuidedBaseClass GstGuidedDenoiseClass;
typedef GuidedDenoiseParams Params;

GType gst_guided_denoise_get_type (void);
G_DEFINE_TYPE (GstGuidedDenoise, gst_guided_denoise, GST_TYPE_GUIDED_BASE)
GST_ELEMENT_REGISTER_DEFINE (guideddenoise, "guideddenoise", GST_RANK_NONE,
    gst_guided_denoise_get_type ())

static const GstGuidedProperty properties[] = {
  { "strength", "Strength",
      "Factor on the noise that is assumed: 0 changes nothing, higher removes "
      "more noise and may smear faint motion",
      FIELD_DOUBLE (strength, 0, GUIDED_MAX_DENOISE_STRENGTH) },
  { "noise", "Noise",
      "Standard deviation of the noise, of samples from 0 to 1; higher removes "
      "more. 0 measures it, by channel, brightness and place",
      FIELD_DOUBLE (noise, 0, 1) },
  { "max-frames", "Maximum frames",
      "About how many frames a still area is averaged over; higher leaves less "
      "noise, and 1 filters each frame alone",
      FIELD_INT (max_frames, 1, GUIDED_MAX_FRAMES) },
  PROPERTY_CHROMA,
  PROPERTY_FOLLOW_MOTION (follow_motion),
  { NULL },
};

static gboolean
gst_guided_denoise_filter (GstGuidedBase *self, GstBuffer *buffer,
    const GuidedImage *input, const GuidedImage *output, GError **error)
{
  return guided_denoise (
      self->context, &self->active.params.denoise, input, output, error);
}

static guint
gst_guided_denoise_shed (GstGuidedParams *params, guint level)
{
  guint n_steps = params->denoise.follow_motion ? 1 : 0;

  params->denoise.follow_motion &= level == 0;
  return n_steps;
}

static gboolean
gst_guided_denoise_changes_nothing (const GstGuidedParams *params)
{
  return params->denoise.strength == 0;
}

static void
gst_guided_denoise_class_init (GstGuidedDenoiseClass *klass)
{
  static const GstGuidedParams defaults = { .denoise =
                                                GUIDED_DENOISE_PARAMS_INIT };

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Guided temporal denoiser", "Filter/Effect/Video",
      "Removes noise by averaging frames along their motion",
      GST_GUIDED_AUTHOR);
  gst_guided_base_class_install (klass, properties, &defaults);
  klass->filter = gst_guided_denoise_filter;
  klass->shed = gst_guided_denoise_shed;
  klass->changes_nothing = gst_guided_denoise_changes_nothing;
}

static void
gst_guided_denoise_init (GstGuidedDenoise *self)
{
}
