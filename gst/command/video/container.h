/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kinds of video file that can be written, and their encoders and muxers.
 */

#pragma once

#include "options.h"

typedef enum {
  MOVIE,
  MATROSKA,
  WEBM,
  TRANSPORT_STREAM
} ContainerKind;

typedef struct {
  const char *suffix, *muxer;
  ContainerKind kind; /* a MOVIE is MP4 or QuickTime */
} Container;

#define NOT_COMPATIBLE                                                         \
  "Some phones and browsers will not play the result; --compatible makes one " \
  "that they do"
#define VIDEO_SUFFIXES ".mp4, .mov, .mkv, .webm or .ts"

#define is_matroska(container)                                                 \
  ((container)->kind == MATROSKA || (container)->kind == WEBM)

/* NULL if there is none. */
const Container *container_for (const char *suffix);

/* The name of the muxer's template for such sound or subtitles, as they are or
 * once parsed; or NULL. */
const char *container_takes (const Container *container, const GstCaps *caps);

typedef enum {
  FOR_A_FILE,
  FOR_FRAGMENTS, /* without B-frames, whose delay needs an edit list */
  FOR_A_CAMERA,  /* quick */
  FOR_A_RELAY,   /* and in the form that RTSP needs */
} Encoding;

/* As gst-launch would name them. `delay` is set to the time that the encoder
 * adds to the sound without saying so. */
char *container_video_encoder (const Container *container,
    const Options *options, int depth, Encoding encoding);
char *container_sound_encoder (
    const Container *container, const Options *options, GstClockTime *delay);

/* Adds a muxer that writes to `path`, or to standard output for NULL. A
 * recording can be played at any time, even if it is never finished. */
GstElement *container_add_muxer (const Container *container,
    GstElement *pipeline, const char *path, gboolean is_recording,
    GError **error);

/* Before 1.26, qtmux writes durations in 32 bits, which some players take as
 * signed. A longer movie must be in fragments, which is asked for before any
 * data comes. */
#define LONGEST_PLAIN_MOVIE (GST_SECOND * 3600 * 9 / 2)
void container_allow_any_length (const Container *container, GstElement *muxer);

/* `template` is as in video_%u. */
GstPad *container_request_pad (
    const Container *container, GstElement *muxer, const char *template);
