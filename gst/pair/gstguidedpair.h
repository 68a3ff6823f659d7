/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The base class of the elements with two inputs: one output frame for each
 * frame on `sink`, made with the frame on `guide` that is current then. The
 * output is the stream on `sink`, with its events, times and metas. */

#pragma once

#include "gstguidedengine.h"
#include "gstguidedguide.h"

G_BEGIN_DECLS

#define GST_TYPE_GUIDED_PAIR (gst_guided_pair_get_type ())
#define GST_GUIDED_PAIR(object) ((GstGuidedPair *) (object))

typedef struct {
  GstAggregator parent;

  GstGuidedEngine engine;
  GstAggregatorPad *sink;
  GstGuidedGuide guide;
  gint flow; /* of the last frame; atomic */

  /* For the source pad's task alone */
  GstGuidedStream stream;
  GstCaps *input_caps, *output_caps; /* the second is NULL until negotiated */
  GstVideoInfo output_info;
  GQueue early_events; /* that wait for the output's first caps */
  gboolean must_negotiate, dropped_last;
  guint64 n_processed, n_dropped;

  /* Under the object lock */
  GstClockTime latency;
  gboolean qos;
  GstClockTimeDiff earliest_time;
  gdouble proportion;

  /* Under the guide's lock: a seek that waits to see where `sink` lands */
  GstEvent *key_unit_seek;
  gboolean sink_has_flushed;
} GstGuidedPair;

typedef struct {
  GstAggregatorClass parent_class;

  gboolean (*filter) (GuidedContext *context, const GstGuidedParams *params,
      const GuidedImage *input, const GuidedImage *guide,
      const GuidedImage *output, GError **error);
} GstGuidedPairClass;

GType gst_guided_pair_get_type (void);

void gst_guided_pair_class_install (GstGuidedPairClass *klass,
    const GstGuidedProperty *properties, const GstGuidedParams *defaults);

G_END_DECLS
