# SPDX-License-Identifier: LGPL-2.1-or-later
# The contracts are in kernels.h; arithmetic.orc explains `bias`.

.function gd_orc_interpolate
.dest 2 out
.source 4 slope float
.source 4 offset float
.source 2 guide
.source 2 input
.floatparam 4 base_gain
.floatparam 4 input_gain
.param 2 max
.const 4 bias 0x4b400000
.temp 4 t
.temp 4 u
.temp 2 sample
convuwl t, guide
convlf t, t
mulf t, t, slope
addf t, t, offset
mulf t, t, base_gain
convuwl u, input
convlf u, u
mulf u, u, input_gain
addf t, t, u
addf t, t, bias
maxsl t, t, bias
subl t, t, bias
convsuslw sample, t
minuw out, sample, max

.function gd_orc_interpolate_between
.flags 2d
.dest 2 out
.source 4 slope_upper float
.source 4 slope_lower float
.source 4 offset_upper float
.source 4 offset_lower float
.source 2 guide
.source 2 input
.floatparam 4 fraction
.floatparam 4 base_gain
.floatparam 4 input_gain
.param 2 max
.const 4 bias 0x4b400000
.temp 4 upper
.temp 4 t
.temp 4 u
.temp 2 sample
convuwl t, guide
convlf t, t
loadl upper, slope_upper
subf u, slope_lower, upper
mulf u, u, fraction
addf u, u, upper
mulf t, t, u
loadl upper, offset_upper
subf u, offset_lower, upper
mulf u, u, fraction
addf u, u, upper
addf t, t, u
mulf t, t, base_gain
convuwl u, input
convlf u, u
mulf u, u, input_gain
addf t, t, u
addf t, t, bias
maxsl t, t, bias
subl t, t, bias
convsuslw sample, t
minuw out, sample, max

.function gd_orc_round_between
.dest 2 out
.source 4 upper float
.source 4 lower float
.floatparam 4 upper_gain
.floatparam 4 lower_gain
.param 2 max
.const 4 bias 0x4b400000
.temp 4 t
.temp 4 u
.temp 2 sample
mulf t, upper, upper_gain
mulf u, lower, lower_gain
addf t, t, u
addf t, t, bias
maxsl t, t, bias
subl t, t, bias
convsuslw sample, t
minuw out, sample, max

# `out` comes in holding the left one of the two values.
.function gd_orc_blend_into
.dest 4 out float
.source 4 right float
.source 4 fraction float
.temp 4 t
subf t, right, out
mulf t, t, fraction
addf out, out, t

.function gd_orc_add_two_slopes
.dest 4 out float
.source 4 first float
.source 2 first_guide
.source 4 second float
.source 2 second_guide
.source 4 offset float
.temp 4 t
.temp 4 u
convuwl t, first_guide
convlf t, t
mulf t, t, first
addf t, t, offset
convuwl u, second_guide
convlf u, u
mulf u, u, second
addf out, t, u

.function gd_orc_squared_error
.dest 4 out float
.source 2 input
.source 4 smooth float
.temp 4 t
convuwl t, input
convlf t, t
subf t, t, smooth
mulf out, t, t

.function gd_orc_restore
.dest 2 out
.source 4 smooth float
.source 4 alpha float
.source 2 input
.floatparam 4 alpha_gain
.floatparam 4 kept
.floatparam 4 scale
.param 2 max
.const 4 bias 0x4b400000
.temp 4 base
.temp 4 t
.temp 4 u
.temp 2 sample
loadl base, smooth
convuwl t, input
convlf t, t
subf t, t, base
mulf u, alpha, alpha_gain
addf u, u, kept
mulf t, t, u
addf t, t, base
mulf t, t, scale
addf t, t, bias
maxsl t, t, bias
subl t, t, bias
convsuslw sample, t
minuw out, sample, max

.function gd_orc_temper
.dest 2 out
.source 2 result
.source 2 input
.source 2 luma
.param 2 black
.param 2 white
.param 2 luma_black
.param 2 down
.param 2 up
.temp 2 from
.temp 2 value
.temp 2 room
.temp 2 light
loadw from, input
subusw room, from, black
mulhuw room, room, down
subw room, from, room
maxuw value, result, room
subusw room, white, from
mulhuw room, room, up
subusw light, luma, luma_black
addusw light, light, light
addusw light, light, light
minuw room, room, light
addw room, room, from
minuw out, value, room

.function gd_orc_amplify
.dest 2 out
.source 2 input
.source 4 gain float
.floatparam 4 pivot
.floatparam 4 level
.param 2 max
.const 4 bias 0x4b400000
.temp 4 t
.temp 2 sample
convuwl t, input
convlf t, t
subf t, t, pivot
mulf t, t, gain
addf t, t, level
addf t, t, bias
maxsl t, t, bias
subl t, t, bias
convsuslw sample, t
minuw out, sample, max

# Floats compare as integers do, so maxsl floors the weight at zero.
.function gd_orc_add_bilateral_tap
.dest 4 sum float
.dest 4 weight float
.source 4 centre float
.source 4 guide float
.source 4 input float
.floatparam 4 peak
.floatparam 4 falloff
.const 4 units 0x4b000000
.temp 4 t
.temp 4 w
subf t, guide, centre
mulf t, t, t
mulf t, t, falloff
subf w, peak, t
maxsl w, w, units
shll w, w, 8
addf weight, weight, w
mulf w, w, input
addf sum, sum, w

# The formula of interpolate_across, from the sums.
.function gd_orc_interpolate_sums
.dest 2 out
.source 4 slopes
.source 4 offsets
.source 4 share float
.source 2 guide
.floatparam 4 slope_gain
.floatparam 4 offset_gain
.floatparam 4 guide_gain
.param 2 max
.const 4 bias 0x4b400000
.temp 4 t
.temp 4 u
.temp 2 sample
convlf t, slopes
mulf t, t, share
mulf t, t, slope_gain
addf t, t, guide_gain
convuwl u, guide
convlf u, u
mulf t, t, u
convlf u, offsets
mulf u, u, share
mulf u, u, offset_gain
addf t, t, u
addf t, t, bias
maxsl t, t, bias
subl t, t, bias
convsuslw sample, t
minuw out, sample, max
