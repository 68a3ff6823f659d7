/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The sizes and enum values that compiled programs rely on. Parameter structs
 * may grow at their end. */

#include <guided/guided.h>

#if GLIB_SIZEOF_VOID_P == 8
#define PINNED(type, last_field, offset)                                       \
  G_STATIC_ASSERT (G_STRUCT_OFFSET (type, last_field) == (offset))

G_STATIC_ASSERT (sizeof (GuidedImage) == 128);
PINNED (GuidedImage, interlaced, 88);
PINNED (GuidedImage, transfer, 92);
PINNED (GuidedImage, bottom_field, 96);
PINNED (GuidedFilterParams, detail, 40);
PINNED (GuidedGaifParams, detail, 56);
PINNED (GuidedAgfParams, detail, 48);
PINNED (GuidedDehazeParams, smoothing_time, 72);
PINNED (GuidedDehazeParams, significant_bits, 108);
PINNED (GuidedDehazeParams, temporal_denoise, 112);
PINNED (GuidedDehazeParams, follow_motion, 120);
PINNED (GuidedDenoiseParams, chroma, 28);
PINNED (GuidedDenoiseParams, follow_motion, 32);
PINNED (GuidedJointParams, detail, 56);
PINNED (GuidedJointParams, zero_is_unknown, 64);
PINNED (GuidedFusionParams, flash_offset, 120);
PINNED (GuidedHazeReport, scene_cut, 32);
PINNED (GuidedHazeReport, hazy, 36);

/* A field that was added in padding at the end would leave `size` as it was. */
#define ENDS_WITH(type, field)                                                 \
  G_STATIC_ASSERT (                                                            \
      G_STRUCT_OFFSET (type, field) + sizeof ((type *) 0)->field ==            \
      sizeof (type))

ENDS_WITH (GuidedFilterParams, detail);
ENDS_WITH (GuidedGaifParams, detail);
ENDS_WITH (GuidedAgfParams, detail);
ENDS_WITH (GuidedDenoiseParams, reserved);
ENDS_WITH (GuidedDehazeParams, ignore);
ENDS_WITH (GuidedJointParams, contrast);
ENDS_WITH (GuidedFusionParams, flash_offset);
PINNED (GuidedDehazeParams, reserved, 116);
PINNED (GuidedDehazeParams, reserved2, 124);
PINNED (GuidedDehazeParams, ignore, 144);
G_STATIC_ASSERT (sizeof (GuidedRectangle) == 32 && GUIDED_MAX_IGNORED == 16);
PINNED (GuidedJointParams, reserved, 68);
PINNED (GuidedJointParams, contrast, 72);
#endif

G_STATIC_ASSERT (GUIDED_FORMAT_NV12 == 8 && GUIDED_FORMAT_RGBA64_LE == 32);
G_STATIC_ASSERT (GUIDED_MATRIX_FCC == 4 && GUIDED_RANGE_FULL == 2 &&
    GUIDED_ERROR_MEMORY == 3);
G_STATIC_ASSERT (GUIDED_TRANSFER_PQ == 2 && GUIDED_FORMAT_P016_LE == 40);
