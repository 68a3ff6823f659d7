/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedpair.h"

#include "gstguidedframe.h"
#include "gstguidedlatency.h"
#include "gstguidedoutput.h"
#include "gstguidedseek.h"

#define DEFAULT_LATENCY (20 * GST_MSECOND)
#define MAX_LATENCY (60 * GST_SECOND)

/* The frames of one input that are held at a time. */
#define FRAMES_HELD 2

enum {
  PROP_LATENCY = 1,
  PROP_QOS
};

G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstGuidedPair, gst_guided_pair,
    GST_TYPE_AGGREGATOR,
    G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, gst_guided_engine_init_preset))

#define BASE GST_AGGREGATOR_CLASS (gst_guided_pair_parent_class)

static void
set_qos (
    GstGuidedPair *self, GstClockTimeDiff earliest_time, gdouble proportion)
{
  GST_OBJECT_LOCK (self);
  self->earliest_time = earliest_time;
  self->proportion = proportion;
  GST_OBJECT_UNLOCK (self);
}

/* GstAggregator would stop for good at a flow other than OK, and post nothing.
 * So flows go upstream from here, and an unlinked source pad may be linked
 * again. */
static GstFlowReturn
sink_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (parent);
  GstFlowReturn flow = gst_pad_has_current_caps (pad)
      ? g_atomic_int_get (&self->flow)
      : GST_FLOW_NOT_NEGOTIATED;

  if (flow != GST_FLOW_OK && flow != GST_FLOW_NOT_LINKED) {
    gst_buffer_unref (buffer);
    return flow;
  }
  {
    GST_GUIDED_CHANGE (&self->guide);

    /* From 1.26.5 on, GstAggregator would queue any number without a time. */
    while (self->guide.main.n_unpaired >= FRAMES_HELD &&
        !self->guide.main.flushing)
      g_cond_wait (&self->guide.changed, &self->guide.lock);
    self->guide.main.n_unpaired++;
    self->guide.main.thread = g_thread_self ();
  }
  flow = self->guide.enqueue (pad, parent, buffer);
  return flow == GST_FLOW_OK ? g_atomic_int_get (&self->flow) : flow;
}

/* Called with GstAggregator's lock held. A frame with no time cannot wait. */
static GstClockTime
get_next_time (GstAggregator *aggregator)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (aggregator);
  g_autoptr (GstBuffer) buffer = gst_aggregator_pad_peek_buffer (self->sink);
  GstClockTime time;

  if (!buffer)
    return GST_CLOCK_TIME_NONE;
  time = gst_guided_running_time (&self->stream.segment, buffer);
  return GST_CLOCK_TIME_IS_VALID (time) ? time : 0;
}

static GstFlowReturn
aggregate (GstAggregator *aggregator, gboolean is_due)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (aggregator);
  g_autoptr (GstBuffer) buffer = gst_aggregator_pad_peek_buffer (self->sink);
  GstFlowReturn flow, last_flow = g_atomic_int_get (&self->flow);
  gboolean is_live = gst_guided_pair_is_live (self);
  GstBuffer *result = NULL;
  GstGuidedFrame guide;

  if (!buffer)
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  flow = gst_guided_guide_pair (&self->guide,
      gst_guided_stream_span (
          &self->stream, GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer)),
      is_due, &guide);
  if (flow == GST_AGGREGATOR_FLOW_NEED_DATA)
    return flow;

  gst_aggregator_selected_samples (aggregator, GST_BUFFER_PTS (buffer),
      GST_BUFFER_DTS (buffer), GST_BUFFER_DURATION (buffer), NULL);
  if (last_flow != GST_FLOW_OK && last_flow != GST_FLOW_NOT_LINKED)
    flow = last_flow;
  if (flow == GST_FLOW_OK)
    flow = gst_guided_pair_make_frame (self, buffer, &guide, &result);
  gst_clear_buffer (&guide.buffer);
  {
    GST_GUIDED_CHANGE (&self->guide);

    self->guide.in_use = FALSE;
  }
  if (result)
    flow = gst_pad_push (aggregator->srcpad, result);
  g_atomic_int_set (&self->flow, flow);

  /* Only now, so that a drain waits for the frame. */
  gst_clear_buffer (&buffer);
  gst_aggregator_pad_drop_buffer (self->sink);
  {
    GST_GUIDED_CHANGE (&self->guide);

    self->guide.main.is_busy = FALSE;
    self->guide.main.is_live = is_live;
    self->guide.main.ended |= flow == GST_FLOW_EOS;
    self->guide.main.last_active = g_get_monotonic_time ();
  }
  return GST_FLOW_OK;
}

