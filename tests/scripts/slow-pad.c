/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Preloaded, it holds up the thread that adds rtspsrc's first pad, as a busy
 * machine may. */

#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include <dlfcn.h>
#include <gst/gst.h>

gboolean
gst_element_add_pad (GstElement *element, GstPad *pad)
{
  static int n_pads;
  __typeof__ (gst_element_add_pad) *add = dlsym (RTLD_NEXT, __func__);

  if (g_str_equal (G_OBJECT_TYPE_NAME (element), "GstRTSPSrc") &&
      g_atomic_int_add (&n_pads, 1) == 0)
    g_usleep (G_USEC_PER_SEC);
  return add (element, pad);
}
