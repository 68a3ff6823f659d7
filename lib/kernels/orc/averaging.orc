# SPDX-License-Identifier: LGPL-2.1-or-later
# The contracts are in averaging.h, and that of add_line in kernels.h.

# Adds two rows to the sums. `keeps` is 0 for the first two, and else -1.
.function gd_orc_sum_columns
.dest 2 frames
.dest 2 pasts
.dest 2 squares
.dest 2 rise
.source 2 frame0
.source 2 frame1
.source 2 past0
.source 2 past1
.param 2 unit
.param 2 half
.param 2 factor
.param 2 keeps
.temp 2 now0
.temp 2 now1
.temp 2 t
mullw now0, frame0, unit
mullw now1, frame1, unit
subw rise, now1, now0
andw t, frames, keeps
addw t, t, now0
addw frames, t, now1
andw t, pasts, keeps
addw t, t, past0
addw pasts, t, past1
subw now0, now0, past0
addw now0, now0, half
mulhsw now0, now0, factor
absw now0, now0
minsw now0, now0, 127
mullw now0, now0, now0
subw now1, now1, past1
addw now1, now1, half
mulhsw now1, now1, factor
absw now1, now1
minsw now1, now1, 127
mullw now1, now1, now1
andw t, squares, keeps
addw t, t, now0
addw squares, t, now1

.function gd_orc_take_in
.dest 2 past
.source 2 frame
.source 2 near
.source 2 next
.source 2 factor
.source 2 headroom
.param 2 fraction
.param 2 unit
.param 2 carry
.temp 2 now
.temp 2 twice
.temp 2 keep
.temp 2 t
mullw now, frame, unit
subw twice, past, now
addw twice, twice, twice
loadw t, near
subw keep, next, t
mulhsw keep, keep, fraction
addw keep, keep, t
absw t, twice
mulhsw t, t, factor
subw t, headroom, t
maxsw t, t, 0
minsw t, t, 16
mullw t, t, 2047
minsw keep, keep, t
mullw t, twice, keep
avguw t, t, carry
shruw t, t, 15
addw now, now, t
mulhsw twice, twice, keep
addw past, now, twice

.function gd_orc_interpolate_taps
.flags 2d
.dest 2 out
.source 2 in0
.source 2 in1
.source 2 in2
.source 2 in3
.source 2 in4
.source 2 in5
.param 2 tap0
.param 2 tap1
.param 2 tap2
.param 2 tap3
.param 2 tap4
.param 2 tap5
.param 2 white
.temp 2 at
.temp 2 sum
.temp 2 t
loadw at, in2
subw t, in0, at
mulhsw t, t, tap0
addw sum, at, t
subw t, at, in1
mulhsw t, t, tap1
subw sum, sum, t
subw t, in3, at
mulhsw t, t, tap2
addw sum, sum, t
subw t, at, in3
mulhsw t, t, tap3
subw sum, sum, t
subw t, in4, at
mulhsw t, t, tap4
addw sum, sum, t
subw t, at, in5
mulhsw t, t, tap5
subw sum, sum, t
maxsw sum, sum, 0
minsw out, sum, white

.function gd_orc_sum_roughness
.dest 2 sums
.source 2 before0
.source 2 at0
.source 2 after0
.source 2 before1
.source 2 at1
.source 2 after1
.param 2 keeps
.temp 2 sum
.temp 2 t
andw sum, sums, keeps
avguw t, before0, after0
subw t, t, at0
absw t, t
addw sum, sum, t
avguw t, before1, after1
subw t, t, at1
absw t, t
addw sums, sum, t

# With `half` 1 and `to_levels` 32768, the result is in lanes.
.function gd_orc_smooth
.dest 2 out
.source 2 before
.source 2 at
.source 2 after
.source 2 share
.param 2 half
.param 2 to_levels
.temp 2 middle
.temp 2 t
loadw middle, at
addw t, before, after
subw t, t, middle
subw t, t, middle
mulhsw t, t, share
addw t, t, middle
addw t, t, t
addw t, t, half
mulhuw out, t, to_levels

.function gd_orc_add_line
.dest 2 out
.source 2 slope
.source 2 next_slope
.source 2 offset
.source 2 next_offset
.source 2 guide
.source 2 input
.param 2 fraction
.param 2 guide_up
.param 2 input_up
.param 2 half
.param 2 to_levels
.param 2 max
.temp 2 sum
.temp 2 line
.temp 2 t
loadw t, slope
subw line, next_slope, t
mulhsw line, line, fraction
addw line, line, t
xorw line, line, 0x8000
mullw t, guide, guide_up
xorw t, t, 0x8000
mulhsw sum, line, t
loadw t, offset
subw line, next_offset, t
mulhsw line, line, fraction
addw line, line, t
addw sum, sum, line
mullw t, input, input_up
shruw t, t, 5
addw sum, sum, t
addw sum, sum, half
maxsw sum, sum, 0
mulhuw sum, sum, to_levels
minuw out, sum, max
