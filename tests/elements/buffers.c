/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Unusual buffers, bad buffers, and what travels with a frame. */

#include "record.h"
#include "support/memory.h"

#include <string.h>

#define INFO video_info (GST_VIDEO_FORMAT_I420, 46, 30)

static GstBuffer *
padded_buffer (
    const GstVideoInfo *info, const Frame *frame, gboolean memory_per_plane)
{
  GstBuffer *buffer = gst_buffer_new ();
  gsize offsets[GST_VIDEO_MAX_PLANES] = { 0 }, size = 0;
  gint strides[GST_VIDEO_MAX_PLANES] = { 0 };

  for (guint plane = 0; plane < GST_VIDEO_INFO_N_PLANES (info); plane++) {
    gsize bytes;

    strides[plane] = info->stride[plane] + 13 + (gint) plane;
    offsets[plane] = size + 5;
    bytes = 5 + (gsize) strides[plane] * info->height;
    size += bytes;
    if (memory_per_plane)
      gst_buffer_append_memory (
          buffer, gst_allocator_alloc (NULL, bytes, NULL));
  }
  if (!memory_per_plane)
    gst_buffer_append_memory (buffer, gst_allocator_alloc (NULL, size, NULL));
  gst_buffer_add_video_meta_full (buffer, 0, GST_VIDEO_INFO_FORMAT (info),
      info->width, info->height, GST_VIDEO_INFO_N_PLANES (info), offsets,
      strides);
  buffer_fill (buffer, info, frame);
  return buffer;
}

TEST (padded_strides_and_a_memory_per_plane)
{
  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);
    g_autoptr (Frame) input = frame_for ((GstVideoInfo[]){ INFO }, 1);

    rig_set_info (rig, INFO);
    for (int apart = 0; apart < 2; apart++)
      assert_filtered (
          rig_filter (rig, padded_buffer (&rig->info, input, apart)),
          &rig->info, element_recipe (element), input);
  }
}

TEST (a_crop_meta_says_where_the_frame_lies)
{
  static const GstVideoFormat formats[] = { GST_VIDEO_FORMAT_I420,
    GST_VIDEO_FORMAT_NV12, GST_VIDEO_FORMAT_UYVY, GST_VIDEO_FORMAT_BGR,
    GST_VIDEO_FORMAT_P010_10LE };

  EACH_ELEMENT (element) {
    for (guint k = 0; k < G_N_ELEMENTS (formats); k++) {
      g_autoptr (Rig) rig = rig_new (element->name);
      GstVideoInfo whole = video_info (formats[k], 64, 48),
                   part = video_info (formats[k], 40, 30);
      g_autoptr (Frame) large = frame_for (&whole, 1);
      g_autoptr (Frame) input = frame_for (&part, 1);
      GstBuffer *buffer = padded_buffer (&whole, large, FALSE);
      GstVideoCropMeta *crop = gst_buffer_add_video_crop_meta (buffer);

      *crop = (GstVideoCropMeta){ crop->meta, 24, 18, 40, 30 };
      for (int channel = 0, x, y; channel < 3; channel++) {
        frame_steps (large, channel, &x, &y);
        frame_set (input, channel,
            sheet_crop (
                frame_get (large, channel), 24 / x, 18 / y, 40 / x, 30 / y));
      }
      rig_set_info (rig, part);
      buffer = rig_filter (rig, buffer);
      g_assert_null (gst_buffer_get_video_crop_meta (buffer));
      assert_filtered (buffer, &part, element_recipe (element), input);
    }
  }
}

TEST (videocrop_upstream)
{
  EACH_ELEMENT (element) {
    guint checksums[2];

    /* The second makes videocrop copy, whatever the element would take. */
    for (int k = 0; k < 2; k++) {
      g_autofree char *source =
          g_strconcat ("videotestsrc num-buffers=1 ! "
                       "video/x-raw,format=NV12,width=96,height=64 ! videocrop "
                       "left=10 top=6 right=22 bottom=10",
              k ? " ! identity drop-allocation=true" : "", NULL);
      g_autoptr (Record) record =
          record_new (pipeline_around (source, element, "fakesink name=out"));

      pipeline_run_to_end (record->pipeline);
      g_assert_cmpuint (record_at (record, 0).size, ==, 64 * 48 * 3 / 2);
      checksums[k] = record_at (record, 0).checksum;
    }
    g_assert_cmpuint (checksums[0], ==, checksums[1]);
  }
}

