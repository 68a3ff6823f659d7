#!/usr/bin/env bash
# gst-dehaze-1.0 on the oddities of real phones and recorders, and on parts of a video.

# shellcheck source=tests/scripts/media.sh
source "$(dirname "$0")/media.sh"

long=(-f lavfi -i 'testsrc2=160x120:25:4,gblur=2')

# add_box FROM TO PARENT TYPE BODY: at the end of the movie, or of its only track.
add_box() {
  rewrite "$1" "$2" "
box = struct.pack('>I4s', 8 + len(b'$5'), b'$4') + b'$5'
for name in dict.fromkeys([b'moov', b'$3']):
    at = data.rindex(name) - 4
    size = struct.unpack_from('>I', data, at)[0]
    struct.pack_into('>I', data, at, size + len(box))
data[at + size:at + size] = box"
}

test_samples_that_are_not_shown_are_no_damage() {
  ff "${long[@]}" -c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=25:bframes=4:b-adapt=0 open.ts
  ff -i open.ts -ss 0.5 -c copy -use_editlist 0 leading.mp4
  ff "${bars[@]}" -bf 0 -use_editlist 0 plain.mp4
  rewrite plain.mp4 endless.mp4 "
at = data.rindex(b'stts') - 4
count, step = struct.unpack_from('>II', data, at + 16)
data[at:at + 24] = struct.pack('>I4s6I', 32, b'stts', 0, 2, count - 1, step, 1, 0)
for name in b'moov', b'trak', b'mdia', b'minf', b'stbl':
    at = data.rindex(name) - 4
    struct.pack_into('>I', data, at, struct.unpack_from('>I', data, at)[0] + 8)
struct.pack_into('>I', data, data.rindex(b'mdhd') + 20, (count - 1) * step)"
  ff "${bars[@]}" -output_ts_offset 100 late.mkv
  for file in leading.mp4 endless.mp4 late.mkv; do
    copy $file $file.mp4
    (($(count_frames $file.mp4) >= $(count_frames $file) - 1))
  done
}

test_a_hole_is_damage_and_a_missing_index_is_named() {
  ff "${long[@]}" -g 25 whole.mp4
  rewrite whole.mp4 holed.mp4 'data[len(data) // 3:len(data) // 2] = bytes(len(data) // 2 - len(data) // 3)'
  fails_with damaged "$command" holed.mp4
  head -c 9000 whole.mp4 >unfinished.mp4
  fails_with 'index is missing' "$command" unfinished.mp4
}

test_the_range_of_the_stream_counts() {
  for range in pc:0 tv:128; do
    ff "${bars[@]}" -vf scale=out_range=${range%:*}:out_color_matrix=bt709 -pix_fmt yuv420p -color_range ${range%:*} \
      -colorspace bt709 -color_primaries bt709 -color_trc bt709 -movflags write_colr agreed.mp4
    rewrite agreed.mp4 in.mp4 "data[data.rindex(b'colrnclx') + 14] = ${range#*:}"
    copy in.mp4 $range.mp4
    look_alike agreed.mp4 ./$range.mp4
  done
}

test_sound_keeps_its_length() {
  ff "${long[@]}" -f lavfi -i sine=d=4:r=8000 -c:v mjpeg -c:a adpcm_ima_wav adpcm.avi
  ff "${long[@]}" -f lavfi -i sine=d=4:r=48000 -af 'aselect=not(between(t\,1\,2))' -c:a aac gap.mkv
  ff "${long[@]}" -f lavfi -i sine=d=4:r=48000 -t 2 -c:v libx264 -c:a ac3 -ac 2 a.ts
  ff "${long[@]}" -f lavfi -i sine=d=4:r=48000 -t 2 -c:v libx264 -c:a ac3 -ac 6 -output_ts_offset 2 b.ts
  cat a.ts b.ts >changing.ts
  for file in adpcm.avi gap.mkv changing.ts; do
    for out in $file.{mp4,mov,mkv}; do
      copy $file "$out"
      sound_lasts "$out" 3900 4200
    done
  done
}

test_deep_video_needs_no_rate_and_its_lost_field_order_is_named() {
  ff "${bars[@]}" -vf 'select=mod(n\,7)*mod(n\,5)' -fps_mode vfr -pix_fmt yuv420p10le -c:v ffv1 timed.mkv
  # Makes the frames' default duration an element that is skipped.
  rewrite timed.mkv in.mkv "at = data.index(b'\x23\xe3\x83\x84'); data[at:at + 2] = b'\xec\x86'"
  for out in out.mp4 out.mkv; do
    copy in.mkv $out
    same_times timed.mkv $out
  done
  ff "${bars[@]}" -frames:v 3 -pix_fmt yuv422p10le -vf setfield=tff -flags +ildct+ilme -c:v prores_ks fields.mov
  copy fields.mov fields.mp4
  grep interlaced said
}

