/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "picture.h"

#include "graph/interleave.h"
#include "ops/arithmetic.h"
#include "ops/resample.h"

#include <string.h>

typedef struct {
  const Picture *picture;
  gssize plane;
} PlaneArgs;

Grid
gd_channel_grid (const Picture *picture, int channel)
{
  if (channel == 1 || channel == 2)
    return gd_coarser_grid (
        picture->grid, picture->format->chroma_step_x, picture->chroma_step_y);
  return picture->grid;
}

Picture
gd_every_nth_row (const Picture *picture, int n, gboolean thin_chroma)
{
  Picture sparse = *picture;

  if (n == 1)
    return sparse;
  sparse.grid = gd_coarser_grid (picture->grid, 1, n);
  sparse.chroma_step_y = thin_chroma ? picture->chroma_step_y : 1;
  for (int plane = 0; plane < gd_format_n_planes (picture->format); plane++) {
    int apart = gd_format_is_subsampled (picture->format, plane)
        ? n * sparse.chroma_step_y / picture->chroma_step_y
        : n;

    sparse.stride[plane] *= apart;
    sparse.rows[plane] = gd_divide_up (picture->rows[plane], apart);
  }
  return sparse;
}

Picture
gd_with_significant_bits (const Picture *picture, int bits)
{
  Picture narrowed = *picture;

  if (bits > 0 && picture->format->bits > 8)
    narrowed.max = MIN (picture->max, (1 << bits) - 1);
  return narrowed;
}

/* YUY2 and its kin hold two lumas in each group. They are read and written as
 * two slots per pixel, one of which alternates between U and V. */
static gboolean
has_luma_pairs (const Format *format)
{
  return format->chroma_step_x > 1 && !format->planes[1];
}

static int
count_slots (const Format *format, int plane)
{
  return has_luma_pairs (format) ? 2 : (int) strlen (format->planes[plane]);
}

static Grid
plane_grid (const Picture *picture, int plane)
{
  const Format *format = picture->format;

  return gd_channel_grid (picture,
      !has_luma_pairs (format) && gd_format_is_subsampled (format, plane));
}

/* What a stage needs to reach its plane's rows, worked out once per strip. */
typedef struct {
  void (*unpack) (const UnpackCall *);
  void (*pack) (const PackCall *);
  UnpackCall reading; /* each but for its rows */
  PackCall writing;
  guint8 *top;
  gssize stride;
  int rows;
  int pixel_bytes;
  gboolean pairs;
  /* If the stage is interleaved: its segments' length, and two rows of pixels
   */
  int length;
  guint8 *in_order, *interleaved;
} Access;

static int
count_pixel_bytes (const Format *format, int plane)
{
  return count_slots (format, plane) * gd_divide_up (format->bits, 8);
}

/* Whole pixels are cheaper to interleave than each of their channels. */
static gboolean
can_interleave (const Format *format, int plane)
{
  int bytes = count_pixel_bytes (format, plane);

  return !has_luma_pairs (format) && bytes != 3 && bytes <= 4;
}

static int
segment_length (const Stage *stage)
{
  return stage->spec.interleaving
      ? gd_segment_length (stage->width, stage->spec.interleaving)
      : 0;
}

static gsize
spare_row_size (const Stage *stage)
{
  return sizeof (guint32) * SEGMENTS * segment_length (stage);
}

static guint64
access_size (const Stage *stage)
{
  return gd_whole_lines (sizeof (Access)) + 2 * spare_row_size (stage);
}

static void
start_access (Stage *stage)
{
  const PlaneArgs *args = stage->spec.args;
  const Picture *picture = args->picture;
  const Format *format = picture->format;
  const Kernels *kernels = stage->kernels;
  int plane = (int) args->plane, slots = count_slots (format, plane);
  int pixel_bytes = count_pixel_bytes (format, plane);
  guint8 *spare = (guint8 *) stage->scratch + gd_whole_lines (sizeof (Access));
  const Packers *packers = format->bits == 8 ? &kernels->bytes
      : gd_format_is_big_endian (format)     ? &kernels->big_words
                                             : &kernels->words;
  int length = segment_length (stage),
      count = length ? SEGMENTS * length
      : stage->n_in
      ? stage->kept_width
      : stage->width + (has_luma_pairs (format) && stage->width % 2);

  *(Access *) stage->scratch = (Access){ packers->unpack[slots - 1],
    packers->pack[slots - 1],
    { .max = gd_format_max (format), .shift = format->shift, .n = count },
    { .shift = format->shift, .n = count },
    picture->data[plane] + (gssize) stage->x0 * pixel_bytes,
    picture->stride[plane], picture->rows[plane], pixel_bytes,
    has_luma_pairs (format), length, spare, spare + spare_row_size (stage) };
}

