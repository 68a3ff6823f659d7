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

test_bmp_is_read() {
  for format in bgr24 pal8; do
    still -pix_fmt $format $format.bmp
    copy $format.bmp $format.png
    look_alike $format.bmp $format.png 50
  done
}

test_heic_and_avif_keep_their_depth_and_chroma() {
  still -pix_fmt rgb48be deep.png
  still -pix_fmt yuv420p -cpu-used 8 420.avif
  still -pix_fmt yuv444p -cpu-used 8 444.avif
  # Debian packages the encoder apart.
  vips copy 420.avif trial.avif || skip 'libvips has no AVIF encoder'
  for chroma in 420 444; do
    copy $chroma.avif out$chroma.avif
    same v stream=pix_fmt $chroma.avif out$chroma.avif
  done
  copy deep.png deep.avif
  [[ $(probe deep.avif v stream=pix_fmt) == *p12le ]]
  copy deep.avif again.avif
  [[ $(<said) != *depth* ]]
  copy deep.avif back.png
  look_alike deep.png back.png
}

test_lost_hdr_tags_are_named() {
  local tags primaries transfer matrix warnings

  for tags in 'bt2020 smpte2084 bt2020nc 1' 'bt709 arib-std-b67 bt709 1' 'smpte432 bt709 bt709 1' \
    'unknown unknown bt2020nc 1' 'bt709 bt709 bt2020nc 0' 'unknown unknown bt709 0'; do
    read -r primaries transfer matrix warnings <<<"$tags"
    # FFmpeg 5 takes the tags from the options, and FFmpeg 7 from the frames.
    still -pix_fmt yuv420p10le -vf "setparams=color_primaries=$primaries:color_trc=$transfer:colorspace=$matrix" \
      -color_primaries "$primaries" -color_trc "$transfer" -colorspace "$matrix" -cpu-used 8 "$tags.avif"
    copy "$tags.avif" "$tags.png"
    [[ $(grep -c HDR said) == "$warnings" ]]
  done
}

test_nothing_stale_is_kept() {
  still plain.jpg
  still -s 32x24 small.jpg
  exiftool -q '-ThumbnailImage<=small.jpg' -XMP:Title=Fog -o whole.jpg plain.jpg
  copy whole.jpg quiet.jpg
  [[ $(<said) != *warning* ]]
  rewrite whole.jpg in.jpg "
start = data.index(b'http://ns.adobe.com/xap') - 2
mark = b\" xmlns:GCamera='g' GCamera:MotionPhoto='1'\"
at = data.index(b' rdf:about')
data[at:at] = mark
struct.pack_into('>H', data, start, struct.unpack_from('>H', data, start)[0] + len(mark))
data += bytes(range(200))"
  copy in.jpg out.jpg
  grep 'motion video' said
  [[ $(exiftool -s3 -ThumbnailLength -MotionPhoto -Title out.jpg) == Fog ]]
  cat plain.jpg small.jpg >two.jpg
  copy two.jpg one.jpg
  grep 'stored with the picture' said
}

test_a_raw_photo_is_refused() {
  still in.tif
  cp in.tif in.NEF
  fails_with 'raw photo' "$command" in.NEF out.jpg
  rewrite in.tif renamed.tif "
start = struct.unpack_from('<I', data, 4)[0]
directory = data[start:]
struct.pack_into('<I', directory, 10, 1)
data[4:8 + len(directory)] = struct.pack('<I', 8) + directory"
  fails_with 'raw photo' "$command" renamed.tif out.jpg
}

test_a_signal_or_a_lack_of_memory_leaves_nothing() {
  ! is_sanitized || skip 'a sanitizer needs more address space'
  ff -f lavfi -i color=gray:12000x8400 -frames:v 1 -pix_fmt yuvj420p in.jpg
  mkdir out
  for signal in TERM:143 ABRT:1; do
    "$command" in.jpg out/large.png &
    eventually has_data out
    kill -${signal%:*} $!
    exits_with ${signal#*:} wait $!
  done
  for kilobytes in 600000 700000 800000; do
    (
      ulimit -v $kilobytes
      fails_with 'not enough memory' "$command" in.jpg out/large.jpg
    )
  done
  [[ -z $(ls -A out) ]]
}

test_a_real_photograph_in_fog_is_brought_closer_to_itself() {
  local photo=/usr/lib/python3/dist-packages/skimage/data/motorcycle_left.png veil='val*0.4+0.6*210'

  ff -i $photo -vf "lutrgb=r=$veil:g=$veil:b=$veil" fog.png
  "$command" -s clarity=0 fog.png faithful.png
  "$command" fog.png usual.png
  "$command" $photo clear.png
  exits_with 1 look_alike $photo fog.png 12
  look_alike $photo faithful.png 18
  look_alike $photo usual.png 16
  look_alike $photo clear.png 40
}

run_cases
