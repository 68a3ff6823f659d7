/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Noise is the change in the quietest macroblocks, which is taken apart for the
 * darker and the brighter half of the frame. What the shift could not follow
 * changes too, but more where there is more texture. If that is so, the frame's
 * own grain bounds the noise. A zone departs from the frame's figure only where
 * its change looks like noise. One macroblock stands for each zone. */

#include "past.h"

#define QUIET_SHARE 0.15F
/* The figures there, over the noise's own */
#define QUIET_SCATTER 0.9F
#define QUIET_BETWEEN 0.63F
#define QUIET_GRAIN 0.9F
#define MEDIAN_SQUARE 0.455F /* of normal numbers, over their variance */
/* Noise changes the most textured third at most this many times as much, and in
 * a still view so many times that again. Its quietest macroblocks differ by at
 * most this share of the scatter's spread. In flat ones, levels vary at most so
 * many times as much as the change does. */
#define TEXTURE_TO_BLAME 1.5F
#define STILL_TEXTURE 2
#define DISPERSION 0.8F
#define FLAT 2
/* A change up to this, in parts that are fairly flat, is an encoder's flicker.
 * It is uneven, so it is taken for this many times its median. */
#define FLICKER (0.9F * LANE_RANGE / 256)
#define FAIRLY_FLAT 20
#define FLICKER_MARGIN 1.7F

/* An encoder leaves noise in patches, of which the quietest understate it. A
 * still view allows for that by up to this factor. */
#define PATCHIEST 2
#define MEDIAN_EXCESS 0.3F /* over the quietest, in spreads of the scatter */
/* Toward black, the trend may fall to this share of the darker half's figure.
 * Toward white it does not fall on, since what falls there is clipping. */
#define LEAST_SHARE 0.5F
/* In levels squared; rounding alone leaves about 0.08. The second is too little
 * to have a kind. */
#define LEAST_VARIANCE 0.01F
#define KINDLESS_VARIANCE 0.05F

#define WHITE_CLUMPING (1.0F / (SUBBLOCK * SUBBLOCK))
#define WHITE_GRAININESS 1.6F
#define LEAST_GRAININESS 0.02F
/* In luma, more is motion. A camera's own filter leaves colour in blotches. */
#define MOST_CLUMPING 0.4F
#define MOST_COLOUR_CLUMPING 0.85F
/* Blotches vary among macroblocks at most this many times as much as within
 * them. What is broader is a change of light. */
#define BROADEST_BLOTCHES 1.5F
/* A view has outrun the search if the change has this deviation both within
 * macroblocks and among them, and the latter more than this share of the
 * former's variance. */
#define OUTRUN (2.5F * LANE_RANGE / 256)
#define BROADEST_NOISE 0.16F
/* Noise may be this many times what its grain suggests. */
#define GRAIN_MARGIN 1.5F

/* A frame counts for this share of the variance, unless it differs by this
 * factor. The kind is a mean of so many frames. While a moving view leaves it
 * in doubt, it drifts toward white noise. */
#define UPTAKE 0.2F
#define PLAIN_STEP 1.7F
#define N_SURE 8
#define FORGETTING 0.02F

/* A zone's figure is the frame's within this factor. Without evidence, it keeps
 * this share of an excess in each frame. */
#define ZONE_SLACK 1.25F
#define ZONE_KEPT 0.9F
/* A zone's change is noise if it is at most so many times as uneven and clumped
 * as the frame's noise, and its graininess within these factors of that. In a
 * still view, it may also be of another camera that clumps this much. */
#define MOST_UNEVEN 2
#define MOST_CLUMPED 2.5F
#define SMOOTHEST_MOVING 0.75F
#define SMOOTHEST_STILL 0.45F
#define GRAINIEST 1.4F
#define STILL_CLUMPING 0.2F

typedef struct {
  float scatter, between, grain;
  float quiet_level; /* where noise grows with the level, this is the lower */
  /* Each is about 1 or less for noise, and higher for what was not followed:
   * how much more the textured macroblocks change, how far the quietest differ,
   * and how unevenly they change. */
  float by_texture, dispersion, unevenness;
  gboolean has_flat_parts, is_flicker;
  float broad;      /* the variance of the macroblocks' mean change */
  float patchiness; /* their median scatter, over what even noise would give */
} Half;

