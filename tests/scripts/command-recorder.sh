#!/usr/bin/env bash
# gst-dehaze-1.0 writes segments, MPEG-TS and logs, within a bitrate.

# shellcheck source=tests/scripts/relay.sh
source "$(dirname "$0")/relay.sh"

test_segments_play_alone_and_lose_nothing() {
  ff -f lavfi -i testsrc2=160x120:25:3.4 -f lavfi -i sine=d=3.4:r=48000 -c:v libx264 -c:a pcm_s16le in.mkv
  for suffix in mp4 mov mkv webm ts; do
    copy --segment 1 in.mkv gate.$suffix
    pieces=(gate-[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]-[0-9][0-9][0-9][0-9][0-9][0-9]."$suffix")
    for piece in "${pieces[@]}"; do
      plays_cleanly "$piece"
      sound_lasts "$piece" 300 1150
      count_frames "$piece"
    done >counts
    [[ $(xargs <counts) == '25 25 25 10' ]]
  done
}

has_pieces() {
  (($(compgen -G "gate-*" | wc -l) >= $1))
}

test_a_camera_is_served_and_recorded_from_one_encoder() {
  start_camera
  serve --segment 1.5 "$(camera_url)" gate.mp4
  eventually has_pieces 1
  watch 3 client.mp4
  stop_relay
  for piece in gate-*.mp4; do
    plays_cleanly "$piece"
    ff -i "$piece" -an -vsync passthrough -f framecrc -
  done | awk '!/^#/ { print $NF }' | xargs >recorded
  ff -i client.mp4 -an -vsync passthrough -f framecrc - | awk '!/^#/ { print $NF }' | sed -n 1,25p | xargs >seen
  (($(wc -w <seen) == 25))
  grep -qFf seen recorded
}

test_standard_output_is_mpeg_ts() {
  ff -f lavfi -i testsrc2=160x120:25:2 -f lavfi -i 'aevalsrc=gt(t\,1)*sin(5000*t):d=2' -c:v libx264 in.mp4
  "$command" -s strength=0 in.mp4 - >piped.ts
  copy in.mp4 named.ts
  for file in piped.ts named.ts; do
    [[ $(probe $file v format=format_name) == mpegts ]]
    (($(count_frames $file) == 50))
    in_step in.mp4 $file 30
  done
  start_camera
  "$command" -t 2 "$(camera_url)" - >camera.ts
  plays_cleanly camera.ts
  sound_lasts camera.ts 1500 2200
}

test_a_pipe_that_closes_or_stalls_ends_nothing_else() {
  start_camera
  { exits_with 1 timeout 30 "$command" "$(camera_url)" - 2>said && touch ended; } | head -c 1000 >/dev/null
  [[ -e ended ]]
  grep 'the pipe was closed' said

  served_port=$(free_port)
  served=rtsp://127.0.0.1:$served_port/clear
  mkfifo pipe
  for reader in 'head -c 1000' 'sleep 100'; do
    : >said
    $reader <pipe >/dev/null &
    "$command" -q 100 --serve "$served" "$(camera_url)" - >pipe 2>said &
    relay=$!
    eventually grep -q 'Serving' said
    watch 4 client.mkv
    (($(count_frames client.mkv) >= 30))
    stop_relay
  done
}

test_a_full_disk_leaves_a_recording_that_plays() {
  # About eight seconds of each, since a busy machine drops frames in the first few.
  local -A kilobytes=([mp4]=280 [mkv]=120 [ts]=320)

  start_camera
  for suffix in mp4 mkv ts; do
    (
      ulimit -f "${kilobytes[$suffix]}"
      exits_with 1 timeout 60 "$command" -q 100 "$(camera_url)" alone.$suffix 2>alone.$suffix.said
      grep "kept as alone.$suffix" alone.$suffix.said
      (($(count_frames alone.$suffix) >= 10))
    ) &
    recorders+=($!)
  done
  (
    ulimit -f "${kilobytes[mp4]}"
    serve -q 100 --log log "$(camera_url)" served.mp4
    eventually has_events rec recording-failed
    watch 1 client.ts
    stop_relay
  )
  for recorder in "${recorders[@]}"; do wait "$recorder"; done
  (($(count_frames served.mp4) >= 10 && $(count_frames client.ts) >= 5))
}

test_the_bitrate_is_an_upper_limit() {
  ff -f lavfi -i 'testsrc2=320x240:25:6,noise=alls=30:allf=t' -f lavfi -i anoisesrc=d=6 -c:v ffv1 -c:a pcm_s16le in.mkv
  ff -i in.mkv -pix_fmt yuv420p10le -c:v ffv1 -an deep.mkv
  for job in 'in.mkv out.mp4' 'in.mkv out.webm' 'deep.mkv deep.mp4' '--segment 10 in.mkv piece.mp4'; do
    # shellcheck disable=SC2086
    copy --bitrate 0.4M $job
  done
  for file in out.mp4 out.webm deep.mp4 piece-*.mp4; do
    size=$(stat -c %s "$file")
    ((size * 8 / 6 > 200000 && size * 8 / 6 < 440000))
  done
}

test_the_log_tells_when_fog_comes_and_goes() {
  foggy_frames 25 video/x-raw,format=I420 ! y4menc ! filesink location=fog.y4m
  ff -f lavfi -i 'nullsrc=320x180:d=1,format=gbrp,geq=r=255*random(1):g=200*mod(X+Y\,2):b=0' -i fog.y4m \
    -lavfi '[0]format=yuv420p,split[a][b];[1]setsar=1[fog];[a][fog][b]concat=3' -c:v ffv1 in.mkv
  echo '{"time": "2020-01-01T00:00:00Z", "event": "earlier"}' >log
  "$command" --log log in.mkv out.mkv
  [[ $(events log) == 'earlier fog-began fog-ended' ]]
}

test_another_filter_takes_the_options() {
  ff -f lavfi -i 'color=gray:160x120:25:1,noise=alls=12:allf=t' -c:v ffv1 noisy.mkv
  ff -f lavfi -i color=gray:160x120:25:1 -c:v ffv1 clean.mkv
  ff -i noisy.mkv -frames:v 1 noisy.png
  ff -i clean.mkv -frames:v 1 clean.png
  "$command" --filter guideddenoise --preset low-light noisy.mkv out.mkv
  "$command" --filter gaif --set radius=4 noisy.png out.png
  exits_with 1 look_alike clean.mkv noisy.mkv 27
  look_alike clean.mkv out.mkv 27
  look_alike clean.png out.png 27
  "$command" --filter guideddenoise --list-properties | grep '^max-frames='
  fails_with 'gaif has no property "clarity"' "$command" --filter gaif -s clarity=1 noisy.mkv
}

run_cases
