/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "call.h"

#include "kernels/float-mode.h"

#include <string.h>

gboolean
gd_take_params (
    gpointer params, gconstpointer given, const Limit *limits, GError **error)
{
  gsize size = given ? *(const gsize *) given : 0;

  if (size < sizeof size)
    return REFUSE (error, PARAMETER,
        "The parameters were not started from their _INIT macro");
  if (size > *(gsize *) params)
    return REFUSE (error, PARAMETER,
        "The parameters are for a later version of libguided");
  memcpy (params, given, size);

  for (const Limit *limit = limits; limit->name; limit++) {
    double value = limit->is_double
        ? G_STRUCT_MEMBER (double, params, limit->offset)
        : G_STRUCT_MEMBER (int, params, limit->offset);

    if (!(value >= limit->min && value <= limit->max))
      return REFUSE (error, PARAMETER, "%s is %g; it must be from %g to %g",
          limit->name, value, limit->min, limit->max);
  }
  return TRUE;
}

static gboolean
check_image (const GuidedImage *image, const char *role, GError **error)
{
  const Format *format = image ? gd_format (image->format) : NULL;

  if (!image)
    return REFUSE (error, IMAGE, "The %s image is missing", role);
  if (!format)
    return REFUSE (error, IMAGE, "The %s image has an unknown format", role);
  if (MIN (image->width, image->height) < 1 ||
      MAX (image->width, image->height) > GUIDED_MAX_SIZE)
    return REFUSE (error, IMAGE,
        "The %s image is %dx%d; each side must be from 1 to %d", role,
        image->width, image->height, GUIDED_MAX_SIZE);
  if ((guint) image->matrix > GUIDED_MATRIX_FCC ||
      (guint) image->range > GUIDED_RANGE_FULL)
    return REFUSE (
        error, IMAGE, "The %s image has an unknown matrix or range", role);
  if ((guint) image->transfer > GUIDED_TRANSFER_PQ)
    return REFUSE (
        error, IMAGE, "The %s image has an unknown transfer function", role);

  for (int plane = 0; plane < gd_format_n_planes (format); plane++) {
    gssize needed = (gssize) gd_format_row_bytes (format, plane, image->width),
           stride = image->stride[plane];

    if (!image->data[plane])
      return REFUSE (
          error, IMAGE, "Plane %d of the %s image has no data", plane, role);
    if (stride < needed && stride > -needed)
      return REFUSE (error, IMAGE,
          "Plane %d of the %s image has a stride of %" G_GSSIZE_FORMAT
          " bytes, but its rows take %" G_GSSIZE_FORMAT,
          plane, role, stride, needed);
  }
  return TRUE;
}

/* Whether two planes share a byte. Regions side by side do not. */
static gboolean
planes_overlap (const GuidedImage *const images[2], const int planes[2])
{
  guintptr start[2], end[2], bytes[2], pitch[2], apart;

  for (int i = 0; i < 2; i++) {
    const Format *format = gd_format (images[i]->format);
    gssize stride = images[i]->stride[planes[i]];
    guintptr below =
        gd_format_plane_rows (format, planes[i], images[i]->height) - 1;

    bytes[i] = gd_format_row_bytes (format, planes[i], images[i]->width);
    pitch[i] = stride < 0 ? -(guintptr) stride : (guintptr) stride;
    start[i] = (guintptr) images[i]->data[planes[i]] -
        (stride < 0 ? below * pitch[i] : 0);
    end[i] = start[i] + below * pitch[i] + bytes[i];
  }
  if (start[0] >= end[1] || start[1] >= end[0])
    return FALSE;
  if (pitch[0] != pitch[1])
    return TRUE;
  apart = (start[1] % pitch[0] + pitch[0] - start[0] % pitch[0]) % pitch[0];
  return apart < bytes[0] || apart + bytes[1] > pitch[0];
}

static gboolean
images_overlap (const GuidedImage *a, const GuidedImage *b)
{
  for (int i = 0; i < gd_format_n_planes (gd_format (a->format)); i++)
    for (int j = 0; j < gd_format_n_planes (gd_format (b->format)); j++)
      if (planes_overlap ((const GuidedImage *[]){ a, b }, (int[]){ i, j }))
        return TRUE;
  return FALSE;
}

