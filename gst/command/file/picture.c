/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "picture.h"

#include "contents.h"
#include "destination.h"
#include "filter.h"

#include <gst/app/app.h>
#include <gst/video/video.h>
#include <guided/guided.h>
#include <string.h>
#include <vips/vips.h>

/* What browsers show a frame for that asks for next to no time. */
#define USUAL_DELAY 100

#define CODEC_MEMORY (96 << 20)
#define LACKS_MEMORY "There is not enough memory for it"

/* What libvips does not tell of a file */
#define IS_BMP "^BM.{12}[\\x0c\\x28\\x34\\x38\\x6c\\x7c]\\0\\0\\0"
#define IS_SUBSAMPLED                                                          \
  "hvcC\\x01.{15}\\xfd|av1C\\x81.[\\x0c-\\x0f\\x4c-\\x4f\\x6c-\\x6f]"
#define IS_ANIMATED_PNG "^.PNG.{0,9999}?\\0\\0\\0\\x08acTL"
/* In H.273's codes: wide primaries, PQ or HLG, or else unstated primaries with
 * a matrix that implies BT.2020's */
#define HAS_WIDE_TAG                                                           \
  "(nclx\\0|\\x04cICP)([\\x09\\x0b\\x0c]|.\\0?[\\x10\\x12])|"                  \
  "nclx\\0\\x02\\0.\\0[\\x09\\x0a\\x0e]"
/* A PNG's gamma that is not about 1/2.2, with no profile to overrule it */
#define HAS_OWN_GAMMA                                                          \
  "^.PNG(?!.{0,9999}?(iCCP|\\x01sRGB)).{0,9999}?\\x04gAMA(?!\\0\\0[\\xa8-"     \
  "\\xbb])"
#define HAS_COMPANION "MotionPhoto|hdrgainmap|:auxid:2"
/* A TIFF directory that says it is of a preview, or Canon's mark */
#define BEGINS_WITH_PREVIEW                                                    \
  "^(II\\*\\0\\x08\\0\\0\\0..\\xfe\\0.{6}\\x01|MM\\0\\*\\0\\0\\0\\x08.."       \
  "\\0\\xfe.{9}\\x01|II\\*.{5}CR)"
/* XMP data that describes what is not written */
#define STALE                                                                  \
  "(?:G?Camera|G?Container|GImage|GDepth|hdrgm|HDRGainMap):\\w+|xmp:"          \
  "Thumbnails"

/* Not every libvips declares this. */
typedef VipsImage Image;
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Image, g_object_unref)

typedef struct {
  const char *suffix, *options; /* the second may take the quality */
  gboolean has_depth, has_alpha;
} Saver;

static const Saver savers[] = {
  { "png", "", TRUE, TRUE },
  { "jpg", "optimize_coding,Q=", FALSE, FALSE },
  { "jpeg", "optimize_coding,Q=", FALSE, FALSE },
  { "tif", "compression=deflate", TRUE, TRUE },
  { "tiff", "compression=deflate", TRUE, TRUE },
  { "webp", "smart_subsample,Q=", FALSE, TRUE },
  { "heic", "compression=hevc,Q=", TRUE, TRUE },
  { "heif", "compression=hevc,Q=", TRUE, TRUE },
  { "avif", "compression=av1,effort=2,Q=", TRUE, TRUE },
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
  if (!*loader && file_matches (path, IS_BMP)) {
    *loader = "Bmp";
    vips_magickload (path, &image, NULL);
  }
  g_clear_object (&source);
  return image;
}

