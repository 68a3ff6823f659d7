/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "movie.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

#define SECONDS_FROM_1904_TO_1970 G_GINT64_CONSTANT (2082844800)
#define HEADER 8

typedef struct {
  const guint8 *start, *body, *end; /* all NULL if there is no such box */
} Box;

/* The box at `start`, if it lies whole within its parent. */
static Box
box_at (const guint8 *start, Box parent)
{
  guint64 room = start ? parent.end - start : 0,
          size = room >= HEADER ? GST_READ_UINT32_BE (start) : 0;
  guint header = HEADER;

  if (size == 1 && room >= 16) {
    size = GST_READ_UINT64_BE (start + HEADER);
    header = 16;
  } else if (size == 0) {
    size = room;
  }
  return size >= header && size <= room
      ? (Box){ start, start + header, start + size }
      : (Box){ 0 };
}

#define EACH_BOX(box, parent)                                                  \
  for (Box box = box_at ((parent).body, parent); (box).start;                  \
       (box) = box_at ((box).end, parent))

static gboolean
is (Box box, const char *type)
{
  return memcmp (box.start + 4, type, 4) == 0;
}

/* By the types on the way to it, run together. */
static Box
find (Box parent, const char *path)
{
  for (; *path; path += 4) {
    Box found = { 0 };

    EACH_BOX (box, parent)
      if (!found.start && is (box, path))
        found = box;
    parent = found;
  }
  return parent;
}

/* A number in the body, or 0 past its end. */
static guint64
number (Box box, gsize offset, gsize size)
{
  guint64 value = 0;

  for (gsize i = 0; offset + size <= (gsize) (box.end - box.body) && i < size;
       i++)
    value = value << 8 | box.body[offset + i];
  return value;
}

/* Times take twice the bytes in the second version of a box. */
static gsize
time_size (Box box)
{
  return number (box, 0, 1) ? 8 : 4;
}

static GstClockTime
to_time (guint64 ticks, Box header)
{
  guint64 scale = number (header, 4 + 2 * time_size (header), 4);

  return scale ? gst_util_uint64_scale (ticks, GST_SECOND, scale) : 0;
}

static GstClockTime
duration_in (Box header)
{
  return to_time (
      number (header, 8 + 2 * time_size (header), time_size (header)), header);
}

static const guint8 *
search (Box box, const char *text)
{
  return box.start ? memmem (box.body, box.end - box.body, text, strlen (text))
                   : NULL;
}

static gsize
matrix_in (Box header)
{
  return 28 + 3 * time_size (header);
}

static const char *
orientation_in (Box header)
{
  static const struct {
    int a, b, c, d;
    const char *name;
  } known[] = { { 0, 1, -1, 0, "rotate-90" }, { -1, 0, 0, -1, "rotate-180" },
    { 0, -1, 1, 0, "rotate-270" }, { -1, 0, 0, 1, "flip-rotate-0" },
    { 0, 1, 1, 0, "flip-rotate-270" }, { 1, 0, 0, -1, "flip-rotate-180" },
    { 0, -1, -1, 0, "flip-rotate-90" } };
  int signs[4];

  for (gsize i = 0; i < 4; i++) {
    gint32 value =
        (gint32) number (header, matrix_in (header) + 4 * (i + i / 2), 4);

    signs[i] = (value > 0x8000) - (value < -0x8000);
  }
  for (guint i = 0; i < G_N_ELEMENTS (known); i++)
    if (memcmp (&known[i], signs, sizeof signs) == 0)
      return known[i].name;
  return NULL;
}

static MovieTrack
read_track (Box trak, Box moov)
{
  Box header = find (trak, "tkhd"), table = find (trak, "mdiaminfstbl"),
      edits = find (trak, "edtselst"), description = find (table, "stsd");
  MovieTrack track = { (guint) number (header, 4 + 2 * time_size (header), 4),
    .n_frames = (guint) number (find (table, "stsz"), 8, 4),
    .has_dolby_vision =
        search (description, "dvcC") || search (description, "dvvC"),
    .orientation = orientation_in (header) };
  const guint8 *colour = search (description, "colrnclx");
  GstClockTime length = duration_in (find (trak, "mdiamdhd")),
               shown = to_time (
                   number (edits, 8, time_size (edits)), find (moov, "mvhd"));

  GST_WRITE_UINT32_BE (
      track.handler, (guint32) number (find (trak, "mdiahdlr"), 8, 4));
  for (gsize i = 0; i < sizeof track.matrix; i++)
    track.matrix[i] = (guint8) number (header, matrix_in (header) + i, 1);
  track.is_full_range =
      colour && colour + 14 < description.end && colour[14] >> 7;
  if (find (moov, "mvex").start || number (edits, 4, 4) > 1 ||
      (edits.start && shown + GST_MSECOND < length))
    track.n_frames = 0;
  EACH_BOX (other, moov)
    track.is_chapters |= is (other, "trak") &&
        number (find (other, "trefchap"), 0, 4) == track.id;
  return track;
}

static Box
find_movie (GMappedFile *file)
{
  const guint8 *data =
      file ? (const guint8 *) g_mapped_file_get_contents (file) : NULL;

  return data
      ? find (
            (Box){ data, data, data + g_mapped_file_get_length (file) }, "moov")
      : (Box){ 0 };
}

