/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ORC falls back to C with no more than a log line if it cannot compile a
 * program for the CPU that it runs on. */

#include "kernels/orc/vet.h"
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

static void
count_fallback (
    const char *domain, GLogLevelFlags level, const char *text, gpointer count)
{
  g_test_message ("%s", text);
  ++*(int *) count;
}

TEST (every_program_compiles_for_this_cpu_and_is_right)
{
  static int n_fallbacks;

  g_log_set_handler ("guided", G_LOG_LEVEL_INFO, count_fallback, &n_fallbacks);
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
  g_assert_cmpint (n_compiled, >, 45);
  g_assert_cmpint (n_fallbacks, ==, 0);
}

static void
multiply_wrongly_at_the_end (const FloatsCall *call)
{
  gd_kernels_for (GUIDED_BACKEND_C)->multiply (call);
  call->out[call->n - 1] += 1;
}

static void
multiply_past_the_end (const FloatsCall *call)
{
  gd_kernels_for (GUIDED_BACKEND_C)->multiply (call);
  call->out[call->n] = 0;
}

static void
bilateral_without_taps (const BilateralCall *call)
{
  for (int x = 0; x < call->n; x++)
    call->out[x] = call->input[x];
}

TEST (a_bilateral_that_drops_its_taps_is_replaced)
{
  const Kernels *plain = gd_kernels_for (GUIDED_BACKEND_C);
  Kernels table = *plain;

  table.bilateral = bilateral_without_taps;
  gd_vet_kernels (&table, plain);
  g_assert_true (table.bilateral == plain->bilateral);
}

TEST (a_wrong_kernel_is_replaced_and_logged)
{
  const Kernels *plain = gd_kernels_for (GUIDED_BACKEND_C),
                *good =
                    gd_kernels_for (gd_resolve_backend (GUIDED_BACKEND_AUTO));

  for (int k = 0; k < 2; k++) {
    Kernels table = *good;
    int n_fallbacks = 0;
    guint handler = g_log_set_handler (
        "guided", G_LOG_LEVEL_INFO, count_fallback, &n_fallbacks);
    gint64 start = g_get_monotonic_time ();

    table.multiply = k ? multiply_past_the_end : multiply_wrongly_at_the_end;
    gd_vet_kernels (&table, plain);
    g_test_message ("%d microseconds", (int) (g_get_monotonic_time () - start));
    g_log_remove_handler ("guided", handler);
    g_assert_cmpint (n_fallbacks, ==, 1);
    g_assert_true (
        table.multiply == plain->multiply && table.divide == good->divide);
  }
}

#define LOOP(name)                                                             \
  {                                                                            \
#name, G_STRUCT_OFFSET(Kernels, name)                                      \
  }

static RowKernel
entry_of (const Kernels *table, gsize offset)
{
  return G_STRUCT_MEMBER (RowKernel, table, offset);
}

/* A fused entry that is NULL gives way to the others here. */
TEST (no_running_sum_or_interpolation_is_left_to_c)
{
  static const struct {
    const char *name;
    gsize offset;
  } loops[] = { LOOP (slide_samples), LOOP (slide_moments), LOOP (slide_lines),
    LOOP (slide_products), LOOP (slide_products_wide), LOOP (slide_floats),
    LOOP (slide_floats_wide), LOOP (sum_across), LOOP (sum_across_wide),
    LOOP (sum_across_widening), LOOP (mean_across), LOOP (proportion_across),
    LOOP (restore_across), LOOP (fit_across), LOOP (variance_across),
    LOOP (interpolate_across), LOOP (mix_between), LOOP (round_between),
    LOOP (enlarge), LOOP (interpolate), LOOP (interpolate_between),
    LOOP (interpolate_blocks), LOOP (add_two_slopes), LOOP (restore),
    LOOP (add_line), LOOP (averaging.sum_columns), LOOP (averaging.take_in),
    LOOP (averaging.interpolate), LOOP (averaging.sum_roughness),
    LOOP (averaging.smooth), LOOP (averaging.smooth_to_samples) };
  const Kernels *orc = gd_kernels_for (GUIDED_BACKEND_ORC),
                *plain = gd_kernels_for (GUIDED_BACKEND_C);

  if (!orc_target_get_default ()) {
    g_test_skip ("ORC has no code generator for this CPU");
    return;
  }
  for (guint i = 0; i < G_N_ELEMENTS (loops); i++)
    if (entry_of (orc, loops[i].offset) == entry_of (plain, loops[i].offset))
      g_error ("%s runs in C", loops[i].name);
}
