/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Preloaded, it answers as a V4L2 camera would, and prints the mode that is
 * set. */

#include <errno.h>
#include <linux/videodev2.h>
#include <stdarg.h>
#include <stdio.h>

int ioctl (int file, unsigned long request, ...);

static const struct v4l2_frmsize_discrete sizes[] = { { 3840, 2160 },
  { 1920, 1080 }, { 1280, 720 }, { 640, 480 } };
static const unsigned rates[] = { 120, 60, 30, 5 };

static int
answer (unsigned request, void *data)
{
  static struct v4l2_pix_format set;
  struct v4l2_frmsizeenum *size = data;
  struct v4l2_frmivalenum *interval = data;
  struct v4l2_pix_format *format = &((struct v4l2_format *) data)->fmt.pix;
  struct v4l2_captureparm *timing =
      &((struct v4l2_streamparm *) data)->parm.capture;

  switch (request) {
    case VIDIOC_QUERYCAP:
      ((struct v4l2_capability *) data)->capabilities =
          V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
      return 1;
    case VIDIOC_ENUM_FMT:
      ((struct v4l2_fmtdesc *) data)->pixelformat = V4L2_PIX_FMT_YUYV;
      return ((struct v4l2_fmtdesc *) data)->index == 0;
    case VIDIOC_ENUM_FRAMESIZES:
      size->type = V4L2_FRMSIZE_TYPE_DISCRETE;
      size->discrete = sizes[size->index % 4];
      return size->index < 4;
    case VIDIOC_ENUM_FRAMEINTERVALS:
      interval->type = V4L2_FRMIVAL_TYPE_DISCRETE;
      interval->discrete = (struct v4l2_fract){ 1, rates[interval->index % 4] };
      return interval->index < 4;
    case VIDIOC_TRY_FMT:
    case VIDIOC_S_FMT:
      format->field = V4L2_FIELD_NONE;
      format->colorspace = V4L2_COLORSPACE_REC709;
      set = *format;
      return 1;
    case VIDIOC_G_PARM:
      timing->capability = V4L2_CAP_TIMEPERFRAME;
      timing->timeperframe = (struct v4l2_fract){ 1, 1 };
      return 1;
    case VIDIOC_S_PARM:
      fprintf (stderr, "mode %ux%u@%u\n", set.width, set.height,
          timing->timeperframe.denominator / timing->timeperframe.numerator);
      return 1;
    default:
      return 0;
  }
}

int
ioctl (int file, unsigned long request, ...)
{
  va_list args;
  void *data;

  va_start (args, request);
  data = va_arg (args, void *);
  va_end (args);
  if (answer ((unsigned) request, data))
    return 0;
  errno = _IOC_TYPE (request) == 'V' ? EINVAL : ENOTTY;
  return -1;
}
