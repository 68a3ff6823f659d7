/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ORC makes its code at run time, so whether it can, and whether that code is
 * right, is only known then. */

#pragma once

#include "kernels/kernels.h"

/* Some versions of ORC abort if asked for code where this is false. */
gboolean gd_can_run_generated_code (void);

/* Tries each entry of `table` that differs from `plain`, and puts the plain one
 * back for any that disagrees with it. That is logged in the domain "guided".
 */
void gd_vet_kernels (Kernels *table, const Kernels *plain);
