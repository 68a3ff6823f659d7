/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Takes a video file or a camera through a pipeline. */

#pragma once

#include "job.h"

gboolean video_dehaze (const Job *job, GError **error);
