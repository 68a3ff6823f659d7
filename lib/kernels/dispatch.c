/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Chooses and fills the kernel tables. */

#include "orc/vet.h"
#include "tier.h"

gboolean
gd_cpu_has (GuidedBackend backend)
{
  switch (backend) {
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

/* On 64-bit ARM the compiler's NEON is shorter than ORC's for every kernel. */
#ifdef __aarch64__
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

const Kernels *
gd_kernels_for (GuidedBackend backend)
{
  static void (*const fill[]) (Kernels *) = {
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
