/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

GST_DEBUG_CATEGORY_EXTERN (gst_guided_debug);
#define GST_CAT_DEFAULT gst_guided_debug

#define GST_GUIDED_AUTHOR "The gst-guided developers"

GST_ELEMENT_REGISTER_DECLARE (agf);
GST_ELEMENT_REGISTER_DECLARE (dehaze);
GST_ELEMENT_REGISTER_DECLARE (gaif);
GST_ELEMENT_REGISTER_DECLARE (guideddenoise);
GST_ELEMENT_REGISTER_DECLARE (guidedfilter);
GST_ELEMENT_REGISTER_DECLARE (guidedfusion);
GST_ELEMENT_REGISTER_DECLARE (guidedjoint);
GST_ELEMENT_REGISTER_DECLARE (wgif);

G_END_DECLS
