/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the probes say of the whole frame: whether the exposure has changed, and
 * whether the past still shows the same view. */

#include "formats/colour.h"
#include "ops/arithmetic.h"
#include "past.h"

/* Samples are clipped this near to either end of their range. A mask has less
 * than this share of the noise's grain, and part of a macroblock is masked if a
 * subblock has less than this share of its scatter. */
#define CLIPPED 0.02F
#define MASK_GRAIN 0.3F
#define MASK_SCATTER 0.003F
/* Fewer macroblocks than this share say nothing of the whole. */
#define LEAST_SHARE_SEEN 0.2F

/* In deviations of the noise: the past follows a change of exposure from the
 * first of these, and is probed again after the second. A change as great as a
 * flash tells nothing of the noise. */
#define LEAST_DRIFT 0.04F
#define GREAT_DRIFT 0.5F
#define FLASH (0.06F * LANE_RANGE)
#define MOST_GAIN 2.0F

/* In a cut, this share of the past's pattern is gone, by so many deviations.
 * The subblocks see to it themselves where it exceeds so many variances. */
#define CUT_SHARE 0.6F
#define SURE_CUT 6
#define PLAIN_CUT 40
/* A view is still once less than this has gone for so many frames. */
#define STILL_SHARE 0.06F
#define N_STILL 4

/* Light that varies can pass for noise, but not in the flattest macroblocks.
 * What is reported is at most so many times their change. */
#define FLATTEST_SHARE 0.05F
#define FLATTEST_MARGIN 2

/* The change is counted in so many steps for a deviation of the noise. */
#define STEPS_PER_DEVIATION 8

typedef struct {
  Probe probes[MAX_ZONES];
  Set all, fresh, live, halves[2];
} Sample;

/* A power of two has an exact inverse. */
static void
choose_step (const Past *past, PastChannel *own)
{
  float deviation = MAX (sqrtf (own->noise.highest),
                        (float) past->params.noise * LANE_RANGE) *
      MAX ((float) past->params.strength, 1);

  own->step = exp2f (
      roundf (log2f (CLAMP (deviation, gd_lane_unit (&past->kind), LANE_RANGE) /
          STEPS_PER_DEVIATION)));
}

static gboolean
is_enough (const Sample *sample, const Set *set)
{
  return (float) set->n >= LEAST_SHARE_SEEN * (float) sample->all.n;
}

static gboolean
is_clipped (float level)
{
  return fabsf (level / LANE_RANGE - 0.5F) > 0.5F - CLIPPED;
}

static void
take_sample (const Past *past, const PastChannel *own, Sample *sample)
{
  float least_grain =
      MASK_GRAIN * own->noise.graininess * sqrtf (own->noise.least);

  gd_probe (past, own, sample->probes);
  sample->all.n = own->zones_across * own->zones_down;
  for (int i = 0; i < sample->all.n; i++)
    sample->all.probes[i] = &sample->probes[i];
  SELECT (&sample->fresh, &sample->all, !it->is_repeated);
  SELECT (&sample->live, &sample->fresh,
      !is_clipped (it->level) &&
          (past->findings.is_first || !is_clipped (it->level - it->change)) &&
          it->grain > least_grain &&
          (it->least_scatter > MASK_SCATTER * it->scatter ||
              it->scatter > UNCOUNTED / 100));
  gd_split_by_level (
      is_enough (sample, &sample->live) ? &sample->live : &sample->all,
      sample->halves);
}

/* A change that undoes the past's own pattern all over the frame is a cut,
 * however faint. The past's noise is part of that pattern, and always goes; it
 * may clump more than is known so far. */
static float
share_gone (const Noise *noise, const Set *set)
{
  float quiet = gd_noise_between (set), pattern = 0, gone = 0, doubt = 0;

  for (int i = 0; i < set->n; i++) {
    const Probe *it = set->probes[i];
    float between = MAX (noise->clumping * gd_variance_at (noise, it->level),
              it->uncertainty * quiet),
          weight = 1 / (it->pattern + 4 * between);

    pattern += weight * (it->pattern - it->uncertainty * between / 2);
    gone += weight * (it->gone - it->uncertainty * between);
    doubt += weight * weight * it->pattern * MAX (between, it->between) / 15;
  }
  return gone > SURE_CUT * sqrtf (doubt) ? gone / MAX (pattern, gone) : 0;
}

static void
find_cut (Past *past, const Noise *noise, const Set *fresh)
{
  float gone = share_gone (noise, fresh);
  Set faint;

  SELECT (&faint, fresh,
      it->between <
          PLAIN_CUT * noise->clumping * gd_variance_at (noise, it->level));
  past->findings.is_cut = gone > CUT_SHARE;
  past->starts_afresh |=
      past->findings.is_cut && share_gone (noise, &faint) > CUT_SHARE;
  past->n_until_still = past->is_still && gone < STILL_SHARE
      ? MAX (past->n_until_still - 1, 0)
      : N_STILL;
  past->is_still = past->n_until_still == 0;
}

