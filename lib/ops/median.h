/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "window.h"

/* The median of samples, with the border repeated. Time grows with the window's
 * area up to 15x15, and with its height beyond that. */
Rows *gd_median (Rows *samples, Window window);
