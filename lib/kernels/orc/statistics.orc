# SPDX-License-Identifier: LGPL-2.1-or-later
# The contracts are in kernels.h; arithmetic.orc explains `bias`. ORC cannot
# convert to doubles on NEON, so statistics of wide sums are left to C.

.function gd_orc_mean
.dest 4 out float
.source 4 sum
.source 4 share float
.floatparam 4 scale
.temp 4 t
convlf t, sum
mulf t, t, share
mulf out, t, scale

.function gd_orc_variance
.dest 4 mean float
.dest 4 out float
.source 4 sum_g
.source 4 sum_gg
.source 4 count
.source 4 shares float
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

.function gd_orc_covariance
.dest 4 out float
.source 4 sum_g
.source 4 sum_p
.source 4 sum_gp
.source 4 count
.source 4 shares float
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

# The formula of variance_across, from the sums.
.function gd_orc_small_variance
.dest 4 out float
.source 4 sum
.source 4 squares
.source 4 count
.source 4 share float
.temp 4 t
.temp 4 u
mulll t, count, squares
mulll u, sum, sum
subl t, t, u
convlf t, t
mulf t, t, share
mulf out, t, share
