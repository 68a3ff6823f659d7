/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "losses.h"

#include <glib/gstdio.h>
#include <gst/base/gstbytereader.h>
#include <string.h>

#define EBML_HEADER_ID 0x1a45dfa3

/* Tracks end at slightly different times, and the last frame may be long. */
#define END_SLACK GST_SECOND

void
losses_foresee (const Output *output)
{
  const Movie *movie = output->movie;
  gboolean has_chapters;

  if (!movie || !output->container)
    return;
  has_chapters = movie->has_chapter_list;
  for (const MovieTrack *track = movie->tracks;
       track < movie->tracks + movie->n_tracks; track++) {
    has_chapters |= track->is_chapters;
    if (g_str_equal (track->handler, "tmcd"))
      warn ("Its timecode track is left out");
    else if (!g_regex_match_simple (
                 "^(vide|soun|text|sbtl|subt|subp|clcp|hint)$", track->handler,
                 0, 0))
      warn ("Its data track number %u is left out", track->id);
    if (track->has_dolby_vision)
      warn ("Its Dolby Vision data is left out; the HDR picture under that is "
            "kept");
  }
  if (has_chapters && !(movie->has_chapter_list && output->container->is_movie))
    warn ("Its chapters are left out");
  if (movie->has_place && !output->container->is_movie)
    warn ("Its location is left out; .mp4 and .mov keep that");
}

void
losses_follow (const Output *output, GstEvent *event)
{
  const Container *container = output->container;
  GstTagList *tags;

  if (container && GST_EVENT_TYPE (event) == GST_EVENT_TOC &&
      container->is_movie)
    warn ("Its chapters are left out; .mkv keeps them");
  if (!container || GST_EVENT_TYPE (event) != GST_EVENT_TAG || output->movie)
    return;
  gst_event_parse_tag (event, &tags);
  if (gst_tag_list_get_tag_size (tags, GST_TAG_ATTACHMENT) ||
      gst_tag_list_get_tag_size (tags, GST_TAG_IMAGE))
    warn ("Its attachments or cover pictures are left out");
  for (guint i = 0;
       i < gst_tag_list_get_tag_size (tags, GST_TAG_EXTENDED_COMMENT); i++) {
    const char *comment;

    gst_tag_list_peek_string_index (
        tags, GST_TAG_EXTENDED_COMMENT, i, &comment);
    if (g_ascii_strncasecmp (comment, "location", strlen ("location")) == 0)
      warn ("Its location is left out");
  }
}

/* Skips the ID of an EBML element, and reads its size, or 0 if that is left
 * open. */
static guint64
read_ebml_size (GstByteReader *reader)
{
  guint8 byte;
  guint64 size, all_ones;
  guint n_bits;

  if (!gst_byte_reader_skip (reader, 4) ||
      !gst_byte_reader_get_uint8 (reader, &byte) || !byte)
    return 0;
  n_bits = g_bit_storage (byte) - 1;
  all_ones = (1U << n_bits) - 1;
  size = byte & all_ones;
  for (; n_bits < 7 && gst_byte_reader_get_uint8 (reader, &byte); n_bits++) {
    size = size << 8 | byte;
    all_ones = all_ones << 8 | 0xff;
  }
  return size == all_ones ? 0 : size;
}

/* What the head of an AVI or Matroska file gives as its size, or 0. */
static guint64
stated_size (const char *path)
{
  guint8 head[128] = { 0 };
  GstByteReader reader = GST_BYTE_READER_INIT (head, sizeof head);
  FILE *file = fopen (path, "rb");
  guint64 size;

  if (file) {
    reader.size = (guint) fread (head, 1, sizeof head, file);
    fclose (file);
  }
  if (memcmp (head, "RIFF", 4) == 0 &&
      GST_READ_UINT32_LE (head + 4) != G_MAXUINT32)
    return GST_READ_UINT32_LE (head + 4) + (guint64) 8;
  if (GST_READ_UINT32_BE (head) != EBML_HEADER_ID ||
      !gst_byte_reader_skip (&reader, (guint) read_ebml_size (&reader)))
    return 0;
  size = read_ebml_size (&reader);
  return size ? reader.byte + size : 0;
}

static gboolean
find_damage (const char *path, const GPtrArray *tracks, GstClockTime duration,
    GError **error)
{
  guint64 size = stated_size (path);
  GstClockTime end = 0;
  GStatBuf status;

  if (g_stat (path, &status) == 0 && (guint64) status.st_size < size)
    return FAIL (error,
        "Only %" G_GUINT64_FORMAT " of its %" G_GUINT64_FORMAT
        " bytes are there",
        (guint64) status.st_size, size);
  for (guint i = 0; i < tracks->len; i++) {
    const Track *track = tracks->pdata[i];

    end = MAX (end, (GstClockTime) track->milliseconds_done * GST_MSECOND);
    if (track->is_video && track->stored &&
        (guint) track->n_frames < track->stored->n_frames)
      return FAIL (error, "Only %d of its %u frames could be decoded",
          track->n_frames, track->stored->n_frames);
  }
  return !GST_CLOCK_TIME_IS_VALID (duration) ||
      end + MIN (END_SLACK, duration / 4 + 100 * GST_MSECOND) >= duration ||
      FAIL (error, "Only %.1f of its %.1f seconds could be decoded",
          (double) end / GST_SECOND, (double) duration / GST_SECOND);
}

gboolean
losses_check (const Output *output, const GPtrArray *tracks,
    GstClockTime duration, GError **error)
{
  g_autoptr (GError) damage = NULL;
  int n_frames = 0;

  for (guint i = 0; i < tracks->len; i++) {
    const Track *track = tracks->pdata[i];

    n_frames += track->is_video ? track->n_frames : 0;
    if (track->is_video && output->container && !output->is_live &&
        track->n_encoded < track->n_frames)
      return FAIL (error, "The encoder lost %d of %d frames",
          track->n_frames - track->n_encoded, track->n_frames);
    if (!track->is_video && !track->is_left_out && track->n_frames &&
        !track->n_encoded)
      warn ("Its track of %s is left out, as nothing of it could be read",
          track->type);
  }
  if (n_frames == 0)
    return FAIL (error, "No frame could be decoded");
  if (!output->job->path ||
      find_damage (output->job->path, tracks, duration, &damage))
    return TRUE;
  if (output->job->options->salvage)
    warn ("%s", damage->message);
  return output->job->options->salvage ||
      FAIL (error, "%s. It is damaged or cut short; --salvage keeps the rest",
          damage->message);
}
