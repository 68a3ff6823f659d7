/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "report.h"

#include <stdio.h>
#include <unistd.h>

GST_DEBUG_CATEGORY (command_debug);

static GMutex lock;
static char *subject;
static GHashTable *warned;
static gint64 started, last_shown;
static gboolean line_is_open;

char *
replace (const char *text, const char *pattern, const char *replacement)
{
  g_autoptr (GRegex) regex = g_regex_new (
      pattern, G_REGEX_CASELESS | G_REGEX_RAW | G_REGEX_DOTALL, 0, NULL);

  return g_regex_replace (regex, text, -1, 0, replacement, 0, NULL);
}

/* People leave any character of a password unescaped. */
char *
without_password (const char *uri)
{
  g_autofree char *blanked = replace (uri, "(://[^/:]*):.*@", "\\1:***@");

  return replace (blanked,
      "([?&;_/](?:pass|passwd|password|pwd|token)=)[^&;\\s]*", "\\1***");
}

static void
close_line (void)
{
  if (line_is_open)
    fputs ("\r\033[K", stderr);
  line_is_open = FALSE;
}

void
report_about (const char *input)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  close_line ();
  g_free (subject);
  subject = input ? without_password (input) : NULL;
  g_clear_pointer (&warned, g_hash_table_unref);
  started = last_shown = g_get_monotonic_time ();
}

void
say (gboolean is_warning, char *given)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);
  g_autofree char *raw = given, *text = without_password (g_strchomp (raw));

  if (!warned)
    warned = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  if (is_warning && !g_hash_table_add (warned, g_strdup (text)))
    return;
  close_line ();
  fprintf (stderr, "%s: %s%s\n", subject ? subject : COMMAND,
      is_warning ? "warning: " : "", text);
}

void
report_progress (GstClockTime position, GstClockTime duration, guint frames)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);
  gint64 now = g_get_monotonic_time ();
  double taken = (double) (now - started) / G_USEC_PER_SEC;
  int seconds = (int) (position / GST_SECOND);

  if (!isatty (STDERR_FILENO) || now < last_shown + G_USEC_PER_SEC / 4 ||
      !position)
    return;
  last_shown = now;
  close_line ();
  fprintf (stderr, "%d:%02d, %.0f frames a second", seconds / 60, seconds % 60,
      frames / taken);
  if (GST_CLOCK_TIME_IS_VALID (duration) && position <= duration) {
    double share = (double) position / (double) duration;

    seconds = (int) (taken / share - taken + 0.5);
    fprintf (stderr, ", %.0f%%, %d:%02d left", 100 * share, seconds / 60,
        seconds % 60);
  }
  line_is_open = TRUE;
}

void
report_written (const char *path)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  close_line ();
  printf ("Wrote %s\n", path);
  fflush (stdout);
}
