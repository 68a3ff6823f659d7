/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedframe.h"

#include "gstguidedelements.h"

#define SIZE_RANGE "(int) [ 1, " G_STRINGIFY (GUIDED_MAX_SIZE) " ]"

#define VIDEO_FIELDS                                                           \
  "format = (string) { I420, YV12, Y42B, Y444, A420, NV12, NV21, NV16, "       \
  "YUY2, UYVY, YVYU, AYUV, "                                                   \
  "RGB, BGR, GBR, RGBx, BGRx, xRGB, xBGR, RGBA, BGRA, ARGB, ABGR, "            \
  "I420_10LE, I422_10LE, Y444_10LE, P010_10LE, Y444_16LE, GBR_10LE, "          \
  "RGBA64_LE, NV24, I420_12LE, I422_12LE, Y444_12LE, P012_LE, P016_LE, "       \
  "RGBA64_BE, GRAY8, GRAY16_LE, GRAY16_BE }, "                                 \
  "width = " SIZE_RANGE ", height = " SIZE_RANGE                               \
  ", framerate = " GST_VIDEO_FPS_RANGE

#define VIDEO_CAPS                                                             \
  "video/x-raw, " VIDEO_FIELDS "; "                                            \
  "video/x-raw(" GST_CAPS_FEATURE_FORMAT_INTERLACED "), "                      \
  "interlace-mode = (string) alternate, " VIDEO_FIELDS

#define WARN_SKIPPED(element, reason, ...)                                     \
  GST_ELEMENT_WARNING (element, STREAM, FORMAT,                                \
      ("Skipping a frame: " reason, __VA_ARGS__), (NULL))

void
gst_guided_add_pad_template (
    GstElementClass *klass, const gchar *name, GstPadDirection direction)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (VIDEO_CAPS);

  gst_element_class_add_pad_template (
      klass, gst_pad_template_new (name, direction, GST_PAD_ALWAYS, caps));
}

gboolean
gst_guided_supports (GstElement *element, const GstVideoInfo *info)
{
  if (info->interlace_mode != GST_VIDEO_INTERLACE_MODE_FIELDS)
    return TRUE;
  GST_ELEMENT_WARNING (element, STREAM, FORMAT,
      ("Two fields stored apart in one buffer are not supported"), (NULL));
  return FALSE;
}

/* A crop meta of the size in the caps says where in the buffer the frame lies.
 * One of another size is a wish for the display, and is passed on. */
static gboolean
locates_frame (const GstVideoInfo *info, const GstVideoCropMeta *crop)
{
  return crop && crop->width == (guint) info->width &&
      crop->height == (guint) GST_VIDEO_INFO_FIELD_HEIGHT (info);
}

static const GstVideoCropMeta *
frame_origin (const GstVideoInfo *info, GstBuffer *buffer)
{
  static const GstVideoCropMeta whole = { 0 };
  const GstVideoCropMeta *crop = gst_buffer_get_video_crop_meta (buffer);

  return locates_frame (info, crop) ? crop : &whole;
}

/* A video meta may have its own way of mapping, as for a GPU's surfaces. Its
 * buffer's memory then says nothing of where the pixels are, or how many. */
static gboolean
maps_itself (const GstVideoMeta *meta)
{
  static GstVideoMeta usual;
  static gsize known;

  if (g_once_init_enter (&known)) {
    g_autoptr (GstBuffer) buffer = gst_buffer_new ();

    usual =
        *gst_buffer_add_video_meta (buffer, 0, GST_VIDEO_FORMAT_GRAY8, 1, 1);
    g_once_init_leave (&known, 1);
  }
  return meta && meta->map != usual.map;
}

