/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The pads of a two-input element. */

#include "gstguidedpair.h"

#include "gstguidedframe.h"

#define DEFAULT_LATENCY (20 * GST_MSECOND)
#define MAX_LATENCY (60 * GST_SECOND)

/* The frames of one input that are held at a time. */
#define FRAMES_HELD 2

enum {
  PROP_LATENCY = 1,
  PROP_QOS
};

G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstGuidedPair, gst_guided_pair,
    GST_TYPE_ELEMENT,
    G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, gst_guided_engine_init_preset))

static GstGuidedSpan
span_of_buffer (const GstGuidedInput *input, GstBuffer *buffer)
{
  return gst_guided_span (
      &input->segment, GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer));
}

static GstClockTimeDiff
end_of_gap (const GstGuidedInput *input, GstEvent *gap)
{
  GstClockTime timestamp, duration;

  gst_event_parse_gap (gap, &timestamp, &duration);
  return gst_guided_span (&input->segment, timestamp, duration).end;
}

static gboolean
take_caps (GstGuidedPair *self, GstGuidedInput *input, GstEvent *event)
{
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  input->has_caps = gst_video_info_from_caps (&input->info, caps) &&
      gst_guided_supports (GST_ELEMENT (self), &input->info);
  return input->has_caps;
}

static void
set_qos (
    GstGuidedPair *self, GstClockTimeDiff earliest_time, gdouble proportion)
{
  GST_OBJECT_LOCK (self);
  self->earliest_time = earliest_time;
  self->proportion = proportion;
  GST_OBJECT_UNLOCK (self);
}

static GstFlowReturn
sink_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (parent);

  if (self->sink.has_caps)
    return gst_guided_sync_push (
        &self->sync, buffer, span_of_buffer (&self->sink, buffer));
  gst_buffer_unref (buffer);
  return GST_FLOW_NOT_NEGOTIATED;
}

static GstFlowReturn
guide_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (parent);
  GstGuidedGuideFrame frame = { buffer, self->guide.info,
    span_of_buffer (&self->guide, buffer) };

  if (self->guide.has_caps &&
      gst_guided_check_buffer (GST_ELEMENT (self), &frame.info, buffer))
    return gst_guided_sync_push_guide (&self->sync, &frame);
  gst_guided_sync_add_guide_gap (&self->sync, frame.span.end);
  gst_buffer_unref (buffer);
  return self->guide.has_caps ? GST_FLOW_OK : GST_FLOW_NOT_NEGOTIATED;
}

static void
interrupt_task (GstGuidedPair *self)
{
  gst_guided_sync_set_flushing (&self->sync, TRUE);
  gst_guided_output_set_flushing (&self->output, TRUE);
}

static gboolean
start_task (GstGuidedPair *self)
{
  gst_segment_init (&self->sink.segment, GST_FORMAT_TIME);
  set_qos (self, GST_CLOCK_STIME_NONE, 1);
  self->dropped_last = FALSE;
  self->n_processed = self->n_dropped = 0;
  gst_guided_output_set_flushing (&self->output, FALSE);
  gst_guided_sync_set_flushing (&self->sync, FALSE);
  return gst_pad_start_task (
      self->output.pad, gst_guided_pair_loop, self, NULL);
}

static gboolean
flush_output (GstGuidedPair *self, GstEvent *event)
{
  gboolean starts = GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START,
           forwarded = FALSE;

  /* A flush-stop may come alone, so either one halts the task. */
  interrupt_task (self);
  if (starts)
    forwarded = gst_pad_push_event (self->output.pad, event);
  gst_pad_pause_task (self->output.pad);
  if (starts)
    return forwarded;

  forwarded = gst_pad_push_event (self->output.pad, event);
  GST_PAD_STREAM_LOCK (self->output.pad);
  if (gst_pad_is_active (self->output.pad))
    start_task (self);
  GST_PAD_STREAM_UNLOCK (self->output.pad);
  return forwarded;
}