static Half
summarise (const Set *set)
{
  float usual = QUANTILE (set, scatter, 2 * QUIET_SHARE),
        textured = QUANTILE (set, relief, 0.67F), scatter, between, spread;
  Set quiet, rough, flat;
  Half half;

  SELECT (&quiet, set, it->scatter <= usual);
  SELECT (&rough, set, it->relief >= textured);
  scatter = QUANTILE (&quiet, scatter, 0.5F) + 1e-6F;
  between = QUANTILE (set, between, QUIET_SHARE) / QUIET_BETWEEN;
  spread = gd_scatter_spread (between / (between + scatter));
  half = (Half){ scatter / QUIET_SCATTER, between,
    QUANTILE (set, grain, QUIET_SHARE) / QUIET_GRAIN,
    QUANTILE (&quiet, level, 0.5F),
    QUANTILE (&rough, scatter, QUIET_SHARE) / (TEXTURE_TO_BLAME * scatter),
    scatter / (QUANTILE (&quiet, scatter, 0.1F) + 1e-6F) /
        (1 + DISPERSION * spread),
    QUANTILE (&quiet, unevenness, 0.5F) / powf (spread * scatter, 2),
    QUANTILE (set, relief, 0.1F) < FLAT * between,
    .broad = QUANTILE (set, broad, 0.5F) / MEDIAN_SQUARE,
    QUANTILE (set, scatter, 0.5F) / scatter / (1 + MEDIAN_EXCESS * spread) };

  if (half.scatter + half.between < FLICKER * FLICKER) {
    float relief = QUANTILE (set, relief, 0.25F);

    SELECT (&flat, set, it->relief <= relief);
    scatter = QUANTILE (&flat, scatter, 0.5F);
    between = QUANTILE (&flat, between, 0.5F);
    if (scatter + between < FLICKER * FLICKER && relief < FAIRLY_FLAT * between)
      half = (Half){ FLICKER_MARGIN * scatter, FLICKER_MARGIN * between,
        QUANTILE (&flat, grain, 0.5F), half.quiet_level, .is_flicker = TRUE };
  }
  return half;
}

float
gd_noise_between (const Set *set)
{
  return MIN (QUANTILE (set, between, QUIET_SHARE) / QUIET_BETWEEN,
      QUANTILE (set, scatter, QUIET_SHARE) * MOST_CLUMPING);
}

void
gd_start_noise (Noise *noise)
{
  *noise =
      (Noise){ .clumping = WHITE_CLUMPING, .graininess = WHITE_GRAININESS };
}

static float
toward (float known, float seen)
{
  return seen > PLAIN_STEP * known || known > PLAIN_STEP * seen
      ? seen
      : known + UPTAKE * (seen - known);
}

static void
move_kind (
    Noise *noise, float clumping, float broad, float graininess, float uptake)
{
  noise->broad += uptake * (broad - noise->broad);
  noise->clumping += uptake * (clumping - noise->clumping);
  noise->graininess += uptake * (graininess - noise->graininess);
}

static float
broad_blotches (const Half *half)
{
  float within =
      half->between - half->scatter * WHITE_CLUMPING / (1 - WHITE_CLUMPING);

  return CLAMP (BROADEST_BLOTCHES * within, 0, half->broad);
}

