#!/usr/bin/env bash
# The programs in docs/examples, as a user would run them.

# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"

dehaze=$root/docs/examples/dehaze.sh

foggy_video() {
  foggy_frames 30 video/x-raw,format=I420 ! x264enc ! queue ! matroskamux name=mux ! filesink location=fog.mkv \
    audiotestsrc num-buffers=50 ! audioconvert ! vorbisenc ! queue ! mux.
}

haze_level() {
  "$root/docs/examples/haze_log.py" "$1" | awk 'NR == 1 { print int($NF * 100) }'
}

test_denoise() {
  "$build/docs/examples/denoise"
}

test_demonstration_keeps_an_earlier_one() {
  echo precious >dehaze-demo.png
  "$dehaze"
  [[ $(<dehaze-demo.png) == precious ]]
  gst-discoverer-1.0 dehaze-demo-2.png | grep 'Width: 1600'
}

test_video_is_dehazed_and_keeps_its_sound() {
  local name="it's \"foggy\" ! today"

  foggy_video
  cp fog.mkv "$name.mkv"
  DEHAZE="@preset=strong denoise=2" "$dehaze" "$name.mkv"
  mv "$name-dehazed.mp4" clear.mp4
  gst-discoverer-1.0 clear.mp4 | grep 'audio.*AAC'
  (($(frame_checksums clear.mp4 | wc -l) == 30))
  (($(haze_level clear.mp4) < $(haze_level fog.mkv) / 2))
}

test_picture_is_dehazed() {
  foggy_frames 1 pngenc ! filesink location=fog.png
  "$dehaze" fog.png clear.jpg
  (($(haze_level clear.jpg) < $(haze_level fog.png) / 2))
}

test_bad_input_harms_nothing() {
  foggy_frames 1 pngenc ! filesink location=fog.png
  head -c 2000 fog.png >cut.png
  echo words >words.mp4
  echo precious >taken.png
  fails_with 'no such file' "$dehaze" missing.mp4
  fails_with 'not a video or picture' "$dehaze" words.mp4
  fails_with 'could not be decoded' "$dehaze" cut.png
  fails_with 'exists already' "$dehaze" fog.png taken.png
  fails_with 'must end in' "$dehaze" fog.png clear.txt
  fails_with 'cannot write' "$dehaze" fog.png nowhere/clear.png
  [[ $(<taken.png) == precious ]]
  diff <(find . -type f | LC_ALL=C sort) <(printf './%s\n' cut.png fog.png fog.rgb said taken.png words.mp4)
}

test_an_element_that_cannot_have_its_thread_posts_an_error() {
  local elements=(videotestsrc num-buffers=1 ! 'video/x-raw,format=GRAY8,width=8,height=8' ! tee name=t)

  for i in {1..10}; do elements+=(t. ! "f$i.sink" t. ! "f$i.guide" guidedjoint "name=f$i" ! fakesink async=false); done
  gst-inspect-1.0 guidedjoint >/dev/null
  # The fifth stack does not fit, while GLib, which aborts without memory, has plenty.
  ulimit -c 0 -v 4900000 -s 1000000
  MALLOC_ARENA_MAX=1 fails_with 'Could not start a thread' timeout 60 gst-launch-1.0 "${elements[@]}"
}

run_cases
