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

/* Of its low four bytes, in the file */
static guint64
duration_offset (Box header, Box whole)
{
  return header.start ? header.body + 4 + 3 * time_size (header) - whole.body
                      : 0;
}

static const guint8 *
search (Box box, const char *text)
{
  return box.start ? memmem (box.body, box.end - box.body, text, strlen (text))
                   : NULL;
}

/* qtdemux 1.22 misses those that mirror. The signs of the matrix are listed in
 * the order of GstVideoOrientationMethod. */
static int
orientation_in (Box header)
{
  static const char known[] = "+00+ 0+-0 -00- 0-+0 -00+ +00- 0++0 0--0";
  char signs[5] = "";

  for (gsize i = 0; i < 4; i++) {
    gint32 value = (gint32) number (
        header, 28 + 3 * time_size (header) + 4 * (i + i / 2), 4);

    signs[i] = "-0+"[1 + (value > 0x8000) - (value < -0x8000)];
  }
  return strstr (known, signs) ? (int) (strstr (known, signs) - known) / 5 : 0;
}

/* What the boxes in a file, a movie or a track hold that no demuxer gives. */
static Contents
contents_of (Box parent)
{
  Contents contents = 0;

  EACH_BOX (box, parent) {
    g_autofree char *type = g_strndup ((const char *) box.start + 4, 4);

    if (!strstr ("ftyp styp sidx moov moof mfra mdat free skip wide mvhd mvex "
                 "iods trak tkhd tref tapt load edts mdia udta meta",
            type))
      contents |= is (box, "gps ")    ? HAS_DATA_TRACKS
          : search (box, "Spherical") ? HAS_PROJECTION
          : search (box, "xmpmeta")   ? 0
                                      : HAS_NOTES;
  }
  return contents;
}

static MovieTrack
read_track (Box trak, Box whole, Contents *contents)
{
  Box moov = find (whole, "moov");
  Box header = find (trak, "tkhd"), table = find (trak, "mdiaminfstbl"),
      edits = find (trak, "edtselst"), description = find (table, "stsd"),
      steps = find (table, "stts"), media = find (trak, "mdiamdhd");
  gboolean is_chapters = FALSE;
  char handler[5] = "";
  MovieTrack track = { (guint) number (header, 4 + 2 * time_size (header), 4),
    .n_frames = (guint) number (find (table, "stsz"), 8, 4),
    .is_enabled = (number (header, 3, 1) & 1) != 0,
    .orientation = orientation_in (header) };
  const guint8 *colour = search (description, "colrnclx");
  GstClockTime length = duration_in (media),
               shown = to_time (
                   number (edits, 8, time_size (edits)), find (moov, "mvhd"));

  GST_WRITE_UINT32_BE (
      handler, (guint32) number (find (trak, "mdiahdlr"), 8, 4));
  track.is_full_range =
      colour && colour + 14 < description.end && colour[14] >> 7;
  if (find (moov, "mvex").start || number (edits, 4, 4) > 1 ||
      (edits.start && shown + GST_MSECOND < length))
    track.n_frames = 0;
  EACH_BOX (other, moov)
    is_chapters |= is (other, "trak") &&
        number (find (other, "trefchap"), 0, 4) == track.id;
  for (gsize at = 12; steps.start && steps.body + at < steps.end; at += 8) {
    track.longest_frame =
        MAX (track.longest_frame, to_time (number (steps, at, 4), media));
    track.ticks += number (steps, at - 4, 4) * number (steps, at, 4);
  }
  track.ticks_offset = duration_offset (media, whole);
  track.length = length -
      MIN (length,
          to_time (
              number (edits, 8 + time_size (edits), time_size (edits)), media));

  track.is_data =
      is_chapters || !strstr ("vide soun text sbtl subt subp clcp", handler);
  *contents |= contents_of (trak) | (is_chapters ? HAS_CHAPTERS : 0);
  if (!is_chapters && track.is_data && !g_str_equal (handler, "hint"))
    *contents |= g_str_equal (handler, "tmcd") ? HAS_TIMECODE : HAS_DATA_TRACKS;
  if (search (description, "dvcC") || search (description, "dvvC"))
    *contents |= HAS_DOLBY_VISION;
  if (search (description, "sv3d") || search (description, "st3d") ||
      search (description, "vexu"))
    *contents |= HAS_PROJECTION;
  return track;
}

static Box
whole_file (GMappedFile *file)
{
  const guint8 *data =
      file ? (const guint8 *) g_mapped_file_get_contents (file) : NULL;

  return (
      Box){ data, data, data ? data + g_mapped_file_get_length (file) : NULL };
}

