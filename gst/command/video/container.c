/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "container.h"

#define AAC "audio/x-raw,rate=48000 ! avenc_aac bitrate=192000 ! aacparse"

static const Container containers[] = {
  { "mp4", "mp4mux", AAC, 1024, TRUE },
  { "m4v", "mp4mux", AAC, 1024, TRUE },
  { "mov", "qtmux", AAC, 1024, TRUE },
  { "mkv", "matroskamux", "flacenc" },
  { "webm", "webmmux", "opusenc bitrate=128000", .is_webm = TRUE },
};

const Container *
container_for (const char *suffix)
{
  for (guint i = 0; suffix && i < G_N_ELEMENTS (containers); i++)
    if (g_str_equal (containers[i].suffix, suffix))
      return &containers[i];
  return NULL;
}

const char *
container_takes (const Container *container, const GstCaps *caps)
{
  g_autoptr (GstElementFactory) muxer =
      gst_element_factory_find (container->muxer);
  g_autoptr (GstCaps) parsed = gst_caps_copy_nth (caps, 0);
  GstStructure *fields = gst_caps_get_structure (parsed, 0);
  int version;

  /* Muxers take ADPCM, but write it so that nothing can read it. */
  if (!muxer || gst_structure_has_name (fields, "audio/x-adpcm") ||
      !g_strcmp0 (gst_structure_get_string (fields, "stream-format"), "loas"))
    return NULL;
  gst_structure_remove_fields (
      fields, "stream-format", "framed", "parsed", "alignment", NULL);
  if (gst_structure_get_int (fields, "mpegversion", &version) && version == 2)
    gst_structure_set (fields, "mpegversion", G_TYPE_INT, 4, NULL);
  if (gst_structure_has_name (fields, "text/x-raw"))
    gst_structure_remove_field (fields, "format");

  for (const GList *link = gst_element_factory_get_static_pad_templates (muxer);
       link; link = link->next) {
    GstStaticPadTemplate *template = link->data;
    g_autoptr (GstCaps) taken = gst_static_pad_template_get_caps (template);
    /* webmmux offers subtitles that WebM does not allow. */
    gboolean is_allowed = g_str_has_prefix (template->name_template, "audio") ||
        (template->direction == GST_PAD_SINK && !container->is_webm &&
            !g_str_has_prefix (template->name_template, "video"));

    if (is_allowed && gst_caps_can_intersect (taken, parsed))
      return template->name_template;
  }
  return NULL;
}

/* Players take more than 8 bits in H.265 but seldom in H.264. The default
 * quality of 90 is a rate factor of 18. */
char *
container_video_encoder (
    const Container *container, int depth, int quality, gboolean is_live)
{
  int factor = MIN (13 + (100 - quality) / 2, 50);

  if (container->is_webm)
    return g_strdup_printf (
        "vp9enc end-usage=cq cq-level=%d min-quantizer=%d max-quantizer=%d "
        "deadline=1 "
        "cpu-used=%d lag-in-frames=0 row-mt=true threads=%d "
        "target-bitrate=1000000000 ! capssetter name=truth",
        factor / 2, factor / 2, factor, is_live ? 8 : 6,
        MIN ((int) g_get_num_processors (), 16));
  if (depth > 8)
    return g_strdup_printf ("x265enc speed-preset=%s log-level=none "
                            "option-string=crf=%d ! h265parse",
        is_live ? "ultrafast" : "veryfast", factor);
  return g_strdup_printf (
      "x264enc pass=qual quantizer=%d qp-min=0 bitrate=2048000 "
      "vbv-buf-capacity=0 speed-preset=%s",
      factor, is_live ? "superfast tune=zerolatency" : "veryfast");
}
