/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Noise removal over time. Input and output share one format and size. */

#pragma once

#include <guided/context.h>
#include <guided/image.h>

G_BEGIN_DECLS

#define GUIDED_MAX_DENOISE_STRENGTH 4.0
#define GUIDED_MAX_FRAMES 256

typedef struct {
  gsize size;
  double strength; /* scales the noise that is assumed; 0 changes nothing */
  double noise;    /* its deviation, of samples from 0 to 1; 0 measures it */
  int max_frames;  /* about how many frames a still area is averaged over */
  gboolean chroma; /* FALSE leaves U and V untouched */
  gboolean follow_motion; /* FALSE averages only what stands still */
  /*< private >*/
  int reserved; /* never read */
} GuidedDenoiseParams;

#define GUIDED_DENOISE_PARAMS_INIT                                             \
  {                                                                            \
    sizeof (GuidedDenoiseParams), 1.0, 0.0, 32, TRUE, TRUE, 0                  \
  }

/* Averages a frame with those that `context` has seen, along their motion.
 * guided_context_reset(), or another size or format, starts afresh. */
GUIDED_API gboolean guided_denoise (GuidedContext *context,
    const GuidedDenoiseParams *params, const GuidedImage *input,
    const GuidedImage *output, GError **error);

G_END_DECLS
