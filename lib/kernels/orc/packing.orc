# SPDX-License-Identifier: LGPL-2.1-or-later
# The contracts are in kernels.h. ORC has no three-byte type, so 24-bit RGB is
# packed in C.

.function gd_orc_unpack8_x1
.dest 2 a
.source 1 pixels
convubw a, pixels

.function gd_orc_unpack8_x2
.dest 2 a
.dest 2 b
.source 2 pixels
.temp 2 pair
loadw pair, pixels
andw a, pair, 255
shruw b, pair, 8

.function gd_orc_unpack8_x4
.dest 2 a
.dest 2 b
.dest 2 c
.dest 2 d
.source 4 pixels
.temp 2 low
.temp 2 high
splitlw high, low, pixels
andw a, low, 255
shruw b, low, 8
andw c, high, 255
shruw d, high, 8

.function gd_orc_pack8_x1
.dest 1 pixels
.source 2 a
convsuswb pixels, a

.function gd_orc_pack8_x2
.dest 2 pixels
.source 2 a
.source 2 b
.temp 2 high
shlw high, b, 8
orw pixels, high, a

.function gd_orc_pack8_x4
.dest 4 pixels
.source 2 a
.source 2 b
.source 2 c
.source 2 d
.temp 2 low
.temp 2 high
shlw low, b, 8
orw low, low, a
shlw high, d, 8
orw high, high, c
mergewl pixels, low, high

.function gd_orc_unpack16_x1
.dest 2 a
.source 2 pixels
.param 2 shift
.param 2 max
.temp 2 sample
shruw sample, pixels, shift
minuw a, sample, max

.function gd_orc_unpack16_x2
.dest 2 a
.dest 2 b
.source 4 pixels
.param 2 shift
.param 2 max
.temp 2 low
.temp 2 high
splitlw high, low, pixels
shruw low, low, shift
minuw a, low, max
shruw high, high, shift
minuw b, high, max

.function gd_orc_pack16_x1
.dest 2 pixels
.source 2 a
.param 2 factor
mullw pixels, a, factor

.function gd_orc_pack16_x2
.dest 4 pixels
.source 2 a
.source 2 b
.param 2 factor
.temp 2 low
.temp 2 high
mullw low, a, factor
mullw high, b, factor
mergewl pixels, low, high

.function gd_orc_split_pairs
.dest 2 even
.dest 2 odd
.source 4 pairs
splitlw odd, even, pairs

.function gd_orc_join_pairs
.dest 4 pairs
.source 2 even
.source 2 odd
mergewl pairs, even, odd

.function gd_orc_halve
.dest 4 out
.source 8 a
.source 8 b
.const 4 quarter 0x3e800000
.temp 8 pair
.temp 4 even
.temp 4 odd
x2 addf pair, a, b
select0ql even, pair
select1ql odd, pair
addf even, even, odd
mulf out, even, quarter

.function gd_orc_sum_quads
.dest 2 out
.source 4 a
.source 4 b
.temp 4 pair
.temp 2 even
.temp 2 odd
x2 addw pair, a, b
splitlw odd, even, pair
addw out, even, odd