/* A frame is read in short bursts, between which the CPU's own prefetcher loses
 * track. */
static inline void
prefetch_ahead (const Stage *stage, const Access *access, int y)
{
  if (y + PREFETCH_ROWS < access->rows)
    gd_prefetch (stage->graph,
        access->top + (y + PREFETCH_ROWS) * access->stride,
        (gsize) stage->width * access->pixel_bytes,
        stage->spec.klass->kind == STAGE_CONSUMES);
}

static void
unpack_interleaving (const Stage *stage, Access *access)
{
  UnpackCall *call = &access->reading;
  const void *pixels = call->pixels;
  gboolean is_bytes = access->pixel_bytes == 1;

  /* The segments may be longer than the frame's row. */
  if (call->n > stage->width)
    pixels = memcpy (
        access->in_order, pixels, (gsize) stage->width * access->pixel_bytes);
  stage->kernels->interleave[access->pixel_bytes / 2](
      is_bytes ? (void *) call->slots[0] : access->interleaved, pixels,
      access->length);
  call->pixels = access->interleaved;
  if (!is_bytes)
    access->unpack (call);
}

static void
run_unpack (Stage *stage, int y)
{
  Access *access = stage->scratch;

  access->reading.pixels =
      access->top + MIN (y, access->rows - 1) * access->stride;
  for (int i = 0; i < stage->spec.n_out; i++)
    access->reading.slots[i] = gd_row (&stage->out[i], y);
  if (access->length)
    unpack_interleaving (stage, access);
  else
    access->unpack (&access->reading);
  prefetch_ahead (stage, access, y);
}

static void
run_split_chroma (Stage *stage, int y)
{
  guint16 *first = gd_row (&stage->out[0], y),
          *second = gd_row (&stage->out[1], y);

  stage->kernels->split_pairs (&(SplitCall){ .even = first,
      .odd = second,
      .pairs = gd_row (stage->spec.in[0], y),
      .n = stage->width });
}

Rows *
gd_read (Graph *graph, const Picture *picture, int channel)
{
  static const StageClass unpack[] = { { access_size, start_access,
                                           run_unpack },
    { access_size, start_access, run_unpack, .takes = TAKES_ALIKE } };
  static const StageClass split_chroma = { .run = run_split_chroma };
  const Format *format = picture->format;
  PlaneArgs args = { picture, 0 };
  Rows *slots;
  int slot;

  if (format->bits == 0) {
    Plane plane = gd_lane_plane (picture, gd_channel_grid (picture, channel));

    plane.pitch = picture->stride[channel];
    plane.data = picture->data[channel];
    return gd_load (graph, &plane);
  }
  while (!gd_format_plane_has (format, (int) args.plane, channel))
    args.plane++;
  slot = (int) (strchr (format->planes[args.plane], '0' + channel) -
      format->planes[args.plane]);
  slots = gd_graph_add (graph,
      &(StageSpec){ &unpack[can_interleave (format, (int) args.plane)],
          plane_grid (picture, (int) args.plane),
          .n_out = count_slots (format, (int) args.plane), .type = ROW_SAMPLES,
          .max = gd_format_max (format), STAGE_ARGS (args) });
  /* Alpha keeps all its bits. */
  if (picture->max < slots->max && channel != EXTRA_CHANNEL)
    return gd_samples (&slots[slot], 1, 0, picture->max);
  if (!has_luma_pairs (format) || channel == 0)
    return &slots[slot];
  return &gd_graph_add (graph,
      &(StageSpec){ &split_chroma, gd_channel_grid (picture, channel),
          .in = { &slots[slot % 2] }, .n_out = 2, .type = ROW_SAMPLES,
          .max = picture->max })[slot / 2];
}

static void
run_join_chroma (Stage *stage, int y)
{
  stage->kernels->join_pairs (&(SamplesCall){ .out = gd_row (stage->out, y),
      .a = gd_row (stage->spec.in[0], y),
      .b = gd_row (stage->spec.in[1], y),
      .n = gd_divide_up (stage->width, 2) });
}

