/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Buffers as cameras, capture cards and hardware codecs give and take them. */

#include "rig.h"

#include <gst/allocators/allocators.h>
#include <unistd.h>

#define INFO video_info (GST_VIDEO_FORMAT_NV12, 64, 48)
#define POOL_SIZE 3

typedef enum {
  STORE_SURFACE, /* pixels that only the video meta can find */
  STORE_FD,
  STORE_DMABUF,
  N_STORES
} Store;

/* A fixed number of buffers, as a driver has. */
typedef struct {
  GstBufferPool parent;
  Store store;
  GstVideoInfo info;
} DevicePool;
typedef GstBufferPoolClass DevicePoolClass;

GType device_pool_get_type (void);
G_DEFINE_TYPE (DevicePool, device_pool, GST_TYPE_BUFFER_POOL)

#define surface_quark() g_quark_from_static_string ("surface")

static gboolean
map_surface (GstVideoMeta *meta, guint plane, GstMapInfo *info, gpointer *data,
    gint *stride, GstMapFlags flags)
{
  guint8 *surface = gst_mini_object_get_qdata (
      GST_MINI_OBJECT (gst_buffer_peek_memory (meta->buffer, 0)),
      surface_quark ());

  *data = surface + meta->offset[plane];
  *stride = meta->stride[plane];
  return TRUE;
}

static gboolean
unmap_surface (GstVideoMeta *meta, guint plane, GstMapInfo *info)
{
  return TRUE;
}

static GstMemory *
file_memory (Store store, gsize size)
{
  g_autoptr (GstAllocator) allocator =
      store == STORE_FD ? gst_fd_allocator_new () : gst_dmabuf_allocator_new ();
  g_autofree char *path = NULL;
  int file = g_file_open_tmp (NULL, &path, NULL);

  unlink (path);
  g_assert_cmpint (ftruncate (file, (off_t) size), ==, 0);
  return gst_fd_allocator_alloc (allocator, file, size, 0);
}

static GstFlowReturn
device_pool_alloc (
    GstBufferPool *pool, GstBuffer **buffer, GstBufferPoolAcquireParams *params)
{
  const DevicePool *self = (DevicePool *) pool;
  GstMemory *memory = self->store == STORE_SURFACE
      ? gst_allocator_alloc (NULL, self->info.size, NULL)
      : file_memory (self->store, self->info.size);
  GstVideoMeta *meta;

  *buffer = gst_buffer_new ();
  gst_buffer_append_memory (*buffer, memory);
  meta = gst_buffer_add_video_meta (*buffer, 0,
      GST_VIDEO_INFO_FORMAT (&self->info), self->info.width, self->info.height);
  if (self->store == STORE_SURFACE) {
    gst_buffer_memset (*buffer, 0, 0, self->info.size);
    gst_mini_object_set_qdata (GST_MINI_OBJECT (memory), surface_quark (),
        g_malloc0 (self->info.size), g_free);
    meta->map = map_surface;
    meta->unmap = unmap_surface;
  }
  return GST_FLOW_OK;
}

static void
device_pool_class_init (DevicePoolClass *klass)
{
  klass->alloc_buffer = device_pool_alloc;
}

static void
device_pool_init (DevicePool *self)
{
}

static GstBufferPool *
device_pool_new (Store store, GstVideoInfo info)
{
  DevicePool *self =
      gst_object_ref_sink (g_object_new (device_pool_get_type (), NULL));
  GstStructure *config = gst_buffer_pool_get_config (&self->parent);

  self->store = store;
  self->info = info;
  gst_buffer_pool_config_set_params (
      config, NULL, info.size, POOL_SIZE, POOL_SIZE);
  g_assert_true (gst_buffer_pool_set_config (&self->parent, config));
  return &self->parent;
}

/* Fails if the element has kept them all. */
static GstBuffer *
capture (GstBufferPool *camera, const GstVideoInfo *info, const Frame *frame)
{
  GstBufferPoolAcquireParams now = {
    .flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT
  };
  GstBuffer *buffer = NULL;

  g_assert_cmpint (
      gst_buffer_pool_acquire_buffer (camera, &buffer, &now), ==, GST_FLOW_OK);
  buffer_fill (buffer, info, frame);
  return buffer;
}

static GstPadProbeReturn
offer_pool (GstPad *pad, GstPadProbeInfo *probe, gpointer store)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (probe);
  g_autoptr (GstBufferPool) pool = NULL;

  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;
  pool = device_pool_new (GPOINTER_TO_INT (store), INFO);
  gst_query_add_allocation_pool (query, pool, INFO.size, POOL_SIZE, POOL_SIZE);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

