# SPDX-License-Identifier: LGPL-2.1-or-later
# The contracts are in kernels.h. `bias` is ROUNDING_BIAS: adding it rounds in
# one instruction, where convfl takes seven and truncates.

.function gd_orc_to_float
.dest 4 out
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
.source 4 a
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
.dest 4 out
.source 4 a
.floatparam 4 scale
.floatparam 4 offset
.temp 4 t
mulf t, a, scale
addf out, t, offset

.function gd_orc_mix2
.dest 4 out
.source 4 a
.source 4 b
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
.dest 4 out
.source 4 a
.source 4 b
.source 4 c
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
.dest 4 out
.source 4 a
.source 4 b
mulf out, a, b

.function gd_orc_multiply_add
.dest 4 out
.source 4 a
.source 4 b
.source 4 c
.floatparam 4 scale
.temp 4 t
mulf t, a, scale
mulf t, t, b
addf out, t, c

# NEON's quotient has only 16 good bits, so its remainder is divided too.
.function gd_orc_divide
.dest 4 out
.source 4 a
.source 4 b
.temp 4 quotient
.temp 4 t
divf quotient, a, b
mulf t, quotient, b
subf t, a, t
divf t, t, b
addf out, quotient, t

.function gd_orc_reciprocal
.dest 4 out
.source 4 a
.floatparam 4 scale
.floatparam 4 offset
.temp 4 t
addf t, a, offset
divf out, scale, t

.function gd_orc_minimum
.dest 4 out
.source 4 a
.source 4 b
minf out, a, b

.function gd_orc_maximum
.dest 4 out
.source 4 a
.source 4 b
maxf out, a, b

.function gd_orc_clamp
.dest 4 out
.source 4 a
.floatparam 4 low
.floatparam 4 high
.floatparam 4 scale
.floatparam 4 offset
.temp 4 t
mulf t, a, scale
addf t, t, offset
maxf t, t, low
minf out, t, high

.function gd_orc_soften
.dest 4 out
.source 4 a
.source 4 b
.floatparam 4 scale
.floatparam 4 offset
.temp 4 room
.temp 4 product
mulf room, b, scale
addf room, room, offset
mulf product, a, room
addf room, room, a
divf out, product, room

.function gd_orc_distance
.dest 4 out
.source 4 a
.source 4 b
.const 4 magnitude 0x7fffffff
.temp 4 t
subf t, a, b
andl out, t, magnitude

# NEON's estimate makes NaN of zero, so that is raised to 2^-100 first.
.function gd_orc_square_root
.dest 4 out
.source 4 a
.const 4 tiny 0x0d800000
.temp 4 t
maxsl t, a, tiny
sqrtf out, t

# NEON has no float comparison here, so the sign of the difference decides.
.function gd_orc_step
.dest 4 out
.source 4 a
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
.dest 4 out
.source 4 a
.const 4 bias 0x4b400000
.const 4 one 0x3f800000
.const 4 c1 0x3f317218
.const 4 c2 0x3e75fdf0
.const 4 c3 0x3d635847
.const 4 c4 0x3c1d955b
.temp 4 biased
.temp 4 f
.temp 4 t
addf biased, a, bias
subf t, biased, bias
subf f, a, t
mulf t, f, c4
addf t, t, c3
mulf t, t, f
addf t, t, c2
mulf t, t, f
addf t, t, c1
mulf t, t, f
addf t, t, one
shll biased, biased, 23
addl out, t, biased

.function gd_orc_log2
.dest 4 out
.source 4 a
.const 4 root_half 0x3f3504f3
.const 4 one 0x3f800000
.const 4 c1 0x4038aa3b
.const 4 c3 0x3f76384f
.const 4 c5 0x3f13bb63
.temp 4 exponent
.temp 4 z
.temp 4 zz
.temp 4 t
subl exponent, a, root_half
shrsl exponent, exponent, 23
shll t, exponent, 23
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
convlf exponent, exponent
addf out, t, exponent

.function gd_orc_add_taps
.dest 4 out
.source 4 a
.source 4 b
.source 4 c
.source 4 d
.source 4 e
.source 4 f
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
