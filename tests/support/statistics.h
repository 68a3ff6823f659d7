/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The figures that the judge of `adaptive` goes by. */

#pragma once

#include "filters/dehaze/adaptive/judge.h"
#include "frame.h"

Statistics statistics_of (GuidedContext *context, const Frame *frame);

/* Their means over a few generated pictures. A fit records these, so that a
 * test can tell when it no longer suits the statistics. */
Statistics statistics_fingerprint (void);
