/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What `adaptive` does to each cell, in shares of white. As separate steps,
 * this would be limited by storing each one's result. */

#include "tier.h"

#include <math.h>

#define LEAST ((float) LEAST_LIGHT)
#define LEAST_ROOM 0.001f
#define SHADOW_ROOM_USED 0.9f
/* What was grey gets at most this much colour. */
#define NEW_COLOUR 0.004f
/* Deepening adds at most this much colour, so only faint colours gain much. */
#define MOST_DEEP_COLOUR 0.25f

INLINED float
lower (float a, float b)
{
  return FLOAT_MIN (a, b);
}

INLINED float
higher (float a, float b)
{
  return FLOAT_MAX (a, b);
}

/* The limits must not be negative. */
INLINED float
held (float value, float low, float high)
{
  return at_most (at_least (value, low), high);
}

typedef struct {
  float red, green, blue;
} Colour;

INLINED float
least_of (Colour colour)
{
  return lower (lower (colour.red, colour.green), colour.blue);
}

INLINED float
span_of (Colour colour)
{
  return higher (higher (colour.red, colour.green), colour.blue) -
      least_of (colour);
}

/* The green that goes with this red and blue, if all are less their luma */
INLINED float
green_of (const float weights[2], float red, float blue)
{
  return weights[0] * red + weights[1] * blue;
}

/* A cell's colour, less that of haze which is as bright and has this tint */
INLINED Colour
own_colour (const CellRows *cells, const float green[2], float red_tint,
    float blue_tint, gssize x)
{
  float luma = cells->luma[x];

  return (Colour){ cells->rgb[0][x] - luma * red_tint,
    cells->rgb[1][x] -
        luma * (1 + green_of (green, red_tint - 1, blue_tint - 1)),
    cells->rgb[2][x] - luma * blue_tint };
}

INLINED Colour
against_local_haze (const CellRows *cells, const float green[2], gssize x)
{
  return own_colour (cells, green, cells->tint[0][x], cells->tint[1][x], x);
}

static void
add_detail (const DetailCall *given)
{
  const DetailCall call = *given;

  EACH_COLUMN (x, call.n) {
    float luma = call.clean[x], detail = luma - call.base[x];
    gboolean is_dark = detail < 0;
    float darken = call.darken[x], brighten = call.brighten[x];
    float added = at_most (fabsf (detail), 1) * (is_dark ? darken : brighten),
          room = call.room * (is_dark ? luma : 1 - luma) + LEAST_ROOM;

    /* What is added is softened, so that it never fills the room. */
    luma += copysignf (added * room / (added + room), detail);
    call.detailed[x] = luma;
    call.darkest[x] =
        luma + least_of (against_local_haze (&call.cells, call.green, x));
  }
}

/* About a pivot p, luma y loses (p - y) haze / (1 - haze). */
INLINED float
pivot_of (float base, float haze, float airlight, float shadow_loss)
{
  base = held (base, LEAST, 1);
  return lower (airlight,
      base + shadow_loss * base * base * (1 / held (haze, LEAST, 1) - 1));
}

/* Keeps black and white, and multiplies the slope at black by 1 + bend. */
INLINED float
bent (float luma, float bend)
{
  luma = held (luma, 0, 1);
  return (luma + bend * luma) / (1 + bend * luma);
}

static void
unveil (const UnveilCall *given)
{
  const UnveilCall call = *given;

  EACH_COLUMN (x, call.n) {
    float luma = call.luma[x], airlight = call.airlight[x];
    float pivot =
        pivot_of (call.base[x], call.mapped[x], airlight, call.shadow_loss);
    float haze = held (
        lower (call.mapped[x], SHADOW_ROOM_USED * call.darkest[x] / pivot), 0,
        call.most_haze);

    call.haze[x] = haze;
    call.cleared[x] = bent (
        lower (luma + (airlight - pivot), pivot + (luma - pivot) / (1 - haze)),
        call.lift + (call.dimming - call.lift) * call.glow[x]);
  }
}

/* The one nearer to zero if both have the same sign, else zero */
INLINED float
agreed (float a, float b)
{
  return higher (lower (a, b), at_most (higher (a, b), 0));
}

/* The haze's colour is known too roughly to be amplified, so only what differs
 * from both of its estimates counts. */
INLINED Colour
sure_colour (const RecolourCall *call, Colour own, gssize x)
{
  Colour other = own_colour (
      &call->cells, call->green, call->frame_tint[0], call->frame_tint[1], x);

  return (Colour){ agreed (own.red, other.red), agreed (own.green, other.green),
    agreed (own.blue, other.blue) };
}

/* Colours may grow or fade, but grey stays grey, whatever the haze's tint. */
INLINED float
within_strongest (float colour, float strongest)
{
  return lower (higher (colour, -held (NEW_COLOUR - strongest, NEW_COLOUR, 1)),
      held (NEW_COLOUR + strongest, NEW_COLOUR, 1));
}

INLINED void
recolour_cells (const RecolourCall *given, gboolean deepens)
{
  const RecolourCall call = *given;

  EACH_COLUMN (x, call.n) {
    const CellRows *cells = &call.cells;
    Colour own = against_local_haze (cells, call.green, x);
    float luma = cells->luma[x], cleared = call.cleared[x],
          change = cleared - call.clean[x];
    float gain = at_most (span_of (own) * call.sureness, 1) *
        held (call.gain / (1 - call.haze[x]) - 1, 0, call.most_gain);
    float old_red = cells->rgb[0][x] - luma, old_blue = cells->rgb[2][x] - luma;
    float red = old_red + gain * own.red + (cells->tint[0][x] - 1) * change -
        call.cast[0] * cleared,
          blue = old_blue + gain * own.blue + (cells->tint[1][x] - 1) * change -
        call.cast[1] * cleared;

    if (deepens) {
      Colour sure = sure_colour (&call, own, x);
      float span = span_of (sure);
      float lacking = at_least (call.deepening[x] - gain, 0);
      /* What is lacking, softened to stay below MOST_DEEP_COLOUR / span */
      float deeper = at_most (span * call.deep_sureness, 1) * lacking /
          (1 + lacking * (span + LEAST) * (1 / MOST_DEEP_COLOUR));

      red += deeper * sure.red;
      blue += deeper * sure.blue;
      gain += deeper;
    }
    /* Water keeps some of its lack of red, or turquoise would turn olive. */
    if (call.red_kept > 0)
      red = lower (red, higher ((1 + gain) * old_red, call.red_kept * old_red));
    red = within_strongest (red, (1 + gain) * old_red);
    blue = within_strongest (blue, (1 + gain) * old_blue);

    luma += change;
    call.rgb[0][x] = luma + red;
    call.rgb[1][x] = luma + green_of (call.green, red, blue);
    call.rgb[2][x] = luma + blue;
  }
}

static void
recolour (const RecolourCall *call)
{
  if (call->deep_sureness > 0)
    recolour_cells (call, TRUE);
  else
    recolour_cells (call, FALSE);
}

void
TIERED (gd_fill_haze) (Kernels *table)
{
  table->add_detail = add_detail;
  table->unveil = unveil;
  table->recolour = recolour;
}
