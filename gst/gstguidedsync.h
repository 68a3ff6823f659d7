/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where the two streaming threads of a two-input element meet its task. Each
 * input can leave one frame and go on, so two branches of a tee never block
 * each other. */

#pragma once

#include "gstguidedtimeline.h"

G_BEGIN_DECLS

/* How long a guide pad may stay unlinked, as it does until decodebin knows its
 * stream. */
#define GST_GUIDED_LINK_SECONDS 3

typedef struct {
  GMutex lock;
  GCond changed;

  GstBuffer *frame; /* of the main input, until the task is done with it */
  GstGuidedSpan span;
  GstFlowReturn flow;        /* of the last frame, or FLUSHING or EOS */
  GstClockTimeDiff position; /* no later main frame starts before this */

  GstGuidedTimeline timeline;
  gboolean guide_flushing, guide_in_use, guide_stalled;
  gint64 link_deadline;
  gint n_seeks; /* under way */

  GstClockTime patience; /* with a late guide; none unless live */
} GstGuidedSync;

typedef enum {
  GST_GUIDED_PAIRED,
  GST_GUIDED_FLUSHED,
  GST_GUIDED_UNLINKED,
} GstGuidedPairing;

void gst_guided_sync_init (GstGuidedSync *sync);
void gst_guided_sync_clear (GstGuidedSync *sync);

/* Drops everything, ready for a new run. */
void gst_guided_sync_reset (GstGuidedSync *sync);

void gst_guided_sync_set_patience (GstGuidedSync *sync, GstClockTime patience);

/* Holds pairing while a seek has reached only one of the inputs. */
void gst_guided_sync_set_seeking (GstGuidedSync *sync, gboolean seeking);

/* For the main input. `push` and `drain` wait for the frame before, and return
 * its flow. */
GstFlowReturn gst_guided_sync_push (
    GstGuidedSync *sync, GstBuffer *buffer, GstGuidedSpan span);
GstFlowReturn gst_guided_sync_drain (GstGuidedSync *sync);
void gst_guided_sync_skip_to (GstGuidedSync *sync, GstClockTimeDiff position);
void gst_guided_sync_set_ended (GstGuidedSync *sync, gboolean ended);
/* Stop flushing only once the task has paused. */
void gst_guided_sync_set_flushing (GstGuidedSync *sync, gboolean flushing);

/* For the guide */
GstFlowReturn gst_guided_sync_push_guide (
    GstGuidedSync *sync, const GstGuidedGuideFrame *frame);
void gst_guided_sync_add_guide_gap (GstGuidedSync *sync, GstClockTimeDiff end);
/* Returns whether there is a guide frame to hold. */
gboolean gst_guided_sync_set_guide_ended (GstGuidedSync *sync, gboolean ended);
void gst_guided_sync_set_guide_flushing (
    GstGuidedSync *sync, gboolean flushing);
/* Gives the guide's buffers back, and keeps copies. */
void gst_guided_sync_drain_guide (GstGuidedSync *sync);

/* For the task, in this order. `take` lends the frame until `finish`, or
 * returns NULL when flushing. `guide` gets a reference, or no buffer if there
 * is none. */
GstBuffer *gst_guided_sync_take (GstGuidedSync *sync);
GstGuidedPairing gst_guided_sync_pair (
    GstGuidedSync *sync, GstPad *guide_pad, GstGuidedGuideFrame *guide);
void gst_guided_sync_release_guide (GstGuidedSync *sync);
void gst_guided_sync_finish (GstGuidedSync *sync, GstFlowReturn flow);

G_END_DECLS
