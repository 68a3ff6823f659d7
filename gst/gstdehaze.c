/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-dehaze
 * @title: dehaze
 *
 * Removes haze, fog, dust and the glow of lamps. The default method leaves
 * scenes that it judges clear alone, and can stay on a camera day and night.
 *
 * With #GstDehaze:post-messages, each frame posts an element message `dehaze`:
 *
 * * #GstClockTime `timestamp`, `running-time`, `stream-time` and `duration`
 * * #guint `airlight`: the colour of the haze, as 0xAARRGGBB
 * * #gdouble `haze-level`: 0 when clear, up to 1
 * * #gboolean `hazy`: whether it is foggy now, as #GstDehaze:hazy
 * * #gboolean `scene-cut`: the estimates started afresh at this frame
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 v4l2src ! dehaze view=split ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "gstguidedbase.h"

#include <math.h>

typedef struct {
  GstGuidedBase parent;

  /* The library's time, which goes on where timestamps are missing */
  GstClockTime clock;
  GstClockTime last_running_time, last_duration;
} GstDehaze;

typedef GstGuidedBaseClass GstDehazeClass;
typedef GstDehazeParams Params;

GType gst_dehaze_get_type (void);
G_DEFINE_TYPE (GstDehaze, gst_dehaze, GST_TYPE_GUIDED_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    dehaze, "dehaze", GST_RANK_NONE, gst_dehaze_get_type ())

static GType method_get_type (void);
GST_GUIDED_DEFINE_ENUM (method_get_type, "GstDehazeMethod",
    { GUIDED_DEHAZE_ADAPTIVE,
        "Removes as much as the scene needs; safe to leave on", "adaptive" },
    { GUIDED_DEHAZE_DARK_CHANNEL, "The dark channel prior", "dark-channel" },
    { GUIDED_DEHAZE_VEIL, "Tarel's atmospheric veil, refined by GAIF", "veil" })

static GType refine_get_type (void);
GST_GUIDED_DEFINE_ENUM (refine_get_type, "GstDehazeRefine",
    { GUIDED_REFINE_WGIF, "Weighted guided filter", "wgif" },
    { GUIDED_REFINE_GUIDED, "Guided filter", "guided" })

static GType view_get_type (void);
GST_GUIDED_DEFINE_ENUM (view_get_type, "GstDehazeView",
    { GUIDED_VIEW_RESULT, "The dehazed picture", "result" },
    { GUIDED_VIEW_SPLIT, "The input on the left, the result on the right",
        "split" },
    { GUIDED_VIEW_TRANSMISSION,
        "White where clear, darker where more haze is removed",
        "transmission" })

