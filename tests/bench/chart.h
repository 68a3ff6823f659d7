/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

typedef struct {
  const char *label;
  double value;
} Bar;

/* Writes a bar chart of speed-ups as SVG. */
gboolean chart_write (const char *path, const char *title, const Bar *bars,
    int n_bars, GError **error);
