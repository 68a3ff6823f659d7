/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Between HDR samples and those of an SDR picture of the same scene: a gamma of
 * 2.4, with 1 at the reference white of BT.2408, which is 203 nits. Highlights
 * lie above 1. All take and give floats, and leave SDR as it is. */

#pragma once

#include "graph/graph.h"

Rows *gd_to_sdr (Rows *coded, GuidedTransfer transfer);
Rows *gd_from_sdr (Rows *sdr, GuidedTransfer transfer);

double gd_value_to_sdr (double coded, GuidedTransfer transfer);
