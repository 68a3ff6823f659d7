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