Movie *
movie_read (const char *path)
{
  g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, NULL);
  Box moov = find_movie (file), header = find (moov, "mvhd");
  gint64 created = (gint64) number (header, 4, time_size (header));
  Movie *movie;

  if (!header.start)
    return NULL;
  movie = g_new0 (Movie, 1);
  movie->user_data = g_byte_array_new ();
  if (!find (moov, "mvex").start) {
    movie->duration = duration_in (header);
    movie->duration_size = time_size (header);
    movie->duration_offset = header.body + 8 + 2 * time_size (header) -
        (const guint8 *) g_mapped_file_get_contents (file);
  }
  if (created > SECONDS_FROM_1904_TO_1970)
    movie->created =
        g_date_time_new_from_unix_utc (created - SECONDS_FROM_1904_TO_1970);
  EACH_BOX (box, moov) {
    if (is (box, "trak") && movie->n_tracks < MOVIE_MAX_TRACKS) {
      movie->tracks[movie->n_tracks++] = read_track (box, moov);
    } else if (is (box, "udta") || is (box, "meta")) {
      g_byte_array_append (
          movie->user_data, box.start, (guint) (box.end - box.start));
      movie->has_place |= search (box, "\xa9xyz") || search (box, "loci") ||
          search (box, "location");
      movie->has_chapter_list |= find (box, "chpl").start != NULL;
    }
  }
  return movie;
}

void
movie_free (Movie *movie)
{
  g_clear_pointer (&movie->created, g_date_time_unref);
  g_byte_array_unref (movie->user_data);
  g_free (movie);
}

const MovieTrack *
movie_track_of (const Movie *movie, GstPad *pad)
{
  g_autofree char *stream = gst_pad_get_stream_id (pad);
  const char *slash = movie && stream ? strrchr (stream, '/') : NULL;

  for (guint i = 0; slash && i < movie->n_tracks; i++)
    if (movie->tracks[i].id == g_ascii_strtoull (slash + 1, NULL, 10))
      return &movie->tracks[i];
  return NULL;
}

static GstPadProbeReturn
blank_duration (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const Movie *movie = data;
  guint64 offset = movie->duration_offset - GST_BUFFER_OFFSET (info->data);

  if (offset < gst_buffer_get_size (info->data)) {
    info->data = gst_buffer_make_writable (info->data);
    gst_buffer_memset (info->data, offset, 0, movie->duration_size);
  }
  return GST_PAD_PROBE_OK;
}

void
movie_hide_duration (const Movie *movie, GstElement *source)
{
  if (movie->duration)
    gst_pad_add_probe (source->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
        blank_duration, (gpointer) movie, NULL);
}

static GstPadProbeReturn
end_early_frames (GstPad *pad, GstPadProbeInfo *info, gpointer movie)
{
  g_autoptr (GstEvent) event =
      gst_pad_get_sticky_event (pad, GST_EVENT_SEGMENT, 0);
  const MovieTrack *track = movie_track_of (movie, pad);
  const GstSegment *segment;

  if (!event || !track || track->n_frames)
    return GST_PAD_PROBE_REMOVE;
  gst_event_parse_segment (event, &segment);
  if (GST_BUFFER_PTS_IS_VALID (info->data) &&
      GST_BUFFER_PTS (info->data) + GST_USECOND < segment->start) {
    info->data = gst_buffer_make_writable (info->data);
    GST_BUFFER_DURATION (info->data) = 1;
  }
  return GST_PAD_PROBE_OK;
}

void
movie_trim_whole_frames (const Movie *movie, GstElement *decoder)
{
  gst_pad_add_probe (decoder->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER,
      end_early_frames, (gpointer) movie, NULL);
}

/* The videos of both are in the same order. */
static void
copy_matrices (guint8 *copy, Box moov, const Movie *from)
{
  const MovieTrack *track = from->tracks, *end = track + from->n_tracks;

  EACH_BOX (trak, moov) {
    Box header = find (trak, "tkhd");

    if (!header.start || !search (find (trak, "mdiahdlr"), "vide"))
      continue;
    while (track < end && !g_str_equal (track->handler, "vide"))
      track++;
    if (track < end && track++->orientation)
      memcpy (copy + (header.body - moov.start) + matrix_in (header),
          track[-1].matrix, sizeof track->matrix);
  }
}

/* qtmux writes the moov box after the media, so that can grow. */
gboolean
movie_complete (
    const char *path, const Movie *from, GDateTime *created, GError **error)
{
  g_autoptr (GMappedFile) mapped = g_mapped_file_new (path, FALSE, NULL);
  g_autoptr (GByteArray) copy = g_byte_array_new ();
  Box moov = find_movie (mapped), header = find (moov, "mvhd");
  gboolean has_data = from && from->user_data->len, done;
  off_t offset;
  int file;

  if (!header.start)
    return FAIL (error, "The output was not finished properly");
  offset = moov.start - (const guint8 *) g_mapped_file_get_contents (mapped);
  g_byte_array_append (copy, moov.start, (guint) (moov.end - moov.start));
  if (created)
    GST_WRITE_UINT32_BE (
        copy->data + (header.body - moov.start) + time_size (header),
        (guint32) (g_date_time_to_unix (created) + SECONDS_FROM_1904_TO_1970));
  EACH_BOX (box, moov)
    if (has_data && is (box, "udta"))
      GST_WRITE_UINT32_LE (
          copy->data + (box.start - moov.start) + 4, GST_STR_FOURCC ("free"));
  if (from)
    copy_matrices (copy->data, moov, from);
  if (has_data)
    g_byte_array_append (copy, from->user_data->data, from->user_data->len);
  GST_WRITE_UINT32_BE (copy->data, copy->len);
  g_byte_array_append (copy, moov.end,
      (guint) (g_mapped_file_get_length (mapped) - offset -
          (moov.end - moov.start)));

  file = g_open (path, O_WRONLY, 0);
  done = file >= 0 &&
      pwrite (file, copy->data, copy->len, offset) == (gssize) copy->len;
  return (file >= 0 && g_close (file, NULL) && done) ||
      FAIL (error, "The output could not be written: %s", g_strerror (errno));
}
