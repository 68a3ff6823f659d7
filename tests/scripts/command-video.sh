#!/usr/bin/env bash
# Videos of each kind come out of gst-dehaze-1.0 as they went in.

# shellcheck source=tests/scripts/media.sh
source "$(dirname "$0")/media.sh"

colours=stream=pix_fmt,color_range,color_space,color_transfer,color_primaries
bt709=(-colorspace bt709 -color_primaries bt709 -color_trc bt709)

beep() {
  echo "aevalsrc='sin(6283*t)*between(t,0.4,0.6)/2':d=1:s=$1"
}

test_every_container_keeps_frames_colours_and_sound() {
  ff "${bars[@]}" -f lavfi -i "$(beep 48000)" -vf scale=out_color_matrix=bt709 "${bt709[@]}" in.mp4
  for out in out.mp4 out.mov out.mkv out.webm; do
    copy in.mp4 $out
    same_times in.mp4 $out
    look_alike in.mp4 $out
    same v "$colours" in.mp4 $out
    in_step in.mp4 $out
  done
  diff <(ff -i in.mp4 -vn -c copy -f framecrc - | cut -d, -f5,6 | tail -n 30) \
    <(ff -i out.mkv -vn -c copy -f framecrc - | cut -d, -f5,6 | tail -n 30)
}

test_a_variable_rate_and_an_edit_list_keep_their_frames() {
  ff -f lavfi -i testsrc2=160x120:30000/1001:4 -f lavfi -i sine=d=4 -vf 'gblur=2,select=mod(n\,7)*mod(n\,5)' \
    -fps_mode vfr -g 60 varying.mp4
  ff -ss 1.5 -i varying.mp4 -c copy trimmed.mp4
  ff -i varying.mp4 -c copy varying.mkv
  for file in varying.mp4 trimmed.mp4 varying.mkv; do
    copy $file $file.mp4
    same_times $file $file.mp4
    look_alike $file $file.mp4
  done
}

test_range_and_chroma_are_kept() {
  ff "${bars[@]}" -pix_fmt yuvj420p -color_range pc "${bt709[@]}" full.mp4
  ff "${bars[@]}" -pix_fmt yuvj420p unnamed.mp4
  ff "${bars[@]}" -pix_fmt yuvj422p -c:v mjpeg -q:v 2 camera.avi
  ff "${bars[@]}" -vf scale=161:121 -pix_fmt yuv444p odd.mkv
  ff "${bars[@]}" -pix_fmt gray -c:v ffv1 grey.mkv
  ff "${bars[@]}" -c:v png rgb.mov
  for file in full.mp4 unnamed.mp4 camera.avi odd.mkv grey.mkv rgb.mov; do
    for out in $file.mp4 $file.webm; do
      copy $file "$out"
      look_alike $file "$out" 31
      same v stream=width,height $file "$out"
    done
  done
  same v "$colours" full.mp4 full.mp4.mp4
  same v stream=pix_fmt camera.avi camera.avi.mp4
}

test_depth_and_hdr_data_are_kept() {
  ff "${bars[@]}" -frames:v 5 -pix_fmt yuv420p10le -c:v libx265 -preset ultrafast -tag:v hvc1 \
    -x265-params 'log-level=none:max-cll=1000,400:master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,1)' \
    -colorspace bt2020nc -color_primaries bt2020 -color_trc smpte2084 in.mov
  for out in out.mp4 out.mkv out.webm; do
    copy in.mov $out
    same v "$colours" in.mov $out
    look_alike in.mov $out 31
    probe $out v stream_side_data:frame_side_data | grep -x 1000
    for peak in $(probe $out v stream_side_data=max_luminance); do
      ((peak == 1000))
    done
  done
}

test_orientation_date_and_place_are_kept() {
  ff "${bars[@]}" plain.mp4
  ff -i plain.mp4 -c copy -metadata creation_time=2021-03-04T05:06:07Z -metadata location=+48.8577+002.2950/ in.mp4
  exiftool -q -overwrite_original -Rotation=90 in.mp4
  cp plain.mp4 mirrored.mp4
  exiftool -q -overwrite_original -Track1:MatrixStructure='0 1 0 1 0 0 0 0 1' -api IgnoreMinorErrors=1 mirrored.mp4
  copy in.mp4 out.mp4
  same v format_tags=creation_time,location in.mp4 out.mp4
  copy in.mp4 out.mkv
  grep location said
  same v format_tags=creation_time in.mp4 out.mkv
  copy out.mkv back.mp4
  same v format_tags=creation_time in.mp4 back.mp4
  copy mirrored.mp4 unmirrored.mp4
  look_alike in.mp4 out.mp4
  look_alike in.mp4 out.mkv
  look_alike mirrored.mp4 unmirrored.mp4
}

