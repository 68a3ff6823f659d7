#!/usr/bin/env bash
# What gst-dehaze-1.0 cannot keep, it names; and it warns of nothing else.

# shellcheck source=tests/scripts/relay.sh
source "$(dirname "$0")/relay.sh"

tone=(-f lavfi -i sine=d=1:r=48000)

says_nothing_of() {
  [[ $(<said) != *$1* ]]
}

test_a_movie_of_any_length_plays_to_its_end() {
  ff -f lavfi -i testsrc2=64x48:1/1800:93600 -c:v libx264 -bf 0 day.mkv
  # This one does not state its length.
  ff -f lavfi -i testsrc2=64x48:1/1800:39600 -c:v libx264 -bf 0 -f matroska - >unstated.mkv
  for job in day:52 unstated:22; do
    copy "${job%:*}.mkv" "${job%:*}.mp4"
    (($(count_frames "${job%:*}.mp4") == ${job#*:}))
    (($(frame_checksums "${job%:*}.mp4" | wc -l) == ${job#*:}))
    same_times "${job%:*}.mkv" "${job%:*}.mp4"
  done
}

test_what_came_before_a_stream_broke_off_plays() {
  ff -f lavfi -i testsrc2=160x120:25:4 -f lavfi -i 'aevalsrc=gt(t\,1)*sin(5000*t):d=4' -c:v libx264 -g 25 live.ts
  python3 - >port <<'END' &
import socket, struct, time
data, server = open("live.ts", "rb").read(), socket.create_server(("127.0.0.1", 0))
print(server.getsockname()[1], flush=True)
link = server.accept()[0]
server.close()
link.recv(4096)
link.sendall(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n" % (len(data), data))
time.sleep(2)
link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
link.close()
END
  eventually test -s port
  fails_with 'It broke off' copy "http://127.0.0.1:$(<port)/live.ts" out.mp4
  plays_cleanly out.mp4
  (($(count_frames out.mp4) >= 95))
  in_step live.ts out.mp4 30
}

test_a_trimmed_or_cut_movie_from_a_pipe_is_whole_or_warned_of() {
  ff -f lavfi -i testsrc2=160x120:25:4 -f lavfi -i sine=d=4 -c:v libx264 -g 50 -movflags +faststart whole.mp4
  ff -ss 1.3 -i whole.mp4 -c copy -movflags +faststart trimmed.mp4
  copy <(cat whole.mp4) a.mp4
  says_nothing_of warning
  (($(count_frames a.mp4) == 100))
  copy <(cat trimmed.mp4) b.mp4
  # GStreamer 1.26 also gives the frame in the middle of which the edit begins.
  extra=$(($(count_frames b.mp4) - $(count_frames trimmed.mp4)))
  ((extra == 0 || extra == 1)) || grep 'claims to last 2.7' said
  copy <(head -c 40000 whole.mp4) c.mp4 || true
  grep -E 'claims to last 4.0|broke off' said
}

# A real one has a further chunk only after a gigabyte.
test_an_avi_file_that_is_cut_in_a_later_chunk_is_damaged() {
  ff "${bars[@]}" -c:v mjpeg whole.avi
  rewrite whole.avi cut.avi 'data += b"RIFF" + struct.pack("<I", 50000) + b"AVIX" + bytes(2000)'
  fails_with 'cut short' copy cut.avi out.mkv
}

test_a_long_first_frame_is_not_added_to_the_end() {
  ff -f lavfi -i testsrc2=160x120:10:2 -vf "setpts='PTS+gt(N,0)*3/TB'" -vsync vfr -c:v libx264 -bf 0 in.mp4
  copy in.mp4 out.mp4
  same_times in.mp4 out.mp4
  same v format=duration in.mp4 out.mp4
}

test_very_high_and_low_frame_rates_are_kept() {
  for rate in 2000:0.05 1/600:3000; do
    ff -f lavfi -i testsrc2=64x48:$rate -c:v libx264 -bf 0 -video_track_timescale 4000 in.mov
    for output in out.mp4 out.mkv; do
      rm -f $output
      copy in.mov $output
      same v frame=best_effort_timestamp_time:format=duration in.mov $output
    done
  done
}

test_channels_are_kept_or_their_mixing_is_named() {
  for job in quad:mp4:4 2.1:mkv:3 7.1:mkv:8 7.1:mp4:6 6.1:mp4:6 '5.1(side):mp4:6' 5.0:mp4:5 hexadecagonal:webm:8; do
    IFS=: read -r layout suffix wanted <<<"$job"
    ff "${bars[@]}" -f lavfi -i "aevalsrc=0.1*sin(3000*t):c=$layout:d=1:s=48000" -c:v libx264 -c:a pcm_s24le in.mov
    copy --duration 1 in.mov "$layout.$suffix"
    kept=$(probe "$layout.$suffix" a stream=channels)
    given=$(probe in.mov a stream=channels)
    # Newer encoders take more channels.
    ((kept == wanted || kept == given))
    if ((kept < given)); then grep "mixed down to $wanted" said; else says_nothing_of mixed; fi
  done
}

test_a_default_track_that_is_not_the_first_is_named() {
  for suffix in mkv mp4; do
    ff "${bars[@]}" "${tone[@]}" -map 0 -map 1 -map 1 -c:v libx264 -c:a aac -disposition:a:0 0 -disposition:a:1 default second.$suffix
    ff -i second.$suffix -map 0 -c copy -disposition:a:0 default -disposition:a:1 0 first.$suffix
    copy second.$suffix a.$suffix
    grep 'is the default' said
    copy first.$suffix b.$suffix
    says_nothing_of default
  done
}

test_a_second_sound_track_without_a_decoder_is_not_all_the_sound() {
  ff "${bars[@]}" "${tone[@]}" -map 0 -map 1 -map 1 -c:v libx264 -c:a:0 aac -c:a:1 alac two.mov
  rewrite two.mov in.mov 'at = data.rindex(b"moov"); data[at:] = data[at:].replace(b"alac", b"apac")'
  copy in.mov out.mp4
  grep 'One of its sound tracks' said
}

test_matroska_is_turned_upright_and_keeps_its_pixel_shape() {
  # The roll takes the place of the colour description.
  ff "${bars[@]}" -c:v libx264 -aspect 2:1 -vf setparams=range=tv:color_primaries=bt709:color_trc=bt709:colorspace=bt709 -write_crc32 0 plain.mkv
  for job in -90:120:1:2 90:120:1:2 180:160:2:1; do
    rewrite plain.mkv in.mkv "at = data.index(b'\x55\xb0'); size = (data[at + 2] & 127) + 3
roll = b'\x76\x70\x8b\x76\x71\x81\0\x76\x75\x84' + struct.pack('>f', ${job%%:*})
data[at : at + size] = roll + b'\xec' + bytes([126 + size - len(roll)]) + bytes(size - len(roll) - 2)"
    rm -f out.mp4
    copy in.mkv out.mp4
    [[ $(probe out.mp4 v stream=width,display_aspect_ratio | xargs | tr ' ' :) == "${job#*:}" ]]
    look_alike in.mkv out.mp4 28
  done
}

test_a_date_is_kept_or_named() {
  ff "${bars[@]}" -c:v mjpeg -metadata date=2015-06-07 in.avi
  copy in.avi avi.mp4
  [[ $(probe avi.mp4 v format_tags=creation_time) == 2015-06-07* ]]
  copy avi.mp4 mp4.ts
  grep 'date of recording' said
  ff "${bars[@]}" -metadata creation_time=2015-06-07T08:09:10Z dated.wmv
  copy dated.wmv dated.mp4
  grep 'date of recording' said
  ff "${bars[@]}" plain.wmv
  copy plain.wmv plain.mp4
  says_nothing_of warning
  ff "${bars[@]}" -c:v libx264 -bsf:v h264_metadata=sei_user_data=17ee8c60f84d11d98cd60800200c9a66+MDPM in.ts
  copy in.ts ts.mp4
  grep 'date of recording' said
}

test_white_stays_white_whatever_a_pgm_calls_it() {
  printf 'P5\n# 99\n2 1\n4095\n\x0f\xff\x08\x00' >deep.pgm
  printf 'P2 2 1 100\n100 50\n' >plain.pgm
  printf 'P2 2 1 100 100 50\n' >joined.pgm
  for name in deep plain joined; do
    # Newer versions of libvips would skip the rest of the header's last line.
    copy $name.pgm $name.png || { [[ $name == joined ]] && grep 'line of its own' said && continue; }
    [[ $(ff -i $name.png -pix_fmt gray -f rawvideo - | od -An -tu1 | xargs) == 255\ 12[78] ]]
  done
}

test_a_photo_keeps_no_stale_orientation_and_loses_nothing_unnamed() {
  ff "${bars[@]}" -frames:v 1 plain.jpg
  exiftool -q -n -EXIF:Orientation=6 -XMP-tiff:Orientation=6 -o turned.jpg plain.jpg
  copy turned.jpg upright.jpg
  [[ $(exiftool -s3 -n -XMP-tiff:Orientation upright.jpg) == 1 ]]

  rewrite plain.jpg apple.jpg 'table = lambda *rows: struct.pack(">H", len(rows)) + b"".join(struct.pack(">HHII", *r) for r in rows) + bytes(4)
note = b"Apple iOS\0\0\1MM" + table((17, 2, 33, 32)) + b"LIVE-PAIR".ljust(33)
exif = b"Exif\0\0MM\0*\0\0\0\x08" + table((271, 2, 6, 38), (34665, 4, 1, 44)) + b"Apple\0" + table((37500, 7, len(note), 62)) + note
data[2:2] = b"\xff\xe1" + struct.pack(">H", len(exif) + 2) + exif'
  copy apple.jpg noted.jpg
  grep -qa LIVE-PAIR noted.jpg || grep 'maker note' said

  ff -i plain.jpg plain.png
  for gamma in 1.0 2.2; do
    exiftool -q -PNG:Gamma=$gamma -o $gamma.png plain.png
  done
  copy 1.0.png linear.jpg
  grep gamma said
  copy 2.2.png usual.jpg
  says_nothing_of warning
}

test_harmless_things_give_no_warning() {
  ff "${bars[@]}" -frames:v 1 in.jpg
  copy in.jpg out.avif
  says_nothing_of warning
  ff "${bars[@]}" -c:v mjpeg -pix_fmt yuvj420p plain.avi
  rewrite plain.avi in.avi 'data = data.replace(b"\x10JFIF\0", b"\x10AVI1\0")'
  copy in.avi avi.mp4
  says_nothing_of warning
  ff "${bars[@]}" -c:v libx264 plain.mp4
  rewrite plain.mp4 in.mp4 'data += bytes(range(100, 200))'
  copy in.mp4 mp4.mp4
  says_nothing_of 'gain map'
}

test_a_camera_may_have_a_user_without_a_password() {
  start_camera --password ''
  GST_DEBUG=gst-dehaze:4 copy --duration 0.3 "rtsp://admin@127.0.0.1:$(<port)/camera" out.mp4
  grep 'gst-dehaze.*building' said
  (($(count_frames out.mp4) >= 2))
}

run_cases
