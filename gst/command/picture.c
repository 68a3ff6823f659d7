/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "picture.h"

#include <gst/app/app.h>
#include <gst/video/video.h>
#include <guided/guided.h>
#include <string.h>
#include <vips/vips.h>

/* What browsers show a frame for that asks for next to no time. */
#define USUAL_DELAY 100

typedef struct {
  const char *suffix, *options; /* the second may take the quality */
  gboolean has_depth, has_alpha, has_exif;
} Saver;

static const Saver savers[] = {
  { "png", "", TRUE, TRUE, TRUE },
  { "jpg", "optimize_coding,Q=", FALSE, FALSE, TRUE },
  { "jpeg", "optimize_coding,Q=", FALSE, FALSE, TRUE },
  { "tif", "compression=deflate", TRUE, TRUE, FALSE },
  { "tiff", "compression=deflate", TRUE, TRUE, FALSE },
  { "webp", "smart_subsample,Q=", FALSE, TRUE, TRUE },
  { "heic", "compression=hevc,Q=", TRUE, TRUE, TRUE },
  { "heif", "compression=hevc,Q=", TRUE, TRUE, TRUE },
  { "avif", "compression=av1,effort=2,Q=", TRUE, TRUE, TRUE },
};

static const Saver *
saver_for (const char *suffix)
{
  for (guint i = 0; i < G_N_ELEMENTS (savers); i++)
    if (g_str_equal (savers[i].suffix, suffix))
      return &savers[i];
  return NULL;
}

gboolean
is_picture_suffix (const char *suffix)
{
  return saver_for (suffix) != NULL;
}

static gboolean
fail_as_vips (const char *what, GError **error)
{
  g_autofree char *cause = vips_error_buffer_copy ();

  return FAIL (error, "It could not be %s: %s", what,
      g_strdelimit (g_strchomp (cause), "\n", ' '));
}

/* From a source, since libvips takes brackets in a name for options. */
static VipsImage *
load (const char *path, const char *options, const char **loader)
{
  VipsSource *source = vips_source_new_from_file (path);
  VipsImage *image = NULL;

  *loader = source ? vips_foreign_find_load_source (source) : NULL;
  if (*loader &&
      !g_regex_match_simple (
          "Jpeg|Png|Tiff|Webp|Heif|gif|Ppm", *loader, G_REGEX_CASELESS, 0))
    *loader = NULL;
  if (*loader)
    image = vips_image_new_from_source (source, options, NULL);
  g_clear_object (&source);
  return image;
}

static void
warn_as_vips (const char *domain, GLogLevelFlags level, const char *message,
    gpointer unused)
{
  /* The error itself comes too, with its cause. */
  if (!strstr (message, "error in tile"))
    warn ("%s", message);
}

static gboolean
start_vips (void)
{
  static guint handler;

  if (!handler)
    handler =
        g_log_set_handler ("VIPS", G_LOG_LEVEL_WARNING, warn_as_vips, NULL);
  return VIPS_INIT (COMMAND) == 0;
}

PictureKind
picture_kind (const char *path)
{
  const char *loader = NULL;
  VipsImage *image = start_vips () ? load (path, "", &loader) : NULL;
  gboolean moves = image && vips_image_get_n_pages (image) > 1 &&
      g_regex_match_simple ("Webp|gif", loader, G_REGEX_CASELESS, 0);

  g_clear_object (&image);
  vips_error_clear ();
  return moves ? ANIMATION : loader ? STILL_PICTURE : NO_PICTURE;
}

/* Replaces `image` with the result of an operation on it, or with NULL. */
#define STEP(image, operation, ...)                                            \
  G_STMT_START                                                                 \
  {                                                                            \
    VipsImage *result = NULL;                                                  \
                                                                               \
    if (image) {                                                               \
      (void) operation (image, &result, __VA_ARGS__);                          \
      g_object_unref (image);                                                  \
    }                                                                          \
    (image) = result;                                                          \
  }                                                                            \
  G_STMT_END

