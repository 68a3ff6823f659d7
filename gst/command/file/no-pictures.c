/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Stands in for picture.c in a build without libvips. */

#include "contents.h"
#include "picture.h"

gboolean
is_picture_suffix (const char *suffix)
{
  return TRUE;
}

PictureKind
picture_kind (const char *path)
{
  return file_matches (path,
             "^(\\xff\\xd8|.PNG|GIF8|II\\*|MM\\0\\*|BM|RIFF....WEBP|....ftyp("
             "hei|mif|avi))")
      ? STILL_PICTURE
      : NO_PICTURE;
}

gboolean
picture_dehaze (Job *job, GError **error)
{
  return FAIL (
      error, "Pictures need libvips, which this build was made without");
}

void
animation_feed (GstElement *appsrc, const char *path)
{
}
