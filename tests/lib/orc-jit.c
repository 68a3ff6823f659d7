/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ORC falls back to C with no more than a log line if it cannot compile a
 * program for the CPU that it runs on. */

#include "kernels/kernels.h"
#include "support/test.h"

#include <orc/orc.h>
#include <orc/orcdebug.h>
#include <string.h>

static int n_compiled;

static void
watch_log (int level, const char *file, const char *function, int line,
    const char *format, va_list args)
{
  g_autofree char *text = g_strdup_vprintf (format, args);

  if (level <= ORC_DEBUG_WARNING)
    g_error ("ORC: %s", text);
  n_compiled += strstr (text, "finished compiling (success)") != NULL;
}

TEST (every_program_compiles_for_this_cpu)
{
  orc_init ();
  if (!orc_target_get_default ()) {
    g_test_skip ("ORC has no code generator for this CPU");
    return;
  }
  orc_debug_set_print_function (watch_log);
  orc_debug_set_level (ORC_DEBUG_INFO);
  g_assert_nonnull (gd_kernels_for (GUIDED_BACKEND_ORC));
  g_test_message ("%d programs for %s", n_compiled,
      orc_target_get_name (orc_target_get_default ()));
  g_assert_cmpint (n_compiled, >, 50);
}
