# shellcheck shell=bash
# For the tests of gst-dehaze-1.0. FFmpeg makes their inputs and judges their
# outputs, so that a fault in GStreamer cannot hide itself.

# shellcheck source=tests/scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# It must find all by itself.
unset GST_PLUGIN_PATH GST_PRESET_PATH
export no_proxy=127.0.0.1 GST_REGISTRY=$build/tests/command-registry.bin
command=$build/gst/gst-dehaze-1.0

# shellcheck disable=SC2034  # For the scripts that source this.
bars=(-f lavfi -i 'testsrc2=160x120:25:1,gblur=2')

ff() {
  ffmpeg -v error -nostdin -y "$@"
}

# Runs the command so that it changes nothing. What it says is in ./said.
copy() {
  timeout -k 5 100 "$command" -s strength=0 "$@" 2>&1 | tee said >&2
}

# probe FILE STREAMS ENTRIES
probe() {
  ffprobe -v error -select_streams "$2" -show_entries "$3" -of default=nw=1:nk=1 "$1"
}

# same STREAMS ENTRIES FILE FILE
same() {
  [[ $(probe "$3" "$1" "$2") ]]
  diff <(probe "$3" "$1" "$2") <(probe "$4" "$1" "$2")
}

# look_alike FILE FILE [DECIBELS]: each frame, as it is shown.
look_alike() {
  local shown='settb=1/25,setpts=N,scale=flags=accurate_rnd+full_chroma_int,format=gbrp16le' worst

  worst=$(ffmpeg -nostdin -i "$1" -i "$2" -lavfi "[0:v]${shown}[a];[1:v]${shown}[b];[a][b]psnr" -f null - 2>&1 |
    grep -oP ' min:\K([0-9]+|inf)')
  [[ $worst == inf ]] || ((worst >= ${3-33}))
}

# Each frame's time from the first, to the millisecond that Matroska keeps.
same_times() {
  local file

  for file in 1 2; do
    probe "${!file}" v:0 frame=best_effort_timestamp_time >"times$file"
  done
  paste times1 times2 | awk 'NR == 1 { shift = $1 - $2 } NF != 2 || ($1 - $2 - shift) ^ 2 > 0.0011 ^ 2 { exit 1 }'
}

eventually() {
  for _ in {1..300}; do
    ! "$@" || return 0
    sleep 0.1
  done
  return 1
}

# shellcheck disable=SC2034,SC2120  # Its arguments are optional.
start_camera() {
  rm -f port
  "$root/tests/scripts/camera.py" "$@" >port &
  camera=$!
  trap 'kill $(jobs -p) 2>/dev/null || true' EXIT
  eventually test -s port
}

has_data() {
  [[ $(find "$1" -type f -size +0) ]]
}

# exits_with STATUS COMMAND...
exits_with() {
  local status=0

  "${@:2}" || status=$?
  ((status == $1))
}

count_frames() {
  probe "$1" v:0 frame=width | wc -l
}

# sound_lasts FILE FROM TO: once decoded, in milliseconds.
sound_lasts() {
  local length=$(($(ff -i "$1" -vn -ac 1 -ar 1000 -f u8 - | wc -c)))

  ((length >= $2 && length <= $3))
}

# rewrite FROM TO PYTHON: the last changes the bytearray `data`.
rewrite() {
  python3 -c "import struct, sys
data = bytearray(open(sys.argv[1], 'rb').read())
$3
open(sys.argv[2], 'wb').write(data)" "$1" "$2"
}

# Milliseconds from the first frame to the beep.
beep_time() {
  ffmpeg -nostdin -nostats -copyts -i "$1" -vn -af silencedetect=0.1:0.05 -f null - 2>&1 |
    awk -v first="$(probe "$1" v:0 frame=best_effort_timestamp_time | sed -n 1p)" \
      '/silence_end/ && !done++ { printf "%d", ($5 - first) * 1000 }'
}

# in_step FILE FILE [MILLISECONDS]
in_step() {
  local late=$(($(beep_time "$2") - $(beep_time "$1")))

  ((${late#-} <= ${3-10}))
}
