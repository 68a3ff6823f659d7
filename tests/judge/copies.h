/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Altered copies of a picture, which teach the judge what does not matter. */

#pragma once

#include "support/frame.h"

typedef enum {
  COPY_PLAIN,
  COPY_GREY,
  COPY_LARGE,
  COPY_SMALL,
  COPY_LETTERBOXED,
  COPY_CAPTIONED,
  COPY_CROPPED,
  COPY_ZOOMED,
  COPY_DIM,
  COPY_LAMPLIT,
  COPY_NOISY,
  COPY_BLOCKED, /* by something near */
  /* These are hazy, whatever the picture was. */
  COPY_MISTED,
  COPY_CLOUDED,
  COPY_FOGGED,
  COPY_FOGGED_AND_LAMPLIT,
  COPY_FOGGED_AND_BLOCKED,
  N_COPIES
} Copy;

typedef struct {
  const char *name;
  double weight; /* a picture weighs about 1 over all its copies */
} CopyKind;

extern const CopyKind copy_kinds[N_COPIES];

/* Near things are cut out of `prop`, which is a clear picture. */
Frame *copy_new (Colours photo, Copy copy, const Frame *prop, GRand *rand);