test_sound_of_any_kind_stays_in_step() {
  local file codec rate

  while read -r file codec rate; do
    ff "${bars[@]}" -f lavfi -i "$(beep "$rate")" -c:a "$codec" "$file"
    for out in "$file.mp4" "$file.mkv"; do
      copy "$file" "$out"
      in_step "$file" "$out"
    done
  done <<END
alaw.mov pcm_alaw 8000
pcm.avi pcm_s16le 22050
ac3.ts ac3 48000
aac.ts aac 44100
mp2.mpg mp2 44100
ac3.vob ac3 48000
vorbis.mkv libvorbis 44100
opus.mkv libopus 48000
opus.mp4 libopus 48000
END
  same a stream=codec_name ac3.vob ac3.vob.mp4
  [[ $(probe aac.ts.mp4 a stream=sample_rate) == 44100 ]]
}

test_other_tracks_are_kept_or_named() {
  printf '1\n00:00:00,100 --> 00:00:00,800\nfog & <1 km\n' >in.srt
  printf ';FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=1000\ntitle=One\n' >chapters.txt
  for type in mp4:mov_text mkv:srt; do
    ff "${bars[@]}" -f lavfi -i sine=d=1 -i in.srt -i chapters.txt -map 0 -map 0 -map 1 -map 1 -map 2 -map_chapters 3 \
      -c:s ${type#*:} -c:a aac -metadata:s:a:1 language=fin -timecode 01:02:03:04 in.${type%:*}
  done
  for pair in mp4:mp4 mp4:mkv mkv:mp4 mkv:mkv; do
    in=in.${pair%:*} out=${pair/:/.}
    copy "$in" "$out"
    for kind in v a s; do
      same $kind stream=codec_type "$in" "$out"
    done
    ff -i "$out" -f srt - | grep -F 'fog & <1 km'
    probe "$out" a stream_tags=language | grep '^fi'
    if [[ ${pair%:*} == "${pair#*:}" ]]; then
      same v chapter_tags=title "$in" "$out"
    else
      grep chapters said
    fi
    [[ $in == in.mkv ]] || grep timecode said
  done
  copy in.mkv out.webm
  grep subtitle said
}

test_a_track_with_no_decoder_is_named() {
  ff "${bars[@]}" -f lavfi -i sine=d=1 -c:a pcm_s16le known.mkv
  LC_ALL=C sed 's|A_PCM/INT/LIT|A_NOT/ANY/YET|' known.mkv >in.mkv
  copy in.mkv out.mp4
  grep 'left out' said
  same_times in.mkv out.mp4
}

test_a_change_of_size_gives_one_size() {
  ff "${bars[@]}" -c:v libx264 a.ts
  ff -f lavfi -i testsrc2=96x96:30:1 -c:v libx264 -output_ts_offset 1 b.ts
  cat a.ts b.ts >in.ts
  for out in out.mp4 out.mkv; do
    copy in.ts $out
    [[ $(probe $out v frame=width | uniq -c | xargs) == '55 160' ]]
    ffmpeg -v error -nostdin -i $out -enc_time_base 1:1000 -f null - 2>errors
    [[ ! -s errors ]]
  done
}

test_bare_streams_and_animations() {
  ff "${bars[@]}" -vf 'split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=none' in.gif
  for file in in.gif in.mjpeg in.h264 in.y4m; do
    [[ -e $file ]] || ff "${bars[@]}" $file
    copy $file $file.mp4
    (($(probe $file.mp4 v frame=width | wc -l) == 25))
    look_alike $file $file.mp4 29
  done
  same_times in.gif in.gif.mp4
}

test_interlaced_video_stays_so() {
  ff "${bars[@]}" -vf setfield=tff -flags +ilme+ildct -c:v mpeg2video -q:v 2 in.ts
  copy in.ts out.mp4
  same v frame=interlaced_frame,top_field_first in.ts out.mp4
}

test_a_file_that_is_cut_short_is_refused_or_salvaged() {
  for type in mkv mp4 avi; do
    ff -f lavfi -i testsrc2=160x120:25:4 -movflags faststart whole.$type
    head -c $(($(stat -c %s whole.$type) * 9 / 10)) whole.$type >cut.$type
    fails_with 'cut short' "$command" cut.$type $type.mkv
    [[ ! -e $type.mkv ]]
    copy --salvage cut.$type $type.mkv
    (($(probe $type.mkv v frame=width | wc -l) > 70))
  done
}

# The decoder fails as the pipeline starts, so the order of threads varies.
test_an_early_error_never_hangs() {
  ff "${bars[@]}" -f lavfi -i "$(beep 48000)" -movflags faststart whole.mp4
  cp whole.mp4 in.mp4
  truncate -s $(($(grep -abo mdat whole.mp4 | sed -n '1s/:.*//p') + 4)) in.mp4
  truncate -r whole.mp4 in.mp4
  for _ in {1..10}; do
    fails_with 'in.mp4: ' timeout -k 1 20 env G_DEBUG=fatal-criticals "$command" in.mp4 out.mp4
  done
}

test_a_file_of_unstated_size_is_whole() {
  for type in matroska avi; do
    ff "${bars[@]}" -f $type - >piped
    copy piped $type.mp4
    (($(probe $type.mp4 v frame=width | wc -l) == 25))
  done
}

run_cases
