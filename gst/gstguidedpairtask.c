/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The work that a two-input element does for each frame. */

#include "gstguidedframe.h"
#include "gstguidedpair.h"

/* A frame that was not made, though the stream goes on. */
#define FLOW_SKIPPED GST_FLOW_CUSTOM_SUCCESS

gboolean
gst_guided_pair_update_latency (GstGuidedPair *self, GstQuery *query)
{
  GstPad *pads[] = { self->sink.pad, self->guide.pad };
  gboolean live[2] = { FALSE }, answered[2];
  GstClockTime min[2] = { 0 },
               max[2] = { GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE },
               patience = 0;

  for (int i = 0; i < 2; i++) {
    g_autoptr (GstQuery) upstream = gst_query_new_latency ();

    answered[i] = gst_pad_peer_query (pads[i], upstream);
    if (answered[i])
      gst_query_parse_latency (upstream, &live[i], &min[i], &max[i]);
    if (!live[i]) {
      min[i] = 0;
      max[i] = GST_CLOCK_TIME_NONE;
    }
  }

  if (live[0] || live[1]) {
    GST_OBJECT_LOCK (self);
    patience = MAX (min[0], min[1]) - min[0] + self->latency;
    GST_OBJECT_UNLOCK (self);
  }
  gst_guided_sync_set_patience (
      &self->sync, live[0] || live[1] ? patience : GST_CLOCK_TIME_NONE);
  if (query)
    gst_query_set_latency (query, live[0] || live[1], min[0] + patience,
        GST_CLOCK_TIME_IS_VALID (max[0]) ? max[0] + patience : max[0]);
  return answered[0];
}

/* Whether downstream would drop the frame; if so, tells the application. */
static gboolean
is_too_late (GstGuidedPair *self, GstBuffer *buffer)
{
  const GstSegment *segment = &self->sink.segment;
  GstGuidedSpan span = gst_guided_span (
      segment, GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer));
  GstClockTimeDiff earliest;
  gdouble proportion;
  GstMessage *message;

  GST_OBJECT_LOCK (self);
  earliest = self->qos ? self->earliest_time : GST_CLOCK_STIME_NONE;
  proportion = self->proportion;
  GST_OBJECT_UNLOCK (self);
  if (span.start < 0 || span.start > earliest)
    return FALSE;

  message = gst_message_new_qos (GST_OBJECT (self), FALSE, span.start,
      gst_segment_to_stream_time (
          segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer)),
      GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer));
  gst_message_set_qos_values (
      message, earliest - span.start, proportion, 1000000);
  gst_message_set_qos_stats (
      message, GST_FORMAT_BUFFERS, self->n_processed, ++self->n_dropped);
  gst_element_post_message (GST_ELEMENT (self), message);
  return TRUE;
}

static GstFlowReturn
filter_frame (GstGuidedPair *self, GstBuffer *buffer,
    const GstGuidedGuideFrame *guide_frame, GstBuffer *result)
{
  GstGuidedPairClass *klass = (GstGuidedPairClass *) G_OBJECT_GET_CLASS (self);
  GstElement *element = GST_ELEMENT (self);
  GuidedContext *context = self->engine.context;
  g_auto (GstGuidedMapping) input = { 0 };
  g_auto (GstGuidedMapping) guide = { 0 };
  g_auto (GstGuidedMapping) output = { 0 };
  GError *error = NULL;

  if (!gst_guided_map (
          element, &input, &self->sink.info, buffer, GST_MAP_READ) ||
      !gst_guided_map (
          element, &output, &self->output.info, result, GST_MAP_WRITE))
    return FLOW_SKIPPED;

  if (guide_frame->buffer &&
      gst_guided_map (element, &guide, &guide_frame->info, guide_frame->buffer,
          GST_MAP_READ)) {
    if (gst_guided_is_alternate (&self->sink.info) &&
        !gst_guided_is_alternate (&guide_frame->info))
      gst_guided_keep_one_field (
          &guide.image, GST_VIDEO_BUFFER_IS_BOTTOM_FIELD (buffer));
    klass->filter (context, &self->engine.active.params, &input.image,
        &guide.image, &output.image, &error);
  } else {
    guided_enlarge (context, &input.image, &output.image, &error);
  }
  return gst_guided_engine_check (&self->engine, error) ? GST_FLOW_OK
                                                        : GST_FLOW_ERROR;
}

