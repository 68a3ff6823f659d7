# SPDX-License-Identifier: LGPL-2.1-or-later
# The contracts are in kernels.h.

.function gd_orc_sort3
.dest 2 lowest
.dest 2 middle
.dest 2 highest
.source 2 a
.source 2 b
.source 2 c
.temp 2 low
.temp 2 high
minuw low, a, b
maxuw high, a, b
minuw lowest, low, c
maxuw highest, high, c
minuw high, high, c
maxuw middle, low, high

.function gd_orc_lowest3
.dest 2 out
.source 2 a
.source 2 b
.source 2 c
.temp 2 low
minuw low, a, b
minuw out, low, c

.function gd_orc_middle3
.dest 2 out
.source 2 a
.source 2 b
.source 2 c
.temp 2 low
.temp 2 high
minuw low, a, b
maxuw high, a, b
minuw high, high, c
maxuw out, low, high

.function gd_orc_highest3
.dest 2 out
.source 2 a
.source 2 b
.source 2 c
.temp 2 high
maxuw high, a, b
maxuw out, high, c
