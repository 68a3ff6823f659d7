/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "support/sheet.h"

/* A clear picture: in turn a town, a title card, and a bare wall or floor. */
Colours drawing_new (int n, GRand *rand);
