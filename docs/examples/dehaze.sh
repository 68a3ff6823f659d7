#!/usr/bin/env bash
# Dehazes a video, a picture or a camera. It never replaces an existing file.

set -euo pipefail
# shellcheck source=docs/tools/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../tools/setup.sh"

usage="Usage: $0 [INPUT [OUTPUT]]
  INPUT   a video file, a picture or /dev/videoN; none makes a demonstration
  OUTPUT  .mp4, .mov, .mkv or .webm for video, .png or .jpg for a picture.
          The default is NAME-dehazed.mp4 or .png here, or a window for a camera.
  DEHAZE=\"strength=1.3 view=split\" in the environment sets the element's properties."

case ${1-} in -h | --help)
  echo "$usage"
  exit
  ;;
esac
(($# <= 2)) || die "too many arguments"$'\n'"$usage"

input=${1-}
output=${2-}
read -ra properties <<<"${DEHAZE-}"
dehaze=(videoconvert ! dehaze "${properties[@]}" ! videoconvert)
upright=(videoconvert ! videoflip video-direction=auto ! taginject tags=image-orientation=rotate-0)
partial=

# Prints the first name of the form STEM.SUFFIX or STEM-N.SUFFIX that is free.
free_name() {
  local name=$1.$2 number=1
  while [[ -e $name || -L $name ]]; do
    name=$1-$((++number)).$2
  done
  echo "$name"
}

# Sets video_encoder, audio_encoder and muxer from the output's suffix.
choose_video_encoders() {
  # Encoders of 4:2:0 need even sides.
  local even='video/x-raw,format=I420,width=[2,16384,2],height=[2,16384,2]'
  video_encoder=(videoscale ! "$even" ! x264enc pass=qual quantizer=19 bitrate=200000 speed-preset=veryfast ! h264parse)
  audio_encoder=(avenc_aac bitrate=192000 ! aacparse)
  case ${output,,} in
    *.mp4 | *.m4v) muxer=mp4mux ;;
    *.mov) muxer=qtmux ;;
    *.mkv) muxer=matroskamux ;;
    *.webm)
      muxer=webmmux
      video_encoder=(videoscale ! "$even" ! vp8enc deadline=1 end-usage=cq cq-level=8 target-bitrate=20000000)
      audio_encoder=(opusenc bitrate=128000)
      ;;
    *) die "$output: a video's name must end in .mp4, .mov, .mkv or .webm" ;;
  esac
}

choose_picture_encoder() {
  case ${output,,} in
    *.png) picture_encoder=(pngenc) ;;
    *.jpg | *.jpeg) picture_encoder=("video/x-raw,format=I420,colorimetry=1:4:0:0" ! jpegenc quality=95) ;;
    *) die "$output: a picture's name must end in .png or .jpg" ;;
  esac
}

# Runs a pipeline that reads ./input and writes ./output. Links stand in for the
# real names, which gst-launch would have to parse.
launch() {
  partial=$(mktemp "$(dirname -- "$(realpath -m -- "$output")")/.dehaze-XXXXXX" 2>/dev/null) ||
    die "$output: cannot write to that folder"
  ln -s "$partial" "$work/output"
  (cd "$work" && exec gst-launch-1.0 --quiet "$@") || die "${input:-the demonstration}: could not be decoded or written, as the message above says"
  [[ -s $partial ]] || die "$input: no frame could be decoded"
  chmod "$(printf %o $((0666 & ~$(umask))))" "$partial"
  mv -nT -- "$partial" "$output" || true
  [[ ! -e $partial ]] || die "$output appeared meanwhile, and was left alone"
  echo "Wrote $output"
}

demonstrate() {
  output=$(free_name dehaze-demo png)
  "$root/build/docs/examples/foggy-scene" 800 450 >"$work/input"
  launch filesrc location=input ! rawvideoparse format=rgb width=800 height=450 ! tee name=scene \
    compositor name=both sink_1::xpos=800 ! videoconvert ! video/x-raw,format=RGB ! pngenc snapshot=true ! filesink location=output \
    scene. ! queue ! both.sink_0 \
    scene. ! queue ! "${dehaze[@]}" ! both.sink_1
}

from_camera() {
  local camera=(v4l2src device=input ! decodebin ! queue leaky=downstream max-size-buffers=2 ! "${dehaze[@]}")

  [[ $(realpath -- "$input") == /dev/video* ]] || die "$input: not a video device"
  echo "Press Ctrl-C to stop"
  trap : INT
  if [[ -z $output ]]; then
    (cd "$work" && exec gst-launch-1.0 --quiet "${camera[@]}" ! autovideosink) || die "could not show $input"
    return
  fi
  choose_video_encoders
  launch --eos-on-shutdown "${camera[@]}" ! progressreport name=recorded do-query=false update-freq=1 ! \
    "${video_encoder[@]}" ! "$muxer" ! filesink location=output
}

from_picture() {
  local name=${input##*/}

  output=${output:-$(free_name "${name%.*}-dehazed" png)}
  choose_picture_encoder
  # Some picture decoders need the whole file in one buffer.
  launch filesrc location=input blocksize="$(stat -Lc %s -- "$input")" ! queue ! decodebin ! "${upright[@]}" ! \
    "${dehaze[@]}" ! "${picture_encoder[@]}" ! filesink location=output
}

from_video() {
  local name=${input##*/} streams tracks track audio=()

  streams=$(LC_ALL=C gst-discoverer-1.0 "$work/input" 2>&1) || true
  if ! grep -Eq '^ *video( #[0-9]+)?:' <<<"$streams" || grep -q 'Width: 0$' <<<"$streams"; then
    die "$input: not a video or picture that can be decoded"
  fi

  output=${output:-$(free_name "${name%.*}-dehazed" mp4)}
  choose_video_encoders
  tracks=$(grep -Ec '^ *audio( #[0-9]+)?:' <<<"$streams") || true
  for ((track = 0; track < tracks; track++)); do
    # The queue has no limit, as the video encoder holds back many frames.
    audio+=(streams. ! audioconvert ! audioresample ! "${audio_encoder[@]}" !
      queue max-size-buffers=0 max-size-bytes=0 max-size-time=0 ! mux.)
  done
  launch filesrc location=input ! decodebin name=streams streams. ! "${upright[@]}" ! queue ! "${dehaze[@]}" ! \
    progressreport name=dehazed update-freq=1 ! "${video_encoder[@]}" ! queue ! \
    "$muxer" name=mux ! filesink location=output "${audio[@]}"
}

if (($#)); then
  [[ -e $input ]] || die "$input: no such file"
  [[ ! -d $input ]] || die "$input: is a folder"
  [[ -r $input ]] || die "$input: no permission to read it"
  [[ ! -e $output && ! -L $output ]] || die "$output: exists already; choose another name"
fi

install_packages "${codec_packages[@]}"
build_plugin

work=$(mktemp -d)
trap 'rm -rf -- "$work" ${partial:+"$partial"}' EXIT
if (($# == 0)); then
  demonstrate
else
  ln -s "$(realpath -- "$input")" "$work/input"
  if [[ -c $input ]]; then
    from_camera
  elif [[ $(gst-typefind-1.0 "$work/input" 2>&1) =~ \ -\ image/ && ! ${input,,} =~ \.(gif|mjpe?g)$ ]]; then
    from_picture
  else
    from_video
  fi
fi
