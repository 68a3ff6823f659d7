# SPDX-License-Identifier: LGPL-2.1-or-later
# The contracts are in kernels.h; arithmetic.orc explains `bias`. ORC cannot
# convert to doubles on NEON, so statistics of wide sums are left to C.

.function gd_orc_mean
.dest 4 out
.source 4 sum
.source 4 share
.floatparam 4 scale
.temp 4 t
convlf t, sum
mulf t, t, share
mulf out, t, scale

.function gd_orc_variance
.dest 4 mean
.dest 4 out
.source 4 sum_g
.source 4 sum_gg
.source 4 count
.source 4 shares
.const 4 bias 0x4b400000
.temp 4 sum
.temp 4 share
.temp 4 centre
.temp 4 rest
.temp 4 t
loadl sum, sum_g
loadl share, shares
convlf centre, sum
mulf centre, centre, share
storel mean, centre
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
mulf out, t, share

.function gd_orc_fit_self
.dest 4 out
.source 4 sum_g
.source 4 sum_gg
.source 4 count
.source 4 shares
.source 4 penalty
.floatparam 4 slope_scale
.floatparam 4 offset_scale
.const 4 bias 0x4b400000
.const 4 low_half 0xffff
.temp 4 sum
.temp 4 share
.temp 4 mean
.temp 4 centre
.temp 4 rest
.temp 4 t
loadl sum, sum_g
loadl share, shares
convlf mean, sum
mulf mean, mean, share
addf centre, mean, bias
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
andl rest, rest, low_half
mulf t, t, mean
subf mean, mean, t
mulf mean, mean, offset_scale
addf mean, mean, bias
shll mean, mean, 16
orl out, mean, rest

.function gd_orc_fit_self_quickly
.dest 4 out
.source 4 sum_g
.source 4 sum_gg
.source 4 shares
.floatparam 4 slope_scale
.floatparam 4 offset_scale
.floatparam 4 penalty
.const 4 bias 0x4b400000
.const 4 low_half 0xffff
.const 4 magnitude 0x7fffffff
.temp 4 share
.temp 4 mean
.temp 4 t
.temp 4 u
loadl share, shares
convlf mean, sum_g
mulf mean, mean, share
convlf t, sum_gg
mulf t, t, share
mulf u, mean, mean
subf t, t, u
andl t, t, magnitude
addf u, t, penalty
divf t, t, u
mulf u, t, slope_scale
addf u, u, bias
andl u, u, low_half
mulf t, t, mean
subf mean, mean, t
mulf mean, mean, offset_scale
addf mean, mean, bias
shll mean, mean, 16
orl out, mean, u

.function gd_orc_sum_moments3
.dest 4 sum
.dest 4 squares
.source 2 a
.source 2 b
.source 2 c
.temp 4 first
.temp 4 second
.temp 4 third
.temp 4 t
convuwl first, a
convuwl second, b
convuwl third, c
addl t, first, second
addl sum, t, third
mulll first, first, first
mulll second, second, second
mulll third, third, third
addl first, first, second
addl squares, first, third

.function gd_orc_variance3
.dest 4 out
.source 4 a
.source 4 b
.source 4 c
.source 4 aa
.source 4 bb
.source 4 cc
.param 4 count
.floatparam 4 scale
.temp 4 sum
.temp 4 t
addl sum, a, b
addl sum, sum, c
mulll sum, sum, sum
addl t, aa, bb
addl t, t, cc
mulll t, t, count
subl t, t, sum
convlf t, t
mulf out, t, scale

.function gd_orc_invert
.dest 4 value
.floatparam 4 numerator
.floatparam 4 offset
.temp 4 t
addf t, value, offset
divf value, numerator, t

.function gd_orc_covariance
.dest 4 out
.source 4 sum_g
.source 4 sum_p
.source 4 sum_gp
.source 4 count
.source 4 shares
.const 4 bias 0x4b400000
.temp 4 share
.temp 4 centre
.temp 4 rest_g
.temp 4 rest_p
.temp 4 centred
.temp 4 t
loadl share, shares
convlf centre, sum_g
mulf centre, centre, share
addf centre, centre, bias
subl centre, centre, bias
mulll t, count, centre
subl rest_g, sum_g, t
mulll t, sum_p, centre
subl centred, sum_gp, t
convlf centre, sum_p
mulf centre, centre, share
addf centre, centre, bias
subl centre, centre, bias
mulll t, count, centre
subl rest_p, sum_p, t
mulll centre, centre, rest_g
subl centred, centred, centre
convlf centred, centred
convlf rest_g, rest_g
convlf rest_p, rest_p
mulf rest_g, rest_g, rest_p
mulf rest_g, rest_g, share
subf centred, centred, rest_g
mulf out, centred, share

# The last step of fit_pair. `slope` comes in holding the covariance, and
# `offset` the variance.
.function gd_orc_finish_pair
.dest 4 slope
.dest 4 offset
.source 4 sum_g
.source 4 sum_p
.source 4 shares
.source 4 penalty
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
