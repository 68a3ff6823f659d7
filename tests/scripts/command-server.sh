#!/usr/bin/env bash
# gst-dehaze-1.0 serves cameras and files on loopback.

# shellcheck source=tests/scripts/relay.sh
source "$(dirname "$0")/relay.sh"

watch_with_rtspsrc() {
  exits_with 124 timeout -s INT 6 gst-launch-1.0 -q rtspsrc location="$served" protocols="$1" latency=200 name=source \
    source. ! rtph264depay ! avdec_h264 ! checksumsink \
    source. ! rtpmp4gdepay ! avdec_aac ! filesink location="$1.raw" >"$1.sums"
  (($(cut -d' ' -f2 "$1.sums" | sort -u | wc -l) >= 20 && $(stat -c %s "$1.raw") > 2 * 48000 * 8))
}

test_clients_get_picture_and_sound_only_with_the_password() {
  local login=nvr:s3cret@ clients=() client

  start_camera
  serve --log log "$(camera_url)"
  eventually has_events camera camera-found
  for transport in tcp udp; do
    watch 5 $transport.mkv $transport &
    clients+=($!)
    watch_with_rtspsrc $transport &
    clients+=($!)
  done
  served=${served/s3cret/wrong} fails_with 401 watch 1 wrong.mkv
  served=${served/$login/} fails_with 401 watch 1 none.mkv
  for client in "${clients[@]}"; do wait "$client"; done
  stop_relay
  for file in tcp.mkv udp.mkv; do
    (($(count_frames $file) >= 40))
    (($(probe $file v packet=size | wc -l) == $(count_frames $file)))
    [[ $(probe $file v stream=codec_name,pix_fmt,has_b_frames | xargs) == 'h264 0 yuv420p' ]]
    [[ $(probe $file a stream=codec_name) == aac ]]
    sound_lasts $file 4000 5500
    probe $file v packet=pts_time,flags | paste - - |
      awk '$1 == "N/A" { next } $1 - key > 2 { exit 1 } /K/ { key = $1 }'
  done
}

test_clients_stay_while_the_camera_is_away_and_comes_back_changed() {
  free_port >port
  port=$(<port)
  serve --log log --camera-mode 320x240@10 "$(camera_url)" all.mkv
  watch 100 client.ts &
  client=$!
  eventually has_events camera camera-lost
  sleep 1
  start_camera --port "$port" --mute
  eventually has_events camera 'camera-lost camera-found'
  sleep 1
  # It hangs for longer than the client would wait.
  kill -STOP "$camera"
  sleep 6
  kill -KILL "$camera"
  start_camera --port "$port" --width 200 --codec jpeg
  eventually has_events camera 'camera-lost camera-found camera-lost camera-found'
  sleep 2
  kill -0 $client
  stop_relay
  wait $client
  [[ $(shots client.ts) == 'standby camera standby camera' && $(shots all.mkv) == 'camera standby camera' ]]
  [[ $(probe client.ts v frame=width | uniq | xargs) == '320 160' && $(probe all.mkv v frame=width | uniq) == 160 ]]
  ff -sseof -1 -i all.mkv -vn -af volumedetect -f null - -v info 2>&1 | grep 'max_volume: -\?[0-9]\.'
}

has_saturation() {
  local comparison

  watch 1 now.mkv
  comparison="$(saturations now.mkv | tail -n 1) $1"
  ((comparison))
}

test_properties_follow_the_configuration() {
  configure_relay() {
    printf '\xef\xbb\xbf[camera]\r\ninput = %s\r\nquality=%s\r\n[properties]\r\n%s\r\n' "$(camera_url)" "${2-80}" "$1" >gate.conf
  }

  start_camera
  configure_relay view=transmission
  serve --config gate.conf --log log
  eventually has_events camera camera-found
  has_saturation '< 3'
  configure_relay strength=much
  eventually grep 'strength cannot be "much".*last good' said
  has_saturation '< 3'
  # What is no longer named returns to its default.
  configure_relay strength=0 70
  eventually grep 'in effect' said
  has_saturation '> 20'
  grep 'need a restart' said
  stop_relay
  has_events camera camera-found
}

