/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "vet.h"

#include "kernels/float-mode.h"
#include "kernels/trial.h"

#ifdef __linux__
#include <glib/gstdio.h>
#include <sys/mman.h>

static gboolean
can_map (int protection, int flags, int file)
{
  void *memory = mmap (NULL, 1, protection, flags, file, 0);

  return memory != MAP_FAILED && munmap (memory, 1) == 0;
}

/* ORC takes memory that is both writable and executable, or maps a temporary
 * file twice. Security policies may allow either. */
gboolean
gd_can_run_generated_code (void)
{
  g_autofree char *path = NULL;
  gboolean can = can_map (
      PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1);
  int file = can ? -1 : g_file_open_tmp (NULL, &path, NULL);

  if (file >= 0) {
    g_unlink (path);
    can = can_map (PROT_READ | PROT_EXEC, MAP_SHARED, file);
    g_close (file, NULL);
  }
  return can;
}
#else
gboolean
gd_can_run_generated_code (void)
{
  return TRUE;
}
#endif

static void
log_fallback (const char *kernel)
{
  g_log ("guided", G_LOG_LEVEL_INFO,
      "ORC's code for %s gives wrong results here, so C is used for it",
      kernel);
}

void
gd_vet_kernels (Kernels *table, const Kernels *plain)
{
  /* ORC has a loop for each power of two, before and after its main one. */
  static const int widths[] = { 7, 62, 127 };
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  guint count;
  const Trial *trials = gd_trials (&count);
  fenv_t float_mode;

  gd_float_mode_enter (&float_mode);
  for (const Trial *trial = trials; trial < trials + count; trial++) {
    RowKernel *tried = gd_kernel_on_trial (trial, table),
              trusted = *gd_kernel_on_trial (trial, plain);

    for (guint i = 0; i < G_N_ELEMENTS (widths) && *tried != trusted; i++) {
      if (!gd_trial_passes (trial, *tried, trusted, widths[i], rand)) {
        log_fallback (trial->name);
        *tried = trusted;
      }
    }
  }
  gd_float_mode_leave (&float_mode);
}
