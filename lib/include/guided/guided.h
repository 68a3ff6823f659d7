/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* libguided: edge-preserving image filters and dehazing.
 *
 * Make a GuidedContext, describe your buffers with GuidedImage, and call a
 * filter once per frame. Functions that can fail return FALSE and set a
 * GUIDED_ERROR; the output image is then undefined. */

#pragma once

#include <guided/context.h>
#include <guided/dehaze.h>
#include <guided/denoise.h>
#include <guided/image.h>
#include <guided/smooth.h>
#include <guided/two-inputs.h>