test_a_stalled_client_holds_up_nobody_and_the_seventeenth_is_refused() {
  ff -f lavfi -i 'nullsrc=320x240:10:1,geq=255*random(1):128:128' -c:v mjpeg -q:v 1 one.avi
  ff -stream_loop 60 -i one.avi -c copy noise.avi
  serve --filter guideddenoise -s strength=0 -q 100 noise.avi
  # These ask for the stream, and never read it.
  python3 - "$served_port" >answers <<'END' &
import re, socket, sys, time
url, links = f"rtsp://127.0.0.1:{sys.argv[1]}/clear", []
def ask(link, request):
    link.sendall(f"{request}\r\nCSeq: 1\r\n\r\n".encode())
    return link.recv(300).decode("latin1")
for n in range(17):
    link = socket.socket()
    link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
    link.connect(("127.0.0.1", int(sys.argv[1])))
    answer = ask(link, f"SETUP {url}/stream=0 RTSP/1.0\r\nTransport: RTP/AVP/TCP;unicast;interleaved=0-1")
    if session := re.search(r"Session: [^;\r]+", answer):
        ask(link, f"PLAY {url} RTSP/1.0\r\n{session[0]}")
    print(answer.split()[1], flush=True)
    links.append(link)
del links[1:], link
time.sleep(100)
END
  eventually grep -qx 503 answers
  [[ $(uniq -c answers | xargs) == '16 200 1 503' ]]
  grep '16 are served' said
  sleep 1
  watch 8 other.mkv udp
  (($(count_frames other.mkv) >= 60))
  stop_relay
}

test_a_file_is_served_in_real_time_and_recorded_whole() {
  ff -f lavfi -i testsrc2=160x120:25:5 -f lavfi -i 'aevalsrc=gt(t\,3)*sin(5000*t):d=5' -c:v libx264 -pix_fmt yuv444p in.mp4
  ff -ss 2 -i in.mp4 part.mp4
  began=$SECONDS
  serve -s strength=0 --start 2 in.mp4 out.mp4
  watch 10 client.mkv
  wait $relay
  ((SECONDS - began >= 3 && $(count_frames client.mkv) >= 25 && $(count_frames out.mp4) == 75))
  look_alike part.mp4 out.mp4 20
  in_step part.mp4 out.mp4 40
}

test_motion_jpeg_and_endless_streams_over_http_are_served() {
  start_camera --http
  serve --log log "http://127.0.0.1:$(<port)/stream"
  watch 5 client.mkv
  stop_relay
  [[ $(shots client.mkv) == *'camera standby camera'* ]]
  sound_lasts client.mkv 4000 5500

  port=$(free_port)
  ff -re -f lavfi -i smptebars=160x120:10 -c:v libx264 -tune zerolatency -g 5 -f mpegts -listen 1 "http://127.0.0.1:$port" &
  serve --log second "http://127.0.0.1:$port/live.ts"
  eventually grep -q camera-found second
  watch 2 client.mkv
  stop_relay
  [[ $(shots client.mkv) == *camera ]]
}

test_mistakes_are_named_before_anything_starts() {
  for url in http://:8554/a rtsp://host/a rtsp://:8554 rtsp://:70000/a rtsp://:0/a nvr:hunter2@:8554/a rtsp://nvr@:8554/a; do
    fails_with 'URL of the form' "$command" --serve $url in.mp4
    [[ $(<said) != *hunter2* ]]
  done
  for rate in 4X -1M 800 0 1e6 9999999999M ''; do
    fails_with 'A bitrate is given as' "$command" --bitrate "$rate" in.mp4
  done
  fails_with 'at least a second' "$command" --segment 0.5 in.mp4 out.mp4
  fails_with 'needs the name' "$command" --segment 5 in.mp4 -
  fails_with 'no filter "guidedjoint"' "$command" --filter guidedjoint in.mp4
  fails_with 'hazy can only be read' "$command" -s hazy=true in.mp4
  fails_with 'cannot write the log' "$command" --log no/log in.mp4
  for mistake in 'colour=red:no key "colour"' 'split=maybe:true or false' 'quality=x:quality' '[camara]:neither' 'words:words'; do
    printf '[camera]\ninput=in.mp4\n%s\n' "${mistake%:*}" >bad.conf
    exits_with 2 "$command" --config bad.conf
    fails_with "${mistake#*:}" "$command" --config bad.conf
  done
  fails_with 'none.conf' "$command" --config none.conf

  start_camera
  fails_with 'already in use' "$command" --serve "rtsp://:$(<port)/clear" "$(camera_url)" out.mkv
  fails_with '--serve needs a name' "$command" --serve "rtsp://:$(free_port)/clear" "$(camera_url)" out.webm
  fails_with 'password is wrong' timeout 30 "$command" --serve "rtsp://0.0.0.0:$(free_port)/clear" "$(camera_url | sed s/hunter2/no/)"
  grep 'warning: Anyone who can reach' said
  [[ ! $(compgen -G '.dehaze-*') ]]
}

run_cases