static void
end_stream (GstGuidedPair *self, GstFlowReturn last_flow)
{
  /* Upstream will push nothing more, so it would never hear of these. */
  if (last_flow == GST_FLOW_NOT_LINKED || last_flow < GST_FLOW_EOS)
    GST_ELEMENT_FLOW_ERROR (self, last_flow);
  else if (self->n_processed && !gst_pad_is_linked (self->guide.pad) &&
      !gst_pad_has_current_caps (self->guide.pad))
    gst_guided_pair_post_unlinked (self);
  gst_guided_sync_set_ended (&self->sync, TRUE);
}

/* Returns whether the event goes on downstream now. */
static gboolean
take_serialized_event (
    GstGuidedPair *self, GstEvent *event, GstFlowReturn last_flow)
{
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_STREAM_START:
      gst_guided_sync_set_ended (&self->sync, FALSE);
      return TRUE;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &self->sink.segment);
      gst_guided_sync_set_ended (&self->sync, FALSE);
      break;
    case GST_EVENT_GAP:
      gst_guided_sync_skip_to (&self->sync, end_of_gap (&self->sink, event));
      break;
    case GST_EVENT_EOS:
      end_stream (self, last_flow);
      break;
    default:
      break;
  }

  /* The output's caps wait for a frame, and sticky events wait for the caps.
   * Other events cannot wait. */
  if (gst_pad_has_current_caps (self->output.pad))
    return TRUE;
  if (GST_EVENT_IS_STICKY (event) && GST_EVENT_TYPE (event) != GST_EVENT_EOS)
    return FALSE;
  if (self->sink.has_caps && last_flow == GST_FLOW_OK &&
      GST_EVENT_TYPE (event) != GST_EVENT_CUSTOM_DOWNSTREAM)
    gst_guided_pair_negotiate (self, NULL);
  return TRUE;
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (parent);
  GstFlowReturn flow;
  gboolean handled;

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START ||
      GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    return flush_output (self, event);
  if (!GST_EVENT_IS_SERIALIZED (event))
    return gst_pad_push_event (self->output.pad, event);

  flow = gst_guided_sync_drain (&self->sync);
  handled = flow != GST_FLOW_FLUSHING;
  if (handled && GST_EVENT_TYPE (event) == GST_EVENT_CAPS)
    handled = take_caps (self, &self->sink, event);
  else if (handled && take_serialized_event (self, event, flow))
    return gst_pad_push_event (self->output.pad, event);
  gst_event_unref (event);
  return handled;
}

/* Nothing from the guide goes downstream. */
static gboolean
guide_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (parent);
  gboolean handled = TRUE;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
      gst_guided_sync_set_guide_flushing (
          &self->sync, GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START);
      break;
    case GST_EVENT_CAPS:
      handled = take_caps (self, &self->guide, event);
      break;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &self->guide.segment);
      gst_guided_sync_set_guide_ended (&self->sync, FALSE);
      break;
    case GST_EVENT_GAP:
      gst_guided_sync_add_guide_gap (
          &self->sync, end_of_gap (&self->guide, event));
      break;
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_EOS:
      if (!gst_guided_sync_set_guide_ended (&self->sync, TRUE) &&
          GST_EVENT_TYPE (event) == GST_EVENT_EOS)
        GST_ELEMENT_WARNING (self, STREAM, FAILED,
            ("The guide ended before its first frame; frames pass unfiltered"),
            (NULL));
      break;
    default:
      break;
  }
  gst_event_unref (event);
  return handled;
}

static gboolean
propose_allocation (GstQuery *query)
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

