/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* GstAggregator has no deadlines if an input does not answer on latency, or can
 * buffer less than the other needs, as a live appsrc does by default. But a
 * stalled guide must never stall the output, and both inputs are buffered here.
 * So it is given milder answers, and downstream the true ones. */

#pragma once

#include "gstguidedpair.h"

void gst_guided_pair_watch_latency (GstGuidedPair *self);

gboolean gst_guided_pair_query_latency (GstGuidedPair *self, GstQuery *query);

/* The task must call this before it waits. Of queries that overlap,
 * GstAggregator keeps the last to end, which may have the oldest answers; so
 * this asks once more after any other. */
gboolean gst_guided_pair_is_live (GstGuidedPair *self);