static void
assert_all_given_back (Rig *rig, GstBufferPool *camera, const Frame *frame)
{
  g_autoptr (GstQuery) drain = gst_query_new_drain ();
  GstBuffer *buffers[POOL_SIZE];

  rig_drain (rig);
  if (rig->guide)
    g_assert_true (gst_pad_peer_query (rig->guide->srcpad, drain));
  for (int i = 0; i < POOL_SIZE; i++)
    buffers[i] = capture (camera, &rig->info, frame);
  for (int i = 0; i < POOL_SIZE; i++)
    gst_buffer_unref (buffers[i]);
}

static void
run_between_devices (
    const Element *element, Store store, gboolean takes_its_own)
{
  g_autoptr (Rig) rig = rig_new (element->name);
  g_autoptr (GstBufferPool) camera = device_pool_new (store, INFO);
  g_autoptr (Frame) input = frame_for ((GstVideoInfo[]){ INFO }, 1);
  gboolean has_strength =
      element->kind == KIND_DEHAZE || element->kind == KIND_DENOISE;

  if (takes_its_own)
    gst_pad_add_probe (rig->harness->sinkpad,
        GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, offer_pool,
        GINT_TO_POINTER (store), NULL);
  rig_set_info (rig, INFO);
  g_assert_true (gst_buffer_pool_set_active (camera, TRUE));

  for (int frame = 0; frame < 5 * POOL_SIZE; frame++) {
    gboolean off = frame % 4 == 2 && element->kind != KIND_FUSION;
    GstBuffer *output;

    if (element->kind != KIND_FUSION)
      g_object_set (rig->element, has_strength ? "strength" : "detail",
          (double) (off != has_strength), NULL);
    output = rig_filter (rig, capture (camera, &rig->info, input));
    /* Only what reads video metas may be handed a surface. */
    if (store == STORE_SURFACE && !takes_its_own)
      g_assert_true (output->pool != camera);
    if (takes_its_own)
      g_assert_true (output->pool &&
          G_OBJECT_TYPE (output->pool) == device_pool_get_type ());
    assert_filtered (output, &rig->info,
        off ? RECIPE (FILTER, it.filter.detail = 1) : element_recipe (element),
        input);
    if (frame % 5 == 4)
      assert_all_given_back (rig, camera, input);
  }
  g_assert_true (gst_buffer_pool_set_active (camera, FALSE));
}

TEST (small_pools_of_device_memory_on_either_side)
{
  EACH_ELEMENT (element) {
    for (int k = 0; k < 2 * N_STORES; k++)
      run_between_devices (element, k / 2, k % 2);
  }
}

static GstVideoInfo
alternate_info (int height)
{
  GstVideoInfo info;

  gst_video_info_set_interlaced_format (&info, GST_VIDEO_FORMAT_I420,
      GST_VIDEO_INTERLACE_MODE_ALTERNATE, 64, height);
  info.fps_n = 25;
  return info;
}

TEST (a_field_in_a_buffer_of_its_own_is_a_picture)
{
  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);

    for (int height = 46; height <= 48; height++) {
      GstVideoInfo info = alternate_info (height);
      g_autoptr (Frame) field = frame_for (&info, 1);
      GstBuffer *buffer = buffer_from_frame (&info, field), *output;

      rig_start_afresh (rig, info);
      GST_BUFFER_FLAG_SET (buffer, GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD);
      output = rig_filter (rig, buffer);
      g_assert_true (GST_VIDEO_BUFFER_IS_BOTTOM_FIELD (output));
      assert_filtered (output, &info, element_recipe (element), field);
    }
  }
}

TEST (fields_and_frames_guide_one_another)
{
  static const char *const frames =
      "videotestsrc num-buffers=4 ! video/x-raw,format=I420,framerate=50/1";
  static const char *const to_fields =
      "! interlace field-pattern=1:1 ! "
      "video/x-raw(format:Interlaced),interlace-mode=alternate";

  for (int k = 0; k < 4; k++) {
    g_autofree char *text = g_strdup_printf (
        "%s,width=64,height=48 %s ! f.sink %s,width=%d,height=%d %s ! f.guide "
        "guidedjoint name=f ! fakesink",
        frames, k & 1 ? to_fields : "", frames, 64 << k / 2, 48 << k / 2,
        k & 1 ? "" : to_fields);
    GstElement *pipeline = pipeline_parse (text);

    pipeline_run_to_end (pipeline);
    pipeline_free (pipeline);
  }
}
