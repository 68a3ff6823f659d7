/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

GST_DEBUG_CATEGORY_EXTERN (gst_guided_debug);
#define GST_CAT_DEFAULT gst_guided_debug

#define GST_GUIDED_AUTHOR "The gst-guided developers"

/* clang-format off */
#define GST_GUIDED_ELEMENTS(X) \
  X (guidedfilter) \
  X (wgif) \
  X (gaif) \
  X (agf) \
  X (guideddenoise) \
  X (dehaze) \
  X (guidedjoint) \
  X (guidedfusion)
/* clang-format on */

#define GST_GUIDED_DECLARE(name) GST_ELEMENT_REGISTER_DECLARE (name);
GST_GUIDED_ELEMENTS (GST_GUIDED_DECLARE)

G_END_DECLS
