/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Stands in for picture.c in a build without libvips. */

#include "picture.h"

#include <gst/base/gsttypefindhelper.h>
#include <stdio.h>

gboolean
is_picture_suffix (const char *suffix)
{
  return TRUE;
}

PictureKind
picture_kind (const char *path)
{
  g_autoptr (GstCaps) caps = NULL;
  FILE *file = fopen (path, "rb");
  guint8 start[4096];

  if (file) {
    caps = gst_type_find_helper_for_data (
        NULL, start, fread (start, 1, sizeof start, file), NULL);
    fclose (file);
  }
  return caps &&
          g_str_has_prefix (
              gst_structure_get_name (gst_caps_get_structure (caps, 0)),
              "image/")
      ? STILL_PICTURE
      : NO_PICTURE;
}

gboolean
picture_dehaze (const Job *job, GError **error)
{
  return FAIL (
      error, "Pictures need libvips, which this build was made without");
}

void
animation_feed (GstElement *appsrc, const char *path)
{
}