static const GstGuidedProperty properties[] = {
  { "method", "Method", "How haze is estimated",
      FIELD_ENUM (library.method, method_get_type) },
  { "strength", "Strength",
      "Factor on the haze removed: 0 changes nothing, higher removes more",
      FIELD_DOUBLE (library.strength, 0, GUIDED_MAX_STRENGTH) },
  { "clarity", "Clarity",
      "For method=adaptive: local contrast and light added beyond the haze "
      "model; 0 is the most faithful, higher shows more",
      FIELD_DOUBLE (library.clarity, 0, GUIDED_MAX_CLARITY) },
  { "denoise", "Denoise",
      "For method=adaptive: how firmly noise and compression blocks are kept "
      "from being amplified; higher also leaves more faint detail as it was",
      FIELD_DOUBLE (library.denoise, 0, GUIDED_MAX_DENOISE) },
  { "temporal-denoise", "Temporal denoise",
      "For method=adaptive: average frames whose noise differs from one to "
      "the next, and clear as much more fog as that allows",
      FIELD_BOOLEAN (library.temporal_denoise) },
  PROPERTY_FOLLOW_MOTION (library.follow_motion),
  { "color-correction", "Color correction",
      "For method=adaptive: the share of a coloured haze's cast that is "
      "removed; higher is more neutral",
      FIELD_DOUBLE (library.color_correction, 0, 1) },
  { "detect-haze", "Detect haze",
      "For method=adaptive: leave frames that are judged clear alone; false "
      "treats every frame as hazy",
      FIELD_BOOLEAN (library.detect_haze) },
  { "sensitivity", "Sensitivity",
      "For method=adaptive: higher takes thinner haze for haze, lower spares a "
      "camera whose clear view is misjudged",
      FIELD_DOUBLE (library.sensitivity, -1, 1) },
  { "ignore", "Ignore",
      "Up to 16 rectangles that pass unchanged and, with method=adaptive, "
      "affect no estimate: x,y,width,height;... in fractions of the frame",
      FIELD_STRING (ignore) },
  { "significant-bits", "Significant bits",
      "How many low bits of a format deeper than 8 bits hold data, such as 12 "
      "for many cameras in GRAY16_LE. 0 is all",
      FIELD_INT (library.significant_bits, 0, 16) },
  { "patch-radius", "Patch radius",
      "Radius in pixels within which haze is measured; higher takes fewer pale "
      "objects for haze. 0 lets the method choose",
      FIELD_INT (library.patch_radius, 0, GUIDED_MAX_RADIUS) },
  { "radius", "Radius",
      "Radius in pixels of the filter that fits the haze to edges; higher "
      "spreads halos thinner. 0 lets the method choose",
      FIELD_INT (library.radius, 0, GUIDED_MAX_RADIUS) },
  { "epsilon", "Epsilon",
      "Epsilon of the guided filter that fits the haze to edges, as a variance "
      "of samples from 0 to 1; higher follows edges less. 0 lets the method "
      "choose",
      FIELD_DOUBLE (library.epsilon, 0, GUIDED_MAX_EPSILON) },
  { "min-transmission", "Minimum transmission",
      "Lowest transmission that is assumed, so that contrast grows by at most "
      "its inverse; higher limits noise and leaves more haze. 0 lets the "
      "method choose",
      FIELD_DOUBLE (library.min_transmission, 0, 1) },
  { "subsample", "Subsample",
      "Estimate the haze on a grid this many times coarser; higher is faster, "
      "1 is exact. 0 lets the method choose",
      FIELD_INT (library.subsample, 0, GUIDED_MAX_SUBSAMPLE) },
  { "refine", "Refine",
      "The filter that fits the haze to edges, for method=adaptive and "
      "dark-channel",
      FIELD_ENUM (library.refine, refine_get_type) },
  { "airlight", "Airlight",
      "Colour of the haze as 0xAARRGGBB; 0 estimates it from the picture",
      FIELD_UINT (library.airlight, G_MAXUINT32) },
  { "tone-map", "Tone map",
      "For method=veil: bring the result back to the input's brightness",
      FIELD_BOOLEAN (library.tone_map) },
  { "smoothing-time", "Smoothing time",
      "Seconds over which the haze estimates settle; higher is steadier and "
      "slower to adapt, 0 takes every frame alone",
      FIELD_DOUBLE (library.smoothing_time, 0, GUIDED_MAX_SMOOTHING_TIME) },
  { "view", "View",
      "Whether the output is the result, a comparison with the input, or the "
      "transmission map",
      FIELD_ENUM (library.view, view_get_type) },
  { "split-position", "Split position",
      "For view=split: where the frame is divided, as a fraction of its width; "
      "higher shows more of the input",
      FIELD_DOUBLE (library.split_position, 0, 1) },
  { "post-messages", "Post messages",
      "Post a message named dehaze for each frame, with its haze level and "
      "airlight",
      FIELD_BOOLEAN (post_messages) },
  { "haze-level", "Haze level",
      "How thick the haze was in the last frame, from 0 when clear to 1. At "
      "strength=0 it is measured only with post-messages",
      FIELD_DOUBLE (haze_level, 0, 1), .is_read_only = TRUE },
  { "hazy", "Hazy",
      "Whether it is foggy now. It follows haze-level with hysteresis, and "
      "notifies when it changes",
      FIELD_BOOLEAN (hazy), .is_read_only = TRUE },
  { NULL },
};

static guint
pack_colour (const gdouble rgb[3])
{
  guint packed = 0xff;

  for (int i = 0; i < 3; i++)
    packed = packed << 8 | (guint) lround (rgb[i] * 255);
  return packed;
}

static void
post_report (GstGuidedBase *self, GstBuffer *buffer, GstClockTime running_time,
    GstClockTime stream_time)
{
  const GuidedHazeReport *report = guided_dehaze_report (self->context);
  GstStructure *structure =
      gst_structure_new ("dehaze", "timestamp", GST_TYPE_CLOCK_TIME,
          GST_BUFFER_PTS (buffer), "running-time", GST_TYPE_CLOCK_TIME,
          running_time, "stream-time", GST_TYPE_CLOCK_TIME, stream_time,
          "duration", GST_TYPE_CLOCK_TIME, GST_BUFFER_DURATION (buffer),
          "airlight", G_TYPE_UINT, pack_colour (report->airlight), "haze-level",
          G_TYPE_DOUBLE, report->haze_level, "hazy", G_TYPE_BOOLEAN,
          report->hazy, "scene-cut", G_TYPE_BOOLEAN, report->scene_cut, NULL);

  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_element (GST_OBJECT (self), structure));
}

