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
  # A square, under noise with a variance of 0.05
  ffmpeg -v error -f lavfi -i color=0x404040:256x256,drawbox=64:64:128:128:0xc0c0c0:fill -frames:v 1 \
    -vf 'format=gray,geq=clip(p(X\,Y)+114*(random(0)+random(0)+random(0)-1.5)\,0\,255)' noisy.png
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

# count_edges FILE CROP
count_edges() {
  ffmpeg -v error -i "$1" -vf "$(grep -oh 'edgedetect=[^ ]*' "$root/docs/smoothing.md"),crop=$2,format=gray" -f rawvideo - | tr -d '\0' | wc -c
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
  # The square's inside loses its false edges, and its outline of 512 pixels is found.
  (($(count_edges noisy.png 112:112) > 500 && $(count_edges done-quiet.png 112:112) < 25))
  (($(count_edges done-quiet.png 140:140) > 450 && $(count_edges done-quiet.png 140:140) < 650))
  # The video is still, so only a sharp part that follows the mask can move.
  (($(frame_checksums done-call.mkv | sort -u | wc -l) == 10))
  (($(frame_checksums done-masks-refined.mkv | wc -l) == 10))
}

test_links_lead_somewhere() {
  local page target file

  for page in "$root/README.md" "$root"/docs/*.md; do
    while read -r target; do
      file=$(dirname "$page")/${target%#*}
      [[ $target != '#'* ]] || file=$page
      [[ -e $file ]]
      [[ $target != *'#'* ]] || sed -n '/^#/ { s/^#* //; s/[^[:alnum:] -]//g; s/ /-/g; p }' "$file" | grep -ixF -- "${target#*#}"
    done < <(grep -oP '\]\(\K(?!https?:)[^)]+' "$page")
  done
}

test_the_scorer_measures_what_a_filter_does() {
  local score=("$root/tests/score/score.py" --no-clahe)

  mkdir fog
  foggy_frames 1 video/x-raw,format=RGB ! pngenc ! filesink location=fog/scene.png
  "${score[@]}" --element identity fog | grep -F '| fog (1) | 1.00 | 1.00 | 1.00 | 1.00 | 1.00 |'
  "${score[@]}" --element 'videobalance contrast=0.5' fog | grep -E '^\| fog \(1\) \| 0\.(49|5[01]) .* 100.0% \| 100.0% \|$'
  "${score[@]}" fog | awk -F'|' 'END { exit !($3 > 1.5) }'
  # Five levels of 255 are 34.2 dB.
  mkdir darker
  ffmpeg -v error -i fog/scene.png -vf lutrgb=val-5:val-5:val-5 darker/scene.png
  "${score[@]}" --element identity --truth darker fog | grep -F '1 pairs: 34.2 dB'
  mkdir empty
  fails_with 'holds no pictures' "${score[@]}" empty
}

run_cases