/* The caps depend on the guide frame, which is not yet chosen. */
static gboolean
negotiate (GstAggregator *aggregator)
{
  return GST_GUIDED_PAIR (aggregator)->must_negotiate = TRUE;
}

static GstFlowReturn
update_src_caps (GstAggregator *aggregator, GstCaps *allowed, GstCaps **caps)
{
  *caps = gst_caps_ref (GST_GUIDED_PAIR (aggregator)->output_caps);
  return GST_FLOW_OK;
}

/* Wakes the task if it waits for an output buffer. */
static void
set_pool_flushing (GstAggregator *aggregator, gboolean flushing)
{
  g_autoptr (GstBufferPool) pool = gst_aggregator_get_buffer_pool (aggregator);

  if (pool && gst_buffer_pool_is_active (pool))
    gst_buffer_pool_set_flushing (pool, flushing);
}

static GstFlowReturn
flush (GstAggregator *aggregator)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (aggregator);

  self->stream = (GstGuidedStream){ .info = self->stream.info };
  self->dropped_last = FALSE;
  self->n_processed = self->n_dropped = 0;
  g_atomic_int_set (&self->flow, GST_FLOW_OK);
  set_qos (self, GST_CLOCK_STIME_NONE, 1);
  set_pool_flushing (aggregator, FALSE);
  return GST_FLOW_OK;
}

/* The output flushes with `sink` alone. GstAggregator waits for every pad to,
 * so it is told that the guide's has. */
static void
flush_output (GstGuidedPair *self, GstEvent *event)
{
  GstAggregator *aggregator = GST_AGGREGATOR (self);
  GstGuidedGuide *guide = &self->guide;

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START) {
    GST_GUIDED_CHANGE (guide);

    guide->main.flushing = TRUE;
    set_pool_flushing (aggregator, TRUE);
  }
  BASE->sink_event_pre_queue (aggregator, self->sink, gst_event_ref (event));
  BASE->sink_event_pre_queue (aggregator, guide->pad, gst_event_ref (event));
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    GST_GUIDED_CHANGE (guide);

    guide->main.flushing = guide->main.ended = FALSE;
    guide->main.n_unpaired = 0;
    guide->main.position = GST_GUIDED_UNTIMED;
    guide->main.last_active = g_get_monotonic_time ();
    self->sink_has_flushed = TRUE;
  }
}

static gboolean
has_usable_caps (GstGuidedPair *self, GstEvent *event)
{
  GstVideoInfo info;
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  return gst_video_info_from_caps (&info, caps) &&
      gst_guided_supports (GST_ELEMENT (self), &info);
}

/* On the thread of the input */
static GstFlowReturn
sink_event_pre_queue (
    GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *given)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (aggregator);
  g_autoptr (GstEvent) event = given;
  GstEventType type = GST_EVENT_TYPE (event);

  if (type == GST_EVENT_CAPS && !has_usable_caps (self, event))
    return GST_FLOW_NOT_NEGOTIATED;
  if (type == GST_EVENT_SEGMENT) {
    /* An input that comes late knows its latency by now. */
    g_autoptr (GstQuery) latency = gst_query_new_latency ();

    gst_guided_pair_query_latency (self, latency);
  }
  if (pad == self->guide.pad) {
    gst_guided_guide_follow (&self->guide, event);
    return GST_FLOW_OK;
  }

  if (type == GST_EVENT_FLUSH_STOP) {
    /* It may come alone. */
    g_autoptr (GstEvent) start = gst_event_new_flush_start ();

    gst_event_set_seqnum (start, gst_event_get_seqnum (event));
    flush_output (self, start);
  }
  if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP) {
    flush_output (self, event);
    return GST_FLOW_OK;
  }
  if (type == GST_EVENT_STREAM_START || type == GST_EVENT_EOS) {
    GST_GUIDED_CHANGE (&self->guide);

    self->guide.main.ended = type == GST_EVENT_EOS;
    if (type == GST_EVENT_STREAM_START) {
      self->guide.main.origin = GST_EVENT_SEQNUM (event);
      g_atomic_int_compare_and_exchange (
          &self->flow, GST_FLOW_EOS, GST_FLOW_OK);
    }
  }
  return BASE->sink_event_pre_queue (aggregator, pad, g_steal_pointer (&event));
}

