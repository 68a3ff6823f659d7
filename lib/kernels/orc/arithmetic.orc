# SPDX-License-Identifier: LGPL-2.1-or-later
# The contracts are in kernels.h. `bias` is ROUNDING_BIAS: adding it rounds in
# one instruction, where convfl takes seven and truncates.
#
# No program that has floats may need more than eight vector registers, counting
# constants and parameters: ORC 0.4.41 encodes AVX instructions on the others as
# their double-precision twins. So some values are worked out twice.

.function gd_orc_to_float
.dest 4 out float
.source 2 a
.floatparam 4 scale
.floatparam 4 offset
.temp 4 t
convuwl t, a
convlf t, t
mulf t, t, scale
addf out, t, offset

.function gd_orc_to_samples
.dest 2 out
.source 4 a float
.floatparam 4 scale
.floatparam 4 offset
.param 2 max
.const 4 bias 0x4b400000
.temp 4 t
.temp 2 sample
mulf t, a, scale
addf t, t, offset
addf t, t, bias
maxsl t, t, bias
subl t, t, bias
convsuslw sample, t
minuw out, sample, max

.function gd_orc_affine
.dest 4 out float
.source 4 a float
.floatparam 4 scale
.floatparam 4 offset
.temp 4 t
mulf t, a, scale
addf out, t, offset

.function gd_orc_mix2
.dest 4 out float
.source 4 a float
.source 4 b float
.floatparam 4 ka
.floatparam 4 kb
.floatparam 4 offset
.temp 4 t
.temp 4 u
mulf t, a, ka
mulf u, b, kb
addf t, t, u
addf out, t, offset

.function gd_orc_mix3
.dest 4 out float
.source 4 a float
.source 4 b float
.source 4 c float
.floatparam 4 ka
.floatparam 4 kb
.floatparam 4 kc
.floatparam 4 offset
.temp 4 t
.temp 4 u
mulf t, a, ka
mulf u, b, kb
addf t, t, u
mulf u, c, kc
addf t, t, u
addf out, t, offset

.function gd_orc_mix_samples
.dest 2 out
.source 2 a
.source 2 b
.source 2 c
.floatparam 4 ka
.floatparam 4 kb
.floatparam 4 kc
.param 2 max
.const 4 bias 0x4b400000
.temp 4 t
.temp 4 u
.temp 2 sample
convuwl t, a
convlf t, t
mulf t, t, ka
convuwl u, b
convlf u, u
mulf u, u, kb
addf t, t, u
convuwl u, c
convlf u, u
mulf u, u, kc
addf t, t, u
addf t, t, bias
maxsl t, t, bias
subl t, t, bias
convsuslw sample, t
minuw out, sample, max

.function gd_orc_multiply
.dest 4 out float
.source 4 a float
.source 4 b float
mulf out, a, b

.function gd_orc_multiply_add
.dest 4 out float
.source 4 a float
.source 4 b float
.source 4 c float
.floatparam 4 scale
.temp 4 t
mulf t, a, scale
mulf t, t, b
addf out, t, c

.function gd_orc_minimum
.dest 4 out float
.source 4 a float
.source 4 b float
minf out, a, b

.function gd_orc_maximum
.dest 4 out float
.source 4 a float
.source 4 b float
maxf out, a, b

.function gd_orc_clamp
.dest 4 out float
.source 4 a float
.floatparam 4 low
.floatparam 4 high
.floatparam 4 scale
.floatparam 4 offset
.temp 4 t
mulf t, a, scale
addf t, t, offset
maxf t, t, low
minf out, t, high

.function gd_orc_distance
.dest 4 out float
.source 4 a float
.source 4 b float
.const 4 magnitude 0x7fffffff
.temp 4 t
subf t, a, b
andl out, t, magnitude

# NEON has no float comparison here, so the sign of the difference decides.
.function gd_orc_step
.dest 4 out float
.source 4 a float
.floatparam 4 edge
.floatparam 4 above
.floatparam 4 below
.const 4 zero 0
.temp 4 is_below
.temp 4 t
subf t, a, edge
addf t, t, zero
shrsl is_below, t, 31
xorl t, above, below
andl t, t, is_below
xorl out, t, above

.function gd_orc_exp2
.dest 4 out float
.source 4 a float
.const 4 bias 0x4b400000
.const 4 one 0x3f800000
.const 4 c1 0x3f317218
.const 4 c2 0x3e75fdf0
.const 4 c3 0x3d635847
.const 4 c4 0x3c1d955b
.temp 4 f
.temp 4 t
addf t, a, bias
subf t, t, bias
subf f, a, t
mulf t, f, c4
addf t, t, c3
mulf t, t, f
addf t, t, c2
mulf t, t, f
addf t, t, c1
mulf t, t, f
addf t, t, one
addf f, a, bias
shll f, f, 23
addl out, t, f

.function gd_orc_add_taps
.dest 4 out float
.source 4 a float
.source 4 b float
.source 4 c float
.source 4 d float
.source 4 e float
.source 4 f float
.floatparam 4 k0
.floatparam 4 k1
.floatparam 4 k2
.temp 4 t
.temp 4 u
addf t, a, b
mulf t, t, k0
addf u, c, d
mulf u, u, k1
addf t, t, u
addf u, e, f
mulf u, u, k2
addf t, t, u
addf out, out, t
