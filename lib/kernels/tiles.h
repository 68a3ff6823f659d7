/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Square tiles of 16-byte blocks, two side by side where vectors hold two. */

#pragma once

#include "lanes.h"
#include "tier.h"

typedef guint32 Block __attribute__ ((vector_size (16)));

#if LANES >= 8
#define BLOCKS 2
#define IN_EACH_BLOCK(indices, per_block) indices (0), indices (per_block)
#else
#define BLOCKS 1
#define IN_EACH_BLOCK(indices, per_block) indices (0)
#endif

typedef guint32 Words __attribute__ ((vector_size (16 * BLOCKS)));
typedef guint16 Halves __attribute__ ((vector_size (16 * BLOCKS)));

#define LOW_WORDS(i) (i), (i) + 4 * BLOCKS, (i) + 1, (i) + 1 + 4 * BLOCKS
#define HIGH_WORDS(i) LOW_WORDS ((i) + 2)
#define TWO_HALVES(i) (i), (i) + 8 * BLOCKS, (i) + 1, (i) + 1 + 8 * BLOCKS
#define LOW_HALVES(i) TWO_HALVES (i), TWO_HALVES ((i) + 2)
#define HIGH_HALVES(i) LOW_HALVES ((i) + 4)
#define ZIP(Type, a, b, indices, per_block)                                    \
  ((Words) __builtin_shufflevector (                                           \
      (Type) (a), (Type) (b), IN_EACH_BLOCK (indices, per_block)))

/* Each round of zipping moves one bit from the row's number to the column's. */
INLINED void
transpose_tile (Words *tile, int side)
{
  UNROLLED for (int done = 1; done < side; done *= 2)
  {
    Words zipped[8];

    UNROLLED for (int i = 0; i < side; i += 2)
    {
      Words a = tile[i / 2], b = tile[(i + side) / 2];

      zipped[i] = side == 8 ? ZIP (Halves, a, b, LOW_HALVES, 8)
                            : ZIP (Words, a, b, LOW_WORDS, 4);
      zipped[i + 1] = side == 8 ? ZIP (Halves, a, b, HIGH_HALVES, 8)
                                : ZIP (Words, a, b, HIGH_WORDS, 4);
    }
    UNROLLED for (int i = 0; i < side; i++) tile[i] = zipped[i];
  }
}

/* A block from each place, or from the first alone. */
INLINED Words
gather (const void *first, const void *second)
{
#if BLOCKS == 2
  return (Words) _mm256_loadu2_m128i (second, first);
#else
  return IN_MEMORY (Words, first);
#endif
}

INLINED Words
in_every_block (const void *block)
{
#if BLOCKS == 2
  return (Words) _mm256_broadcastsi128_si256 (_mm_loadu_si128 (block));
#else
  return IN_MEMORY (Words, block);
#endif
}
