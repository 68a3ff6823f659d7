/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "support/sheet.h"

/* Sets `error` and returns no sheets if the file is no picture. */
Colours photo_read (const char *path, GError **error);
