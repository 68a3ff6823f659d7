/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Any of the elements in a harness, and frames to give it. */

#pragma once

#include "support/recipe.h"
#include "support/scenes.h"
#include "support/test.h"

#include <gst/check/gstharness.h>
#include <gst/video/video.h>

#define FRAME_TIME ((GstClockTime) GST_SECOND / 25)

/* An element, and the library call that it should come to. It is at its
 * defaults, unless a frame would then depend on those before it. */
typedef struct {
  const char *name;
  Kind kind;
} Element;

G_GNUC_UNUSED static const Element elements[] = {
  { "guidedfilter", KIND_FILTER },
  { "wgif", KIND_FILTER },
  { "gaif", KIND_GAIF },
  { "agf", KIND_AGF },
  { "guideddenoise max-frames=1 noise=0.02", KIND_DENOISE },
  { "dehaze", KIND_DEHAZE },
  { "guidedjoint", KIND_JOINT },
  { "guidedfusion", KIND_FUSION },
};
#define N_ELEMENTS ((int) G_N_ELEMENTS (elements))

#define EACH_ELEMENT(e)                                                        \
  for (const Element *e = elements; e < elements + N_ELEMENTS;                 \
       e++, sheets_free ())

Recipe element_recipe (const Element *element);

typedef struct {
  GstElement *element;
  GstHarness *harness, *guide; /* `guide` is NULL with one input */
  GstBus *bus;
  GstVideoInfo info;
  int n_pushed;
} Rig;

/* From a description such as "gaif radius=3". Upstream is not live. */
Rig *rig_new (const char *description);
void rig_free (Rig *rig);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_free)

GstVideoInfo video_info (GstVideoFormat format, int width, int height);

/* Sets the caps of all inputs. */
void rig_set_info (Rig *rig, GstVideoInfo info);

/* Stamps the buffer as the next frame, and pushes it to all inputs. */
GstFlowReturn rig_push (Rig *rig, GstBuffer *buffer);
GstBuffer *rig_filter (Rig *rig, GstBuffer *buffer);

/* Waits until a two-input element has finished its frame. */
void rig_drain (Rig *rig);
void rig_flush (GstHarness *harness);

/* Sets the caps as for another stream: new caps alone keep the haze estimates.
 */
void rig_start_afresh (Rig *rig, GstVideoInfo info);

/* The next message of this type must mention `cause`. */
void assert_message (GstBus *bus, GstMessageType type, const char *cause);

/* These go through GStreamer's own description of each format. */
GstBuffer *buffer_from_frame (const GstVideoInfo *info, const Frame *frame);
void buffer_fill (
    GstBuffer *buffer, const GstVideoInfo *info, const Frame *frame);
Frame *frame_from_buffer (const GstVideoInfo *info, GstBuffer *buffer);

/* A hazy town with noise, or a flat frame of one level. */
Frame *frame_for (const GstVideoInfo *info, guint32 seed);
GstBuffer *buffer_for (const GstVideoInfo *info, guint32 seed);
GstBuffer *flat_buffer (const GstVideoInfo *info, double level);

/* Asserts that `output` is what the library makes of `input`, and unrefs it. */
void assert_filtered (GstBuffer *output, const GstVideoInfo *info,
    Recipe recipe, const Frame *input);

GstElement *pipeline_parse (const char *description);

/* A pipeline around an element called `f`, whose guide is its own input. */
GstElement *pipeline_around (
    const char *source, const Element *element, const char *sink);
void pipeline_run_to_end (GstElement *pipeline);
void pipeline_free (GstElement *pipeline);