/* Only from `sink`; on the task, if it is serialized. */
static gboolean
sink_event (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (aggregator);
  GstEventType type = GST_EVENT_TYPE (event);
  GstFlowReturn flow = g_atomic_int_get (&self->flow);

  if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP)
    return BASE->sink_event (aggregator, pad, event);
  if (!GST_EVENT_IS_SERIALIZED (event) || type == GST_EVENT_STREAM_START)
    return gst_pad_push_event (aggregator->srcpad, event);
  {
    GST_GUIDED_CHANGE (&self->guide);

    gst_guided_pass (&self->guide.main.position,
        gst_guided_stream_follow (
            &self->stream, event, self->guide.main.loops));
  }

  if (type == GST_EVENT_CAPS) {
    GstCaps *caps;

    gst_event_parse_caps (event, &caps);
    gst_caps_replace (&self->input_caps, caps);
    gst_event_unref (event);
    return self->must_negotiate = TRUE;
  }
  if (type == GST_EVENT_SEGMENT) {
    /* GstAggregator measures its queue by it. */
    BASE->sink_event (aggregator, pad, gst_event_ref (event));
    gst_guided_pair_finish_seek (self);
  }
  /* Upstream will push nothing more, so it would never hear of these. */
  if (type == GST_EVENT_EOS &&
      (flow == GST_FLOW_NOT_LINKED || flow < GST_FLOW_EOS))
    GST_ELEMENT_FLOW_ERROR (self, flow);
  else if (type == GST_EVENT_EOS && self->n_processed)
    gst_guided_guide_check_link (&self->guide);

  /* The output's caps wait for a frame, and sticky events wait for the caps.
   * Other events cannot wait. */
  if (!gst_pad_has_current_caps (aggregator->srcpad)) {
    if (GST_EVENT_IS_STICKY (event) && type != GST_EVENT_EOS) {
      g_queue_push_tail (&self->early_events, event);
      return TRUE;
    }
    if (self->input_caps && flow == GST_FLOW_OK &&
        type != GST_EVENT_CUSTOM_DOWNSTREAM)
      gst_guided_pair_negotiate (self, NULL);
  }
  return gst_pad_push_event (aggregator->srcpad, event);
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
sink_query_pre_queue (
    GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (aggregator);
  gboolean is_guide = pad == self->guide.pad;
  GstCaps *filter, *caps;

  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS) {
    gst_query_parse_caps (query, &filter);
    caps = gst_guided_pair_query_input_caps (self, is_guide, filter);
    gst_query_set_caps_result (query, caps);
    gst_caps_unref (caps);
    return TRUE;
  }
  if (GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    return propose_allocation (query);
  if (!is_guide || !GST_QUERY_IS_SERIALIZED (query))
    return BASE->sink_query_pre_queue (aggregator, pad, query);
  /* A device asks for its buffers back before it changes format or stops. */
  if (GST_QUERY_TYPE (query) == GST_QUERY_DRAIN)
    gst_guided_guide_drain (&self->guide);
  return GST_QUERY_TYPE (query) == GST_QUERY_DRAIN;
}

static gboolean
src_event (GstAggregator *aggregator, GstEvent *event)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (aggregator);
  GstClockTimeDiff lateness;
  GstClockTime timestamp;
  gdouble proportion;

  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK)
    return gst_guided_pair_seek (self, event);

  if (GST_EVENT_TYPE (event) == GST_EVENT_QOS) {
    gst_event_parse_qos (event, NULL, &proportion, &lateness, &timestamp);
    set_qos (self,
        GST_CLOCK_TIME_IS_VALID (timestamp)
            ? (GstClockTimeDiff) timestamp + lateness
            : GST_CLOCK_STIME_NONE,
        proportion);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_RECONFIGURE ||
      GST_EVENT_TYPE (event) == GST_EVENT_LATENCY) {
    gst_pad_push_event (GST_PAD (self->guide.pad), gst_event_ref (event));
  }
  return gst_pad_push_event (GST_PAD (self->sink), event);
}

static gboolean
src_query (GstAggregator *aggregator, GstQuery *query)
{
  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_LATENCY:
      return gst_guided_pair_query_latency (
          GST_GUIDED_PAIR (aggregator), query);
    case GST_QUERY_CAPS:
    case GST_QUERY_ACCEPT_CAPS:
      return BASE->src_query (aggregator, query);
    default:
      return gst_pad_peer_query (
          GST_PAD (GST_GUIDED_PAIR (aggregator)->sink), query);
  }
}

