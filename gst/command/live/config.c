/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#define INTERVAL (G_TIME_SPAN_SECOND / 2)

/* As it is written, so that a password needs no escapes. */
static char *
value_of (GKeyFile *file, const char *group, const char *key)
{
  char *value = g_key_file_get_value (file, group, key, NULL);

  return value ? g_strchomp (value) : NULL;
}

static gboolean
add_camera_key (GKeyFile *file, const char *key, const char *value,
    const GOptionEntry *entry, GStrvBuilder *arguments, GError **error)
{
  g_autofree char *option = NULL;
  g_autoptr (GError) mistake = NULL;

  while (entry->long_name && !g_str_equal (entry->long_name, key))
    entry++;
  if (!entry->long_name || MATCHES (key, "^(config|version|list-properties)$"))
    return FAIL (error, "[camera] has no key \"%s\"; see --help", key);
  if (entry->arg == G_OPTION_ARG_NONE &&
      !g_key_file_get_boolean (file, "camera", key, &mistake))
    return !mistake || FAIL (error, "%s must be true or false", key);
  option = g_strconcat (
      "--", key, entry->arg == G_OPTION_ARG_NONE ? NULL : "=", value, NULL);
  g_strv_builder_add (arguments, option);
  return TRUE;
}

gboolean
config_read (const char *path, const GOptionEntry *entries,
    GStrvBuilder *arguments, char ***names, GString *fixed_keys, GError **error)
{
  g_autoptr (GKeyFile) file = g_key_file_new ();
  g_autofree char *text = NULL;
  g_auto (GStrv) groups = NULL;

  /* Windows' editors may begin it with a byte order mark. */
  if (!g_file_get_contents (path, &text, NULL, error) ||
      !g_key_file_load_from_data (file,
          g_str_has_prefix (text, "\xef\xbb\xbf") ? text + 3 : text, -1, 0,
          error))
    return FALSE;
  groups = g_key_file_get_groups (file, NULL);
  for (char **group = groups; *group; group++) {
    g_auto (GStrv) keys = g_key_file_get_keys (file, *group, NULL, NULL);
    gboolean is_camera = g_str_equal (*group, "camera");

    if (!is_camera && !g_str_equal (*group, "properties"))
      return FAIL (error, "[%s] is neither [camera] nor [properties]", *group);
    for (char **key = keys; *key; key++) {
      g_autofree char *value = value_of (file, *group, *key);
      g_autofree char *setting = g_strconcat ("--set=", *key, "=", value, NULL);

      if (is_camera && !MATCHES (*key, "^(preset|set|split)$"))
        g_string_append (fixed_keys, setting);
      if (!is_camera)
        g_strv_builder_add (arguments, setting);
      else if (!g_str_equal (*key, "input") && !g_str_equal (*key, "output") &&
          !add_camera_key (file, *key, value, entries, arguments, error))
        return FALSE;
    }
  }
  *names = g_new0 (char *, 3);
  (*names)[0] = value_of (file, "camera", "input");
  (*names)[1] = **names ? value_of (file, "camera", "output") : NULL;
  return TRUE;
}

/* A text counts once it has been seen twice, as an editor may be half way
 * through writing it. Polling also sees a file that is replaced or linked. */
gboolean
config_has_changed (const char *path)
{
  static char *seen, *taken;
  static gint64 next_look;
  g_autofree char *before = NULL;

  if (g_get_monotonic_time () < next_look ||
      (g_file_test (path, G_FILE_TEST_EXISTS) &&
          !g_file_test (path, G_FILE_TEST_IS_REGULAR)))
    return FALSE;
  next_look = g_get_monotonic_time () + INTERVAL;
  before = g_steal_pointer (&seen);
  g_file_get_contents (path, &seen, NULL, NULL);
  if (g_strcmp0 (seen, before) || !g_strcmp0 (seen, taken))
    return FALSE;
  g_free (taken);
  taken = g_steal_pointer (&before);
  return TRUE;
}
