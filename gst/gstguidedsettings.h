/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The values of an element's properties. */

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

/* Gives a concrete element class its properties. `properties` ends with a
 * nameless entry. An instance keeps their values at `offset`, under its object
 * lock. */
void gst_guided_settings_install (GstElementClass *klass, gsize offset,
    const GstGuidedProperty *properties, const GstGuidedParams *defaults);

/* For GObject's `constructed`, when the concrete type is known. */
GstGuidedSettings gst_guided_settings_defaults (GType type);

void gst_guided_settings_init_preset (gpointer interface, gpointer data);

G_END_DECLS
