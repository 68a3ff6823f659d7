/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Interleaving a row is transposing a matrix with a row per segment. It goes by
 * square tiles of 16-byte blocks, two side by side where vectors hold two. */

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
  UNROLLED for (int done = 1; done < side; done *= 2) {
    Words zipped[8];

    UNROLLED for (int i = 0; i < side; i += 2) {
      Words a = tile[i / 2], b = tile[(i + side) / 2];

      zipped[i] = side == 8 ? ZIP (Halves, a, b, LOW_HALVES, 8)
                            : ZIP (Words, a, b, LOW_WORDS, 4);
      zipped[i + 1] = side == 8 ? ZIP (Halves, a, b, HIGH_HALVES, 8)
                                : ZIP (Words, a, b, HIGH_WORDS, 4);
    }
    UNROLLED for (int i = 0; i < side; i++)
      tile[i] = zipped[i];
  }
}

INLINED Words
gather (const guint8 *first, gsize apart)
{
#if BLOCKS == 2
  return JOIN_BLOCKS (Words, first, first + apart);
#else
  return IN_MEMORY (Words, first);
#endif
}

INLINED void
scatter (guint8 *first, gsize apart, Words words)
{
  IN_MEMORY (Block, first) = __builtin_shufflevector (words, words, 0, 1, 2, 3);
#if BLOCKS == 2
  IN_MEMORY (Block, first + apart) =
      __builtin_shufflevector (words, words, 4, 5, 6, 7);
#endif
}

/* Segments that are shorter than a tile go a value at a time. */
INLINED void
transpose_values (
    void *out, const void *in, int length, gsize size, gboolean interleaves)
{
  for (int j = 0; j < length; j++) {
    UNROLLED for (int segment = 0; segment < SEGMENTS; segment++) {
      gsize ordered = (gsize) segment * length + j,
            dealt = (gsize) j * SEGMENTS + segment;
      gsize to = interleaves ? dealt : ordered,
            from = interleaves ? ordered : dealt;

      if (size == 2)
        ((guint16 *) out)[to] = ((const guint16 *) in)[from];
      else
        ((guint32 *) out)[to] = ((const guint32 *) in)[from];
    }
  }
}

INLINED void
transpose (
    void *out, const void *in, int length, gsize size, gboolean interleaves)
{
  int side = (int) (sizeof (Block) / size);
  gsize pitch = length * size;

  if (length < side) {
    transpose_values (out, in, length, size, interleaves);
    return;
  }
  for (int segment = 0; segment < SEGMENTS; segment += BLOCKS * side) {
    for (int next = 0; next < length; next += side) {
      /* The last tile may overlap the one before. */
      gsize j = MIN (next, length - side);
      gsize ordered = segment * pitch + j * size,
            dealt = (j * SEGMENTS + segment) * size;
      Words tile[8];

      UNROLLED for (int i = 0; i < side; i++)
        tile[i] = interleaves
            ? gather ((const guint8 *) in + ordered + i * pitch, side * pitch)
            : IN_MEMORY (
                  Words, (const guint8 *) in + dealt + i * size * SEGMENTS);
      transpose_tile (tile, side);
      UNROLLED for (int i = 0; i < side; i++) {
        if (interleaves)
          IN_MEMORY (Words, (guint8 *) out + dealt + i * size * SEGMENTS) =
              tile[i];
        else
          scatter ((guint8 *) out + ordered + i * pitch, side * pitch, tile[i]);
      }
    }
  }
}

#define DEFINE_TRANSPOSER(name, size, interleaves)                             \
  static void name (void *out, const void *in, int length)                     \
  {                                                                            \
    transpose (out, in, length, size, interleaves);                            \
  }

DEFINE_TRANSPOSER (interleave16, 2, TRUE)
DEFINE_TRANSPOSER (interleave32, 4, TRUE)
DEFINE_TRANSPOSER (deinterleave16, 2, FALSE)
DEFINE_TRANSPOSER (deinterleave32, 4, FALSE)

void
TIERED (gd_fill_transpose) (Kernels *table)
{
  table->interleave[0] = interleave16;
  table->interleave[1] = interleave32;
  table->deinterleave[0] = deinterleave16;
  table->deinterleave[1] = deinterleave32;
}
