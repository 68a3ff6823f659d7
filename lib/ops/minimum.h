/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "window.h"

/* The lowest sample in each window. Time grows with the log of the radius. */
Rows *gd_window_minimum (Rows *samples, Window window);
