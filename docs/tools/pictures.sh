#!/usr/bin/env bash
# Regenerates the pictures in docs/images.

set -euo pipefail
# shellcheck source=docs/tools/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages imagemagick fonts-dejavu-core python3-skimage
build_plugin

images=$root/docs/images
photos=/usr/lib/python3/dist-packages/skimage/data
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

# filtered INPUT OUTPUT ELEMENT...
filtered() {
  gst-launch-1.0 -q filesrc location="$1" ! pngdec ! videoconvert ! video/x-raw,format=RGB ! "${@:3}" ! pngenc ! filesink location="$2"
}

# strip OUTPUT PIPELINE... makes a column for each pipeline and a row per photo.
strip() {
  local output=$1 tiles=() photo pipeline words
  shift
  for photo in astronaut chelsea coffee; do
    for pipeline in "$@"; do
      read -ra words <<<"$pipeline"
      filtered "$photos/$photo.png" "${#tiles[@]}.png" "${words[@]}"
      convert "${#tiles[@]}.png" -crop 240x220+110+30 +repage "${#tiles[@]}.png"
      [[ $photo == coffee ]] || pipeline=
      pipeline=${pipeline/identity/input}
      tiles+=(-label "${pipeline/ /\\n}" "${#tiles[@]}.png")
    done
  done
  montage -font DejaVu-Sans -pointsize 13 "${tiles[@]}" -tile "$#x" -geometry +2+2 -quality 88 "$output"
}

strip "$images/smoothers.jpg" identity guidedfilter wgif gaif agf
strip "$images/presets.jpg" identity 'guidedfilter @preset=skin-smoothing' 'wgif @preset=detail-enhancement' 'gaif @preset=denoise' 'agf @preset=texture-removal'

"$root/build/docs/examples/foggy-scene" 640 360 | convert -size 640x360 -depth 8 rgb:- PNG24:fog.png
filtered fog.png clear.png dehaze
convert fog.png clear.png +append -quality 88 "$images/dehaze.jpg"

# last_frame VIDEO WIDTH HEIGHT OUTPUT ELEMENT... filters raw RGB frames.
last_frame() {
  gst-launch-1.0 -q filesrc location="$1" ! rawvideoparse format=rgb width="$2" height="$3" framerate=30/1 ! \
    "${@:5}" ! pngenc ! multifilesink location="$4"
}

# side_by_side OUTPUT LABEL PICTURE...
side_by_side() {
  local output=$1 tiles=()
  shift
  while (($#)); do
    tiles+=(-label "$1" "$2")
    shift 2
  done
  montage -font DejaVu-Sans -pointsize 14 "${tiles[@]}" -tile x1 -geometry +2+2 -quality 90 "$output"
}

"$root/build/docs/examples/foggy-scene" 448 280 75 >dense.rgb
last_frame dense.rgb 448 280 dense.png identity
last_frame dense.rgb 448 280 single.png dehaze temporal-denoise=false
last_frame dense.rgb 448 280 deep.png dehaze
side_by_side "$images/dense-fog.jpg" input dense.png 'dehaze temporal-denoise=false' single.png dehaze deep.png

for seed in {1..40}; do
  convert "$photos/astronaut.png" -crop 320x280+70+10 +repage -seed "$seed" -attenuate 0.6 +noise Gaussian -depth 8 rgb:-
done >noisy.rgb
last_frame noisy.rgb 320 280 noisy.png identity
last_frame noisy.rgb 320 280 alone.png guideddenoise max-frames=1
last_frame noisy.rgb 320 280 averaged.png guideddenoise
side_by_side "$images/denoise.jpg" input noisy.png 'guideddenoise max-frames=1' alone.png guideddenoise averaged.png
