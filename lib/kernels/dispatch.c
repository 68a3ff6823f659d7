/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Chooses and fills the kernel tables. */

#include "orc/vet.h"
#include "tier.h"

gboolean
gd_cpu_has (GuidedBackend backend)
{
  switch (backend) {
    case GUIDED_BACKEND_AUTO:
    case GUIDED_BACKEND_C:
    case GUIDED_BACKEND_ORC:
      return TRUE;
#ifdef HAVE_X86_TIERS
    case GUIDED_BACKEND_AVX2:
      return __builtin_cpu_supports ("avx2") && __builtin_cpu_supports ("fma");
    case GUIDED_BACKEND_AVX512:
      return __builtin_cpu_supports ("avx512bw") &&
          __builtin_cpu_supports ("avx512dq") &&
          __builtin_cpu_supports ("avx512vl");
#endif
    default:
      return FALSE;
  }
}

/* Where the compiler may use SSE2 or NEON, its code is the faster on the whole.
 */
#if defined(__aarch64__) || defined(__x86_64__)
#define PORTABLE_BACKEND GUIDED_BACKEND_C
#else
#define PORTABLE_BACKEND GUIDED_BACKEND_ORC
#endif

GuidedBackend
gd_resolve_backend (GuidedBackend backend)
{
  if (backend == GUIDED_BACKEND_AUTO)
    backend = gd_cpu_has (GUIDED_BACKEND_AVX512) ? GUIDED_BACKEND_AVX512
        : gd_cpu_has (GUIDED_BACKEND_AVX2)       ? GUIDED_BACKEND_AVX2
                                                 : PORTABLE_BACKEND;
  return backend == GUIDED_BACKEND_ORC && !gd_can_run_generated_code ()
      ? GUIDED_BACKEND_C
      : backend;
}

/* Of the running sums and interpolations, ORC's are within 5% of the compiler's
 * only for these, and only where both have just SSE. */
static void
fill_auto (Kernels *table)
{
  GuidedBackend fastest = gd_resolve_backend (GUIDED_BACKEND_AUTO);

  *table = *gd_kernels_for (fastest);
#ifdef __x86_64__
  if (fastest == GUIDED_BACKEND_C) {
    const Kernels *orc =
        gd_kernels_for (gd_resolve_backend (GUIDED_BACKEND_ORC));

    table->slide_moments = orc->slide_moments;
    table->slide_lines = orc->slide_lines;
    table->slide_floats = orc->slide_floats;
    table->add_two_slopes = orc->add_two_slopes;
    table->averaging.take_in = orc->averaging.take_in;
    table->averaging.smooth_to_samples = orc->averaging.smooth_to_samples;
  }
#endif
}

const Kernels *
gd_kernels_for (GuidedBackend backend)
{
  static void (*const fill[]) (Kernels *) = {
    [GUIDED_BACKEND_AUTO] = fill_auto,
    [GUIDED_BACKEND_C] = gd_fill_c,
    [GUIDED_BACKEND_ORC] = gd_fill_orc,
#ifdef HAVE_X86_TIERS
    [GUIDED_BACKEND_AVX2] = gd_fill_avx2,
    [GUIDED_BACKEND_AVX512] = gd_fill_avx512,
#endif
  };
  static Kernels tables[G_N_ELEMENTS (fill)];
  static gsize filled[G_N_ELEMENTS (fill)];

  if (!gd_cpu_has (backend))
    return NULL;

  if (g_once_init_enter (&filled[backend])) {
    gd_fill_c (&tables[backend]);
    fill[backend](&tables[backend]);
    g_once_init_leave (&filled[backend], 1);
  }
  return &tables[backend];
}
