/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Between interleaved pixels in a frame and one row of samples per slot. */

#include "tier.h"

/* Frames promise no alignment. */
typedef guint16 Stored16 __attribute__ ((aligned (1), may_alias));

/* Between the machine's byte order and a frame's, either way. */
static inline guint16
in_order (guint16 word, gboolean big)
{
  return big == (G_BYTE_ORDER == G_BIG_ENDIAN)
      ? word
      : (guint16) (word << 8 | word >> 8);
}

/* Each of these is inlined with a constant number of slots. */

static inline void
unpack8 (const UnpackCall *given, int slots)
{
  const UnpackCall call = *given;
  const guint8 *pixels = call.pixels;

  /* Whole words take fewer shuffles than bytes. */
  if (slots % 2 == 0) {
    EACH_COLUMN (x, call.n)
      for (int slot = 0; slot < slots; slot += 2) {
        guint16 word = GUINT16_FROM_LE (
            ((const Stored16 *) pixels)[x * (slots / 2) + slot / 2]);

        call.slots[slot][x] = word & 0xff;
        call.slots[slot + 1][x] = word >> 8;
      }
    return;
  }
  EACH_COLUMN (x, call.n)
    for (int slot = 0; slot < slots; slot++)
      call.slots[slot][x] = pixels[x * slots + slot];
}

static inline void
pack8 (const PackCall *given, int slots)
{
  const PackCall call = *given;
  guint8 *pixels = call.pixels;

  if (slots % 2 == 0) {
    EACH_COLUMN (x, call.n)
      for (int slot = 0; slot < slots; slot += 2)
        ((Stored16 *) pixels)[x * (slots / 2) + slot / 2] =
            GUINT16_TO_LE (call.slots[slot][x] | call.slots[slot + 1][x] << 8);
    return;
  }
  EACH_COLUMN (x, call.n)
    for (int slot = 0; slot < slots; slot++)
      pixels[x * slots + slot] = (guint8) call.slots[slot][x];
}

static inline void
unpack_words (const UnpackCall *given, int slots, gboolean big)
{
  const UnpackCall call = *given;
  const Stored16 *pixels = (const void *) call.pixels;
  guint16 max = (guint16) call.max;
  int shift = call.shift & 15;

  EACH_COLUMN (x, call.n)
    for (int slot = 0; slot < slots; slot++) {
      guint16 sample = in_order (pixels[x * slots + slot], big) >> shift;

      call.slots[slot][x] = MIN (sample, max);
    }
}

static inline void
pack_words (const PackCall *given, int slots, gboolean big)
{
  const PackCall call = *given;
  Stored16 *pixels = (void *) call.pixels;
  guint16 factor = (guint16) (1 << call.shift);

  EACH_COLUMN (x, call.n)
    for (int slot = 0; slot < slots; slot++)
      pixels[x * slots + slot] = in_order (call.slots[slot][x] * factor, big);
}

static void
split_pairs (const SplitCall *given)
{
  const SplitCall call = *given;
  const guint16 (*pairs)[2] = (const void *) call.pairs;

  EACH_COLUMN (x, call.n) {
    call.even[x] = pairs[x][0];
    call.odd[x] = pairs[x][1];
  }
}

static void
join_pairs (const SamplesCall *given)
{
  const SamplesCall call = *given;
  guint16 (*pairs)[2] = (void *) call.out;

  EACH_COLUMN (x, call.n) {
    pairs[x][0] = call.a[x];
    pairs[x][1] = call.b[x];
  }
}

#define WITH_SLOTS(name, unpacking, packing)                                   \
  static void unpack_##name (const UnpackCall *call)                           \
  {                                                                            \
    unpacking;                                                                 \
  }                                                                            \
  static void pack_##name (const PackCall *call)                               \
  {                                                                            \
    packing;                                                                   \
  }
#define BYTES(slots)                                                           \
  WITH_SLOTS (bytes##slots, unpack8 (call, slots), pack8 (call, slots))
#define WORDS(name, slots, big)                                                \
  WITH_SLOTS (name##slots, unpack_words (call, slots, big),                    \
      pack_words (call, slots, big))

BYTES (1)
BYTES (2)
BYTES (3)
BYTES (4)
WORDS (words, 1, FALSE)
WORDS (words, 2, FALSE)
WORDS (words, 4, FALSE)
WORDS (big, 1, TRUE)
WORDS (big, 4, TRUE)

void
TIERED (gd_fill_packing) (Kernels *table)
{
  table->bytes =
      (Packers){ { unpack_bytes1, unpack_bytes2, unpack_bytes3, unpack_bytes4 },
        { pack_bytes1, pack_bytes2, pack_bytes3, pack_bytes4 } };
  table->words =
      (Packers){ { unpack_words1, unpack_words2, NULL, unpack_words4 },
        { pack_words1, pack_words2, NULL, pack_words4 } };
  table->big_words = (Packers){ { unpack_big1, NULL, NULL, unpack_big4 },
    { pack_big1, NULL, NULL, pack_big4 } };
  table->split_pairs = split_pairs;
  table->join_pairs = join_pairs;
}
