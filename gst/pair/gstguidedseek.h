/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The main input decides where a seek lands. A guide that cannot follow is
 * held. */

#pragma once

#include "gstguidedpair.h"

gboolean gst_guided_pair_seek (GstGuidedPair *self, GstEvent *seek);

/* For the task, at each segment on `sink`. */
void gst_guided_pair_finish_seek (GstGuidedPair *self);
