/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "destination.h"

#include "file/movie.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

/* Leaves room in a name of 255 bytes. */
#define LONGEST_STEM 230

char *
suffix_of (const char *path)
{
  const char *dot = strrchr (path, '.');

  return g_ascii_strdown (dot && !strchr (dot, '/') ? dot + 1 : "", -1);
}

static gboolean
is_taken (const char *path)
{
  return g_file_test (path, G_FILE_TEST_EXISTS | G_FILE_TEST_IS_SYMLINK);
}

static char *
stem_of (const char *input)
{
  gboolean is_uri = !is_taken (input) && gst_uri_is_valid (input);
  const char *at = is_uri ? strrchr (input, '@') : NULL;
  g_autofree char *name =
      is_uri ? without_password (at ? at + 1 : input) : g_strdup (input);
  char *stem, *dot;

  if (is_uri)
    name[strcspn (name, "?#*")] = '\0';
  stem = g_path_get_basename (name);
  dot = strrchr (stem, '.');
  if (dot && dot != stem && g_ascii_isalpha (dot[1]))
    *dot = '\0';
  if (strlen (stem) > LONGEST_STEM)
    *g_utf8_prev_char (stem + LONGEST_STEM) = '\0';
  return is_uri ? g_strdelimit (stem, ":", '-') : stem;
}

char *
destination_choose (const char *folder, const char *input, const char *suffix)
{
  g_autofree char *stem = stem_of (input);

  for (int number = 1;; number++) {
    g_autofree char *name = number == 1
        ? g_strdup_printf ("%s-dehazed.%s", stem, suffix)
        : g_strdup_printf ("%s-dehazed-%d.%s", stem, number, suffix);
    g_autofree char *path = g_build_filename (folder ? folder : "", name, NULL);

    if (!is_taken (path))
      return g_steal_pointer (&path);
  }
}

char *
destination_begin_beside (const char *path, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (path);
  g_autofree char *unfinished =
      g_build_filename (folder, ".dehaze-XXXXXX", NULL);
  int file = g_mkstemp_full (unfinished, O_WRONLY, 0666);

  if (file < 0)
    return REFUSE (error, "%s: cannot write to that folder: %s", folder,
        g_strerror (errno));
  g_close (file, NULL);
  return g_steal_pointer (&unfinished);
}

char *
destination_begin (const char *path, GError **error)
{
  return is_taken (path)
      ? REFUSE (error, "%s exists already; choose another name", path)
      : destination_begin_beside (path, error);
}

static const char *volatile guarded;

volatile sig_atomic_t is_in_codec;

/* Any other crash is a bug of ours, and must look like one. */
static void
abandon (int number)
{
  gboolean is_asked = number == SIGINT || number == SIGTERM || number == SIGHUP;
  const char *text = is_asked ? COMMAND ": Interrupted; nothing is written\n"
                              : COMMAND
      ": The picture's codec failed, probably for lack of memory\n";

  unlink (guarded);
  if (!is_asked && !is_in_codec) {
    signal (number, SIG_DFL);
    raise (number);
    return;
  }
  (void) !write (STDERR_FILENO, text, strlen (text));
  _exit (is_asked ? 128 + number : 1);
}

void
destination_guard (const char *unfinished)
{
  static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGABRT, SIGTRAP,
    SIGSEGV };
  static struct sigaction usual[G_N_ELEMENTS (numbers)];
  const struct sigaction guard = { .sa_handler = abandon };

  guarded = unfinished ? unfinished : guarded;
  for (guint i = 0; i < G_N_ELEMENTS (numbers); i++)
    sigaction (numbers[i], unfinished ? &guard : &usual[i], &usual[i]);
}

static gboolean
sync_file (const char *path)
{
  int file = g_open (path, O_RDONLY, 0);
  gboolean done = file >= 0 && (fsync (file) == 0 || errno == EINVAL);

  return file >= 0 && g_close (file, NULL) && done;
}

static gboolean
give_name (const char *unfinished, const char *path)
{
  int file;

  if (link (unfinished, path) == 0)
    return g_unlink (unfinished) == 0;
  /* Memory cards have no links; there the name is claimed first. */
  file = g_open (path, O_WRONLY | O_CREAT | O_EXCL, 0666);
  return file >= 0 && g_close (file, NULL) && g_rename (unfinished, path) == 0;
}

gboolean
destination_finish (const char *unfinished, char **path, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (*path),
                  *suffix = suffix_of (*path);
  gboolean is_synced = sync_file (unfinished);

  if (is_taken (*path)) {
    g_autofree char *taken = *path;

    *path = destination_choose (folder, taken, suffix);
    warn ("%s has appeared meanwhile, so the result gets another name", taken);
  }
  if (!is_synced || !give_name (unfinished, *path))
    return FAIL (error, "%s: cannot write that: %s. The result is kept as %s",
        *path, g_strerror (errno), unfinished);
  sync_file (folder);
  return TRUE;
}

void
destination_rescue (const char *unfinished, char **path)
{
  GStatBuf status;

  movie_drop_torn_fragment (unfinished);
  if (g_stat (unfinished, &status) != 0 || status.st_size == 0)
    g_unlink (unfinished);
  else
    report ("What was recorded is kept as %s",
        destination_finish (unfinished, path, NULL) ? *path : unfinished);
}