test_each_kind_of_loss_is_named_once() {
  ff "${bars[@]}" plain.mp4
  copy plain.mp4 quiet.mp4
  [[ $(<said) != *warning* ]]
  add_box plain.mp4 1.mp4 trak uuid '0123456789abcdef<GSpherical:Spherical>'
  add_box 1.mp4 2.mp4 moov 'gps ' 12345678
  add_box 2.mp4 3.mp4 moov ACME 12345678
  add_box 3.mp4 in.mp4 moov MORE 12345678
  echo 'a trailer of some length' >>in.mp4
  copy in.mp4 out.mp4
  for kind in 360-degree GPS 'special to its camera' 'stored with the picture'; do
    (($(grep -c "$kind" said) == 1))
  done

  ff "${bars[@]}" -map 0 -map 0 -map 0 -c:v libx264 three.mov
  rewrite three.mov phone.mov "
for _ in range(2):
    at = data.rindex(b'mhlrvide')
    data[at + 4:at + 8] = b'meta'
    at = data.index(b'avc1', at)
    data[at:at + 4] = b'mebx'"
  copy phone.mov phone.mp4
  [[ $(grep warning said) == 'phone.mov: warning: Its GPS, motion or other data track is left out' ]]
}

test_a_recorders_unknown_sound_is_named() {
  ff "${bars[@]}" -f lavfi -i sine=d=1 -c:v libx264 -c:a mp2 known.ts
  rewrite known.ts in.ts "
import functools
for at in range(0, len(data), 188):
    if data[at + 1:at + 3] == b'\x50\x00':
        end = at + 4 + data[at + 7]
        data[data.index(b'\x03\xe1\x01', at)] = 0x90
        shift = lambda crc, _: (crc << 1 ^ (0x104c11db7 if crc >> 31 else 0))
        add = lambda crc, byte: functools.reduce(shift, range(8), crc ^ byte << 24)
        struct.pack_into('>I', data, end, functools.reduce(add, data[at + 5:end], 0xffffffff))"
  copy in.ts out.mp4
  grep audio said
  ff "${bars[@]}" bare.h264
  copy bare.h264 bare.mp4
  [[ $(<said) != *warning* ]]
  cat - bare.h264 <<<'A header of some recorder' >wrapped.dav
  copy wrapped.dav wrapped.mp4
  grep audio said
}

test_a_part_is_cut_exactly() {
  ff "${long[@]}" -f lavfi -i "aevalsrc='sin(6283*t)*between(t,2,2.2)/2':d=4:s=48000" -g 30 in.mp4
  ff -i in.mp4 -ss 1.6 -t 1 -crf 5 wanted.mp4
  for type in mp4 mkv ts; do
    ff -i in.mp4 -c copy copy.$type
    copy --start 1.595 --duration 0:01 copy.$type $type.mp4
    (($(count_frames $type.mp4) == 25))
    [[ $type == ts ]] || look_alike wanted.mp4 $type.mp4
    sound_lasts $type.mp4 960 1050
    in_step wanted.mp4 $type.mp4 45
  done
  fails_with 'no frame after' "$command" --start 9 in.mp4
}

test_compatible_output_plays_anywhere() {
  ff "${bars[@]}" -f lavfi -i sine=d=1 -vf scale=161:121 -pix_fmt yuv444p10le -c:v ffv1 -c:a ac3 deep.mkv
  ff "${bars[@]}" -f lavfi -i sine=d=1 -pix_fmt yuvj422p -c:v mjpeg -q:v 2 -c:a pcm_s16le webcam.avi
  for file in deep.mkv webcam.avi; do
    copy $file plain$file.mp4
    (($(grep -c -- --compatible said) == 1))
    copy --compatible $file $file.mp4
    [[ $(<said) != *warning* ]]
    [[ $(probe $file.mp4 '' stream=codec_name,pix_fmt | sort | xargs) == 'aac h264 yuv'*420p ]]
  done
  look_alike webcam.avi webcam.avi.mp4 30

  # Audio alone is reason enough for the advice.
  for codec in mp2 ac3 pcm_s16le; do
    ff "${bars[@]}" -f lavfi -i sine=d=1 -pix_fmt yuv420p -c:a $codec $codec.mkv
    copy $codec.mkv $codec.mov
    (($(grep -c -- --compatible said) == 1))
  done
}

test_files_are_as_small_as_ffmpegs() {
  ff -f lavfi -i 'mandelbrot=320x240,noise=alls=3:allf=t' -t 2 -pix_fmt yuv420p -crf 10 in.mp4
  ff -i in.mp4 -preset veryfast -crf 18 theirs.mp4
  copy in.mp4 ours.mp4
  ((10 * $(wc -c <ours.mp4) <= 11 * $(wc -c <theirs.mp4)))
  probe ours.mp4 v frame=pict_type | grep B
}

run_cases
