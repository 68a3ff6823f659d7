/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "recorder.h"

#include "destination.h"
#include "job.h"
#include "journal.h"
#include "video/container.h"

#include <glib/gstdio.h>
#include <string.h>

/* How long video waits for the sound that goes with it */
#define LONGEST_LAG (10 * GST_SECOND)
#define PIPE_BACKLOG (5 * GST_SECOND)
#define DISK_BACKLOG (60 * GST_SECOND)

typedef struct {
  Outlet outlet;
  GstElement *pipeline;
  char *unfinished, *path; /* NULL for standard output */
  gint64 number;
} Piece;

struct Recorder {
  const Options *options;
  const Container *container;
  char *output;
  GThreadPool *finisher; /* sees the pieces to their ends, one after another */

  GMutex lock;    /* for the rest */
  char *reserved; /* the hidden file for the first piece */
  GQueue waiting[N_MEDIA];
  GstCaps *sound_caps;
  gboolean has_sound, is_live, is_ending;
  GstClockTime start;
  gint64 last_number, last_date; /* the second is in Unix time */
  Piece *piece;
  GError *failure;
};

#define LOCK(self)                                                             \
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker =                              \
      g_mutex_locker_new (&(self)->lock)

/* With the lock held. It takes `error`. */
static void
fail (Recorder *self, GError *error)
{
  journal_write ("recording-failed", error->message);
  if (self->options->serve)
    report ("%s. The recording has ended, and serving goes on", error->message);
  g_clear_error (&self->failure);
  self->failure = error;
}

static gboolean
wait_for_end (Recorder *self, Piece *piece, GError **error)
{
  for (gboolean is_last_wait = FALSE;;) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (piece->pipeline),
            GST_SECOND, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
    LOCK (self);

    if (message)
      return GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS ||
          fail_to_write (message, error);
    /* A reader that has stalled must not keep the program from ending. */
    if (is_last_wait)
      return TRUE;
    is_last_wait = self->is_ending && interrupted && !piece->path;
  }
}

static void
finish_piece (gpointer data, gpointer recorder)
{
  Recorder *self = recorder;
  Piece *piece = data;
  GError *error = NULL;

  wait_for_end (self, piece, &error);
  gst_element_set_state (piece->pipeline, GST_STATE_NULL);
  if (piece->path && error)
    destination_rescue (piece->unfinished, &piece->path);
  else if (piece->path &&
      destination_finish (piece->unfinished, &piece->path, &error))
    report_written (piece->path);

  g_mutex_lock (&self->lock);
  if (error)
    fail (self, error);
  self->piece = self->piece == piece ? NULL : self->piece;
  g_mutex_unlock (&self->lock);
  gst_object_unref (piece->pipeline);
  g_free (piece->unfinished);
  g_free (piece->path);
  g_free (piece);
}

/* Which piece holds this time; -1 for none. Encoders may round a time. */
static gint64
number_at (const Recorder *self, GstClockTime time)
{
  return time + GST_MSECOND < self->start
      ? -1
      : (gint64) ((time + GST_MSECOND - self->start) / self->options->segment);
}

/* A file that is read quickly is dated as if it were played. */
static char *
next_path (Recorder *self)
{
  GstClockTime segment = self->options->segment;
  const char *suffix = strrchr (self->output, '.');
  g_autoptr (GDateTime) date = NULL;
  g_autofree char *stamp = NULL;

  if (!GST_CLOCK_TIME_IS_VALID (segment))
    return g_strdup (self->output);
  self->last_date = MAX (g_get_real_time () / G_USEC_PER_SEC,
      self->last_date + (self->is_live ? 1 : (gint64) (segment / GST_SECOND)));
  date = g_date_time_new_from_unix_local (self->last_date);
  stamp = g_date_time_format (date, "%Y%m%d-%H%M%S");
  return g_strdup_printf (
      "%.*s-%s%s", (int) (suffix - self->output), self->output, stamp, suffix);
}

static gboolean
add_source (Recorder *self, Piece *piece, Medium medium, GstCaps *caps,
    GstElement *muxer)
{
  GstElement *source = gst_element_factory_make_full (
      "appsrc", "format", GST_FORMAT_TIME, "caps", caps, NULL);
  /* MPEG-TS needs the parameter sets in the stream. */
  GstElement *parser =
      medium == VIDEO && self->container->kind == TRANSPORT_STREAM
      ? gst_element_factory_make_full (
            g_str_equal (type_of (caps), "video/x-h264") ? "h264parse"
                                                         : "h265parse",
            "config-interval", -1, NULL)
      : gst_element_factory_make ("identity", NULL);
  g_autoptr (GstPad) slot = container_request_pad (
      self->container, muxer, medium == VIDEO ? "video_%u" : "audio_%u");

  piece->outlet.sources[medium] = source;
  gst_bin_add_many (GST_BIN (piece->pipeline), source, parser, NULL);
  return parser && gst_element_link (source, parser) &&
      gst_pad_link (parser->srcpads->data, slot) == GST_PAD_LINK_OK;
}

