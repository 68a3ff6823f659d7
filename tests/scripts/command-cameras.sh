#!/usr/bin/env bash
# gst-dehaze-1.0 records from cameras on loopback, and from pipes.

# shellcheck source=tests/scripts/media.sh
source "$(dirname "$0")/media.sh"

recorders=()

test_a_camera_that_drops_out_is_reconnected() {
  start_camera
  port=$(<port)
  fails_with 'admin:***@' "$command" "rtsp://admin:wr@ng@127.0.0.1:$port/camera" refused.mp4
  grep 'password is wrong' said
  [[ $(<said) != *wr@ng* && ! -e refused.mp4 ]]

  fails_with 'no screen' env -u DISPLAY -u WAYLAND_DISPLAY GST_PLUGIN_FEATURE_RANK=kmssink:0,fbdevsink:0,waylandsink:0,glimagesink:0 \
    timeout 60 "$command" "rtsp://admin:hunter2@127.0.0.1:$port/camera"

  for output in --output-dir=. out.mkv; do
    "$command" "rtsp://admin:hunter2@127.0.0.1:$port/camera" $output >"$output.log" 2>&1 &
    recorders+=($!)
  done
  sleep 4
  kill $camera
  for log in ./*.log; do eventually grep -q 'dropped out' "$log"; done
  start_camera --port "$port" --width 200
  for log in ./*.log; do eventually grep -q Reconnected "$log"; done
  sleep 2
  kill -INT "${recorders[@]}"
  for recorder in "${recorders[@]}"; do wait "$recorder"; done

  [[ $(ls -A && cat ./*.log) != *hunter2* ]]
  for file in camera-dehazed.mp4 out.mkv; do
    [[ $(probe $file a stream=codec_type) == audio ]]
    # Frames from before a gap, and from after it.
    probe $file v frame=best_effort_timestamp_time |
      awk 'NR > 1 && $1 - last > 0.5 { before = NR } { last = $1 } END { exit !(before > 5 && NR > before + 5) }'
  done
}

test_a_late_keyframe_is_waited_for() {
  start_camera --first-keyframe 11
  copy --duration 1 "rtsp://admin:hunter2@127.0.0.1:$(<port)/camera" out.mkv
  [[ $(<said) != *dropped* ]]
  (($(count_frames out.mkv) >= 9 && $(count_frames out.mkv) <= 11))
  [[ $(probe out.mkv v stream=start_time) == 0.0* ]]
  # audiorate lets timestamps be off by 40 ms before it drops samples.
  sound_lasts out.mkv 800 1040
}

test_a_stream_whose_thread_is_held_up_is_recorded() {
  ! is_sanitized || skip 'a sanitizer must be loaded first'
  start_camera
  LD_PRELOAD=$build/tests/scripts/libslow-pad.so copy --duration 1 "rtsp://admin:hunter2@127.0.0.1:$(<port)/camera" out.mkv
  (($(count_frames out.mkv) >= 9))
  sound_lasts out.mkv 800 1040
}

has_many_frames() {
  (($(count_frames .dehaze-*) > 30))
}

test_the_picture_reaches_the_disk_when_the_sound_stops() {
  start_camera --sound-stops 1.5
  "$command" "rtsp://admin:hunter2@127.0.0.1:$(<port)/camera" out.mkv &
  eventually has_many_frames
  kill -INT $!
  wait $!
  sound_lasts out.mkv 3000 99000
}

test_a_password_is_taken_as_typed_or_escaped() {
  start_camera --password '1/a@b?c%41#'
  for password in '1/a@b?c%41#' 1%2Fa%40b%3Fc%2541%23; do
    rm -f out.mp4
    copy --duration 0.3 "rtsp://admin:$password@127.0.0.1:$(<port)/camera" out.mp4
    [[ $(<said) != *c%* ]]
  done
}

test_motion_jpeg_over_http_keeps_real_time_and_reconnects() {
  start_camera --http
  copy --duration 5.5 "http://127.0.0.1:$(<port)/stream" out.mkv
  grep Reconnected said
  probe out.mkv v frame=best_effort_timestamp_time | awk 'END { exit !(NR > 15 && NR < 29 && $1 > 4 && $1 < 5.5) }'
}

has_data_hidden() {
  has_data .dehaze-*
}

test_an_interrupt_finishes_a_silent_pipe() {
  ff -f lavfi -i testsrc2=160x120:25:2 -c:v libx264 in.ts
  mkfifo pipe
  exec 3<>pipe
  "$command" pipe out.mp4 3>&- &
  cat in.ts >&3
  eventually has_data_hidden
  kill -INT $!
  wait $!
  (($(count_frames out.mp4) == 50))
}

# The device fails as it starts, but has printed the mode that was set.
test_a_webcam_opens_at_a_moderate_mode_or_the_given_one() {
  [[ -f $build/tests/scripts/libwebcam.so ]] || skip 'no V4L2 headers'
  ! is_sanitized || skip 'a sanitizer must be loaded first'
  LD_PRELOAD=$build/tests/scripts/libwebcam.so fails_with 'mode 1280x720@30' "$command" /dev/zero out.mkv
  LD_PRELOAD=$build/tests/scripts/libwebcam.so fails_with 'mode 640x480@60' "$command" --camera-mode 640x480@60 /dev/zero out.mkv
}

run_cases
