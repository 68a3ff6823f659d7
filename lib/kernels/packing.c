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
unpack8 (const KernelCall *call, int slots)
{
  guint16 *rows[] = { call->out[0], call->out[1], call->out[2], call->out[3] };
  const guint8 *pixels = call->in[0];

  /* Whole words take fewer shuffles than bytes. */
  if (slots % 2 == 0) {
    EACH_COLUMN (x, call->n)
      for (int slot = 0; slot < slots; slot += 2) {
        guint16 word = GUINT16_FROM_LE (
            ((const Stored16 *) pixels)[x * (slots / 2) + slot / 2]);

        rows[slot][x] = word & 0xff;
        rows[slot + 1][x] = word >> 8;
      }
    return;
  }
  EACH_COLUMN (x, call->n)
    for (int slot = 0; slot < slots; slot++)
      rows[slot][x] = pixels[x * slots + slot];
}

static inline void
pack8 (const KernelCall *call, int slots)
{
  guint8 *pixels = call->out[0];
  const guint16 *rows[] = { call->in[0], call->in[1], call->in[2],
    call->in[3] };

  if (slots % 2 == 0) {
    EACH_COLUMN (x, call->n)
      for (int slot = 0; slot < slots; slot += 2)
        ((Stored16 *) pixels)[x * (slots / 2) + slot / 2] =
            GUINT16_TO_LE (rows[slot][x] | rows[slot + 1][x] << 8);
    return;
  }
  EACH_COLUMN (x, call->n)
    for (int slot = 0; slot < slots; slot++)
      pixels[x * slots + slot] = (guint8) rows[slot][x];
}

static inline void
unpack_words (const KernelCall *call, int slots, gboolean big)
{
  guint16 *rows[] = { call->out[0], call->out[1], call->out[2], call->out[3] };
  const Stored16 *pixels = call->in[0];
  guint16 max = (guint16) call->max;
  int shift = call->shift & 15;

  EACH_COLUMN (x, call->n)
    for (int slot = 0; slot < slots; slot++) {
      guint16 sample = in_order (pixels[x * slots + slot], big) >> shift;

      rows[slot][x] = MIN (sample, max);
    }
}

static inline void
pack_words (const KernelCall *call, int slots, gboolean big)
{
  Stored16 *pixels = call->out[0];
  const guint16 *rows[] = { call->in[0], call->in[1], call->in[2],
    call->in[3] };
  guint16 factor = (guint16) (1 << call->shift);

  EACH_COLUMN (x, call->n)
    for (int slot = 0; slot < slots; slot++)
      pixels[x * slots + slot] = in_order (rows[slot][x] * factor, big);
}

static void
split_pairs (const KernelCall *call)
{
  guint16 *even = call->out[0], *odd = call->out[1];
  const guint16 (*pairs)[2] = call->in[0];

  EACH_COLUMN (x, call->n) {
    even[x] = pairs[x][0];
    odd[x] = pairs[x][1];
  }
}

static void
join_pairs (const KernelCall *call)
{
  guint16 (*pairs)[2] = call->out[0];
  const guint16 *even = call->in[0], *odd = call->in[1];

  EACH_COLUMN (x, call->n) {
    pairs[x][0] = even[x];
    pairs[x][1] = odd[x];
  }
}

#define WITH_SLOTS(loop, slots)                                                \
  static void loop##_x##slots (const KernelCall *call)                         \
  {                                                                            \
    loop (call, slots);                                                        \
  }

#define unpack16(call, slots) unpack_words (call, slots, FALSE)
#define pack16(call, slots) pack_words (call, slots, FALSE)
#define unpack16_big(call, slots) unpack_words (call, slots, TRUE)
#define pack16_big(call, slots) pack_words (call, slots, TRUE)

WITH_SLOTS (unpack8, 1)
WITH_SLOTS (unpack8, 2)
WITH_SLOTS (unpack8, 3)
WITH_SLOTS (unpack8, 4)
WITH_SLOTS (pack8, 1)
WITH_SLOTS (pack8, 2)
WITH_SLOTS (pack8, 3)
WITH_SLOTS (pack8, 4)
WITH_SLOTS (unpack16, 1)
WITH_SLOTS (unpack16, 2)
WITH_SLOTS (unpack16, 4)
WITH_SLOTS (pack16, 1)
WITH_SLOTS (pack16, 2)
WITH_SLOTS (pack16, 4)
WITH_SLOTS (unpack16_big, 1)
WITH_SLOTS (unpack16_big, 4)
WITH_SLOTS (pack16_big, 1)
WITH_SLOTS (pack16_big, 4)

void
TIERED (gd_fill_packing) (Kernels *table)
{
  table->bytes.unpack[0] = unpack8_x1;
  table->bytes.unpack[1] = unpack8_x2;
  table->bytes.unpack[2] = unpack8_x3;
  table->bytes.unpack[3] = unpack8_x4;
  table->bytes.pack[0] = pack8_x1;
  table->bytes.pack[1] = pack8_x2;
  table->bytes.pack[2] = pack8_x3;
  table->bytes.pack[3] = pack8_x4;
  table->words.unpack[0] = unpack16_x1;
  table->words.unpack[1] = unpack16_x2;
  table->words.unpack[3] = unpack16_x4;
  table->words.pack[0] = pack16_x1;
  table->words.pack[1] = pack16_x2;
  table->words.pack[3] = pack16_x4;
  table->big_words.unpack[0] = unpack16_big_x1;
  table->big_words.unpack[3] = unpack16_big_x4;
  table->big_words.pack[0] = pack16_big_x1;
  table->big_words.pack[3] = pack16_big_x4;
  table->split_pairs = split_pairs;
  table->join_pairs = join_pairs;
}
