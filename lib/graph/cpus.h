/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How many threads can really run at once. */

#pragma once

#include <glib.h>

/* The CPUs that this thread may run on, held to the quota of its cgroup. */
int gd_usable_cpus (void);

/* Whole CPUs, at least 1, or G_MAXINT if there is no quota. `membership` is as
 * in /proc/self/cgroup, and `mount` is where the cgroups are. */
int gd_cpu_quota (const char *membership, const char *mount);