static gboolean
input_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (parent);
  gboolean is_guide = pad == self->guide.pad;
  GstCaps *filter, *caps;

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_CAPS:
      gst_query_parse_caps (query, &filter);
      caps =
          gst_guided_output_query_input_caps (&self->output, is_guide, filter);
      gst_query_set_caps_result (query, caps);
      gst_caps_unref (caps);
      return TRUE;
    case GST_QUERY_ALLOCATION:
      return propose_allocation (query);
    case GST_QUERY_DRAIN:
      /* A device asks for its buffers back before it changes format or stops.
       */
      if (is_guide) {
        gst_guided_sync_drain_guide (&self->sync);
        return TRUE;
      }
      G_GNUC_FALLTHROUGH;
    default:
      if (GST_QUERY_IS_SERIALIZED (query) &&
          (is_guide ||
              gst_guided_sync_drain (&self->sync) == GST_FLOW_FLUSHING))
        return FALSE;
      return gst_pad_query_default (pad, parent, query);
  }
}

/* The main input decides; a guide that cannot follow is held. */
static gboolean
seek (GstGuidedPair *self, GstEvent *event)
{
  GstSeekFlags flags;
  gboolean flushes, done;

  gst_event_parse_seek (event, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
  flushes = (flags & GST_SEEK_FLAG_FLUSH) != 0;
  if (flushes)
    gst_guided_sync_set_seeking (&self->sync, TRUE);
  done = gst_pad_push_event (self->sink.pad, gst_event_ref (event));
  if (done)
    gst_pad_push_event (self->guide.pad, gst_event_ref (event));
  if (flushes)
    gst_guided_sync_set_seeking (&self->sync, FALSE);
  gst_event_unref (event);
  return done;
}

static gboolean
source_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (parent);
  GstClockTimeDiff lateness;
  GstClockTime timestamp;
  gdouble proportion;

  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK)
    return seek (self, event);

  if (GST_EVENT_TYPE (event) == GST_EVENT_QOS) {
    gst_event_parse_qos (event, NULL, &proportion, &lateness, &timestamp);
    set_qos (self,
        GST_CLOCK_TIME_IS_VALID (timestamp)
            ? (GstClockTimeDiff) timestamp + lateness
            : GST_CLOCK_STIME_NONE,
        proportion);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_RECONFIGURE ||
      GST_EVENT_TYPE (event) == GST_EVENT_LATENCY) {
    gst_pad_push_event (self->guide.pad, gst_event_ref (event));
  }
  return gst_pad_push_event (self->sink.pad, event);
}

static gboolean
source_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (parent);

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_LATENCY:
      return gst_guided_pair_update_latency (self, query);
    case GST_QUERY_CAPS:
    case GST_QUERY_ACCEPT_CAPS:
      return gst_pad_query_default (pad, parent, query);
    default:
      return gst_pad_peer_query (self->sink.pad, query);
  }
}

static gboolean
activate_source (
    GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (parent);

  if (mode != GST_PAD_MODE_PUSH)
    return FALSE;
  if (active)
    return start_task (self);
  interrupt_task (self);
  gst_guided_sync_set_guide_flushing (&self->sync, TRUE);
  return gst_pad_stop_task (pad);
}

static void
reset (GstGuidedPair *self)
{
  gst_guided_sync_reset (&self->sync);
  gst_guided_output_clear (&self->output);
  gst_segment_init (&self->guide.segment, GST_FORMAT_TIME);
  self->sink.has_caps = self->guide.has_caps = self->knows_latency = FALSE;
}

static GstStateChangeReturn
gst_guided_pair_change_state (GstElement *element, GstStateChange transition)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (element);
  gboolean starts = transition == GST_STATE_CHANGE_READY_TO_PAUSED;
  GstStateChangeReturn result;

  if (starts && !gst_guided_engine_start (&self->engine))
    return GST_STATE_CHANGE_FAILURE;
  result = GST_ELEMENT_CLASS (gst_guided_pair_parent_class)
               ->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (starts && result == GST_STATE_CHANGE_FAILURE)) {
    reset (self);
    gst_guided_engine_stop (&self->engine);
  }
  return result;
}