/* In a moving view, clumps that the grain does not account for are mismatch. */
static void
learn_kind (
    Noise *noise, const Half halves[2], gboolean is_colour, gboolean is_still)
{
  float broad = is_colour && is_still
      ? broad_blotches (&halves[0]) + broad_blotches (&halves[1])
      : 0,
        most_clumping = is_colour ? MOST_COLOUR_CLUMPING : MOST_CLUMPING;
  float between = halves[0].between + halves[1].between + broad,
        variance = between + halves[0].scatter + halves[1].scatter;
  float graininess =
      CLAMP ((halves[0].grain + halves[1].grain) / sqrtf (2 * variance),
          LEAST_GRAININESS, WHITE_GRAININESS);
  float most =
      is_still ? 1 : WHITE_CLUMPING * powf (WHITE_GRAININESS / graininess, 2);
  float clumping =
      CLAMP (between / variance, WHITE_CLUMPING, MIN (most, most_clumping));

  noise->n_sure = MIN (noise->n_sure + 1, N_SURE);
  move_kind (noise, clumping, broad / variance, graininess,
      1 / (float) (is_still ? noise->n_sure : N_SURE));
}

static void
follow_frame (const Past *past, Noise *noise, const Half halves[2],
    gboolean is_colour, gboolean is_alone)
{
  float unit = gd_lane_unit (&past->kind), least = LEAST_VARIANCE * unit * unit;
  float variances[2];
  Half best = { .by_texture = (halves[0].by_texture + halves[1].by_texture) / 2,
    (halves[0].dispersion + halves[1].dispersion) / 2,
    (halves[0].unevenness + halves[1].unevenness) / 2 };
  gboolean is_plain =
      past->is_still || (halves[0].is_flicker && halves[1].is_flicker);
  gboolean is_sure = !is_alone &&
      halves[0].scatter + halves[1].scatter < UNCOUNTED / 1000 &&
      (is_plain ? best.by_texture < STILL_TEXTURE
                : MAX (best.by_texture,
                      MAX (best.dispersion, best.unevenness)) < 1 &&
                  (halves[0].has_flat_parts || halves[1].has_flat_parts));

  if (is_sure &&
      halves[0].scatter + halves[1].scatter >
          2 * KINDLESS_VARIANCE * unit * unit)
    learn_kind (noise, halves, is_colour, is_plain);
  else if (!is_plain)
    move_kind (noise, WHITE_CLUMPING, 0, WHITE_GRAININESS, FORGETTING);
  for (int i = 0; i < 2; i++) {
    float most = powf (halves[i].grain / noise->graininess, 2),
          seen = halves[i].scatter / (1 - noise->clumping);

    if (!is_sure)
      seen = MIN (seen / MAX (halves[i].dispersion, 1) /
              sqrtf (MAX (halves[i].unevenness, 1)),
          most);
    else if (past->is_still)
      seen *= CLAMP (halves[i].patchiness, 1, PATCHIEST);
    /* After a cut, texture cannot be told from more noise. */
    if (past->findings.is_first || (is_alone && past->params.max_frames == 1))
      seen = most;
    else if (is_alone)
      seen = MIN (seen, gd_variance_at (noise, halves[i].quiet_level));
    variances[i] = toward (
        gd_variance_at (noise, halves[i].quiet_level), MAX (seen, least));
  }
  noise->variance = gd_trend_through (
      (float[]){ halves[0].quiet_level, halves[1].quiet_level }, variances);
  /* A change that was too great to count has the next one counted coarsely. */
  noise->highest = is_alone
      ? 0
      : MIN (halves[0].scatter + halves[0].between, 16 * noise->highest);
  noise->usual = (variances[0] + variances[1]) / 2;
  noise->least = MAX (
      variances[1] < variances[0] ? variances[1] : LEAST_SHARE * variances[0],
      least);
}

/* What a probe says of its zone. Where the change is not like noise, it can
 * only lower the figure. */
static Zone
zone_seen (const Noise *noise, const Probe *it, Zone known, gboolean is_still)
{
  float variance = it->scatter + it->between,
        c = is_still ? MAX (noise->clumping, STILL_CLUMPING) : noise->clumping;
  float factor = variance / gd_variance_at (noise, it->level),
        graininess = it->grain / sqrtf (variance + 1e-9F);

  if (it->is_repeated)
    return known;
  if (factor > ZONE_SLACK &&
      graininess >
          (is_still ? SMOOTHEST_STILL : SMOOTHEST_MOVING) * noise->graininess &&
      graininess < GRAINIEST * WHITE_GRAININESS &&
      it->unevenness <
          MOST_UNEVEN * powf (gd_scatter_spread (c) * it->scatter, 2) &&
      it->between < MOST_CLUMPED * c * variance)
    return (Zone){ factor, GRAIN_MARGIN / MIN (graininess, noise->graininess) };
  return (Zone){ MIN (factor, 1 + ZONE_KEPT * MAX (known.factor - 1, 0)),
    GRAIN_MARGIN / noise->graininess };
}

