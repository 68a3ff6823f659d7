/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

/* Prints the time of each 16-bit kernel that has an ORC program. */
void print_kernels_table (void);
