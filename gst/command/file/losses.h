/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Compares what was written with what went in. */

#pragma once

#include "video/output.h"

/* With the lock held: notes chapters, attachments and tags. */
void losses_follow (Output *output, GstEvent *event);
/* At the end. `duration` is what the input claims. */
gboolean losses_check (
    const Output *output, GstClockTime duration, GError **error);
