/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The guided filters for an input whose zeros mean "unknown". */

#pragma once

#include "formats/picture.h"
#include "ops/regression.h"

/* A channel of `input` as gd_regress_to_samples() would give it, from its known
 * samples alone. It stays 0 where no window holds any. */
Rows *gd_regress_over_holes (const Regression *regression, const Picture *input,
    int channel, double detail);
