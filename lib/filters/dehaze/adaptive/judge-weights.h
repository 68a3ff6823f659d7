/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Written by fit-judge. The weights are in the order of the statistics. */

#pragma once

/* clang-format off */
static const double judge_bias = -4.9782;
static const double judge_weights[N_STATISTICS] = {
   -0.1280,  -0.2115,  -0.2554,
   -0.7205,  -1.8179,  -1.3101,
    1.0545,   0.9960,   2.0351,
    0.1158,   0.2535,  -0.7638,
   -1.0832,  -0.2782,  -0.3513,
    0.1952,   0.7854,  -0.8342,
   -0.2969,  -0.1083,  -0.4539,
    0.0167,   0.2763,   0.7784,
    0.5868,   0.4055,   0.9687,
   -1.1001,  -0.5580,   1.2963,
    0.7979,  -0.1484,  -0.7999,
    1.4114,  -2.3243,   1.0179,
   -8.1950,   0.6761,  -2.8844,
   -6.2341,   2.9863,
};
/* clang-format on */
