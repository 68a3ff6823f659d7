/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "ignore.h"

#include "formats/call.h"

#include <math.h>
#include <string.h>

/* A fraction that is written in decimals may miss a pixel's edge by this. */
#define HAIR 1e-6

G_STATIC_ASSERT (GUIDED_MAX_IGNORED <= MAX_REGIONS);

static gboolean
is_valid (GuidedRectangle it)
{
  return it.x >= 0 && it.x < 1 && it.y >= 0 && it.y < 1 && it.width >= 0 &&
      it.width <= 1 && it.height >= 0 && it.height <= 1;
}

gboolean
gd_check_ignored (const GuidedDehazeParams *params, GError **error)
{
  for (int i = 0; i < GUIDED_MAX_IGNORED; i++)
    if (!is_valid (params->ignore[i]))
      return REFUSE (error, PARAMETER,
          "Rectangle %d of ignore is not in fractions of the frame, from 0 to "
          "1",
          i + 1);
  return TRUE;
}

static const char *
skip_spaces (const char *text)
{
  return text + strspn (text, " \t");
}

/* Returns what follows the rectangle and its semicolon, or NULL. */
static const char *
read_rectangle (const char *text, GuidedRectangle *it)
{
  double *numbers[] = { &it->x, &it->y, &it->width, &it->height };

  for (int i = 0; i < 4; i++) {
    char *end;

    *numbers[i] = g_ascii_strtod (text, &end);
    if (end == text)
      return NULL;
    text = skip_spaces (end);
    if (i < 3 ? *text != ',' : *text && *text != ';')
      return NULL;
    text = skip_spaces (text + (*text != '\0'));
  }
  return it->width > 0 && it->height > 0 && is_valid (*it) ? text : NULL;
}

gboolean
guided_dehaze_set_ignore (
    GuidedDehazeParams *params, const char *text, GError **error)
{
  GuidedRectangle found[GUIDED_MAX_IGNORED] = { 0 };
  const char *rest =
      text && !g_str_equal (text, "none") ? skip_spaces (text) : "";

  if (!params ||
      params->size <
          G_STRUCT_OFFSET (GuidedDehazeParams, ignore) + sizeof found)
    return REFUSE (error, PARAMETER,
        "The parameters were not started from their _INIT macro");
  for (int i = 0; *rest; i++) {
    if (i == GUIDED_MAX_IGNORED)
      return REFUSE (error, PARAMETER, "ignore has more than %d rectangles", i);
    rest = read_rectangle (rest, &found[i]);
    if (!rest)
      return REFUSE (error, PARAMETER,
          "ignore is \"%s\", whose rectangle %d is not x,y,width,height in "
          "fractions of the frame, as in 0,0.8,1,0.2",
          text, i + 1);
  }
  memcpy (params->ignore, found, sizeof found);
  return TRUE;
}

Regions
gd_ignored_regions (const GuidedDehazeParams *params, Grid grid)
{
  Regions regions = { 0 };

  for (int i = 0; i < GUIDED_MAX_IGNORED; i++) {
    GuidedRectangle it = params->ignore[i];

    if (it.width > 0 && it.height > 0)
      gd_add_region (&regions, (int) (it.x * grid.width + HAIR),
          (int) (it.y * grid.height + HAIR),
          (int) ceil (MIN (it.x + it.width, 1) * grid.width - HAIR),
          (int) ceil (MIN (it.y + it.height, 1) * grid.height - HAIR));
  }
  return regions;
}
