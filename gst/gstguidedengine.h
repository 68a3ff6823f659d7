/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What every element has: its properties, and the library
 * context that they drive. */

#pragma once

#include "gstguidedelements.h"
#include "gstguidedproperty.h"

G_BEGIN_DECLS

typedef struct {
  GuidedDehazeParams library;
  gboolean post_messages, hazy;
  gdouble haze_level;
  gchar ignore[2048];
} GstDehazeParams;

typedef union {
  GuidedFilterParams filter;
  GuidedGaifParams gaif;
  GuidedAgfParams agf;
  GuidedDenoiseParams denoise;
  GstDehazeParams dehaze;
  GuidedJointParams joint;
  GuidedFusionParams fusion;
} GstGuidedParams;

typedef struct {
  GuidedBackend backend;
  guint n_threads;
  GstGuidedParams params;
} GstGuidedSettings;

typedef struct {
  GstElement *element;
  GstGuidedSettings wanted; /* under the element's object lock */

  /* For the streaming thread alone */
  GstGuidedSettings active;
  GuidedContext *context;
} GstGuidedEngine;

/* Gives a concrete element class its properties. `properties` ends with a
 * nameless entry, and the instance has its engine at `engine_offset`. */
void gst_guided_engine_install (GstElementClass *klass, gsize engine_offset,
    const GstGuidedProperty *properties, const GstGuidedParams *defaults);

/* From GObject's `constructed`, when the concrete type is known. */
void gst_guided_engine_init (GstGuidedEngine *engine, GstElement *element);

void gst_guided_engine_init_preset (gpointer interface, gpointer data);

/* Those that can fail post an error. */
gboolean gst_guided_engine_start (GstGuidedEngine *engine);
void gst_guided_engine_stop (GstGuidedEngine *engine);

/* Runs the controllers, and makes the settings active for this buffer. */
gboolean gst_guided_engine_prepare (
    GstGuidedEngine *engine, const GstSegment *segment, GstBuffer *buffer);

/* Returns whether `error` is NULL. If not, posts and frees it. */
gboolean gst_guided_engine_check (GstGuidedEngine *engine, GError *error);

G_END_DECLS
