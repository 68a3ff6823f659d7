/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The base class of all the elements. Those with two inputs extend it. */

#pragma once

#include "gstguidedload.h"
#include "gstguidedsettings.h"

#include <gst/video/gstvideofilter.h>

G_BEGIN_DECLS

#define GST_TYPE_GUIDED_BASE (gst_guided_base_get_type ())
#define GST_GUIDED_BASE(object) ((GstGuidedBase *) (object))

typedef struct {
  GstVideoFilter parent;

  /* Under the object lock */
  GstGuidedSettings wanted;
  GstGuidedLoad load;

  /* For the streaming thread alone */
  GstGuidedSettings active;
  GuidedContext *context;
  gboolean downstream_reads_meta;

  /* Of the buffer in hand */
  gboolean settings_failed, unchanged;
} GstGuidedBase;

typedef struct {
  GstVideoFilterClass parent_class;

  /* Filters one frame with the active settings. */
  gboolean (*filter) (GstGuidedBase *self, GstBuffer *buffer,
      const GuidedImage *input, const GuidedImage *output, GError **error);
  /* These may be NULL. The first turns off so many steps of work, and returns
   * how many there were. */
  guint (*shed) (GstGuidedParams *params, guint level);
  gboolean (*changes_nothing) (const GstGuidedParams *params);
} GstGuidedBaseClass;

GType gst_guided_base_get_type (void);

void gst_guided_base_class_install (GstGuidedBaseClass *klass,
    const GstGuidedProperty *properties, const GstGuidedParams *defaults);

G_END_DECLS