static void
begin_piece (Recorder *self, GstSample *keyframe, GError **error)
{
  gboolean is_piped = IS_STANDARD_OUTPUT (self->output);
  g_autofree char *path = is_piped ? NULL : next_path (self);
  g_autofree char *unfinished = is_piped || self->reserved
      ? g_steal_pointer (&self->reserved)
      : destination_begin_beside (path, error);
  Piece *piece;
  GstElement *muxer;

  if (!is_piped && !unfinished)
    return;
  piece = g_new (Piece, 1);
  *piece = (Piece){ { .most_backlog = !self->is_live ? GST_CLOCK_TIME_NONE
                            : is_piped               ? PIPE_BACKLOG
                                                     : DISK_BACKLOG },
    gst_object_ref_sink (gst_pipeline_new (NULL)),
    g_steal_pointer (&unfinished), g_steal_pointer (&path),
    number_at (self, packet_time (keyframe)) };
  muxer = container_add_muxer (
      self->container, piece->pipeline, piece->unfinished, TRUE, NULL);
  if (muxer &&
      add_source (self, piece, VIDEO, gst_sample_get_caps (keyframe), muxer) &&
      (!self->sound_caps ||
          add_source (self, piece, SOUND, self->sound_caps, muxer))) {
    gst_element_set_state (piece->pipeline, GST_STATE_PLAYING);
    self->piece = piece;
  } else {
    GST_ELEMENT_ERROR (piece->pipeline, CORE, MISSING_PLUGIN, (NULL), (NULL));
  }
  g_thread_pool_push (self->finisher, piece, NULL);
}

static void
write_in_order (Recorder *self, Medium medium, GstSample *packet)
{
  gboolean was_flowing;
  GError *error = NULL;

  if (!self->failure && is_keyframe (medium, packet) &&
      number_at (self, packet_time (packet)) >
          (self->piece ? self->piece->number : -1)) {
    if (self->piece)
      outlet_end (&g_steal_pointer (&self->piece)->outlet);
    begin_piece (self, packet, &error);
    if (error)
      fail (self, error);
  }
  if (!self->piece)
    return;
  was_flowing = self->piece->outlet.is_flowing;
  outlet_push (&self->piece->outlet, medium, packet);
  if (was_flowing && !self->piece->outlet.is_flowing)
    warn ("The output does not take the stream fast enough, so it has gaps");
}

/* Sound and video are put in order, so that both change files at one time. */
static void
write_waiting (Recorder *self)
{
  for (;;) {
    GstSample *video = g_queue_peek_head (&self->waiting[VIDEO]),
              *sound = g_queue_peek_head (&self->waiting[SOUND]);
    Medium next = !video || (sound && packet_time (sound) < packet_time (video))
        ? SOUND
        : VIDEO;
    g_autoptr (GstSample) packet = NULL;

    if (self->is_ending ? !video && !sound
                        : !video ||
                (!sound && self->has_sound &&
                    packet_time (g_queue_peek_tail (&self->waiting[VIDEO])) <
                        packet_time (video) + LONGEST_LAG))
      return;
    packet = g_queue_pop_head (&self->waiting[next]);
    write_in_order (self, next, packet);
  }
}

void
recorder_write (Recorder *self, Medium medium, GstSample *packet)
{
  LOCK (self);

  if (medium == SOUND)
    gst_caps_replace (&self->sound_caps, gst_sample_get_caps (packet));
  g_queue_push_tail (&self->waiting[medium], gst_sample_ref (packet));
  write_waiting (self);
}

Recorder *
recorder_new (const Options *options, const char *output, GError **error)
{
  gboolean is_piped = IS_STANDARD_OUTPUT (output);
  g_autofree char *suffix = is_piped ? g_strdup ("ts") : suffix_of (output);
  char *reserved = is_piped ? NULL
      : GST_CLOCK_TIME_IS_VALID (options->segment)
      ? destination_begin_beside (output, error)
      : destination_begin (output, error);
  Recorder *self;

  if (!is_piped && !reserved)
    return NULL;
  self = g_new (Recorder, 1);
  *self = (Recorder){ options, container_for (suffix), g_strdup (output),
    g_thread_pool_new (finish_piece, self, 1, FALSE, NULL),
    .reserved = reserved, .start = GST_CLOCK_TIME_NONE, .last_number = -1 };
  g_mutex_init (&self->lock);
  return self;
}

void
recorder_expect (Recorder *self, Medium medium, gboolean is_live)
{
  LOCK (self);

  self->has_sound |= medium == SOUND;
  self->is_live = is_live;
}

gboolean
recorder_wants_keyframe (Recorder *self, GstClockTime time, gboolean is_standby)
{
  LOCK (self);
  gint64 before = self->last_number;

  if (!is_standby)
    self->start = MIN (self->start, time);
  self->last_number = number_at (self, time);
  return self->last_number > before;
}

gboolean
recorder_has_failed (Recorder *self)
{
  LOCK (self);

  return self->failure != NULL;
}

gboolean
recorder_finish (Recorder *self, GError **error)
{
  gboolean done;

  g_mutex_lock (&self->lock);
  self->is_ending = TRUE;
  write_waiting (self);
  if (self->piece)
    outlet_end (&self->piece->outlet);
  g_mutex_unlock (&self->lock);
  g_thread_pool_free (self->finisher, FALSE, TRUE);

  if (self->reserved) {
    report ("Nothing was recorded, as no picture came");
    g_unlink (self->reserved);
  }
  done = !self->failure;
  if (!done)
    g_propagate_error (error, self->failure);
  gst_clear_caps (&self->sound_caps);
  g_mutex_clear (&self->lock);
  g_free (self->reserved);
  g_free (self->output);
  g_free (self);
  return done;
}
