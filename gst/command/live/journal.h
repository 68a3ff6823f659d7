/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The log of --log: a line of JSON for each event. */

#pragma once

#include "report.h"

/* With NULL, the other functions write nothing. `path` must outlast them. */
gboolean journal_open (const char *path, GError **error);

/* From any thread. `cause` may be NULL. */
void journal_write (const char *event, const char *cause);

void journal_follow_haze (double level, gboolean is_hazy);

/* Call it often, with the totals so far. It writes a status each minute. */
void journal_follow_work (guint n_frames, guint n_dropped, guint n_clients);
