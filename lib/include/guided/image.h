/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <guided/context.h>

G_BEGIN_DECLS

/* The largest width and height. */
#define GUIDED_MAX_SIZE 16384

/* Pixel formats, named and laid out as in GStreamer. */
typedef enum {
  GUIDED_FORMAT_UNKNOWN,
  GUIDED_FORMAT_GRAY8,
  GUIDED_FORMAT_GRAY16_LE,
  GUIDED_FORMAT_I420,
  GUIDED_FORMAT_YV12,
  GUIDED_FORMAT_Y42B,
  GUIDED_FORMAT_Y444,
  GUIDED_FORMAT_A420,
  GUIDED_FORMAT_NV12,
  GUIDED_FORMAT_NV21,
  GUIDED_FORMAT_NV16,
  GUIDED_FORMAT_YUY2,
  GUIDED_FORMAT_UYVY,
  GUIDED_FORMAT_YVYU,
  GUIDED_FORMAT_AYUV,
  GUIDED_FORMAT_RGB,
  GUIDED_FORMAT_BGR,
  GUIDED_FORMAT_GBR,
  GUIDED_FORMAT_RGBx,
  GUIDED_FORMAT_BGRx,
  GUIDED_FORMAT_xRGB,
  GUIDED_FORMAT_xBGR,
  GUIDED_FORMAT_RGBA,
  GUIDED_FORMAT_BGRA,
  GUIDED_FORMAT_ARGB,
  GUIDED_FORMAT_ABGR,
  GUIDED_FORMAT_I420_10LE,
  GUIDED_FORMAT_I422_10LE,
  GUIDED_FORMAT_Y444_10LE,
  GUIDED_FORMAT_P010_10LE,
  GUIDED_FORMAT_Y444_16LE,
  GUIDED_FORMAT_GBR_10LE,
  GUIDED_FORMAT_RGBA64_LE,
  GUIDED_FORMAT_GRAY16_BE,
  GUIDED_FORMAT_RGBA64_BE,
  GUIDED_FORMAT_NV24,
  GUIDED_FORMAT_I420_12LE,
  GUIDED_FORMAT_I422_12LE,
  GUIDED_FORMAT_Y444_12LE,
  GUIDED_FORMAT_P012_LE,
  GUIDED_FORMAT_P016_LE,
} GuidedFormat;

/* How YUV relates to RGB. */
typedef enum {
  GUIDED_MATRIX_BT601,
  GUIDED_MATRIX_BT709,
  GUIDED_MATRIX_BT2020,
  GUIDED_MATRIX_SMPTE240M,
  GUIDED_MATRIX_FCC,
} GuidedMatrix;

typedef enum {
  GUIDED_RANGE_DEFAULT, /* limited for YUV, full for RGB and grey */
  GUIDED_RANGE_LIMITED, /* 16..235 at 8 bits */
  GUIDED_RANGE_FULL,
} GuidedRange;

/* How samples relate to light. Only adaptive dehazing takes notice. */
typedef enum {
  GUIDED_TRANSFER_SDR, /* any ordinary gamma, such as BT.709's or sRGB's */
  GUIDED_TRANSFER_HLG,
  GUIDED_TRANSFER_PQ,
} GuidedTransfer;

/* A view of the caller's pixels. Zero it before filling it in.
 *
 * Planes need no alignment, and strides may be negative. Subsampled chroma has
 * half the width or height, rounded up. An output must not overlap an input. */
typedef struct {
  GuidedFormat format;
  int width, height;
  void *data[4];    /* the top row of each plane */
  gssize stride[4]; /* bytes from one row to the next */
  GuidedMatrix matrix;
  GuidedRange range;
  gboolean interlaced; /* filter the even and the odd rows apart */
  GuidedTransfer transfer;
  /* For a field that comes alone: which of the two it is, as each has its own
   * past when frames are averaged. */
  gboolean bottom_field;

  /*< private >*/
  int reserved[7];
} GuidedImage;

/* The format with this name, such as "NV12", or GUIDED_FORMAT_UNKNOWN. */
GUIDED_API GuidedFormat guided_format_from_name (const char *name);

G_END_DECLS