static void
warn_as_vips (const char *domain, GLogLevelFlags level, const char *message,
    gpointer unused)
{
  GST_INFO ("libvips warns: %s", message);
  /* The error itself comes too, and a colour tag that matters has its own. */
  if (!MATCHES (message, "error in tile|nclx"))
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

#define PNM_HEADER "^P[2356](?:(?:\\s|#[^\\n]*)++([0-9]++)){3}"

/* libvips ignores the white that the header of a PGM or PPM file states. */
static VipsImage *
to_full_range (VipsImage *image, const char *path)
{
  g_autofree char *stated = file_extract (path, PNM_HEADER);
  g_autofree char *joined = file_extract (path, PNM_HEADER "[ \\t]++[^\\r\\n]");
  VipsBandFormat format = image->BandFmt;
  double white = format == VIPS_FORMAT_UCHAR ? G_MAXUINT8 : G_MAXUINT16,
         given = stated ? g_ascii_strtod (stated, NULL) : 0;

  /* libvips 8.16 skips the rest of that line, where 8.14 reads on. */
  if (joined && vips_version (0) * 100 + vips_version (1) > 814) {
    vips_error ("header", "%s", "it must end on a line of its own");
    g_clear_object (&image);
  } else if (given > 0 && given < white) {
    STEP (image, vips_linear1, white / given, 0.5, NULL);
    STEP (image, vips_cast, format, NULL);
  }
  return image;
}

/* Upright grey or RGB of 8 or 16 bits, with any alpha. */
static VipsImage *
normalise (VipsImage *image)
{
  VipsInterpretation meaning = vips_image_guess_interpretation (image);
  gboolean is_whole = image->BandFmt == VIPS_FORMAT_UCHAR ||
      image->BandFmt == VIPS_FORMAT_USHORT;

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
filter_frame (Job *job, GstSample *frame, GError **error)
{
  g_autoptr (GstElement) pipeline =
      gst_object_ref_sink (gst_pipeline_new (NULL));
  GstElement *source = gst_element_factory_make ("appsrc", NULL),
             *sink = gst_element_factory_make ("appsink", NULL);
  g_autoptr (GstElement) filter = filter_new (job->options, NULL);
  g_autoptr (GstMessage) message = NULL;
  GstSample *result = NULL;

  gst_bin_add_many (GST_BIN (pipeline), source, filter, sink, NULL);
  gst_element_link_many (source, filter, sink, NULL);
  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  gst_app_src_push_sample (GST_APP_SRC (source), frame);
  message = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
      GST_CLOCK_TIME_NONE,
      GST_MESSAGE_ELEMENT | GST_MESSAGE_ASYNC_DONE | GST_MESSAGE_ERROR);
  count_verdict (job, message);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    fail_as (job, message, error);
  else
    result = gst_app_sink_pull_preroll (GST_APP_SINK (sink));
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return result;
}

/* Between an image in memory and a frame, for the colour bands alone. */
static void
copy_colours (VipsImage *image, const GstVideoInfo *info, GstBuffer *frame,
    GstMapFlags direction)
{
  gsize size = VIPS_IMAGE_SIZEOF_ELEMENT (image) * (image->Bands < 3 ? 1 : 3);
  GstMapInfo map;

  gst_buffer_map (frame, &map, direction);
  for (gssize y = 0; y < image->Ysize; y++) {
    for (gssize x = 0; x < image->Xsize; x++) {
      guint8 *own = VIPS_IMAGE_ADDR (image, x, y),
             *pixel = map.data + y * info->stride[0] +
          x * info->finfo->pixel_stride[0];

      memcpy (direction == GST_MAP_READ ? own : pixel,
          direction == GST_MAP_READ ? pixel : own, size);
    }
  }
  gst_buffer_unmap (frame, &map);
}

static gboolean
filter_image (Job *job, VipsImage *image, GError **error)
{
  static const char *const formats[2][2] = { { "GRAY8", "RGB" },
    { GST_VIDEO_NE (GRAY16), GST_VIDEO_NE (RGBA64) } };
  g_autoptr (GstSample) given = NULL, result = NULL;
  g_autoptr (GstBuffer) frame = NULL;
  g_autoptr (GstCaps) caps = NULL;
  GstVideoInfo info;
  gpointer memory;

  gst_video_info_set_format (&info,
      gst_video_format_from_string (
          formats[VIPS_IMAGE_SIZEOF_ELEMENT (image) - 1][image->Bands >= 3]),
      image->Xsize, image->Ysize);
  memory = g_try_malloc0 (info.size);
  if (!memory)
    return FAIL (error, LACKS_MEMORY);
  frame = gst_buffer_new_wrapped (memory, info.size);
  caps = gst_video_info_to_caps (&info);
  copy_colours (image, &info, frame, GST_MAP_WRITE);
  given = gst_sample_new (frame, caps, NULL, NULL);
  result = filter_frame (job, given, error);
  if (result)
    copy_colours (image, &info, gst_sample_get_buffer (result), GST_MAP_READ);
  return result != NULL;
}

static void
mend_xmp (VipsImage *image, const char *pattern, const char *replacement)
{
  const void *xmp;
  size_t size;

  if (vips_image_get_typeof (image, VIPS_META_XMP_NAME) &&
      !vips_image_get_blob (image, VIPS_META_XMP_NAME, &xmp, &size)) {
    g_autofree char *all = g_strndup (xmp, size),
                    *mended = replace (all, pattern, replacement);

    vips_image_set_blob_copy (
        image, VIPS_META_XMP_NAME, mended, strlen (mended));
  }
}

/* Of a deep picture. Later versions of libvips renamed the field. */
static int
stored_depth (VipsImage *image)
{
  const char *field = vips_image_get_typeof (image, "heif-bitdepth")
      ? "heif-bitdepth"
      : "bits-per-sample";
  int depth = 16;

  if (vips_image_get_typeof (image, field))
    vips_image_get_int (image, field, &depth);
  return depth;
}

/* libheif 1.15 aborts on 10-bit AVIF, but not on 12-bit. */
static gboolean
save (const Job *job, VipsImage *image, GError **error)
{
  const Saver *saver = saver_for (job->suffix);
  gboolean is_deep = image->BandFmt == VIPS_FORMAT_USHORT,
           is_heif = MATCHES (saver->suffix, "hei|avif");
  g_autoptr (GString) format = g_string_new (NULL);
  VipsTarget *target = vips_target_new_to_file (job->unfinished);
  int depth = !is_deep || !is_heif ? 8
      : *saver->suffix == 'a'      ? 12
                                   : 10,
      failed;
  const char *chroma = "";

  if (vips_image_get_typeof (image, "jpeg-chroma-subsample"))
    vips_image_get_string (image, "jpeg-chroma-subsample", &chroma);
  g_string_printf (format, ".%s[%s", saver->suffix, saver->options);
  if (g_str_has_suffix (saver->options, "Q="))
    g_string_append_printf (format, "%d", job->options->quality);
  if (is_heif)
    g_string_append_printf (format, ",bitdepth=%d,subsample_mode=%s", depth,
        strstr (chroma, "4:2:0") || file_matches (job->path, IS_SUBSAMPLED)
            ? "on"
            : "off");
  g_string_append_c (format, ']');

  if (is_deep && (!saver->has_depth || is_heif) && depth < stored_depth (image))
    warn ("Its depth is cut to %d bits in .%s", depth, saver->suffix);
  vips_image_remove (image, "jpeg-thumbnail-data");
  mend_xmp (
      image, "\\s(?:" STALE ")=([\"']).*?\\1|<(" STALE ")[\\s>].*?</\\2>", "");
  g_object_ref (image);
  if (vips_image_hasalpha (image) && !saver->has_alpha) {
    warn ("Its alpha channel is left out, as .%s has none", saver->suffix);
    STEP (image, vips_extract_band, 0, "n", image->Bands < 3 ? 1 : 3, NULL);
  }
  is_in_codec = TRUE;
  failed = !target || !image ||
      vips_image_write_to_target (image, format->str, target, NULL);
  is_in_codec = FALSE;
  g_clear_object (&target);
  g_clear_object (&image);
  return !failed || fail_as_vips ("written", error);
}

/* Whether more than padding follows the end of a JPEG or PNG picture */
static gboolean
has_trailer (const char *path)
{
  g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, NULL);
  const guint8 *at = file ? (const guint8 *) g_mapped_file_get_contents (file)
                          : NULL,
               *end = at ? at + g_mapped_file_get_length (file) : NULL;
  gboolean is_jpeg = at && *at == 0xff;

  /* Past the segments, in which a thumbnail has an end of its own */
  for (at += 2 * (gssize) is_jpeg;
       is_jpeg && end - at > 4 && at[0] == 0xff && at[1] != 0xda;)
    at += MIN (2 + GST_READ_UINT16_BE (at + 2), end - at);
  at = at ? memmem (at, end - at, is_jpeg ? "\xff\xd9" : "IEND\xae",
                is_jpeg ? 2 : 5)
          : NULL;
  return at && end - at > 64 && memcmp (at + 16, at + 17, end - at - 17) != 0;
}

