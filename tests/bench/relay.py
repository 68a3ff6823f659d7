#!/usr/bin/python3
"""relay.py BUILD [OPTION...]: the relay's delay and load for a foggy 1080p25 H.264 camera."""
import os
import socket
import statistics
import subprocess
import sys
import threading
import time
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402

BUILD = Path(sys.argv[1])
RATE, N_FRAMES, N_BITS, BIT_SIZE = 25, 100, 7, 32
SECONDS, ROUNDS = 6, 4

sent_at = [0.0] * N_FRAMES


def make_clip() -> list[bytes]:
    """Each frame shows its number in black and white squares."""
    scene = subprocess.check_output([BUILD / "docs/examples/foggy-scene", "1920", "1080"])
    bits = "".join(
        f",drawbox={BIT_SIZE * i}:0:{BIT_SIZE}:{BIT_SIZE}:{colour}:fill:enable='{shown}'"
        for i in range(N_BITS)
        for colour, shown in [("black", "1"), ("white", f"bitand(n,{1 << i})")]
    )
    stream = subprocess.check_output([
        *"ffmpeg -v error -f rawvideo -pix_fmt rgb24 -s 1920x1080 -i - -vf".split(),
        f"format=yuv420p,loop={N_FRAMES - 1}:1,noise=c0s=5:c0f=t{bits}",
        *"-c:v libx264 -preset veryfast -bf 0 -g 50 -b:v 4M -x264-params aud=1 -f h264 -".split(),
    ], input=scene)
    delimiter = b"\0\0\0\1\x09"
    return [delimiter + frame for frame in stream.split(delimiter)[1:]]


def play(source: Gst.Element, clip: list[bytes]) -> None:
    began = time.monotonic()
    for n in range(sys.maxsize):
        time.sleep(max(began + n / RATE - time.monotonic(), 0))
        sent_at[n % N_FRAMES] = time.monotonic()
        source.emit("push-buffer", Gst.Buffer.new_wrapped(clip[n % N_FRAMES]))


def start_camera(clip: list[bytes]) -> GstRtspServer.RTSPServer:
    def on_media(factory: GstRtspServer.RTSPMediaFactory, media: GstRtspServer.RTSPMedia) -> None:
        source = media.get_element().get_by_name("source")
        threading.Thread(target=play, args=(source, clip), daemon=True).start()

    factory = GstRtspServer.RTSPMediaFactory()
    factory.set_launch(
        "( appsrc name=source is-live=true do-timestamp=true format=time "
        'caps="video/x-h264,stream-format=byte-stream,alignment=au" ! rtph264pay name=pay0 '
        "audiotestsrc is-live=true samplesperbuffer=160 ! audio/x-raw,rate=8000 ! alawenc ! "
        "rtppcmapay name=pay1 )"
    )
    factory.connect("media-configure", on_media)
    server = GstRtspServer.RTSPServer(address="127.0.0.1", service="0")
    server.get_mount_points().add_factory("/camera", factory)
    server.attach(None)
    threading.Thread(target=GLib.MainLoop().run, daemon=True).start()
    return server


def measure_delays(url: str) -> list[float]:
    """Until the client has decoded each frame, in milliseconds."""
    client = Gst.parse_launch(
        f"rtspsrc location={url} protocols=tcp latency=0 ! rtph264depay ! avdec_h264 ! "
        "appsink name=sink sync=false"
    )
    client.set_state(Gst.State.PLAYING)
    delays = []
    for _ in range(RATE * SECONDS * 2):
        frame = client.get_by_name("sink").emit("pull-sample").get_buffer()
        row = frame.extract_dup(1920 * BIT_SIZE // 2 + BIT_SIZE // 2, N_BITS * BIT_SIZE)
        number = sum((row[BIT_SIZE * i] > 128) << i for i in range(N_BITS))
        delays.append(1000 * (time.monotonic() - sent_at[number]))
    client.set_state(Gst.State.NULL)
    return delays[RATE:]


def measure_load(relay: subprocess.Popen[bytes], url: str, n_clients: int) -> float:
    """In percent of a core."""
    def seconds_used() -> float:
        fields = Path(f"/proc/{relay.pid}/stat").read_text().split()
        return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")

    command = f"ffmpeg -v fatal -nostdin -rtsp_transport tcp -i {url} -c copy -f null -"
    clients = [subprocess.Popen(command.split()) for _ in range(n_clients)]
    time.sleep(4)
    before = seconds_used()
    time.sleep(SECONDS)
    used = seconds_used() - before
    for client in clients:
        assert client.poll() is None
        client.kill()
        client.wait()
    return 100 * used / SECONDS


def main() -> None:
    Gst.init(None)
    camera = start_camera(make_clip())
    with socket.create_server(("127.0.0.1", 0)) as spare:
        url = f"rtsp://127.0.0.1:{spare.getsockname()[1]}/clear"
    relay = subprocess.Popen([
        str(BUILD / "gst/gst-dehaze-1.0"), "--serve", url, *sys.argv[2:],
        f"rtsp://127.0.0.1:{camera.get_bound_port()}/camera",
    ])
    try:
        time.sleep(6)
        delays = measure_delays(url)
        loads = [[measure_load(relay, url, n) for n in (1, 8)] for _ in range(ROUNDS)]
    finally:
        relay.terminate()
        relay.wait()
    one, eight = map(statistics.median, zip(*loads))
    print("| Delay, median | Delay, longest | Share of a core, one client | Eight clients |")
    print("|--:|--:|--:|--:|")
    print(f"| {statistics.median(delays):.0f} ms | {max(delays):.0f} ms | {one:.0f}% "
          f"| {eight:.0f}% |")


main()
