#!/usr/bin/env bash
# Runs every pipeline in the docs. Test sources stand in for cameras, and
# software for hardware.

# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"

make_inputs() {
  local name

  foggy_frames 10 video/x-raw,format=I420 ! x264enc ! mp4mux ! filesink location=video.mp4
  for name in photo near flash visible; do
    foggy_frames 1 video/x-raw,format=RGB ! pngenc ! filesink location=$name.png
  done
  for name in far ambient; do
    foggy_frames 1 gaussianblur sigma=3 ! videoconvert ! video/x-raw,format=RGB ! pngenc ! filesink location=$name.png
  done
  for name in mask:320:180 infrared:320:180 depth:40:22; do
    IFS=: read -r name width height <<<"$name"
    gst-launch-1.0 -q videotestsrc pattern=ball num-buffers=1 ! "video/x-raw,format=GRAY8,width=$width,height=$height" ! pngenc ! filesink location="$name.png"
  done
  gst-launch-1.0 -q videotestsrc pattern=ball num-buffers=10 ! video/x-raw,format=GRAY8,width=64,height=36,framerate=25/1 ! matroskamux ! filesink location=masks.mkv
}

# Stands in for gst-launch-1.0, and checks that what it writes can be decoded.
launch_without_devices() {
  local word words=() outputs=()

  for word in "$@"; do
    case $word in
      v4l2src | libcamerasrc | nvarguscamerasrc) words+=(videotestsrc is-live=true num-buffers=5) ;;
      gltestsrc) words+=(videotestsrc) ;;
      vah264dec) words+=(avdec_h264) ;;
      vapostproc | nvvidconv | glcolorconvert | gldownload | glupload) words+=(videoconvert) ;;
      *memory:NVMM*) words+=(video/x-raw) ;;
      rtspsrc) words+=(filesrc) ;;
      location=rtsp:*) words+=(location=video.mp4) ;;
      device=/dev/* | latency=*) ;;
      autovideosink | glimagesink | nv3dsink) words+=(fakesink) ;;
      location=*)
        [[ ${words[-1]} != filesink ]] || outputs+=("${word#location=}")
        words+=("$word")
        ;;
      *) words+=("$word") ;;
    esac
  done
  timeout 60 gst-launch-1.0 "${words[@]}"
  for word in "${outputs[@]}"; do
    [[ -n $(frame_checksums "$word") ]]
    mv "$word" "done-$word"
  done
}

test_pipelines() {
  make_inputs
  # Each command, with its continuation lines, joined into one line.
  cat "$root/README.md" "$root"/docs/*.md | sed -e ':more' -e '/\\$/ { N; s/\\\n//; b more }' |
    sed -n 's/^gst-launch-1.0 /launch_without_devices /p' >pipelines.sh
  (($(wc -l <pipelines.sh) >= 15))
  # shellcheck source=/dev/null
  source pipelines.sh

  # Enlarging recipes come out at the size of their guide.
  gst-discoverer-1.0 done-depth-large.png | grep 'Width: 320'
  gst-discoverer-1.0 done-masks-refined.mkv | grep 'Width: 320'
  # The video is still, so only a sharp part that follows the mask can move.
  (($(frame_checksums done-call.mkv | sort -u | wc -l) == 10))
  (($(frame_checksums done-masks-refined.mkv | wc -l) == 10))
}

test_links_lead_somewhere() {
  local page target

  for page in "$root/README.md" "$root"/docs/*.md; do
    while read -r target; do
      [[ -e $(dirname "$page")/$target ]]
    done < <(grep -oP '\]\(\K(?!https?:)[^)#]+' "$page")
  done
}

run_cases