static gboolean
src_activate (GstAggregator *aggregator, GstPadMode mode, gboolean active)
{
  gst_guided_guide_set_active (&GST_GUIDED_PAIR (aggregator)->guide, active);
  set_pool_flushing (aggregator, !active);
  return TRUE;
}

static gboolean
start (GstAggregator *aggregator)
{
  /* The pad is not yet active, so this only spends GstAggregator's own
   * stream-start event. That of `sink` goes on instead. */
  gst_aggregator_set_src_caps (aggregator, NULL);
  flush (aggregator);
  return gst_guided_engine_start (&GST_GUIDED_PAIR (aggregator)->engine);
}

static gboolean
stop (GstAggregator *aggregator)
{
  GstGuidedPair *self = GST_GUIDED_PAIR (aggregator);

  g_queue_clear_full (&self->early_events, (GDestroyNotify) gst_event_unref);
  gst_clear_event (&self->key_unit_seek);
  gst_clear_caps (&self->input_caps);
  gst_clear_caps (&self->output_caps);
  gst_guided_engine_stop (&self->engine);
  return TRUE;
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
    gst_aggregator_set_latency (GST_AGGREGATOR (self),
        g_value_get_uint64 (value), g_value_get_uint64 (value));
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
  gst_guided_guide_clear (&GST_GUIDED_PAIR (object)->guide);
  G_OBJECT_CLASS (gst_guided_pair_parent_class)->finalize (object);
}

static void
gst_guided_pair_class_init (GstGuidedPairClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS (klass);
  GParamFlags flags =
      G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING;

  object_class->set_property = gst_guided_pair_set_property;
  object_class->get_property = gst_guided_pair_get_property;
  object_class->constructed = gst_guided_pair_constructed;
  object_class->finalize = gst_guided_pair_finalize;
  aggregator_class->start = start;
  aggregator_class->stop = stop;
  aggregator_class->flush = flush;
  aggregator_class->aggregate = aggregate;
  aggregator_class->get_next_time = get_next_time;
  aggregator_class->negotiate = negotiate;
  aggregator_class->update_src_caps = update_src_caps;
  aggregator_class->sink_event = sink_event;
  aggregator_class->sink_event_pre_queue = sink_event_pre_queue;
  aggregator_class->sink_query_pre_queue = sink_query_pre_queue;
  aggregator_class->src_event = src_event;
  aggregator_class->src_query = src_query;
  aggregator_class->src_activate = src_activate;
  aggregator_class->decide_allocation = gst_guided_pair_decide_allocation;

  /* In place of GstAggregator's, which would also let any number of untimed
   * frames queue up. */
  g_object_class_install_property (object_class, PROP_LATENCY,
      g_param_spec_uint64 ("latency", "Latency",
          "Nanoseconds that a live frame waits for its guide, beyond the "
          "latency of the inputs; higher pairs "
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

static GstAggregatorPad *
add_pad (GstGuidedPair *self, const gchar *name)
{
  GstPad *pad = g_object_new (GST_TYPE_AGGREGATOR_PAD, "name", name,
      "direction", GST_PAD_SINK, "template",
      gst_element_get_pad_template (GST_ELEMENT (self), name), NULL);

  GST_PAD_SET_ACCEPT_INTERSECT (pad);
  gst_element_add_pad (GST_ELEMENT (self), pad);
  return GST_AGGREGATOR_PAD (pad);
}

static void
gst_guided_pair_init (GstGuidedPair *self)
{
  self->sink = add_pad (self, "sink");
  gst_guided_guide_init (&self->guide, add_pad (self, "guide"));
  gst_pad_set_chain_function (GST_PAD (self->sink), sink_chain);
  GST_PAD_SET_ACCEPT_INTERSECT (GST_AGGREGATOR_SRC_PAD (self));
  gst_guided_pair_watch_latency (self);
  self->latency = DEFAULT_LATENCY;
  self->qos = TRUE;
  gst_aggregator_set_latency (
      GST_AGGREGATOR (self), self->latency, self->latency);
}

void
gst_guided_pair_class_install (GstGuidedPairClass *klass,
    const GstGuidedProperty *properties, const GstGuidedParams *defaults)
{
  gst_guided_engine_install (GST_ELEMENT_CLASS (klass),
      G_STRUCT_OFFSET (GstGuidedPair, engine), properties, defaults);
}
