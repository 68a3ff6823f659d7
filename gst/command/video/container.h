/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kinds of video file that can be written. */

#pragma once

#include "report.h"

typedef struct {
  const char *suffix, *muxer;
  const char *audio_encoder;
  int audio_delay;   /* in samples at 48 kHz, that it does not own up to */
  gboolean is_movie; /* MP4 or QuickTime, else Matroska */
  gboolean is_webm;
} Container;

#define NOT_COMPATIBLE                                                         \
  "Some phones and browsers will not play the result; --compatible makes one " \
  "that they do"
#define VIDEO_SUFFIXES ".mp4, .mov, .mkv or .webm"

/* NULL if there is none. */
const Container *container_for (const char *suffix);

/* The name of the muxer's template for such sound or subtitles, as they are or
 * once parsed; or NULL. */
const char *container_takes (const Container *container, const GstCaps *caps);

/* As gst-launch would name it. */
char *container_video_encoder (
    const Container *container, int depth, int quality, gboolean is_live);
