/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedoutput.h"

#include "gstguidedframe.h"

/* A frame that was not made, though the stream goes on. */
#define FLOW_SKIPPED GST_FLOW_CUSTOM_SUCCESS

GstClockTime
gst_guided_running_time (const GstSegment *segment, GstBuffer *buffer)
{
  GstClockTime start = GST_BUFFER_PTS (buffer);

  if (segment->format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID (start))
    return GST_CLOCK_TIME_NONE;
  if (segment->rate < 0 && GST_BUFFER_DURATION_IS_VALID (buffer))
    start += GST_BUFFER_DURATION (buffer);
  return gst_segment_to_running_time (segment, GST_FORMAT_TIME, start);
}

/* Whether downstream would drop the frame; if so, tells the application. */
static gboolean
is_too_late (GstGuidedPair *self, GstBuffer *buffer)
{
  const GstSegment *segment = &self->stream.segment;
  GstClockTimeDiff time =
      (GstClockTimeDiff) gst_guided_running_time (segment, buffer);
  GstClockTimeDiff earliest;
  gdouble proportion;
  GstMessage *message;

  GST_OBJECT_LOCK (self);
  earliest = self->qos ? self->earliest_time : GST_CLOCK_STIME_NONE;
  proportion = self->proportion;
  GST_OBJECT_UNLOCK (self);
  if (time < 0 || time > earliest)
    return FALSE;

  message = gst_message_new_qos (GST_OBJECT (self), FALSE, time,
      gst_segment_to_stream_time (
          segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer)),
      GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer));
  gst_message_set_qos_values (message, earliest - time, proportion, 1000000);
  gst_message_set_qos_stats (
      message, GST_FORMAT_BUFFERS, self->n_processed, ++self->n_dropped);
  gst_element_post_message (GST_ELEMENT (self), message);
  return TRUE;
}

/* Metas that hold positions are scaled with the picture. */
static void
copy_meta (
    GstMeta *meta, GstBuffer *from, GstBuffer *to, GstVideoMetaTransform *sizes)
{
  GstMetaTransformFunction transform = meta->info->transform_func;
  GstMetaTransformCopy whole = { FALSE, 0, -1 };
  gboolean is_enlarged = sizes->in_info->width != sizes->out_info->width ||
      sizes->in_info->height != sizes->out_info->height;

  if (!transform || !gst_guided_meta_survives (sizes->in_info, meta))
    return;
  if (is_enlarged &&
      gst_meta_api_type_has_tag (meta->info->api,
          g_quark_from_static_string (GST_META_TAG_VIDEO_SIZE_STR)))
    transform (
        to, meta, from, gst_video_meta_transform_scale_get_quark (), sizes);
  else
    transform (to, meta, from, g_quark_from_static_string ("gst-copy"), &whole);
}

/* A buffer with the timestamps, flags and metas of `input`. */
static GstFlowReturn
acquire (GstGuidedPair *self, GstBuffer *input, GstBuffer **buffer)
{
  g_autoptr (GstBufferPool) pool =
      gst_aggregator_get_buffer_pool (GST_AGGREGATOR (self));
  GstVideoMetaTransform sizes = { &self->stream.info, &self->output_info };
  gpointer state = NULL;
  GstFlowReturn flow;
  GstMeta *meta;

  if (!gst_buffer_pool_set_active (pool, TRUE)) {
    GST_ELEMENT_ERROR (self, RESOURCE, NO_SPACE_LEFT,
        ("Could not start the pool of output buffers"), (NULL));
    return GST_FLOW_ERROR;
  }
  flow = gst_buffer_pool_acquire_buffer (pool, buffer, NULL);
  if (flow != GST_FLOW_OK)
    return flow;
  gst_buffer_copy_into (*buffer, input,
      GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  while ((meta = gst_buffer_iterate_meta (input, &state)))
    copy_meta (meta, input, *buffer, &sizes);
  return GST_FLOW_OK;
}

static GstFlowReturn
filter_frame (GstGuidedPair *self, GstBuffer *buffer,
    const GstGuidedFrame *guide_frame, GstBuffer *result)
{
  GstGuidedPairClass *klass = (GstGuidedPairClass *) G_OBJECT_GET_CLASS (self);
  GstElement *element = GST_ELEMENT (self);
  GuidedContext *context = self->engine.context;
  g_auto (GstGuidedMapping) input = { 0 };
  g_auto (GstGuidedMapping) guide = { 0 };
  g_auto (GstGuidedMapping) output = { 0 };
  GError *error = NULL;

  if (!gst_guided_map (
          element, &input, &self->stream.info, buffer, GST_MAP_READ) ||
      !gst_guided_map (
          element, &output, &self->output_info, result, GST_MAP_WRITE))
    return FLOW_SKIPPED;

  if (guide_frame->buffer &&
      gst_guided_map (element, &guide, &guide_frame->info, guide_frame->buffer,
          GST_MAP_READ)) {
    if (gst_guided_is_alternate (&self->stream.info) &&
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

GstFlowReturn
gst_guided_pair_make_frame (GstGuidedPair *self, GstBuffer *buffer,
    const GstGuidedFrame *guide, GstBuffer **result)
{
  GstFlowReturn flow =
      gst_guided_pair_negotiate (self, guide->buffer ? &guide->info : NULL);

  if (flow != GST_FLOW_OK)
    return flow;
  if (!gst_guided_engine_prepare (&self->engine, &self->stream.segment, buffer))
    return GST_FLOW_ERROR;
  flow = is_too_late (self, buffer) ? FLOW_SKIPPED
                                    : acquire (self, buffer, result);
  if (flow == GST_FLOW_OK)
    flow = filter_frame (self, buffer, guide, *result);

  if (flow != GST_FLOW_OK)
    gst_clear_buffer (result);
  else if (self->dropped_last)
    GST_BUFFER_FLAG_SET (*result, GST_BUFFER_FLAG_DISCONT);
  self->dropped_last = !*result;
  self->n_processed += !self->dropped_last;
  return flow == FLOW_SKIPPED ? GST_FLOW_OK : flow;
}
