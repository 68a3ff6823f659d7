/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Working memory that only ever grows, so that steady use allocates nothing. */

#pragma once

#include <glib.h>

#define CACHE_LINE 64

typedef struct {
  void *allocation;
  guint8 *data; /* aligned to a cache line */
  gsize size;
} Block;

/* Growing loses the contents. Returns FALSE if the memory could not be had. */
gboolean gd_block_reserve (Block *block, guint64 size);

void gd_block_clear (Block *block);

static inline guint64
gd_whole_lines (guint64 bytes)
{
  return (bytes + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
}

static inline int
gd_divide_up (int value, int divisor)
{
  return (value + divisor - 1) / divisor;
}
