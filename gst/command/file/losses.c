/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What of a video does not reach the output, and whether it is damaged. */

#include "losses.h"
#include "matroska.h"

#include <string.h>

/* Headers of audio packets in an MPEG stream, and of a Matroska projection */
#define MPEG_SOUND "\\0\\0\\x01[\\xc0-\\xdf]..[\\x80-\\xbf]"
#define PROJECTION "\\x76\\x70.{1,8}\\x76\\x71\\x81[\\x01-\\x03]"
/* A date that no demuxer gives: AVCHD's, FLV's, or ASF's unless it is a blank
 */
#define UNREAD_DATE                                                            \
  "\\x66MDPM|^FLV.*?creationdate|^RIFF.*?ICRD|"                                \
  "^\\x30\\x26\\xb2\\x75.*?\\xa1\\xdc\\xab\\x8c\\x47\\xa9\\xcf\\x11.{40}"      \
  "(?!\\0{8}|\\0\\x80\\x3e\\xd5\\xde\\xb1\\x9d\\x01)"

#define LEEWAY GST_SECOND
#define SECONDS(time) ((double) (time) / GST_SECOND)

void
losses_follow (Output *output, GstEvent *event)
{
  GstTagList *tags;
  const char *comment;

  if (GST_EVENT_TYPE (event) == GST_EVENT_TOC)
    output->contents |= HAS_CHAPTERS;
  if (GST_EVENT_TYPE (event) != GST_EVENT_TAG || output->movie)
    return;
  gst_event_parse_tag (event, &tags);
  if (gst_tag_list_get_tag_size (tags, GST_TAG_ATTACHMENT) ||
      gst_tag_list_get_tag_size (tags, GST_TAG_IMAGE))
    output->contents |= HAS_ATTACHMENTS;
  for (guint i = 0; gst_tag_list_peek_string_index (
           tags, GST_TAG_EXTENDED_COMMENT, i, &comment);
       i++)
    output->contents |= MATCHES (comment, "^location") ? HAS_PLACE : 0;
}

/* Muxers mark every track as a default, and players then take the first. */
static gboolean
has_later_default (const Output *output)
{
  for (GList *first = output->tracks; first; first = first->next)
    for (GList *later = first->next; later; later = later->next) {
      const Track *a = first->data, *b = later->data;

      if (!a->is_default && b->is_default && !a->is_left_out &&
          !strncmp (a->type, b->type, strlen ("text")))
        return TRUE;
    }
  return FALSE;
}

static void
name_losses (const Output *output, const Movie *written, gboolean has_sound)
{
  const Job *job = output->job;
  Contents held =
               output->contents | (output->movie ? output->movie->contents : 0),
           kept = written ? written->contents
      : output->movie || is_trimmed (job) ||
          output->container->kind == TRANSPORT_STREAM
      ? 0
      : HAS_CHAPTERS;

  if (!has_sound && MATCHES (output->type, "^video/mpeg") &&
      file_matches (job->path, MPEG_SOUND))
    held |= HAS_UNKNOWN_SOUND;
  if (MATCHES (output->type, "^video/x-h26") &&
      file_matches (job->path, "^(?!\\0{2,}\\x01)"))
    held |= HAS_WRAPPER;
  if (is_from_matroska (output) && file_matches (job->path, PROJECTION))
    held |= HAS_PROJECTION;
  if (has_sound && held & HAS_UNKNOWN_SOUND)
    held ^= HAS_UNKNOWN_SOUND | HAS_MORE_SOUND;
  if (output->created || file_matches (job->path, UNREAD_DATE))
    held |= HAS_DATE;
  if (output->created && output->container->kind != TRANSPORT_STREAM)
    kept |= HAS_DATE;
  if (has_later_default (output))
    held |= HAS_DEFAULT_TRACK;
  warn_of_losses (held & ~kept);
}

/* Whole files store samples that are not meant to be shown, so too few frames
 * prove nothing unless they also leave a hole in time. */
