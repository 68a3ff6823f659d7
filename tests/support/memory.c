/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "memory.h"

#include <sys/resource.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

static int n_allocations;

#if defined(__GLIBC__) && !defined(SANITIZED)
#define CAN_WATCH TRUE

/* NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
 */
void *__libc_malloc (size_t size);
void *__libc_calloc (size_t count, size_t size);
void *__libc_realloc (void *memory, size_t size);

void *
malloc (size_t size)
{
  g_atomic_int_inc (&n_allocations);
  return __libc_malloc (size);
}

void *
calloc (size_t count, size_t size)
{
  g_atomic_int_inc (&n_allocations);
  return __libc_calloc (count, size);
}

void *
realloc (void *memory, size_t size)
{
  g_atomic_int_inc (&n_allocations);
  return __libc_realloc (memory, size);
}
/* NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
 */

gsize
memory_in_use (void)
{
  struct mallinfo2 info = mallinfo2 ();

  return info.uordblks + info.hblkhd;
}
#else
#define CAN_WATCH FALSE

gsize
memory_in_use (void)
{
  return 0;
}
#endif

gboolean
memory_tests_skipped (void)
{
  if (CAN_WATCH && !g_getenv ("TEST_EMULATED"))
    return FALSE;
  g_test_skip ("Memory cannot be watched in this build");
  return TRUE;
}

int
memory_allocations (void)
{
  return g_atomic_int_get (&n_allocations);
}

void
memory_cap (gsize headroom)
{
  g_autofree char *pages = NULL;
  struct rlimit limit;

#ifdef __GLIBC__
  /* Free memory that the heap still holds would be headroom too. */
  malloc_trim (0);
#endif
  g_assert_true (g_file_get_contents ("/proc/self/statm", &pages, NULL, NULL));
  g_assert_cmpint (getrlimit (RLIMIT_AS, &limit), ==, 0);
  limit.rlim_cur = headroom
      ? g_ascii_strtoull (pages, NULL, 10) * sysconf (_SC_PAGESIZE) + headroom
      : limit.rlim_max;
  g_assert_cmpint (setrlimit (RLIMIT_AS, &limit), ==, 0);
}
