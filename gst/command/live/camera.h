/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The addresses and settings of cameras. */

#pragma once

#include "job.h"

#define USUAL_CAMERA_MODE "1280x720@30"

/* Sets the job's URIs from one whose password may be typed as it is. */
void camera_address (Job *job, const char *typed);
void camera_set_up (GstElement *source, const Options *options);
