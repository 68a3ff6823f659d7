/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Decides how much work an element sheds while its frames keep coming late. */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* It starts as zeros. Times are running times. */
typedef struct {
  guint n_steps, level; /* the steps of work that can be shed, and that are */
  guint n_late;
  GstClockTimeDiff lateness; /* of the last frame */
  GstClockTime calm_since, taken_up_at, patience;
} GstGuidedLoad;

/* Takes in a QoS event, and returns whether the level has changed. */
gboolean gst_guided_load_observe (GstGuidedLoad *load, GstEvent *event);

G_END_DECLS
