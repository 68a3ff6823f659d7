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
  GstGuidedStream stream;
  gboolean flushing;
  guint32 origin;  /* the number of its stream-start event */
  GThread *thread; /* that last brought it data */
  gint64 active_at;
} GstGuidedInput;

/* Under the stream lock of `sink` */
typedef struct {
  GstCaps *input_caps;
  GQueue early_events;     /* that wait for the output's caps */
  GstGuidedFrame chosen;   /* the guide of the frame being made */
  GstVideoInfo guide_info; /* that the output's caps are for */
  GstFlowReturn flow;      /* of the last frame */
  gboolean must_negotiate, dropped_last;
  guint64 n_processed;
} GstGuidedOutput;

typedef struct {
  GstGuidedBase parent;
  GstPad *sink_pad, *guide_pad; /* set once, so read under no lock */
  GstGuidedOutput output;

  /* The rest is under this lock. Whoever changes what another thread may be
   * waiting for calls gst_guided_pair_wake(). Moments in gint64 are monotonic
   * times. */
  GMutex lock;
  GCond changed;
  GstGuidedInput main, guide;
  GThread *finisher;
  gboolean finisher_is_blocked; /* on the stream lock, or in pushing */

  GstGuidedWaiting held;
  GArray *backlog;           /* of GstGuidedWaiting, behind the held frame */
  guint n_frames_behind;     /* in the backlog */
  guint most_frames_waiting; /* while the next one may come */
  GstGuidedSpan position;    /* no later main frame starts before this */
  GstGuidedWaiting latest;   /* the times of the last frame to come */
  gint64 held_at, look_again_at; /* the second is 0 if only news can help */
  gboolean has_ended, is_busy;

  GstGuidedTimeline timeline;
  gboolean guide_in_use, guide_is_wanted, guide_overflowed;
  gint64 link_deadline;

  GstGuidedLatency upstream;
  guint n_latency_changes, n_latency_changes_seen;
  guint n_latency_queries, last_latency_answered;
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

#define GST_GUIDED_PAIR_LOCK_SCOPE(self)                                       \
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker =                              \
      g_mutex_locker_new (&(self)->lock)

static inline void
gst_guided_pair_wake (GstGuidedPair *self)
{
  g_cond_broadcast (&self->changed);
}

/* Until woken, or until `time` unless that is 0 */
static inline void
gst_guided_pair_wait (GstGuidedPair *self, gint64 time)
{
  if (time)
    g_cond_wait_until (&self->changed, &self->lock, time);
  else
    g_cond_wait (&self->changed, &self->lock);
}

/* How long one input waits for the other to show a sign of life */
#define GST_GUIDED_STALL (3 * G_TIME_SPAN_SECOND)

/* How many frames of this size may wait on one input */
guint gst_guided_most_frames (gsize frame_size);

/* Replaces a buffer with a copy, so that it can go back to its pool. The second
 * does so only if the pool is of a fixed size. */
void gst_guided_copy_out (GstBuffer **buffer);
void gst_guided_copy_out_of_fixed_pool (GstBuffer **buffer);

void gst_guided_pair_install_main (GstBaseTransformClass *klass);
void gst_guided_pair_install_caps (GstBaseTransformClass *klass);
void gst_guided_pair_add_guide_pad (GstGuidedPair *self);

/* These need the stream lock of `sink`. The second also needs the pair's own
 * lock, which it releases meanwhile. */
gboolean gst_guided_pair_pass_event (GstGuidedPair *self, GstEvent *event);
void gst_guided_pair_finish_held (GstGuidedPair *self);
/* With the lock held, which it may release: whether that is to be done now */
gboolean gst_guided_pair_is_ready (GstGuidedPair *self);
/* The first needs the lock, and posts an error if there is no thread to be had.
 */
gboolean gst_guided_pair_start_finisher (GstGuidedPair *self);
void gst_guided_pair_stop_finisher (GstGuidedPair *self);

/* With the lock held: whether the held frame's guide is as sure as it will get.
 * If not, it sets `look_again_at`. */
gboolean gst_guided_pair_settle (GstGuidedPair *self);
/* Posts an error if `guide` has never been linked. */
gboolean gst_guided_pair_check_link (GstGuidedPair *self);

gboolean gst_guided_pair_query_caps (
    GstGuidedPair *self, GstPadDirection direction, GstQuery *query);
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
