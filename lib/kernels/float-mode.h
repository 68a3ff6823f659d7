/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ORC's float kernels switch flush-to-zero on and leave it on. Every job runs
 * between these two calls, so that all threads round alike and the caller gets
 * its own mode back. ORC 0.4.41 also leaves the upper halves of the AVX
 * registers in use, which makes the thread's later SSE code up to four times
 * slower. */

#pragma once

#include <fenv.h>

#ifdef __SSE2__
#include <immintrin.h>

__attribute__ ((target ("avx"))) static inline void
gd_release_avx_registers (void)
{
  _mm256_zeroupper ();
}
#endif

static inline void
gd_float_mode_enter (fenv_t *saved)
{
  fegetenv (saved);
  fesetenv (FE_DFL_ENV);
#ifdef __SSE2__
  _mm_setcsr (_mm_getcsr () | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
#endif
}

static inline void
gd_float_mode_leave (const fenv_t *saved)
{
  fesetenv (saved);
#ifdef __SSE2__
  if (__builtin_cpu_supports ("avx"))
    gd_release_avx_registers ();
#endif
}
