/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Still pictures and animations, which libvips reads and writes. */

#pragma once

#include "job.h"

typedef enum {
  NO_PICTURE,
  STILL_PICTURE,
  ANIMATION,
} PictureKind;

#define PICTURE_SUFFIXES ".png, .jpg, .tif, .webp, .heic or .avif"

#define IS_RAW_PHOTO "It is a raw photo; develop it to TIFF or JPEG first"

gboolean is_picture_suffix (const char *suffix);

/* By its content. */
PictureKind picture_kind (const char *path);

gboolean picture_dehaze (Job *job, GError **error);

/* Makes an appsrc give the frames of an animation. */
void animation_feed (GstElement *appsrc, const char *path);
