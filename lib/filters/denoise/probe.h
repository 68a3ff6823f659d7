/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a sample of the cells says about the whole frame. */

#pragma once

#include "past.h"

/* Once a frame has been compared with the past, this sets each channel's drift,
 * brings its noise up to date, and says whether the camera moves. */
void gd_probe (Past *past);