/* 0 if it has none. libexif drops or cuts those that it does not know. */
static guint32
maker_note_size (VipsImage *image)
{
  const guint8 *big, *little;
  const void *exif;
  size_t size;

  if (!image || !vips_image_get_typeof (image, VIPS_META_EXIF_NAME) ||
      vips_image_get_blob (image, VIPS_META_EXIF_NAME, &exif, &size) || !exif ||
      size < 8)
    return 0;
  big = memmem (exif, size - 4, "\x92\x7c\0\x07", 4);
  little = memmem (exif, size - 4, "\x7c\x92\x07\0", 4);
  return big   ? GST_READ_UINT32_BE (big + 4)
      : little ? GST_READ_UINT32_LE (little + 4)
               : 0;
}

static void
name_losses (const Job *job, VipsImage *input)
{
  static const char *const fields[][2] = { { VIPS_META_EXIF_NAME, "EXIF data" },
    { VIPS_META_XMP_NAME, "XMP data" }, { VIPS_META_IPTC_NAME, "IPTC data" },
    { VIPS_META_ICC_NAME, "colour profile" } };
  const char *loader;
  VipsImage *written = load (job->unfinished, "", &loader);

  for (guint i = 0; written && i < G_N_ELEMENTS (fields); i++)
    if (vips_image_get_typeof (input, fields[i][0]) &&
        !vips_image_get_typeof (written, fields[i][0]))
      warn ("Its %s is left out of .%s", fields[i][1], job->suffix);
  warn_of_losses (
      (has_trailer (job->path) || file_matches (job->path, HAS_COMPANION)
              ? HAS_TRAILER
              : 0) |
      (vips_image_get_n_pages (input) > 1 ||
                  file_matches (job->path, IS_ANIMATED_PNG)
              ? HAS_MORE_PICTURES
              : 0) |
      (!vips_image_get_typeof (input, VIPS_META_ICC_NAME) &&
                  file_matches (job->path, HAS_WIDE_TAG)
              ? HAS_COLOUR_TAGS
              : 0));
  if (maker_note_size (written) < maker_note_size (input) * 0.75)
    warn_of_losses (HAS_MAKER_NOTE);
  if (file_matches (job->path, HAS_OWN_GAMMA))
    warn_of_losses (HAS_GAMMA);
  g_clear_object (&written);
}

