/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The base class of the elements with two inputs: one output frame for each
 * frame on `sink`, made with the frame on `guide` that is current then.
 *
 * The stream on `sink` passes through the one-input base class, with its
 * events, times and metas. Each frame is held until its guide is known or it is
 * due. A thread of the element then finishes it, so that the thread upstream is
 * free to bring that guide. Whichever thread finishes a frame holds the stream
 * lock of `sink`. */

#pragma once

#include "gstguidedbase.h"
#include "gstguidedtimeline.h"

#define GST_TYPE_GUIDED_PAIR (gst_guided_pair_get_type ())
#define GST_GUIDED_PAIR(object) ((GstGuidedPair *) (object))

enum {
  PROP_LATENCY = 1,
  PROP_QOS,
  PROP_MIN_UPSTREAM_LATENCY,
  PROP_EMIT_SIGNALS,
  N_PAIR_PROPS = 7
};

typedef struct {
  gboolean is_live, guide_is_live;
  GstClockTime min, max;
} GstGuidedLatency;

typedef struct {
  GstPad *pad;
  GstGuidedStream stream;
  gboolean flushing;
  guint32 origin; /* the number of its stream-start event */
} GstGuidedInput;

typedef struct {
  GstGuidedBase parent;
  GThread *finisher;

  /* Under the stream lock of `sink` */
  GstCaps *input_caps;
  GQueue early_events;     /* that wait for the output's caps */
  GQueue late_events;      /* that wait for the held frame */
  GstGuidedFrame chosen;   /* the guide of the frame being made */
  GstVideoInfo guide_info; /* that the output's caps are for */
  GstFlowReturn flow;      /* of the last frame */
  gboolean must_negotiate, dropped_last;
  guint64 n_processed;

  /* The rest is under this lock. */
  GMutex lock;
  GCond changed;
  GstGuidedInput main, guide;
  gboolean is_running;

  GstGuidedFrame held;
  GstClockTime held_time; /* when it is first shown, in running time */
  GstGuidedSpan position; /* no later main frame starts before this */
  GThread *main_thread;
  gint64 last_active;
  gboolean has_ended, is_busy;

  GstGuidedTimeline timeline;
  gboolean guide_in_use, guide_overflowed;
  gint64 link_deadline;

  GstGuidedLatency upstream;
  guint n_latency_changes, n_latency_changes_seen;
  GstClockID deadline; /* of the held frame */
  gboolean is_due;

  GThread *seeker;         /* that is sending a seek to `sink` */
  GstEvent *key_unit_seek; /* that waits to see where `sink` lands */
  gint n_seeks;
  gboolean loops, shares_source, main_has_flushed;

  GValue properties[N_PAIR_PROPS];
} GstGuidedPair;

typedef struct {
  GstGuidedBaseClass parent_class;

  gboolean (*filter) (GuidedContext *context, const GstGuidedParams *params,
      const GuidedImage *input, const GuidedImage *guide,
      const GuidedImage *output, GError **error);
} GstGuidedPairClass;

GType gst_guided_pair_get_type (void);

#define GST_GUIDED_PAIR_BASE_CLASS                                             \
  ((GstBaseTransformClass *) g_type_class_peek (GST_TYPE_GUIDED_BASE))

/* Holds the lock to the end of the scope, and then wakes whoever waits. */
#define GST_GUIDED_PAIR_LOCK_SCOPE(self)                                       \
  __attribute__ ((cleanup (gst_guided_pair_unlock), unused))                   \
  GstGuidedPair *locked = (g_mutex_lock (&(self)->lock), (self))

#define GST_GUIDED_PAIR_SET(self, field, value)                                \
  (g_mutex_lock (&(self)->lock), (self)->field = (value),                      \
      gst_guided_pair_unlock (&(self)))

static inline void
gst_guided_pair_unlock (GstGuidedPair **locked)
{
  g_cond_broadcast (&(*locked)->changed);
  g_mutex_unlock (&(*locked)->lock);
}

void gst_guided_pair_install_main (GstBaseTransformClass *klass);
void gst_guided_pair_install_caps (GstBaseTransformClass *klass);
void gst_guided_pair_add_guide_pad (GstGuidedPair *self);

/* With the lock held: whether the held frame's guide is known for certain */
gboolean gst_guided_pair_settle (GstGuidedPair *self);
/* Posts an error if `guide` has never been linked. */
gboolean gst_guided_pair_check_link (GstGuidedPair *self);

gboolean gst_guided_pair_query_guide_caps (
    GstGuidedPair *self, GstQuery *query);
gboolean gst_guided_pair_propose_allocation (GstQuery *query);
/* False only for a caps event whose frames cannot be filtered */
gboolean gst_guided_pair_accepts (GstGuidedPair *self, GstEvent *event);
/* Brings the output's caps up to date for the guide, if that is `known`. */
GstFlowReturn gst_guided_pair_negotiate (
    GstGuidedPair *self, const GstVideoInfo *known);

gboolean gst_guided_pair_query_latency (GstGuidedPair *self, GstQuery *query);
/* These need the lock, and the first may release it meanwhile. */
void gst_guided_pair_update_latency (GstGuidedPair *self);
gboolean gst_guided_pair_is_due (GstGuidedPair *self);
void gst_guided_pair_clear_deadline (GstGuidedPair *self);

gboolean gst_guided_pair_seek (GstGuidedPair *self, GstEvent *seek);
/* For each segment on `sink` */
void gst_guided_pair_finish_seek (GstGuidedPair *self);