/* Without a profile, inks are read as browsers read them. */
static VipsImage *
from_cmyk (VipsImage *image)
{
  gboolean is_deep = image->BandFmt == VIPS_FORMAT_USHORT;
  double white = is_deep ? G_MAXUINT16 : G_MAXUINT8;
  VipsImage *black, *product = NULL;

  warn ("CMYK is converted to sRGB");
  if (vips_image_get_typeof (image, VIPS_META_ICC_NAME) || image->Bands > 4) {
    STEP (image, vips_icc_transform, "srgb", "embedded", TRUE, "input_profile",
        "cmyk", "depth", is_deep ? 16 : 8, NULL);
    return image;
  }
  STEP (image, vips_invert, NULL);
  black = image ? g_object_ref (image) : NULL;
  STEP (black, vips_extract_band, 3, NULL);
  STEP (image, vips_extract_band, 0, "n", 3, NULL);
  if (image && black)
    vips_multiply (image, black, &product, NULL);
  g_clear_object (&image);
  g_clear_object (&black);
  STEP (product, vips_linear1, 1 / white, 0.5, NULL);
  STEP (product, vips_cast, is_deep ? VIPS_FORMAT_USHORT : VIPS_FORMAT_UCHAR,
      NULL);
  STEP (product, vips_copy, "interpretation",
      is_deep ? VIPS_INTERPRETATION_RGB16 : VIPS_INTERPRETATION_sRGB, NULL);
  return product;
}

/* Upright grey or RGB of 8 or 16 bits, with any alpha. */
static VipsImage *
normalise (VipsImage *image)
{
  VipsInterpretation meaning = vips_image_guess_interpretation (image);
  gboolean is_whole = image->BandFmt == VIPS_FORMAT_UCHAR ||
      image->BandFmt == VIPS_FORMAT_USHORT;

  if (vips_image_get_n_pages (image) > 1)
    warn ("Its pages or pictures after the first are left out");
  if (meaning == VIPS_INTERPRETATION_CMYK) {
    image = from_cmyk (image);
  } else if (meaning == VIPS_INTERPRETATION_LAB ||
      meaning == VIPS_INTERPRETATION_LABQ ||
      meaning == VIPS_INTERPRETATION_LABS ||
      meaning == VIPS_INTERPRETATION_scRGB) {
    warn ("Its colours are converted to 16-bit sRGB");
    STEP (image, vips_colourspace, VIPS_INTERPRETATION_RGB16, NULL);
  } else if (!is_whole) {
    vips_error (
        "samples", "%s", "only unsigned ones of 8 or 16 bits are supported");
    g_clear_object (&image);
  }
  STEP (image, vips_autorot, NULL);
  return image;
}

static GstSample *
filter_frame (const Job *job, GstSample *frame, GError **error)
{
  g_autoptr (GstElement) pipeline =
      gst_object_ref_sink (gst_pipeline_new (NULL));
  GstElement *source = gst_element_factory_make ("appsrc", NULL),
             *dehaze = gst_element_factory_make ("dehaze", NULL),
             *sink = gst_element_factory_make ("appsink", NULL);
  g_autoptr (GstMessage) message = NULL;
  GstSample *result = NULL;

  dehaze_set_up (dehaze, job->options, NULL);
  gst_bin_add_many (GST_BIN (pipeline), source, dehaze, sink, NULL);
  gst_element_link_many (source, dehaze, sink, NULL);
  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  gst_app_src_push_sample (GST_APP_SRC (source), frame);
  message = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
      GST_CLOCK_TIME_NONE, GST_MESSAGE_ASYNC_DONE | GST_MESSAGE_ERROR);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    fail_as (message, error);
  else
    result = gst_app_sink_pull_preroll (GST_APP_SINK (sink));
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return result;
}

/* Between rows of pixels with different numbers of bands, for those that both
 * have first. */
static void
copy_bands (guint8 *to, gsize to_step, const guint8 *from, gsize from_step,
    gsize size, int width)
{
  for (int x = 0; x < width; x++)
    memcpy (to + x * to_step, from + x * from_step, size);
}

