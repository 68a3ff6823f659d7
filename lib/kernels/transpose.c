/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Interleaving a row is transposing a matrix with a row per segment. */

#include "tiles.h"

/* Which of two interleaved rows, in vectors, has the low or the high byte. */
#define LOW_BYTE (G_BYTE_ORDER == G_LITTLE_ENDIAN ? 0 : 2 / BLOCKS)
#define HIGH_BYTE (2 / BLOCKS - LOW_BYTE)

INLINED void
scatter (guint8 *first, gsize apart, Words words)
{
  IN_MEMORY (Block, first) = __builtin_shufflevector (words, words, 0, 1, 2, 3);
#if BLOCKS == 2
  IN_MEMORY (Block, first + apart) =
      __builtin_shufflevector (words, words, 4, 5, 6, 7);
#endif
}

/* Frames promise no alignment. */
INLINED void
move_value (void *to, const void *from, gsize size, gboolean interleaves)
{
  if (size == 4)
    IN_MEMORY (guint32, to) = IN_MEMORY (guint32, from);
  else if (size == 2)
    IN_MEMORY (guint16, to) = IN_MEMORY (guint16, from);
  else if (interleaves)
    *(guint16 *) to = *(const guint8 *) from;
  else
    *(guint8 *) to = (guint8) * (const guint16 *) from;
}

/* Bytes go through a tile as pairs, which stand for two interleaved rows. */
INLINED void
interleave_tile (guint8 *out, const guint8 *in, gsize pitch, gsize size)
{
  int side = size == 4 ? 4 : 8;
  Words tile[8];

  UNROLLED for (int i = 0; i < side; i++) tile[i] =
      gather (in + i * pitch, in + (i + side) * pitch);
  transpose_tile (tile, side);
  UNROLLED for (gsize i = 0; i < (gsize) side; i++)
  {
    Halves *pair = (Halves *) (out + i * 4 * SEGMENTS);

    if (size == 1) {
      IN_MEMORY (Halves, pair + LOW_BYTE) = (Halves) tile[i] & 0xff;
      IN_MEMORY (Halves, pair + HIGH_BYTE) = (Halves) tile[i] >> 8;
    } else {
      IN_MEMORY (Words, out + i * size * SEGMENTS) = tile[i];
    }
  }
}

INLINED void
deinterleave_tile (guint8 *out, const guint8 *in, gsize pitch, gsize size)
{
  int side = size == 4 ? 4 : 8;
  Words tile[8];

  UNROLLED for (gsize i = 0; i < (gsize) side; i++)
  {
    const Halves *pair = (const Halves *) (in + i * 4 * SEGMENTS);

    tile[i] = size == 1 ? (Words) (IN_MEMORY (Halves, pair + LOW_BYTE) |
                              IN_MEMORY (Halves, pair + HIGH_BYTE) << 8)
                        : IN_MEMORY (Words, in + i * size * SEGMENTS);
  }
  transpose_tile (tile, side);
  UNROLLED for (int i = 0; i < side; i++)
      scatter (out + i * pitch, side * pitch, tile[i]);
}

INLINED void
transpose (guint8 *out, const guint8 *in, gsize length, gsize size,
    gboolean interleaves, gboolean by_tiles)
{
  gsize columns = sizeof (Block) / size, dealt_size = MAX (size, 2),
        pitch = length * size;
  gsize step_across = by_tiles ? columns : 1,
        step_down = by_tiles ? sizeof (Words) / dealt_size : 1;

  for (gsize next = 0; next < length; next += step_across) {
    /* The last tile may overlap the one before. */
    gsize j = MIN (next, length - step_across);

    UNROLLED for (gsize segment = 0; segment < SEGMENTS; segment += step_down)
    {
      gsize ordered = segment * pitch + j * size,
            dealt = (j * SEGMENTS + segment) * dealt_size;
      guint8 *to = out + (interleaves ? dealt : ordered);
      const guint8 *from = in + (interleaves ? ordered : dealt);

      if (!by_tiles)
        move_value (to, from, size, interleaves);
      else if (interleaves)
        interleave_tile (to, from, pitch, size);
      else
        deinterleave_tile (to, from, pitch, size);
    }
  }
}

#define DEFINE_TRANSPOSER(name, size, interleaves)                             \
  static void name (void *out, const void *in, int length)                     \
  {                                                                            \
    if (length * (size) >= (int) sizeof (Block))                               \
      transpose (out, in, length, size, interleaves, TRUE);                    \
    else                                                                       \
      transpose (out, in, length, size, interleaves, FALSE);                   \
  }

DEFINE_TRANSPOSER (interleave8, 1, TRUE)
DEFINE_TRANSPOSER (interleave16, 2, TRUE)
DEFINE_TRANSPOSER (interleave32, 4, TRUE)
DEFINE_TRANSPOSER (deinterleave8, 1, FALSE)
DEFINE_TRANSPOSER (deinterleave16, 2, FALSE)
DEFINE_TRANSPOSER (deinterleave32, 4, FALSE)

void
TIERED (gd_fill_transpose) (Kernels *table)
{
  table->interleave[0] = interleave8;
  table->interleave[1] = interleave16;
  table->interleave[2] = interleave32;
  table->deinterleave[0] = deinterleave8;
  table->deinterleave[1] = deinterleave16;
  table->deinterleave[2] = deinterleave32;
}
