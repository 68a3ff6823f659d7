/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The element that does the work, and its properties. */

#pragma once

#include "options.h"

/* Not floating, and with the options' settings. */
GstElement *filter_new (const Options *options, GError **error);

/* Both give a filter those settings. The second is for one that is running, and
 * also restores the defaults where there are none. */
gboolean filter_set_up (
    GstElement *filter, const Options *options, GError **error);
void filter_update (GstElement *filter, const Options *options);

void filter_list_properties (const Options *options);
