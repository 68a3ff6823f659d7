/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Runs one operation on its own. */

#pragma once

#include "cases.h"
#include "graph/graph.h"

typedef Rows *(*Operation) (Rows *a, Rows *b, gconstpointer data);

/* `a` and `b` become samples whose white is `max`, and the result comes back as
 * a share of that. It runs on a random back end, in slices and strips. */
Sheet run_operation (GRand *rand, Operation operation, gconstpointer data,
    Sheet a, Sheet b, int max);

/* Patches of a random size, rounded to the levels of a random depth. */
Sheet any_samples (GRand *rand, int largest, int *max);
