/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From GStreamer's caps and buffers to the library's images. */

#pragma once

#include <gst/video/video.h>
#include <guided/guided.h>

G_BEGIN_DECLS

void gst_guided_add_pad_template (
    GstElementClass *klass, const gchar *name, GstPadDirection direction);

/* Whether frames of this kind can be filtered; the caps cannot say it all. */
gboolean gst_guided_supports (GstElement *element, const GstVideoInfo *info);

/* Whether each buffer holds one field. */
static inline gboolean
gst_guided_is_alternate (const GstVideoInfo *info)
{
  return info->interlace_mode == GST_VIDEO_INTERLACE_MODE_ALTERNATE;
}

/* Whether a buffer claims to hold a whole frame. If not, posts a warning. */
gboolean gst_guided_check_buffer (
    GstElement *element, const GstVideoInfo *info, GstBuffer *buffer);

/* Whether an element that knows nothing of metas could read this buffer. */
gboolean gst_guided_is_plain_buffer (
    const GstVideoInfo *info, GstBuffer *buffer);

typedef struct {
  GuidedImage image;
  GstVideoFrame frame;
  gboolean is_mapped;
} GstGuidedMapping;

/* Maps the part of a buffer that `info` stands for. Posts a warning and fails
 * if that cannot be done. Unmap a zeroed mapping whatever the result. */
gboolean gst_guided_map (GstElement *element, GstGuidedMapping *mapping,
    const GstVideoInfo *info, GstBuffer *buffer, GstMapFlags flags);
void gst_guided_unmap (GstGuidedMapping *mapping);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstGuidedMapping, gst_guided_unmap)

void gst_guided_keep_one_field (GuidedImage *image, gboolean bottom);

/* Whether a meta of an input buffer still holds for the filtered frame. */
gboolean gst_guided_meta_survives (
    const GstVideoInfo *info, const GstMeta *meta);

/* GStreamer aborts when it cannot allocate a buffer. This tries first, and
 * posts an error instead. */
gboolean gst_guided_check_memory (
    GstElement *element, const GstVideoInfo *info);

G_END_DECLS
