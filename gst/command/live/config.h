/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The configuration file: a key file with [camera] and [properties]. */

#pragma once

#include "report.h"

/* Adds its keys to `arguments` as the options that `entries` describe, and
 * those that cannot change while running to `fixed_keys`. `names` gets the
 * input and the output, as far as they are given. */
gboolean config_read (const char *path, const GOptionEntry *entries,
    GStrvBuilder *arguments, char ***names, GString *fixed_keys,
    GError **error);

/* Call it often. It is also TRUE once for the text that was there at first. */
gboolean config_has_changed (const char *path);