Movie *
movie_read (const char *path)
{
  g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, NULL);
  Box whole = whole_file (file), rest = whole, moov = find (whole, "moov"),
      header = find (moov, "mvhd");
  gint64 created = (gint64) number (header, 4, time_size (header));
  Movie *movie;

  if (!header.start)
    return NULL;
  movie = g_new0 (Movie, 1);
  movie->user_data = g_byte_array_new ();
  if (!find (moov, "mvex").start) {
    movie->duration = duration_in (header);
    movie->duration_offset = duration_offset (header, whole);
  }
  if (created > SECONDS_FROM_1904_TO_1970)
    movie->created =
        g_date_time_new_from_unix_utc (created - SECONDS_FROM_1904_TO_1970);
  EACH_BOX (box, moov) {
    if (is (box, "trak") && movie->n_tracks < MOVIE_MAX_TRACKS) {
      movie->tracks[movie->n_tracks++] =
          read_track (box, whole, &movie->contents);
    } else if (is (box, "udta") || is (box, "meta")) {
      g_byte_array_append (
          movie->user_data, box.start, (guint) (box.end - box.start));
      if (search (box, "\xa9xyz") || search (box, "loci") ||
          search (box, "location"))
        movie->contents |= HAS_PLACE;
      movie->contents |= find (box, "chpl").start ? HAS_CHAPTERS : 0;
    }
  }
  EACH_BOX (box, whole)
    rest.body = box.end;
  if (number (rest, 4, 4) == GUINT32_SWAP_LE_BE (GST_STR_FOURCC ("mdat")))
    movie->stated_size = rest.body - whole.body +
        (number (rest, 0, 4) == 1 ? number (rest, 8, 8) : number (rest, 0, 4));
  else if (number (rest, 0, 8))
    movie->contents |= HAS_MOVIE_TRAILER;
  movie->contents |= contents_of (whole) | contents_of (moov);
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
mend_durations (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  const Movie *movie = data;

  for (guint i = 0; i <= movie->n_tracks; i++) {
    const MovieTrack *track = i ? &movie->tracks[i - 1] : NULL;
    guint64 offset = (track ? track->ticks_offset : movie->duration_offset) -
        GST_BUFFER_OFFSET (info->data);
    guint32 ticks = GUINT32_TO_BE (track ? (guint32) track->ticks : 0);

    if (offset < gst_buffer_get_size (info->data) &&
        (!track || track->n_frames)) {
      info->data = gst_buffer_make_writable (info->data);
      gst_buffer_fill (info->data, offset, &ticks, sizeof ticks);
    }
  }
  return GST_PAD_PROBE_OK;
}

void
movie_mend_durations (const Movie *movie, GstElement *source)
{
  if (movie->duration)
    gst_pad_add_probe (source->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
        mend_durations, (gpointer) movie, NULL);
}

static GstPadProbeReturn
mend_edit (GstPad *pad, GstPadProbeInfo *info, gpointer movie)
{
  const MovieTrack *track = movie_track_of (movie, pad);
  g_autoptr (GstEvent) event =
      gst_pad_get_sticky_event (pad, GST_EVENT_SEGMENT, 0);
  GstSegment segment;

  if (!event || !track)
    return GST_PAD_PROBE_OK;
  gst_event_copy_segment (event, &segment);
  if (info->data == event && track->n_frames) {
    segment.stop = GST_CLOCK_TIME_NONE;
    gst_event_unref (info->data);
    info->data = gst_event_new_segment (&segment);
  } else if (GST_IS_BUFFER (info->data) &&
      GST_BUFFER_PTS (info->data) + GST_USECOND < segment.start) {
    info->data = gst_buffer_make_writable (info->data);
    GST_BUFFER_DURATION (info->data) = 1;
  }
  return GST_PAD_PROBE_OK;
}

void
movie_mend_edits (GstElement *element, GstPad *pad, Movie *movie)
{
  if (MATCHES (GST_PAD_NAME (pad), "video|sink"))
    gst_pad_add_probe (
        pad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, mend_edit, movie, NULL);
}

/* qtmux writes the moov box after the media, so that can grow. Before fragments
 * it cannot. */
gboolean
movie_complete (const char *path, const Movie *from, gboolean is_part,
    GDateTime *created, GError **error)
{
  g_autoptr (GMappedFile) mapped = g_mapped_file_new (path, FALSE, NULL);
  g_autoptr (GByteArray) copy = g_byte_array_new ();
  Box whole = whole_file (mapped), moov = find (whole, "moov"),
      header = find (moov, "mvhd");
  gboolean is_fragmented = find (moov, "mvex").start != NULL,
           has_data = from && from->user_data->len && !is_fragmented, done;
  guint8 *chapters;
  off_t offset;
  int file;

  if (!header.start)
    return FAIL (error, "The output was not finished properly");
  offset = moov.start - whole.body;
  g_byte_array_append (copy, moov.start, (guint) (moov.end - moov.start));
  if (created)
    GST_WRITE_UINT32_BE (
        copy->data + (header.body - moov.start) + time_size (header),
        (guint32) (g_date_time_to_unix (created) + SECONDS_FROM_1904_TO_1970));
  EACH_BOX (box, moov)
    if (has_data && is (box, "udta"))
      GST_WRITE_UINT32_LE (
          copy->data + (box.start - moov.start) + 4, GST_STR_FOURCC ("free"));
  if (has_data)
    g_byte_array_append (copy, from->user_data->data, from->user_data->len);
  chapters = is_part ? memmem (copy->data + (moov.end - moov.start),
                           copy->len - (moov.end - moov.start), "chpl", 4)
                     : NULL;
  if (chapters)
    GST_WRITE_UINT32_LE (chapters, GST_STR_FOURCC ("free"));
  GST_WRITE_UINT32_BE (copy->data, copy->len);
  if (!is_fragmented)
    g_byte_array_append (copy, moov.end, (guint) (whole.end - moov.end));

  file = g_open (path, O_WRONLY, 0);
  done = file >= 0 &&
      pwrite (file, copy->data, copy->len, offset) == (gssize) copy->len;
  return (file >= 0 && g_close (file, NULL) && done) ||
      FAIL (error, "The output could not be written: %s", g_strerror (errno));
}

void
movie_drop_torn_fragment (const char *path)
{
  g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, NULL);
  Box whole = whole_file (file), last = { 0 };

  EACH_BOX (box, whole)
    last = is (box, "mdat") ? box : last;
  if (last.start && find (whole, "moovmvex").start)
    (void) !truncate (path, last.end - whole.body);
}
