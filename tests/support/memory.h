/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Watching and limiting the process's memory. */

#pragma once

#include <glib.h>

/* Sanitizers and emulators replace the allocator or the address space. Skips
 * the test and returns TRUE under those. */
gboolean memory_tests_skipped (void);

/* Calls of malloc() and its kin so far, by any thread or library. */
int memory_allocations (void);

gsize memory_in_use (void);

/* Lets the address space grow by only this much; 0 lifts the cap. */
void memory_cap (gsize headroom);
