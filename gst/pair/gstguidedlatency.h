/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* GstAggregator has no deadlines if an input does not answer on latency, or can
 * buffer less than the other needs, as a live appsrc does by default. But a
 * stalled guide must never stall the output, and both inputs are buffered here.
 * So it is given milder answers, and downstream the true ones. */

#pragma once

#include "gstguidedpair.h"

void gst_guided_pair_watch_latency (GstGuidedPair *self);

/* Completes a query that GstAggregator has answered. */
gboolean gst_guided_pair_limit_latency (GstGuidedPair *self, GstQuery *query);
