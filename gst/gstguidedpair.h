/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The base class of the elements with two inputs: one output frame for each
 * frame on `sink`, made with the frame on `guide` that is current then.
 *
 * GstAggregator does not fit. It stays flushing until every pad has flushed,
 * which a still or unseekable guide never does, and it cannot notice an
 * unlinked pad. */

#pragma once

#include "gstguidedengine.h"
#include "gstguidedoutput.h"
#include "gstguidedsync.h"

G_BEGIN_DECLS

#define GST_TYPE_GUIDED_PAIR (gst_guided_pair_get_type ())
#define GST_GUIDED_PAIR(object) ((GstGuidedPair *) (object))

typedef struct {
  GstPad *pad;
  GstSegment segment;
  GstVideoInfo info;
  gboolean has_caps;
} GstGuidedInput;

typedef struct {
  GstElement parent;

  GstGuidedEngine engine;
  GstGuidedSync sync;
  GstGuidedOutput output;

  /* The task reads `sink`, which changes only while no frame is in hand. */
  GstGuidedInput sink, guide;
  gboolean knows_latency, dropped_last;
  guint64 n_processed, n_dropped;

  /* Under the object lock */
  GstClockTime latency;
  gboolean qos;
  GstClockTimeDiff earliest_time;
  gdouble proportion;
} GstGuidedPair;

typedef struct {
  GstElementClass parent_class;

  gboolean (*filter) (GuidedContext *context, const GstGuidedParams *params,
      const GuidedImage *input, const GuidedImage *guide,
      const GuidedImage *output, GError **error);
} GstGuidedPairClass;

GType gst_guided_pair_get_type (void);

void gst_guided_pair_class_install (GstGuidedPairClass *klass,
    const GstGuidedProperty *properties, const GstGuidedParams *defaults);

/* The source pad's task, which takes one frame through. */
void gst_guided_pair_loop (gpointer data);

/* Sets the output's caps for this guide frame, which may be NULL. */
GstFlowReturn gst_guided_pair_negotiate (
    GstGuidedPair *self, const GstVideoInfo *guide);

void gst_guided_pair_post_unlinked (GstGuidedPair *self);

/* Asks both inputs, and answers `query` if one is given. */
gboolean gst_guided_pair_update_latency (GstGuidedPair *self, GstQuery *query);

G_END_DECLS
