#!/usr/bin/env bash
# The options of gst-dehaze-1.0, bad input, signals and cameras.

# shellcheck source=tests/scripts/media.sh
source "$(dirname "$0")/media.sh"

eventually() {
  for _ in {1..300}; do
    ! "$@" || return 0
    sleep 0.1
  done
  return 1
}

has_data() {
  [[ $(find "$1" -type f -size +0) ]]
}

test_options_reach_the_element() {
  foggy_frames 1 pngenc ! filesink location=fog.png
  "$command" fog.png plain.png
  "$command" --preset gentle fog.png gentle.png
  "$command" --set @preset=gentle fog.png same.png
  "$command" --split fog.png split.png
  "$command" -q 20 fog.png small.jpg
  "$command" fog.png large.jpg
  cmp gentle.png same.png
  (($(cksum plain.png gentle.png split.png | cut -d' ' -f1 | sort -u | wc -l) == 3))
  (($(stat -c %s small.jpg) < $(stat -c %s large.jpg) / 2))
  fails_with 'there are: ' "$command" --preset none fog.png
  fails_with 'no property "power"' "$command" -s power=1 fog.png
  fails_with 'strength cannot be "9"' "$command" -s strength=9 fog.png
  "$command" --list-properties | grep '^strength=1 '
  "$command" --version | grep '^gst-dehaze-1.0 [0-9]'
}

test_the_manual_page_has_every_option() {
  for option in $("$command" --help | grep -oP ' --\K[a-z-]+' | grep -v help-all); do
    grep -qF -- "\\-\\-${option//-/\\-}" "$root/gst/command/gst-dehaze-1.0.1"
  done
}

test_many_files_go_on_after_a_bad_one() {
  ff "${bars[@]}" -frames:v 1 a.jpg
  ff "${bars[@]}" b.mkv
  mkdir other
  cp a.jpg other
  cp a.jpg 'c [1].jpg'
  echo words >bad.mp4
  fails_with 'bad.mp4: ' "$command" -d out a.jpg bad.mp4 b.mkv other/a.jpg 'c [1].jpg'
  diff <(LC_ALL=C ls -A out) <(printf '%s\n' a-dehazed-2.jpg a-dehazed.jpg b-dehazed.mkv 'c [1]-dehazed.jpg')
}

test_a_full_disk_or_an_interrupt_leaves_nothing() {
  ff -f lavfi -i testsrc2=1280x720:25:2 -preset ultrafast short.mkv
  ff -stream_loop 50 -i short.mkv -c copy long.mkv
  mkdir out
  (
    ulimit -f 20
    fails_with 'could not be' "$command" short.mkv out/full.mp4
  )
  "$command" long.mkv out/stopped.mp4 &
  eventually has_data out
  kill -INT $!
  wait $! || (($? == 130))
  [[ -z $(ls -A out) ]]
}

test_a_terminal_shows_speed_and_time_left() {
  ff -f lavfi -i testsrc2=1280x720:25:2 -preset ultrafast short.mkv
  ff -stream_loop 50 -i short.mkv -c copy long.mkv
  script -qfc "exec '$command' long.mkv" shown </dev/null >/dev/null &
  eventually grep -qE 'frames a second, [0-9]+%, [0-9:]+ left' shown
  kill $!
  wait $! || true
}

start_camera() {
  "$root/tests/scripts/camera.py" "$@" >port &
  camera=$!
  eventually test -s port
}

test_a_camera_that_drops_out_is_reconnected() {
  start_camera 0 160
  trap 'kill $camera ${recorders[*]} 2>/dev/null || true' EXIT
  port=$(<port) recorders=()
  fails_with 'admin:***@' "$command" "rtsp://admin:wr@ng@127.0.0.1:$port/camera" refused.mp4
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
  rm port
  start_camera "$port" 200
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

run_cases
