# SPDX-License-Identifier: LGPL-2.1-or-later
# The contracts are in kernels.h.

.function gd_orc_slide_samples
.dest 4 sum
.source 2 enter
.source 2 leave
.temp 4 a
.temp 4 b
convuwl a, enter
convuwl b, leave
subl a, a, b
addl sum, sum, a

.function gd_orc_slide_moments
.dest 4 sum
.dest 4 squares
.source 2 enter
.source 2 leave
.temp 4 a
.temp 4 b
.temp 4 change
convuwl a, enter
convuwl b, leave
subl change, a, b
addl sum, sum, change
addl a, a, b
mulll a, a, change
addl squares, squares, a

.function gd_orc_slide_lines
.dest 4 slopes
.dest 4 offsets
.source 4 enter
.source 4 leave
.const 4 low_half 0xffff
.temp 4 entering
.temp 4 leaving
.temp 4 a
.temp 4 b
loadl entering, enter
loadl leaving, leave
andl a, entering, low_half
andl b, leaving, low_half
subl a, a, b
addl slopes, slopes, a
shrul entering, entering, 16
shrul leaving, leaving, 16
subl entering, entering, leaving
addl offsets, offsets, entering

.function gd_orc_slide_products
.dest 4 sum
.source 2 g_enter
.source 2 g_leave
.source 2 p_enter
.source 2 p_leave
.temp 4 a
.temp 4 b
muluwl a, g_enter, p_enter
muluwl b, g_leave, p_leave
subl a, a, b
addl sum, sum, a

.function gd_orc_slide_products_wide
.dest 8 sum
.source 2 g_enter
.source 2 g_leave
.source 2 p_enter
.source 2 p_leave
.temp 4 t
.temp 8 a
.temp 8 b
muluwl t, g_enter, p_enter
convulq a, t
muluwl t, g_leave, p_leave
convulq b, t
subq a, a, b
addq sum, sum, a

.function gd_orc_slide_floats
.dest 4 sum
.source 4 enter float
.source 4 leave float
.floatparam 4 bias
.temp 4 a
.temp 4 b
addf a, enter, bias
addf b, leave, bias
subl a, a, b
addl sum, sum, a

.function gd_orc_slide_floats_wide
.dest 8 sum
.source 4 enter float
.source 4 leave float
.floatparam 4 scale
.const 4 half 0x3f000000
.const 4 sign 0x80000000
.temp 4 nudge
.temp 4 a
.temp 4 b
.temp 8 change
.temp 8 total
mulf a, enter, scale
andl nudge, a, sign
orl nudge, nudge, half
addf a, a, nudge
convfl a, a
convslq change, a
addq total, sum, change
mulf b, leave, scale
andl nudge, b, sign
orl nudge, nudge, half
addf b, b, nudge
convfl b, b
convslq change, b
subq sum, total, change

# Sums along an interleaved row. Each line of these is a column of all segments.
# The totals and the two masks have a stride of 0.
.function gd_orc_sum_across
.flags 2d
.n 16
.dest 4 out
.dest 4 totals
.source 4 enter
.source 4 leave
.source 4 enters
.source 4 leaves
.temp 4 a
.temp 4 b
andl a, enter, enters
andl b, leave, leaves
subl a, a, b
addl a, a, totals
storel totals, a
storel out, a

# The same where no window reaches into another segment.
.function gd_orc_sum_within
.flags 2d
.n 16
.dest 4 out
.dest 4 totals
.source 4 enter
.source 4 leave
.temp 4 a
subl a, enter, leave
addl a, a, totals
storel totals, a
storel out, a

.function gd_orc_sum_across_widening
.flags 2d
.n 16
.dest 8 out
.dest 8 totals
.source 4 enter
.source 4 leave
.source 4 enters
.source 4 leaves
.temp 4 a
.temp 4 b
.temp 8 sum
andl a, enter, enters
andl b, leave, leaves
subl a, a, b
convslq sum, a
addq sum, sum, totals
storeq totals, sum
storeq out, sum

.function gd_orc_sum_across_wide
.flags 2d
.n 16
.dest 8 out
.dest 8 totals
.source 8 enter
.source 8 leave
.source 4 enters
.source 4 leaves
.temp 8 a
.temp 8 b
convslq a, enters
andq a, a, enter
convslq b, leaves
andq b, b, leave
subq a, a, b
addq a, a, totals
storeq totals, a
storeq out, a