/* The picture, a frame of it and the result must all fit. Asking first matters,
 * since GLib 2.74 overflows its stack when a small allocation fails. */
static gboolean
fits_in_memory (VipsImage *image)
{
  void *room =
      g_try_malloc_n (3, VIPS_IMAGE_SIZEOF_IMAGE (image) + CODEC_MEMORY / 3);
  gboolean fits = room != NULL;

  g_free (room);
  return fits;
}

gboolean
picture_dehaze (Job *job, GError **error)
{
  const char *loader;
  g_autoptr (Image) input = load (
      job->path, job->options->salvage ? "" : "fail_on=truncated", &loader);
  g_autoptr (Image) image = NULL, pixels = vips_image_new_memory ();
  gboolean is_decoded;

  if (file_matches (job->path, BEGINS_WITH_PREVIEW))
    return FAIL (error, IS_RAW_PHOTO);
  if (input && MAX (input->Xsize, input->Ysize) > GUIDED_MAX_SIZE)
    return FAIL (error, "It is %dx%d; the limit is %d a side", input->Xsize,
        input->Ysize, GUIDED_MAX_SIZE);
  if (input && strstr (loader, "Tiff"))
    warn ("Any EXIF data in a TIFF file is left out");
  image = input ? to_full_range (g_object_ref (input), job->path) : NULL;
  image = image ? normalise (image) : NULL;
  if (image &&
      (vips_image_get_orientation (input) != 1 || strstr (loader, "Heif")))
    mend_xmp (image, "(tiff:Orientation(?:=[\"']|>))[2-8]", "\\g<1>1");
  if (image && !fits_in_memory (image))
    return FAIL (error, LACKS_MEMORY);
  is_in_codec = TRUE;
  is_decoded = image && !vips_image_write (image, pixels) &&
      !vips_image_inplace (pixels);
  is_in_codec = FALSE;
  if (!is_decoded)
    return fail_as_vips ("decoded", error);
  if (!filter_image (job, pixels, error) || !save (job, pixels, error))
    return FALSE;
  name_losses (job, input);
  return TRUE;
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
