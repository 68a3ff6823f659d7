/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "journal.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

static const char *journal;
static char haze_level[16] = "null";

/* The file is opened for each line, so that it can be rotated. */
static gboolean
append (const char *line, GError **error)
{
  int file = g_open (journal, O_WRONLY | O_APPEND | O_CREAT | O_NONBLOCK, 0666);
  gssize written = file < 0 ? -1 : write (file, line, strlen (line));
  int cause = written < 0 ? errno : ENOSPC;
  gboolean is_whole = written == (gssize) strlen (line);

  /* Half a line would spoil the next. */
  if (written > 0 && !is_whole)
    (void) !ftruncate (file, lseek (file, 0, SEEK_CUR) - written);
  if (file >= 0)
    g_close (file, NULL);
  return is_whole ||
      FAIL (error, "%s: cannot write the log: %s", journal, g_strerror (cause));
}

gboolean
journal_open (const char *path, GError **error)
{
  journal = path;
  return !path || append ("", error);
}

/* Frees `fields`, each of which begins with a comma. */
static void
write_event (const char *event, char *fields)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree char *time = g_date_time_format (now, "%Y-%m-%dT%H:%M:%S%:z");
  g_autofree char *line = g_strdup_printf (
      "{\"time\": \"%s\", \"event\": \"%s\"%s}\n", time, event, fields);
  g_autoptr (GError) error = NULL;

  if (journal && !append (line, &error))
    warn ("%s", error->message);
  g_free (fields);
}

void
journal_write (const char *event, const char *cause)
{
  g_autofree char *blanked = without_password (cause ? cause : ""),
                  *plain = replace (blanked, "[\"\\\\\\x01-\\x1f]", " "),
                  *valid = g_utf8_make_valid (plain, -1);

  write_event (event,
      cause ? g_strdup_printf (", \"cause\": \"%s\"", valid) : g_strdup (""));
}

void
journal_follow_haze (double level, gboolean is_hazy)
{
  static gboolean was_hazy;

  g_ascii_formatd (haze_level, sizeof haze_level, "%.2f", level);
  if (is_hazy != was_hazy)
    write_event (is_hazy ? "fog-began" : "fog-ended",
        g_strdup_printf (", \"haze-level\": %s", haze_level));
  was_hazy = is_hazy;
}

void
journal_follow_work (guint n_frames, guint n_dropped, guint n_clients)
{
  static gint64 since;
  static guint frames_before, dropped_before;
  gint64 now = g_get_monotonic_time ();

  /* The totals start again with each input. */
  gboolean is_first = !since || n_frames < frames_before;

  if (!is_first && now - since < G_TIME_SPAN_MINUTE)
    return;
  if (!is_first)
    write_event ("status",
        g_strdup_printf (", \"haze-level\": %s, \"frames-per-second\": %.1f, "
                         "\"frames-dropped\": %u, \"clients\": %u",
            n_frames > frames_before ? haze_level : "null",
            (n_frames - frames_before) * 1e6 / (double) (now - since),
            n_dropped - dropped_before, n_clients));
  since = now;
  frames_before = n_frames;
  dropped_before = n_dropped;
}
