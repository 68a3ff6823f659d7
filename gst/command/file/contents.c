/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "contents.h"

void
warn_of_losses (Contents lost)
{
  static const char *const names[] = { "Its timecode",
    "Its GPS, motion or other data track", "Its list of chapters",
    "Its location",
    "Its Dolby Vision data, though not the HDR picture under that,",
    "What marks it as 360-degree or 3D video",
    "Data that is special to its camera or editor",
    "Any attachment or cover picture",
    "What is stored with the picture, such as a motion video or gain map,",
    "Its audio, which cannot be decoded,", "Any audio in its unknown container",
    "Its HDR or wide-gamut colour tag, without which it looks dull,",
    "Every page or frame after the first",
    "One of its sound tracks, which cannot be decoded,",
    "Its date of recording", "Which of its tracks is the default",
    "Its camera's maker note",
    "Its gamma, without which it looks darker or lighter,",
    "What is stored with the picture, after the end of the movie," };

  for (guint i = 0; i < G_N_ELEMENTS (names); i++)
    if (lost >> i & 1)
      warn ("%s is left out", names[i]);
}

char *
file_extract (const char *path, const char *pattern)
{
  g_autoptr (GMappedFile) file =
      path ? g_mapped_file_new (path, FALSE, NULL) : NULL;
  g_autoptr (GRegex) regex =
      g_regex_new (pattern, G_REGEX_RAW | G_REGEX_DOTALL, 0, NULL);
  gssize size =
      file ? (gssize) MIN (g_mapped_file_get_length (file), 4 << 20) : 0;
  g_autoptr (GMatchInfo) match = NULL;

  return size &&
          g_regex_match_full (regex, g_mapped_file_get_contents (file), size, 0,
              0, &match, NULL)
      ? g_match_info_fetch (match, g_match_info_get_match_count (match) - 1)
      : NULL;
}

gboolean
file_matches (const char *path, const char *pattern)
{
  g_autofree char *found = file_extract (path, pattern);

  return found != NULL;
}
