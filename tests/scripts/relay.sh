# shellcheck shell=bash
# For the tests of the command as a relay.

# shellcheck source=tests/scripts/media.sh
source "$(dirname "${BASH_SOURCE[0]}")/media.sh"

free_port() {
  python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'
}

camera_url() {
  echo "rtsp://admin:hunter2@127.0.0.1:$(<port)/camera"
}

# Runs the command in the background. What it says is in ./said.
start_relay() {
  "$command" "$@" >>said 2>&1 &
  relay=$!
  trap 'kill $(jobs -p) 2>/dev/null || true' EXIT
}

# The same, and serves at $served.
serve() {
  served_port=$(free_port)
  served=rtsp://${login-}127.0.0.1:$served_port/clear
  : >said
  start_relay --serve "rtsp://${login-}:$served_port/clear" "$@"
  eventually grep -q Serving said
}

stop_relay() {
  kill "$relay"
  wait "$relay"
  cat said
  [[ $(<said) != *hunter2* && $(<said) != *CRITICAL* ]]
}

# watch SECONDS FILE [TRANSPORT], as a recorder does. FFmpeg 7.1 marks no AAC
# packet from RTSP as a keyframe, and would copy none.
watch() {
  timeout $(($1 + 30)) ffmpeg -v error -nostdin -y -rtsp_transport "${3-tcp}" -timeout 5000000 -i "$served" -t "$1" -c copy -copyinkf:a "$2"
}

plays_cleanly() {
  (($(count_frames "$1") > 0))
  ffmpeg -v error -nostdin -i "$1" -f null - 2>complaints
  cat complaints >&2
  [[ ! -s complaints ]]
}

# One for each frame: the test camera's bars have much, and the standby picture none.
saturations() {
  ff -i "$1" -an -vf signalstats,metadata=print:lavfi.signalstats.SATAVG:file=- -f null - | grep -oP 'SATAVG=\K[0-9]+'
}

# Its runs of frames, as in "camera standby camera".
shots() {
  saturations "$1" | awk '{ print ($1 > 20 ? "camera" : "standby") }' | uniq | xargs
}

events() {
  python3 -c 'import datetime, json, sys
for line in map(json.loads, open(sys.argv[1])):
    assert datetime.datetime.fromisoformat(line["time"]).tzinfo
    print(line["event"])' "$1" | grep "^${2-}" | xargs
}

has_events() {
  [[ $(events log "$1") == "$2" ]]
}