/* Changes the colour bands of an image in memory. */
static gboolean
filter_image (const Job *job, VipsImage *image, GError **error)
{
  static const char *const formats[2][2] = { { "GRAY8", "RGB" },
    { GST_VIDEO_NE (GRAY16), GST_VIDEO_NE (RGBA64) } };
  gsize size = VIPS_IMAGE_SIZEOF_ELEMENT (image),
        step = VIPS_IMAGE_SIZEOF_PEL (image),
        colour_size = size * (image->Bands < 3 ? 1 : 3);
  g_autoptr (GstSample) sample = NULL;
  GstVideoInfo info;

  gst_video_info_set_format (&info,
      gst_video_format_from_string (formats[size - 1][image->Bands >= 3]),
      image->Xsize, image->Ysize);
  for (int is_back = 0; is_back < 2; is_back++) {
    g_autoptr (GstCaps) caps = gst_video_info_to_caps (&info);
    g_autoptr (GstBuffer) buffer = is_back
        ? gst_buffer_ref (gst_sample_get_buffer (sample))
        : gst_buffer_new_wrapped (g_malloc0 (info.size), info.size);
    gsize frame_step = GST_VIDEO_INFO_COMP_PSTRIDE (&info, 0);
    GstMapInfo map;

    gst_buffer_map (buffer, &map, is_back ? GST_MAP_READ : GST_MAP_WRITE);
    for (int y = 0; y < image->Ysize; y++) {
      guint8 *own = VIPS_IMAGE_ADDR (image, 0, y),
             *row = map.data + (gsize) y * info.stride[0];

      if (is_back)
        copy_bands (own, step, row, frame_step, colour_size, image->Xsize);
      else
        copy_bands (row, frame_step, own, step, colour_size, image->Xsize);
    }
    gst_buffer_unmap (buffer, &map);
    if (!is_back) {
      g_autoptr (GstSample) given = gst_sample_new (buffer, caps, NULL, NULL);

      sample = filter_frame (job, given, error);
      if (!sample)
        return FALSE;
    }
  }
  return TRUE;
}

static gboolean
save (const Job *job, VipsImage *image, gboolean had_exif, GError **error)
{
  const Saver *saver = saver_for (job->suffix);
  gboolean is_deep = image->BandFmt == VIPS_FORMAT_USHORT,
           is_heif = strstr (saver->options, "compression=") &&
      strchr (saver->options, 'Q');
  g_autoptr (GString) format = g_string_new (NULL);
  VipsTarget *target = vips_target_new_to_file (job->unfinished);
  int n_colours = image->Bands < 3 ? 1 : 3, failed;

  g_string_printf (format, ".%s[%s", saver->suffix, saver->options);
  if (g_str_has_suffix (saver->options, "Q="))
    g_string_append_printf (format, "%d", job->options->quality);
  if (is_heif)
    g_string_append_printf (format, ",bitdepth=%d", !is_deep ? 8 : 10);
  g_string_append_c (format, ']');

  if (is_deep &&
      (!saver->has_depth ||
          (is_heif && !vips_image_get_typeof (image, "heif-bitdepth"))))
    warn (
        "Its depth is cut to %d bits in .%s", is_heif ? 10 : 8, saver->suffix);
  g_object_ref (image);
  if (vips_image_hasalpha (image) && !saver->has_alpha) {
    warn ("Its alpha channel is left out, as .%s has none", saver->suffix);
    STEP (image, vips_extract_band, 0, "n", n_colours, NULL);
  }
  if (had_exif && !saver->has_exif)
    warn ("Its EXIF data is left out of .%s", saver->suffix);
  failed = !target || !image ||
      vips_image_write_to_target (image, format->str, target, NULL);
  g_clear_object (&target);
  g_clear_object (&image);
  return !failed || fail_as_vips ("written", error);
}

/* Its chunk for that comes before the pixels. */
static gboolean
is_animated_png (const char *path)
{
  g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, NULL);
  const char *start = file ? g_mapped_file_get_contents (file) : NULL,
             *pixels = start
      ? memmem (start, g_mapped_file_get_length (file), "IDAT", 4)
      : NULL;

  return pixels && memmem (start, pixels - start, "\0\0\0\bacTL", 8);
}