static inline float
extreme (float a, float b, float c, gboolean highest)
{
  return highest ? MAX (MAX (a, b), c) : MIN (MIN (a, b), c);
}

/* Along an axis with `count` zones, which lie `apart` in the array */
static void
spread_along (
    Zone *out, const Zone *in, int n, int apart, int count, gboolean highest)
{
  for (int i = 0; i < n; i++) {
    int at = i / apart % count;
    Zone a = in[at > 0 ? i - apart : i], b = in[i],
         c = in[at + 1 < count ? i + apart : i];

    out[i] = (Zone){ extreme (a.factor, b.factor, c.factor, highest),
      extreme (a.coarseness, b.coarseness, c.coarseness, highest) };
  }
}

/* The lowest or highest figures among each zone and its neighbours. */
static void
spread_zones (const PastChannel *own, Zone *zones, gboolean highest)
{
  int n = own->zones_across * own->zones_down;
  Zone along[MAX_ZONES] = { 0 };

  spread_along (along, zones, n, 1, own->zones_across, highest);
  spread_along (zones, along, n, own->zones_across, own->zones_down, highest);
}

/* A patch of noise must span three zones. It then counts for one more around,
 * since the grain tells more exactly where it ends. */
static void
follow_zones (
    const Past *past, PastChannel *own, const Probe *probes, gboolean is_alone)
{
  Noise *noise = &own->noise;
  int n = own->zones_across * own->zones_down;
  Zone seen[MAX_ZONES] = { 0 };

  for (int i = 0; i < n; i++)
    seen[i] = is_alone
        ? (Zone){ 1, GRAIN_MARGIN / noise->graininess }
        : zone_seen (noise, &probes[i], noise->zones[i], past->is_still);
  spread_zones (own, seen, FALSE);
  spread_zones (own, seen, TRUE);
  spread_zones (own, seen, TRUE);
  for (int i = 0; i < n; i++) {
    Zone *zone = &noise->zones[i];
    float factor = seen[i].factor * ZONE_SLACK * ZONE_SLACK;

    factor = MAX (seen[i].factor, MIN (factor, 1));
    *zone = (Zone){ toward (zone->factor, MAX (factor, 1e-3F)),
      seen[i].coarseness };
    noise->highest = MAX (
        noise->highest, zone->factor * gd_variance_at (noise, probes[i].level));
  }
}

/* Even texture, such as grass, then changes as evenly as noise does. */
static gboolean
is_outrun (Half dark, Half bright)
{
  float scatter = (dark.scatter + bright.scatter) / 2,
        between = (dark.between + bright.between) / 2,
        broad = (dark.broad + bright.broad) / 2;

  return MIN (broad, between) > OUTRUN * OUTRUN &&
      broad > BROADEST_NOISE * between &&
      (between > MOST_CLUMPING * scatter || scatter > UNCOUNTED / 1000);
}

void
gd_follow_noise (Past *past, PastChannel *own, const Set halves[2],
    const Probe *probes, gboolean is_alone)
{
  Half dark = summarise (&halves[0]),
       bright = halves[0].probes[0] == halves[1].probes[0]
      ? dark
      : summarise (&halves[1]);

  /* Colour may come in such blotches, so the leading channel decides. */
  if (own == &past->channels[past->lead]) {
    past->is_outrun = is_outrun (dark, bright);
    past->is_still &= !past->is_outrun;
  }
  is_alone |= past->is_outrun;
  follow_frame (past, &own->noise, (Half[]){ dark, bright },
      past->kind.family == FAMILY_RGB || own != past->channels, is_alone);
  follow_zones (past, own, probes, is_alone);
}