static void
gst_guided_pair_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (object);

  GST_OBJECT_LOCK (self);
  if (id == PROP_LATENCY)
    self->latency = g_value_get_uint64 (value);
  else
    self->qos = g_value_get_boolean (value);
  GST_OBJECT_UNLOCK (self);

  if (id == PROP_LATENCY)
    gst_element_post_message (
        GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
}

static void
gst_guided_pair_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (object);

  GST_OBJECT_LOCK (self);
  if (id == PROP_LATENCY)
    g_value_set_uint64 (value, self->latency);
  else
    g_value_set_boolean (value, self->qos);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_guided_pair_constructed (GObject *object)
{
  gst_guided_engine_init (
      &GST_GUIDED_PAIR (object)->engine, GST_ELEMENT (object));
  G_OBJECT_CLASS (gst_guided_pair_parent_class)->constructed (object);
}

static void
gst_guided_pair_finalize (GObject *object)
{
  gst_guided_sync_clear (&GST_GUIDED_PAIR (object)->sync);
  G_OBJECT_CLASS (gst_guided_pair_parent_class)->finalize (object);
}

static void
gst_guided_pair_class_init (GstGuidedPairClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GParamFlags flags =
      G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING;

  object_class->set_property = gst_guided_pair_set_property;
  object_class->get_property = gst_guided_pair_get_property;
  object_class->constructed = gst_guided_pair_constructed;
  object_class->finalize = gst_guided_pair_finalize;
  element_class->change_state = gst_guided_pair_change_state;

  g_object_class_install_property (object_class, PROP_LATENCY,
      g_param_spec_uint64 ("latency", "Latency",
          "Nanoseconds that a live frame waits for a late guide; higher pairs "
          "more exactly and delays the output",
          0, MAX_LATENCY, DEFAULT_LATENCY, flags));
  g_object_class_install_property (object_class, PROP_QOS,
      g_param_spec_boolean (
          "qos", "QoS", "Handle Quality-of-Service events", TRUE, flags));

  gst_guided_add_pad_template (element_class, "sink", GST_PAD_SINK);
  gst_guided_add_pad_template (element_class, "guide", GST_PAD_SINK);
  gst_guided_add_pad_template (element_class, "src", GST_PAD_SRC);
  gst_type_mark_as_plugin_api (GST_TYPE_GUIDED_PAIR, 0);
}

static GstPad *
add_pad (GstGuidedPair *self, const gchar *name, GstPadEventFunction event,
    GstPadQueryFunction query)
{
  GstPad *pad = gst_pad_new_from_template (
      gst_element_get_pad_template (GST_ELEMENT (self), name), name);

  gst_pad_set_event_function (pad, event);
  gst_pad_set_query_function (pad, query);
  GST_PAD_SET_ACCEPT_INTERSECT (pad);
  gst_element_add_pad (GST_ELEMENT (self), pad);
  return pad;
}

static void
gst_guided_pair_init (GstGuidedPair *self)
{
  self->sink.pad = add_pad (self, "sink", sink_event, input_query);
  gst_pad_set_chain_function (self->sink.pad, sink_chain);
  self->guide.pad = add_pad (self, "guide", guide_event, input_query);
  gst_pad_set_chain_function (self->guide.pad, guide_chain);
  self->output.element = GST_ELEMENT (self);
  self->output.pad = add_pad (self, "src", source_event, source_query);
  gst_pad_set_activatemode_function (self->output.pad, activate_source);

  self->latency = DEFAULT_LATENCY;
  self->qos = TRUE;
  gst_guided_sync_init (&self->sync);
  reset (self);
}

void
gst_guided_pair_class_install (GstGuidedPairClass *klass,
    const GstGuidedProperty *properties, const GstGuidedParams *defaults)
{
  gst_guided_engine_install (GST_ELEMENT_CLASS (klass),
      G_STRUCT_OFFSET (GstGuidedPair, engine), properties, defaults);
}