gboolean
picture_dehaze (const Job *job, GError **error)
{
  const char *loader;
  VipsImage *image = load (job->path,
                job->options->salvage ? "" : "fail_on=truncated", &loader),
            *pixels = NULL;
  gboolean done,
      had_exif = image && vips_image_get_typeof (image, VIPS_META_EXIF_NAME);

  if (image && MAX (image->Xsize, image->Ysize) > GUIDED_MAX_SIZE) {
    done = FAIL (error, "It is %dx%d; the limit is %d a side", image->Xsize,
        image->Ysize, GUIDED_MAX_SIZE);
    g_object_unref (image);
    return done;
  }
  if (image && strstr (loader, "Png") && is_animated_png (job->path))
    warn ("Its frames after the first are left out");
  if (image && strstr (loader, "Tiff"))
    warn ("Any EXIF data in a TIFF file is left out");
  image = image ? normalise (image) : NULL;
  pixels = vips_image_new_memory ();
  done =
      image && !vips_image_write (image, pixels) && !vips_image_inplace (pixels)
      ? filter_image (job, pixels, error) && save (job, pixels, had_exif, error)
      : fail_as_vips ("decoded", error);
  g_object_unref (pixels);
  g_clear_object (&image);
  return done;
}

typedef struct {
  VipsImage *frames; /* one above another */
  int next;
  GstClockTime time;
} Animation;

static void
give_frame (GstAppSrc *source, guint length, gpointer data)
{
  Animation *self = data;
  int height = vips_image_get_page_height (self->frames), *delays, n_delays = 0;
  VipsImage *frame;
  GstBuffer *buffer;
  void *pixels;
  size_t size;

  if (self->next * height >= self->frames->Ysize) {
    gst_app_src_end_of_stream (source);
    return;
  }
  frame = g_object_ref (self->frames);
  STEP (frame, vips_crop, 0, self->next * height, self->frames->Xsize, height,
      NULL);
  if (self->frames->Bands == 3)
    STEP (frame, vips_addalpha, NULL);
  pixels = frame ? vips_image_write_to_memory (frame, &size) : NULL;
  g_clear_object (&frame);
  if (!pixels) {
    GST_ELEMENT_ERROR (
        source, STREAM, DECODE, ("%s", vips_error_buffer ()), (NULL));
    return;
  }

  buffer = gst_buffer_new_wrapped (pixels, size);
  vips_image_get_array_int (self->frames, "delay", &delays, &n_delays);
  GST_BUFFER_PTS (buffer) = self->time;
  self->time += GST_BUFFER_DURATION (buffer) = GST_MSECOND *
      (self->next < n_delays && delays[self->next] > 10 ? delays[self->next]
                                                        : USUAL_DELAY);
  self->next++;
  gst_app_src_push_buffer (source, buffer);
}

static void
animation_free (gpointer data)
{
  g_object_unref (((Animation *) data)->frames);
  g_free (data);
}

void
animation_feed (GstElement *appsrc, const char *path)
{
  const char *loader;
  VipsImage *frames =
      load (path, "n=-1,access=sequential,fail_on=truncated", &loader);
  g_autoptr (GstCaps) caps = NULL;
  Animation *self;

  if (!frames) {
    GST_ELEMENT_ERROR (
        appsrc, STREAM, DECODE, ("%s", vips_error_buffer ()), (NULL));
    return;
  }
  caps = gst_caps_new_simple ("video/x-raw", "format", G_TYPE_STRING,
      frames->Bands == 3 ? "RGBx" : "RGBA", "width", G_TYPE_INT, frames->Xsize,
      "height", G_TYPE_INT, vips_image_get_page_height (frames), "framerate",
      GST_TYPE_FRACTION, 0, 1, NULL);
  g_object_set (appsrc, "caps", caps, "format", GST_FORMAT_TIME, NULL);
  self = g_new0 (Animation, 1);
  self->frames = frames;
  gst_app_src_set_callbacks (GST_APP_SRC (appsrc),
      &(GstAppSrcCallbacks){ .need_data = give_frame }, self, animation_free);
}