/* Before the first guide frame its caps, if known, already set the size. */
GstFlowReturn
gst_guided_pair_negotiate (GstGuidedPair *self, const GstVideoInfo *guide)
{
  g_autoptr (GstCaps) caps =
      guide ? NULL : gst_pad_get_current_caps (self->guide.pad);
  GstVideoInfo announced;

  if (caps && gst_video_info_from_caps (&announced, caps))
    guide = &announced;
  /* To whole frames, a field is a picture whose pixels are twice as tall. */
  if (guide && gst_guided_is_alternate (guide) &&
      !gst_guided_is_alternate (&self->sink.info)) {
    announced = *guide;
    announced.height = GST_VIDEO_INFO_FIELD_HEIGHT (guide);
    announced.par_d *= 2;
    guide = &announced;
  }
  return gst_guided_output_negotiate (
      &self->output, self->sink.pad, &self->sink.info, guide);
}

static GstFlowReturn
make_frame (GstGuidedPair *self, GstBuffer *buffer,
    const GstGuidedGuideFrame *guide, GstBuffer **result)
{
  GstFlowReturn flow =
      gst_guided_pair_negotiate (self, guide->buffer ? &guide->info : NULL);

  if (flow != GST_FLOW_OK)
    return flow;
  if (!gst_guided_engine_prepare (&self->engine, &self->sink.segment, buffer))
    return GST_FLOW_ERROR;
  if (is_too_late (self, buffer))
    return FLOW_SKIPPED;
  flow = gst_guided_output_acquire (
      &self->output, buffer, &self->sink.info, result);
  return flow == GST_FLOW_OK ? filter_frame (self, buffer, guide, *result)
                             : flow;
}

static GstFlowReturn
process (GstGuidedPair *self, GstBuffer *buffer)
{
  g_autoptr (GstBuffer) result = NULL;
  GstGuidedGuideFrame guide;
  GstGuidedPairing pairing =
      gst_guided_sync_pair (&self->sync, self->guide.pad, &guide);
  GstFlowReturn flow;

  if (pairing == GST_GUIDED_FLUSHED)
    return GST_FLOW_FLUSHING;
  if (pairing == GST_GUIDED_UNLINKED) {
    gst_guided_pair_post_unlinked (self);
    return GST_FLOW_ERROR;
  }

  flow = make_frame (self, buffer, &guide, &result);
  gst_clear_buffer (&guide.buffer);
  gst_guided_sync_release_guide (&self->sync);
  if (flow != GST_FLOW_OK) {
    self->dropped_last = TRUE;
    return flow == FLOW_SKIPPED ? GST_FLOW_OK : flow;
  }

  if (self->dropped_last)
    GST_BUFFER_FLAG_SET (result, GST_BUFFER_FLAG_DISCONT);
  self->dropped_last = FALSE;
  self->n_processed++;
  return gst_pad_push (self->output.pad, g_steal_pointer (&result));
}

void
gst_guided_pair_post_unlinked (GstGuidedPair *self)
{
  GST_ELEMENT_ERROR (self, CORE, PAD,
      ("The guide pad is not linked; this element needs a second video there"),
      ("If it is linked later than %d seconds into the stream, link a queue to "
       "it from the start",
          GST_GUIDED_LINK_SECONDS));
}

void
gst_guided_pair_loop (gpointer data)
{
  GstGuidedPair *self = data;
  GstBuffer *buffer = gst_guided_sync_take (&self->sync);

  if (!buffer) {
    gst_pad_pause_task (self->output.pad);
    return;
  }
  /* The pipeline asks only after the first frame, which may time out. */
  if (!self->knows_latency)
    gst_guided_pair_update_latency (self, NULL);
  self->knows_latency = TRUE;
  gst_guided_sync_finish (&self->sync, process (self, buffer));
}
