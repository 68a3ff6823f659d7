/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "graph/graph.h"

/* `left` up to a column of the frame, and `right` from there on. */
Rows *gd_splice (Rows *left, Rows *right, int frame_column);
