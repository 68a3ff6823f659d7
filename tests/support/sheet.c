/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sheet.h"

#include <math.h>
#include <sys/mman.h>

/* Sheets are cut from mappings of huge pages. From malloc(), paging them in
 * took half the time of a test. */
#define CHUNK_SIZE (32 << 20)

typedef struct {
  gsize size, used;
  double samples[];
} Chunk;

/* Some tests make frames on two threads. */
static GMutex lock;
static GSList *chunks;

static Chunk *
chunk_new (gsize size)
{
  Chunk *chunk = mmap (
      NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

  g_assert_true (chunk != MAP_FAILED);
#ifdef MADV_HUGEPAGE
  madvise (chunk, size, MADV_HUGEPAGE);
#endif
  chunk->size = size;
  return chunk;
}

static void
chunk_free (gpointer chunk)
{
  munmap (chunk, ((Chunk *) chunk)->size);
}

Sheet
sheet_new (int width, int height)
{
  gsize count = (gsize) width * height;
  gsize needed = sizeof (Chunk) + count * sizeof (double);
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);
  Chunk *chunk = chunks ? chunks->data : NULL;

  if (!chunk || chunk->used * sizeof (double) + needed > chunk->size) {
    chunk = chunk_new (MAX (needed, CHUNK_SIZE));
    chunks = g_slist_prepend (chunks, chunk);
  }
  chunk->used += count;
  return (Sheet){ width, height, chunk->samples + chunk->used - count };
}

void
sheets_free (void)
{
  g_clear_slist (&chunks, chunk_free);
}

Sheet
sheet_crop (Sheet sheet, int left, int top, int width, int height)
{
  Sheet part = sheet_new (width, height);

  EACH_PIXEL (part, x, y)
    AT (part, x, y) = AT (sheet, left + x, top + y);
  return part;
}

Sheet
sheet_quantise (Sheet sheet, int max)
{
  return EACH (sheet, round (CLAMP (sheet.v[i], 0, 1) * max) / max);
}

double
sheet_near (Sheet sheet, int x, int y)
{
  return AT (
      sheet, CLAMP (x, 0, sheet.width - 1), CLAMP (y, 0, sheet.height - 1));
}

double
sheet_mean (Sheet sheet)
{
  double sum = 0;

  EACH_PIXEL (sheet, x, y)
    sum += AT (sheet, x, y);
  return sum / SIZE (sheet);
}

double
sheet_max (Sheet sheet)
{
  double highest = -INFINITY;

  EACH_PIXEL (sheet, x, y) {
    g_assert_false (isnan (AT (sheet, x, y)));
    highest = MAX (highest, AT (sheet, x, y));
  }
  return highest;
}

double
sheet_min (Sheet sheet)
{
  return -sheet_max (EACH (sheet, -sheet.v[i]));
}

double
sheet_deviation (Sheet sheet)
{
  double mean = sheet_mean (sheet);

  return sqrt (sheet_mean (EACH (sheet, pow (sheet.v[i] - mean, 2))));
}

static Sheet
errors (Sheet a, Sheet b)
{
  g_assert_cmpint (a.width, ==, b.width);
  g_assert_cmpint (a.height, ==, b.height);
  return EACH (a, fabs (a.v[i] - b.v[i]));
}

double
sheet_max_error (Sheet a, Sheet b)
{
  return sheet_max (errors (a, b));
}

double
sheet_mean_error (Sheet a, Sheet b)
{
  return sheet_mean (errors (a, b));
}

static double
mean_squared_error (Sheet a, Sheet b)
{
  Sheet error = errors (a, b);

  return sheet_mean (EACH (a, error.v[i] * error.v[i])) + 1e-10;
}

double
sheet_psnr (Sheet a, Sheet b)
{
  return -10 * log10 (mean_squared_error (a, b));
}

double
colours_psnr (Colours a, Colours b)
{
  double sum = 0;

  for (int c = 0; c < 3; c++)
    sum += mean_squared_error (a.c[c], b.c[c]);
  return -10 * log10 (sum / 3);
}

Colours
colours_crop (Colours colours, int left, int top, int width, int height)
{
  for (int c = 0; c < 3; c++)
    colours.c[c] = sheet_crop (colours.c[c], left, top, width, height);
  return colours;
}

Sheet
colours_luma (Colours colours)
{
  const Sheet *c = colours.c;

  return EACH (c[0], 0.299 * c[0].v[i] + 0.587 * c[1].v[i] + 0.114 * c[2].v[i]);
}
