/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The class, its properties, and what comes from downstream. */

#include "gstguidedpair.h"

#include "gstguidedframe.h"

#include <gst/base/gstaggregator.h>

static GParamSpec *specs[N_PAIR_PROPS];

G_DEFINE_ABSTRACT_TYPE (GstGuidedPair, gst_guided_pair, GST_TYPE_GUIDED_BASE)

static gboolean
src_event (GstBaseTransform *transform, GstEvent *event)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (transform);

  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK)
    return gst_guided_pair_seek (self, event);
  if (GST_EVENT_TYPE (event) == GST_EVENT_RECONFIGURE ||
      GST_EVENT_TYPE (event) == GST_EVENT_LATENCY)
    gst_pad_push_event (self->guide_pad, gst_event_ref (event));
  return GST_GUIDED_PAIR_BASE_CLASS->src_event (transform, event);
}

/* Threads that wait must give up before the pads are deactivated, and look at
 * the clock again once it runs. */
static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (element);

  g_mutex_lock (&self->lock);
  self->main.flushing |= transition == GST_STATE_CHANGE_PAUSED_TO_READY;
  self->n_latency_changes++;
  gst_guided_pair_wake (self);
  g_mutex_unlock (&self->lock);
  return GST_ELEMENT_CLASS (gst_guided_pair_parent_class)
      ->change_state (element, transition);
}

/* The base class counts only the frames that it pushes itself. */
static gboolean
post_message (GstElement *element, GstMessage *message)
{
  guint64 n_dropped;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_QOS) {
    gst_message_parse_qos_stats (message, NULL, NULL, &n_dropped);
    gst_message_set_qos_stats (message, GST_FORMAT_BUFFERS,
        GST_GUIDED_PAIR (element)->output.n_processed, n_dropped);
  }
  return GST_ELEMENT_CLASS (gst_guided_pair_parent_class)
      ->post_message (element, message);
}

static gboolean
filter (GstGuidedBase *base, GstBuffer *buffer, const GuidedImage *input,
    const GuidedImage *output, GError **error)
{
  GstGuidedPairClass *klass = (GstGuidedPairClass *) G_OBJECT_GET_CLASS (base);
  const GstGuidedFrame *frame = &GST_GUIDED_PAIR (base)->output.chosen;
  g_auto (GstGuidedMapping) guide = { 0 };

  if (!frame->buffer ||
      !gst_guided_map (GST_ELEMENT (base), &guide, &frame->info, frame->buffer,
          GST_MAP_READ))
    return guided_enlarge (base->context, input, output, error);
  if (gst_guided_is_alternate (&base->parent.in_info) &&
      !gst_guided_is_alternate (&frame->info))
    gst_guided_keep_one_field (
        &guide.image, GST_VIDEO_BUFFER_IS_BOTTOM_FIELD (buffer));
  return klass->filter (
      base->context, &base->active.params, input, &guide.image, output, error);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (object);

  if (id == PROP_QOS)
    gst_base_transform_set_qos_enabled (
        GST_BASE_TRANSFORM (self), g_value_get_boolean (value));
  g_mutex_lock (&self->lock);
  g_value_copy (value, &self->properties[id]);
  gst_guided_pair_wake (self);
  g_mutex_unlock (&self->lock);
  if (id == PROP_LATENCY)
    gst_element_post_message (
        GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (object);
  GST_GUIDED_PAIR_LOCK_SCOPE (self);

  g_value_copy (&self->properties[id], value);
}

static void
finalize (GObject *object)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (object);

  g_array_unref (self->timeline.ahead);
  g_array_unref (self->backlog);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  G_OBJECT_CLASS (gst_guided_pair_parent_class)->finalize (object);
}

/* The last four and the signal are as GstAggregator has them. */
static void
install_properties (GObjectClass *klass)
{
  GParamFlags flags =
      G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING;
  GParamSpec *made[] = { NULL,
    g_param_spec_uint64 ("latency", "Latency",
        "Nanoseconds that a live frame waits for its guide, beyond the latency "
        "of the inputs; higher pairs more exactly and delays the output",
        0, 60 * GST_SECOND, 20 * GST_MSECOND, flags),
    g_param_spec_boolean (
        "qos", "QoS", "Handle Quality-of-Service events", TRUE, flags),
    g_param_spec_uint64 ("min-upstream-latency", "Minimum upstream latency",
        "Nanoseconds of latency to assume of the inputs at least, for a source "
        "that is linked later",
        0, G_MAXUINT64, 0, flags),
    g_param_spec_boolean ("emit-signals", "Emit signals",
        "Emit samples-selected before each frame is made", FALSE, flags),
    g_param_spec_uint64 ("start-time", "Start time",
        "Deprecated, and has no effect", 0, G_MAXUINT64, G_MAXUINT64,
        flags | G_PARAM_DEPRECATED),
    g_param_spec_enum ("start-time-selection", "Start time selection",
        "Deprecated, and has no effect",
        gst_aggregator_start_time_selection_get_type (), 0,
        flags | G_PARAM_DEPRECATED) };

  g_object_class_install_properties (
      klass, N_PAIR_PROPS, memcpy (specs, made, sizeof specs));
  g_signal_new ("samples-selected", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_FIRST, 0, NULL, NULL, NULL, G_TYPE_NONE, 5,
      GST_TYPE_SEGMENT | G_SIGNAL_TYPE_STATIC_SCOPE, G_TYPE_UINT64,
      G_TYPE_UINT64, G_TYPE_UINT64,
      GST_TYPE_STRUCTURE | G_SIGNAL_TYPE_STATIC_SCOPE);
}

static void
gst_guided_pair_class_init (GstGuidedPairClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  element_class->change_state = change_state;
  element_class->post_message = post_message;
  transform_class->src_event = src_event;
  klass->parent_class.filter = filter;
  gst_guided_pair_install_main (transform_class);
  gst_guided_pair_install_caps (transform_class);
  install_properties (object_class);
  gst_guided_add_pad_template (element_class, "guide", GST_PAD_SINK);
  gst_type_mark_as_plugin_api (GST_TYPE_GUIDED_PAIR, 0);
}

static void
gst_guided_pair_init (GstGuidedPair *self)
{
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->timeline.ahead = g_array_new (FALSE, FALSE, sizeof (GstGuidedFrame));
  self->backlog = g_array_new (FALSE, FALSE, sizeof (GstGuidedWaiting));
  for (int id = 1; id < N_PAIR_PROPS; id++)
    g_param_value_set_default (specs[id], &self->properties[id]);
  self->sink_pad = GST_BASE_TRANSFORM_SINK_PAD (self);
  gst_guided_pair_add_guide_pad (self);
}
