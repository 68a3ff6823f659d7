/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Takes a video or a camera from its source to the job's output. */

#pragma once

#include "job.h"

gboolean video_dehaze (Job *job, GError **error);