static gboolean
has_hole (const Track *track)
{
  const MovieTrack *stored = track->stored;

  return track->is_video && stored && track->n_frames < stored->n_frames &&
      MAX (track->longest_step,
          stored->length - MIN (track->end, stored->length)) >
      5 * stored->longest_frame / 2;
}

static gboolean
is_whole (const Output *output, GError **error)
{
  g_autoptr (GMappedFile) file =
      g_mapped_file_new (output->job->path, FALSE, NULL);
  const guint8 *data =
      file ? (const guint8 *) g_mapped_file_get_contents (file) : NULL;
  guint64 size = data ? g_mapped_file_get_length (file) : 0,
          stated = output->movie ? output->movie->stated_size
                                 : matroska_stated_size (data, size);

  /* An AVI file has a further chunk for each gigabyte. */
  while (!output->movie && stated + 8 < size &&
      !memcmp (data + stated, "RIFF", 4) &&
      GST_READ_UINT32_LE (data + stated + 4) != G_MAXUINT32)
    stated += GST_READ_UINT32_LE (data + stated + 4) + (guint64) 8;
  if (size < stated)
    return FAIL (error,
        "Only %" G_GUINT64_FORMAT " of its %" G_GUINT64_FORMAT
        " bytes are there",
        size, stated);
  EACH_TRACK (track, output)
    if (has_hole (track))
      return FAIL (error, "Only %u of its %u frames could be decoded",
          track->n_frames, track->stored->n_frames);
  return TRUE;
}

/* Only these containers state their length. A movie that is no file cannot be
 * mended, so qtdemux may stop early if an edit hides its first frames. */
static void
compare_with_claim (const Output *output, GstClockTime claim, GstClockTime end)
{
  const Track *video = track_find (output, TRUE);
  GstClockTime leeway = LEEWAY;

  if (!output->movie && MATCHES (output->type, "quicktime|3gp") && video &&
      GST_CLOCK_TIME_IS_VALID (video->segment.stop)) {
    claim = video->segment.base + video->segment.stop - video->segment.start;
    end = video->end;
    leeway = 3 * video->last_duration;
  } else if (!is_from_matroska (output) &&
      (output->job->path || !MATCHES (output->type, "msvideo"))) {
    return;
  }
  if (GST_CLOCK_TIME_IS_VALID (claim) && end + leeway < claim)
    warn ("It claims to last %.1f seconds, but only %.1f were found",
        SECONDS (claim), SECONDS (end));
}

gboolean
losses_check (const Output *output, GstClockTime duration, GError **error)
{
  const Job *job = output->job;
  g_autoptr (GError) damage = NULL;
  g_autoptr (Movie) written = NULL;
  gboolean has_sound = FALSE;
  GstClockTime end = 0;

  EACH_TRACK (track, output) {
    has_sound |= g_str_has_prefix (track->type, "audio");
    end = MAX (end, track->end);
    if (track->is_video && !output->is_live &&
        track->n_encoded < track->n_frames)
      return FAIL (error, "The encoder lost %u of %u frames",
          track->n_frames - track->n_encoded, track->n_frames);
    if (!track->is_video && !track->is_left_out && track->n_frames &&
        !track->n_encoded)
      warn ("One of its tracks is left out, as nothing of it could be read");
  }
  if (!job->n_frames)
    return FAIL (error,
        job->options->start ? "It has no frame after that start"
                            : "No frame could be decoded");
  if (job->path && !is_trimmed (job) && !is_whole (output, &damage) &&
      !job->options->salvage)
    return FAIL (error,
        "%s. It is damaged or cut short; --salvage keeps the rest",
        damage->message);
  if (damage)
    warn ("%s", damage->message);
  else if (!is_trimmed (job))
    compare_with_claim (output, duration, end);
  written = job->unfinished ? movie_read (job->unfinished) : NULL;
  if (written && written->duration &&
      ABS (GST_CLOCK_DIFF (end, written->duration)) > (gint64) LEEWAY)
    warn ("The result lasts %.1f seconds instead of %.1f",
        SECONDS (written->duration), SECONDS (end));
  name_losses (output, written, has_sound);
  return TRUE;
}