gboolean
gst_guided_check_buffer (
    GstElement *element, const GstVideoInfo *info, GstBuffer *buffer)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  const GstVideoCropMeta *origin = frame_origin (info, buffer);
  guint64 width = meta ? meta->width : (guint) info->width,
          height =
              meta ? meta->height : (guint) GST_VIDEO_INFO_FIELD_HEIGHT (info);
  gsize size = gst_buffer_get_size (buffer), needed = meta ? 0 : info->size;

  for (guint plane = 0; meta && plane < meta->n_planes; plane++)
    needed = MAX (needed, meta->offset[plane] + 1);

  if (size < needed && !maps_itself (meta))
    WARN_SKIPPED (element,
        "the buffer is too short (%" G_GSIZE_FORMAT
        " bytes, of at least %" G_GSIZE_FORMAT ")",
        size, needed);
  else if (meta &&
      (meta->format != GST_VIDEO_INFO_FORMAT (info) ||
          meta->n_planes != GST_VIDEO_INFO_N_PLANES (info)))
    WARN_SKIPPED (element, "its video meta is not for %s, as the caps are",
        GST_VIDEO_INFO_NAME (info));
  else if ((guint64) origin->x + info->width > width ||
      (guint64) origin->y + GST_VIDEO_INFO_FIELD_HEIGHT (info) > height)
    WARN_SKIPPED (element,
        "its video or crop meta leaves no room for %dx%d pixels", info->width,
        info->height);
  else
    return TRUE;
  return FALSE;
}

gboolean
gst_guided_is_plain_buffer (const GstVideoInfo *info, GstBuffer *buffer)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);

  for (guint plane = 0; meta && plane < meta->n_planes; plane++)
    if (meta->stride[plane] != info->stride[plane] ||
        meta->offset[plane] != info->offset[plane])
      return FALSE;
  return !maps_itself (meta) && gst_buffer_get_size (buffer) >= info->size &&
      !locates_frame (info, gst_buffer_get_video_crop_meta (buffer));
}

static GuidedMatrix
matrix_of (const GstVideoInfo *info)
{
  switch (info->colorimetry.matrix) {
    case GST_VIDEO_COLOR_MATRIX_BT709:
      return GUIDED_MATRIX_BT709;
    case GST_VIDEO_COLOR_MATRIX_BT2020:
      return GUIDED_MATRIX_BT2020;
    case GST_VIDEO_COLOR_MATRIX_SMPTE240M:
      return GUIDED_MATRIX_SMPTE240M;
    case GST_VIDEO_COLOR_MATRIX_FCC:
      return GUIDED_MATRIX_FCC;
    default:
      return GUIDED_MATRIX_BT601;
  }
}

static GuidedRange
range_of (const GstVideoInfo *info)
{
  switch (info->colorimetry.range) {
    case GST_VIDEO_COLOR_RANGE_0_255:
      return GUIDED_RANGE_FULL;
    case GST_VIDEO_COLOR_RANGE_16_235:
      return GUIDED_RANGE_LIMITED;
    default:
      return GUIDED_RANGE_DEFAULT;
  }
}

static GuidedTransfer
transfer_of (const GstVideoInfo *info)
{
  switch (info->colorimetry.transfer) {
    case GST_VIDEO_TRANSFER_ARIB_STD_B67:
      return GUIDED_TRANSFER_HLG;
    case GST_VIDEO_TRANSFER_SMPTE2084:
      return GUIDED_TRANSFER_PQ;
    default:
      return GUIDED_TRANSFER_SDR;
  }
}

/* Where the frame starts in a plane, or NULL if it does not lie within it. */
static guint8 *
locate_plane (const GstVideoInfo *info, const GstVideoFrame *frame, guint plane)
{
  const GstVideoFormatInfo *format = info->finfo;
  const GstVideoCropMeta *origin = frame_origin (info, frame->buffer);
  const GstMapInfo *map = &frame->map[frame->meta ? plane : 0];
  gint64 stride = frame->info.stride[plane], offset, first, last, bytes;
  guint8 *data = frame->data[plane];
  gint components[GST_VIDEO_MAX_COMPONENTS], sparsest;

  /* Chroma, where a plane has any, sets the size of its groups of pixels. */
  gst_video_format_info_component (format, plane, components);
  sparsest = components[components[1] >= 0];

  offset = (origin->y >> format->h_sub[sparsest]) * stride +
      (gint64) (origin->x >> format->w_sub[sparsest]) *
          format->pixel_stride[sparsest];
  bytes = (gint64) GST_VIDEO_INFO_COMP_WIDTH (info, sparsest) *
      format->pixel_stride[sparsest];
  if (!data || ABS (stride) < bytes)
    return NULL;
  if (maps_itself (frame->meta))
    return data + offset;

  first = data - map->data + offset;
  last = first + (GST_VIDEO_INFO_COMP_HEIGHT (info, sparsest) - 1) * stride;
  if (MIN (first, last) < 0 || MAX (first, last) + bytes > (gint64) map->size)
    return NULL;
  return data + offset;
}

