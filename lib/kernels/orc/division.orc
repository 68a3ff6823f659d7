# SPDX-License-Identifier: LGPL-2.1-or-later
# The programs that divide, which are for x86 alone. On NEON, ORC 0.4.33 divides
# with 16 good bits and 0.4.41 not at all, while compilers vectorise the C.
# The contracts are in kernels.h; arithmetic.orc has the rules for writing these.

.function gd_orc_divide
.dest 4 out float
.source 4 a float
.source 4 b float
divf out, a, b

.function gd_orc_reciprocal
.dest 4 out float
.source 4 a float
.floatparam 4 scale
.floatparam 4 offset
.temp 4 t
addf t, a, offset
divf out, scale, t

.function gd_orc_log2
.dest 4 out float
.source 4 a float
.const 4 root_half 0x3f3504f3
.const 4 one 0x3f800000
.const 4 c1 0x4038aa3b
.const 4 c3 0x3f76384f
.const 4 c5 0x3f13bb63
.temp 4 z
.temp 4 zz
.temp 4 t
subl t, a, root_half
shrsl t, t, 23
shll t, t, 23
subl z, a, t
addf t, z, one
subf z, z, one
divf z, z, t
mulf zz, z, z
mulf t, zz, c5
addf t, t, c3
mulf t, t, zz
addf t, t, c1
mulf t, t, z
subl z, a, root_half
shrsl z, z, 23
convlf z, z
addf out, t, z

.function gd_orc_fit_line
.dest 4 slope float
.dest 4 offset float
.source 4 covariance float
.source 4 variance float
.source 4 penalty float
.source 4 guide_mean float
.source 4 input_mean float
.temp 4 a
.temp 4 t
addf t, variance, penalty
divf a, covariance, t
storel slope, a
mulf a, a, guide_mean
subf offset, input_mean, a

.function gd_orc_proportion
.dest 4 out float
.source 4 a float
.source 4 b float
.temp 4 part
.temp 4 whole
loadl part, a
addf whole, b, part
divf out, part, whole

.function gd_orc_fit_self
.dest 4 out
.source 4 sum_g
.source 4 sum_gg
.source 4 count
.source 4 shares float
.source 4 penalty float
.floatparam 4 slope_scale
.floatparam 4 offset_scale
.const 4 bias 0x4b400000
.temp 4 sum
.temp 4 share
.temp 4 mean
.temp 4 centre
.temp 4 rest
.temp 4 t
loadl sum, sum_g
loadl share, shares
convlf centre, sum
mulf centre, centre, share
addf centre, centre, bias
subl centre, centre, bias
mulll rest, count, centre
subl rest, rest, sum
subl sum, sum, rest
mulll sum, sum, centre
subl t, sum_gg, sum
convlf t, t
convlf rest, rest
mulf rest, rest, rest
mulf rest, rest, share
subf t, t, rest
mulf t, t, share
addf rest, penalty, t
divf t, t, rest
mulf rest, t, slope_scale
addf rest, rest, bias
subl rest, rest, bias
convlf mean, sum_g
mulf mean, mean, share
mulf t, t, mean
subf mean, mean, t
mulf mean, mean, offset_scale
addf mean, mean, bias
shll mean, mean, 16
orl out, mean, rest

# The last step of fit_pair. `slope` comes in holding the covariance, and
# `offset` the variance.
.function gd_orc_finish_pair
.dest 4 slope float
.dest 4 offset float
.source 4 sum_g
.source 4 sum_p
.source 4 shares float
.source 4 penalty float
.temp 4 share
.temp 4 a
.temp 4 t
loadl share, shares
addf t, offset, penalty
divf a, slope, t
storel slope, a
convlf t, sum_g
mulf t, t, share
mulf a, a, t
convlf t, sum_p
mulf t, t, share
subf offset, t, a

# The formula of fit_across, from the sums.
.function gd_orc_fit_sums
.dest 4 out
.source 4 sum
.source 4 squares
.source 4 share float
.source 4 penalty float
.floatparam 4 slope_scale
.floatparam 4 offset_scale
.const 4 bias 0x4b400000
.temp 4 mean
.temp 4 t
.temp 4 u
convlf mean, sum
mulf mean, mean, share
convlf t, squares
mulf t, t, share
mulf u, mean, mean
subf t, t, u
addf t, t, penalty
maxsl t, t, penalty
divf t, penalty, t
mulf mean, mean, t
mulf t, t, slope_scale
subf u, slope_scale, t
addf u, u, bias
subl u, u, bias
mulf mean, mean, offset_scale
addf mean, mean, bias
shll mean, mean, 16
orl out, mean, u