TEST (times_flags_and_metas_survive)
{
  const GstBufferFlags flags = GST_BUFFER_FLAG_DISCONT |
      GST_BUFFER_FLAG_MARKER | (GstBufferFlags) GST_VIDEO_BUFFER_FLAG_TFF;

  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);
    g_autoptr (GstBuffer) output = NULL;
    GstBuffer *input;

    rig_set_info (rig, INFO);
    rig->n_pushed = 7;
    input = buffer_for (&rig->info, 1);
    GST_BUFFER_FLAG_SET (input, flags);
    GST_BUFFER_OFFSET (input) = 99;
    gst_buffer_add_video_region_of_interest_meta (input, "face", 3, 4, 5, 6);
    gst_buffer_add_video_time_code_meta_full (
        input, 25, 1, NULL, 0, 1, 2, 3, 4, 0);
    gst_buffer_add_video_caption_meta (
        input, GST_VIDEO_CAPTION_TYPE_CEA608_RAW, (const guint8 *) "hi", 2);
    output = rig_filter (rig, input);

    g_assert_cmpuint (GST_BUFFER_PTS (output), ==, 7 * FRAME_TIME);
    g_assert_cmpuint (GST_BUFFER_DURATION (output), ==, FRAME_TIME);
    g_assert_cmpuint (GST_BUFFER_OFFSET (output), ==, 99);
    g_assert_cmphex (GST_BUFFER_FLAGS (output) & flags, ==, flags);
    g_assert_cmpuint (
        gst_buffer_get_video_region_of_interest_meta (output)->w, ==, 5);
    g_assert_cmpuint (
        gst_buffer_get_video_time_code_meta (output)->tc.frames, ==, 4);
    g_assert_cmpuint (
        gst_buffer_get_video_caption_meta (output)->data[1], ==, 'i');
  }
}

typedef GstAllocator SealedAllocator;
typedef GstAllocatorClass SealedAllocatorClass;

static GType sealed_allocator_get_type (void);
G_DEFINE_TYPE (SealedAllocator, sealed_allocator, GST_TYPE_ALLOCATOR)

static gpointer
sealed_map (GstMemory *memory, gsize size, GstMapFlags flags)
{
  return NULL;
}

static void
sealed_free (GstAllocator *allocator, GstMemory *memory)
{
  g_free (memory);
}

static void
sealed_allocator_class_init (SealedAllocatorClass *klass)
{
  klass->free = sealed_free;
}

static void
sealed_allocator_init (SealedAllocator *self)
{
  self->mem_map = sealed_map;
}

/* Memory that cannot be mapped, like protected video memory. */
static GstMemory *
sealed_memory (gsize size)
{
  g_autoptr (GstAllocator) allocator =
      gst_object_ref_sink (g_object_new (sealed_allocator_get_type (), NULL));
  GstMemory *memory = g_new0 (GstMemory, 1);

  gst_memory_init (memory, 0, allocator, NULL, size, 0, 0, size);
  return memory;
}

static GstBuffer *
bad_buffer (const GstVideoInfo *info, const Frame *frame, int kind)
{
  GstBuffer *buffer = kind < 2 ? buffer_from_frame (info, frame)
                               : padded_buffer (info, frame, kind == 3);
  GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);

  if (kind < 2)
    gst_buffer_set_size (buffer, kind ? (gssize) info->size - 1 : 0);
  else if (kind < 4)
    meta->stride[1] *= 9;
  else if (kind == 4)
    meta->height--;
  else if (kind == 5)
    meta->format = GST_VIDEO_FORMAT_YV12;
  else
    gst_buffer_replace_all_memory (
        buffer, sealed_memory (gst_buffer_get_size (buffer)));
  return buffer;
}

TEST (a_bad_buffer_is_skipped_with_a_warning)
{
  static const char *const causes[] = { "too short", "too short",
    "too short for plane 1", "too short for plane 1", "no room", "not for I420",
    "cannot be mapped" };

  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);
    g_autoptr (Frame) input = frame_for ((GstVideoInfo[]){ INFO }, 1);

    rig_set_info (rig, INFO);
    for (int kind = 0; kind < (int) G_N_ELEMENTS (causes); kind++) {
      g_assert_cmpint (rig_push (rig, bad_buffer (&rig->info, input, kind)), ==,
          GST_FLOW_OK);
      rig_drain (rig);
      assert_message (rig->bus, GST_MESSAGE_WARNING, causes[kind]);
      gst_bus_set_flushing (rig->bus, TRUE);
      gst_bus_set_flushing (rig->bus, FALSE);
      g_assert_cmpuint (gst_harness_buffers_in_queue (rig->harness), ==, 0);
      assert_filtered (rig_filter (rig, buffer_from_frame (&rig->info, input)),
          &rig->info, element_recipe (element), input);
    }
  }
}