static gboolean
check_call (const Call *call, GError **error)
{
  const GuidedImage *input = call->input, *output = call->output;
  const GuidedImage *other = call->kind == CALL_GUIDED ? call->guide
      : call->kind == CALL_ENLARGING                   ? output
                                                       : input;
  int width, height;

  if (!check_image (input, "input", error) ||
      !check_image (output, "output", error) ||
      !check_image (other, "guide", error))
    return FALSE;

  width = MAX (input->width, other->width);
  height = MAX (input->height, other->height);
  if (output->format != input->format || output->width != width ||
      output->height != height)
    return REFUSE (error, IMAGE,
        "The output image is %dx%d %s; it must be %dx%d %s", output->width,
        output->height, gd_format (output->format)->name, width, height,
        gd_format (input->format)->name);
  if (images_overlap (input, output) ||
      (call->kind == CALL_GUIDED && images_overlap (other, output)))
    return REFUSE (error, IMAGE,
        "The output image overlaps an input; filters do not work in place");
  return TRUE;
}

static int
rows_in_field (int rows, int field, int n_fields)
{
  return gd_divide_up (rows - field, n_fields);
}

/* A plane too short to have this field lends the other one to be read. */
static Picture
picture_of (const GuidedImage *image, const GuidedImage *output, int field,
    int n_fields)
{
  const Format *format = gd_format (image->format);
  int height = MAX (1, rows_in_field (image->height, field, n_fields));
  Picture picture = { format, format->family,
    format->family == FAMILY_GREY ? 1 : 3, gd_format_max (format),
    image->matrix,
    image->range == GUIDED_RANGE_DEFAULT ? format->family == FAMILY_YUV
                                         : image->range == GUIDED_RANGE_LIMITED,
    { image->width, height, (double) output->width / image->width,
        (double) rows_in_field (output->height, field, n_fields) / height },
    field, image->transfer, format->chroma_step_y,
    n_fields > 1 ? field : image->bottom_field != FALSE };

  for (int plane = 0; plane < gd_format_n_planes (format); plane++) {
    int rows = rows_in_field (
        gd_format_plane_rows (format, plane, image->height), field, n_fields);

    picture.data[plane] = (guint8 *) image->data[plane] +
        (rows ? field * image->stride[plane] : 0);
    picture.stride[plane] = rows > 1 ? n_fields * image->stride[plane] : 0;
    picture.rows[plane] = image == output ? rows : MAX (rows, 1);
  }
  return picture;
}

gboolean
gd_call (GuidedContext *context, const Call *call, GError **error)
{
  int n_fields;
  fenv_t float_mode;

  if (!context)
    return REFUSE (error, PARAMETER, "The context is missing");
  if (!check_call (call, error))
    return FALSE;

  n_fields = call->input->interlaced && call->output->height > 1 ? 2 : 1;
  gd_float_mode_enter (&float_mode);
  for (int field = 0; field < n_fields; field++) {
    Job job = { context, call->params,
      picture_of (call->input, call->output, field, n_fields),
      picture_of (call->output, call->output, field, n_fields) };

    job.output.matrix = job.input.matrix;
    job.output.limited_range = job.input.limited_range;
    if (call->kind == CALL_GUIDED)
      job.guide = picture_of (call->guide, call->output, field, n_fields);
    gd_begin_frame (context, job.output.grid.width, job.output.grid.height);
    call->func (&job);
    if (gd_failed (context))
      break;
  }
  gd_float_mode_leave (&float_mode);

  if (context->overflowed)
    return REFUSE (error, PARAMETER,
        "With these settings the filter needs more stages or planes than "
        "libguided has room for; this is a bug");
  if (gd_failed (context))
    return REFUSE (error, MEMORY,
        "Could not allocate %" G_GUINT64_FORMAT
        " bytes of working memory for a %dx%d frame",
        context->missing_bytes, call->output->width, call->output->height);
  return TRUE;
}

void
gd_copy_job (const Job *job)
{
  if (gd_same_grid (job->input.grid, job->output.grid))
    gd_copy_picture (&job->input, &job->output);
  else
    gd_write_picture (job->context, &(Writing){ &job->input, &job->output });
}
