/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* NOLINTNEXTLINE(bugprone-reserved-identifier) */
#define _GNU_SOURCE

#include "cpus.h"

#include <string.h>

#ifdef __linux__
#include <sched.h>
#endif

/* Reads up to n numbers. Those that are missing, or are words, become 0. */
static void
read_numbers (const char *folder, const char *name, gint64 *numbers, int n)
{
  g_autofree char *path = g_build_filename (folder, name, NULL);
  g_autofree char *text = NULL;
  char *next = g_file_get_contents (path, &text, NULL, NULL) ? text : NULL;

  for (int i = 0; i < n; i++)
    numbers[i] = next ? g_ascii_strtoll (next, &next, 10) : 0;
}

static int
quota_in (const char *folder)
{
  gint64
      limit[2]; /* microseconds of CPU time, and the period that they are for */

  read_numbers (folder, "cpu.max", limit, 2);
  if (limit[0] <= 0) {
    read_numbers (folder, "cpu.cfs_quota_us", &limit[0], 1);
    read_numbers (folder, "cpu.cfs_period_us", &limit[1], 1);
  }
  /* Rounded down, since a thread that is throttled holds up the whole frame. */
  return limit[0] > 0 && limit[1] > 0
      ? (int) CLAMP (limit[0] / limit[1], 1, G_MAXINT)
      : G_MAXINT;
}

/* Every group above ours limits it too. A container may see only the top one.
 */
static int
quota_along (const char *mount, const char *controllers, char *group)
{
  int quota = G_MAXINT;

  for (char *end = group + strlen (group); end; end = strrchr (group, '/')) {
    g_autofree char *folder = NULL;
    int own;

    *end = '\0';
    folder = g_build_filename (mount, controllers, group, NULL);
    own = quota_in (folder);
    quota = MIN (quota, own);
  }
  return quota;
}

int
gd_cpu_quota (const char *membership, const char *mount)
{
  g_auto (GStrv) lines = g_strsplit (membership, "\n", -1);
  int quota = G_MAXINT;

  for (char **line = lines; *line; line++) {
    /* The id, the controllers, of which version 2 names none, and the group */
    g_auto (GStrv) fields = g_strsplit (*line, ":", 3);

    if (g_strv_length (fields) == 3 &&
        (!*fields[1] || strstr (fields[1], "cpu"))) {
      int own = quota_along (mount, fields[1], fields[2]);

      quota = MIN (quota, own);
    }
  }
  return quota;
}

int
gd_usable_cpus (void)
{
  g_autofree char *membership = NULL;
  int count = (int) g_get_num_processors (), quota = G_MAXINT;

#ifdef __linux__
  cpu_set_t allowed;

  /* Debian 12's GLib does not heed this. */
  if (sched_getaffinity (0, sizeof allowed, &allowed) == 0)
    count = CPU_COUNT (&allowed);
#endif
  if (g_file_get_contents ("/proc/self/cgroup", &membership, NULL, NULL))
    quota = gd_cpu_quota (membership, "/sys/fs/cgroup");
  return MIN (count, quota);
}
