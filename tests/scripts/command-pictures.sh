#!/usr/bin/env bash
# Pictures of each kind come out of gst-dehaze-1.0 as they went in.

# shellcheck source=tests/scripts/media.sh
source "$(dirname "$0")/media.sh"

still() {
  ff "${bars[@]}" -frames:v 1 "$@"
}

# The mean difference is at most $3 levels.
differ_by() {
  vips subtract "$1" "$2" difference.v
  vips abs difference.v size.v
  awk -v most="$3" '{ exit !($1 <= most) }' <<<"$(vips avg size.v)"
}

test_lossless_kinds_are_exact() {
  for format in gray gray16be ya8 ya16be rgb24 rgba rgb48be rgba64be; do
    still -vf 'format=rgba64le,colorchannelmixer=aa=0.6' -pix_fmt $format $format.png
    copy $format.png $format.tif
    copy $format.tif $format-back.png
    same v stream=pix_fmt $format.png $format-back.png
    look_alike $format.png $format-back.png 999
  done
}

test_lossy_kinds_are_near() {
  still in.png
  for type in jpg webp avif heic; do
    # Debian packages the encoders of these apart.
    vips copy in.png "made.${type}[Q=95]" || continue
    copy made.$type $type.png
    differ_by made.$type $type.png 0
    copy in.png out.$type
    differ_by in.png out.$type 5
  done
  [[ -f out.jpg && -f out.webp ]]
}

test_alpha_is_untouched_by_dehazing() {
  foggy_frames 1 pngenc ! filesink location=fog.png
  vips extract_band fog.png colours.v 0 --n 3
  vips extract_band fog.png alpha.v 1
  vips bandjoin 'colours.v alpha.v' in.png
  "$command" in.png out.png
  vips extract_band out.png kept.v 3
  differ_by alpha.v kept.v 0
  if differ_by in.png out.png 3; then false; fi
}

test_cmyk_keeps_its_colours() {
  still plain.png
  vips icc_transform plain.png 'in.jpg[Q=100]' cmyk --input-profile srgb
  vips icc_transform in.jpg shown.png srgb --embedded
  copy in.jpg out.png
  differ_by shown.png out.png 1
  exiftool -q -ICC_Profile= -o bare.jpg in.jpg
  copy bare.jpg bare.png
  look_alike bare.jpg bare.png 35
}

test_a_photograph_is_upright_and_keeps_its_data() {
  still plain.png
  vips icc_transform plain.png 'in.jpg[Q=100]' p3 --input-profile srgb
  exiftool -q -overwrite_original -n -Orientation=6 -Make=Acme -DateTimeOriginal='2021:03:04 05:06:07' \
    -GPSLatitude=48.5 -GPSLatitudeRef=N in.jpg
  vips autorot in.jpg upright.v
  for out in out.jpg out.png out.webp; do
    copy in.jpg $out
    vips autorot $out shown.v
    differ_by upright.v shown.v 5
    diff <(exiftool -s -Make -DateTimeOriginal -GPSLatitude -ProfileDescription in.jpg) \
      <(exiftool -s -Make -DateTimeOriginal -GPSLatitude -ProfileDescription $out)
  done
  copy in.jpg out.tif
  grep EXIF said
}

test_what_a_format_cannot_hold_is_named() {
  still -vf 'format=rgba64le,colorchannelmixer=aa=0.6' -pix_fmt rgba64be in.png
  copy in.png out.jpg
  grep depth said
  grep alpha said
  look_alike in.png out.jpg
}

test_a_picture_that_is_cut_short_is_refused() {
  for type in jpg png tif; do
    still whole.$type
    head -c $(($(stat -c %s whole.$type) / 2)) whole.$type >cut.$type
    fails_with 'be decoded' "$command" cut.$type out.png
    [[ ! -e out.png ]]
  done
}

run_cases