static gboolean
describe_frame (GstElement *element, const GstVideoInfo *info,
    const GstVideoFrame *frame, GuidedImage *image)
{
  *image = (GuidedImage){
    .format = guided_format_from_name (GST_VIDEO_INFO_NAME (info)),
    .width = info->width,
    .height = GST_VIDEO_INFO_FIELD_HEIGHT (info),
    .matrix = matrix_of (info),
    .range = range_of (info),
    .transfer = transfer_of (info),
    .interlaced = GST_VIDEO_FRAME_IS_INTERLACED (frame) &&
        !gst_guided_is_alternate (info),
    .bottom_field = gst_guided_is_alternate (info) &&
        GST_VIDEO_BUFFER_IS_BOTTOM_FIELD (frame->buffer),
  };

  for (guint plane = 0; plane < GST_VIDEO_INFO_N_PLANES (info); plane++) {
    image->data[plane] = locate_plane (info, frame, plane);
    image->stride[plane] = frame->info.stride[plane];
    if (!image->data[plane]) {
      WARN_SKIPPED (element,
          "the buffer is too short for plane %u with a stride of %d bytes",
          plane, frame->info.stride[plane]);
      return FALSE;
    }
  }
  return TRUE;
}

gboolean
gst_guided_map (GstElement *element, GstGuidedMapping *mapping,
    const GstVideoInfo *info, GstBuffer *buffer, GstMapFlags flags)
{
  if (!gst_guided_check_buffer (element, info, buffer))
    return FALSE;
  /* Without NO_REF, which a meta that maps itself may forget by the unmapping.
   */
  mapping->is_mapped =
      gst_video_frame_map (&mapping->frame, info, buffer, flags);
  if (mapping->is_mapped)
    return describe_frame (element, info, &mapping->frame, &mapping->image);
  GST_ELEMENT_WARNING (element, RESOURCE, READ,
      ("Skipping a frame: its buffer cannot be mapped"), (NULL));
  return FALSE;
}

void
gst_guided_keep_one_field (GuidedImage *image, gboolean bottom)
{
  /* Otherwise the bottom field would be a row short in some plane. */
  bottom = bottom && image->height % 4 == 0;
  image->height = (image->height + 1) / 2;
  for (guint plane = 0; plane < GST_VIDEO_MAX_PLANES && image->data[plane];
       plane++) {
    image->data[plane] =
        (guint8 *) image->data[plane] + bottom * image->stride[plane];
    image->stride[plane] *= 2;
  }
}

void
gst_guided_unmap (GstGuidedMapping *mapping)
{
  if (mapping->is_mapped)
    gst_video_frame_unmap (&mapping->frame);
}

gboolean
gst_guided_meta_survives (const GstVideoInfo *info, const GstMeta *meta)
{
  GType api = meta->info->api;

  if (api == GST_VIDEO_CROP_META_API_TYPE)
    return !locates_frame (info, (const GstVideoCropMeta *) meta);
  return !gst_meta_api_type_has_tag (
             api, g_quark_from_static_string (GST_META_TAG_MEMORY_STR)) &&
      !gst_meta_api_type_has_tag (
          api, g_quark_from_static_string ("memory-reference"));
}

gboolean
gst_guided_check_memory (GstElement *element, const GstVideoInfo *info)
{
  gpointer trial = g_try_malloc (info->size);
  gboolean available = trial != NULL;

  g_free (trial);
  if (!available)
    GST_ELEMENT_ERROR (element, RESOURCE, NO_SPACE_LEFT,
        ("Could not allocate %" G_GSIZE_FORMAT
         " bytes of memory for a %dx%d frame",
            info->size, info->width, info->height),
        (NULL));
  return available;
}
