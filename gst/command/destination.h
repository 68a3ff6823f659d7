/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* An output is written under a hidden name, and gets its own only when whole.
 */

#pragma once

#include "report.h"

#include <signal.h>

/* In lower case, without the dot; empty if there is none. */
char *suffix_of (const char *path);

/* The first free name of the form STEM-dehazed.SUFFIX or STEM-dehazed-N.SUFFIX,
 * in `folder` if that is not NULL. */
char *destination_choose (
    const char *folder, const char *input, const char *suffix);

/* Creates the hidden file, and returns its name. */
char *destination_begin (const char *path, GError **error);
/* The same, whether or not `path` is taken. */
char *destination_begin_beside (const char *path, GError **error);

/* Until called with NULL, a signal or a crash deletes this file and ends the
 * program. That is for libvips and its codecs, which can be neither stopped nor
 * kept from aborting. */
void destination_guard (const char *unfinished);
/* While this is set, such a crash is blamed on the codec. */
extern volatile sig_atomic_t is_in_codec;

/* Syncs the file and names it. It never replaces one: if `path` has been taken
 * meanwhile, it is changed to a free name. */
gboolean destination_finish (
    const char *unfinished, char **path, GError **error);

/* For a recording that failed, which cannot be made again: it gets its name
 * unless it is empty, and that is reported. */
void destination_rescue (const char *unfinished, char **path);