static void
publish_haze (GstGuidedBase *self)
{
  const GuidedHazeReport *report = guided_dehaze_report (self->context);
  GstDehazeParams *shown = &self->wanted.params.dehaze;
  gboolean has_changed;

  GST_OBJECT_LOCK (self);
  has_changed = shown->hazy != report->hazy;
  shown->hazy = report->hazy;
  shown->haze_level = report->haze_level;
  GST_OBJECT_UNLOCK (self);
  if (has_changed)
    g_object_notify (G_OBJECT (self), "hazy");
}

static GstClockTime
duration_of (const GstVideoInfo *info, GstBuffer *buffer)
{
  if (GST_BUFFER_DURATION_IS_VALID (buffer) && GST_BUFFER_DURATION (buffer) > 0)
    return GST_BUFFER_DURATION (buffer);
  return info->fps_n > 0 ? gst_util_uint64_scale_int (GST_SECOND, info->fps_d,
                               GST_VIDEO_INFO_FIELD_RATE_N (info))
                         : 0;
}

/* With nothing to go by the clock stands still, which the library takes for
 * 30 frames a second. */
static GstClockTime
advance_clock (GstDehaze *self, GstBuffer *buffer, GstClockTime running_time)
{
  gboolean has_timestamps = GST_CLOCK_TIME_IS_VALID (running_time) &&
      GST_CLOCK_TIME_IS_VALID (self->last_running_time) &&
      running_time > self->last_running_time;

  self->clock += has_timestamps ? running_time - self->last_running_time
                                : self->last_duration;
  self->last_running_time = running_time;
  self->last_duration = duration_of (&GST_VIDEO_FILTER (self)->in_info, buffer);
  return self->clock;
}

static gboolean
gst_dehaze_filter (GstGuidedBase *self, GstBuffer *buffer,
    const GuidedImage *input, const GuidedImage *output, GError **error)
{
  GstDehazeParams *params = &self->active.params.dehaze;
  const GstSegment *segment = &GST_BASE_TRANSFORM (self)->segment;
  GstClockTime running_time = GST_CLOCK_TIME_NONE,
               stream_time = GST_CLOCK_TIME_NONE;

  if (segment->format == GST_FORMAT_TIME) {
    running_time = gst_segment_to_running_time (
        segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
    stream_time = gst_segment_to_stream_time (
        segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
  }

  if (!guided_dehaze_set_ignore (&params->library, params->ignore, error) ||
      !guided_dehaze (self->context, &params->library, input, output,
          advance_clock ((GstDehaze *) self, buffer, running_time), error))
    return FALSE;
  publish_haze (self);
  if (params->post_messages)
    post_report (self, buffer, running_time, stream_time);
  return TRUE;
}

static guint
gst_dehaze_shed (GstGuidedParams *params, guint level)
{
  GuidedDehazeParams *own = &params->dehaze.library;
  guint n_steps = !own->temporal_denoise ? 0 : own->follow_motion ? 2 : 1;

  own->follow_motion &= level == 0;
  own->temporal_denoise &= level < n_steps;
  return n_steps;
}

static gboolean
gst_dehaze_changes_nothing (const GstGuidedParams *params)
{
  return params->dehaze.library.strength == 0 &&
      params->dehaze.library.view != GUIDED_VIEW_TRANSMISSION &&
      !params->dehaze.post_messages && !*params->dehaze.ignore;
}

static void
gst_dehaze_class_init (GstDehazeClass *klass)
{
  static const GstGuidedParams defaults = {
    .dehaze = { GUIDED_DEHAZE_PARAMS_INIT, FALSE }
  };

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Dehaze",
      "Filter/Effect/Video", "Removes haze and fog", GST_GUIDED_AUTHOR);
  gst_guided_base_class_install (klass, properties, &defaults);
  klass->filter = gst_dehaze_filter;
  klass->shed = gst_dehaze_shed;
  klass->changes_nothing = gst_dehaze_changes_nothing;
}

static void
gst_dehaze_init (GstDehaze *self)
{
}