static void
pack_interleaved (const Stage *stage, Access *access, int y, guint8 *row)
{
  PackCall *call = &access->writing;
  gsize size = access->pixel_bytes;
  gboolean keeps_all = stage->kept_width == call->n;

  call->pixels = access->interleaved;
  for (int i = 0; i < stage->n_in; i++)
    call->slots[i] = gd_row (stage->spec.in[i], y);
  if (size > 1)
    access->pack (call);
  stage->kernels->deinterleave[size / 2](keeps_all ? row : access->in_order,
      size > 1 ? access->interleaved : (const void *) call->slots[0],
      access->length);
  if (!keeps_all)
    memcpy (row, access->in_order + stage->kept_from * size,
        stage->kept_width * size);
}

static void
run_pack (Stage *stage, int y)
{
  Access *access = stage->scratch;
  PackCall *call = &access->writing;
  guint8 *row;

  if (y >= access->rows)
    return;
  row = access->top + y * access->stride +
      (gssize) stage->kept_from * access->pixel_bytes;
  prefetch_ahead (stage, access, y);
  if (access->length) {
    pack_interleaved (stage, access, y, row);
    return;
  }
  call->pixels = row;
  for (int i = 0; i < stage->n_in; i++)
    call->slots[i] =
        (guint16 *) gd_row (stage->spec.in[i], y) + stage->kept_from;
  access->pack (call);

  /* An odd width leaves half a group: the last chroma, and a spare luma. */
  if (access->pairs && call->n % 2) {
    const PlaneArgs *args = stage->spec.args;
    int luma = args->picture->format->planes[0][0] != '0', chroma = 1 - luma;
    guint8 *rest = row + (gssize) call->n * 2;

    rest[luma] = rest[luma - 2];
    rest[chroma] = (guint8) call->slots[chroma][call->n];
  }
}

static Rows *
make_channel (Graph *graph, const Writing *writing, char name)
{
  int channel = name - '0';
  Grid grid = gd_channel_grid (writing->output, channel);
  Rows *input;

  if (channel < writing->n_filtered)
    return writing->func (graph, channel, writing->data);
  input = gd_read (graph, writing->input, channel);
  return gd_same_grid (input->grid, grid)
      ? input
      : gd_samples (gd_enlarge (input, grid), 1, 0, input->max);
}

static void
write_plane (Graph *graph, const Writing *writing, int plane)
{
  static const StageClass pack[] = { { access_size, start_access, run_pack,
                                         STAGE_CONSUMES },
    { access_size, start_access, run_pack, STAGE_CONSUMES, TAKES_ALIKE } };
  static const StageClass join_chroma = { .run = run_join_chroma };
  const Picture *output = writing->output;
  const char *names = output->format->planes[plane];
  PlaneArgs args = { output, plane };
  StageSpec spec = { &pack[can_interleave (output->format, plane)],
    plane_grid (output, plane), STAGE_ARGS (args) };

  if (has_luma_pairs (output->format)) {
    int chroma = names[0] == '0';
    Rows *first = make_channel (graph, writing, names[chroma]);
    Rows *second = make_channel (graph, writing, names[chroma + 2]);

    spec.in[chroma] = gd_graph_add (graph,
        &(StageSpec){ &join_chroma, spec.grid, .in = { first, second },
            .n_out = 1, .type = ROW_SAMPLES });
    spec.in[1 - chroma] = make_channel (graph, writing, '0');
  } else {
    for (int slot = 0; names[slot]; slot++)
      spec.in[slot] = make_channel (graph, writing, names[slot]);
  }
  gd_graph_add (graph, &spec);
}

static void
build_writing (Graph *graph, int part, gconstpointer data)
{
  const Writing *writing = data;

  for (int plane = 0; plane < gd_format_n_planes (writing->output->format);
       plane++)
    if (writing->shares_work || plane == part)
      write_plane (graph, writing, plane);
}

void
gd_write_picture (GuidedContext *context, const Writing *writing)
{
  gd_run_pass (context,
      writing->shares_work ? 1 : gd_format_n_planes (writing->output->format),
      build_writing, writing);
}

typedef struct {
  const Writing *writing;
  int plane;
} Turn;

static void
build_turn (Graph *graph, int part, gconstpointer data)
{
  write_plane (
      graph, ((const Turn *) data)->writing, ((const Turn *) data)->plane);
}

void
gd_write_planes_in_turn (GuidedContext *context, const Writing *writing)
{
  for (int i = 0; i < gd_format_n_planes (writing->output->format); i++)
    gd_run_pass (context, 1, build_turn, &(Turn){ writing, i });
}