TEST (unsupported_caps_fail_negotiation)
{
  static const char *const refused[] = { "format=I420,width=16385,height=2",
    "format=I420,width=2,height=16385", "format=v210,width=48,height=2" };

  EACH_ELEMENT (element) {
    for (guint k = 0; k < G_N_ELEMENTS (refused); k++) {
      g_autoptr (Rig) rig = rig_new (element->name);
      g_autofree char *text =
          g_strconcat ("video/x-raw,framerate=25/1,", refused[k], NULL);
      g_autoptr (GstCaps) caps = gst_caps_from_string (text);

      g_assert_false (
          gst_pad_peer_query_accept_caps (rig->harness->srcpad, caps));
    }
  }
}

TEST (passthrough_toggles_while_playing)
{
  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);
    g_autoptr (Frame) input = frame_for ((GstVideoInfo[]){ INFO }, 1);
    gboolean has_strength =
        element->kind == KIND_DEHAZE || element->kind == KIND_DENOISE;

    if (element->kind == KIND_FUSION)
      continue;
    rig_set_info (rig, INFO);
    for (int frame = 0; frame < 9; frame++) {
      gboolean off = frame % 3 != 1, padded = frame % 3 == 2;
      g_autoptr (GstBuffer) buffer = padded
          ? padded_buffer (&rig->info, input, TRUE)
          : buffer_from_frame (&rig->info, input);
      GstBuffer *output;

      g_object_set (rig->element, has_strength ? "strength" : "detail",
          (double) (off != has_strength), NULL);
      output = rig_filter (rig, gst_buffer_ref (buffer));
      /* Downstream never agreed to padding, so such a frame is copied. */
      g_assert_cmpint (output == buffer, ==, off && !padded && !rig->guide);
      assert_filtered (output, &rig->info,
          off ? RECIPE (FILTER, it.filter.detail = 1)
              : element_recipe (element),
          input);
    }
  }
}

TEST (changing_caps_does_not_grow_memory)
{
  static const GstVideoFormat formats[] = { GST_VIDEO_FORMAT_NV12,
    GST_VIDEO_FORMAT_RGB, GST_VIDEO_FORMAT_GRAY16_LE };

  if (memory_tests_skipped ())
    return;
  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);
    gsize settled = 0;

    for (int frame = 0; frame < 240; frame++) {
      GstEvent *event;

      rig_set_info (rig,
          video_info (formats[frame % 3], 40 + 30 * (frame % 4),
              90 - 20 * (frame % 4)));
      gst_buffer_unref (rig_filter (rig, buffer_for (&rig->info, 1)));
      rig_drain (rig);
      sheets_free ();
      while ((event = gst_harness_try_pull_event (rig->harness)))
        gst_event_unref (event);
      if (frame == 47)
        settled = memory_in_use ();
    }
    g_assert_cmpuint (memory_in_use (), <, settled + 50000);
  }
}

/* With too little for the output buffer, then only for the filter's work. */
TEST (a_memory_cap_gives_a_clear_error)
{
  static const char *const greedy[] = { "guidedfilter radius=512",
    "wgif radius=512", "gaif radius=512 smoother-radius=512", "agf subsample=1",
    "dehaze subsample=1 detect-haze=false", "guidedjoint radius=512",
    "guidedfusion base-radius=512" };
  GstVideoInfo info =
      video_info (GST_VIDEO_FORMAT_RGBA64_LE, GUIDED_MAX_SIZE, 1100);
  g_autoptr (GstBuffer) huge = NULL;

  if (memory_tests_skipped ())
    return;
  huge = gst_buffer_new_wrapped (g_malloc0 (info.size), info.size);
  for (guint k = 0; k < 2 * G_N_ELEMENTS (greedy); k++) {
    g_autoptr (Rig) rig = rig_new (greedy[k / 2]);

    /* Threads and their heaps are in place before the cap. */
    rig_set_info (rig, INFO);
    gst_buffer_unref (rig_filter (rig, buffer_for (&rig->info, 1)));
    memory_cap ((k % 2 ? info.size : 0) + (32 << 20));
    rig_set_info (rig, info);
    rig_push (rig, gst_buffer_copy (huge));
    assert_message (rig->bus, GST_MESSAGE_ERROR,
        k % 2 ? "bytes of working memory" : "bytes of memory");
    memory_cap (0);
    g_assert_cmpuint (gst_harness_buffers_in_queue (rig->harness), ==, 0);
  }
}
