/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the command line and the configuration file ask for. */

#pragma once

#include "report.h"

typedef struct {
  char **arguments; /* the command line, which is not owned */
  char **names, *folder, *config, *serve, *log;
  char *filter;    /* the element's name */
  char **settings; /* of that, as NAME=VALUE or @preset=NAME, in order */
  int quality;     /* 1 to 100 */
  int kilobits;    /* a second at most, or 0 */
  gboolean salvage, compatible, lists, shows_version;
  GstClockTime start, duration, segment; /* the last two may be none */
  char *camera_mode;                     /* WIDTHxHEIGHT@FPS, or NULL */
  GString *fixed_keys; /* those of the configuration that need a restart */
} Options;

/* Reads and checks both. The command line overrides the file. */
Options *options_read (char **arguments, GError **error);
void options_free (Options *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Options, options_free)

/* Call it often. Returns whether the file has changed and given new settings. A
 * mistake in it is reported, and changes nothing. */
gboolean options_follow_config (Options *self);
