/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "record.h"

guint
buffer_checksum (GstBuffer *buffer)
{
  GstMapInfo map;
  guint sum = 0;

  g_assert_true (gst_buffer_map (buffer, &map, GST_MAP_READ));
  for (gsize i = 0; i < map.size; i++)
    sum = sum * 31 + map.data[i];
  gst_buffer_unmap (buffer, &map);
  return sum;
}

static GstPadProbeReturn
note (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Record *record = data;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker =
      g_mutex_locker_new (&record->lock);

  if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
    GstBuffer *buffer = info->data;
    Arrival arrival = { GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer),
      buffer_checksum (buffer), gst_buffer_get_size (buffer) };

    g_array_append_val (record->arrivals, arrival);
  } else if (GST_EVENT_TYPE (info->data) == GST_EVENT_FLUSH_STOP) {
    g_array_set_size (record->arrivals, 0);
  }
  return GST_PAD_PROBE_OK;
}

Record *
record_new (GstElement *pipeline)
{
  Record *record = g_new0 (Record, 1);
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "out");

  record->pipeline = pipeline;
  record->arrivals = g_array_new (FALSE, FALSE, sizeof (Arrival));
  gst_pad_add_probe (sink->sinkpads->data,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_FLUSH, note, record,
      NULL);
  return record;
}

Record *
record_parse (const char *format, ...)
{
  g_autofree char *description = NULL;
  va_list args;

  va_start (args, format);
  description = g_strdup_vprintf (format, args);
  va_end (args);
  return record_new (pipeline_parse (description));
}

void
record_free (Record *record)
{
  pipeline_free (record->pipeline);
  g_array_unref (record->arrivals);
  g_free (record);
}

guint
record_count (Record *record)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker =
      g_mutex_locker_new (&record->lock);

  return record->arrivals->len;
}

Arrival
record_at (Record *record, guint index)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker =
      g_mutex_locker_new (&record->lock);

  g_assert_cmpuint (index, <, record->arrivals->len);
  return g_array_index (record->arrivals, Arrival, index);
}

void
record_assert_frames (Record *record, guint first, guint count)
{
  g_assert_cmpuint (record_count (record), ==, count);
  for (guint i = 0; i < count; i++) {
    g_assert_cmpuint (
        record_at (record, i).timestamp, ==, (first + i) * FRAME_TIME);
    g_assert_cmpuint (record_at (record, i).duration, ==, FRAME_TIME);
  }
}

static void
preroll (GstElement *pipeline)
{
  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  g_assert_cmpint (
      gst_element_get_state (pipeline, NULL, NULL, 60 * GST_SECOND), ==,
      GST_STATE_CHANGE_SUCCESS);
}

void
record_seek (Record *record, guint frame)
{
  preroll (record->pipeline);
  g_assert_true (gst_element_seek (record->pipeline, 1, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, (gint64) (frame * FRAME_TIME),
      GST_SEEK_TYPE_SET, SEEK_END_FRAME * FRAME_TIME));
  preroll (record->pipeline);
}
