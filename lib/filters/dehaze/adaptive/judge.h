/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Whether a frame is hazy. */

#pragma once

#include "statistics.h"

/* Between these log odds of haze, the filter fades in. */
#define CLEAR_ODDS (-1.0)
#define HAZY_ODDS 1.4

/* Takes a glance into the verdict. */
void gd_judge (Dehazing *dehazing, const Survey *glance);

/* Whether the verdict needs a glance at this frame. */
gboolean gd_judge_is_due (const Dehazing *dehazing);

/* How much of the filter's effect the stream needs now, from 0 to 1. */
double gd_verdict (Dehazing *dehazing);
