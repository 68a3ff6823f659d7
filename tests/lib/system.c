/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Machines that hold a process back: few CPUs, or no executable memory. */

/* NOLINTNEXTLINE(bugprone-reserved-identifier) */
#define _GNU_SOURCE

#include "cases.h"
#include "graph/context.h"
#include "graph/cpus.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

TEST (one_allowed_cpu_starts_no_worker)
{
  g_autoptr (Frame) input = frame_new (GUIDED_FORMAT_GRAY8, 1920, 540, NULL);
  g_autoptr (GuidedContext) context = NULL;
  cpu_set_t before, one;

  CPU_ZERO (&one);
  CPU_SET (sched_getcpu (), &one);
  g_assert_cmpint (sched_getaffinity (0, sizeof before, &before), ==, 0);
  g_assert_cmpint (sched_setaffinity (0, sizeof one, &one), ==, 0);
  context = guided_context_new ();
  g_assert_cmpint (sched_setaffinity (0, sizeof before, &before), ==, 0);

  frame_free (recipe_run ((Recipe[]){ RECIPE (FILTER) }, context, input, NULL));
  g_assert_cmpint (context->pool.n_threads, ==, 0);
}

TEST (cgroup_quotas_are_found)
{
  static const char *const folders[] = { "city", "city/camera", "free",
    "cpu,cpuacct" };
  static const char *const files[][2] = { { "city/cpu.max", "250000 100000\n" },
    { "city/camera/cpu.max", "max 100000\n" },
    { "free/cpu.max", "max 100000\n" },
    { "cpu,cpuacct/cpu.cfs_quota_us", "50000\n" },
    { "cpu,cpuacct/cpu.cfs_period_us", "100000\n" } };
  g_autofree char *mount = g_dir_make_tmp (NULL, NULL);
  g_autoptr (GPtrArray) made = g_ptr_array_new_with_free_func (g_free);

  for (guint i = 0; i < G_N_ELEMENTS (folders); i++) {
    g_ptr_array_insert (made, 0, g_build_filename (mount, folders[i], NULL));
    g_assert_cmpint (g_mkdir (made->pdata[0], 0700), ==, 0);
  }
  for (guint i = 0; i < G_N_ELEMENTS (files); i++) {
    g_ptr_array_insert (made, 0, g_build_filename (mount, files[i][0], NULL));
    g_assert_true (g_file_set_contents (made->pdata[0], files[i][1], -1, NULL));
  }

  g_assert_cmpint (gd_cpu_quota ("0::/city/camera\n", mount), ==, 2);
  g_assert_cmpint (gd_cpu_quota ("0::/free\n", mount), ==, G_MAXINT);
  g_assert_cmpint (gd_cpu_quota ("0::/\n", mount), ==, G_MAXINT);
  g_assert_cmpint (
      gd_cpu_quota ("5:memory:/city\n3:cpu,cpuacct:/docker/1f\n", mount), ==,
      1);
  g_assert_cmpint (gd_cpu_quota ("nonsense", mount), ==, G_MAXINT);

  for (guint i = 0; i < made->len; i++)
    g_remove (made->pdata[i]);
  g_rmdir (mount);
}

/* As a hardened service has it, for the rest of this process. */
static gboolean
deny_executable_memory (void)
{
#if defined(SYS_mmap) && G_BYTE_ORDER == G_LITTLE_ENDIAN
  struct sock_filter rules[] = {
    BPF_STMT (BPF_LD | BPF_W | BPF_ABS, offsetof (struct seccomp_data, nr)),
    BPF_JUMP (BPF_JMP | BPF_JEQ | BPF_K, SYS_mmap, 0, 3),
    BPF_STMT (
        BPF_LD | BPF_W | BPF_ABS, offsetof (struct seccomp_data, args[2])),
    BPF_JUMP (BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
    BPF_STMT (BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
    BPF_STMT (BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  struct sock_fprog filter = { G_N_ELEMENTS (rules), rules };

  return prctl (PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
      prctl (PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0;
#else
  return FALSE;
#endif
}

/* This comes last, as it cannot be undone. */
TEST (c_stands_in_where_executable_memory_is_denied)
{
  static const GuidedBackend backends[] = { GUIDED_BACKEND_C,
    GUIDED_BACKEND_ORC, GUIDED_BACKEND_AUTO };
  g_autoptr (Frame) input = any_frame_of (rand, GUIDED_FORMAT_GRAY8, 64, 48);
  g_autoptr (Frame) expected = NULL;

  if (!deny_executable_memory ()) {
    g_test_skip ("System calls cannot be filtered here");
    return;
  }
  for (guint i = 0; i < G_N_ELEMENTS (backends); i++) {
    g_autoptr (GuidedContext) context = guided_context_new ();
    g_autoptr (Frame) output = NULL;

    g_assert_true (guided_context_set_backend (context, backends[i], NULL));
    g_assert_cmpint (
        guided_context_get_backend (context), !=, GUIDED_BACKEND_ORC);
    output = recipe_run ((Recipe[]){ RECIPE (FILTER) }, context, input, NULL);
    if (expected)
      assert_within_a_level (output, 0, frame_get (expected, 0));
    else
      expected = g_steal_pointer (&output);
  }
}
