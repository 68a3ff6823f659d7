#!/usr/bin/env bash
# The options of gst-dehaze-1.0, bad input and signals.

# shellcheck source=tests/scripts/media.sh
source "$(dirname "$0")/media.sh"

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
  mapfile -t options < <("$command" --help | grep -oP ' --\K[a-z-]+' | grep -v help-all)
  ((${#options[@]} >= 12))
  for option in "${options[@]}"; do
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
  if unshare --mount mount -t tmpfs none out; then
    # shellcheck disable=SC2016  # For the inner shell.
    fails_with 'the disk is full' unshare --mount sh -c 'mount -t tmpfs -o size=64k none out && "$0" short.mkv out/full.mp4' "$command"
  fi
  "$command" long.mkv out/stopped.mp4 &
  eventually has_data out
  kill -INT $!
  exits_with 130 wait $!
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

test_it_says_how_much_was_hazy() {
  foggy_frames 5 jpegenc ! avimux ! filesink location=fog.avi
  ff -i fog.avi -frames:v 1 fog.png
  ff -f lavfi -i 'nullsrc=320x240:d=0.2,format=gbrp,geq=r=255*random(1):g=200*mod(X+Y\,2):b=0' -c:v ffv1 clear.mkv
  ff -i clear.mkv -frames:v 1 clear.png
  "$command" -d out fog.avi fog.png clear.mkv clear.png 2>said
  grep -x 'fog.avi: 100% of its 5 frames were judged hazy' said
  grep -x 'fog.png: Haze was found' said
  grep '^clear.mkv: 0% .*detect-haze=false' said
  grep '^clear.png: No haze .*detect-haze=false' said
}

test_a_name_that_is_taken_meanwhile_loses_no_work() {
  ff "${bars[@]}" in.ts
  mkfifo pipe
  "$command" pipe out.mp4 2>said &
  eventually compgen -G '.dehaze-*'
  echo precious >out.mp4
  cat in.ts >pipe
  exits_with 1 wait $!
  [[ $(<out.mp4) == precious ]]
  (($(count_frames out-dehazed.mp4) == 25))
}

test_wrong_times_and_modes_are_usage_errors() {
  for option in --start=-1 --start=1:x --duration=0 --camera-mode=720p; do
    exits_with 2 "$command" $option in.mp4
  done
}

run_cases
