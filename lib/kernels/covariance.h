/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Covariances from narrow sums. */

#pragma once

#include "tier.h"

/* Column x of three and of six rows */
#define THREE(rows) (rows)[0][x], (rows)[1][x], (rows)[2][x]
#define SIX(rows) THREE (rows), THREE ((rows) + 3)

/* E[gp] - E[g] E[p] cancels badly in floats. Centred on whole numbers near the
 * means it does not, and the centred sum is exact even if the raw one wraps. */
typedef struct {
  guint32 centre, rest; /* the sum is count x centre + rest */
} Centred;

static inline Centred
centre_sum (guint32 sum, guint32 count, float share)
{
  guint32 centre = (guint32) bits_of (mean_of (sum, share) + ROUNDING_BIAS) -
      ROUNDING_BIAS_BITS;

  return (Centred){ centre, sum - count * centre };
}

static inline float
about_the_means (guint32 centred_sum, Centred g, Centred p, float share)
{
  return ((float) (gint32) centred_sum -
             (float) (gint32) g.rest * share * (float) (gint32) p.rest) *
      share;
}

static inline float
covariance_of (
    guint32 sum_g, guint32 sum_p, guint32 sum_gp, guint32 count, float share)
{
  Centred g = centre_sum (sum_g, count, share),
          p = centre_sum (sum_p, count, share);

  return about_the_means (
      sum_gp - g.centre * sum_p - p.centre * g.rest, g, p, share);
}

static inline float
variance_of (guint32 sum, guint32 sum_of_squares, guint32 count, float share)
{
  Centred g = centre_sum (sum, count, share);

  return about_the_means (
      sum_of_squares - g.centre * (sum + g.rest), g, g, share);
}
