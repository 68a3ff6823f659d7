/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pictures from files, and the altered copies that make a fit sturdy. */

#pragma once

#include "support/frame.h"

/* Sets `error` and returns no sheets if the file is no picture. */
Colours photo_read (const char *path, GError **error);

typedef enum {
  COPY_PLAIN,
  COPY_GREY,
  COPY_YUV_10_BIT,
  COPY_LARGE,
  COPY_LETTERBOXED,
  COPY_CAPTIONED,
  COPY_CROPPED,
  COPY_DIM,
  COPY_NOISY,
  COPY_FOGGED, /* hazy, whatever the picture was */
  N_COPIES
} Copy;

extern const char *const copy_names[N_COPIES];

Frame *photo_copy (Colours photo, Copy copy, GRand *rand);
