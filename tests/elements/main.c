/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/test.h"

#include <gst/gst.h>

int
main (int argc, char **argv)
{
  int status;

  gst_init (NULL, NULL);
  /* Directly, as the plugin scanner cannot load a sanitized build. */
  gst_object_unref (gst_plugin_load_file (PLUGIN_FILE, NULL));
  status = tests_run (argc, argv);
  /* The leak tracer reports here, with a warning that is fatal in a test. */
  gst_deinit ();
  return status;
}
