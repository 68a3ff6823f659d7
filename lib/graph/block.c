/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "block.h"

gboolean
gd_block_reserve (Block *block, guint64 size)
{
  if (size <= block->size)
    return TRUE;

  gd_block_clear (block);
  if (size > G_MAXSSIZE - CACHE_LINE)
    return FALSE;
  block->allocation = g_try_malloc0 (size + CACHE_LINE);
  if (!block->allocation)
    return FALSE;
  block->data = (guint8 *) block->allocation +
      (-(guintptr) block->allocation % CACHE_LINE);
  block->size = size;
  return TRUE;
}

void
gd_block_clear (Block *block)
{
  g_free (block->allocation);
  *block = (Block){ 0 };
}