typedef struct {
  const Plane *picture;
  Trend exposure;
  double white;
} Exposing;

static void
expose (Graph *graph, int part, gconstpointer data)
{
  const Exposing *self = data;
  Rows *past = gd_load (graph, self->picture);
  Trend to = self->exposure;

  gd_store_in_place (past->max
          ? gd_samples (past, to.slope, to.offset, past->max)
          : gd_clamp_affine (past, to.slope, to.offset, 0, self->white),
      self->picture);
}

/* The past takes on the median change of each half. Returns the greater one. */
static float
follow_exposure (Past *past, int channel, const Set halves[2])
{
  PastChannel *own = &past->channels[channel];
  float black = (float) gd_levels (&past->kind, channel).zero *
      gd_lane_unit (&past->kind);
  float now[2], before[2], drift = 0;
  Trend to;

  for (int i = 0; i < 2; i++) {
    now[i] = QUANTILE (&halves[i], level, 0.5F);
    before[i] = now[i] - QUANTILE (&halves[i], change, 0.5F);
    drift = MAX (drift, fabsf (now[i] - before[i]));
  }
  if (drift < LEAST_DRIFT * sqrtf (own->noise.usual))
    return drift;
  /* Highlights clip in a flash, so its gain is told by the darker half. */
  if (MIN (fabsf (now[0] - before[0]), before[0] - black) > FLASH)
    to = gd_trend_through (
        (float[]){ black, before[0] }, (float[]){ black, now[0] });
  else
    to = gd_trend_through (before, now);
  if (to.slope < 1 / MOST_GAIN || to.slope > MOST_GAIN)
    to = (Trend){ 1, (now[0] - before[0] + now[1] - before[1]) / 2 };
  gd_run_pass (past->context, 1, expose,
      &(Exposing){ &own->picture, to, gd_lane_white (&past->kind) });
  own->exposure = to;
  return drift;
}

static gboolean
is_lost (const Past *past)
{
  return !past->params.follow_motion && !past->is_still;
}

static void
report (Past *past, const Noise *noise, const Sample *sample)
{
  float relief = QUANTILE (&sample->live, relief, FLATTEST_SHARE);
  Set matched, flat;

  SELECT (&matched, &sample->fresh,
      it->scatter < 2 * gd_variance_at (noise, it->level) *
              noise->zones[it - sample->probes].factor);
  past->findings.has_news = !past->findings.is_first;
  SELECT (&flat, &sample->live, it->relief <= relief);
  past->findings.noise = sqrtf (MIN (noise->usual,
                             FLATTEST_MARGIN *
                                 (QUANTILE (&flat, scatter, 0.5F) +
                                     QUANTILE (&flat, between, 0.5F)))) /
      LANE_RANGE;
  /* What is not followed only seems to match, where noise hides it. */
  past->findings.matched =
      is_lost (past) ? 0 : (double) matched.n / MAX (sample->fresh.n, 1);
}

void
gd_measure_channel (Past *past, int channel)
{
  PastChannel *own = &past->channels[channel];
  gboolean is_first = past->findings.is_first;
  Sample sample;
  float unit = gd_lane_unit (&past->kind), drift;

  if (is_first)
    gd_start_noise (&own->noise);
  choose_step (past, own);
  take_sample (past, own, &sample);
  own->exposure = (Trend){ 1, 0 };
  past->findings.colour[channel] = past->findings.last_colour[channel] =
      QUANTILE (&sample.all, level, 0.5F) / unit;
  /* What has not changed since the first frame had no noise in that. */
  if (past->findings.is_repeat ||
      (!is_enough (&sample, &sample.fresh) && past->n_frames > 1))
    return;

  drift = is_first ? 0 : follow_exposure (past, channel, sample.halves);
  past->findings.last_colour[channel] =
      (past->findings.colour[channel] - own->exposure.offset / unit) /
      own->exposure.slope;
  if (drift > GREAT_DRIFT * sqrtf (own->noise.usual))
    take_sample (past, own, &sample);
  if (!is_first && channel == past->lead && is_enough (&sample, &sample.fresh))
    find_cut (past, &own->noise, &sample.fresh);
  gd_follow_noise (past, own, sample.halves, sample.probes,
      is_first || past->findings.is_cut || drift > FLASH ||
          (is_lost (past) && !gd_is_zero (past->view)));
  choose_step (past, own);
  if (channel == past->lead)
    report (past, &own->noise, &sample);
}
