/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The `guide` input, whose frames wait here for those on `sink`.
 *
 * GstAggregator runs only when every pad has a buffer, and holds each pad back
 * by itself. But a guide frame may serve many main frames, or none. So the
 * guide's pad queues only a token, for as long as an answer may be here. */

#pragma once

#include "gstguidedtimeline.h"

#include <gst/base/gstaggregator.h>

/* How long the pad may stay unlinked, as it is until decodebin knows its
 * stream. */
#define GST_GUIDED_LINK_SECONDS 3

typedef struct {
  GstAggregatorPad *pad;
  GstPadChainFunction enqueue; /* GstAggregatorPad's own */
  GstBuffer *token;

  GMutex lock;
  GCond changed;
  GstGuidedStream stream;
  GstGuidedTimeline timeline;
  gboolean is_active, has_token, flushing, in_use, overflowed, link_is_overdue;
  GThread *seeker;        /* that is sending a seek to the main input */
  gboolean shares_source; /* as that seek flushed this input too */
  gint is_live;           /* atomic */
  gint latency_was_asked; /* since the task last did; atomic */
  guint32 origin;         /* the number of its stream-start event */
  GstClockID link_timer;

  /* What is known of the main input */
  struct {
    gboolean flushing, ended, is_busy, is_live, loops;
    gint n_unpaired, n_seeks;
    GstGuidedSpan position; /* no later frame starts before this */
    gint64 last_active;
    guint32 origin;
    GThread *thread;
  } main;
} GstGuidedGuide;

/* Holds the lock to the end of the scope, and then wakes whoever waits. */
#define GST_GUIDED_CHANGE(guide)                                               \
  __attribute__ ((cleanup (gst_guided_guide_end_change), unused))              \
  GstGuidedGuide *changing = (g_mutex_lock (&(guide)->lock), (guide))

void gst_guided_guide_end_change (GstGuidedGuide **changing);

void gst_guided_guide_init (GstGuidedGuide *guide, GstAggregatorPad *pad);
void gst_guided_guide_clear (GstGuidedGuide *guide);

/* Drops everything, and refuses frames unless `active`. */
void gst_guided_guide_set_active (GstGuidedGuide *guide, gboolean active);

/* Nothing from the guide goes downstream. */
void gst_guided_guide_follow (GstGuidedGuide *guide, GstEvent *event);

/* Gives the guide's buffers back, and keeps copies. */
void gst_guided_guide_drain (GstGuidedGuide *guide);

/* Returns GST_AGGREGATOR_FLOW_NEED_DATA to wait, or posts an error. Else
 * `frame` has a reference, or no buffer, and `in_use` is set. */
GstFlowReturn gst_guided_guide_pair (GstGuidedGuide *guide,
    GstGuidedSpan wanted, gboolean is_due, GstGuidedFrame *frame);

/* Posts an error if the pad has never been linked. */
gboolean gst_guided_guide_check_link (GstGuidedGuide *guide);
