/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "ops/gaussian.h"
#include "block.h"

#include <math.h>

static Rows *
gaussian (Rows *a, Rows *b, gconstpointer sigma)
{
  return gd_gaussian (a, *(const double *) sigma, 3);
}

TEST (matches_the_direct_sum)
{
  ROUNDS (100) {
    int max;
    Sheet in = any_samples (rand, 150, &max);
    double sigma = PICK (GUIDED_MIN_SIGMA, 0.4, 1, 2.3, 7, GUIDED_MAX_SIGMA);
    Sheet expected =
        ref_gaussian (in, sigma, sigma, SQUARE ((int) lround (3 * sigma)));

    g_assert_cmpfloat (
        sheet_max_error (
            run_operation (rand, gaussian, &sigma, in, in, max), expected),
        <, 2e-6);
  }
}
